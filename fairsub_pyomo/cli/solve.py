"""`fairsub solve`: find a plan and write it."""

import logging
from pathlib import Path
from typing import Any

import click

from fairsub_pyomo import api
from fairsub_pyomo.cli.common_flags import json_flag, out_folder_flag, schedule_flag, workbooks_flag
from fairsub_pyomo.cli.flags import progress_flags, table_flags, together
from fairsub_pyomo.cli.main import STARTED
from fairsub_pyomo.cli.many_weeks import solve_weeks
from fairsub_pyomo.cli.pool_flags import pool_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.saving import saving_unfinished, spare_earlier_results, top_names
from fairsub_pyomo.cli.solver_flags import (
    carry_flags,
    effort_flags,
    empty_miles_flag,
    objective_flags,
    ranker_flags,
    rate_flags,
    solver_flags,
)
from fairsub_pyomo.cli.timing import leaving_time, read_in_time, timed
from fairsub_pyomo.cli.watchdog import INTERRUPTED
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.results import prepare_results
from fairsub_pyomo.results.result import Result, result_files

logger = logging.getLogger("fairsub_pyomo")

plan_flags = together(
    objective_flags,
    effort_flags,
    carry_flags,
    solver_flags,
    ranker_flags,
    out_folder_flag(default="results", help="The folder for changes.csv and summary.json."),
    schedule_flag(help="Also write the whole revised schedule."),
    click.option("--report", is_flag=True, help="Also write report.html, a page about the plan."),
    click.option(
        "--workbook", is_flag=True, help="Also write workbook.xlsx, a sheet per scheduler."
    ),
    workbooks_flag,
    empty_miles_flag,
    rate_flags,
    json_flag(help="Print summary.json and nothing else."),
)
"""Those of every command that finds and writes one plan."""


@click.command()
@click.argument(
    "paths", metavar="INSTANCE...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@table_flags
@plan_flags
@click.option("--prices", is_flag=True, help="Also write prices.csv, and proof.json for `verify`.")
@pool_flags
@progress_flags
@click.pass_context
def solve(
    ctx: click.Context,
    /,
    paths: tuple[Path, ...],
    read: Reader,
    out: Path,
    schedule: bool,
    report: bool,
    workbook: bool,
    workbooks: bool,
    prices: bool,
    empty_miles: bool,
    as_json: bool,
    jobs: int,
    cluster: str | None,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Find a plan of least imbalance or empty miles, with few and fair changes.

    INSTANCE is a folder, zip file or workbook with the tables moves, nodes and compatibility, or
    a moves file. With several, or with --cluster, each gets a folder in --out, and weeks.csv
    lists them all.
    """
    options = Options(**choices)
    check_writable(out)
    if len(paths) > 1 or cluster is not None:
        solve_weeks(ctx, paths, choices)
        return
    (path,) = paths
    with show_progress(quiet=quiet, verbose=verbose), timed(ctx, options):
        logger.info("Reading %s", path)
        instance = read_in_time(lambda: read(path), schedule)
        options = leaving_time(
            options, instance, schedule, report or workbook or workbooks or prices
        )
        files = result_files(instance, options.seeks_miles, schedule, report, workbook)
        prepare_results(out, files, instance.files.values())
        run = api.run_with_empty_miles if empty_miles else api.run
        with saving_unfinished(out):
            result = run(instance, options, started=ctx.meta[STARTED])
        spare_earlier_results(out, result)
        logger.info("Writing to %s", out)
        files = result.write(
            out,
            schedule=schedule,
            report=report,
            workbook=workbook,
            workbooks=workbooks,
            prices=prices,
        )
    announce(ctx, result, out, files, as_json)


def announce(
    ctx: click.Context, result: Result, out: Path, files: list[str], as_json: bool
) -> None:
    if as_json:
        click.echo(result.summary.to_json())
    else:
        click.echo(f"{result}\n\nResults are in {out}: {top_names(files)}")
    if result.summary.status == "interrupted":
        ctx.exit(INTERRUPTED)
