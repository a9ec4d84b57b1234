"""Stage 1, Stage 2 and the tie-break, in order, on any method."""

import logging
from dataclasses import replace

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import CHANGES, Goal, Limit, Measure
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.network import Network
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.groups import pool_moves, single_moves
from fairsub_pyomo.pricing.placement import place
from fairsub_pyomo.pricing.switches import build_switches
from fairsub_pyomo.search.answer import Answer
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.grouped import GroupedMethod
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.per_move import PerMoveMethod
from fairsub_pyomo.search.priced import PricedMethod
from fairsub_pyomo.search.progress import Progress

log = logging.getLogger(__name__)

GROUPED_UP_TO = 1_500
"""The most switches for which `auto` hands the whole grouped model to the solver."""
PER_MOVE_UP_TO = 20_000_000
STAGE_1_SHARE = 0.7


class Search:
    """One network, prepared once, on which any number of goals can be solved."""

    def __init__(self, network: Network, options: Options, control: Control) -> None:
        self.network, self.options, self.control = network, options, control
        self.variables_full = int(network.count @ network.compatible.sum(axis=1)[network.equipment])
        with control.phase("group"):
            log.info("Grouping moves")
            self._prepare()
        self.changes = self.measure(Efficient())

    def _prepare(self) -> None:
        network, options, control = self.network, self.options, self.control
        self.name = options.method
        if self.name == "per-move" and self.variables_full > PER_MOVE_UP_TO:
            raise InputError(
                f"The per-move model would have {self.variables_full:,} binaries, and at most "
                f"{PER_MOVE_UP_TO:,} are allowed. Use --method priced."
            )
        self.groups = single_moves(network) if self.name == "per-move" else pool_moves(network)
        self.switches = switches = build_switches(network, self.groups)
        if self.name == "auto":
            self.name = "grouped" if len(switches) <= GROUPED_UP_TO else "priced"
        self.method: Method
        if self.name == "per-move":
            self.method = PerMoveMethod(network, self.groups, switches, control)
        elif self.name == "grouped":
            self.method = GroupedMethod(switches, control)
        else:
            self.method = PricedMethod(switches, control, options.seed, options.gap)

    def measure(self, metric: Metric) -> Measure:
        return Measure(metric, (1.0,) * self.switches.schedulers)

    def minimise(self, title: str, goal: Goal, start: Choice, bound: float = 0.0) -> Progress:
        gap = self.options.gap if goal.objective else 0.0
        progress = Progress(title, self.switches, goal, start, gap, bound)
        if not len(self.switches):
            progress.prove(progress.value)
        if not progress.done and not self.control.stopped():
            log.info("%s", title)
            self.method.minimise(progress)
        return progress

    def least_imbalance(self) -> Progress:
        with self.control.phase("stage1", STAGE_1_SHARE):
            return self.minimise("Stage 1, imbalance", Goal(), Choice.empty())

    def break_tie(self, found: Progress) -> Progress:
        """The fewest changes among the plans that are as good as the one found."""
        assert found.goal.objective is not None
        limits = (*found.goal.limits, Limit(found.goal.objective, found.value))
        goal = replace(found.goal, objective=self.changes, limits=limits)
        return self.minimise("Tie-break, number of changes", goal, found.choice)

    def run(self) -> Answer:
        metric, control = self.options.metric, self.control
        if metric.name != "gini":
            self.method.next_objective = self.measure(metric)
        first = self.least_imbalance()
        goal = Goal(self.measure(metric), first.standing.imbalance)
        start, shortest, tie = first.choice, None, None
        if metric.name == "gini":
            with control.phase("stage2", 0.3):
                fewest = replace(goal, objective=self.changes)
                shortest = self.minimise("Fewest changes", fewest, start)
            start = shortest.choice
        with control.phase("stage2", 0.7 if metric.tie_break else 1.0):
            second = self.minimise(f"Stage 2, {metric.label}", goal, start)
        if metric.tie_break:
            with control.phase("tie_break"):
                tie = self.break_tie(second)
        last = tie or second
        changes = int(last.standing.tallies[CHANGES].sum())
        return Answer(
            plan=place(self.network, self.groups, self.switches, last.choice),
            method=self.name,
            imbalance_bound=int(first.bound),
            objective_bound=second.bound,
            tie_break_bound=int(tie.bound) if tie else None,
            fewest_changes=min(int(shortest.value), changes) if shortest else None,
            stop=control.stop,
            variables_full=self.variables_full,
            variables_solved=control.variables_solved,
            seconds=control.seconds,
        )
