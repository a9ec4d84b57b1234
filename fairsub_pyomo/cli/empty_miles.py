"""`fairsub empty-miles`: what a plan is worth in empty driving."""

import json
import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from fairsub_pyomo import solvers
from fairsub_pyomo.cli.common_flags import json_flag, out_file_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import FAILED, STARTED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import IF_EDITED, read_as_solved
from fairsub_pyomo.cli.solver_flags import (
    rate_flags,
    solver_flag,
    solver_option_flag,
    solver_seed_flag,
    threads_flag,
    time_limit_flag,
)
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.repositioning.distances import DISTANCES, read_distances
from fairsub_pyomo.repositioning.measure import measure
from fairsub_pyomo.results.verification import audit_plan
from fairsub_pyomo.tables.formats.formulas import guarded
from fairsub_pyomo.tables.plans.changes import CHANGES_FILE

logger = logging.getLogger("fairsub_pyomo")


@click.command("empty-miles", context_settings={"show_default": True})
@instance_flags
@click.argument("changes", type=click.Path(path_type=Path))
@click.option(
    "--distance",
    type=click.Choice(DISTANCES),
    default="auto",
    help="Great circles, or shortest paths over the lanes. auto prefers the nodes' coordinates.",
)
@rate_flags
@solver_flag()
@solver_option_flag()
@threads_flag()
@solver_seed_flag()
@time_limit_flag(help="For the whole run. The best runs by then are kept.")
@out_file_flag(help="A .csv or .parquet file for the empty runs.")
@json_flag(help="Print the figures as JSON and nothing else.")
@progress_flags
@click.pass_context
def empty_miles(
    ctx: click.Context,
    /,
    path: Path,
    read: Reader,
    changes: Path,
    distance: str,
    out: Path | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Find the least empty miles before and after a plan.

    CHANGES is a changes file, or the folder that holds changes.csv. It must pass `fairsub verify`.
    Input flags that are not given again come from the summary.json beside it. Distances come from
    latitude and longitude in the nodes table or the moves, or from miles in the moves.
    """
    options = Options(**choices)
    if out is not None:
        if out.suffix not in (".csv", ".parquet"):
            raise InputError(f"{out} is not a .csv or .parquet file. Try --out runs.csv.")
        check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        solvers.warm_up(options.solver)
        instance = read_as_solved(read, path, changes)
        if out is not None:
            check_not_inputs([out], [changes, changes / CHANGES_FILE, *instance.files.values()])
        logger.info("Checking %s", changes)
        plan, verdict = audit_plan(instance, changes)
        if verdict.ok:
            distances = read_distances(instance, distance)
            found = measure(instance.network, plan, distances, options, ctx.meta[STARTED])
    if not verdict.ok:
        hint = IF_EDITED if verdict.figures else ""
        outcome = f"No empty {instance.distance_unit} were worked out.{hint}"
        click.echo(f"{verdict}\n\n{outcome}", err=as_json)
        ctx.exit(FAILED)
    click.echo(json.dumps(asdict(found.summary), indent=2) if as_json else str(found))
    if out is not None:
        runs = guarded(found.runs) if out.suffix == ".csv" else found.runs
        write_files(out.parent, {out.name: runs})
        if not as_json:
            click.echo(f"\nThe empty runs are in {out}")
