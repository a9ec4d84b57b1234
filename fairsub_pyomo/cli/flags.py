"""Arguments and flags that several commands share."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fairsub_pyomo.instance import DISTANCE_UNITS, read_instance
from fairsub_pyomo.rules.registry import OPTIONAL_TABLES
from fairsub_pyomo.rules.timeline_reader import checked_turnaround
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


def _alternatives(
    ctx: click.Context, param: click.Parameter, values: tuple[str, ...]
) -> dict[str, list[str]]:
    """Parse a repeatable KEY=VALUE flag whose keys may come again, and whose values be blank."""
    parsed: dict[str, list[str]] = {}
    for item in values:
        key, equals, value = item.partition("=")
        if not key or not equals:
            raise click.BadParameter(f"{item!r} is not of the form {param.metavar}.")
        parsed.setdefault(key, []).append(value)
    return parsed


def _reader_from(**flags: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Add the flags, and hand the command `read` instead: `read_instance` with those given."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_reader(*args: Any, **values: Any) -> Any:
            source = click.get_current_context().get_parameter_source
            every = {name: values.pop(name) for name in flags}
            given = {name: every[name] for name in flags if source(name) != ParameterSource.DEFAULT}
            read = partial(read_instance, **given)
            return command(*args, read=read, **values)

        return together(*flags.values())(with_reader)

    return decorate


table_flags = _reader_from(
    **{
        name: click.option(table.flag, metavar="|".join([*table.words, "FILE"]), help=table.help)
        for name, table in OPTIONAL_TABLES.items()
    },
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
    no_header=click.option(
        "--no-header", is_flag=True, help="The moves have no header: call the columns 1, 2, ..."
    ),
    nulls=click.option(
        "--null",
        "nulls",
        metavar="TEXT",
        multiple=True,
        callback=lambda ctx, param, values: list(values) or None,
        help="Read this text as a blank cell. Repeatable.",
    ),
    where=click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        callback=_alternatives,
        help="Plan only these rows. Repeatable: values of one column are alternatives.",
    ),
    from_date=click.option(
        "--from", "from_date", metavar="DATE", help="The first day to plan, as in 2025-03-03."
    ),
    until_date=click.option("--until", "until_date", metavar="DATE", help="The last day to plan."),
    distance_unit=click.option(
        "--distance-unit",
        type=click.Choice(DISTANCE_UNITS),
        default="miles",
        show_default=True,
        help="What the distances are in.",
    ),
    turnaround=click.option(
        "--turnaround",
        metavar="MINUTES",
        type=float,
        callback=lambda ctx, param, value: value and checked_turnaround(value),
        help="How long after it arrives a unit can leave again.  [default: 0]",
    ),
)

instance_flags = together(
    click.argument("path", metavar="INSTANCE", type=click.Path(path_type=Path)), table_flags
)

progress_flags = together(
    click.option("--quiet", "-q", is_flag=True, help="Show no progress. Warnings still appear."),
    click.option("--verbose", "-v", is_flag=True, help="Show every step, a line each."),
)
