"""A search's proof about empty miles, held against the miles that were scored apart from it."""

import math
from dataclasses import dataclass, field

from fairsub_pyomo.checking.mileage import MilesPoint, Repositioning
from fairsub_pyomo.checking.status import Bounded
from fairsub_pyomo.core.answer import MilesProof
from fairsub_pyomo.core.burden import miles_over, miles_under
from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.models.goal import noise
from fairsub_pyomo.options import Options


@dataclass(frozen=True)
class MilesVerdict:
    """In miles that are driven, so without what the search adds for units out of reach."""

    judged: Bounded
    """The plan's miles, against the bound with the tolerance added."""
    bound: float
    allowed: float
    tolerance: float
    curve: list[MilesPoint] = field(default_factory=list)


def judge_miles(
    proof: MilesProof, after: Repositioning, out_of_reach: float, options: Options
) -> MilesVerdict:
    """Raises `FairsubError` if the plan is over what was allowed, or under the bound."""
    penalty, miles = out_of_reach * after.units_unreached, after.miles
    bound, allowed = max(proof.bound - penalty, 0.0), proof.allowed - penalty
    slack = after.rounding + noise(proof.allowed)
    if miles > allowed + slack:
        raise FairsubError(
            f"The plan is invalid: it leaves {miles:,.3f} empty miles, and {allowed:,.3f} are "
            "allowed."
        )
    Bounded("the empty miles", miles, bound - slack)
    tolerance, reached = miles_over(bound, options), penalty + miles_under(allowed, options)
    met = miles <= bound + tolerance + slack
    curve = [
        MilesPoint(
            miles=round(max(each - penalty, 0.0), 3),
            changes=math.ceil(changes - noise(changes)),
            tolerance=max(math.ceil(1000 * (each - reached - noise(each) / 2)), 0) / 1000,
            estimated=proof.estimated,
        )
        for each, changes in proof.curve
    ]
    return MilesVerdict(
        judged=Bounded("the empty miles", miles, miles if met else bound + tolerance),
        bound=min(round(bound, 3), miles),
        allowed=max(round(allowed, 3), miles),
        tolerance=round(tolerance, 3),
        curve=curve,
    )
