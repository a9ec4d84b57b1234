"""A trained ranker: scoring moves, saving and loading."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.ranker.encoding import Encoding
from fairsub_pyomo.ranker.features import (
    AMOUNTS,
    CATEGORIES,
    OPTIONAL_COLUMN,
    PERIODS,
    read_features,
)
from fairsub_pyomo.ranker.weights import Weights, hidden_units, probabilities, shapes
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.table import listing

logger = logging.getLogger("fairsub_pyomo")

_ROWS_AT_ONCE = 1 << 18
_warned: WeakKeyDictionary[Instance, set[str]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Ranker:
    """How likely a scheduler is to choose each type for a move. From `train` or `Ranker.load`."""

    _encoding: Encoding
    _weights: Weights
    _types: Sequence[str]
    _owners: Mapping[str, str]
    """Each node's scheduler in the history, for instances that have no nodes table."""
    _digests: Sequence[str]
    """Of the schedules in the history, so that fine-tuning does not test on them."""
    _left_out: Sequence[str] = ()
    """Features left out on request or as leaks, which fine-tuning must not bring back."""
    _uses_date: bool = True
    """Whether it reads a `date` column. A file that does not say so was trained without one."""

    @property
    def features(self) -> tuple[str, ...]:
        """The features that it was trained on."""
        return tuple(self._encoding.widths)

    def scores(self, instance: Instance, rows: Ints | None = None) -> Floats:
        """A probability for each of `rows` of the moves (all by default) and each type.

        The columns follow `instance.network.equipment_names`. Compatibility plays no part.
        """
        rows = np.arange(instance.source.cells.height) if rows is None else np.asarray(rows)
        types = instance.network.equipment_names
        self._warn_of_gaps(instance)
        result = np.empty((len(rows), len(types)), np.float32)
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            moves = read_features(
                instance, rows[part], self.features, self._owners, use_date=self._uses_date
            )
            inputs = self._encoding.encode(moves)
            result[part] = probabilities(self._encoding, self._weights, inputs, self._types, types)
        return result

    def save(self, path: StrPath) -> None:
        """Write the ranker file. An earlier file is replaced whole or not at all."""
        header = {
            "encoding": asdict(self._encoding),
            "types": self._types,
            "owners": self._owners,
            "digests": self._digests,
            "left_out": self._left_out,
            "uses_date": self._uses_date,
        }
        write_archive(Path(path), header, self._weights)

    @classmethod
    def load(cls, path: StrPath) -> "Ranker":
        """Read a ranker file, running no code from it. Raises `InputError` for any other file."""
        with read_archive(Path(path)) as (header, weights):
            encoding = Encoding(**header["encoding"])
            names = header["types"], header["owners"], header["digests"], header.get("left_out", [])
            ranker = cls(encoding, weights, *names, _uses_date=bool(header.get("uses_date")))
            if not ranker._is_sound():
                raise ValueError("the header and the weights do not make a ranker")
        return ranker

    def __repr__(self) -> str:
        return f"Ranker(types={len(self._types)}, features={self.features})"

    def _is_sound(self) -> bool:
        encoding, weights = self._encoding, self._weights
        names = [self._types, self._digests, self._left_out, *encoding.vocabularies.values()]
        return (
            set(encoding.vocabularies) <= set(CATEGORIES)
            and set(encoding.scales) <= set(AMOUNTS)
            and set(encoding.times) <= set(PERIODS)
            and all(isinstance(each, list) and len(set(each)) == len(each) for each in names)
            and all(isinstance(n, str) for each in (*names, self._owners.values()) for n in each)
            and all(np.isfinite(mean) and spread > 0 for mean, spread in encoding.scales.values())
            and {name: array.shape for name, array in weights.items()}
            == shapes(encoding, hidden_units(weights), len(self._types))
            and "weight.1" in weights
            and all(a.size and a.dtype == "f4" and np.isfinite(a).all() for a in weights.values())
        )

    def _warn_of_gaps(self, instance: Instance) -> None:
        """Say what weakens the scores, once for an instance."""
        network, vocabularies = instance.network, self._encoding.vocabularies
        roles = {OPTIONAL_COLUMN[name] for name in self.features if name in OPTIONAL_COLUMN}
        gaps = []
        if lacking := sorted(roles.difference(instance.columns)):
            gaps.append(
                f"The ranker was trained with columns that these moves lack: {listing(lacking)}. "
                "It ranks without them, less well. Add them, or name them with --column."
            )
        if types := sorted(set(network.equipment_names).difference(self._types)):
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
