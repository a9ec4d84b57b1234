"""A fair goal's burdens as caps on the fewest changes, whose relaxation rounds well."""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.models.goal import CHANGES, Limit
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.overrun import Overrun
from fairsub_pyomo.pricing.levels import burden_caps
from fairsub_pyomo.pricing.pricer import Pricer
from fairsub_pyomo.pricing.relaxation import Relaxation
from fairsub_pyomo.pricing.tuning import PRICER
from fairsub_pyomo.pricing.whole_bound import whole_bound


def under_caps(pricer: Pricer, relaxation: Relaxation) -> Relaxation:
    """The fewest changes with no burden above what it is in `relaxation`, rounded up."""
    goal, proof = relaxation.goal, relaxation.certificate
    bound = max(goal.round_up(proof.bound), whole_bound(goal, proof))
    measure = goal.objective
    assert measure is not None
    total = replace(
        pricer.changes, burden_in=measure.burden_in, grain=float(measure.burden_in == CHANGES)
    )
    caps = burden_caps(goal, relaxation.work.current_burden(), relaxation.marginal(), bound)
    if all(each.form.simple for each in goal.measures):
        most = max(float(caps.max()), 1.0)
        weights = tuple((np.maximum(caps, PRICER.least_cap) / most).tolist())
        limit = Limit(replace(total, metric=Minimax(), weights=weights), most)
    else:
        # Every scheduler over its cap costs something, and not only the one furthest over.
        limit = Limit(replace(total, metric=Overrun(tuple(caps.tolist()))), 0.0)
    fewest = replace(goal, objective=total, limits=(limit,))
    if fewest in pricer.relaxations:
        return pricer.relax(fewest)
    capped = pricer.new(fewest)
    for times in PRICER.leanings:
        capped.lean_on(relaxation, times)
        capped.solve(pricer.tolerance, pricer.stopped, rounds=PRICER.capped_rounds)
        if (capped.work.current_burden() - caps).max() < PRICER.cap_overrun:
            break
    pricer.relaxations[fewest] = capped
    if limit.measure == measure and not measure.metric.ranked:
        # This is the tie-break's own goal. It must be solved anyway, and rounds better once it is.
        return pricer.relax(fewest)
    return capped
