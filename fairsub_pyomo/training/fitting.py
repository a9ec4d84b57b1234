"""Fitting the paper's network to some pools, with early stopping."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from fairsub_pyomo.core.network import Bools
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.ranker.encoding import Encoding, extended, fit_encoding
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.prior import Prior
from fairsub_pyomo.ranker.weights import (
    Weights,
    grown_weights,
    initial_weights,
    probabilities,
    shapes,
)
from fairsub_pyomo.training.descent import Descent
from fairsub_pyomo.training.evaluation import Trial
from fairsub_pyomo.training.metrics import cross_entropy, top_kappa
from fairsub_pyomo.training.pools import Pools
from fairsub_pyomo.training.settings import Hyperparameters

logger = logging.getLogger("fairsub_pyomo")

PATIENCE = 10


@dataclass(frozen=True, eq=False)
class Fit:
    encoding: Encoding
    weights: Weights
    types: Sequence[str]
    prior: Prior | None = None


def encoding_for(pools: Pools, features: Sequence[str], start: Habit | None) -> Encoding:
    encoding = fit_encoding(pools.features, features, start.encoding if start else None)
    if not encoding.widths:
        raise InputError("No feature is left to learn from. Leave out fewer with --without.")
    return encoding


class Fitting:
    """Vocabularies, scales and types come from the pools not `validating`, and from `start`."""

    def __init__(
        self,
        pools: Pools,
        validating: Bools,
        features: Sequence[str],
        start: Habit | None,
        seed: int,
    ) -> None:
        self.start, self.seed, self.validation = start, seed, pools[validating]
        training = pools[~validating]
        self.encoding = encoding_for(training, features, start)
        self.types = extended(start.types if start else [], training.types_in_use())
        self.inputs = self.encoding.encode(training.features)
        self.counts = training.counts_of(self.types)

    def _epochs(self, settings: Hyperparameters) -> Iterator[Weights]:
        """The weights after each epoch."""
        rng = np.random.default_rng(self.seed)
        wanted = shapes(self.encoding, settings.hidden, len(self.types))
        start = self.start
        weights = grown_weights(wanted, start.weights) if start else initial_weights(wanted, rng)
        descent = Descent(self.encoding, weights, settings, rng)
        for _ in range(settings.epochs):
            descent.epoch(self.inputs, self.counts)
            yield descent.weights()

    def best(self, settings: Hyperparameters, label: str) -> tuple[Trial, Fit]:
        """Train until validation TOP-κ, or at a tie the loss, stops improving."""
        best: tuple[float, float] | None = None
        validation = self.validation
        inputs = self.encoding.encode(validation.features)
        for epoch, weights in enumerate(self._epochs(settings), 1):
            scores = probabilities(self.encoding, weights, inputs, self.types, validation.types)
            top = fmean(top_kappa(scores, validation.counts).values())
            merit = top, -cross_entropy(scores, validation.counts)
            logger.info("%s, epoch %d: mean validation TOP-1..5 %.2f%%", label, epoch, 100 * top)
            if best is None or merit > best:
                best, best_epoch, best_weights = merit, epoch, weights
            elif epoch - best_epoch >= PATIENCE:
                break
        assert best is not None
        trial = Trial(settings, epoch, best_epoch, best[0], -best[1])
        return trial, Fit(self.encoding, best_weights, self.types)

    def again(self, trial: Trial, tested: Fit) -> Fit:
        """Train for the trial's epochs."""
        final = replace(trial.settings, epochs=trial.best_epoch)
        for epoch, latest in enumerate(self._epochs(final), 1):
            logger.info("Refitting on the whole history, epoch %d of %d", epoch, final.epochs)
            weights = latest
        return Fit(self.encoding, weights, self.types)
