"""Holding a plan to the responses on record beside it, and to others that are given."""

from os import PathLike

import polars as pl

from fairsub_pyomo.checking.summary import SUMMARY_FILE
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.replanning.account import ANSWERED_FILE
from fairsub_pyomo.replanning.answering import Entries, Row
from fairsub_pyomo.replanning.earlier import ACCEPT, REFUSE, EarlierPlan, earlier_plan, read_record
from fairsub_pyomo.replanning.matching import described, match_ids
from fairsub_pyomo.replanning.position import position_of
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.tables.formats.files import StrPath
from fairsub_pyomo.tables.plans.changes import (
    changes_frame,
    find_rows,
    move_facts,
    named,
    shared_moves,
)
from fairsub_pyomo.tables.table import Table, UserFrame


def audit_responses(
    instance: Instance, plan: Plan, changes: StrPath | UserFrame, answers: pl.DataFrame
) -> list[str]:
    """What is wrong with `plan`, which is valid, and was read from `changes`."""
    try:
        answered, summary = (
            read_record(changes) if isinstance(changes, str | PathLike) else (None, None)
        )
        if answered is None and answers.is_empty():
            return []
        rows = described(instance, plan.row).with_columns(
            to_equipment=named(instance.network.equipment_names, plan.equipment), count=plan.count
        )
        if not isinstance(changes, str | PathLike):
            given = Table.of(changes, "changes").collect()
            rows = rows.with_columns(given["state"]) if "state" in given else rows
        record = earlier_plan(rows, answered, summary)
        entries = record.entries.with_columns(was="response")
        broken = _against_record(instance, plan, entries)
    except InputError as error:
        return [str(error)]
    return broken + _against_answers(instance, entries, answers) + _miscounts(record)


def _miscounts(record: EarlierPlan) -> list[str]:
    if not (record.summary and (stated := record.summary.replan)):
        return []
    entries = record.entries.filter(pl.col("void").is_null())
    accepted = entries.filter(response=ACCEPT)["count"].sum()
    if accepted == stated.accepted:
        return []
    return [
        f"{SUMMARY_FILE} counts {stated.accepted:,} accepted changes, "
        f"but {ANSWERED_FILE} has {accepted:,}."
    ]


def _against_record(instance: Instance, plan: Plan, entries: pl.DataFrame) -> list[str]:
    answered = entries.drop_nulls("response")
    if answered.is_empty():
        return []
    matched = match_ids(instance, answered)
    position = position_of(instance, instance.rulebook, matched)
    network, accepted = instance.network, position.accepted
    ids = changes_frame(instance.source.cells, instance.columns, network, plan)["move_id"]
    changes = Changes(network, plan.row, plan.equipment, pl.DataFrame())
    problems = [
        f"Move {move!r} is changed, but {each.fault}."
        for each in position.responses.violations(changes, plan.count)
        if each.changes is not None
        for move in ids.filter(each.changes)
    ]
    lacking = changes_frame(instance.source.cells, instance.columns, network, accepted).filter(
        shared_moves(accepted, plan) < accepted.count
    )
    return problems + [
        f"Changing {count:,} of move {move!r} to {new!r} was accepted, but the plan lacks that."
        for move, new, count in lacking["move_id", "to_equipment", "count"].rows()
    ]


def _against_answers(instance: Instance, entries: pl.DataFrame, answers: pl.DataFrame) -> list[str]:
    """An answer that is on record has been checked. Any other is taken to name today's moves."""
    if answers.is_empty():
        return []
    index, problems = Entries(entries), []
    rows = find_rows(instance.source.cells, instance.columns, instance.network, answers["move_id"])
    lanes = iter(move_facts(instance.network, rows[rows >= 0]).to_dicts())
    unagreed = {_kind(row): row for row in index.rows if row["response"] is None}
    for answer, row in zip(answers.to_dicts(), rows, strict=True):
        facts, response = next(lanes) if row >= 0 else None, answer["response"]
        on_record = index.fitting(answer, "answered_as")
        if any(each["response"] == response for each in on_record):
            continue
        made = [
            e for e in index.fitting(answer) if e["response"] in (None, ACCEPT) and not e["void"]
        ]
        move, fault = f"move {answer['move_id']!r}", None
        if response == ACCEPT:
            fault = None if made else f"{move} is accepted, but the plan lacks that change"
        elif made:
            fault = f"{move} is refused, but the plan changes it"
        elif facts is None:
            fault = f"there is no {move}"
        elif response != REFUSE:
            if any(each["response"] is None for each in index.named(answer)):
                fault = f"{move} is refused, but the plan changes it"
        elif answer["to_equipment"] is None:
            fault = f"the plan has no record of this refusal. Add to_equipment to check {move}"
        elif other := unagreed.get(_kind(facts | {"to_equipment": answer["to_equipment"]})):
            fault = f"the change is refused on its lane, but is made to move {other['move_id']!r}"
        if fault:
            problems.append(f"{answer['place']}: {fault}.")
    return problems


def _kind(row: Row) -> tuple[str, ...]:
    return row["origin"], row["destination"], row["from_equipment"], row["to_equipment"]
