"""A column as names of nodes, types or schedulers, checked against each other and known names."""

import logging
import shlex
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.limits import MAX_NODES, check_limit
from fairsub_pyomo.tables.spelling import listing, name_key, number_key, trimmed
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.text import refuse_values, written

logger = logging.getLogger("fairsub_pyomo")

_ERROR_CELLS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!")
_PLACEHOLDERS = (
    *("null", "(null)", "none", "nan", "na", "<na>", "n/a", "\\n", "(blank)"),
    *("-", "?", "tbd", "unknown"),
)
_ALIKE = "differ only in case, spacing, a full stop or a final .0"


@dataclass(frozen=True, eq=False)
class Labels:
    """A long column of few names. Only the distinct names ever become Python strings."""

    table: Table
    column: pl.Series
    names: dict[int, str]
    """The trimmed name for each code that polars gave. A blank or an error cell has ""."""

    @staticmethod
    def conversion(table: Table, name: str) -> pl.Expr:
        """How to read a column for `Labels.of`, if it is long."""
        return written(table, name).cast(pl.Categorical(pl.Categories.random()))

    @classmethod
    def of(cls, table: Table, column: pl.Series, called: str | None = None) -> "Labels":
        """`called` is what messages call the column, if not by its name."""
        if not isinstance(column.dtype, pl.Categorical):
            column = column.to_frame().select(cls.conversion(table, column.name)).to_series()
        column = column.alias(called or column.name)
        codes = codes_in(column)
        remedy = "Check that it is the right column."
        check_limit(table.source, len(codes), MAX_NODES, f"names in {column.name!r}", remedy)
        assert isinstance(column.dtype, pl.Categorical)
        unique = column.dtype.categories.to_series().gather(codes)
        names = ("" if name in _ERROR_CELLS else name for name in map(trimmed, unique))
        return cls(table, column, dict(zip(codes.tolist(), names, strict=True)))

    @property
    def distinct(self) -> set[str]:
        return set(self.names.values()) - {""}

    @property
    def has_blanks(self) -> bool:
        return self.column.has_nulls() or "" in self.names.values()

    def blanks(self) -> Bools:
        return self._look_up(lambda name: 0) < 0

    def filled(self) -> "Labels":
        """Itself, unless a name is blank."""
        if self.has_blanks:
            refuse_values(self.table, self.column, self.blanks(), "Fill it in or remove the row.")
        return self

    def to_list(self) -> list[str]:
        """Each row's name, for a short table."""
        return [self.names.get(code, "") for code in self.column.to_physical()]

    def first_row(self, name: str) -> int:
        return int(np.argmax(self._look_up(lambda each: each == name) > 0))

    def encode(self, names: Sequence[str], source: str, remedy: str) -> Ints:
        """Each row's position in `names`, which are those that `source` lists. -1 for a blank."""
        position = {name: code for code, name in enumerate(names)}
        if not self.distinct <= position.keys():
            rows = np.flatnonzero(self._look_up(lambda name: name not in position) > 0)
            name = trimmed(self.column[int(rows[0])])
            problem = f"{self.column.name} {name!r} is not in {source}"
            if alike := look_alike(name, names):
                problem += f", which has {alike!r}"
                remedy = "If they are the same, write them the same way in both tables."
            raise self.table.error(int(rows[0]), problem, remedy, len(rows))
        return self._look_up(position.__getitem__)

    def _look_up(self, value: Callable[[str], int]) -> Ints:
        lookup = np.full(max(self.names, default=0) + 1, -1, np.int32)
        lookup[list(self.names)] = [value(name) if name else -1 for name in self.names.values()]
        return by_category(self.column, lookup)


def look_alike(name: str, known: Iterable[str]) -> str | None:
    """A known name that `name` may be another spelling of."""
    key = number_key(name)
    return next((each for each in known if each != name and number_key(each) == key), None)


def refuse_look_alikes(*columns: Labels) -> None:
    """Refuse names that may be one or two, within these columns or across them."""
    seen: dict[str, tuple[str, Labels]] = {}
    for labels in columns:
        for name in sorted(labels.distinct):
            other, where = seen.setdefault(name_key(name), (name, labels))
            if other != name:
                raise InputError(
                    f"{_spot(where, other)} and {_spot(labels, name)} {_ALIKE}. If they are the "
                    "same, write them the same way; if not, rename one."
                )


def placeholders(names: Iterable[str]) -> list[str]:
    """The names that most often stand for a missing value."""
    return sorted(name for name in names if name.casefold() in _PLACEHOLDERS)


def warn_of_doubtful(names: Collection[str], source: str) -> None:
    """For names that no other table vouches for."""
    if odd := placeholders(names):
        logger.warning(
            "%s: read as real names: %s. If one stands for a missing value, add %s --skip-invalid.",
            source,
            listing(odd),
            " ".join(f"--null {shlex.quote(name)}" for name in odd),
        )
    seen: dict[str, str] = {}
    for name in sorted(names):
        if (other := seen.setdefault(number_key(name), name)) != name:
            logger.warning(
                "%s: %r and %r are read as two names. If a spreadsheet dropped zeros from one, "
                "write them the same way.",
                source,
                other,
                name,
            )
            return


def decode(names: Sequence[str], codes: Ints) -> pl.Series:
    """The names of `codes`, at one or two bytes a row."""
    return pl.Series(names, dtype=pl.Enum(names)).gather(codes)


def by_category(column: pl.Series, lookup: Ints) -> Ints:
    """For each row of a categorical column, the value at its code in `lookup`. -1 for a null."""
    codes, done = column.to_physical(), 0
    if codes.has_nulls():
        codes, lookup = codes.fill_null(len(lookup)), np.append(lookup, lookup.dtype.type(-1))
    found = np.empty(len(codes), lookup.dtype)
    for part in codes.get_chunks():
        lookup.take(part.to_numpy(), out=found[done : done + len(part)], mode="clip")
        done += len(part)
    return found


def codes_in(column: pl.Series) -> Ints:
    """The codes that occur. Ticking them off is many times faster than `unique`."""
    codes = column.to_physical().drop_nulls()
    seen = np.zeros(cast(int, codes.max() or 0) + 1, np.bool_)
    for part in codes.get_chunks():
        seen[part.to_numpy().astype(np.intp)] = True
        if seen.all():
            break
    return np.flatnonzero(seen)


def _spot(labels: Labels, name: str) -> str:
    place = labels.table.place(labels.first_row(name))
    return f"{labels.column.name} {name!r} in {labels.table.source}, {place},"
