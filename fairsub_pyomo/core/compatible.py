"""Which equipment type may replace which, in memory that follows the pairs that were listed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TABLE_UP_TO = 4_096
"""The most types for which a full table is kept, since it is quicker to look in."""


@dataclass(frozen=True, eq=False)
class Compatible:
    """Reads as a matrix, `compatible[planned, replacement]`, whose diagonal is true."""

    universal: NDArray[np.bool_]
    """Per type, whether it may replace every other, without being listed."""
    pairs: NDArray[np.int64]
    """The other true entries, each as planned · types + replacement, in ascending order."""

    @classmethod
    def of(
        cls, universal: NDArray[np.bool_], planned: Any = (), replacement: Any = ()
    ) -> "Compatible":
        types = len(universal)
        listed = np.asarray(planned, np.int64) * types + np.asarray(replacement, np.int64)
        pairs = np.sort(np.append(listed, np.arange(types) * (types + 1)))
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        return cls(universal, pairs[~universal[pairs % max(types, 1)]])

    def __len__(self) -> int:
        return len(self.universal)

    def __getitem__(self, index: Any) -> NDArray[np.bool_]:
        """By arrays of planned types and replacements, or by planned types alone for whole rows."""
        if len(self) <= _TABLE_UP_TO:
            return self._table[index]
        if not isinstance(index, tuple):
            return self._rows(np.ravel(index)).reshape(*np.shape(index), len(self))
        planned, replacement = index
        key = np.asarray(planned, np.int64) * len(self) + replacement
        return self.universal[replacement] | (self._ended[np.searchsorted(self.pairs, key)] == key)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self._rows(np.arange(len(self))).astype(dtype or np.bool_, copy=False)

    def nonzero(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Every true entry. With universal types, they may number types × types."""
        every = np.add.outer(np.arange(len(self)) * len(self), np.flatnonzero(self.universal))
        return np.divmod(np.sort(np.append(self.pairs, every)), max(len(self), 1))

    def sum(self, axis: int, where: Any = True) -> NDArray[np.int64]:
        """As an array's. `where` may be a column that picks planned types."""
        picked = np.broadcast_to(where, (len(self), 1))[:, 0]
        planned, replacement = np.divmod(self.pairs, max(len(self), 1))
        listed = (planned if axis else replacement)[picked[planned]]
        unlisted = picked * self.universal.sum() if axis else self.universal * picked.sum()
        return np.bincount(listed, minlength=len(self)) + unlisted

    @cached_property
    def _table(self) -> NDArray[np.bool_]:
        return np.asarray(self)

    @cached_property
    def _ended(self) -> NDArray[np.int64]:
        return np.append(self.pairs, -1)

    def _rows(self, planned: NDArray[Any]) -> NDArray[np.bool_]:
        first = planned.astype(np.int64) * len(self)
        start, end = np.searchsorted(self.pairs, [first, first + len(self)])
        row = np.repeat(np.arange(len(planned)), end - start)
        listed = self.pairs[np.arange(len(row)) + (end - np.cumsum(end - start))[row]]
        rows = np.tile(self.universal, (len(planned), 1))
        rows[row, listed - first[row]] = True
        return rows
