"""`fairsub workbook`: check a plan, and write it as a sheet per scheduler."""

import logging
from pathlib import Path

import click

from fairsub_pyomo.cli.common_flags import out_file_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import FAILED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import IF_EDITED, read_as_solved
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.results.verification import read_plan
from fairsub_pyomo.rollout.work_list import work_list

logger = logging.getLogger("fairsub_pyomo")


@click.command()
@instance_flags
@click.argument("changes", type=click.Path(path_type=Path))
@out_file_flag(required=True, help="The .xlsx file to write.")
@progress_flags
def workbook(
    path: Path,
    read: Reader,
    changes: Path,
    out: Path,
    quiet: bool,
    verbose: bool,
) -> None:
    """Write a plan as a workbook, with a sheet per scheduler.

    CHANGES is a changes file, or the folder that holds changes.csv. It must pass `fairsub verify`.
    Priorities are worked out afresh, so they also fit an edited plan. Input flags that are not
    given again come from the summary.json beside it.
    """
    from fairsub_pyomo.rollout.workbook import render_workbook  # Loads XlsxWriter.

    if out.suffix.lower() != ".xlsx":
        raise InputError(f"{out} does not end in .xlsx. Give --out a name such as plan.xlsx.")
    check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        instance = read_as_solved(read, path, changes)
        logger.info("Checking %s", changes)
        plan, verdict = read_plan(instance, changes)
        if verdict.ok and verdict.figures is not None:
            logger.info("Writing %s", out)
            check_not_inputs([out], [changes, *instance.files.values()])
            rows = work_list(
                instance.moves,
                instance.columns,
                instance.network,
                plan,
                instance.source,
                instance.rulebook.timeline,
            )
            content = render_workbook(
                instance.network,
                verdict.figures,
                rows,
                skipped_rows=instance.skipped_rows,
                filtered_rows=instance.filtered_rows,
            )
            write_files(out.parent, {out.name: content})
    click.echo(f"{verdict}\n")
    if not verdict.ok:
        hint = IF_EDITED if verdict.figures else ""
        click.echo(f"No workbook was written.{hint}")
        raise click.exceptions.Exit(FAILED)
    click.echo(f"The workbook is in {out}")
