"""Every switch that the rules allow, from which some or all are built."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import distinct
from fairsub_pyomo.candidates.costing import change_costs
from fairsub_pyomo.candidates.families import families
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.substitutes import allowed, every_substitute, substitute_counts
from fairsub_pyomo.candidates.switches import Switches, borne_by, build_switches, rule_rows_of
from fairsub_pyomo.core.network import Bools, Floats, Ints
from fairsub_pyomo.models.goal import COST, NEW
from fairsub_pyomo.rules.rulebook import Rulebook

NARROW = 8
"""A group with at most this many switches has them all from the start."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """A switch's key is its group · types + its new type, so keys ascend as switches do."""

    rulebook: Rulebook
    groups: Groups
    earlier: Ints | None = None
    """In a re-plan, the types that the earlier plan gave the last groups."""
    cost_unit: float | None = None
    """Given if costs count: the cost that pricing takes as 1."""
    distance: Floats | None = None
    out_of_reach: float = math.inf

    @property
    def types(self) -> int:
        return max(len(self.rulebook.network.equipment_names), 1)

    @cached_property
    def row(self) -> Ints:
        return self.groups.row

    @cached_property
    def width(self) -> Ints:
        """The number of each group's switches."""
        return substitute_counts(self.rulebook, self.row, self.groups.count)

    @property
    def wide(self) -> Bools:
        return self.width > NARROW

    def keys(self, switches: Switches) -> Ints:
        return switches.group.astype(np.int64) * self.types + switches.equipment

    def allows(self, group: Ints, equipment: Ints) -> Bools:
        return allowed(self.rulebook, self.row[group], equipment)

    def first_keys(self) -> Ints:
        """All of a narrow group's switches, and a wide one's to the common and earlier types."""
        network, count = self.rulebook.network, self.groups.count
        (narrow,), (wide,) = np.nonzero(~self.wide), np.nonzero(self.wide)
        whole = every_substitute(self.rulebook, self.row[narrow], count[narrow]).tocoo()
        planned = network.equipment[self.row[wide]]
        wanted = [families(network).common[planned]]
        if self.earlier is not None:
            wanted.append(self._earlier_types()[wide])
        group, equipment = np.tile(wide, len(wanted)), np.concatenate(wanted)
        fits = (equipment >= 0) & self.allows(group, equipment)
        keys = narrow[whole.row] * self.types + whole.col
        return distinct(keys, (group * self.types + equipment)[fits])

    def build(self, keys: Ints | None = None, with_rows: bool = True) -> Switches:
        """The switches with these keys, or else all."""
        rulebook, groups = self.rulebook, self.groups
        if keys is None:
            options = every_substitute(rulebook, self.row, groups.count)
        else:
            starts = np.searchsorted(keys, np.arange(len(self.row) + 1) * self.types)
            entries = np.ones(len(keys), bool), (keys % self.types).astype(np.int32), starts
            options = csr_array(entries, (len(self.row), self.types))
        switches = build_switches(rulebook, groups, options, self.distance, self.out_of_reach)
        if with_rows:
            rows = rule_rows_of(rulebook, groups, switches.group, switches.equipment)
            switches = replace(switches, rows=rows)
        if self.earlier is not None:
            had = self._earlier_types()[switches.group]
            switches.burdens[NEW] = (switches.equipment != had).astype(float)
        if self.cost_unit is not None:
            self.charge(switches)
        return switches

    def charge(self, switches: Switches) -> None:
        """Give the switches their cost as a kind of burden."""
        network, fixed = self.rulebook.network, self.rulebook.fixed
        switches.burdens[COST] = self.costs(switches.group, switches.equipment)
        settled = change_costs(network, fixed.row, fixed.equipment) * fixed.count
        switches.borne[COST] = borne_by(network, fixed.row, settled / (self.cost_unit or 1.0))

    def costs(self, group: Ints, equipment: Ints) -> Floats:
        own = change_costs(self.rulebook.network, self.row[group], equipment)
        return own / (self.cost_unit or 1.0)

    def _earlier_types(self) -> Ints:
        assert self.earlier is not None
        return np.append(np.full(len(self.row) - len(self.earlier), -1), self.earlier)
