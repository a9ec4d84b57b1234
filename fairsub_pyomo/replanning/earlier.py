"""An earlier plan as its files have it: by name, and with no need of its schedule."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import polars as pl

from fairsub_pyomo.checking.summary import SUMMARY_FILE, Summary, read_summary
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.replanning.account import ANSWERED_FILE, STATES, WITHDRAWN_FILE, Account
from fairsub_pyomo.rules.registry import TABLES
from fairsub_pyomo.tables.formats.files import StrPath, open_table
from fairsub_pyomo.tables.formats.formulas import unguarded
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.plans.changes import changes_file
from fairsub_pyomo.tables.table import Table, UserFrame
from fairsub_pyomo.tables.values.numbers import counts
from fairsub_pyomo.tables.values.text import text

ACCEPT, REFUSE, REFUSE_MOVE = "accept", "refuse", "refuse-move"
CHANGE = ("move_id", "to_equipment")
KIND = ("origin", "destination", "from_equipment", "to_equipment")
"""What `refuse` rules out."""
LISTED = ("move_id", *KIND[:2], "scheduler", *KIND[2:], "count", "departure")
ANSWERED = (*LISTED, "response", "round", "answered_as", "void", "kind")
"""`answered_as` is the id in the plan that was answered, and `void` why an answer has lapsed."""
_NEEDED = ("move_id", *KIND, "count")
_NUMBERS = ("count", "round", "imbalance_cost", "replacements")


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    entries: pl.DataFrame
    """`ANSWERED`: the responses so far, then the open changes, whose `response` is null."""
    summary: Summary | None

    @property
    def round(self) -> int:
        """That of the plan that follows it."""
        return self.summary.replan.round + 1 if self.summary and self.summary.replan else 1


def read_earlier(plan: StrPath | UserFrame) -> EarlierPlan:
    """From a results folder, a changes file or a changes frame."""
    if not isinstance(plan, str | PathLike):
        return earlier_plan(plan, None, None)
    file = changes_file(Path(plan))
    changes, path = _open(file), file.with_name(SUMMARY_FILE)
    summary = read_summary(path) if path.exists() else None
    return earlier_plan(changes, _answered_beside(file, summary), summary)


def read_record(plan: StrPath) -> tuple[pl.DataFrame | None, Summary | None]:
    """The responses beside a plan's changes, and its summary if that can be read."""
    file, summary = changes_file(Path(plan)), None
    with suppress(InputError):
        summary = read_summary(file.with_name(SUMMARY_FILE))
    return _answered_beside(file, summary), summary


def earlier_plan(
    changes: Table | UserFrame, answered: pl.DataFrame | None, summary: Summary | None
) -> EarlierPlan:
    """Without `answered`, the changes' own `state` says which were accepted."""
    rows = _read(Table.of(changes, "plan"), (*LISTED, "kind", "state"))
    if answered is None:
        marked = _merged(rows.filter(state=STATES[0]))
        answered = _as_entries(marked).with_columns(response=pl.lit(ACCEPT), answered_as="move_id")
    accepted = answered.filter(pl.col("void").is_null(), response=ACCEPT)
    accepted = accepted.group_by(CHANGE).agg(taken=pl.sum("count"))
    still_open = (
        _merged(rows)
        .join(accepted, CHANGE, "left", maintain_order="left")
        .with_columns(pl.col("count") - pl.col("taken").fill_null(0))
        .filter(pl.col("count") > 0)
    )
    return EarlierPlan(pl.concat([answered, _as_entries(still_open)]), summary)


def read_account(plan: Path) -> Account | None:
    """That of the re-plan in a results folder, or beside a changes file."""
    file = changes_file(plan)
    if not all(file.with_name(name).exists() for name in (ANSWERED_FILE, WITHDRAWN_FILE)):
        return None
    states = _read(_open(file), (*CHANGE, "state", "count"))
    withdrawn = _open(file.with_name(WITHDRAWN_FILE))
    answered = _read(_open(file.with_name(ANSWERED_FILE)), ANSWERED)
    return Account(states, _read(withdrawn, list(withdrawn.header)), answered)


def _answered_beside(file: Path, summary: Summary | None) -> pl.DataFrame | None:
    path = file.with_name(ANSWERED_FILE)
    if summary and not summary.replan:
        return None
    if not path.exists():
        if summary:
            raise InputError(
                f"{path} is missing, and with it the responses of earlier rounds. Put it back, "
                f"or copy {file.name} to another folder to go on without their refusals."
            )
        return None
    table = _open(path)
    answered = _read(table, ANSWERED)
    wrong = (~answered["response"].is_in([ACCEPT, REFUSE, REFUSE_MOVE])).fill_null(True).arg_true()
    if len(wrong):
        remedy = f"Write {ACCEPT}, {REFUSE} or {REFUSE_MOVE}, or remove the row."
        raise table.error(wrong[0], "this is no response", remedy, len(wrong))
    return answered


def _open(file: Path) -> Table:
    return open_table(file, "changes", LISTED, Hints(), TABLES)


def _read(table: Table, names: Sequence[str]) -> pl.DataFrame:
    """A column that is not needed may be absent, and is then null."""
    found = {name: table.require(name) for name in names if name in _NEEDED or table.find(name)}
    frame = table.collect(*(text(table, column) for column in found.values())).select(**found)
    frame = (unguarded(frame) if table.path else frame).select(pl.all().replace("", None))
    for name in found.keys() & _NEEDED:
        if len(blank := frame[name].is_null().arg_true()):
            raise table.error(blank[0], f"{name} is blank", "Fill it in.", len(blank))
    frame = frame.with_columns(pl.Series("count", counts(table, frame["count"]), pl.Int64))
    return _with_columns(frame, names)


def _with_columns(frame: pl.DataFrame, names: Sequence[str]) -> pl.DataFrame:
    absent = dict.fromkeys(set(names).difference(frame.columns), pl.lit(None))
    types = {name: pl.Int64 if name in _NUMBERS else pl.String for name in names}
    return frame.with_columns(**absent).select(
        pl.col(name).cast(dtype, strict=False) for name, dtype in types.items()
    )


def _as_entries(rows: pl.DataFrame) -> pl.DataFrame:
    return _with_columns(rows, ANSWERED)


def _merged(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(CHANGE, maintain_order=True).agg(
        pl.exclude("count").first(), pl.sum("count")
    )
