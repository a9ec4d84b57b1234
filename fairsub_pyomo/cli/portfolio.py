"""`fairsub portfolio`: find plans from the shortest to the fairest, and write them."""

import logging
from pathlib import Path
from typing import Any

import click

from fairsub_pyomo import api
from fairsub_pyomo.cli.common_flags import json_flag, out_folder_flag, schedule_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import STARTED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.saving import saving_unfinished, spare_earlier_results
from fairsub_pyomo.cli.solver_flags import (
    alpha_flag,
    carry_flags,
    effort_flags,
    empty_miles_flag,
    omega_flag,
    ranker_flags,
    rate_flags,
    repeatable,
    solver_flags,
)
from fairsub_pyomo.cli.timing import leaving_time, read_in_time, timed
from fairsub_pyomo.cli.watchdog import INTERRUPTED
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.results import prepare_results
from fairsub_pyomo.portfolios.portfolio import PORTFOLIO_FILES
from fairsub_pyomo.portfolios.sweeps import ALPHAS, OMEGAS, SHORT, SPREAD, Sweeps
from fairsub_pyomo.results.result import REPORT_FILE, WORKBOOK_FILE

logger = logging.getLogger("fairsub_pyomo")


@click.command()
@instance_flags
@out_folder_flag(
    required=True, help="The folder for portfolio.csv, report.html and a folder per plan."
)
@repeatable(alpha_flag, "alphas", ALPHAS)
@repeatable(omega_flag, "omegas", OMEGAS)
@click.option(
    "--points",
    metavar="N",
    type=int,
    help=f"The most plans to spread over the frontier. [default: all up to {SHORT}, else {SPREAD}]",
)
@effort_flags
@carry_flags
@solver_flags
@ranker_flags
@schedule_flag(help="Also write each plan's whole revised schedule.")
@empty_miles_flag
@rate_flags
@json_flag(help="Print the rows of portfolio.csv as JSON.")
@progress_flags
@click.pass_context
def portfolio(
    ctx: click.Context,
    /,
    path: Path,
    read: Reader,
    out: Path,
    alphas: tuple[float, ...],
    omegas: tuple[float, ...],
    points: int | None,
    schedule: bool,
    empty_miles: bool,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Find plans of least imbalance, from the shortest to the fairest, and recommend one.

    INSTANCE is a folder, zip file or workbook with the tables moves, nodes and compatibility, or
    a moves file.
    """
    options, sweeps = Options(**choices), Sweeps(alphas=alphas, omegas=omegas, points=points)
    check_writable(out)
    with show_progress(quiet=quiet, verbose=verbose), timed(ctx, options):
        logger.info("Reading %s", path)
        instance = read_in_time(lambda: read(path), schedule)
        options = leaving_time(options, instance, schedule, extras=True)
        prepare_results(out, PORTFOLIO_FILES, instance.files.values())
        with saving_unfinished(out):
            found = api.run_portfolio(instance, options, sweeps, ctx.meta[STARTED], empty_miles)
        spare_earlier_results(out, found.plans[found.recommended])
        logger.info("Writing to %s", out)
        files = found.write(out, schedule=schedule)
    if as_json:
        click.echo(found.table.write_json())
    else:
        page = f" Open {REPORT_FILE} to compare the plans." if REPORT_FILE in files else ""
        click.echo(f"{found}\n\nResults are in {out}.{page}")
        if (workbook := f"{found.recommended}/{WORKBOOK_FILE}") in files:
            click.echo(f"The recommended plan's workbook is {out / workbook}")
    if found.stop == "interrupted":
        ctx.exit(INTERRUPTED)
