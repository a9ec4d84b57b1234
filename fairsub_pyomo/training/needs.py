"""Learning need from solved weeks."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import torch
from torch.nn import functional

from fairsub_pyomo.candidates.pruning import worth_keeping
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.need import Layers, Need, log_odds, shortlist
from fairsub_pyomo.training.descent import one_thread
from fairsub_pyomo.training.evaluation import NeedQuality
from fairsub_pyomo.training.solved_weeks import SolvedWeek, solve_samples, solve_weeks

logger = logging.getLogger("fairsub_pyomo")

UNUSED_SAMPLE = 40_000
"""About how many of the switches that no plan used are drawn, over all weeks."""
PENALTY = 2.0
"""On the squared distance from the weights at the start, against the summed loss."""
STEPS = 120
_SPREAD = 0.1

Rows = Callable[[Ints], Floats]
Examples = tuple[Rows, Ints, Bools]
"""How to get switches' features, the switches to learn from, and which of all were used."""


def learn_need(
    history: Sequence[Instance], start: Need | None, solver: str, seed: int, refit: bool
) -> tuple[Need, NeedQuality]:
    """With several solved weeks, the newest is the test."""
    weeks = solve_weeks(history, solver, seed)
    quality = NeedQuality(len(weeks), sum(int(week.used.sum()) for week in weeks))
    if start and not weeks:
        return start, quality
    need, samples = start or Need.untrained(), solve_samples(history[0], solver, seed)
    logger.info("Learning what plans need")
    if len(weeks) > 1:
        tested = _fit(need, weeks[1:] + samples, seed)
        kept = worth_keeping(tested.odds_from(weeks[0].features))
        plan_kept = float(kept[weeks[0].used].mean())
        quality = replace(quality, kept=float(kept.mean()), plan_kept=plan_kept)
        if not refit:
            return tested, quality
    return _fit(need, weeks + samples, seed) if weeks or samples else need, quality


def _fit(start: Need, weeks: Sequence[SolvedWeek], seed: int) -> Need:
    rng = np.random.default_rng(seed)
    everything = [(week.features.own, np.arange(len(week.used)), week.used) for week in weeks]
    first = _fit_layers(start.first, everything, rng)
    listed = [shortlist(first, week.features) for week in weeks]
    likely = [
        (contest.rows, index, week.used)
        for (contest, index), week in zip(listed, weeks, strict=True)
    ]
    return Need(first, _fit_layers(start.second, likely, rng))


def _fit_layers(start: Layers, examples: Sequence[Examples], rng: np.random.Generator) -> Layers:
    """Logistic loss on every used switch and a sample of the rest, by L-BFGS."""
    rate = min(1.0, UNUSED_SAMPLE / sum(len(index) for _, index, _ in examples))
    rows, labels = [], []
    for rows_of, index, used in examples:
        drawn = index[used[index] | (rng.random(len(index)) < rate)]
        rows.append(rows_of(drawn))
        labels.append(used[drawn])
    inputs, truth = torch.tensor(np.vstack(rows)), torch.tensor(np.concatenate(labels)).float()
    centre = {name: torch.tensor(weights) for name, weights in start.items()}
    # Hidden units that start alike would stay alike.
    shaken = {**start, "hidden": start["hidden"] + rng.normal(0, _SPREAD, start["hidden"].shape)}
    layers = {name: torch.tensor(w).float().requires_grad_() for name, w in shaken.items()}
    optimiser = torch.optim.LBFGS(layers.values(), max_iter=STEPS, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        odds = log_odds(layers, inputs) - np.log(rate)  # Sampling raises the odds by that much.
        total = functional.binary_cross_entropy_with_logits(odds, truth, reduction="sum")
        for name, weights in layers.items():
            total = total + PENALTY * (weights - centre[name]).square().sum()
        (mean := total / len(truth)).backward()
        return mean.detach()

    with one_thread():
        optimiser.step(loss)
    return {name: weights.detach().numpy() for name, weights in layers.items()}
