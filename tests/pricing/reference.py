"""Small random networks, and their linear relaxations as SciPy's `linprog` solves them."""

import numpy as np
from scipy.optimize import linprog

from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import Measure
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.options import Options
from fairsub_pyomo.search.posing import pose
from tests.brute_force import Tiny

SCHEDULERS = 3
TOTAL = Measure(Efficient(), (1.0,) * SCHEDULERS)
BUSIEST = Measure(Minimax(), (1.0,) * SCHEDULERS)


def random_switches(seed, nodes=6, lanes=20, counts=None):
    """The switches of a network in which each of three types may replace any other."""
    rng, types = np.random.default_rng(seed), ["van", "pup", "box"]
    owner = {f"n{node}": f"s{node % SCHEDULERS}" for node in range(nodes)}
    moves = []
    for lane in range(lanes):
        ends = f"n{lane % nodes}", f"n{(lane + rng.integers(1, nodes)) % nodes}"
        kind, count = types[rng.integers(3)], rng.integers(1, 4)
        moves.append((*ends, kind, int(count if counts is None else counts[lane])))
    pairs = {(old, new) for old in types for new in types if old != new}
    return pose(Tiny(moves, owner, pairs, types).instance().rulebook, Options()).switches


def one_hot(labels, size):
    return np.eye(size)[labels].T


def least(
    upper,
    total=0.0,
    busiest=0.0,
    *,
    burden,
    effect,
    net,
    members,
    room,
    penalty=0.0,
    budget=None,
    anchor=0.0,
    friction=0.0,
):
    """min total·ΣB + busiest·max B + penalty·I + friction·Σ|x − anchor| over 0 ≤ x ≤ upper.

    B = burden·x, I = Σ|net + effect·x| ≤ budget, and members·x ≤ room.
    """
    (cells, n), schedulers = effect.shape, len(burden)
    # The variables are x, |x - anchor|, |net + effect·x| and max B.
    x, away, size, most = np.split(np.eye(2 * n + cells + 1), [n, 2 * n, 2 * n + cells])
    rows = [
        (effect @ x - size, -net),
        (-effect @ x - size, net),
        (x - away, anchor + np.zeros(n)),
        (-x - away, -anchor + np.zeros(n)),
        (burden @ x - most, np.zeros(schedulers)),
        (members @ x, room),
        (x, upper),
    ]
    if budget is not None:
        rows.append((size.sum(axis=0), [budget]))
    cost = total * burden.sum(axis=0) @ x + busiest * most[0]
    cost += penalty * size.sum(axis=0) + friction * away.sum(axis=0)
    left, right = zip(*rows, strict=True)
    found = linprog(cost, np.vstack(left), np.concatenate(right))
    assert found.success
    return found.fun


def least_over(switches, **terms):
    """`least` over all of these switches."""
    return least(
        switches.group_count[switches.group],
        burden=one_hot(switches.scheduler, SCHEDULERS),
        effect=switches.effect.toarray().T,
        net=switches.net,
        members=one_hot(switches.group, len(switches.group_count)),
        room=switches.group_count,
        **terms,
    )


def least_imbalance(switches):
    return round(least_over(switches, penalty=1.0))
