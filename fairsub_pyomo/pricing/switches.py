"""Every possible change, as one sparse matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.models.goal import CHANGES, Standing
from fairsub_pyomo.network import Bools, Floats, Ints, Network
from fairsub_pyomo.pricing.choice import Choice
from fairsub_pyomo.pricing.groups import Groups
from fairsub_pyomo.pricing.halves import rows_of, spans


@dataclass(frozen=True, eq=False)
class Switches:
    """A switch gives one move of a group another type. Switches are ordered by group.

    A cell is a node and a type. Only the cells that some move or switch touches are numbered.
    """

    effect: csr_array
    """A row per switch: what it adds to each cell's arrivals less departures."""
    group: Ints
    equipment: Ints
    scheduler: Ints
    tallies: dict[str, Floats]
    """Per switch, what it adds to its scheduler's tallies."""
    group_count: Ints
    net: Floats
    """Arrivals less departures of each cell in the input."""
    cell_node: Ints
    cell_equipment: Ints
    sign: Floats
    """Per cell, the sign of its node's total over all types that are connected to its own."""
    schedulers: int
    offered: Bools
    """False for the switches that a ranker pruned. Pricing sets those it brings back to true."""

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def halves(self) -> list[tuple[slice, csr_array]]:
        return [(span, rows_of(self.effect, span)) for span in spans(len(self))]

    def subset(self, index: Ints) -> "Switches":
        """These switches alone, with cells and groups numbered as before."""
        return replace(
            self,
            effect=self.effect[index],
            group=self.group[index],
            equipment=self.equipment[index],
            scheduler=self.scheduler[index],
            offered=self.offered[index],
            tallies={name: values[index] for name, values in self.tallies.items()},
        )

    def net_after(self, index: Ints, amount: Ints | Floats) -> Floats:
        return self.net + self.effect[index].T @ amount

    def totals(self, tally: str, index: Ints, amount: Ints | Floats) -> Floats:
        weights = self.tallies[tally][index] * amount
        return np.bincount(self.scheduler[index], weights, self.schedulers).astype(float)

    def room(self, choice: Choice) -> Ints:
        """The moves of each group that `choice` leaves unchanged."""
        room = self.group_count.copy()
        np.subtract.at(room, self.group[choice.index], choice.amount)
        return room

    def standing(self, choice: Choice) -> Standing:
        return Standing(
            round(np.abs(self.net_after(choice.index, choice.amount)).sum()),
            {name: self.totals(name, choice.index, choice.amount) for name in self.tallies},
        )


def build_switches(network: Network, groups: Groups) -> Switches:
    types = len(network.equipment_names)
    width = np.diff(groups.options.indptr)
    group = np.repeat(np.arange(len(width), dtype=np.int32), width)
    replacement = groups.options.indices
    row = groups.row
    origin, planned = network.origin[row], network.equipment[row]
    leaves, arrives = origin * types, network.destination[row] * types
    if len(network.node_names) * types >= 2**31:
        raise InputError("There are too many nodes times types. Solve each fleet on its own.")

    # The four cells of a switch: planned type out and in, then replacement out and in.
    corners = [leaves + planned, arrives + planned]
    corners += [np.repeat(end, width) + replacement for end in (leaves, arrives)]
    occurs = np.zeros(len(network.node_names) * types, bool)
    for corner in corners:
        occurs[corner] = True
    (cells,) = np.nonzero(occurs)
    number = np.cumsum(occurs, dtype=np.int32) - 1
    out, into, new_out, new_into = (number[corner] for corner in corners)
    net = np.bincount(into, groups.count, len(cells)) - np.bincount(out, groups.count, len(cells))

    columns = np.column_stack([np.repeat(out, width), np.repeat(into, width), new_out, new_into])
    values = np.tile([1.0, -1.0, -1.0, 1.0], (len(group), 1))
    values[np.repeat(leaves == arrives, width)] = 0
    starts = np.arange(0, values.size + 1, 4, dtype=np.int32 if values.size < 2**31 else np.int64)
    cell_node, cell_equipment = np.divmod(cells, max(types, 1))
    return Switches(
        effect=csr_array((values.ravel(), columns.ravel(), starts), (len(group), len(cells))),
        group=group,
        equipment=replacement,
        scheduler=np.repeat(network.node_scheduler[origin], width),
        tallies={CHANGES: np.broadcast_to(1.0, len(group))},
        group_count=groups.count,
        net=net.astype(float),
        cell_node=cell_node,
        cell_equipment=cell_equipment,
        sign=_node_signs(network, net.astype(float), cell_node, cell_equipment),
        schedulers=len(network.scheduler_names),
        offered=np.ones(len(group), bool),
    )


def _node_signs(network: Network, net: Floats, node: Ints, equipment: Ints) -> Floats:
    """No switch alters a node's total over connected types, so these prices give a free bound."""
    planned, replacement = np.nonzero(network.compatible)
    family = np.arange(len(network.equipment_names))
    while np.any(family[planned] != family[replacement]):
        np.minimum.at(family, planned, family[replacement])
        np.minimum.at(family, replacement, family[planned])
    _, pool = np.unique(node * len(family) + family[equipment], return_inverse=True)
    return np.sign(np.bincount(pool, net))[pool].astype(float)
