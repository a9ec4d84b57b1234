"""Diving: from a fractional plan to a whole one, a few switches at a time."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.candidates.choice import Choice
from fairsub_pyomo.candidates.selection import disjoint_rows, within_room
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.pricing.run_set import RunSet
from fairsub_pyomo.pricing.working_set import IN_USE, WorkingSet
from fairsub_pyomo.search.neighbourhood import surround

log = logging.getLogger(__name__)

OPEN_MOVES = 80
"""The dive ends when the open fractions add up to this many changes."""
CORE = 1800
"""The most switches that are then left to the solver."""
SHARE = 0.2
"""The part of the open changes that one round rounds up."""
PULL = 0.075
"""The friction that draws amounts to whole numbers, in changes. More is quicker but loses more."""
SHAKE = 0.5
"""The share of the way to a random rounding from which a shaken dive starts."""
PULLS = 4
"""PDHG runs between two pricings. Each draws toward the whole numbers nearest to its start."""
STALL = 0.8
"""The friction has done what it can once those runs leave this share of the fractions open."""
FEW_OPEN = 400
"""Rounding then takes over if fewer changes than this are open. Otherwise the friction grows."""
PULL_GROWTH = 1.2
MOST_PULL = 0.3
STEPS = 60
SLACK = 0.05
"""Unused switches stay while their reduced cost, with the friction, is below this."""
LAST_FRACTION = 0.3
"""The last change or two are not rounded up from less than this."""


@dataclass(frozen=True, eq=False)
class Dive:
    choice: Choice
    core: Ints
    """The switches that are still open, for the solver to decide."""


def dive(
    root: WorkingSet, stopped: Callable[[], bool], to_the_end: bool = False, shaken: bool = False
) -> Dive:
    """Draw amounts to whole numbers, then round up the largest fractions and re-price, in turns.

    When it is time to stop, whatever is still open is rounded to the nearest whole amount.
    A dive that is `shaken` ends elsewhere than the last one from this root.
    """
    work = root.copy()
    work.primal_weight = 3.0
    while work.lot > 1 and not stopped():
        work.reprice(3)
        work.refine()
    if isinstance(work, RunSet):
        work.leave_margin()
    if shaken:
        whole = np.floor(work.amount)
        drawn = whole + (work.rng.random(len(whole)) < work.amount - whole)
        work.amount += SHAKE * (drawn - work.amount)
    work.friction = PULL
    choice = _settle_coarse(work, stopped)
    _draw_to_whole(work, stopped)
    work.friction = PULL
    choice, reduced = _round_down_to(OPEN_MOVES, work, choice, stopped)
    if stopped():
        return Dive(choice.plus(work.index, _nearest(work)), np.zeros(0, np.int64))
    order = np.argsort(-work.amount)[: CORE // 2]
    open_ = work.index[order[work.amount[order] > 0.005]]
    core = surround(work.switches, open_, choice, reduced, CORE, work.rng)
    if to_the_end or isinstance(work, RunSet):
        # The solver gets only the runs nearby, too few to decide so much. It can still improve.
        choice = _round_down_to(0.5, work, choice, stopped)[0]
    return Dive(choice, core if work.banned is None else core[~work.banned[core]])


def _draw_to_whole(work: WorkingSet, stopped: Callable[[], bool]) -> None:
    """Let friction settle most fractions. Unlike rounding, it gives way where it would be dear."""
    still_open = _open(work)
    while still_open > OPEN_MOVES and not stopped():
        work.iterate(STEPS, PULLS, adapt=False)
        before, still_open = still_open, _open(work)
        log.debug("dive: %.1f open on %d switches", still_open, len(work.index))
        if still_open > STALL * before:
            if still_open < FEW_OPEN or work.friction >= MOST_PULL:
                break
            work.friction *= PULL_GROWTH
        work.refresh(work.reduced_costs(), SLACK + work.friction - PULL)


def _open(work: WorkingSet) -> float:
    return float(np.maximum(work.amount - _whole(work), 0).sum())


def _whole(work: WorkingSet) -> Ints:
    return np.floor(work.amount + 0.02).astype(np.int64)


def _round_down_to(
    open_moves: float, work: WorkingSet, choice: Choice, stopped: Callable[[], bool]
) -> tuple[Choice, Floats]:
    """Add to `choice` until this many changes are open. Also returns the last reduced costs."""
    reduced = work.reduced_costs()
    while work.amount.sum() > open_moves and not stopped():
        amount = _roundings(work)
        (slot,) = np.nonzero(amount)
        if not len(slot) or (work.amount.max() < LAST_FRACTION and work.amount.sum() < 2):
            break
        choice = choice.plus(work.index[slot], amount[slot])
        work.fix(slot, amount[slot].astype(float))
        log.debug("dive: %d fixed, %.1f open", choice.amount.sum(), work.amount.sum())
        work.iterate(STEPS, adapt=False)
        reduced = work.reduced_costs()
        work.refresh(reduced, SLACK)
        work.iterate(STEPS, adapt=False)
    return choice, reduced


def _settle_coarse(work: WorkingSet, stopped: Callable[[], bool]) -> Choice:
    """Round the switches that move several units at once, and leave the rest to the others.

    The relaxation mends an odd unit with half of such a switch, so a dive among them never ends.
    """
    choice, coarse = Choice.empty(), work.switches.coarse
    if coarse is None or stopped() or not coarse[work.index[work.amount > IN_USE]].any():
        return choice
    work.reprice(2)
    for up_from in (0.98, 0.6):
        work.reprice(1)
        amount = _nearest(work, up_from) * coarse[work.index]
        (slot,) = np.nonzero(amount)
        choice = choice.plus(work.index[slot], amount[slot])
        work.fix(slot, amount[slot].astype(float))
    work.banned = coarse
    work.reprice(2)
    return choice


def _nearest(work: WorkingSet, up_from: float = 0.5) -> Ints:
    amount = np.floor(work.amount + 1 - up_from).astype(np.int64)
    return within_room(work.switches.group[work.index], amount, work.room.astype(np.int64))


def _roundings(work: WorkingSet) -> Ints:
    switches = work.switches
    amount = _whole(work)
    fraction = work.amount - amount + 1e-3 * work.rng.random(len(amount))
    (open_,) = np.nonzero(fraction > 0.005)
    top = open_[np.argsort(-fraction[open_])[: int(SHARE * fraction[open_].sum()) + 1]]
    # With composites, thousands of changes meet at a few hubs and would each wait their turn.
    crowded = switches.coarse is not None and len(top) > OPEN_MOVES
    amount[top if crowded else top[disjoint_rows(switches.effect[work.index[top]])]] += 1
    return within_room(switches.group[work.index], amount, work.room.astype(np.int64))
