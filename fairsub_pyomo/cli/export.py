"""`fairsub export`: write a stage's model for a solver that the package does not drive."""

import logging
from functools import partial
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fairsub_pyomo.cli.common_flags import out_file_flag
from fairsub_pyomo.cli.flags import instance_flags, progress_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.solver_flags import effort_flags, objective_flags, solver_flags
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.options import Options
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.output.content import Content, Writer
from fairsub_pyomo.output.files import write_files
from fairsub_pyomo.research.export import FORMATS, legend_of, write_model
from fairsub_pyomo.research.stage_goal import STAGES
from fairsub_pyomo.research.whole_model import whole_model
from fairsub_pyomo.tables.formats.formulas import guarded

logger = logging.getLogger("fairsub_pyomo")

STAGE_2_FLAGS = ("objective", "alpha", "omega", "burden", "relative_to", "tolerance", "imbalance")


@click.command()
@instance_flags
@out_file_flag(
    required=True, help="The .lp or .mps file to write. Its map goes beside it, as NAME.map.csv."
)
@click.option(
    "--stage",
    type=click.Choice(STAGES),
    help="[default: 2 if an objective or --imbalance is given, and otherwise 1]",
)
@click.option(
    "--imbalance",
    type=click.IntRange(min=0),
    metavar="N",
    help="For Stage 2, the imbalance to keep. Below the least, the model is infeasible.",
)
@objective_flags
@effort_flags
@solver_flags
@progress_flags
def export(
    path: Path,
    read: Reader,
    out: Path,
    stage: str | None,
    imbalance: int | None,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Write a stage's whole model as LP or MPS, with a map from variables to lanes and types.

    The model is the grouped one, or the paper's with --method per-move. `fairsub read-solution`
    turns a solver's answer into a plan.
    """
    options, legend_file = Options(**choices), out.with_suffix(".map.csv")
    source = click.get_current_context().get_parameter_source
    aimed = any(source(name) != ParameterSource.DEFAULT for name in STAGE_2_FLAGS)
    stage = stage or ("2" if aimed else "1")
    if out.suffix.lower() not in FORMATS:
        raise InputError(f"{out} does not end in .lp or .mps. Give --out a name such as model.lp.")
    if imbalance is not None and stage != "2":
        raise InputError("--imbalance is for --stage 2. Add that, or leave it out.")
    check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        logger.info("Reading %s", path)
        instance = read(path)
        check_not_inputs([out, legend_file], instance.files.values())
        whole = whole_model(instance, options, stage, imbalance)
        legend = legend_of(whole.variables)
        logger.info("Writing %s", out)
        files: dict[str, Content] = {legend_file.name: guarded(legend)}
        write_files(out.parent, files | {out.name: Writer(partial(write_model, whole))})
    click.echo(f"The model of stage {stage} is in {out}.")
    click.echo(f"{legend_file} maps its {legend.height:,} integer variables.")
