"""The cells of a long table. Those that a solve needs are held, and the rest read when asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.tables.stamp import Stamp
from fairsub_pyomo.tables.table import rows_at
from fairsub_pyomo.tables.values.names import decode


@dataclass(frozen=True, eq=False)
class Cells:
    schema: Mapping[str, pl.DataType]
    """Every column, in order, with the type that it is given out in."""
    height: int
    held: Mapping[str, pl.Series]
    """Text may be held as categories or as whole numbers."""
    source: pl.LazyFrame
    """The rows as they were read: from memory, or from the file that has the `stamp`."""
    stamp: Stamp | None
    places: Ints | None = None
    """The row of `source` for each row here, in ascending order. None if they are the same."""
    coded: Mapping[str, tuple[Sequence[str], Ints]] = field(default_factory=dict)
    """Columns that are known as names and a code for each row."""

    @property
    def columns(self) -> list[str]:
        return list(self.schema)

    @cached_property
    def whole(self) -> pl.DataFrame:
        """Every column. That takes several times the memory of a solve."""
        return self.select(self.columns)

    def __getitem__(self, name: str) -> pl.Series:
        return self.select([name]).to_series()

    def select(self, names: Sequence[str], rows: Ints | None = None) -> pl.DataFrame:
        """These columns, for all rows or for `rows`."""
        if "whole" in vars(self):
            chosen = pl.DataFrame({name: self.whole[name] for name in names})
            return chosen if rows is None or not names else chosen[rows]
        found = {}
        for name in names:
            if name in self.coded:
                known, codes = self.coded[name]
                found[name] = decode(known, codes if rows is None else codes[rows])
            elif name in self.held:
                column = self.held[name] if rows is None else self.held[name].gather(rows)
                same = column.dtype == self.schema[name]
                found[name] = column if same else column.cast(self.schema[name])
        if others := [name for name in names if name not in found]:
            found |= self._read(self.source.select(others), rows).to_dict()
        return pl.DataFrame({name: found[name] for name in names})

    def converted(self, name: str, conversion: pl.Expr) -> pl.Series:
        """What `conversion` makes of each cell of a column, which is never all in memory."""
        if name in self.held or name in self.coded:
            return self.select([name]).select(conversion).to_series()
        return self._read(self.source.select(conversion), None).to_series()

    def categories(self, name: str) -> pl.Series:
        """A column of text, as categories."""
        if name in self.held and isinstance(self.held[name].dtype, pl.Categorical):
            return self.held[name]
        return self.converted(name, pl.col(name).cast(pl.Categorical(pl.Categories.random())))

    def with_names(self, coded: Mapping[str, tuple[Sequence[str], Ints]]) -> "Cells":
        return replace(
            self,
            schema={**self.schema, **{name: pl.Enum(coded[name][0]) for name in coded}},
            held={name: self.held[name] for name in self.held if name not in coded},
            coded=coded,
        )

    def _read(self, query: pl.LazyFrame, rows: Ints | None) -> pl.DataFrame:
        if self.stamp:
            self.stamp.check()
        if self.places is not None:
            rows = self.places if rows is None else self.places[rows]
        if rows is None:
            return query.collect(engine="streaming")
        if (rows[1:] > rows[:-1]).all():
            return rows_at(query, rows)
        distinct, position = np.unique(rows, return_inverse=True)
        return rows_at(query, distinct)[position]
