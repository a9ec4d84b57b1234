"""Stage 1, Stage 2 and the tie-breaks, in order."""

from collections.abc import Sequence
from dataclasses import replace

from fairsub_pyomo.core.answer import Answer, Proof
from fairsub_pyomo.core.burden import tolerance_over
from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.search.incumbent import Incumbent
from fairsub_pyomo.search.search import Search

STAGE_1_SHARE = 0.7


def run_stages(search: Search) -> Answer:
    metric, control, measures = search.options.metric, search.control, search.measures
    measure, levels = measures.measure(metric), metric.levels_up
    first = least_imbalance(search, measures.total if levels else measure)
    goal, ties = stage2_goal(search, first, measure), measures.tie_breaks(metric)
    start, shortest = first.choice, None
    if levels:
        with control.phase("stage2", 0.3):
            shortest = search.minimise(
                "Least total", replace(goal, objective=measures.total), start
            )
        start = shortest.choice
    with control.phase("stage2", 0.7 if ties else 1.0):
        steps = [search.minimise(f"Stage 2, {search.options.label}", goal, start)]
    for done, tie in enumerate(ties):
        with control.phase("tie_break", share_of_time(len(ties) - done)):
            title = f"Tie-break {done + 1} of {len(ties)}"
            steps.append(break_tie(search, title, steps[-1], tie))
    return answer(search, first, steps, shortest)


def break_tie(search: Search, title: str, last: Incumbent, tie: Measure) -> Incumbent:
    # With several burdens held exactly, a fresh rounding would hardly ever keep them all.
    polish = last.objective.metric.ranks >= 3
    known = last.bound if tie.metric.ranked else 0.0
    return search.minimise(title, last.held(tie), last.choice, known=known, polish=polish)


def least_imbalance(search: Search, then: Measure) -> Incumbent:
    goal = Goal(limits=search.measures.caps)
    with search.control.phase("stage1", STAGE_1_SHARE):
        return search.minimise("Stage 1, imbalance", goal, search.start, then)


def stage2_goal(search: Search, first: Incumbent, measure: Measure) -> Goal:
    reached = first.standing.imbalance
    return Goal(measure, reached + tolerance_over(reached, search.options), search.measures.caps)


def share_of_time(remaining: int) -> float:
    """Nearly twice an even share, since most steps need far less than theirs."""
    return 2 / (remaining + 1)


def answer(
    search: Search, first: Incumbent, steps: Sequence[Incumbent], shortest: Incumbent | None = None
) -> Answer:
    """The last plan found, placed on the moves, with the bounds of every step."""
    plan = search.plan(search.favour_habits(steps[-1]))
    fewest = None
    if shortest is not None:
        fewest = int(min(search.measures.changes.value(shortest.standing), plan.count.sum()))
    return Answer(
        plan=plan,
        method=search.name,
        imbalance_bound=int(first.bound),
        objective_bound=steps[0].bound,
        ties=[Proof(step.objective, step.bound) for step in steps[1:]],
        fewest_changes=fewest,
        stop=search.control.stop,
        variables_full=search.variables_full,
        variables_solved=search.control.variables_solved,
        seconds=dict(search.control.seconds),
        pruning=search.pruning(plan),
    )
