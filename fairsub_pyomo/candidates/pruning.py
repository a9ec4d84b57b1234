"""The ranker's choice of switches, made before any model is built."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.guidance import Guidance
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Bools, Floats, Ints, Network

SURPRISE = "surprise"
"""A kind of burden, 1 - score: how unlike its scheduler's habits a change is."""

SAMPLE = 4
"""The most moves of a group that are scored to stand for it."""
BATCH_ENTRIES = 5_000_000


@dataclass(frozen=True, eq=False)
class Ranking:
    score: Floats
    """Per switch, the ranker's probability for its new type."""
    kept: Bools
    mean_kappa: float


def rank(
    network: Network,
    groups: Groups,
    switches: Switches,
    guidance: Guidance,
    stopped: Callable[[], bool] = lambda: False,
) -> Ranking:
    """Keep each group's κ likeliest types among those that the rules allow.

    The planned type competes for a place, and stays allowed even if it gets none.
    """
    row, first = groups.row, np.searchsorted(switches.group, np.arange(len(groups.count) + 1))
    kappa = guidance.kappa(row)
    score, kept = np.zeros(len(switches)), np.zeros(len(switches), bool)
    batch = max(1, BATCH_ENTRIES // (SAMPLE * max(len(network.equipment_names), 1)))
    for start in range(0, len(row), batch):
        if stopped():
            break
        group = np.arange(start, min(start + batch, len(row)))
        span = slice(first[start], first[group[-1] + 1])
        option = switches.group[span] - start, switches.equipment[span]
        planned = group - start, network.equipment[row[group]]
        scores = _pooled_scores(groups, group, guidance)
        allowed = np.full(scores.shape, -1.0)
        allowed[option], allowed[planned] = scores[option], scores[planned]
        place = np.argsort(np.argsort(-allowed, axis=1, kind="stable"), axis=1)
        score[span], kept[span] = scores[option], place[option] < kappa[switches.group[span]]
    mean_kappa = float(kappa @ groups.count / max(groups.count.sum(), 1))
    return Ranking(score, kept, mean_kappa)


def with_ranking(switches: Switches, ranking: Ranking) -> Switches:
    burdens = switches.burdens | {SURPRISE: 1 - ranking.score}
    return replace(switches, burdens=burdens, offered=ranking.kept.copy())


def _pooled_scores(groups: Groups, group: Ints, guidance: Guidance) -> Floats:
    """The mean over a few evenly spaced moves of each group."""
    size = groups.starts[group + 1] - groups.starts[group]
    taken = np.minimum(size, SAMPLE)
    owner, first = np.repeat(np.arange(len(group)), taken), np.cumsum(taken) - taken
    place = (2 * (np.arange(len(owner)) - first[owner]) + 1) * size[owner] // (2 * taken[owner])
    scores = guidance.scores(groups.members[groups.starts[group][owner] + place])
    return np.add.reduceat(scores, first) / taken[:, None]
