"""From an answer to its summary: every figure re-scored, and every bound held against it."""

import time
from itertools import takewhile
from math import inf

from fairsub_pyomo.checking.figures import Figures, all_figures, broken_limits
from fairsub_pyomo.checking.miles_target import MilesVerdict
from fairsub_pyomo.checking.remainder import remainder_of
from fairsub_pyomo.checking.scoring import check_rules
from fairsub_pyomo.checking.status import Bounded, derive_status
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.answer import Answer, Proof
from fairsub_pyomo.core.burden import burden_weights, carried_burdens, stated_limits, tolerance_over
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import CHANGES, COST, Measure
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.options import Options
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.tables.plans.changes import shared_moves
from fairsub_pyomo.tables.plans.fingerprint import rows_digest


def summarise(
    instance: Instance, answer: Answer, options: Options, miles: MilesVerdict | None = None
) -> Summary:
    """Raises `FairsubError` if the answer's plan or its bounds cannot be right."""
    started, network, metric = time.monotonic(), instance.network, options.metric
    figures, least = all_figures(instance, answer.plan), answer.imbalance_bound
    rulebook = instance.rulebook.plus(options.rules)
    check_rules(rulebook, answer.plan)
    capped_by = _capped_by(rulebook)
    tolerance = 0 if miles else tolerance_over(least, options)
    limits = stated_limits(options, miles.tolerance if miles else tolerance) | answer.limits
    if broken := broken_limits(network, figures, limits):
        raise FairsubError(f"The plan is invalid: {broken[0]}")
    minimised = options.target != "miles"
    allowed = least <= figures.imbalance <= least + tolerance
    imbalance = Bounded("the imbalance", least if allowed else figures.imbalance, least)
    weights, ties = burden_weights(network, options).tolist(), answer.ties
    measure = Measure(
        metric,
        tuple(weights),
        COST if options.in_cost else CHANGES,
        carried=carried_burdens(network, options),
    )
    objective = _bounded(Proof(measure, answer.objective_bound), figures, "the objective")
    # The gap allowed on a total is worth many units of one burden, so only `optimal` needs the
    # bounds on single burdens, and on whatever comes after them.
    gapped = all(_is(tie, Efficient) for tie in ties)
    stage2 = [objective]
    stage2 += [_bounded(tie, figures, f"the {tie.measure.metric.label}", gapped) for tie in ties]
    bounds = {(type(tie.measure.metric), tie.measure.burden_in): tie.bound for tie in ties}
    changes_bound = bounds.get((Efficient, CHANGES))
    proofs = zip(stage2[1:], ties, strict=True)
    ranks = [(objective, 1), *((bounded, tie.measure.metric.ranks) for bounded, tie in proofs)]
    proven = takewhile(lambda rank: rank[0].within(0), (rank for rank in ranks if rank[1]))
    ranks_proven = max((count for _, count in proven), default=0)
    judged = [miles.judged, *stage2] if miles else stage2
    if answer.new_changes_bound is not None:
        asked = Plan.joined([rulebook.fixed, rulebook.earlier or Plan.empty()])
        new = figures.changes - int(shared_moves(answer.plan, asked).sum())
        judged = [*judged, Bounded("the new changes", new, answer.new_changes_bound)]
    seconds = {"read": instance.read_seconds, **answer.seconds, "check": time.monotonic() - started}
    return Summary(
        **vars(figures),
        status=derive_status(imbalance if minimised else None, judged, answer.stop, options.gap),
        imbalance_bound=int(least),
        remainder=remainder_of(network, figures.imbalance, int(least), tolerance, minimised),
        target=options.target,
        miles_bound=miles.bound if miles else None,
        miles_gap=miles.judged.gap if miles else None,
        miles_allowed=miles.allowed if miles else None,
        miles_curve=miles.curve if miles else [],
        objective=metric.name,
        parameters=dict(metric.parameters),
        objective_value=_tidy(objective.value),
        objective_bound=_tidy(objective.bound),
        gap=objective.gap,
        changes_bound=None if changes_bound is None else int(changes_bound),
        cost_bound=bounds.get((Efficient, COST)),
        max_burden_bound=bounds.get((Minimax, measure.burden_in)),
        ranks_proven=ranks_proven if metric.ranked else None,
        new_changes_bound=answer.new_changes_bound,
        rows_digest=rows_digest(instance.source, answer.plan.row),
        fewest_changes=answer.fewest_changes,
        burden_in=measure.burden_in,
        weights=dict(zip(figures.burdens, weights, strict=True)) if options.relative_to else None,
        carried=dict(zip(figures.burdens, measure.carried, strict=False)) or None,
        limits=limits,
        capped=bool(capped_by) or (options.max_changes, options.max_burden) != (None, None),
        capped_by=capped_by,
        skipped_rows=instance.skipped_rows,
        filtered_rows=instance.filtered_rows,
        reading=dict(instance.reading),
        solver=options.solver,
        method=answer.method,
        seed=int(options.seed),
        variables_full=int(answer.variables_full),
        variables_solved=int(answer.variables_solved),
        pruning=answer.pruning,
        seconds={phase: round(float(spent), 3) for phase, spent in seconds.items()},
    )


def _capped_by(rulebook: Rulebook) -> list[str]:
    caps = rulebook.network.fleet.max_changes
    own = ["the schedulers table"] if caps is not None and caps.min(initial=inf) < inf else []
    rules = (rule for rule in rulebook.rules if rule is not rulebook.timed)
    return own + [rule.name for rule in rules if type(rule).rows is not Rule.rows]


def _bounded(proof: Proof, figures: Figures, name: str, gapped: bool = True) -> Bounded:
    measure = proof.measure
    value = measure.metric.value(
        figures.amounts(measure.burden_in), measure.weights, measure.carried
    )
    return Bounded(name, float(value), float(proof.bound), gapped)


def _is(proof: Proof, kind: type) -> bool:
    return isinstance(proof.measure.metric, kind)


def _tidy(number: float) -> float:
    """Drop the noise of floating-point sums, so that equal figures compare equal."""
    return round(number, 9) + 0.0
