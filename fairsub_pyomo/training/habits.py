"""Learning habits from a history, and testing them against the lane baseline."""

import logging
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import softmax

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.features import FEATURES, PERIODS, owners_of
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.lane_counts import LaneCounts
from fairsub_pyomo.ranker.prior import SEEN, Prior
from fairsub_pyomo.ranker.weights import hidden_units
from fairsub_pyomo.runtime.extras import require
from fairsub_pyomo.training.counting import Counting
from fairsub_pyomo.training.evaluation import Evaluation, Quality
from fairsub_pyomo.training.held_out import HeldOut
from fairsub_pyomo.training.history import history_table, named_features, usable_features
from fairsub_pyomo.training.pools import Pools
from fairsub_pyomo.training.settings import Hyperparameters, candidates
from fairsub_pyomo.training.splits import (
    TEST,
    TRAINING,
    VALIDATION,
    last_week,
    periods,
    split_history,
)

logger = logging.getLogger("fairsub_pyomo")


def learn_habit(
    history: Sequence[Instance],
    *,
    model: str,
    split: str,
    seed: int,
    start: Habit | None,
    search: int,
    without: Collection[str],
    trust: Collection[str],
    refit: bool,
    settings: dict[str, Any],
) -> tuple[Habit, Evaluation]:
    """The arguments are those of `train`."""
    started = time.monotonic()
    given = _settings(settings, start)
    wanted, trusted = set(FEATURES) - named_features(without), named_features(trust)
    if start:
        wanted -= set(start.left_out) - trusted
    counts_lanes = model == "full" and {"origin", "destination"} <= wanted
    if start and start.prior and not counts_lanes:
        raise InputError(
            "The earlier ranker corrects lane counts, so fine-tuning it needs --model full, and "
            "both origin and destination. Keep those, or train a new ranker."
        )
    require("torch", "ml")
    require("sklearn", "ml")
    from fairsub_pyomo.training.correction import Correction
    from fairsub_pyomo.training.fitting import Fit, Fitting

    logger.info("Pooling the history")
    owners = dict(start.owners) if start else {}
    for instance in history:
        owners |= owners_of(instance.network)
    read = wanted.union(PERIODS) if split == "time" else wanted
    moves, digests = history_table(history, read, owners)
    late = last_week(moves) if split == "time" else np.zeros(moves.height, np.bool_)
    features = usable_features(moves, late, wanted, trusted)
    earlier = start.digests if start else []
    met = np.isin(digests, earlier)[moves["instance"].to_numpy()]
    counting = Counting.of(moves, late, counts_lanes and "time_of_day" in features, start)
    if counts_lanes and split == "time":
        moves = moves.with_columns(period=periods(moves, late))
    parts = split_history(moves, features, late, seed, met)
    del moves
    tested = parts.part == TEST
    past, test = parts.pools[~tested], parts.pools[tested]
    seen, left_out = sorted({*earlier, *digests}), sorted(set(FEATURES) - set(features))

    def fitting(pools: Pools, validating: Bools) -> Correction | Fitting:
        if not counts_lanes:
            return Fitting(pools, validating, features, start, seed)
        logger.info("Counting the types on each lane")
        held_out = HeldOut.of(pools, counting, start.types if start else [], seed)
        return Correction(held_out, validating, features, start, seed)

    def habit_of(fit: Fit, held_back: Bools) -> Habit:
        habit = Habit(fit.encoding, fit.weights, fit.types, owners, seen, left_out, prior=fit.prior)
        return (
            replace(habit, counted=counting.counted(parts.pools[held_back])) if fit.prior else habit
        )

    sized = given.sized_for(int((parts.part == TRAINING).sum()), correction=counts_lanes)
    tried = candidates(sized, search, seed, keep_layers=bool(start))
    learner = fitting(past, parts.part[~tested] == VALIDATION)
    fits = [
        learner.best(each, f"Trial {k}/{len(tried)}" if search else "Training")
        for k, each in enumerate(tried, 1)
    ]
    del learner
    chosen, fit = max(fits, key=lambda fit: fit[0].merit)

    logger.info("Testing")
    habit = habit_of(fit, tested)
    quality = Quality.of(habit.probabilities(test.features, test.types), test.counts)
    counts = fit.prior.counts if fit.prior else counting.with_earlier(past)
    baseline, unseen_lanes = _baseline(counts, test)
    if refit:
        none = np.zeros_like(tested)
        habit = habit_of(fitting(parts.pools, none).again(chosen, fit), none)

    sizes = np.bincount(parts.part, parts.pools.counts.sum(axis=1), 3).astype(np.int64).tolist()
    return habit, Evaluation(
        ranker=quality,
        baseline=baseline,
        split=split,
        seed=int(seed),
        features=habit.features,
        moves={"training": sizes[TRAINING], "validation": sizes[VALIDATION], "test": sizes[TEST]},
        unseen_lanes=unseen_lanes,
        test_is_new=parts.test_is_new,
        refitted=refit,
        chosen=chosen,
        trials=[trial for trial, _ in fits],
        seconds=round(time.monotonic() - started, 3),
    )


def _settings(given: dict[str, Any], start: Habit | None) -> Hyperparameters:
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(given.get("hidden"), list):
        given["hidden"] = tuple(given["hidden"])
    if start and given.setdefault("hidden", layers := hidden_units(start.weights)) != layers:
        raise InputError(
            f"Fine-tuning keeps the earlier ranker's layers, {layers}. "
            "Leave out --hidden, or train a new ranker."
        )
    return Hyperparameters(**given)


def _baseline(counts: LaneCounts, test: Pools) -> tuple[Quality, float]:
    """How well the counts alone do, and the share of test moves on lanes that they lack."""
    types = sorted({*counts.types, *test.types})
    logits, familiarity, _ = Prior(counts).belief(test.features, types)
    scores = softmax(logits[:, np.isin(types, test.types)], axis=1)
    unseen = int(test.counts.sum(axis=1)[familiarity != SEEN].sum())
    return Quality.of(scores, test.counts), unseen / test.moves
