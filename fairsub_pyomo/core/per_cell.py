"""A whole number for every cell, of which only those that are not zero take memory."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Ints


@dataclass(frozen=True, eq=False)
class PerCell:
    """Index it with cells, as an array would be. With thousands of types, few cells are in use."""

    cells: Ints
    """In ascending order. Any other cell has 0."""
    values: Ints

    __iter__ = None

    @classmethod
    def of(cls, cells: Ints, amounts: Ints) -> "PerCell":
        """The sum of each cell's amounts."""
        order = np.argsort(cells, kind="stable")
        cells = cells[order].astype(np.int64, copy=False)
        starts = np.flatnonzero(np.diff(cells, prepend=-1))
        return cls(cells[starts], np.add.reduceat(amounts[order], starts, dtype=np.int64)).tidy()

    def tidy(self) -> "PerCell":
        return PerCell(self.cells[self.values != 0], self.values[self.values != 0])

    def __getitem__(self, cells: Ints | int) -> Ints:
        if not len(self.cells):
            return np.zeros(np.shape(cells), np.int64)
        place = np.searchsorted(self.cells, cells).clip(max=len(self.cells) - 1)
        return self.values[place] * (self.cells[place] == cells)

    def __add__(self, other: "PerCell") -> "PerCell":
        return self.of(np.append(self.cells, other.cells), np.append(self.values, other.values))

    def beyond(self, other: "PerCell") -> "PerCell":
        """By how much it exceeds `other`, where it does. Neither is negative."""
        return PerCell(self.cells, (self.values - other[self.cells]).clip(min=0)).tidy()

    @property
    def total(self) -> int:
        """Of the absolute values."""
        return int(np.abs(self.values).sum())

    def dense(self, size: int) -> Ints:
        found = np.zeros(size, np.int64)
        found[self.cells] = self.values
        return found
