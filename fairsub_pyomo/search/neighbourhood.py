"""The switches worth releasing around a plan."""

import logging

import numpy as np

from fairsub_pyomo.candidates.choice import Choice, look_up
from fairsub_pyomo.candidates.selection import best_per_cell
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.pricing.tuning import ROUND
from fairsub_pyomo.pricing.working_set import WorkingSet

log = logging.getLogger(__name__)


def neighbourhood(root: WorkingSet, plan: Choice, friction: float, size: int) -> Ints:
    """About `size` switches that hold a cheap way to improve `plan`.

    The relaxation is solved again, with a charge of `friction` for each unit that it moves away
    from the plan. What still moves is a short repair or a large gain. Those switches are released
    together with the plan's own and the cheapest others at the same cells.
    """
    switches, work = root.switches, root.copy()
    index = np.union1d(root.index, plan.index)
    work.set_amounts(index, plan.at(index).astype(float))
    work.anchor, work.friction, work.primal_weight = plan, friction, 3.0
    for _ in range(3):
        work.iterate(ROUND.steps, ROUND.restarts, adapt=False)
        reduced = work.reduced_costs()
        work.refresh(reduced, ROUND.slack)
    work.iterate(ROUND.steps, ROUND.restarts, adapt=False)
    shift = np.abs(work.amount - plan.at(work.index))
    if np.count_nonzero(shift > 0.01) < size // 50:
        # Nothing gains enough to move. Fall back on where the plan and the relaxation differ.
        shift += 0.3 * np.abs(look_up(root.index, root.amount, work.index) - plan.at(work.index))
    moved = shift > 0.01
    total = moved.sum()
    moved = _cluster(switches, work.index[moved], shift[moved], size // 2, work.rng)
    log.debug("friction %.2f: %d switches moved", friction, total)
    return surround(switches, moved, plan, reduced, size, work.rng)


def surround(
    switches: Switches,
    moved: Ints,
    plan: Choice,
    reduced: Floats,
    size: int,
    rng: np.random.Generator,
) -> Ints:
    """`moved`, the plan's switches at the same cells, and the cheapest others up to `size`."""
    cells = np.zeros(len(switches.net))
    cells[switches.effect[moved].indices] = 1
    own = plan.index[_touches(switches, plan.index, cells) > 0]
    own = rng.permutation(own)[: size // 4]
    cells[switches.effect[own].indices] += 0.5
    # Random weights keep a switch's entries from cancelling, and need no copy of the matrix.
    near = switches.effect @ (cells * rng.uniform(1, 2, len(cells))) != 0
    (cheap,) = np.nonzero(near & (reduced < 1.1))
    score = np.maximum(reduced[cheap], 0) - 0.3 * _touches(switches, cheap, cells)
    score += 0.1 * rng.random(len(cheap))
    spread = best_per_cell(switches.effect[cheap], score, passes=3)
    extra = cheap[spread][np.argsort(score[spread])[: max(0, size - len(moved) - len(own))]]
    return np.unique(np.concatenate([moved, own, extra]))


def _touches(switches: Switches, index: Ints, cells: Floats) -> Floats:
    return abs(switches.effect[index]) @ cells


def _cluster(
    switches: Switches, index: Ints, shift: Floats, size: int, rng: np.random.Generator
) -> Ints:
    """At most `size` of these switches, grown from a random one through shared cells."""
    if len(index) <= size:
        return index
    links = abs(switches.effect[index])
    chosen: Bools = np.zeros(len(index), bool)
    while (missing := size - chosen.sum()) > 0:
        pull = np.where(chosen, 0, links @ np.minimum(links.T @ (shift * chosen), 1)) * shift
        if pull.any():
            best = np.argsort(-pull)[: min(missing, 8 + chosen.sum() // 4)]
            chosen[best[pull[best] > 0]] = True
        else:
            odds = np.where(chosen, 0, shift**2)
            chosen[rng.choice(len(index), p=odds / odds.sum())] = True
    return index[chosen]
