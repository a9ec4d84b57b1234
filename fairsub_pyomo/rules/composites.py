"""The composites table: the units that each type is made of."""

import logging
from collections import Counter
from collections.abc import Collection
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter

import numpy as np

from fairsub_pyomo.core.fleet import Composites
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.type_names import refuse_respelt, warn_of_unknown
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.limits import MAX_BALANCES, MAX_TYPES, MAX_UNITS, check_limit
from fairsub_pyomo.tables.values.names import refuse_look_alikes
from fairsub_pyomo.tables.values.text import refuse_values

logger = logging.getLogger("fairsub_pyomo")

TABLE = TableSpec(
    "composites",
    ("equipment", "unit", "quantity"),
    "The table of the units in each type.",
    vouching=("equipment", "unit"),
)

Parts = dict[str, dict[str, int]]
"""What each composite directly holds. A composite comes after those that it holds."""


def read_parts(rules: RuleTable, types: Collection[str]) -> Parts:
    table, wholes, units = rules.table, rules.names("equipment"), rules.names("unit")
    column, quantity = rules.column("quantity"), rules.amounts("quantity", MAX_UNITS, whole=True)
    refuse_values(table, column, quantity.fill_null(0) < 1, f"Write 1 to {MAX_UNITS:,}.")
    check_limit(table.source, len(wholes.distinct | units.distinct), MAX_TYPES, "types and units")
    refuse_look_alikes(wholes, units)
    refuse_respelt(wholes, types)
    refuse_respelt(units, types)
    rules.refuse_repeats(wholes, units)
    parts: Parts = {}
    for whole, unit, number in zip(wholes.to_list(), units.to_list(), quantity, strict=True):
        parts.setdefault(whole, {})[unit] = int(number)
    parts = {whole: held for whole, held in parts.items() if held != {whole: 1}}
    try:
        order = list(TopologicalSorter(parts).static_order())
    except CycleError as error:
        cycle = [repr(name) for name in reversed(error.args[1])]
        problem = " holds ".join(cycle if len(cycle) < 9 else [*cycle[:7], "...", cycle[-1]])
        remedy = "A type cannot be made of itself. Give its unit a name of its own."
        raise table.error(wholes.first_row(error.args[1][0]), problem, remedy) from None
    warn_of_unknown(table, wholes.column.name, wholes.distinct - units.distinct - set(types))
    for unit in sorted(units.distinct - wholes.distinct - set(types)):
        for near in get_close_matches(unit, types, n=1, cutoff=0.8):
            logger.warning(
                "%s: unit %r is balanced apart from %r. Check its spelling.",
                table.source,
                unit,
                near,
            )
    return {name: parts[name] for name in order if name in parts}


def in_units(parts: Parts, source: str) -> dict[str, Counter[str]]:
    """Each composite in units that hold nothing further."""
    held: dict[str, Counter[str]] = {}
    for whole, its in parts.items():
        held[whole] = Counter()
        for part, number in its.items():
            held[whole].update({u: number * n for u, n in held.get(part, {part: 1}).items()})
        if (total := held[whole].total()) > MAX_UNITS:
            raise InputError(
                f"{source}: {whole!r} holds {total:,} units, more than the limit of "
                f"{MAX_UNITS:,}. Check the quantities."
            )
    return held


def expand(parts: Parts, network: Network, source: str) -> Composites | None:
    """Each type in such units, or None if every type is plain."""
    held = in_units(parts, source)
    if held.keys().isdisjoint(network.equipment_names):
        return None
    lines = [held.get(name) or Counter([name]) for name in network.equipment_names]
    units = {name: code for code, name in enumerate(sorted(set().union(*lines)))}
    pairs = len(units) * max(len(network.node_names), len(lines))
    check_limit(source, pairs, MAX_BALANCES, "pairs of unit and node or type")
    quantity = np.zeros((len(lines), len(units)), np.int64)
    for row, line in zip(quantity, lines, strict=True):
        row[[units[unit] for unit in line]] = list(line.values())
    return Composites(tuple(units), quantity)


def with_parts(types: Collection[str], parts: Parts) -> set[str]:
    """Every name that a rule may give to equipment."""
    return {*types, *parts}.union(*parts.values())
