"""The stock table: no move leaves without its equipment on site."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import dok_array

from fairsub_pyomo.core.network import Ints, Network
from fairsub_pyomo.core.per_cell import PerCell
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.core.timeline import Timeline
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.composites import in_units, with_parts
from fairsub_pyomo.rules.instance_rule import Inputs, InstanceRule
from fairsub_pyomo.rules.rule import Violation
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.shortages import worst_shortages
from fairsub_pyomo.rules.timed_rule import TimedRule
from fairsub_pyomo.rules.type_names import check_types
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.schema.timetable import has_timetable
from fairsub_pyomo.tables.values.numbers import counts

logger = logging.getLogger("fairsub_pyomo")

TABLE = TableSpec(
    "stock",
    ("node", "equipment", "count"),
    "Allow no stock-out. Nodes open with what the planned schedule needs, or with this table.",
    words=("planned", "off"),
)
_LISTED = 20


@dataclass(eq=False)
class Stock(TimedRule, InstanceRule):
    table = TABLE

    moves: Moves

    @classmethod
    def read(cls, inputs: Inputs) -> "Stock | None":
        if rules := inputs.tables.get(TABLE.name):
            return cls.opening_with(_given(rules, inputs), inputs, rules.table.source)
        planned = inputs.words.get(TABLE.name) == "planned"
        return cls.opening_with(None, inputs) if planned else None

    @classmethod
    def opening_with(
        cls, given: PerCell | None, inputs: Inputs, source: str = "The stock table"
    ) -> "Stock":
        """`given` is None for what the planned schedule needs."""
        if given is None:
            return cls(_timeline(inputs, "--stock planned", "leave the flag out"), inputs.moves)
        timeline = _timeline(inputs, source, "ignore the table with --stock off")
        timeline = replace(timeline, given=given)
        _warn_of_need(source, inputs.network, given, timeline.planned_need)
        return cls(timeline, inputs.moves)

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        """Replays the schedule, and uses none of the rows that the search had."""
        plan, timeline = Plan(changes.row, changes.equipment, count), self.timeline
        missing = timeline.need(plan).beyond(timeline.opening)
        for each in worst_shortages(timeline, self.moves, plan, missing, _LISTED):
            yield Violation(
                f"node {each.node!r} runs out of {each.equipment!r} at {each.time}, "
                f"and needs {each.units:,} more at the start"
            )
        if (others := len(missing.cells) - _LISTED) > 0:
            yield Violation(f"stock runs out for {others:,} more pairs of node and type")


def _timeline(inputs: Inputs, asker: str, otherwise: str) -> Timeline:
    moves = inputs.moves
    if not has_timetable(moves):
        role = "arrival" if "departure" in moves.columns else "departure"
        raise InputError(
            f"{asker} needs each move's departure, and its arrival or duration, but "
            f"{moves.table.source} has no column {role!r}. Add it, name it with "
            f"--column {role}=NAME, or {otherwise}."
        )
    try:
        return inputs.times.read()
    except InputError as error:
        raise InputError(f"{error} {asker} needs these times: mend them, or {otherwise}.") from None


def _given(rules: RuleTable, inputs: Inputs) -> PerCell:
    """A composite counts as its units."""
    network, table = inputs.network, rules.table
    nodes, types = rules.names("node"), rules.names("equipment")
    column = rules.column("count")
    count = counts(table, column, least=0)
    check_types(types, with_parts(network.equipment_names, inputs.parts))
    rules.refuse_repeats(nodes, types)
    held = in_units(inputs.parts, table.source)
    code = {name: place for place, name in enumerate(network.unit_names)}
    names, node = sorted(types.distinct), inputs.node_codes(nodes)
    kind, used = types.encode(names, table.source, ""), node < len(network.node_names)
    quantity = dok_array((len(names), len(code)), dtype=np.int64)
    for place, name in enumerate(names):
        for unit, each in held.get(name, {name: 1}).items():
            if unit in code:
                quantity[place, code[unit]] = each
    given = quantity.tocsr()[kind[used]].tocoo()
    cells = node[used][given.row].astype(np.int64) * len(code) + given.col
    return PerCell.of(cells, given.data * count[used][given.row])


def _warn_of_need(source: str, network: Network, given: PerCell, need: PerCell) -> None:
    beyond = need.beyond(given)
    if beyond.total:
        cell = int(beyond.cells[beyond.values.argmax()])
        node, unit = divmod(cell, len(network.unit_names))
        logger.warning(
            "%s",
            f"{source} gives too little for the planned schedule, by {beyond.total:,} in all. "
            f"The widest gap is at {network.node_names[node]!r}, which needs {need[cell]:,} of "
            f"{network.unit_names[unit]!r} and has {given[cell]:,}. Wherever the need is greater, "
            "it counts as the opening stock.",
        )
