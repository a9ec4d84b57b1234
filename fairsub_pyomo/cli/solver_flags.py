"""The flags that become `Options`, which holds their defaults and checks their values."""

from collections.abc import Callable
from typing import Any

import click

from fairsub_pyomo.cli.flags import Command, pairs, together
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.options import BURDENS, METHODS, PRUNING, RELATIVE_TO, Options
from fairsub_pyomo.solvers import SOLVER_NAMES


def _flag(name: str, text: str, **settings: Any) -> Callable[[Command], Command]:
    default = getattr(Options, name.replace("-", "_"))
    return click.option(f"--{name}", default=default, show_default=True, help=text, **settings)


objective_flags = together(
    _flag(
        "objective",
        "What to minimise among the plans of least imbalance.",
        metavar=f"[{'|'.join(METRICS)}|MODULE:CLASS]",
    ),
    _flag("alpha", "For weighted: 0 counts only the changes, 1 only the largest burden."),
    _flag("omega", "For gini: 0 counts only the changes, 1 only differences in burden."),
)

solver_flags = together(
    _flag("solver", "See `fairsub solvers` for those that work.", type=click.Choice(SOLVER_NAMES)),
    click.option(
        "--solver-option",
        "solver_options",
        metavar="KEY=VALUE",
        multiple=True,
        callback=pairs,
        help="An option under the solver's own name for it. Repeatable.",
    ),
    _flag("threads", "Threads for the solver.", type=int, metavar="N"),
    _flag("seed", "The random seed.", metavar="N"),
    _flag("method", "How to build the model; auto picks by size.", type=click.Choice(METHODS)),
    _flag("gap", "Stop once the objective is proven within this share of the best."),
    _flag("time-limit", "For the whole run. The best plan by then is kept.", metavar="SECONDS"),
)


def _whole_or_text(ctx: click.Context, parameter: click.Parameter, text: str) -> int | str:
    return int(text) if text.isdecimal() else text


ranker_flags = together(
    _flag(
        "ranker", "A file from `fairsub train`: prune with it, and favour habits.", metavar="FILE"
    ),
    _flag("kappa", "Types to keep per move.", metavar="dynamic|N", callback=_whole_or_text),
    _flag(
        "pruning",
        "safe brings back pruned choices that are needed; hard never does.",
        type=click.Choice(PRUNING),
    ),
    _flag(
        "tau", "Betweenness thresholds for dynamic kappa.", type=(float, float), metavar="LOW HIGH"
    ),
    _flag("tau-quantiles", "The same, as quantiles.", type=(float, float), metavar="LOW HIGH"),
)

effort_flags = together(
    _flag("burden", "What totals and burdens count.", type=click.Choice(BURDENS)),
    _flag(
        "relative-to",
        "Divide each burden by its scheduler's weight, or number of moves.",
        type=click.Choice(RELATIVE_TO),
    ),
    _flag("max-changes", "The most changes in all.", type=int, metavar="N"),
    _flag("max-burden", "The most changes for any one scheduler.", type=int, metavar="N"),
    _flag(
        "tolerance",
        "Imbalance to accept above the least, for a shorter list.",
        type=str,
        metavar="N|P%",
        callback=_whole_or_text,
    ),
)
