"""`fairsub solvers`: what is installed, licensed and working."""

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.solvers import survey

_ANSWERS = {True: "yes", False: "no", None: "-"}


@click.command()
def solvers() -> None:
    """Try each solver on a tiny model."""
    found = survey()
    table = Table("solver", "installed", "licensed", "solves", "version", box=None, pad_edge=False)
    for solver in found:
        answers = (_ANSWERS[fact] for fact in (solver.installed, solver.licensed, solver.solves))
        table.add_row(solver.name, *answers, Text(solver.version or "-"))
    Console().print(table)
    if notes := [f"{solver.name}: {solver.note}" for solver in found if solver.note]:
        click.echo("\n" + "\n".join(notes))
    if not any(solver.solves for solver in found):
        raise FairsubError("No solver works. `pip install highspy` provides HiGHS.")
