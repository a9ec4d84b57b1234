"""Arguments and flags that several commands share."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from fairsub_pyomo.instance import read_instance
from fairsub_pyomo.tables.hints import DATE_ORDERS, DECIMALS

Command = Callable[..., Any]


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator that adds several parameters, in this order."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def pairs(ctx: click.Context, param: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    """Parse a repeatable KEY=VALUE flag."""
    parsed: dict[str, str] = {}
    for item in values:
        key, _, value = item.partition("=")
        if not key or not value:
            raise click.BadParameter(f"{item!r} is not of the form {param.metavar}.")
        if parsed.setdefault(key, value) != value:
            raise click.BadParameter(f"{key!r} is given as both {parsed[key]!r} and {value!r}.")
    return parsed


def _reader_from(**flags: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Add the flags, and hand the command `read` in their place: `read_instance` with them set."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_reader(*args: Any, **values: Any) -> Any:
            read = partial(read_instance, **{name: values.pop(name) for name in flags})
            return command(*args, read=read, **values)

        return together(*flags.values())(with_reader)

    return decorate


table_flags = _reader_from(
    nodes=click.option("--nodes", metavar="FILE", help="The table of each node's scheduler."),
    compatibility=click.option(
        "--compatibility", metavar="FILE", help="The table of allowed substitutions."
    ),
    composites=click.option(
        "--composites", metavar="FILE", help="The table of the units in each type."
    ),
    site_limits=click.option(
        "--site-limits", metavar="FILE", help="The table of types that nodes cannot take."
    ),
    capacities=click.option(
        "--capacities", metavar="FILE", help="The table of the volume that each type holds."
    ),
    costs=click.option("--costs", metavar="FILE", help="The table of what changes cost."),
    schedulers=click.option(
        "--schedulers", metavar="FILE", help="The table of schedulers' weights and caps."
    ),
    columns=click.option(
        "--column",
        "columns",
        metavar="ROLE=NAME",
        multiple=True,
        callback=pairs,
        help="Name a column, as in origin=start_station_id. Repeatable.",
    ),
    skip_invalid=click.option(
        "--skip-invalid", is_flag=True, help="Leave out moves with a blank node or type."
    ),
    encoding=click.option(
        "--encoding", metavar="NAME", help="The code page of files not in Unicode, as in cp1250."
    ),
    decimal=click.option(
        "--decimal", type=click.Choice(DECIMALS), help="The decimal mark, where 1,234 is unclear."
    ),
    date_order=click.option(
        "--date-order", type=click.Choice(DATE_ORDERS), help="The order in dates like 03/04/2025."
    ),
)

instance_flags = together(
    click.argument("path", metavar="INSTANCE", type=click.Path(path_type=Path)), table_flags
)

progress_flags = together(
    click.option("--quiet", "-q", is_flag=True, help="Show no progress. Warnings still appear."),
    click.option("--verbose", "-v", is_flag=True, help="Show every step, a line each."),
)
