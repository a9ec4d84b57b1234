"""A table that knows where it came from, so that a refusal can point at the cell."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fairsub_pyomo.errors import InputError

_READ_REMEDIES = {
    "more fields": "a row has more fields than the header. Put quotes around values with commas.",
    "utf-8": "it is not UTF-8 text. Save it as CSV with the UTF-8 encoding.",
    "utf8": "it is not UTF-8 text. Save it as CSV with the UTF-8 encoding.",
    "empty": "it is empty. It needs at least a header line.",
}


@dataclass(frozen=True, eq=False)
class Table:
    """Rows not yet read, with the name that messages give them."""

    rows: pl.LazyFrame
    source: str
    first_line: int | None = None
    """The line of a text file that holds the first row."""
    path: Path | None = None

    @classmethod
    def of(cls, frame: "pl.DataFrame | pl.LazyFrame | Table", name: str) -> "Table":
        """Wrap a user's frame. A table passes through."""
        if isinstance(frame, Table):
            return frame
        if not isinstance(frame, pl.DataFrame | pl.LazyFrame):
            raise InputError(
                f"{name} must be a polars frame, not {type(frame).__name__}. "
                "Use read_instance for files, or polars.DataFrame to convert."
            )
        return cls(frame.lazy(), name)

    @property
    def schema(self) -> pl.Schema:
        with reading(self.source):
            return self.rows.collect_schema()

    def find(self, name: str) -> str | None:
        """`name` if exactly one column has it, None if none has."""
        schema = self.schema
        if name not in schema:
            return None
        self.refuse_repeated(name)
        return name

    def refuse_repeated(self, name: str) -> None:
        if f"{name}_duplicated_0" in self.schema:
            raise InputError(
                f"{self.source}: more than one column is named {name!r}. Rename or remove one."
            )

    def require(self, role: str, columns: Mapping[str, str] | None = None) -> str:
        """The column that plays `role`. `columns` is None where columns cannot be renamed."""
        name = (columns or {}).get(role, role)
        if self.find(name) is None:
            rename = "" if columns is None else f", or name the right one with --column {role}=NAME"
            raise InputError(
                f"{self.source}: there is no column {name!r}. "
                f"Its columns are {listing(self.schema, 30)}. Add the column{rename}."
            )
        return name

    def collect(self, *conversions: pl.Expr) -> pl.DataFrame:
        """Read the rows, converting batch by batch so that no column is held twice."""
        with reading(self.source):
            frame = self.rows.with_columns(conversions).collect(engine="streaming")
        height = frame.height
        while self.first_line and height and all(v is None for v in frame.row(height - 1)):
            height -= 1  # blank lines at the end of a text file
        return frame.head(height)

    def place(self, index: int) -> str:
        """Row `index` (from 0) as a reader counts it."""
        line = "" if self.first_line is None else f" (line {index + self.first_line})"
        return f"row {index + 1}{line}"

    def error(self, index: int, problem: str, remedy: str, rows: int = 1) -> InputError:
        """A refusal of `rows` rows, of which `index` is the first."""
        others = f" {rows:,} rows have this fault." if rows > 1 else ""
        return InputError(f"{self.source}, {self.place(index)}: {problem}.{others} {remedy}")


@contextmanager
def reading(source: str) -> Iterator[None]:
    """Turn a reader's failure into a refusal."""
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        detail = str(error).strip().partition("\n")[0][:200]
        reason = next(
            (text for key, text in _READ_REMEDIES.items() if key in detail.lower()),
            f"{detail}. Check that it is a well-formed table with a header.",
        )
        raise InputError(f"{source} cannot be read: {reason}") from error


def listing(names: Iterable[str], limit: int = 8) -> str:
    """The first few names, quoted."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - limit:,} more" if len(quoted) > limit else ""
    return (", ".join(quoted[:limit]) or "none") + rest
