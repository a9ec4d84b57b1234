"""How schedulers choose equipment: the regularities that a ranker can learn."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri, softmax

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.classes import SizeClass
from fairsub_pyomo.synthetic.fleet import equipment_sizes
from fairsub_pyomo.synthetic.lanes import Lanes
from fairsub_pyomo.synthetic.sites import Sites

_USUAL_MIX = np.array([0.55, 0.21, 0.12, 0.07, 0.05])
TYPES_PER_LANE = len(_USUAL_MIX)


@dataclass(frozen=True, eq=False)
class Habits:
    """A lane has `TYPES_PER_LANE` slots, each for one type, alike in both directions."""

    equipment: Ints
    """`[lane, slot]`: the type."""
    mix: Floats
    """`[lane, slot]`: the type's expected share of the lane's moves."""
    liking: Floats
    """`[scheduler, type]`: the log-odds of reaching for that type."""
    peak_hour: Floats
    """`[scheduler, type]`: the hour around which that type leaves."""
    mismatch_share: Floats
    """`[scheduler]`: the region's share of the imbalance above the floor."""


def draw_habits(figures: SizeClass, sites: Sites, lanes: Lanes, rng: np.random.Generator) -> Habits:
    shape = (figures.schedulers, figures.equipment)
    liking = rng.normal(0, 0.7, shape) + rng.normal(0, 0.2, figures.equipment)
    yard_stock = liking[sites.scheduler] + rng.normal(0, 0.7, (figures.nodes, figures.equipment))

    outward = slice(lanes.pairs)
    appeal = (yard_stock[lanes.origin[outward]] + yard_stock[lanes.destination[outward]]) / 2
    long_haul = np.log(lanes.miles[outward] / np.median(lanes.miles))
    appeal += 0.4 * np.outer(long_haul, equipment_sizes(figures.equipment) - 1)
    appeal += rng.gumbel(0, 0.6, appeal.shape)
    equipment = np.argsort(-appeal, axis=1)[:, :TYPES_PER_LANE]
    mix = rng.dirichlet(40 * _USUAL_MIX, lanes.pairs)

    return Habits(
        equipment=np.tile(equipment, (2, 1)),
        mix=np.tile(mix, (2, 1)),
        liking=liking,
        peak_hour=(rng.uniform(0, 24, figures.equipment) + rng.normal(0, 2, shape)) % 24,
        mismatch_share=_mismatch_shares(figures, sites, rng),
    )


def _mismatch_shares(figures: SizeClass, sites: Sites, rng: np.random.Generator) -> Floats:
    """Log-normal shares as uneven as the class's burdens. Large regions tend to get large ones."""
    quantiles = ndtri((np.arange(figures.schedulers) + 0.5) / figures.schedulers)
    largest = figures.burden_ratio / figures.schedulers
    spread = brentq(lambda sigma: softmax(sigma * quantiles)[-1] - largest, 0, 10)
    untidiness = np.bincount(sites.scheduler) * rng.lognormal(0, 0.2, figures.schedulers)
    return softmax(spread * quantiles)[untidiness.argsort().argsort()]
