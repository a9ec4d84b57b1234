"""One network, prepared once, on which any number of goals can be solved."""

import logging
from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.placement import place
from fairsub_pyomo.candidates.pruning import SURPRISE, rank, with_ranking
from fairsub_pyomo.core.answer import Pruning
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.models.goal import Goal, Limit, Measure
from fairsub_pyomo.options import Options
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dispatch import select_method
from fairsub_pyomo.search.feasibility import first_plan
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.posing import pose

log = logging.getLogger(__name__)


class Search:
    def __init__(
        self,
        rulebook: Rulebook,
        options: Options,
        control: Control,
        guidance: Guidance | None = None,
    ) -> None:
        network = self.network = rulebook.network
        self.rulebook, self.options = rulebook, options
        self.control, self.guidance = control, guidance
        with control.phase("group"):
            log.info("Grouping moves")
            candidates = pose(rulebook, options)
        groups = self.groups = candidates.groups
        self.switches, self.measures = candidates.switches, candidates.measures
        self.variables_full = candidates.variables_full
        if guidance and not control.stopped():
            with control.phase("rank"):
                log.info("Ranking types")
                self.ranking = rank(network, groups, self.switches, guidance, control.stopped)
                self.switches = with_ranking(self.switches, self.ranking)
        if control.stopped():  # No search will follow, and the ranking may be unfinished.
            self.guidance = None
            self.switches.offered[:] = True
        self.start = first_plan(control, self.switches, Goal(limits=self.measures.caps))
        self.name, self.method = select_method(rulebook, groups, self.switches, options, control)

    def minimise(
        self,
        title: str,
        goal: Goal,
        start: Choice,
        then: Measure | None = None,
        *,
        known: float = 0.0,
        polish: bool = False,
    ) -> Incumbent:
        """`known` is a bound for this goal that is proven already."""
        gap = self.options.gap if goal.objective else 0.0
        incumbent = Incumbent(title, self.switches, goal, start, gap, polish=polish)
        incumbent.prove(known if len(self.switches) else incumbent.value)
        if not incumbent.done and not self.control.stopped():
            log.info("%s", title)
            self.method.minimise(incumbent, then)
        return incumbent

    def favour_habits(self, found: Incumbent) -> Choice:
        """The likeliest changes that leave the objective, the total and the busiest no worse."""
        if not self.guidance or not len(found.choice.index) or self.control.stopped():
            return found.choice
        measures = self.measures
        held = dict.fromkeys([found.objective, measures.changes, measures.total, measures.largest])
        limits = tuple(Limit(measure, measure.value(found.standing)) for measure in held)
        surprise = replace(measures.changes, burden_in=SURPRISE, grain=0.0)
        goal = Goal(surprise, found.standing.imbalance, found.goal.limits + limits)
        incumbent = Incumbent("", self.switches, goal, found.choice, self.options.gap)
        with self.control.phase("preferences"):
            log.info("Favouring the schedulers' habits")
            self.method.favour(incumbent, found)
        return incumbent.choice

    def plan(self, choice: Choice) -> Plan:
        placed = place(self.network, self.groups, self.switches, choice, self.guidance)
        fixed = self.rulebook.fixed
        if self.guidance and len(fixed.row):
            scores = self.guidance.scores(fixed.row)[np.arange(len(fixed.row)), fixed.equipment]
            fixed = replace(fixed, score=scores.astype(float))
        return Plan.joined([placed, fixed])

    def pruning(self, plan: Plan) -> Pruning | None:
        if not self.guidance:
            return None
        kept, switches = self.ranking.kept, self.switches
        count = switches.group_count
        mean_score = None
        if plan.score is not None and len(plan.count):
            mean_score = round(float(np.average(plan.score, weights=plan.count)), 4)
        return Pruning(
            mode=self.options.pruning,
            kappa=self.options.kappa,
            mean_kappa=round(self.ranking.mean_kappa, 3),
            variables_kept=int(count.sum() + count[switches.group[kept]].sum()),
            switches=len(switches),
            switches_pruned=int((~kept).sum()),
            switches_restored=int((switches.offered & ~kept).sum()),
            mean_score=mean_score,
        )
