"""Need: how likely a switch is to be in a good plan, learned from plans of past weeks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fairsub_pyomo.candidates.parallel_matvec import on_each, spans
from fairsub_pyomo.candidates.pruning import LOST, likeliest
from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.need_features import (
    HARMS,
    MENDS,
    OWN_WIDTH,
    RIVAL_WIDTH,
    Contest,
    NeedFeatures,
)

Layers = Mapping[str, Any]
"""A linear term and one hidden layer, as arrays of NumPy or of torch."""

HIDDEN = 16
_BATCH = 4096  # small enough for the activations to stay in the processor's cache
_USUAL_ODDS = -6.0


@dataclass(frozen=True, eq=False)
class Need:
    """Two small networks. The second sees what the first expects of the other switches."""

    first: Layers
    second: Layers

    @classmethod
    def untrained(cls) -> "Need":
        """The more imbalance a switch mends, the likelier it is."""
        first, second = _nothing(OWN_WIDTH), _nothing(RIVAL_WIDTH)
        first["linear"][MENDS], first["linear"][HARMS], first["bias"][:] = 1, -1, _USUAL_ODDS
        second["linear"][-1] = 1
        return cls(first, second)

    def odds(self, switches: Switches) -> Floats:
        """Per switch, the log-odds that the plan uses it."""
        return self.odds_from(NeedFeatures(switches))

    def odds_from(self, features: NeedFeatures) -> Floats:
        contest, index = shortlist(self.first, features)
        odds = contest.odds.copy()
        odds[index] = _in_batches(self.second, len(index), lambda span: contest.rows(index[span]))
        return odds

    def stored(self) -> Stored:
        both = {"first": self.first, "second": self.second}
        return Stored({}, {f"{k}.{name}": both[k][name] for k in both for name in both[k]})

    @classmethod
    def of(cls, stored: Stored) -> "Need":
        like, arrays = cls.untrained(), stored.arrays
        shapes = {name: array.shape for name, array in like.stored().arrays.items()}
        if {name: array.shape for name, array in arrays.items()} != shapes or not all(
            array.dtype == "f4" and np.isfinite(array).all() for array in arrays.values()
        ):
            raise ValueError("the weights do not make a need")
        return cls(*({n: arrays[f"{k}.{n}"] for n in like.first} for k in ("first", "second")))


def log_odds(layers: Layers, rows: Any) -> Any:
    hidden = (rows @ layers["hidden"] + layers["hidden_bias"]).clip(min=0)
    return rows @ layers["linear"] + hidden @ layers["output"] + layers["bias"]


def shortlist(first: Layers, features: NeedFeatures) -> tuple[Contest, Ints]:
    """What the first network expects, and the switches that are worth the second's time."""
    odds = _in_batches(first, len(features), features.own)
    return Contest(features, odds), np.flatnonzero(likeliest(odds, LOST / 4))


def _in_batches(layers: Layers, size: int, rows: Callable[[slice], Floats]) -> Floats:
    odds = np.empty(size, np.float32)

    def fill(part: slice) -> None:
        for start in range(part.start, part.stop, _BATCH):
            span = slice(start, min(start + _BATCH, part.stop))
            odds[span] = log_odds(layers, rows(span))

    with threadpool_limits(1, "blas"):  # Products this small only lose by BLAS's own threads.
        on_each(fill, spans(size))
    return odds


def _nothing(width: int) -> dict[str, Floats]:
    shapes = {"linear": width, "bias": 1, "hidden": (width, HIDDEN)}
    shapes |= {"hidden_bias": HIDDEN, "output": HIDDEN}
    return {name: np.zeros(shape, np.float32) for name, shape in shapes.items()}  # type: ignore[call-overload]
