"""The fleet and the rules of an instance, read from its tables and checked against its network."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from fairsub_pyomo.core.compatible import Compatible
from fairsub_pyomo.core.fleet import Fleet
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.rules import composites, costs, schedulers
from fairsub_pyomo.rules.instance_rule import Inputs
from fairsub_pyomo.rules.registry import RULES, TABLES
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.rulebook import Rulebook
from fairsub_pyomo.rules.standstill import warn_of_standstill
from fairsub_pyomo.rules.stock import Stock
from fairsub_pyomo.rules.timeline_reader import TimelineReader
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.table import Table
from fairsub_pyomo.tables.values.names import placeholders


def read_inputs(
    network: Network,
    moves: Moves,
    tables: Mapping[str, Table],
    words: Mapping[str, str],
    left_out: Collection[str],
    turnaround: float,
) -> Inputs:
    """Its network has the fleet. The rules may name the nodes that were `left_out`."""
    found = {name: RuleTable(table, moves.named) for name, table in tables.items()}
    sources = {name: table.source for name, table in tables.items()}
    if "compatibility" not in tables:
        network = _without_placeholders(network, found)
    parts: composites.Parts = {}
    units = weight = max_changes = None
    if table := found.get(composites.TABLE.name):
        parts = composites.read_parts(table, network.equipment_names)
        units = composites.expand(parts, network, table.table.source)
    if table := found.get(schedulers.TABLE.name):
        weight, max_changes = schedulers.read_schedulers(table, network, sources.get("nodes"))
    prices = costs.read_costs(found.get(costs.TABLE.name), moves, network)
    fleet = Fleet(composites=units, costs=prices, weight=weight, max_changes=max_changes)
    network = replace(network, fleet=fleet)
    times = TimelineReader(network, moves, turnaround)
    return Inputs(network, moves, found, words, parts, sources.get("nodes"), left_out, times)


def read_rulebook(inputs: Inputs) -> Rulebook:
    rules = tuple(rule for kind in RULES if (rule := kind.read(inputs)) is not None)
    rulebook = Rulebook(inputs.network, inputs.moves.cells, rules, inputs.times)
    pairs = inputs.tables.get("compatibility")
    warn_of_standstill(inputs.moves, rulebook, pairs.table.source if pairs else None)
    return rulebook


def restocked(rulebook: Rulebook, inputs: Inputs) -> Rulebook:
    """With the times of `inputs`, and with their stock if they give a table or a word for it."""
    stock = None
    if Stock.table.name in {*inputs.tables, *inputs.words}:
        stock = Stock.read(inputs)
    elif rulebook.timed:
        stock = Stock.opening_with(rulebook.timed.timeline.given, inputs)
    rules = [rule for rule in rulebook.rules if rule is not rulebook.timed]
    return replace(rulebook, rules=(*rules, *filter(None, [stock])), read_timeline=inputs.times)


def _without_placeholders(network: Network, found: Mapping[str, RuleTable]) -> Network:
    """A name such as NULL replaces no other type, unless a table vouches for it."""
    doubtful = set(placeholders(network.equipment_names))
    for name, table in found.items() if doubtful else ():
        for role in TABLES[name].vouching:
            doubtful -= table.names(role).distinct
    if not doubtful:
        return network
    real = np.array([name not in doubtful for name in network.equipment_names])
    return replace(network, compatible=Compatible.of(real))
