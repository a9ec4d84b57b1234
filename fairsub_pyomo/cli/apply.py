"""`fairsub apply`: write the schedule with only the accepted changes."""

from dataclasses import replace
from pathlib import Path

import click

from fairsub_pyomo import revising
from fairsub_pyomo.checking.figures import figures_of
from fairsub_pyomo.cli.common_flags import out_file_flag, responses_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.remembered import read_as_solved
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.narrative.plan import describe_imbalance
from fairsub_pyomo.narrative.terms import counted
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.content import Writer
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.output.manifest import read_manifest
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.writing import write_table
from fairsub_pyomo.tables.plans.changes import changes_file
from fairsub_pyomo.tables.plans.schedule import revised_schedule

_SUFFIXES = (".csv", ".parquet", ".xlsx")


@click.command()
@instance_flags
@click.argument("plan", type=click.Path(path_type=Path))
@responses_flag
@out_file_flag(required=True, help="The file for the schedule.")
@progress_flags
def apply(
    path: Path,
    read: Reader,
    plan: Path,
    responses: tuple[Path, ...],
    out: Path,
    quiet: bool,
    verbose: bool,
) -> None:
    """Write the schedule with only the accepted changes.

    PLAN is a results folder or a changes file. Changes that earlier rounds accepted count too.
    """
    check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        instance, changes = read_as_solved(read, path, plan), changes_file(plan)
        results = [changes.parent / name for name in read_manifest(changes.parent).files]
        check_not_inputs([out], [changes, *results, *responses, *instance.files.values()])
        source, network = instance.source, instance.network
        form = _form(source.form, out)
        position = revising.agreed(instance, plan, responses)
        schedule = revised_schedule(source, network, position.accepted)
        writer = Writer(lambda file: write_table(schedule, source.table.header, form, file))
        write_files(out.parent, {out.name: writer})
    figures, waiting = figures_of(network, position.accepted), int(position.still_open.count.sum())
    click.echo(describe_imbalance(figures))
    click.echo(f"\nThe schedule with {counted(figures.changes, 'accepted change')} is in {out}.")
    if waiting:
        click.echo(f"It leaves out {counted(waiting, 'open change')}.")


def _form(own: Form, out: Path) -> Form:
    """That of the moves, unless the file's name asks for another."""
    if out.name.lower().endswith(own.file_name("")):
        return own
    if (suffix := out.suffix.lower()) not in _SUFFIXES:
        endings = ", ".join(dict.fromkeys((own.file_name(""), *_SUFFIXES)))
        raise InputError(f"{out} has no known ending. Give --out a name that ends in {endings}.")
    return replace(Form(suffix), headed=own.headed)
