"""What schedulers answered to earlier plans: the changes that stay, and those that may not come."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints, Network
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.rules.changes import Changes
from fairsub_pyomo.rules.rule import Rule, Violation
from fairsub_pyomo.tables.plans.changes import shared_moves


@dataclass(eq=False)
class Responses(Rule):
    """An accepted change is exempt from every refusal."""

    accepted: Plan
    refused: Ints
    """The `change_key` of each refused lane and pair of types."""
    held: Ints
    """The rows of the moves that keep their planned type."""
    earlier: Plan | None = None
    """The open changes, if as few others as possible are to be asked for."""

    def traits(self, network: Network) -> Iterator[Ints]:
        if len(self.held):
            held = np.zeros(len(network.count), np.int8)
            held[self.held] = 1
            yield held

    def forbids(self, changes: Changes) -> Bools:
        return self.on_refused_lane(changes) | np.isin(changes.row, self.held)

    def on_refused_lane(self, changes: Changes) -> Bools:
        ends = changes.origin, changes.destination
        keys = change_key(changes.network, *ends, changes.planned, changes.equipment)
        return np.isin(keys, self.refused)

    def fixes(self, network: Network) -> Plan:
        return self.accepted

    def revises(self, network: Network) -> Plan | None:
        return self.earlier

    def violations(self, changes: Changes, count: Ints) -> Iterator[Violation]:
        plan = Plan(changes.row, changes.equipment, count)
        beyond = shared_moves(plan, self.accepted) < count
        refused, held = self.on_refused_lane(changes), np.isin(changes.row, self.held)
        yield Violation("that change was refused on its lane", beyond & refused)
        yield Violation("the responses say that it keeps its type", beyond & held & ~refused)
        if lacking := (self.accepted.count - shared_moves(self.accepted, plan)).sum():
            yield Violation(f"it lacks {lacking:,} of the accepted changes")


def change_key(network: Network, origin: Ints, destination: Ints, old: Ints, new: Ints) -> Ints:
    """One number for a lane and a pair of types."""
    types = len(network.equipment_names)
    lane = origin.astype(np.int64) * len(network.node_names) + destination
    return (lane * types + old) * types + new
