"""The warning for a schedule in which no move can change."""

import logging
from collections.abc import Iterator

import numpy as np

from fairsub_pyomo.checking.scoring import rule_faults
from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")

_SAMPLE = 1_000


def warn_of_standstill(moves: Moves, network: Network, compatibility: str | None) -> None:
    """`compatibility` names that table, if there is one."""
    rows = len(network.count)
    if not rows or _can_change(network, np.arange(0, rows, rows // _SAMPLE + 1)):
        return
    if reason := _reason(moves, network, compatibility):
        logger.warning("%s: no move can change, since %s", moves.table.source, reason)


def _reason(moves: Moves, network: Network, compatibility: str | None) -> str | None:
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
    if network.rules.locked is not None:
        rows = rows[~network.rules.locked[rows]]
        if not rows.size:
            return f"every move with a substitute is locked. Check {moves.columns['locked']!r}."
    faults: set[str] = set()
    for plan in _candidates(network, rows):
        forbidden = np.zeros(len(plan.row), np.bool_)
        for broken, fault in _faults(network, plan):
            forbidden |= broken
            faults.update([fault] if broken.any() else [])
        if not forbidden.all():
            return None
    return f"a rule forbids every compatible change: {', or '.join(sorted(faults))}. Ease a rule."


def _can_change(network: Network, rows: Ints) -> bool:
    return any(
        not np.all(np.logical_or.reduce([broken for broken, _ in _faults(network, plan)]))
        for plan in _candidates(network, rows)
    )


def _candidates(network: Network, rows: Ints) -> Iterator[Plan]:
    """For each type, the change to it of all the `rows` that it may replace."""
    planned = network.equipment[rows]
    for new in np.flatnonzero(network.compatible[np.unique(planned)].any(axis=0)):
        own = rows[network.compatible[planned, new] & (planned != new)]
        if own.size:
            yield Plan(own, np.full(len(own), new, np.int32), network.count[own])


def _faults(network: Network, plan: Plan) -> Iterator[tuple[Bools, str]]:
    yield from rule_faults(network, plan)
    if (caps := network.rules.max_changes) is not None:
        scheduler = network.node_scheduler[network.origin[plan.row]]
        yield caps[scheduler] == 0, "its scheduler's max_changes is 0"
