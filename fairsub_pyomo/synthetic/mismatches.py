"""Moves booked on another type than their tour's: the imbalance that substitution can remove."""

from bisect import bisect_left

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.carrier import Carrier
from fairsub_pyomo.synthetic.fleet import ISOLATED
from fairsub_pyomo.synthetic.habits import TYPES_PER_LANE

_TUNING_ROUNDS = 4
_DRAWS_PER_UNIT_OF_IMBALANCE = 8


def add_mismatches(carrier: Carrier, counts: Ints, rng: np.random.Generator) -> Ints:
    """Raise the imbalance to the class's, with about its `mismatch_share` in each region.

    Rebookings partly cancel and spill into other regions, so each region's rate is tuned by trial.
    """
    wanted = carrier.habits.mismatch_share
    floor = _imbalance_by_region(carrier, counts)
    rates = wanted
    for _ in range(_TUNING_ROUNDS):
        excess = _imbalance_by_region(carrier, _rebook(carrier, counts, rates, rng)) - floor
        rates = rates * (wanted * excess.sum() / excess.clip(min=1)).clip(0.5, 2)
    return _rebook(carrier, counts, rates, rng)


def _rebook(carrier: Carrier, counts: Ints, rates: Floats, rng: np.random.Generator) -> Ints:
    """Rebook moves, in random order, until the imbalance reaches the class's."""
    source, target = _draw_rebookings(carrier, counts, rates, rng)

    def after(first: int) -> Ints:
        gained = np.bincount(target[:first], minlength=counts.size)
        lost = np.bincount(source[:first], minlength=counts.size)
        return counts + (gained - lost).reshape(counts.shape)

    needed = bisect_left(
        range(len(source)),
        carrier.figures.imbalance_before,
        key=lambda first: _imbalance_by_region(carrier, after(first)).sum(),
    )
    return after(needed)


def _draw_rebookings(
    carrier: Carrier, counts: Ints, rates: Floats, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """More rebookings than are needed, each from one flat (lane, slot) to another of that lane."""
    habits, figures = carrier.habits, carrier.figures
    scheduler = carrier.sites.scheduler[carrier.lanes.origin]
    swappable = habits.equipment != ISOLATED

    # The square root: a move on a quiet lane is rebooked more readily than one on a trunk lane.
    weights = np.sqrt(counts) * swappable
    weights *= (rates / np.bincount(scheduler, weights.sum(axis=1)))[scheduler, None]
    draws = _DRAWS_PER_UNIT_OF_IMBALANCE * (figures.imbalance_before - figures.least_imbalance)
    source = rng.choice(counts.size, draws, p=weights.ravel() / weights.sum())
    source = source[_earlier_repeats(source) < counts.ravel()[source]]

    lane, slot = np.divmod(source, TYPES_PER_LANE)
    appeal = habits.liking[scheduler[lane, None], habits.equipment[lane]]
    appeal += rng.gumbel(size=appeal.shape)
    appeal[~swappable[lane] | (np.arange(TYPES_PER_LANE) == slot[:, None])] = -np.inf
    return source, lane * TYPES_PER_LANE + appeal.argmax(axis=1)


def _earlier_repeats(values: Ints) -> Ints:
    """For each entry, how many entries before it have the same value."""
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    repeats = np.empty_like(order)
    repeats[order] = np.arange(len(values)) - np.searchsorted(ordered, ordered)
    return repeats


def _imbalance_by_region(carrier: Carrier, counts: Ints) -> Floats:
    types = carrier.figures.equipment
    arriving, leaving = (
        np.bincount(
            (node[:, None] * types + carrier.habits.equipment).ravel(),
            counts.ravel(),
            carrier.figures.nodes * types,
        )
        for node in (carrier.lanes.destination, carrier.lanes.origin)
    )
    by_node = np.abs(arriving - leaving).reshape(-1, types).sum(axis=1)
    return np.bincount(carrier.sites.scheduler, by_node).astype(np.float64)
