"""Stage 1, Stage 2 and the tie-breaks, in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.core.answer import Answer, MilesProof, Proof
from fairsub_pyomo.core.burden import miles_over, tolerance_over
from fairsub_pyomo.models.goal import ANY_IMBALANCE, Goal, Measure
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.miles_curve import Curve, miles_curve
from fairsub_pyomo.search.ranks import Ranks
from fairsub_pyomo.search.search import Search

STAGE_1_SHARE = 0.7


def run_stages(search: Search) -> Answer:
    metric, control, measures = search.options.metric, search.control, search.measures
    measure, levels = measures.measure(metric), metric.levels_up
    then = measures.total if levels else measure
    first = first_stage(search, measures.new if search.revising else then)
    goal, ties = stage2_goal(search, first, measure), measures.tie_breaks(metric)
    start, shortest, fewest_new = first.last.choice, None, None
    if search.revising:
        with control.phase("new_changes", 0.6):
            title = "Fewest new changes"
            fewest_new = search.minimise(title, replace(goal, objective=measures.new), start)
        goal, start = fewest_new.held(measure), fewest_new.choice
    # With the new changes held at their fewest, a fresh rounding would hardly ever keep that.
    polish = search.revising
    if levels:
        with control.phase("stage2", 0.3):
            least = replace(goal, objective=measures.total)
            shortest = search.minimise("Least total", least, start, polish=polish, persist=False)
        start = shortest.choice
    with control.phase("stage2", 0.7 if ties else 1.0):
        steps = [search.minimise(f"Stage 2, {search.options.label}", goal, start, polish=polish)]
    last, proofs = break_ties(search, steps[0], ties)
    steps += [last] if ties else []
    if fewest_new is None:
        return replace(answer(search, first, steps, shortest), ties=proofs, alone=True)
    if _as_good(search.start, steps):
        steps[-1] = replace(steps[-1], choice=search.start)
    found = answer(search, first, steps, shortest)
    return replace(found, ties=proofs, new_changes_bound=int(fewest_new.bound))


def _as_good(choice: Choice, steps: Sequence[Incumbent]) -> bool:
    """A plan is revised only for a gain, and not for another that ties with it."""
    last = steps[-1]
    standing = last.switches.standing(choice)
    return last.goal.allows(standing) and last.goal.value(standing) <= last.value


def break_ties(
    search: Search, last: Incumbent, ties: Sequence[Measure]
) -> tuple[Incumbent, list[Proof]]:
    """The step after all tie-breaks, and their bounds."""
    sums = [last.objective, *(tie for tie in ties if tie.metric.ranked)]
    every_rank = list(range(1, len(last.objective.weights) + 1))
    if len(sums) > 1 and [each.metric.ranks for each in sums] == every_rank:
        return _rank_then_break(search, last, sums, [t for t in ties if not t.metric.ranked])
    proofs = []
    for done, tie in enumerate(ties):
        with search.control.phase("tie_break", share_of_time(len(ties) - done)):
            last = break_tie(search, f"Tie-break {done + 1} of {len(ties)}", last, tie)
        proofs.append(Proof(tie, last.bound))
    return last, proofs


def _rank_then_break(
    search: Search, first: Incumbent, sums: Sequence[Measure], ties: Sequence[Measure]
) -> tuple[Incumbent, list[Proof]]:
    ranked = Ranks(search, first, sums).settle()
    last, proven = ranked.last, sums[max(ranked.proven - 1, 0)]
    least = proven.value(last.standing) if ranked.proven else first.bound
    proofs = [Proof(each, least) for each in dict.fromkeys([proven, sums[-1]]) if each != sums[0]]
    for tie in ties:
        bound = 0.0
        if tie == search.measures.total and set(first.objective.weights) == {1.0}:
            # The sum of all burdens is the total already.
            bound = max(least - sum(first.objective.carried), bound)
        else:
            with search.control.phase("tie_break", share_of_time(len(ties))):
                last = break_tie(search, "Tie-break", last, tie)
            bound = last.bound if ranked.exact else bound
        goal = replace(first.goal, objective=tie)
        if search.name == "priced" and (alone := search.method.certificate(goal)):
            bound = max(bound, goal.round_up(alone.bound))
        proofs.append(Proof(tie, bound))
    return last, proofs


def break_tie(search: Search, title: str, last: Incumbent, tie: Measure) -> Incumbent:
    # With several burdens held exactly, a fresh rounding would hardly ever keep them all.
    polish = last.objective.metric.ranks >= 3 or search.revising
    known = last.bound if tie.metric.ranked else 0.0
    return search.minimise(title, last.held(tie), last.choice, known=known, polish=polish)


@dataclass(frozen=True, eq=False)
class FirstStage:
    """What Stage 1 reached. The target decides which of its two steps there are."""

    search: Search
    imbalance: Incumbent | None
    miles: Incumbent | None

    @property
    def last(self) -> Incumbent:
        last = self.miles or self.imbalance
        assert last is not None
        return last

    @cached_property
    def curve(self) -> Curve:
        return miles_curve(self.search, self.last)


def first_stage(search: Search, then: Measure) -> FirstStage:
    target, goal, start = search.options.target, Goal(limits=search.measures.caps), search.start
    imbalance = miles = None
    if target != "miles":
        alone = target == "imbalance"
        with search.control.phase("stage1", STAGE_1_SHARE if alone else STAGE_1_SHARE / 2):
            imbalance = search.minimise("Stage 1, imbalance", goal, start, then if alone else None)
        start = imbalance.choice
    if target != "imbalance":
        most = imbalance.standing.imbalance if imbalance else ANY_IMBALANCE
        goal = replace(goal, imbalance=most, miles=math.inf)
        with search.control.phase("stage1", STAGE_1_SHARE):
            miles = search.minimise("Stage 1, empty miles", goal, start, then)
    return FirstStage(search, imbalance, miles)


def stage2_goal(search: Search, first: FirstStage, measure: Measure) -> Goal:
    """Hold what Stage 1 reached. The tolerance is on the last thing that it minimised."""
    goal, reached = replace(first.last.goal, objective=measure), first.last.value
    if first.miles:
        return replace(goal, miles=reached + miles_over(first.miles.driven, search.options))
    return replace(goal, imbalance=int(reached) + tolerance_over(int(reached), search.options))


def share_of_time(remaining: int) -> float:
    """Nearly twice an even share, since most steps need far less than theirs."""
    return 2 / (remaining + 1)


def answer(
    search: Search, first: FirstStage, steps: Sequence[Incumbent], shortest: Incumbent | None = None
) -> Answer:
    """The last plan found, placed on the moves, with the bounds of every step."""
    unchanged = search.revising and steps[-1].choice is search.start
    choice = steps[-1].choice if unchanged else search.favour(steps[-1])
    plan = search.plan(choice)
    fewest = None
    if shortest is not None:
        fewest = int(min(search.measures.changes.value(shortest.standing), plan.count.sum()))
    stop, miles = search.control.stop, None
    if first.miles:
        allowed, curve = steps[0].goal.miles_held, first.curve
        miles = MilesProof(float(first.miles.bound), allowed, curve.points, curve.estimated)
    bounded = {"imbalance": first.imbalance, "miles": first.miles, "objective": steps[0]}
    goals = {name: step.goal for name, step in bounded.items() if step}
    pooled = search.name != "per-move"
    known = {name: search.method.certificate(goal) for name, goal in goals.items() if pooled}
    return Answer(
        goals=goals,
        certificates={
            name: each for name, each in known.items() if each and each.bound > -math.inf
        },
        plan=plan,
        method=search.name,
        imbalance_bound=int(first.imbalance.bound) if first.imbalance else search.switches.floor,
        miles=miles,
        objective_bound=steps[0].bound,
        ties=[Proof(step.objective, step.bound) for step in steps[1:]],
        fewest_changes=fewest,
        stop=stop,
        variables_full=search.variables_full,
        variables_solved=search.control.variables_solved,
        seconds=dict(search.control.seconds),
        pruning=search.pruning(choice, plan),
    )
