"""Fitting the network as a correction to the prior.

The prior is settled first, and the network's logits are only added to it. The network never reads
the counts, so knowing the lane does not tell it which type they leave out.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np
from scipy.special import softmax

from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.prior import FAMILIARITIES, SEEN, Prior
from fairsub_pyomo.ranker.weights import Weights, grown_weights, initial_weights, outputs, shapes
from fairsub_pyomo.training.descent import Descent
from fairsub_pyomo.training.evaluation import Trial
from fairsub_pyomo.training.fitting import PATIENCE, Fit, encoding_for
from fairsub_pyomo.training.held_out import HeldOut
from fairsub_pyomo.training.margin import earns_place, keeps_place, picks_better
from fairsub_pyomo.training.metrics import cross_entropy, top_kappa
from fairsub_pyomo.training.pools import sample
from fairsub_pyomo.training.settings import POOLS_PER_EPOCH, Hyperparameters
from fairsub_pyomo.training.trust import learn_trust

logger = logging.getLogger("fairsub_pyomo")

_MOST_TRAINING, _MOST_VALIDATION = 2_000_000, 30_000
_MOST_ENTRIES = 30_000_000
_LEAST_PROGRESS = 0.01
"""The share by which the loss must fall for training to go on. Shorter epochs need less."""


class Examples:
    """A sample of pools, each with the prior that it gets from the other folds."""

    def __init__(self, held_out: HeldOut, chosen: Ints, trust: Floats) -> None:
        self.pools = held_out.pools[chosen]
        self.counts = self.pools.counts_of(held_out.types)
        self.prior, self.familiarity, self.favourite = held_out.belief(chosen, trust)

    def picks_better(self, logits: Floats) -> Bools:
        """Per familiarity, whether these logits' first choice beats the baseline's."""
        first, each = logits.argmax(axis=1), (self.familiarity == k for k in FAMILIARITIES)
        return np.array(
            [
                picks_better(first[rows], self.favourite[rows], self.counts[rows])
                for rows in map(np.flatnonzero, each)
            ]
        )


class Correction:
    """The network learns from the pools of `held_out` that are not `validating`."""

    def __init__(
        self,
        held_out: HeldOut,
        validating: Bools,
        features: Sequence[str],
        start: Habit | None,
        seed: int,
    ) -> None:
        self.start, self.seed, self.types = start, seed, held_out.types
        trust = learn_trust(held_out, start.prior.trust if start and start.prior else None, seed)
        self.prior = Prior(held_out.counts, trust)
        rng, room = np.random.default_rng(seed), _MOST_ENTRIES // len(self.types)
        self.training, self.validation = (
            Examples(held_out, sample(np.flatnonzero(part), min(most, room), rng), trust)
            for part, most in ((~validating, _MOST_TRAINING), (validating, _MOST_VALIDATION))
        )
        self.encoding = encoding_for(self.training.pools, features, start)
        self.inputs = self.encoding.encode(self.training.pools.features)

    def best(self, settings: Hyperparameters, label: str) -> tuple[Trial, Fit]:
        """Train until the validation loss stops falling. Epoch 0 competes."""
        prior, counts = self.validation.prior, self.validation.counts
        inputs = self.encoding.encode(self.validation.pools.features)
        progress = _LEAST_PROGRESS * min(len(self.inputs) / POOLS_PER_EPOCH, 1)
        least = to_beat = np.inf
        for epoch, weights in enumerate(self._epochs(settings)):
            logits = prior + outputs(self.encoding, weights, inputs)
            loss = cross_entropy(softmax(logits, axis=1), counts)
            logger.info("%s, epoch %d: validation loss %.4f", label, epoch, loss)
            if loss < least:
                least, best_epoch, best_weights, best_logits = loss, epoch, weights, logits
            if loss < to_beat:
                to_beat, progressed = loss * (1 - progress), epoch
            elif epoch - progressed >= PATIENCE:
                break
        corrected = self._where_it_helps(best_logits)
        used = corrected[self.validation.familiarity, None]
        scores = softmax(np.where(used, best_logits, prior), axis=1)
        top, loss = fmean(top_kappa(scores, counts).values()), cross_entropy(scores, counts)
        trial = Trial(settings, epoch, best_epoch if corrected.any() else 0, top, loss)
        prior_used = replace(
            self.prior, corrected=corrected, overrules=self._overrules(best_logits, corrected)
        )
        return trial, Fit(self.encoding, best_weights, self.types, prior_used)

    def again(self, trial: Trial, tested: Fit) -> Fit:
        """Train for the trial's epochs, and correct the same lanes as the fit that was tested."""
        assert tested.prior
        for epoch, weights in enumerate(self._epochs(trial.settings)):  # noqa: B007
            logger.info("Refitting on the whole history, epoch %d of %d", epoch, trial.best_epoch)
            if epoch == trial.best_epoch:
                break
        prior = replace(
            self.prior, corrected=tested.prior.corrected, overrules=tested.prior.overrules
        )
        return Fit(self.encoding, weights, self.types, prior)

    def _epochs(self, settings: Hyperparameters) -> Iterator[Weights]:
        """The weights at the start, where a new network adds nothing, and after each epoch."""
        rng = np.random.default_rng(self.seed)
        wanted = shapes(self.encoding, settings.hidden, len(self.types))
        if self.start:
            weights = grown_weights(wanted, self.start.weights)
        else:
            weights = initial_weights(wanted, rng)
            weights[f"weight.{len(settings.hidden)}"][:] = 0
        yield weights
        descent, training = Descent(self.encoding, weights, settings, rng), self.training
        for _ in range(settings.epochs):
            rows = sample(np.arange(len(self.inputs)), POOLS_PER_EPOCH, rng)
            descent.epoch(self.inputs[rows], training.counts[rows], training.prior[rows])
            yield descent.weights()

    def _where_it_helps(self, logits: Floats) -> Bools:
        """Per familiarity, whether to add the correction.

        What adds to a lane's own counts is presumed to help on other lanes. The reverse is not
        so: what was learned on unseen lanes may only repeat what the counts of a seen one say.
        """
        validation, start = self.validation, self.start
        corrected = np.zeros(len(FAMILIARITIES), np.bool_)
        if start and start.prior:
            corrected = start.prior.corrected.copy()
        elif start:  # Its network knows lanes that the counts lack, and may repeat those they hold.
            corrected[:] = True
            corrected[SEEN] = SEEN in validation.familiarity
        lane = validation.pools.lanes()
        for k in FAMILIARITIES:
            rows = np.flatnonzero(validation.familiarity == k)
            rivals = logits[rows], validation.prior[rows], validation.counts[rows]
            presumed = corrected[k] or corrected[SEEN]
            corrected[k] = keeps_place(*rivals) if presumed else earns_place(*rivals, lane[rows])
        return corrected

    def _overrules(self, logits: Floats, corrected: Bools) -> Bools:
        """A lower loss does not show a better first choice, so that has a test of its own."""
        by_network = self.validation.picks_better(logits)
        overrules = corrected & (by_network | by_network[SEEN])
        overrules |= self.training.picks_better(self.training.prior)
        if self.start:
            overrules |= self.start.prior.overrules if self.start.prior else corrected
        return overrules
