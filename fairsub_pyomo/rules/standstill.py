"""The warning for a schedule in which no move can change."""

import logging
from collections.abc import Iterator

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rules.locked import locked_rows
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")

_SAMPLE = 1_000
_FAULTS_SHOWN = 8


def warn_of_standstill(moves: Moves, rulebook: Rulebook, compatibility: str | None) -> None:
    """`compatibility` names that table, if there is one."""
    rows = len(rulebook.network.count)
    if not rows or _can_change(rulebook, np.arange(0, rows, rows // _SAMPLE + 1)):
        return
    if reason := _reason(moves, rulebook, compatibility):
        logger.warning("%s: no move can change, since %s", moves.table.source, reason)


def _reason(moves: Moves, rulebook: Rulebook, compatibility: str | None) -> str | None:
    network = rulebook.network
    names, column = network.equipment_names, moves.columns["equipment"]
    used = np.bincount(network.equipment, minlength=len(names)) > 0
    planned = listing(names[each] for each in np.flatnonzero(used))
    rows = np.flatnonzero((network.compatible.sum(axis=1) > 1)[network.equipment])
    if not rows.size and compatibility:
        return (
            f"{compatibility} gives no substitute for {planned}. Check that it lists each planned "
            "type first, and then what may replace it."
        )
    if not rows.size:
        return (
            f"column {column!r} has no type but {planned}. If another column holds the types, "
            "name it with --column equipment=NAME. If not, list substitutes in --compatibility."
        )
    if (locked := locked_rows(moves)) is not None:
        rows = rows[~locked[rows]]
        if not rows.size:
            return f"every move with a substitute is locked. Check {moves.columns['locked']!r}."
    if _can_change(rulebook, rows):
        return None
    faults = set()
    for plan in _candidates(network, rows):
        faults |= {each.fault for each in rulebook.violations(plan) if each.changes is not None}
        if _capped_at_zero(network, plan).any():
            faults.add("its scheduler's max_changes is 0")
    shown = ", or ".join(sorted(faults)[:_FAULTS_SHOWN])
    return f"a rule forbids every compatible change: {shown}. Ease a rule."


def _can_change(rulebook: Rulebook, rows: Ints) -> bool:
    network = rulebook.network
    return any(
        not (rulebook.forbidden(plan.row, plan.equipment) | _capped_at_zero(network, plan)).all()
        for plan in _candidates(network, rows)
    )


def _candidates(network: Network, rows: Ints) -> Iterator[Plan]:
    """For each type, the change to it of all the `rows` that it may replace."""
    planned = network.equipment[rows]
    used = np.bincount(planned, minlength=len(network.equipment_names)) > 0
    for new in np.flatnonzero(network.compatible.sum(axis=0, where=used[:, None]) > used):
        own = rows[network.compatible[planned, new] & (planned != new)]
        if own.size:
            yield Plan(own, np.full(len(own), new, np.int32), network.count[own])


def _capped_at_zero(network: Network, plan: Plan) -> Bools:
    if (caps := network.fleet.max_changes) is None:
        return np.zeros(len(plan.row), np.bool_)
    return caps[network.node_scheduler[network.origin[plan.row]]] == 0
