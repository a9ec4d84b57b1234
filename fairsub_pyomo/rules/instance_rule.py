"""A rule that is read with the instance, from a table of its own or from a column of the moves."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.rules.composites import Parts
from fairsub_pyomo.rules.rule import Rule
from fairsub_pyomo.rules.rule_table import RuleTable
from fairsub_pyomo.rules.timeline_reader import TimelineReader
from fairsub_pyomo.tables.catalogue import TableSpec
from fairsub_pyomo.tables.schema.moves import Moves
from fairsub_pyomo.tables.spelling import listing, number_key
from fairsub_pyomo.tables.values.names import Labels

logger = logging.getLogger("fairsub_pyomo")


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a rule is read from. It adds no node, type or scheduler."""

    network: Network
    moves: Moves
    tables: Mapping[str, RuleTable]
    words: Mapping[str, str]
    """For a table's name, the word that was given in its place."""
    parts: Parts
    nodes_source: str | None
    """What messages call the nodes table, if there is one."""
    left_out: Collection[str]
    """The nodes of that table that the network lacks."""
    times: TimelineReader

    def node_codes(self, nodes: Labels) -> Ints:
        """-1 for a blank, and past the network's nodes for one that no move uses."""
        idle = self.left_out if self.nodes_source else self._without_moves(nodes)
        remedy = "Correct the name, or add the node there with its scheduler."
        names = [*self.network.node_names, *idle]
        return nodes.encode(names, self.nodes_source or "the moves", remedy)

    def warn_of_breaches(self, broken: Bools, fault: str) -> None:
        """For the rows of the moves that break a rule as they are planned."""
        if broken.any():
            table = self.moves.table
            places = table.places(np.flatnonzero(broken))
            logger.warning(
                "%s: %s in %s. Such a move may keep its type.", table.source, fault, places
            )

    def _without_moves(self, nodes: Labels) -> list[str]:
        """With no nodes table, a node may have no moves this week, unless it is a respelling."""
        keys = set(map(number_key, self.network.node_names))
        idle = sorted(name for name in nodes.distinct if number_key(name) not in keys)
        if idle:
            logger.warning(
                "%s names nodes that no move uses: %s. Check their spelling.",
                nodes.table.source,
                listing(idle),
            )
        return idle


class InstanceRule(Rule):
    table: ClassVar[TableSpec | None] = None

    @classmethod
    def read(cls, inputs: Inputs) -> "InstanceRule | None":
        """The rule, or None if the instance does not have it."""
        raise NotImplementedError
