"""How a table was stored, so that it can be stored that way again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import polars as pl


@dataclass(frozen=True)
class Form:
    suffix: str = ".csv"
    """That of every workbook is .xlsx."""
    gzipped: bool = False
    separator: str | None = None
    """None unless the table was a text file."""
    encoding: str = "utf-8"
    byte_order_mark: bool = False
    line_end: str = "\n"
    headed: bool = True
    """Whether it had a header."""
    sheet: str = "moves"
    cell_types: Callable[[], Mapping[str, pl.DataFrame]] = field(
        default=dict, compare=False, repr=False
    )
    """For each column of a sheet, its distinct `text`s, and whether each was `typed`: stored as a
    number, a date or a truth value. A call reads the sheet again."""

    def file_name(self, stem: str) -> str:
        return stem + self.suffix + ".gz" * self.gzipped
