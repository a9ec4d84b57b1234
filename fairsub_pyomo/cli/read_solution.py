"""`fairsub read-solution`: turn the solution of an exported model into a changes file."""

import logging
from pathlib import Path

import click

from fairsub_pyomo.cli.common_flags import out_file_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.research.outside_plan import checked_changes
from fairsub_pyomo.research.way_back import plan_in_solution
from fairsub_pyomo.results.verification import summary_beside
from fairsub_pyomo.tables.formats.formulas import guarded
from fairsub_pyomo.tables.plans.changes import CHANGES_FILE

logger = logging.getLogger("fairsub_pyomo")


@click.command("read-solution")
@instance_flags
@click.argument("solution", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--map",
    "legend",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The map that export wrote.  [default: NAME.map.csv, for the solution NAME.sol]",
)
@out_file_flag(default=CHANGES_FILE, help="The .csv file to write.")
@progress_flags
def read_solution(
    path: Path,
    read: Reader,
    solution: Path,
    legend: Path | None,
    out: Path,
    quiet: bool,
    verbose: bool,
) -> None:
    """Turn the solution of an exported model into a verified changes file.

    SOLUTION is a file from HiGHS, CBC, GLPK, SCIP or Gurobi. Give the input flags that export had.
    """
    legend = legend or solution.with_suffix(".map.csv")
    if out.suffix.lower() != ".csv":
        raise InputError(f"{out} does not end in .csv. Give --out a name such as {CHANGES_FILE}.")
    if (summary := summary_beside(out)).exists():
        raise InputError(f"{summary} is of another plan. Give --out a file in another folder.")
    check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        logger.info("Reading %s", path)
        instance = read(path)
        check_not_inputs([out], [solution, legend, *instance.files.values()])
        changes, verdict = checked_changes(instance, plan_in_solution(instance, solution, legend))
        write_files(out.parent, {out.name: guarded(changes)})
    click.echo(f"{verdict}\n\nThe changes are in {out}.")
