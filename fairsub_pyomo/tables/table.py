"""A table that knows where it came from, so that a refusal can point at the cell."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, TypeGuard

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.limits import check_shape
from fairsub_pyomo.tables.nulls import blanked, originals, put_back, taken_out
from fairsub_pyomo.tables.pandas_frames import PandasFrame, from_pandas, is_pandas
from fairsub_pyomo.tables.row_numbers import before_removing, no_rows
from fairsub_pyomo.tables.spelling import PADDING, header_key, listing, trimmed
from fairsub_pyomo.tables.stamp import Stamp
from fairsub_pyomo.tables.suggestions import SAMPLE_ROWS, column_flags, missing_remedy

__all__ = ["Table", "UserFrame", "is_frame", "listing", "reading", "rows_at"]

UserFrame = pl.DataFrame | pl.LazyFrame | PandasFrame

logger = logging.getLogger("fairsub_pyomo")

_ROWS_SHOWN = 5
_INDEX = "\0row"
_READ_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


class Flaw(NamedTuple):
    """What is wrong with a column, which matters only if it is used."""

    message: str
    refuses: bool


@dataclass(eq=False)
class Table:
    """Rows not yet read, with the name that messages give them."""

    rows: pl.LazyFrame
    source: str
    header: dict[str, str]
    """Each column's name in `rows`, and its header as written, which may be blank or repeated."""
    first_line: int | None = None
    """The line of a text file or sheet that holds the first row."""
    path: Path | None = None
    form: Form = field(default_factory=Form)
    hints: Hints = field(default_factory=Hints)
    mended: Callable[[], pl.LazyFrame] | None = None
    """A slower way to the same rows, for a text file that polars refuses."""
    empty: Ints = field(default_factory=no_rows)
    """The lines below the header that `collect` found to be no rows."""
    skipped: Ints = field(default_factory=no_rows)
    """Rows that were set aside, and still count in row numbers."""
    errors: tuple[str, ...] = ()
    """The texts of a sheet's error cells, which are blanks as those in `hints.nulls` are."""
    flaws: dict[str, Flaw] = field(default_factory=dict)
    """By column. `one_of` reports them."""
    blanks: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The texts that `collect` turned into blanks, in the columns that had any."""
    repeatable: bool = False
    """Whether `rows` gives the same each time, for as long as any `stamp` holds."""
    stamp: Stamp | None = None

    @classmethod
    def of(cls, frame: "UserFrame | Table", name: str, hints: Hints | None = None) -> "Table":
        """Wrap a user's frame. A table passes through."""
        if isinstance(frame, Table):
            return frame
        if is_pandas(frame):
            frame = from_pandas(frame, name)
        if not isinstance(frame, pl.DataFrame | pl.LazyFrame):
            raise InputError(
                f"{name} must be a polars or pandas frame, not {type(frame).__name__}. "
                "Use read_instance for files, or polars.DataFrame to convert."
            )
        with reading(name):
            names = frame.collect_schema().names()
        header = {each: re.sub(r"_duplicated_\d+$", "", each) for each in names}
        repeatable = isinstance(frame, pl.DataFrame)
        return cls(frame.lazy(), name, header, hints=hints or Hints(), repeatable=repeatable)

    @property
    def schema(self) -> pl.Schema:
        with reading(self.source):
            return self.rows.collect_schema()

    def matches(self, name: str, *, prefer_exact: bool = False) -> list[str]:
        """The columns headed `name`, whatever the case and spacing."""
        key = header_key(name)
        found = [each for each, text in self.header.items() if key and header_key(text) == key]
        exact = [each for each in found if trimmed(self.header[each]) == trimmed(name)]
        return exact if prefer_exact and exact else found

    def find(self, role: str, columns: Mapping[str, str] | None = None) -> str | None:
        """The column that plays `role`, if any. `columns` is None where none can be renamed."""
        named = role in (columns or {})
        found = self.matches((columns or {}).get(role, role), prefer_exact=named)
        return self.one_of(found, None if columns is None else role) if found else None

    def one_of(self, names: Sequence[str], role: str | None = None) -> str:
        """Of columns under one header, the only one with values or the first of equals."""
        for name in filter(self.flaws.__contains__, names):
            if self.flaws[name].refuses:
                raise InputError(self.flaws[name].message)
            logger.warning("%s", self.flaws.pop(name).message)
        if len(names) == 1:
            return names[0]
        texts = pl.col(names).cast(pl.String).str.strip_chars(PADDING).fill_null("")
        frame = self._rows_of(lambda rows: blanked(rows, self._nulls).select(texts))
        used = [name for name in names if (frame[name] != "").any()] or names
        for other in used[1:]:
            if (differ := frame[used[0]] != frame[other]).any():
                first, second = (trimmed(self.header[name]) for name in (used[0], other))
                values = listing(frame.select(used[0], other).row(differ.arg_true()[0]))
                flags = f", or choose with {column_flags(role, [first, second])}" if role else ""
                raise InputError(
                    f"{self.source}: more than one column is named {first!r}, and they differ, "
                    f"as in {values}. Rename or remove one{flags * (first != second)}."
                )
        return used[0]

    def require(self, role: str, columns: Mapping[str, str] | None = None) -> str:
        """As `find`, but the column must be there."""
        if (name := self.find(role, columns)) is None:
            raise self.missing([role], columns)
        return name

    def missing(
        self, roles: Sequence[str], columns: Mapping[str, str] | None, note: str = ""
    ) -> InputError:
        names = " or ".join(repr((columns or {}).get(role, role)) for role in roles)
        found = [text for text in map(trimmed, self.header.values()) if text]
        sample = pl.DataFrame()
        with suppress(InputError):
            sample = self.sample(SAMPLE_ROWS)
        is_row = bool(self.first_line) and self.form.headed
        remedy = missing_remedy(roles, columns, self.header, sample, note, header_is_row=is_row)
        return InputError(
            f"{self.source}: there is no column {names}. "
            f"Its columns are {listing(found, 30)}. {remedy}"
        )

    def sample(self, size: int) -> pl.DataFrame:
        return self._rows_of(lambda rows: blanked(rows.head(size), self._nulls))

    def collect(self, *conversions: pl.Expr) -> pl.DataFrame:
        """Read the rows, converting batch by batch so that no column is held twice.

        Empty rows, and the header where a file has it again, are left out.
        """
        nulls = self._nulls
        frame, blanks = taken_out(
            self._rows_of(
                lambda rows: blanked(rows, nulls, originals(rows, nulls)).with_columns(conversions)
            )
        )
        check_shape(self.source, *frame.shape)
        self.empty = _filler(frame, self._header_as_row)
        self.blanks = _without(blanks, self.empty)
        return _without(frame, self.empty)

    @property
    def can_wait(self) -> bool:
        """Whether a column can be left out now, and be read from `rows` later."""
        return self.repeatable and not self._nulls

    def collect_only(self, keys: Sequence[pl.Expr], others: Sequence[pl.Expr]) -> pl.DataFrame:
        """As `collect`, but only these columns are kept. Every cell is still read, for its faults.

        A row with a value in one of the `keys` is not empty.
        """
        every_cell = pl.QueryOptFlags(projection_pushdown=False)
        frame = self._rows_of(lambda rows: rows.select(*keys, *others), every_cell)
        check_shape(self.source, frame.height, len(self.header))
        if (rows := _filler(frame[:, : len(keys)], self._header_as_row)).size:
            self.empty = rows[
                _filler(rows_at(self.rows, rows).with_columns(keys), self._header_as_row)
            ]
        return _without(frame, self.empty)

    def as_written(self, frame: pl.DataFrame, *, skipped: bool = False) -> pl.DataFrame:
        """The rows that count, or those that were `skipped`, with the texts of their blanks."""
        if self.blanks.is_empty():
            return frame
        blanks = self.blanks[self.skipped] if skipped else _without(self.blanks, self.skipped)
        return put_back(frame, blanks)

    def with_header_as_row(self) -> "Table":
        """The same table, for a file that turns out to have no header."""
        top, mended = (
            pl.LazyFrame({name: [text] for name, text in self.header.items()}),
            self.mended,
        )
        return replace(
            self,
            rows=pl.concat([top, self.rows]),
            header=dict.fromkeys(self.header, ""),
            first_line=(self.first_line or 2) - 1,
            mended=(lambda: pl.concat([top, mended()])) if mended else None,
        )

    def place(self, index: int) -> str:
        """Row `index` (from 0) of what was collected, as a reader counts it."""
        row = before_removing(np.array([index]), self.skipped)
        if self.first_line is None:
            return f"row {row[0] + 1}"
        return f"row {row[0] + 1} (line {before_removing(row, self.empty)[0] + self.first_line})"

    def places(self, rows: Ints) -> str:
        """How many `rows` there are, and the first few."""
        first = ", ".join(self.place(row) for row in rows[:_ROWS_SHOWN].tolist())
        more = f" and {len(rows) - _ROWS_SHOWN:,} more" if len(rows) > _ROWS_SHOWN else ""
        return f"{len(rows):,} row{'s' * (len(rows) > 1)}: {first}{more}"

    def error(self, index: int, problem: str, remedy: str, rows: int = 1) -> InputError:
        """A refusal of `rows` rows, of which `index` is the first."""
        others = f" {rows:,} rows have this fault." if rows > 1 else ""
        return InputError(f"{self.source}, {self.place(index)}: {problem}.{others} {remedy}")

    @property
    def _nulls(self) -> tuple[str, ...]:
        return (*self.hints.nulls, *self.errors)

    @property
    def _header_as_row(self) -> Mapping[str, str]:
        """The header, if it could stand again among the rows."""
        return self.header if self.first_line and self.form.headed else {}

    def _rows_of(
        self, query: Callable[[pl.LazyFrame], pl.LazyFrame], flags: pl.QueryOptFlags | None = None
    ) -> pl.DataFrame:
        flags = flags or pl.QueryOptFlags()
        with reading(self.source):
            try:
                return query(self.rows).collect(engine="streaming", optimizations=flags)
            except _READ_ERRORS:
                if self.mended is None:
                    raise
            self.rows, self.mended = self.mended(), None
            return query(self.rows).collect(engine="streaming", optimizations=flags)


def is_frame(given: object) -> TypeGuard[UserFrame]:
    return isinstance(given, pl.DataFrame | pl.LazyFrame) or is_pandas(given)


def rows_at(query: pl.LazyFrame, rows: Ints) -> pl.DataFrame:
    """Only these `rows`, which ascend, are ever held."""
    first, end = (int(rows[0]), int(rows[-1]) + 1) if len(rows) else (0, 0)
    query = query.slice(first, end - first)
    if len(rows) == end - first:
        return query.collect(engine="streaming")
    if 2 * len(rows) > end - first:
        return query.collect(engine="streaming")[rows - first]
    wanted = pl.col(_INDEX).is_in(pl.Series(rows, dtype=pl.get_index_type()).implode())
    query = query.with_row_index(_INDEX, first).filter(wanted).drop(_INDEX)
    return query.collect(engine="streaming")


def _without(frame: pl.DataFrame, rows: Ints) -> pl.DataFrame:
    if not rows.size or not frame.width:
        return frame
    if rows[0] == frame.height - rows.size:
        return frame.head(int(rows[0]))
    return frame.filter(pl.repeat(True, frame.height, eager=True).scatter(rows, False))


def _filler(frame: pl.DataFrame, header: Mapping[str, str]) -> Ints:
    """The rows that are empty or repeat the header. One column of a clean table rules all out."""
    columns = sorted(
        frame, key=lambda each: (each.null_count(), not isinstance(each.dtype, pl.Categorical))
    )
    found = no_rows()
    for repeats in (False, True) if any(header.values()) else (False,):
        rows = None
        for column in columns:
            text = header[column.name].strip(PADDING) if repeats else ""
            hits = _holding(column if rows is None else column.gather(rows), text)
            rows = hits if rows is None else rows[hits]
            if not rows.size:
                break
        if rows is not None and rows.size:
            found = np.union1d(found, rows) if found.size else rows
    return found


def _holding(column: pl.Series, text: str) -> Ints:
    """The rows whose trimmed value is `text`."""
    same = column.is_null() & (not text)
    if isinstance(column.dtype, pl.Categorical):
        names = column.dtype.categories.to_series()
        if len(names := names.filter(names.str.strip_chars(PADDING) == text)):
            same |= column.is_in(names.to_list())
    elif column.dtype == pl.String:
        same |= column.str.strip_chars(PADDING) == text
    return same.arg_true().to_numpy().astype(np.int64)


@contextmanager
def reading(source: str) -> Iterator[None]:
    """Turn a reader's failure into a refusal."""
    try:
        yield
    except _READ_ERRORS as error:
        detail = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"{source} cannot be read: {detail}. Check that it is a well-formed table."
        ) from error
