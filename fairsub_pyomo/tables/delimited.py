"""Opening a text file of separated values. Every value is text, exactly as written."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.decoding import Data, Text, decode_text
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.header import (
    HEAD_ROWS,
    column_names,
    filled,
    find_header,
    matched,
    usual_width,
    warn_of_rows_above,
)
from fairsub_pyomo.tables.limits import MAX_COLUMNS, check_limit, check_shape
from fairsub_pyomo.tables.table import Table

_SEPARATORS = "\t;,|"
_HEAD_CHARACTERS = 1 << 20


def open_delimited(
    data: Data, source: str, expected: Collection[str], code_page: str | None
) -> Table:
    text = decode_text(data, source, code_page)
    with text.open() as file:
        head = list(islice(io.StringIO(file.read(_HEAD_CHARACTERS), newline=""), 2 * HEAD_ROWS))
    if head and re.fullmatch(r'"?sep=."?\s*', head[0], re.IGNORECASE):
        head[0] = "\n"  # A note to Excel.
    splits = {separator: _split(head, separator, source) for separator in _SEPARATORS}
    separator = max(splits, key=lambda each: _fit(splits[each][0], expected))
    rows, starts = splits[separator]
    if not any(map(filled, rows)):
        problem = "has no line that can be a header" if filled(head) > 1 else "is empty"
        raise InputError(f"{source} {problem}. It needs a header line, with the rows below it.")
    at = find_header(rows, expected)
    warn_of_rows_above(source, rows, at)
    header = column_names(rows[at])
    check_shape(source, text.survey.lines - 1, len(header))

    mend = partial(_mended, text, source, separator, starts[at], list(header))
    irregular = not text.survey.is_regular(separator)
    return Table(
        mend() if irregular else _scan(text.data, separator, starts[at], list(header)),
        source,
        header,
        first_line=starts[at + 1] + 1,
        form=Form(
            separator=separator,
            encoding=text.encoding,
            byte_order_mark=text.byte_order_mark,
            line_end="\r\n" if head[starts[at]].endswith("\r\n") else "\n",
        ),
        mended=None if irregular else mend,
    )


def _split(lines: list[str], separator: str, source: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and how many lines stand above each."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, starts = [], [0]
    with suppress(csv.Error):
        for row in islice(reader, HEAD_ROWS):
            check_limit(source, len(row), MAX_COLUMNS, "columns")
            rows.append(row)
            starts.append(reader.line_num)
    return rows, starts


def _fit(rows: list[list[str]], expected: Collection[str]) -> tuple[int, int, bool]:
    """How well a separator splits the rows."""
    names = max((matched(row, expected) for row in rows), default=0)
    return names, usual_width(rows), any(len(row) > 1 for row in rows)


def _scan(data: Data, separator: str, above: int, names: Sequence[str]) -> pl.LazyFrame:
    """The header is read as a row, since polars renames repeated names and counts its fields."""
    return pl.scan_csv(
        data if isinstance(data, bytes) else data.absolute(),
        has_header=False,
        separator=separator,
        skip_lines=above,
        schema=dict.fromkeys(names, pl.String),
        glob=False,
    ).slice(1)


def _mended(
    text: Text, source: str, separator: str, above: int, names: Sequence[str]
) -> pl.LazyFrame:
    """Write the rows again as regular CSV, with the more lenient reader of the standard library."""
    regular = io.StringIO()
    regular.write(",".join(["_"] * len(names)) + "\n")
    with text.open() as file:
        lines = islice(file, above, None)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        done = 0

        def fitted() -> Iterator[list[str]]:
            nonlocal done
            for row in reader:
                if len(row) > len(names) and filled(row[len(names) :]):
                    raise InputError(
                        f"{source}, line {above + done + 1}: the row has more fields than the "
                        f"header. Put quotes around any value that holds {separator!r}."
                    )
                done = reader.line_num
                yield row[: len(names)]

        try:
            csv.writer(regular).writerows(islice(fitted(), 1, None))
        except csv.Error as error:
            raise InputError(
                f"{source} cannot be read from line {above + done + 1} on: {error}. "
                "Look there for a quote that is not closed, or is followed by more text."
            ) from error
    return _scan(regular.getvalue().encode(), ",", 0, names)
