"""`fairsub workbook`: check a plan, and write it as a sheet per scheduler."""

import logging
from pathlib import Path

import click

from fairsub_pyomo.checking.summary import Summary, read_summary
from fairsub_pyomo.cli.common_flags import out_folder_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.main import FAILED
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import IF_EDITED, read_as_solved
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.replanning.earlier import read_account
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.repositioning.scoring import runs_to_make
from fairsub_pyomo.repositioning.unasked import unasked_gauge
from fairsub_pyomo.results.verification import audit_plan, summary_beside
from fairsub_pyomo.rollout.work_list import idle_words, work_list

logger = logging.getLogger("fairsub_pyomo")


@click.command()
@instance_flags
@click.argument("changes", type=click.Path(path_type=Path))
@out_folder_flag(required=True, metavar="PATH", help="The .xlsx file, or with --each the folder.")
@click.option("--each", is_flag=True, help="Write each scheduler a workbook of their own.")
@progress_flags
def workbook(
    path: Path,
    read: Reader,
    changes: Path,
    out: Path,
    each: bool,
    quiet: bool,
    verbose: bool,
) -> None:
    """Write a plan as a workbook, with a sheet per scheduler.

    CHANGES is a changes file, or the folder that holds changes.csv. It must pass `fairsub verify`.
    Priorities are worked out afresh, so they also fit an edited plan. Input flags that are not
    given again come from the summary.json beside it.
    """
    from fairsub_pyomo.rollout.workbook import Handout  # Loads XlsxWriter.

    if each and (out.is_file() or out.suffix.lower() == ".xlsx"):
        raise InputError(f"--each writes a file per scheduler. Give --out a folder, not {out}.")
    if not each and out.is_dir():
        raise InputError(
            f"{out} is a directory. Give --out a name such as plan.xlsx, or add --each."
        )
    if not each and out.suffix.lower() != ".xlsx":
        raise InputError(f"{out} does not end in .xlsx. Give --out a name such as plan.xlsx.")
    folder = out if each else out.parent
    check_writable(folder)
    with show_progress(quiet=quiet, verbose=verbose):
        instance = read_as_solved(read, path, changes)
        logger.info("Checking %s", changes)
        plan, verdict = audit_plan(instance, changes)
        if verdict.ok and verdict.figures is not None:
            logger.info("Writing %s", out)
            summary = read_summary(summary_beside(changes)) if verdict.summary_agrees else None
            gauge = _gauge(instance, summary)
            found = gauge.measure(plan) if gauge else None
            rows = work_list(
                instance.source.cells,
                instance.columns,
                instance.network,
                plan,
                instance.source,
                instance.rulebook.timeline,
                idle_words(summary),
            )
            account = read_account(changes) if summary and summary.replan else None
            handout = Handout(
                instance.network,
                summary if summary and (account or summary.carried) else verdict.figures,
                account.with_states(rows) if account else rows,
                withdrawn=account.withdrawn if account else None,
                miles=found.summary if found else None,
                runs=runs_to_make(instance.network, found.runs) if found else None,
                skipped_rows=instance.skipped_rows,
                filtered_rows=instance.filtered_rows,
            )
            contents = handout.for_each() if each else {out.name: handout.for_all}
            inputs = [changes, *instance.files.values()]
            check_not_inputs((folder / name for name in contents), inputs)
            write_files(folder, contents)
    click.echo(f"{verdict}\n")
    if not verdict.ok:
        hint = IF_EDITED if verdict.figures else ""
        click.echo(f"No workbook was written.{hint}")
        raise click.exceptions.Exit(FAILED)
    click.echo(f"The workbooks are in {out}" if each else f"The workbook is in {out}")


def _gauge(instance: Instance, summary: Summary | None) -> Gauge | None:
    """A plan that was solved for its empty miles always has them, at the rates it was given."""
    options = Options()
    if summary and (miles := summary.empty_miles):
        options = Options(price_per_mile=miles.price_per_mile, co2_per_mile=miles.co2_per_mile)
    if summary and (summary.seeks_miles or options.values_miles):
        return Gauge(instance.network, read_distances(instance), options)
    return unasked_gauge(instance, options)
