"""The ranker's choice of switches, made before any model is built."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.preferences import Preferences
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Network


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
    """Keep each group's κ likeliest types among those that the rules allow.

    The planned type competes for a place, and stays allowed even if it gets none.
    """
    row, first = groups.row, np.searchsorted(switches.group, np.arange(len(groups.count) + 1))
    kappa = guidance.kappa(row)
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
    mean_kappa = float(kappa @ groups.count / max(groups.count.sum(), 1))
    return Ranking(kept, mean_kappa)
