"""The ranker's choice of switches, made before any model is built."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.preferences import Preferences
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.models.goal import NEW

LOST = 0.001
"""The share of a plan's expected switches that may be pruned as too unlikely, whatever κ is."""
FEW = 2_000
"""This many of the likeliest are left to κ alone. A smaller model would be no quicker."""
_ODDS_STEP = 0.05
_WIDEST_ODDS = 40.0


@dataclass(frozen=True, eq=False)
class Ranking:
    kept: Bools
    mean_kappa: float


def rank(
    network: Network,
    groups: Groups,
    switches: Switches,
    guidance: Guidance,
    preferences: Preferences,
    stopped: Callable[[], bool] = lambda: False,
) -> Ranking:
    """Keep at most κ types for each group: by need if the ranker knows it, and else by habit."""
    kappa = guidance.kappa(groups.row)
    if guidance.need is None:
        kept = _by_habit(network, groups, switches, kappa, preferences, stopped)
    else:
        merged, place = merge_alike(network, groups, switches)
        odds = guidance.need.odds(merged)
        # Need is learned on the imbalance. Miles also gain from switches that mend nothing.
        likely = worth_keeping(odds, LOST if switches.roads is None else 0.0)
        kept = _best_of_groups(switches.group, odds[place], likely[place], kappa)
        if NEW in switches.burdens:
            kept |= switches.burdens[NEW] == 0
    return Ranking(kept, float(kappa @ groups.count / max(groups.count.sum(), 1)))


def worth_keeping(odds: Floats, lost: float = LOST) -> Bools:
    """The switches that need leaves to κ."""
    likely = likeliest(odds, lost)
    if np.count_nonzero(likely) < FEW:
        likely[np.argsort(-odds, kind="stable")[:FEW]] = True
    return likely


def likeliest(odds: Floats, lost: float) -> Bools:
    """All but the lowest log-odds, whose chances add up to at most the share `lost` of all."""
    step = ((odds.clip(-_WIDEST_ODDS, _WIDEST_ODDS) + _WIDEST_ODDS) / _ODDS_STEP).astype(np.int32)
    sizes = np.bincount(step, minlength=1)
    below = np.cumsum(sizes / (1 + np.exp(_WIDEST_ODDS - _ODDS_STEP * np.arange(len(sizes)))))
    return step >= np.searchsorted(below, lost * below[-1], side="right")


def merge_alike(network: Network, groups: Groups, switches: Switches) -> tuple[Switches, Ints]:
    """One switch for each lane, planned type and new type, and where each given switch went.

    Rules, costs and the per-move method split groups in ways that the balance does not see.
    """
    row, types = groups.row, max(len(network.equipment_names), 1)
    lane = network.origin[row].astype(np.int64) * len(network.node_names) + network.destination[row]
    key = lane * types + network.equipment[row]
    if (np.diff(key) > 0).all():
        return switches, np.arange(len(switches))
    alike = np.unique(key, return_inverse=True)[1][switches.group]
    _, first, place = np.unique(
        alike * types + switches.equipment, return_index=True, return_inverse=True
    )
    count = np.zeros(alike.max(initial=0) + 1, np.int64)
    moves = np.bincount(place, switches.group_count[switches.group]).astype(np.int64)
    np.maximum.at(count, alike[first], moves)
    return replace(switches.subset(first), group=alike[first], group_count=count), place


def _best_of_groups(group: Ints, odds: Floats, among: Bools, kappa: Ints) -> Bools:
    (index,) = np.nonzero(among)
    index = index[np.lexsort((-odds[index], group[index]))]
    owner = group[index]
    kept = np.zeros(len(group), bool)
    kept[index] = np.arange(len(index)) - np.searchsorted(owner, owner) < kappa[owner]
    return kept


def _by_habit(
    network: Network,
    groups: Groups,
    switches: Switches,
    kappa: Ints,
    preferences: Preferences,
    stopped: Callable[[], bool],
) -> Bools:
    """The planned type competes for a place, and stays allowed even if it gets none."""
    row, first = groups.row, np.searchsorted(switches.group, np.arange(len(groups.count) + 1))
    kept = np.zeros(len(switches), bool)
    for group in preferences.batches(np.arange(len(row))):
        if stopped():
            break
        start = group[0]
        span = slice(first[start], first[group[-1] + 1])
        option = switches.group[span] - start, switches.equipment[span]
        planned = group - start, network.equipment[row[group]]
        scores = preferences.habits(group)
        allowed = np.full(scores.shape, -1.0)
        allowed[option], allowed[planned] = scores[option], scores[planned]
        place = np.argsort(np.argsort(-allowed, axis=1, kind="stable"), axis=1)
        kept[span] = place[option] < kappa[switches.group[span]]
    return kept
