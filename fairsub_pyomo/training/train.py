"""`train`: from a history to a ranker and its evaluation."""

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
from fairsub_pyomo.ranker.ranker import Ranker
from fairsub_pyomo.ranker.weights import hidden_units
from fairsub_pyomo.runtime.extras import require
from fairsub_pyomo.runtime.forks import check_not_forked
from fairsub_pyomo.tables.table import listing
from fairsub_pyomo.training.baseline import lane_frequencies
from fairsub_pyomo.training.evaluation import Evaluation, Quality
from fairsub_pyomo.training.history import history_table, named_features, usable_features
from fairsub_pyomo.training.pools import Pools
from fairsub_pyomo.training.settings import SPLITS, Hyperparameters, candidates, check_whole
from fairsub_pyomo.training.splits import TEST, TRAINING, VALIDATION, last_week, split_history

logger = logging.getLogger("fairsub_pyomo")


def train(
    history: Instance | Sequence[Instance],
    *,
    split: str = "stratified",
    seed: int = 0,
    start: Ranker | None = None,
    search: int = 0,
    without: Collection[str] = (),
    trust: Collection[str] = (),
    refit: bool = False,
    **settings: Any,
) -> tuple[Ranker, Evaluation]:
    """Learn from instances, oldest first, whose equipment is what really ran.

    `split` is "stratified" or "time". `start` is a ranker to fine-tune, which is left unchanged.
    `search` tries that many random settings besides the given ones. `without` names features to
    leave out, and `trust` those to keep though they seem to restate the type. `refit` trains again
    on the whole history after the test. `settings` are `hidden`, `dropout`, `learning_rate`,
    `epochs` and `batch_size`.
    """
    check_not_forked()
    started = time.monotonic()
    history = [history] if isinstance(history, Instance) else list(history)
    _check(history, split, seed, start, search)
    given = _settings(settings, start)
    wanted, trusted = set(FEATURES) - named_features(without), named_features(trust)
    if start:
        wanted -= set(start._habit.left_out) - trusted
    require("torch", "ml")
    require("sklearn", "ml")
    from fairsub_pyomo.training.fitting import Fitting

    logger.info("Pooling the history")
    owners = dict(start._habit.owners) if start else {}
    for instance in history:
        owners |= owners_of(instance.network)
    read = wanted.union(PERIODS) if split == "time" else wanted
    moves, digests = history_table(history, read, owners)
    late = last_week(moves) if split == "time" else np.zeros(moves.height, np.bool_)
    features = usable_features(moves.filter(~late), wanted, trusted)
    earlier = start._habit.digests if start else []
    met = np.isin(digests, earlier)[moves["instance"].to_numpy()]
    parts = split_history(moves, features, late, seed, met)
    del moves
    training, validation, test = parts[TRAINING], parts[VALIDATION], parts[TEST]

    fitting = Fitting(training, features, start and start._habit)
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
        fitting = Fitting(parts.pools, features, start and start._habit)
        final = replace(chosen.settings, epochs=chosen.best_epoch)
        for epoch, latest in enumerate(fitting.epochs(final, seed), 1):
            logger.info("Refitting on the whole history, epoch %d of %d", epoch, final.epochs)
            weights = latest

    seen, left_out = sorted({*earlier, *digests}), sorted(set(FEATURES) - set(features))
    ranker = Ranker(Habit(fitting.encoding, weights, fitting.types, owners, seen, left_out))
    return ranker, Evaluation(
        ranker=quality,
        baseline=baseline,
        split=split,
        seed=int(seed),
        features=ranker.features,
        moves={"training": training.moves, "validation": validation.moves, "test": test.moves},
        unseen_lanes=_on_unseen_lanes(past, test),
        test_is_new=parts.test_is_new,
        refitted=refit,
        chosen=chosen,
        trials=[trial for trial, _ in fits],
        seconds=round(time.monotonic() - started, 3),
    )


def _check(history: Sequence[object], split: str, seed: int, start: object, search: int) -> None:
    if not history or not all(isinstance(each, Instance) for each in history):
        raise InputError("The history must be one or more instances. Read each with read_instance.")
    if split not in SPLITS:
        raise InputError(f"split is {split!r}. Choose from {listing(SPLITS)}.")
    if not isinstance(start, Ranker | None):
        raise InputError(f"start is {start!r}. Give a ranker, such as Ranker.load returns.")
    check_whole("seed", seed, 0)
    check_whole("search", search, 0)


def _settings(given: dict[str, Any], start: Ranker | None) -> Hyperparameters:
    names = [field.name for field in fields(Hyperparameters)]
    if unknown := sorted(given.keys() - names):
        raise InputError(f"There is no setting {listing(unknown)}. Choose from {listing(names)}.")
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(given.get("hidden"), list):
        given["hidden"] = tuple(given["hidden"])
    if start and given.setdefault("hidden", layers := hidden_units(start._habit.weights)) != layers:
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
