"""`fairsub train`: learn a ranker from history."""

from pathlib import Path
from typing import Any

import click

from fairsub_pyomo.cli.common_flags import json_flag, out_file_flag, responses_flag, seed_flag
from fairsub_pyomo.cli.flags import progress_flags, table_flags
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.cli.solver_flags import solver_flag
from fairsub_pyomo.instance import Reader
from fairsub_pyomo.output.checks import check_not_inputs, check_writable
from fairsub_pyomo.ranker.ranker import Ranker
from fairsub_pyomo.training import train as training
from fairsub_pyomo.training.settings import MODELS, SPLITS, Hyperparameters
from fairsub_pyomo.training.sources import read_history


def _units(ctx: click.Context, param: click.Parameter, value: str | None) -> tuple[int, ...] | None:
    try:
        return None if value is None else tuple(int(units) for units in value.split(","))
    except ValueError:
        raise click.BadParameter(f"{value!r} is not a list of layer sizes, like 128,64.") from None


@click.command(context_settings={"show_default": True})
@click.argument(
    "paths", metavar="HISTORY...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@out_file_flag(required=True, help="The ranker file to write.")
@responses_flag
@table_flags
@click.option(
    "--model",
    type=click.Choice(MODELS),
    default=MODELS[0],
    help="`paper` is the paper's network on its nine features alone, for comparison.",
)
@click.option(
    "--split",
    type=click.Choice(SPLITS),
    default=SPLITS[0],
    help="Test on a random fifth of the history, or on its last week or days.",
)
@click.option("--start", metavar="FILE", help="Fine-tune this ranker.")
@click.option("--refit", is_flag=True, help="After the test, train again on the whole history.")
@click.option("--without", metavar="FEATURE", multiple=True, help="Leave it out. Repeatable.")
@click.option(
    "--trust",
    type=click.Choice(["size", "volume"]),
    multiple=True,
    help="Keep it though it seems to restate the type. Repeatable.",
)
@click.option("--search", metavar="N", default=0, help="Also try N random settings.")
@solver_flag(help="Solves past weeks, to learn what plans need.")
@seed_flag(help="The same seed gives the same ranker.")
@click.option(
    "--hidden",
    metavar="N,N",
    callback=_units,
    help=f"Units per hidden layer.  [default: {','.join(map(str, Hyperparameters.hidden))}]",
)
@click.option(
    "--dropout", default=Hyperparameters.dropout, help="The share of hidden units dropped."
)
@click.option("--learning-rate", default=Hyperparameters.learning_rate, help="Adam's step size.")
@click.option(
    "--epochs", metavar="N", default=Hyperparameters.epochs, help="The most passes to make."
)
@click.option(
    "--batch-size", metavar="N", type=int, help="Examples per step.  [default: 32 or more, by size]"
)
@json_flag(help="Print the evaluation as JSON.")
@progress_flags
def train(
    paths: tuple[Path, ...],
    out: Path,
    responses: tuple[Path, ...],
    read: Reader,
    start: str | None,
    as_json: bool,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Learn which equipment the schedulers choose, and which changes they refuse.

    Each HISTORY, oldest first, is an instance whose equipment is what really ran, the results of
    `solve --schedule` or of `replan`, or a folder of those. --responses answer the last plan named.
    """
    check_writable(out.parent)
    with show_progress(quiet=quiet, verbose=verbose):
        earlier = None if start is None else Ranker.load(start)
        history, plans = read_history(paths, read, responses)
        inputs = [file for week in history for file in week.files.values()]
        inputs += [file for plan in plans for file in plan.files]
        check_not_inputs([out], inputs)
        ranker, evaluation = training.train(history, answers=plans, start=earlier, **choices)
        ranker.save(out)
    click.echo(evaluation.to_json() if as_json else f"{evaluation}\n\nThe ranker is in {out}")
