"""The costs table and the moves' `change_cost`: what each change costs."""

import logging

import numpy as np
import polars as pl

from fairsub_pyomo.core.fleet import Costs
from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.rules.locked import locked_rows
from fairsub_pyomo.rules.rule_table import ANY, RuleTable, move_amounts
from fairsub_pyomo.rules.type_names import check_types
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_COST, MAX_COSTED_TYPES, MAX_MILES, check_limit
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.values.currency import Currency
from fairsub_pyomo.tables.values.text import refuse_values

logger = logging.getLogger("fairsub_pyomo")

TABLE = TableSpec(
    "costs",
    ("equipment", "substitute", "cost", "cost_per_mile"),
    "The table of what changes cost.",
    vouching=("equipment", "substitute"),
)

_PAIRS_SHOWN = 5


def read_costs(rules: RuleTable | None, moves: Moves, network: Network) -> Costs | None:
    currency = Currency()
    extra, types = _change_costs(moves, currency), len(network.equipment_names)
    if rules is None and extra is None:
        return None
    source = (rules or moves).table.source
    remedy = "Merge types, or leave out the costs."
    check_limit(source, types, MAX_COSTED_TYPES, "types with costs", remedy)
    if rules is None:
        return Costs(np.zeros((types, types)), np.zeros((types, types)), extra=extra)
    rules.require_any("cost", "cost_per_mile")
    amounts = [
        rules.amounts(role, MAX_COST, parse=currency.amounts) for role in ("cost", "cost_per_mile")
    ]
    blank = amounts[0].is_null() & amounts[1].is_null()
    if blank.any():
        remedy = "Write 0 if the change is free, or remove the row."
        raise rules.table.error(blank.arg_true()[0], "there is no cost", remedy, int(blank.sum()))
    amounts = [each.fill_null(0) for each in amounts]
    possible = np.asarray(network.compatible) & ~np.eye(types, dtype=np.bool_)
    possible[np.bincount(network.equipment, minlength=types) == 0] = False
    row = _row_of_each_pair(rules, network, amounts, possible)
    _warn_of_free(source, network, possible & (row < 0))
    per_move, per_mile = (np.append(each.to_numpy(), 0.0)[row] for each in amounts)
    by_mile = (per_mile * possible).any(axis=1)
    if not by_mile.any():
        return Costs(per_move, per_mile, extra=extra)
    locked = locked_rows(moves)
    needed = by_mile[network.equipment] & (True if locked is None else ~locked)
    return Costs(per_move, per_mile, _miles(moves, needed, source), extra)


def _row_of_each_pair(
    rules: RuleTable, network: Network, amounts: list[pl.Series], possible: Bools
) -> Ints:
    """Planned × new types: the most specific row that covers the pair, or -1."""
    types = network.equipment_names
    old, new = rules.names("equipment"), rules.names("substitute")
    for labels in (old, new):
        check_types(labels, {*types, ANY})
    rules.refuse_repeats(old, new, unless_same=amounts)
    code = {name: place for place, name in enumerate(types)} | {ANY: -1}
    given = np.full((len(types) + 1, len(types) + 1), -1, np.int32)
    for index, (planned, substitute) in enumerate(zip(old.to_list(), new.to_list(), strict=True)):
        if planned in code and substitute in code:
            given[code[planned], code[substitute]] = index
    row = given[:-1, :-1]
    away, into = np.broadcast_arrays(given[:-1, -1:], given[-1:, :-1])
    values = np.column_stack(amounts)
    pairs = np.argwhere(possible & (row < 0) & (away >= 0) & (into >= 0))
    first, second = away[tuple(pairs.T)], into[tuple(pairs.T)]
    for clash in np.flatnonzero((values[first] != values[second]).any(axis=1))[:1]:
        planned, substitute = (types[each] for each in pairs[clash])
        other = rules.table.place(int(second[clash]))
        problem = f"this default and that in {other} differ for {planned!r} to {substitute!r}"
        raise rules.table.error(int(first[clash]), problem, "Give that pair a row of its own.")
    for default in (away, into, given[-1, -1]):
        row = np.where(row < 0, default, row)
    np.fill_diagonal(row, -1)
    return row


def _warn_of_free(source: str, network: Network, free: Bools) -> None:
    pairs, names = np.argwhere(free), network.equipment_names
    if len(pairs):
        shown = ", ".join(f"{names[old]!r} to {names[new]!r}" for old, new in pairs[:_PAIRS_SHOWN])
        logger.warning(
            "%s gives no cost for changing %s%s. Such changes are free. Add their rows, or a "
            "default with * for both types.",
            source,
            shown,
            f" and {len(pairs) - _PAIRS_SHOWN:,} more" * (len(pairs) > _PAIRS_SHOWN),
        )


def _miles(moves: Moves, needed: Bools, source: str) -> Floats:
    miles = move_amounts(moves, "miles", MAX_MILES, f"The cost per mile in {source}")
    remedy = f"Fill it in, since {source} prices a change of this move by the mile."
    refuse_values(moves.table, miles, miles.is_null().to_numpy() & needed, remedy)
    return miles.fill_null(0).to_numpy()


def _change_costs(moves: Moves, currency: Currency) -> Floats | None:
    if "change_cost" not in moves.columns:
        return None
    extra = move_amounts(moves, "change_cost", MAX_COST, "A cost by move", currency.amounts)
    return extra.fill_null(0).to_numpy() if extra.count() else None
