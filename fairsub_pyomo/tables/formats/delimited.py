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
from fairsub_pyomo.tables.form import Form
from fairsub_pyomo.tables.formats.decoding import Data, Text, decode_text
from fairsub_pyomo.tables.formats.header import HEAD_ROWS, Rows, filled, matched, usual_width
from fairsub_pyomo.tables.formats.heading import heading
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.limits import MAX_COLUMNS, check_limit, check_shape
from fairsub_pyomo.tables.table import Table

_SEPARATORS = "\t;,|"
_HEAD_CHARACTERS = 1 << 20
_MARKUP = re.compile(r'\s*(<(\?xml|!doctype|html|table|meta)|(\[\s*)?\{\s*"|\[\s*\[|\{\\rtf)', re.I)
_WORD = r'"(?:[^"]|"")*"|[^ \t]+'


def open_delimited(data: Data, source: str, expected: Collection[str], hints: Hints) -> Table:
    text = decode_text(data, source, hints.encoding)
    with text.open() as file:
        start = file.read(_HEAD_CHARACTERS)
    if _MARKUP.match(start):
        raise InputError(
            f"{source} holds JSON, HTML or other markup. Save the table as CSV or .xlsx."
        )
    head = list(islice(io.StringIO(start, newline=""), 2 * HEAD_ROWS))
    if head and re.fullmatch(r'"?sep=."?\s*', head[0], re.IGNORECASE):
        head[0] = "\n"  # A note to Excel.
    separator, rows, starts = _best_split(head, source, () if hints.no_header else expected)
    if not any(map(filled, rows)):
        problem = "has no line that can be a header" if filled(head) > 1 else "is empty"
        raise InputError(f"{source} {problem}. It needs a header line, with the rows below it.")
    top, header = heading(source, rows, expected, hints.no_header)
    check_shape(source, text.survey.lines - 1, len(header))

    headed, names = not hints.no_header, list(header)
    above = starts[top - headed]
    mend = None
    if separator == " ":
        values = _split_at_spaces(text, source, starts[top], names)
    elif text.survey.is_regular(separator):
        values = _scan(text.data, separator, above, names, headed, text.survey.quotes > 0)
        mend = partial(_mended, text, source, separator, above, names, headed)
    else:
        values = _mended(text, source, separator, above, names, headed)
    form = Form(
        separator=separator,
        encoding=text.encoding,
        byte_order_mark=text.byte_order_mark,
        line_end="\r\n" if head[above].endswith("\r\n") else "\n",
    )
    return Table(values, source, header, first_line=starts[top] + 1, form=form, mended=mend)


def _best_split(
    lines: list[str], source: str, expected: Collection[str]
) -> tuple[str, Rows, list[int]]:
    """Names hold spaces, so spaces separate only where nothing else does."""
    splits = {separator: _split(lines, separator, source) for separator in _SEPARATORS}
    separator = max(splits, key=lambda each: _fit(splits[each][0], expected))
    names, width, _ = _fit(splits[separator][0], expected)
    if not names:
        words, starts = _words(lines[:HEAD_ROWS]), list(range(HEAD_ROWS + 1))
        usual = usual_width(words)
        headers = (row for row in words if len(row) == usual and matched(row, expected) > 1)
        if usual > 1 and (width < 2 or any(not set("".join(row)) & set(",;|") for row in headers)):
            return " ", words, starts
    return separator, *splits[separator]


def _words(lines: list[str]) -> Rows:
    return [
        [re.sub(r'^"(.*)"$', r"\1", word).replace('""', '"') for word in re.findall(_WORD, line)]
        for line in (each.rstrip("\r\n") for each in lines)
    ]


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


def _fit(rows: Rows, expected: Collection[str]) -> tuple[int, int, bool]:
    """How well a separator splits the rows."""
    names = max((matched(row, expected) for row in rows), default=0)
    return names, usual_width(rows), any(len(row) > 1 for row in rows)


def _scan(
    data: Data,
    separator: str,
    above: int,
    names: Sequence[str],
    headed: bool = True,
    quoted: bool = True,
) -> pl.LazyFrame:
    """The header is read as a row, since polars renames repeated names and counts its fields."""
    return pl.scan_csv(
        data if isinstance(data, bytes) else data.absolute(),
        has_header=False,
        separator=separator,
        quote_char='"' if quoted else None,  # Quicker without.
        skip_lines=above,
        schema=dict.fromkeys(names, pl.String),
        glob=False,
    ).slice(int(headed))


def _split_at_spaces(text: Text, source: str, above: int, names: Sequence[str]) -> pl.LazyFrame:
    """A blank value leaves no trace between spaces, so every row must be full."""
    data = text.data
    if text.survey.bare_returns or text.byte_order_mark:
        with text.open() as file:
            data = file.read().replace("\r\n", "\n").replace("\r", "\n").encode()
    lines = pl.scan_lines(data if isinstance(data, bytes) else data.absolute(), glob=False)
    words = lines.slice(above).select(words=pl.first().str.extract_all(_WORD))
    found = words.select(pl.col("words").list.len()).collect(engine="streaming").to_series()
    if len(wrong := ((found > 0) & (found != len(names))).arg_true()):
        raise InputError(
            f"{source}, line {above + wrong[0] + 1}: spaces split the row into {found[wrong[0]]} "
            f'values, not {len(names)}. Put quotes around a value with a space, and write "" for '
            "a blank."
        )
    values = words.select(
        pl.col("words").list.get(k, null_on_oob=True).alias(name) for k, name in enumerate(names)
    )
    if not text.survey.quotes:
        return values
    unquoted = pl.all().str.replace(r'^"(.*)"$', "$1").str.replace_all('""', '"', literal=True)
    return values.select(unquoted.replace("", None))


def _mended(
    text: Text, source: str, separator: str, above: int, names: Sequence[str], headed: bool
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
                        f"{'header' if headed else 'first rows'}. Put quotes around any value that "
                        f"holds {separator!r}."
                    )
                done = reader.line_num
                yield row[: len(names)]

        try:
            csv.writer(regular).writerows(islice(fitted(), int(headed), None))
        except csv.Error as error:
            raise InputError(
                f"{source} cannot be read from line {above + done + 1} on: {error}. "
                "Look there for a quote that is not closed, or is followed by more text."
            ) from error
    return _scan(regular.getvalue().encode(), ",", 0, names)
