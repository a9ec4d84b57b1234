"""`fairsub solve` with several instances, or on a cluster."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import polars as pl

from fairsub_pyomo.cli.flag_words import flag_words
from fairsub_pyomo.cli.main import BAD_INPUT, FAILED
from fairsub_pyomo.cli.pool_flags import open_pool
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.narrative.plan import percent_up, printable
from fairsub_pyomo.narrative.terms import distance
from fairsub_pyomo.rules.registry import names_a_table
from fairsub_pyomo.weeks import run
from fairsub_pyomo.weeks.names import TABLE_FILE

_NOT_PASSED_ON = ("paths", "out", "as_json", "quiet", "verbose", "jobs", "cluster", "carry")
_HEADER = ("Week", "Status", "Imbalance before", "Imbalance", "Changes", "Largest burden", "Gap")


def solve_weeks(ctx: click.Context, paths: Sequence[Path], choices: Mapping[str, Any]) -> None:
    """`choices` already hold what a file of solver settings adds."""
    given = {**ctx.params, **choices, "solver_settings": None}
    weeks = run.Weeks(paths, *_passed_on(ctx.command, given), given["out"])
    with (
        show_progress(quiet=given["quiet"], verbose=given["verbose"]),
        open_pool(given["jobs"], given["cluster"]) as pool,
    ):
        table = weeks.solve(pool)
    if given["as_json"]:
        click.echo(table.write_json())
    else:
        where = f"Results are in {given['out']}: {TABLE_FILE}, and a folder per week."
        click.echo(f"{_describe(table)}\n\n{where}")
    failed = table.filter(pl.col("error").is_not_null())
    for week, error in failed.select("week", "error").rows():
        click.echo(printable(f"Error: {week}: {error}"), err=True)
    if failed.height:
        click.echo(f"{failed.height} of {table.height} weeks failed.", err=True)
        ctx.exit(BAD_INPUT if (failed["status"] == run.BAD_INPUT).all() else FAILED)


def _passed_on(
    command: click.Command, given: Mapping[str, Any]
) -> tuple[list[str], dict[str, Path]]:
    """The flags of each solve, and apart from them those that name a file."""
    flags, files = [], {}
    for parameter in command.params:
        flag, value = parameter.opts[0], given.get(str(parameter.name))
        if parameter.name in _NOT_PASSED_ON or value is None or value is False:
            continue
        if parameter.name == "ranker" or names_a_table(str(parameter.name), value):
            files[flag] = Path(value)
        else:
            flags += flag_words(parameter, value)
    return flags, files


def _describe(table: pl.DataFrame) -> str:
    miles = ("empty_miles_before", "empty_miles") if table["miles_bound"].count() else ()
    rows = [[*_HEADER, *("Empty before", "Empty after")[: len(miles)]]]
    for row in table.rows(named=True):
        figures = ["-"] * 5
        if row["error"] is None:
            counts = ("imbalance_before", "imbalance", "changes", "max_burden")
            figures = [*(f"{row[name]:,}" for name in counts), percent_up(row["gap"])]
        figures += ["-" if row[name] is None else distance(row[name]) for name in miles]
        rows.append([printable(row["week"]), row["status"], *figures])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(f"{cell:{'<' if at < 2 else '>'}{widths[at]}}" for at, cell in enumerate(row))
        for row in rows
    )
