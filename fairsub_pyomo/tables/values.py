"""Checked conversions of one column: to text, to codes and to counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.network import Ints
from fairsub_pyomo.tables.table import Table, reading

MAX_COUNT = 10**9


def text(table: Table, name: str) -> pl.Expr:
    """A column as identifiers, whatever its type."""
    column = pl.col(name)
    if table.schema[name].is_float():
        column = column.fill_nan(None)
    return column.cast(pl.String)


def refuse_blanks(table: Table, column: pl.Series) -> None:
    """Refuse a text column with a missing or empty value."""
    blank = (column.str.strip_chars() == "").fill_null(True)
    if blank.any():
        rows = blank.arg_true()
        remedy = "Fill it in or remove the row."
        raise table.error(rows[0], f"{column.name} is blank", remedy, len(rows))


def parse_counts(column: pl.Series) -> pl.Series:
    """Whole numbers of moves, and null for any other value."""
    readable = column if column.dtype.is_numeric() else column.cast(pl.String)
    number = readable.cast(pl.Float64, strict=False)
    good = number.is_between(1, MAX_COUNT) & (number == number.floor())
    return pl.select(pl.when(good).then(number.cast(pl.Int64, strict=False))).to_series()


def counts(table: Table, column: pl.Series) -> Ints:
    with reading(f"{table.source}, column {column.name!r},"):
        number = parse_counts(column)
    if number.has_nulls():
        rows = number.is_null().arg_true()
        value = column[rows[0]]
        problem = f"{column.name} is {'blank' if value is None else repr(value)}"
        remedy = f"Use a whole number from 1 to {MAX_COUNT:,}, or remove the row."
        raise table.error(rows[0], problem, remedy, len(rows))
    return number.to_numpy()


@dataclass(frozen=True, eq=False)
class Labels:
    """A long column of few names. Only the distinct names ever become Python strings."""

    table: Table
    column: pl.Series
    distinct: dict[str, int]
    """Each name that occurs, and the code that polars gave it."""

    @staticmethod
    def conversion(table: Table, name: str) -> pl.Expr:
        """How to read a column for `Labels.of`."""
        return text(table, name).cast(pl.Categorical(pl.Categories.random()))

    @classmethod
    def of(cls, table: Table, column: pl.Series) -> "Labels":
        unique = column.unique()
        distinct = dict(zip(unique.to_list(), unique.to_physical().to_list(), strict=True))
        if any(name is None or not name.strip() for name in distinct):
            refuse_blanks(table, column.cast(pl.String))
        return cls(table, column, distinct)

    def encode(self, names: Sequence[str], source: str, remedy: str) -> Ints:
        """Each row's position in `names`, which are those that the table `source` lists."""
        position = {name: code for code, name in enumerate(names)}
        lookup = np.full(max(self.distinct.values(), default=0) + 1, -1, np.int32)
        lookup[list(self.distinct.values())] = [position.get(name, -1) for name in self.distinct]
        codes = pl.Series(lookup).gather(self.column.to_physical()).to_numpy()
        if not self.distinct.keys() <= position.keys():
            rows = np.flatnonzero(codes < 0)
            first = int(rows[0])
            problem = f"{self.column.name} {self.column[first]!r} is not in {source}"
            raise self.table.error(first, problem, remedy, len(rows))
        return codes


def decode(names: Sequence[str], codes: Ints) -> pl.Series:
    """The names of `codes`, at one or two bytes a row."""
    return pl.Series(names, dtype=pl.Enum(names)).gather(codes)
