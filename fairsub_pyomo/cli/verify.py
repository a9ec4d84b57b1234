"""`fairsub verify`: re-score a changes file."""

import logging
from pathlib import Path

import click

from fairsub_pyomo.cli.common_flags import responses_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import FAILED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import read_as_solved
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.narrative.terms import rows_left_out
from fairsub_pyomo.results import verification

logger = logging.getLogger("fairsub_pyomo")


@click.command()
@instance_flags
@click.argument("changes", type=click.Path(path_type=Path))
@responses_flag
@progress_flags
def verify(
    path: Path,
    read: Reader,
    changes: Path,
    responses: tuple[Path, ...],
    quiet: bool,
    verbose: bool,
) -> None:
    """Check and re-score a plan, with no solver.

    CHANGES is a changes file, or the folder that holds changes.csv. A summary.json beside it must
    agree with it, and supplies the input flags that are not given again. A re-plan is also held to
    the responses in its folder.
    """
    with show_progress(quiet=quiet, verbose=verbose):
        instance = read_as_solved(read, path, changes)
        logger.info("Checking %s", changes)
        verdict = verification.verify(instance, changes, responses=responses)
    click.echo(str(verdict))
    if left_out := rows_left_out(instance.skipped_rows, instance.filtered_rows):
        click.echo(f"\n{left_out}")
    if not verdict.ok:
        raise click.exceptions.Exit(FAILED)
