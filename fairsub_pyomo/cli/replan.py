"""`fairsub replan`: plan again after the schedulers have answered or the schedule has moved."""

import logging
from pathlib import Path
from typing import Any

import click

from fairsub_pyomo.cli.common_flags import responses_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import STARTED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import read_as_solved
from fairsub_pyomo.cli.saving import saving_unfinished, spare_earlier_results
from fairsub_pyomo.cli.solve import announce, plan_flags
from fairsub_pyomo.cli.timing import leaving_time, read_in_time, timed
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_writable
from fairsub_pyomo.output.results import prepare_results
from fairsub_pyomo.results.result import REPLAN_FILES, result_files
from fairsub_pyomo.revising import response_files, run_replan

logger = logging.getLogger("fairsub_pyomo")


@click.command()
@instance_flags
@click.argument("plan", type=click.Path(path_type=Path))
@responses_flag
@click.option("--reopen", is_flag=True, help="Give the open changes no precedence over new ones.")
@plan_flags
@progress_flags
@click.pass_context
def replan(
    ctx: click.Context,
    /,
    path: Path,
    read: Reader,
    plan: Path,
    responses: tuple[Path, ...],
    reopen: bool,
    out: Path,
    schedule: bool,
    report: bool,
    workbook: bool,
    workbooks: bool,
    empty_miles: bool,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Plan again, with the schedulers' responses or a later schedule.

    PLAN is a results folder, which --out may name too. Accepted changes stay, refusals hold, and
    as few new changes are asked for as the least imbalance allows. Input flags that are not given
    again come from PLAN. Give the objective and its limits again.
    """
    options = Options(**choices)
    check_writable(out)
    with show_progress(quiet=quiet, verbose=verbose), timed(ctx, options):
        instance = read_in_time(lambda: read_as_solved(read, path, plan), schedule)
        options = leaving_time(options, instance, schedule, report or workbook or workbooks)
        files = result_files(instance, options.seeks_miles, schedule, report, workbook)
        inputs = [*instance.files.values(), *response_files(responses)]
        prepare_results(out, [*files, *REPLAN_FILES], inputs)
        with saving_unfinished(out):
            result = run_replan(
                instance, plan, responses, options, reopen, empty_miles, ctx.meta[STARTED]
            )
        spare_earlier_results(out, result)
        logger.info("Writing to %s", out)
        files = result.write(
            out, schedule=schedule, report=report, workbook=workbook, workbooks=workbooks
        )
    announce(ctx, result, out, files, as_json)
