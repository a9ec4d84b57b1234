"""The settings of a training run, and a random search of them."""

from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from fairsub_pyomo.errors import InputError

MODELS = ("full", "paper")
SPLITS = ("stratified", "time")

POOLS_PER_EPOCH = 64_000
"""The most that a correction to the lane counts learns from in one epoch."""

_BATCH_SIZES = (32, 4096)
_STEPS_PER_EPOCH = 500
_CORRECTION_STEPS = 125
_SEARCHED = {
    "hidden": [(64,), (64, 32), (128, 64), (256, 128), (256, 128, 64)],
    "dropout": [0.0, 0.1, 0.2, 0.3, 0.5],
    "learning_rate": [0.0003, 0.001, 0.003, 0.01],
}


@dataclass(frozen=True)
class Hyperparameters:
    hidden: tuple[int, ...] = (128, 64)
    dropout: float = 0.3
    learning_rate: float = 0.001
    epochs: int = 50
    batch_size: int | None = None
    """By default 32, doubled while an epoch would take over 125 steps (the paper's model: 500)."""

    def __post_init__(self) -> None:
        if not isinstance(self.hidden, tuple) or not self.hidden:
            raise InputError(f"hidden is {self.hidden!r}. Give each layer's units, as (128, 64).")
        for units in self.hidden:
            check_whole("a hidden layer's size", units, 1)
        check_whole("epochs", self.epochs, 1)
        if self.batch_size is not None:
            check_whole("the batch size", self.batch_size, 1)
        if not (isinstance(self.dropout, Real) and 0 <= self.dropout < 1):
            raise InputError(f"dropout is {self.dropout!r}. Use a number from 0 to below 1.")
        if not (isinstance(self.learning_rate, Real) and 0 < self.learning_rate <= 1):
            raise InputError(
                f"the learning rate is {self.learning_rate!r}. Use a number above 0, at most 1."
            )

    def sized_for(self, pools: int, *, correction: bool) -> "Hyperparameters":
        size, largest = _BATCH_SIZES
        steps = _CORRECTION_STEPS if correction else _STEPS_PER_EPOCH
        examples = min(pools, POOLS_PER_EPOCH) if correction else pools
        while size < largest and examples > size * steps:
            size *= 2
        return replace(self, batch_size=self.batch_size or size)


def check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Use a whole number of at least {least}.")


def candidates(
    given: Hyperparameters, search: int, seed: int, *, keep_layers: bool
) -> list[Hyperparameters]:
    """The given settings, and up to `search` others drawn from a grid without repeats."""
    from sklearn.model_selection import ParameterGrid

    size = given.batch_size or _BATCH_SIZES[0]
    choices = {**_SEARCHED, "batch_size": [max(size // 2, 1), size, 2 * size]}
    if keep_layers:
        del choices["hidden"]
    grid = [
        other for point in ParameterGrid(choices) if (other := replace(given, **point)) != given
    ]
    return [given, *(grid[k] for k in np.random.default_rng(seed).permutation(len(grid))[:search])]
