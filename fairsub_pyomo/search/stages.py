"""Stage 1, Stage 2 and the tie-breaks, in order."""

from dataclasses import replace

from fairsub_pyomo.models.goal import Goal, Measure
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.search.answer import Answer
from fairsub_pyomo.search.progress import Progress
from fairsub_pyomo.search.search import Search

STAGE_1_SHARE = 0.7


def run_stages(search: Search) -> Answer:
    metric, control = search.options.metric, search.control
    measure, levels = search.measure(metric), metric.name == "gini"
    first = least_imbalance(search, None if levels else measure)
    goal = Goal(measure, first.standing.imbalance)
    start, shortest, tie = first.choice, None, None
    if levels:
        with control.phase("stage2", 0.3):
            fewest = replace(goal, objective=search.total)
            shortest = search.minimise("Fewest changes", fewest, start)
        start = shortest.choice
    with control.phase("stage2", 0.7 if metric.tie_break else 1.0):
        second = search.minimise(f"Stage 2, {metric.label}", goal, start)
    if metric.tie_break:
        with control.phase("tie_break"):
            tie = search.minimise("Tie-break", second.held(search.total), second.choice)
    return answer(search, first, second, tie, shortest)


def least_imbalance(search: Search, then: Measure | None = None) -> Progress:
    with search.control.phase("stage1", STAGE_1_SHARE):
        return search.minimise("Stage 1, imbalance", Goal(), Choice.empty(), then)


def answer(
    search: Search,
    first: Progress,
    second: Progress,
    tie: Progress | None = None,
    shortest: Progress | None = None,
) -> Answer:
    """The last plan found, placed on the moves, with the bounds of every stage."""
    plan = search.plan(search.favour_habits(tie or second))
    changes = int(plan.count.sum())
    return Answer(
        plan=plan,
        method=search.name,
        imbalance_bound=int(first.bound),
        objective_bound=second.bound,
        tie_break_bound=int(tie.bound) if tie and tie.objective == search.total else None,
        max_burden_bound=tie.bound if tie and tie.objective == search.largest else None,
        fewest_changes=min(int(shortest.value), changes) if shortest else None,
        stop=search.control.stop,
        variables_full=search.variables_full,
        variables_solved=search.control.variables_solved,
        seconds=dict(search.control.seconds),
        pruning=search.pruning(plan),
    )
