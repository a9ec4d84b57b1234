"""One network, prepared once, on which any number of goals can be solved."""

import logging
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from fairsub_pyomo.candidates.catalogue import Catalogue
from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.placement import place
from fairsub_pyomo.candidates.preferences import Preferences
from fairsub_pyomo.candidates.pruning import rank
from fairsub_pyomo.candidates.splitting import SplitGroups
from fairsub_pyomo.core.answer import Pruning
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.models.goal import ANY_IMBALANCE, NEW, Goal, Measure
from fairsub_pyomo.options import Options
from fairsub_pyomo.pricing.generation import SwitchGenerator
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.search.construction import mend, toward_floor
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.search.dispatch import forbids_nothing, select_method
from fairsub_pyomo.search.favouring import FOR_ANSWERS, FOR_HABITS, Favouring
from fairsub_pyomo.search.feasibility import NoPlanFoundError, first_plan
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.late_moves import can_have_all, choose_moves
from fairsub_pyomo.search.method import Method
from fairsub_pyomo.search.posing import pose
from fairsub_pyomo.search.shortlisted import Shortlisted, choose_switches
from fairsub_pyomo.search.time_neighbourhoods import TimeNeighbourhoods
from fairsub_pyomo.search.timed import TimedMethod
from fairsub_pyomo.tables.plans.changes import shared_moves

log = logging.getLogger(__name__)

GENERATE_SHARE = 0.5
"""The share of the time in which prices may choose the switches to search among."""
SPLIT_SHARE = 0.3
"""The share of the time in which prices may choose the moves to search among."""
FAVOUR_SHARE = 0.1
"""The share of the time that is kept for preferences, even if the gap is still open."""


class Search:
    method: Method

    def __init__(
        self,
        rulebook: Rulebook,
        options: Options,
        control: Control,
        guidance: Guidance | None = None,
        distance: Floats | None = None,
        out_of_reach: float = math.inf,
    ) -> None:
        """`distance`, nodes × nodes, is given if the target is miles. See `Roads`."""
        network = self.network = rulebook.network
        self.rulebook, self.options = rulebook, options
        self.control, self.guidance = control, guidance
        with control.phase("group"):
            log.info("Grouping moves")
            candidates = pose(rulebook, options, distance, out_of_reach)
        groups = self.groups = candidates.groups
        self.switches, self.measures = candidates.switches, candidates.measures
        self.variables_full = candidates.variables_full
        self.constructed = Choice.empty()
        self.generator = candidates.catalogue and self._generate(candidates.catalogue)
        if guidance and not control.stopped():
            with control.phase("rank"):
                log.info("Ranking types")
                switches = self.switches
                liked = Preferences(network, groups, switches, guidance)
                self.ranking = rank(network, groups, switches, guidance, liked, control.stopped)
                self.switches = replace(switches, offered=self.ranking.kept.copy())
        if control.stopped():  # No search will follow, and the ranking may be unfinished.
            self.guidance = None
            self.switches.offered[:] = True
        self.pooled = self.switches
        if rulebook.timed and options.method != "per-move":
            self._search_single_moves(rulebook.timed.timeline)
        else:
            self._choose_method()
        if self.generator:
            if self.method.pricer and not rulebook.timed:
                self.generator.warm(self.method.pricer)
            self.method = Shortlisted(self.method, self.generator)
        if self.guidance:
            control.reserve(FAVOUR_SHARE)

    @property
    def revising(self) -> bool:
        return NEW in self.switches.burdens

    def earlier_choice(self) -> Choice:
        """All the open changes of the plan that is being revised, if the rules still allow them."""
        if not self.revising:
            return Choice.empty()
        (index,) = np.nonzero(self.switches.burdens[NEW] == 0)
        return Choice(index, self.switches.group_count[self.switches.group[index]])

    @property
    def _second(self) -> Measure:
        """What is minimised once Stage 1 is done."""
        return self.measures.new if self.revising else self.measures.measure(self.options.metric)

    def _generate(self, catalogue: Catalogue) -> SwitchGenerator:
        """Replace the first list of switches by those that prices call for."""
        options, control = self.options, self.control
        with control.phase("generate", GENERATE_SHARE):
            log.info("Choosing among %s switches by their prices", f"{catalogue.width.sum():,}")
            generator = SwitchGenerator(
                catalogue, self.switches, options.seed, options.gap, control.stopped
            )
            # Built first, so that there is a plan however soon the time is up.
            start, first = toward_floor(self.switches, Choice.empty()), generator.keys
            keys = choose_switches(generator, Goal(limits=self.measures.caps), self._second, start)
            self.switches = catalogue.build(keys)
            if not self.rulebook.timed:
                self.constructed = Choice(np.searchsorted(keys, first[start.index]), start.amount)
        return generator

    def _choose_method(self, whole: bool = True) -> None:
        goal, whole = Goal(limits=self.measures.caps), whole and not self.generator
        hint = self.earlier_choice() if self.revising else self.constructed
        self.start = first_plan(self.control, self.switches, goal, hint, whole)
        self.name, self.method = select_method(
            self.rulebook, self.groups, self.switches, self.options, self.control
        )

    def _search_single_moves(self, timeline: Timeline) -> None:
        """Stock tells the moves of a group apart, so the pooled switches serve only for bounds."""
        options, measures, groups = self.options, self.measures, self.groups
        pricer = Pricer(self.pooled, options.seed, options.gap, self.control.stopped)
        with self.control.phase("split", SPLIT_SHARE):
            log.info("Choosing moves by their times")
            goal, every = Goal(limits=measures.caps), options.method == "grouped"
            if options.target == "miles":
                goal = replace(goal, imbalance=ANY_IMBALANCE, miles=math.inf)
            elif options.target == "both":
                # Priced in the order of the stages, since each starts from the one before.
                floor = pricer.bound(goal, goal.value(self.pooled.standing(Choice.empty())))
                least = max(0, int(goal.round_up(floor.bound)))
                goal = replace(goal, imbalance=least, miles=math.inf)
            then = self._second
            split = choose_moves(self.rulebook, groups, pricer, goal, then, every)
        try:
            self._search_among(split)
        except NoPlanFoundError:
            if split.whole or self.control.stopped() or not can_have_all(groups, self.pooled):
                raise
            split = choose_moves(self.rulebook, groups, pricer, goal, then, every=True)
            self._search_among(split)
        row = split.groups.row[split.switches.group]
        near = TimeNeighbourhoods(
            self.switches, self.network.equipment[row], timeline.departure[row]
        )
        self.method = TimedMethod(self.method, pricer, split, near)

    def _search_among(self, split: SplitGroups) -> None:
        self.groups, self.switches, self.parent = split.groups, split.switches, split.parent
        if self.guidance:  # Pricing has meanwhile brought pruned switches back.
            self.switches.offered[:] = self.ranking.kept[split.parent]
        self._choose_method(split.whole)

    def minimise(
        self,
        title: str,
        goal: Goal,
        start: Choice,
        then: Measure | None = None,
        *,
        known: float = 0.0,
        polish: bool = False,
        persist: bool = True,
        gap: float | None = None,
    ) -> Incumbent:
        """`known` is a bound for this goal that is proven already. `gap` replaces the options'."""
        # Stage 1 aims at a proof. Prices can only come near one for miles, which are not whole.
        rough = goal.objective or (goal.seeks_miles and self.name == "priced")
        gap = (self.options.gap if gap is None else gap) if rough else 0.0
        incumbent = Incumbent(
            title, self.switches, goal, start, gap, polish=polish, persist=persist
        )
        incumbent.prove(known if len(self.switches) or self.generator else incumbent.value)
        if not incumbent.done and not self.control.stopped():
            log.log(logging.INFO if title else logging.DEBUG, "%s", title)
            constructs = self.switches.families.universal and not self.rulebook.timed
            if constructs and goal.seeks_imbalance and not self.control.stopped():
                mend(incumbent)
            self.method.minimise(incumbent, then)
        if goal.seeks_imbalance:
            incumbent.prove(self.switches.floor)
        return incumbent

    def favour(self, found: Incumbent) -> Choice:
        """The most welcome changes that leave the objective, the total and the busiest no worse."""
        self.control.release()
        if not self.guidance or not len(found.choice.index) or self.control.stopped():
            return found.choice
        with self.control.phase("preferences"):
            log.info("Favouring the schedulers' preferences")
            return self.method.favour(found, self._favouring)

    @cached_property
    def _favouring(self) -> Favouring:
        assert self.guidance is not None
        liked = Preferences(self.network, self.groups, self.switches, self.guidance)
        seed, gap = self.options.seed, self.options.gap
        answered = self.guidance.refusals(self.groups.row[:1]) is not None
        effort = FOR_ANSWERS if answered else FOR_HABITS
        return Favouring(self.control, self.measures, seed, gap, effort, liked.reluctance)

    def plan(self, choice: Choice) -> Plan:
        placed = place(
            self.network, self.groups, self.switches, choice, self.guidance, self.rulebook.timeline
        )
        plan = Plan.joined([placed, self.rulebook.fixed])
        return self.guidance.scored(plan) if self.guidance else plan

    def pruning(self, choice: Choice, plan: Plan) -> Pruning | None:
        if not self.guidance:
            return None
        kept, switches = self.ranking.kept, self.pooled
        # Where every switch is offered, only those in the plan count as brought back.
        used = (
            choice.index if forbids_nothing(self.options) else np.flatnonzero(self.switches.offered)
        )
        if self.switches is not switches:
            used = np.unique(self.parent[used])
        count = switches.group_count
        refused = None if plan.acceptance is None else 1 - plan.acceptance
        return Pruning(
            mode=self.options.pruning,
            kappa=self.options.kappa,
            mean_kappa=round(self.ranking.mean_kappa, 3),
            variables_kept=int(count.sum() + count[switches.group[kept]].sum()),
            switches=len(switches),
            switches_pruned=int((~kept).sum()),
            switches_restored=int((~kept[used]).sum()),
            mean_score=_mean(plan.score, plan.count),
            expected_refused=_mean(refused, plan.count - shared_moves(plan, self.rulebook.fixed)),
        )


def _mean(values: Floats | None, count: Ints) -> float | None:
    if values is None or not count.any():
        return None
    return round(float(np.average(values, weights=count)), 4)
