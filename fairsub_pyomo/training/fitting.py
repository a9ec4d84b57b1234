"""Fitting a network to some pools, with early stopping."""

import logging
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.ranker.encoding import extended, fit_encoding
from fairsub_pyomo.ranker.habit import Habit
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


class Fitting:
    """Vocabularies, scales and types come from `pools` and `start` alone."""

    def __init__(self, pools: Pools, features: Sequence[str], start: Habit | None) -> None:
        self.start = start
        self.encoding = fit_encoding(pools.features, features, start.encoding if start else None)
        if not self.encoding.widths:
            raise InputError("No feature is left to learn from. Leave out fewer with --without.")
        self.types = extended(start.types if start else [], pools.types_in_use())
        self.inputs = self.encoding.encode(pools.features)
        unit = {name: k for k, name in enumerate(self.types)}
        units = np.array([unit.get(name, -1) for name in pools.types])
        ran = pools.counts.tocoo()
        self.counts = csr_array((ran.data, (ran.row, units[ran.col])), (len(pools), len(unit)))

    def scores(self, weights: Weights, pools: Pools) -> Floats:
        inputs = self.encoding.encode(pools.features)
        return probabilities(self.encoding, weights, inputs, self.types, pools.types)

    def epochs(self, settings: Hyperparameters, seed: int) -> Iterator[Weights]:
        """The weights after each epoch."""
        rng = np.random.default_rng(seed)
        wanted = shapes(self.encoding, settings.hidden, len(self.types))
        start = self.start
        weights = grown_weights(wanted, start.weights) if start else initial_weights(wanted, rng)
        descent = Descent(self.encoding, weights, settings, rng)
        for _ in range(settings.epochs):
            descent.epoch(self.inputs, self.counts)
            yield descent.weights()

    def best_epoch(
        self, settings: Hyperparameters, seed: int, validation: Pools, label: str
    ) -> tuple[Trial, Weights]:
        """Train until validation TOP-κ, or at a tie the loss, stops improving."""
        best: tuple[float, float] | None = None
        for epoch, weights in enumerate(self.epochs(settings, seed), 1):
            scores = self.scores(weights, validation)
            top = fmean(top_kappa(scores, validation.counts).values())
            merit = top, -cross_entropy(scores, validation.counts)
            logger.info("%s, epoch %d: mean validation TOP-1..5 %.2f%%", label, epoch, 100 * top)
            if best is None or merit > best:
                best, best_epoch, best_weights = merit, epoch, weights
            elif epoch - best_epoch >= PATIENCE:
                break
        assert best is not None
        return Trial(settings, epoch, best_epoch, best[0], -best[1]), best_weights
