"""Arguments and flags that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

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


instance_flags = together(
    click.argument("path", metavar="INSTANCE", type=click.Path(path_type=Path)),
    click.option("--nodes", metavar="FILE", help="The table of each node's scheduler."),
    click.option("--compatibility", metavar="FILE", help="The table of allowed substitutions."),
    click.option(
        "--column",
        "columns",
        metavar="ROLE=NAME",
        multiple=True,
        callback=pairs,
        help="Name a column, as in origin=start_station_id. Repeatable.",
    ),
)

progress_flags = together(
    click.option("--quiet", "-q", is_flag=True, help="Show no progress. Warnings still appear."),
    click.option("--verbose", "-v", is_flag=True, help="Show every step, a line each."),
)
