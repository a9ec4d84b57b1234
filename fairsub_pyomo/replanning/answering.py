"""Putting each answer on the change that it is for, or refusing it by its row."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.narrative.plan import printable
from fairsub_pyomo.replanning.answers import Source
from fairsub_pyomo.replanning.earlier import ACCEPT, KIND, EarlierPlan
from fairsub_pyomo.tables.spelling import number_key

logger = logging.getLogger("fairsub_pyomo")

GivenResponses = Source | Iterable[Source] | None
Row = dict[str, Any]
_SHOWN = 10
_CLOCK = re.compile(r"(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d:\d\d)")


def with_answers(earlier: EarlierPlan, answers: pl.DataFrame) -> pl.DataFrame:
    """The plan's entries with this round's responses. `was` has each one's response before."""
    entries = earlier.entries.with_columns(was="response")
    if answers.is_empty():
        return entries
    index, faults = Entries(entries), []
    given: dict[int, Row] = {}
    for answer in answers.iter_rows(named=True):
        try:
            meant = _meant(index, answer)
        except LookupError as error:
            faults.append(f"{answer['place']}: {error}")
            continue
        for entry in meant:
            first = given.setdefault(entry["entry"], answer)
            if first["response"] != answer["response"]:
                faults.append(
                    f"{answer['place']}: {answer['response']} for move {entry['move_id']!r} "
                    f"conflicts with {first['response']} in {first['place']}. Clear one of them."
                )
    if faults:
        more = [f"{len(faults) - _SHOWN:,} more answers have faults."] * (len(faults) > _SHOWN)
        raise InputError("\n".join([*map(printable, faults[:_SHOWN]), *more]))
    new = {at: a["response"] for at, a in given.items() if a["response"] != index.rows[at]["was"]}
    if reversed_ := [given[at] for at in new if index.rows[at]["was"]]:
        logger.warning(
            "%s refuses move %r, which an earlier round accepted. The later answer holds%s.",
            printable(reversed_[0]["place"]),
            reversed_[0]["move_id"],
            f", there and for {len(reversed_) - 1:,} more" if len(reversed_) > 1 else "",
        )
    said = pl.int_range(pl.len()).replace_strict(new, default=None, return_dtype=pl.String)
    now = pl.when(said.is_not_null())
    return entries.with_columns(
        response=pl.coalesce(said, "response"),
        round=now.then(earlier.round).otherwise("round"),
        answered_as=now.then("move_id").otherwise("answered_as"),
    )


class Entries:
    """Finds the entries that an answer may be for, even if a spreadsheet respelt its id."""

    def __init__(self, entries: pl.DataFrame) -> None:
        self.rows = entries.with_row_index("entry").to_dicts()
        self._by: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for row in self.rows:
            for column in ("move_id", "answered_as"):
                if row[column] is not None:
                    self._by[column, number_key(row[column])].append(row)

    def named(self, answer: Row, column: str = "move_id") -> list[Row]:
        near = self._by.get((column, number_key(answer["move_id"])), [])
        exact = [row for row in near if row[column] == answer["move_id"]]
        return exact or (near if len({row[column] for row in near}) == 1 else [])

    def fitting(self, answer: Row, column: str = "move_id") -> list[Row]:
        found = [row for row in self.named(answer, column) if not any(_differences(row, answer))]
        return [row for row in found if row["to_equipment"] == answer["to_equipment"]] or found


def _meant(index: Entries, answer: Row) -> list[Row]:
    """Empty if the answer only repeats an earlier round's."""
    response, fitting = answer["response"], index.fitting(answer)
    still_open = [row for row in fitting if row["response"] is None]
    accepted = [row for row in fitting if row["response"] == ACCEPT and row["void"] is None]
    repeated = [row for row in index.fitting(answer, "answered_as") if row["response"] == response]
    if answer.get("state") == "accepted" and accepted:
        return accepted
    renumbered = [row for row in repeated if row["move_id"] != row["answered_as"]]
    if renumbered and any(row["response"] != response for row in still_open + accepted):
        raise LookupError(
            f"move {answer['move_id']!r} could be that of this plan, or the one that had this "
            "number in an earlier round. Add its origin, destination and departure, or leave out "
            "files that an earlier round has read."
        )
    if still_open:
        return still_open
    if accepted and (response == ACCEPT or not repeated):
        return accepted
    if repeated or any(row["response"] == response for row in fitting):
        return []
    raise LookupError(_why_not(index, answer))


def _why_not(index: Entries, answer: Row) -> str:
    move = f"move {answer['move_id']!r}"
    remedy = "Remove the row, or give the plan that it answers."
    if fitting := index.fitting(answer):
        earlier = fitting[0]
        cause = (
            earlier["void"] or f"the answer in round {earlier['round']} was {earlier['response']}"
        )
        return f"the plan has no such change to {move}, as {cause}. {remedy}"
    if named := index.named(answer):
        name = next(_differences(named[0], answer))
        return (
            f"{name} is {answer[name]!r}, but the plan has {named[0][name]!r} for {move}. {remedy}"
        )
    return f"the plan has no change to {move}. {remedy}"


def _differences(entry: Row, answer: Row) -> Iterator[str]:
    """The columns in which the answer describes another change."""
    for name in KIND:
        if answer[name] not in (None, entry[name]) and (
            number_key(answer[name]) != number_key(entry[name])
        ):
            yield name
    # Spreadsheets rewrite times, so only those that are still in the plan's form are compared.
    own, said = (_CLOCK.match(row["departure"] or "") for row in (entry, answer))
    if (
        own
        and said
        and any(a and b and a != b for a, b in zip(own.groups(), said.groups(), strict=True))
    ):
        yield "departure"
