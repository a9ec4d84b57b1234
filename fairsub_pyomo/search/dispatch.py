"""The method for a network, a `--method` and a way of pruning."""

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.options import Options
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.method import Method, WholeModel
from fairsub_pyomo.search.per_move import PerMoveMethod
from fairsub_pyomo.search.priced import PricedMethod
from fairsub_pyomo.search.pruned import HardPruned, SafelyPruned
from fairsub_pyomo.search.run_choice import FEW_RUNS

GROUPED_UP_TO = 1_500
"""The most switches for which `auto` hands the whole grouped model to the solver."""
GROUPED_WITH_STOCK_UP_TO = 25_000
"""Higher, since prices settle slowly where stock is tight, as it is on small networks."""


def forbids_nothing(options: Options) -> bool:
    """Whether the search ignores what is pruned, which the summary then only reports.

    Pricing chooses its switches anyway, and `auto` takes a whole model only where it is small.
    Making the pruned switches wait slows either down. Starting from the likeliest saves a third
    of the rounds of pricing, but no time in all.
    """
    return options.pruning == "safe" and options.method in ("auto", "priced")


def select_method(
    rulebook: Rulebook, groups: Groups, switches: Switches, options: Options, control: Control
) -> tuple[str, Method]:
    name = options.method
    if name == "auto":
        most = GROUPED_WITH_STOCK_UP_TO if rulebook.timed else GROUPED_UP_TO
        name = "grouped" if len(switches) <= most and switches.run_pairs <= FEW_RUNS else "priced"

    def method_on(some: Switches) -> Method:
        if name == "priced":
            return PricedMethod(some, control, options.seed, options.gap)
        if name == "per-move":
            return PerMoveMethod(rulebook, groups, some, control, not switches.offered.all())
        return WholeModel(some, control)

    if forbids_nothing(options):
        switches.offered[:] = True
    if switches.offered.all():
        return name, method_on(switches)
    if options.pruning == "hard":
        (kept,) = np.nonzero(switches.offered)
        inner = method_on(switches.subset(kept))
        return name, HardPruned(switches, kept, inner, options.seed, options.gap)
    method = method_on(switches)
    assert isinstance(method, WholeModel)
    return name, SafelyPruned(method, options.seed, options.gap)
