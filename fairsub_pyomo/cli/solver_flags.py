"""The flags that become `Options`, which holds their defaults and checks their values."""

import re
from collections.abc import Callable, Sequence
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from fairsub_pyomo.carry import options_of
from fairsub_pyomo.cli.common_flags import seed_flag
from fairsub_pyomo.cli.flags import Command, pairs, together
from fairsub_pyomo.cli.progress import show_progress
from fairsub_pyomo.models.registry import METRICS
from fairsub_pyomo.options import BURDENS, METHODS, PRUNING, RELATIVE_TO, TARGETS, Options
from fairsub_pyomo.saved_settings import with_saved_settings
from fairsub_pyomo.solvers import SOLVER_NAMES

Flag = partial[Any]
"""A flag's one declaration. A command calls it, with whatever differs for that command."""


def _declare(name: str, text: str, **settings: Any) -> Flag:
    default = getattr(Options, name.replace("-", "_"))
    return partial(
        click.option, f"--{name}", default=default, show_default=True, help=text, **settings
    )


def _flag(name: str, text: str, **settings: Any) -> Callable[[Command], Command]:
    return _declare(name, text, **settings)()


def _whole_or_text(ctx: click.Context, parameter: click.Parameter, text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _number_or_text(ctx: click.Context, parameter: click.Parameter, text: str) -> float | str:
    decimal = re.fullmatch(r"(\d+\.\d*|\.\d+|\d+(?=e))(e[+-]?\d+)?", text)
    return float(text) if decimal else _whole_or_text(ctx, parameter, text)


def repeatable(flag: Flag, name: str, default: Sequence[Any], **settings: Any) -> Any:
    """The flag for a command that takes several of its values, as the argument `name`."""
    text = settings.pop("help", None) or flag.keywords["help"]
    return flag(name, multiple=True, default=default, help=f"{text} Repeatable.", **settings)


alpha_flag = _declare(
    "alpha", "For weighted: 0 counts only the changes, 1 only the largest burden.", type=float
)
omega_flag = _declare(
    "omega", "For gini: 0 counts only the changes, 1 only differences in burden.", type=float
)
objective_flag = _declare("objective", "What to minimise among the plans that reach the target.")
solver_flag = _declare(
    "solver",
    "Any MIP solver that Pyomo knows. See `fairsub solvers` for those that work.",
    metavar=f"[{'|'.join(SOLVER_NAMES)}|NAME]",
)
solver_option_flag = partial(
    click.option,
    "--solver-option",
    "solver_options",
    metavar="KEY=VALUE",
    multiple=True,
    callback=pairs,
    help="An option under the solver's own name for it. Repeatable.",
)
threads_flag = _declare("threads", "Threads for the solver.", type=int, metavar="N")
solver_seed_flag = partial(seed_flag, default=Options.seed, help="The random seed.")
method_flag = _declare(
    "method", "How to build the model; auto picks by size.", type=click.Choice(METHODS)
)
gap_flag = _declare(
    "gap", "Stop once the objective is proven within this share of the best.", type=float
)
time_limit_flag = _declare(
    "time-limit", "For the whole run. The best plan by then is kept.", metavar="SECONDS"
)
kappa_flag = _declare("kappa", "Types to keep per move.")
pruning_flag = _declare(
    "pruning",
    "safe brings back pruned choices that are needed; hard never does.",
    type=click.Choice(PRUNING),
)

objective_flags = together(
    objective_flag(metavar=f"[{'|'.join(METRICS)}|MODULE:CLASS]"), alpha_flag(), omega_flag()
)


def _with_saved_settings(command: Command) -> Command:
    """Fold --solver-settings into the solver and its options. Flags that were given win."""

    @wraps(command)
    def merged(*args: Any, solver_settings: Path | None, **values: Any) -> Any:
        source = click.get_current_context().get_parameter_source
        given = {name for name in values if source(name) is ParameterSource.COMMANDLINE}
        values = with_saved_settings(values, solver_settings, given)
        return command(*args, **values)

    return merged


solver_flags = together(
    solver_flag(),
    solver_option_flag(),
    click.option(
        "--solver-settings",
        metavar="FILE",
        type=click.Path(path_type=Path),
        help="The solver and options that `fairsub bench --tune` saved. Other flags win.",
    ),
    threads_flag(),
    solver_seed_flag(),
    method_flag(),
    gap_flag(),
    time_limit_flag(),
    _with_saved_settings,
)


def _with_carried(command: Command) -> Command:
    """Fold --carry into `carried`, so that a worker needs none of the earlier results."""

    @wraps(command)
    def merged(*args: Any, carry: tuple[Path, ...], **values: Any) -> Any:
        given = {n: values[n] for n in ("objective", "burden", "carried") if n in values}
        with show_progress(quiet=values["quiet"], verbose=values["verbose"]):
            carried = options_of(given | {"carry": carry}).carried
        return command(*args, **values | {"carried": carried})

    return merged


def _burdens(ctx: click.Context, parameter: click.Parameter, items: Sequence[str]) -> Any:
    """Split at the last `=`, as a name may have one."""
    parts = (item.rpartition("=") for item in items)
    try:
        return {name: float(amount) for name, _, amount in parts}
    except ValueError as error:
        raise click.BadParameter("it takes the form NAME=AMOUNT.") from error


carry_flags = together(
    click.option(
        "--carry",
        metavar="RESULTS",
        multiple=True,
        type=click.Path(path_type=Path),
        help="Count an earlier week's burdens when fairness is measured. Repeatable.",
    ),
    click.option("--carried", multiple=True, callback=_burdens, hidden=True),
    _with_carried,
)

ranker_flags = together(
    _flag(
        "ranker", "A file from `fairsub train`: prune with it, and favour habits.", metavar="FILE"
    ),
    kappa_flag(metavar="dynamic|N", callback=_whole_or_text),
    pruning_flag(),
    _flag(
        "tau", "Betweenness thresholds for dynamic kappa.", type=(float, float), metavar="LOW HIGH"
    ),
    _flag("tau-quantiles", "The same, as quantiles.", type=(float, float), metavar="LOW HIGH"),
)

rate_flags = together(
    _flag("price-per-mile", "Also give the saving in money.", type=float, metavar="PRICE"),
    _flag("co2-per-mile", "Also give the saving in CO2.", type=float, metavar="KG"),
)
empty_miles_flag = click.option(
    "--empty-miles", is_flag=True, help="Find the empty miles even if that slows the run."
)

effort_flags = together(
    _flag(
        "target",
        "What to minimise first; both is the imbalance, then the empty miles.",
        type=click.Choice(TARGETS),
    ),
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
        "Imbalance, or empty miles if they are a target, to accept above the least.",
        type=str,
        metavar="N|P%",
        callback=_number_or_text,
    ),
)
