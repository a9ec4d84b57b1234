"""How many of a plan's largest burdens the cuts of some certificates prove to be the least."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.pricing.bound import Certificate

MOST_TIED = 200
"""The most schedulers of one level for whom it is tried whether they must be on it."""


@dataclass(frozen=True, eq=False)
class Cut:
    """price·B ≥ least for the burdens B of every plan, as the metric compares them."""

    price: Floats
    least: float


def cut_of(proof: Certificate, measure: Measure) -> Cut | None:
    """None if the certificate prices another kind of burden as well, or proves nothing."""
    if proof.cost.burden_kinds != [measure.burden_in] or not np.isfinite(proof.bound):
        return None
    price, least = proof.cut()
    # No burden is negative, so raising a price to zero keeps the cut true.
    price = np.maximum(price, 0) / measure.unit
    return Cut(price * measure.weights, least + float(np.sum(price * (measure.carried or 0.0))))


def proven_ranks(cuts: Sequence[Cut], burdens: Floats, step: float, known: int = 0) -> int:
    """From the largest down, how many burdens no plan can lower without raising a larger one.

    Burdens are multiples of `step`, and the first `known` are proven already. A rival plan has the
    proven burdens, and a lower one in every later place. It best meets a cut if the dearest
    schedulers take the largest, except for those whom the cuts have tied to one burden.
    """
    ranked, tied = np.sort(burdens)[::-1], np.zeros(len(burdens), bool)

    def possible(places: int, rest: float, lighter: int | None = None) -> bool:
        """Whether the cuts allow the first `places` burdens, with `rest` for everyone else."""
        loose = ~tied
        top = np.sort(burdens[loose])[::-1][: places - tied.sum()]
        if lighter is not None:
            loose[lighter] = False
        profile = np.append(top, np.full(len(burdens), rest))[: loose.sum()]
        fixed = np.where(tied, burdens, rest * ~loose)
        return all(
            cut.price @ fixed + np.sort(cut.price[loose])[::-1] @ profile >= cut.least
            for cut in cuts
        )

    proven, start = known, 0
    while start < len(ranked) and step:
        level = ranked[start]
        end = int(np.count_nonzero(ranked > level - step / 2))
        places, lower = range(proven, end), level - step
        proven += bisect_left(places, True, key=partial(possible, rest=lower))
        if proven < end or end == len(ranked):
            break
        # Below here a rival has at most the next level. If that is too little for each scheduler
        # of this level, and all above are tied, each has this level in every rival.
        members = np.flatnonzero(~tied & (burdens > level - step / 2))
        if tied.sum() == start and len(members) <= MOST_TIED:
            tied[[s for s in members.tolist() if not possible(end, ranked[end], s)]] = True
        start = end
    return proven
