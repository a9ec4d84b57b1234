"""Habit: how likely a scheduler is to choose each type for a move."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl
from scipy.special import softmax

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.counted import Counted
from fairsub_pyomo.ranker.encoding import Encoding, extended
from fairsub_pyomo.ranker.features import (
    AMOUNTS,
    CATEGORIES,
    OPTIONAL_COLUMN,
    PERIODS,
    read_features,
)
from fairsub_pyomo.ranker.prior import Prior
from fairsub_pyomo.ranker.weights import Weights, hidden_units, outputs, probabilities, shapes
from fairsub_pyomo.tables.table import listing

logger = logging.getLogger("fairsub_pyomo")

_ROWS_AT_ONCE = 1 << 18
_UNKNOWN_LOG_ODDS = -0.5
_warned: WeakKeyDictionary[Instance, set[str]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Habit:
    encoding: Encoding
    weights: Weights
    types: Sequence[str]
    owners: Mapping[str, str]
    """Each node's scheduler in the history, for instances that have no nodes table."""
    digests: Sequence[str]
    """Of the schedules in the history, so that fine-tuning does not test on them."""
    left_out: Sequence[str] = ()
    """Features left out on request or as leaks, which fine-tuning must not bring back."""
    uses_date: bool = True
    """Whether it reads a `date` column. A file that does not say so was trained without one."""
    prior: Prior | None = None
    """The lane counts, which the network corrects. Without them it is the paper's network."""
    counted: Counted | None = None

    @property
    def features(self) -> tuple[str, ...]:
        """The features that it was trained on."""
        return tuple(self.encoding.widths)

    def scores(self, instance: Instance, rows: Ints) -> Floats:
        """Per row of the moves, a probability for each of `instance.network.equipment_names`."""
        types = instance.network.equipment_names
        self._warn_of_gaps(instance)
        result = np.empty((len(rows), len(types)), np.float32)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            moves = read_features(
                instance, rows[part], self.features, self.owners, use_date=self.uses_date
            )
            result[part] = self.probabilities(moves, types)
        return result

    def probabilities(self, moves: pl.DataFrame, types: Sequence[str]) -> Floats:
        """From the moves' features. A type that it does not know ranks below all that it does."""
        if not self.prior:
            inputs = self.encoding.encode(moves)
            return probabilities(self.encoding, self.weights, inputs, self.types, types)
        names, known = extended(self.types, pl.Series(types, dtype=pl.String)), len(self.types)
        belief = self.prior.belief(moves, names)
        logits, corrected = belief.logits, self.prior.corrected[belief.familiarity]
        if corrected.any():
            correction = outputs(self.encoding, self.weights, self.encoding.encode(moves))
            logits[:, :known] += correction * corrected[:, None]
        self.prior.defer(logits, belief)
        if len(names) > known:
            least = logits[:, :known].min(axis=1, keepdims=True) + _UNKNOWN_LOG_ODDS
            logits[:, known:] = np.minimum(logits[:, known:], least)
        column = {name: k for k, name in enumerate(names)}
        return softmax(logits[:, [column[name] for name in types]], axis=1)

    def stored(self) -> Stored:
        header = {
            "encoding": asdict(self.encoding),
            "types": self.types,
            "owners": self.owners,
            "digests": self.digests,
            "left_out": self.left_out,
            "uses_date": self.uses_date,
        }
        stored = Stored(header, self.weights)
        for name, inner in (("prior", self.prior), ("counted", self.counted)):
            stored = stored.holding(name, inner.stored()) if inner else stored
        return stored

    @classmethod
    def of(cls, stored: Stored) -> "Habit":
        header, encoding = stored.header, Encoding(**stored.header["encoding"])
        names = header["types"], header["owners"], header["digests"], header.get("left_out", [])
        inner = ("prior/", "counted/") if "prior" in header else ()
        habit = cls(
            encoding,
            {name: array for name, array in stored.arrays.items() if not name.startswith(inner)},
            *names,
            uses_date=bool(header.get("uses_date")),
            prior=Prior.of(stored.inner("prior")) if inner else None,
            counted=Counted.of(stored.inner("counted")) if inner else None,
        )
        if not habit._is_sound():
            raise ValueError("the header and the weights do not make a habit")
        return habit

    def _is_sound(self) -> bool:
        encoding, weights = self.encoding, self.weights
        names = [self.types, self.digests, self.left_out, *encoding.vocabularies.values()]
        return (
            set(encoding.vocabularies) <= set(CATEGORIES)
            and set(encoding.scales) <= set(AMOUNTS)
            and set(encoding.times) <= set(PERIODS)
            and all(isinstance(each, list) and len(set(each)) == len(each) for each in names)
            and all(isinstance(n, str) for each in (*names, self.owners.values()) for n in each)
            and all(np.isfinite(mean) and spread > 0 for mean, spread in encoding.scales.values())
            and {name: array.shape for name, array in weights.items()}
            == shapes(encoding, hidden_units(weights), len(self.types))
            and "weight.1" in weights
            and (not self.prior or set(self.prior.counts.types) <= set(self.types))
            and all(a.size and a.dtype == "f4" and np.isfinite(a).all() for a in weights.values())
        )

    def _warn_of_gaps(self, instance: Instance) -> None:
        """Say what weakens the scores, once for an instance."""
        network, vocabularies = instance.network, self.encoding.vocabularies
        roles = {OPTIONAL_COLUMN[name] for name in self.features if name in OPTIONAL_COLUMN}
        gaps = []
        if lacking := sorted(roles.difference(instance.columns)):
            gaps.append(
                f"The ranker was trained with columns that these moves lack: {listing(lacking)}. "
                "It ranks without them, less well. Add them, or name them with --column."
            )
        if types := sorted(set(network.equipment_names).difference(self.types)):
            gaps.append(
                f"The ranker has never seen these types, and ranks them last: {listing(types)}."
            )
        nodes = {*vocabularies.get("origin", ()), *vocabularies.get("destination", ())}
        if nodes and nodes.isdisjoint(network.node_names):
            gaps.append("The ranker knows none of these nodes. Was it trained on another network?")
        said = _warned.setdefault(instance, set())
        for gap in gaps:
            if gap not in said:
                said.add(gap)
                logger.warning("%s", gap)
