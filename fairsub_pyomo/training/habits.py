"""Learning habits from a history, and testing them against the lane baseline."""

import logging
import time
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.features import FEATURES, PERIODS, owners_of
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.weights import hidden_units
from fairsub_pyomo.runtime.extras import require
from fairsub_pyomo.tables.table import listing
from fairsub_pyomo.training.baseline import lane_frequencies
from fairsub_pyomo.training.evaluation import Evaluation, Quality
from fairsub_pyomo.training.history import history_table, named_features, usable_features
from fairsub_pyomo.training.pools import Pools
from fairsub_pyomo.training.settings import Hyperparameters, candidates
from fairsub_pyomo.training.splits import TEST, TRAINING, VALIDATION, last_week, split_history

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
    require("torch", "ml")
    require("sklearn", "ml")
    from fairsub_pyomo.training.fitting import Fitting

    logger.info("Pooling the history")
    owners = dict(start.owners) if start else {}
    for instance in history:
        owners |= owners_of(instance.network)
    read = wanted.union(PERIODS) if split == "time" else wanted
    moves, digests = history_table(history, read, owners)
    late = last_week(moves) if split == "time" else np.zeros(moves.height, np.bool_)
    features = usable_features(moves.filter(~late), wanted, trusted)
    earlier = start.digests if start else []
    met = np.isin(digests, earlier)[moves["instance"].to_numpy()]
    parts = split_history(moves, features, late, seed, met)
    del moves
    training, validation, test = parts[TRAINING], parts[VALIDATION], parts[TEST]

    fitting = Fitting(training, features, start)
    tried = candidates(given.sized_for(len(training)), search, seed, keep_layers=bool(start))
    fits = [
        fitting.best_epoch(
            each, seed, validation, f"Trial {k}/{len(tried)}" if search else "Training"
        )
        for k, each in enumerate(tried, 1)
    ]
    chosen, weights = max(fits, key=lambda fit: fit[0].merit)

    logger.info("Testing")
    past = parts.pools[parts.part != TEST]
    quality = Quality.of(fitting.scores(weights, test), test.counts)
    baseline = Quality.of(lane_frequencies(past, test.features), test.counts)
    if refit:
        fitting = Fitting(parts.pools, features, start)
        final = replace(chosen.settings, epochs=chosen.best_epoch)
        for epoch, latest in enumerate(fitting.epochs(final, seed), 1):
            logger.info("Refitting on the whole history, epoch %d of %d", epoch, final.epochs)
            weights = latest

    seen, left_out = sorted({*earlier, *digests}), sorted(set(FEATURES) - set(features))
    habit = Habit(fitting.encoding, weights, fitting.types, owners, seen, left_out)
    return habit, Evaluation(
        ranker=quality,
        baseline=baseline,
        split=split,
        seed=int(seed),
        features=habit.features,
        moves={"training": training.moves, "validation": validation.moves, "test": test.moves},
        unseen_lanes=_on_unseen_lanes(past, test),
        test_is_new=parts.test_is_new,
        refitted=refit,
        chosen=chosen,
        trials=[trial for trial, _ in fits],
        seconds=round(time.monotonic() - started, 3),
    )


def _settings(given: dict[str, Any], start: Habit | None) -> Hyperparameters:
    names = [field.name for field in fields(Hyperparameters)]
    if unknown := sorted(given.keys() - names):
        raise InputError(f"There is no setting {listing(unknown)}. Choose from {listing(names)}.")
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(given.get("hidden"), list):
        given["hidden"] = tuple(given["hidden"])
    if start and given.setdefault("hidden", layers := hidden_units(start.weights)) != layers:
        raise InputError(
            f"Fine-tuning keeps the earlier ranker's layers, {layers}. "
            "Leave out --hidden, or train a new ranker."
        )
    return Hyperparameters(**given)


def _on_unseen_lanes(past: Pools, test: Pools) -> float:
    lane = ["origin", "destination"]
    moves = test.features.select(lane).with_columns(count=test.counts.sum(axis=1))
    unseen = moves.join(past.features.select(lane).unique(), on=lane, how="anti")
    return int(unseen["count"].sum()) / test.moves
