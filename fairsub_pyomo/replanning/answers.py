"""Reading what schedulers answered, from returned workbooks and from tables."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import cast

import numpy as np
import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.replanning.account import STATES
from fairsub_pyomo.rollout.headings import ACCEPT, HEADINGS, RESPONSES, WITHDRAWN
from fairsub_pyomo.tables.formats.entries import FOLDER, Entry
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.formats.formulas import unguarded
from fairsub_pyomo.tables.formats.header import matched
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.row_numbers import before_removing
from fairsub_pyomo.tables.spelling import PADDING, header_key, listing
from fairsub_pyomo.tables.table import Table, UserFrame, is_frame

logger = logging.getLogger("fairsub_pyomo")

Source = StrPath | UserFrame

_DETAILS = ("origin", "destination", "from_equipment", "departure", "state")
COLUMNS = ("move_id", "to_equipment", "response", *_DETAILS, "place")
_ROLES = (*COLUMNS[:-1], "done")
_EXPECTED = (*_ROLES, *(HEADINGS[role] for role in _ROLES))
_WORDS = {header_key(word): word for word in RESPONSES} | {"accepted": ACCEPT, "refused": "refuse"}
# ü is the tick of the Wingdings font.
_TICKS = {*"x✓✔☑☒✅√ü1y", "yes", "true", "done", "ok", ACCEPT, "accepted"}
_NOT_DONE = {*"☐0n-", "no", "false"}
_ROWS_SHOWN = 10
_NEEDED = "Give a returned workbook, or a table with the columns move_id and response."


def listed_sources(responses: Source | Iterable[Source] | None) -> list[Source]:
    if isinstance(responses, str | PathLike) or is_frame(responses):
        return [responses]
    return [] if responses is None else list(cast(Iterable[Source], responses))


def read_answers(sources: Source | Iterable[Source] | None) -> pl.DataFrame:
    """A row of `COLUMNS` for each row that has a response, or a tick under Done.

    All are text, and null where the source has none. An id is as it was saved, so a spreadsheet
    may have made 7 of 007. `place` names the file, sheet and row.
    """
    given = listed_sources(sources)
    found = [pl.DataFrame(schema=dict.fromkeys((*COLUMNS, "fault"), pl.String))]
    for number, source in enumerate(given, 1):
        if not isinstance(source, str | PathLike):
            name = f"responses {number}" if len(given) > 1 else "responses"
            found.append(_answers(Table.of(source, name)))
        elif tables := list(_tables(Entry.at(Path(source)))):
            found += map(_answers, tables)
        else:
            raise InputError(f"{source} holds no table of responses. {_NEEDED}")
    answers = pl.concat(found).unique(maintain_order=True)
    faults = answers.drop_nulls("fault")
    if faults.height:
        lines = [f"{at}: {fault}" for at, fault in faults["place", "fault"][:_ROWS_SHOWN].rows()]
        more = faults.height - len(lines)
        raise InputError("\n".join(lines + [f"{more:,} more rows have faults."] * (more > 0)))
    return answers.drop("fault")


def _tables(entry: Entry, among_others: bool = False) -> Iterator[Table]:
    """The tables of responses in a folder, file or sheet."""
    if entry.contents is None:
        if entry.workbook and not any(map(_heads_answers, entry.workbook.head(entry.name))):
            return
        table = entry.open(_EXPECTED, Hints())
        if not among_others or _heads_answers(table.header.values()):
            yield table
        return
    passed = []
    for inner in entry.contents:
        # Excel keeps such a file beside each workbook that is open.
        if not inner.workbook and PurePosixPath(inner.name).name.startswith("~$"):
            continue
        tables = list(_tables(inner, True)) if inner.is_usual else []
        yield from tables
        if not tables and not inner.workbook:
            passed.append(inner.name)
    if entry.kind == FOLDER:
        folders = (path.name for path in sorted(entry.path.iterdir()) if path.is_dir())
        passed += [name for name in folders if "." not in name]
    if passed:
        logger.warning("%s: no responses are read from %s.", entry.source, listing(passed))


def _heads_answers(row: Iterable[str]) -> bool:
    """A list of changes that has lost its ids counts, so that it is refused and not passed over."""
    row = list(row)
    names_changes = matched(row, ("move_id", HEADINGS["move_id"])) or (
        matched(row, (HEADINGS["from_equipment"], HEADINGS["to_equipment"], "priority")) == 3
    )
    return bool(names_changes and matched(row, ("response", "done")))


def _answers(table: Table) -> pl.DataFrame:
    """The rows with an answer, and the `fault` of any that cannot be taken."""
    named = {role: table.find(role) or table.find(HEADINGS[role]) for role in _ROLES}
    if not named["move_id"]:
        raise table.missing(["move_id", HEADINGS["move_id"]], None)
    if not (named["response"] or named["done"]):
        raise table.missing(["response"], None)
    frame = table.collect()
    unit = "line" if table.first_line and table.form.suffix != ".xlsx" else "row"
    lines = before_removing(np.arange(frame.height), table.empty) + (table.first_line or 1)
    rows = pl.DataFrame({"place": lines}).with_columns(
        place=pl.lit(f"{table.source}, {unit} ") + pl.col("place").cast(pl.String),
        **{role: _text(frame[n]) if n else pl.lit(None, pl.String) for role, n in named.items()},
    )
    if table.path and not table.find(HEADINGS["move_id"]):
        rows = unguarded(rows)
    rows = _judged(rows)
    answered = rows["response"].is_not_null() | rows["fault"].is_not_null()
    _warn_of_strays(frame.filter(~answered), rows["place"].filter(~answered), named)
    return rows.filter(answered).select(*COLUMNS, "fault")


def _judged(rows: pl.DataFrame) -> pl.DataFrame:
    written, mark, state = pl.col("response"), pl.col("done"), pl.col("state").str.to_lowercase()
    words = {text: _response(text) for text in rows["response"].drop_nulls().unique()}
    marks = {text: _is_tick(text) for text in rows["done"].drop_nulls().unique()}
    word = written.replace_strict(words, default=None, return_dtype=pl.String)
    ticked = mark.replace_strict(marks, default=None, return_dtype=pl.Boolean)
    response = pl.coalesce(word, pl.when(ticked).then(pl.lit(ACCEPT)))
    choices = f"Write {', '.join(RESPONSES[:-1])} or {RESPONSES[-1]}, or leave it blank."
    fault = (
        pl.when(written.is_not_null() & word.is_null())
        .then(pl.format("'{}' is no response. " + choices, written))
        .when(mark.is_not_null() & ticked.is_null())
        .then(pl.format("'{}' under Done is no tick. Write x, or leave it blank.", mark))
        .when(ticked & (word != ACCEPT))
        .then(pl.format("it is ticked as done, but the response is {}. Clear one.", word))
        .when((response == ACCEPT) & (state == WITHDRAWN))
        .then(pl.lit("a withdrawn change cannot be accepted or done. Clear the answer."))
        .when(response.is_not_null() & pl.col("move_id").is_null())
        .then(pl.lit("the answer names no move. Fill in the move, or clear the answer."))
    )
    # A withdrawn change is out of the plan already. A column of one's own may also be named State.
    return rows.with_columns(
        response=pl.when(state.ne_missing(WITHDRAWN)).then(response),
        state=pl.when(state.is_in(STATES)).then(state),
        fault=fault,
    )


def _response(text: str) -> str | None:
    return _WORDS.get(header_key(re.sub("[\u2010-\u2015]", "-", text)))


def _is_tick(text: str) -> bool | None:
    """None if it is neither a tick nor the lack of one. The day it was done is a tick."""
    mark = text.casefold().removesuffix("\ufe0f")
    if mark in _TICKS or re.match(r"\d{4}-\d\d-\d\d", mark):
        return True
    return False if mark in _NOT_DONE else None


def _text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String).str.strip_chars(PADDING).replace("", None)


def _warn_of_strays(
    unanswered: pl.DataFrame, places: pl.Series, named: Mapping[str, str | None]
) -> None:
    for column in unanswered.select(pl.col(pl.String, pl.Categorical)):
        stray = _text(column).str.to_lowercase().is_in(RESPONSES).arg_true()
        if len(stray) and column.name not in named.values():
            logger.warning(
                "%s: %r in column %r is not read. If it is an answer, put it under Response.",
                places[stray[0]],
                column[stray[0]],
                column.name,
            )
