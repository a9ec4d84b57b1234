"""Every possible change, as one sparse matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fairsub_pyomo.candidates.choice import Choice, distinct
from fairsub_pyomo.candidates.families import Families, families
from fairsub_pyomo.candidates.groups import Groups
from fairsub_pyomo.candidates.parallel_matvec import rows_of, spans
from fairsub_pyomo.candidates.presolve import binding_rows
from fairsub_pyomo.candidates.roads import Roads
from fairsub_pyomo.core.network import Bools, Floats, Ints, Network
from fairsub_pyomo.core.rows import Rows
from fairsub_pyomo.models.goal import CHANGES, Standing
from fairsub_pyomo.rules.rulebook import Rulebook


@dataclass(frozen=True, eq=False)
class Switches:
    """A switch gives one move of a group another type. Switches are ordered by group.

    A cell is a node and a unit. Only the cells that some move or switch touches are numbered.
    """

    effect: csr_array
    """A row per switch: what it adds to each cell's arrivals less departures."""
    group: Ints
    equipment: Ints
    scheduler: Ints
    burdens: dict[str, Floats]
    """Per switch, what it adds to its scheduler's burden, of each kind."""
    group_count: Ints
    cells: Ints
    """Per cell, its node · units + unit."""
    families: Families
    net: Floats
    """Arrivals less departures of each cell, with only the fixed changes made."""
    sign: Floats
    """Per cell, the sign of its node's total over all units that are connected to its own."""
    schedulers: int
    offered: Bools
    """False for the switches that a ranker pruned. Pricing sets those it brings back to true."""
    rows: Rows
    """The limits that rules put on the switches together."""
    borne: dict[str, Floats]
    """Per scheduler, the burden of the changes that rules have fixed. A kind not here has none."""
    roads: Roads | None = None
    """Given if empty miles count."""

    def __post_init__(self) -> None:
        # Some SciPy methods, `abs` among them, merge a self-loop's entries in place. That would
        # leave `parts` pointing at the wrong ones, so let it fail instead.
        for array in (self.effect.data, self.effect.indices, self.effect.indptr):
            array.flags.writeable = False

    @property
    def needed_roads(self) -> Roads:
        assert self.roads is not None, "only a goal that counts miles asks for them"
        return self.roads

    @property
    def run_pairs(self) -> int:
        """The pairs of cells that an empty run could join, if empty miles count."""
        return 0 if self.roads is None else self.roads.pairs()

    @property
    def floor(self) -> int:
        """The bound on the imbalance that costs nothing to find."""
        return round(float(self.sign @ self.net))

    def __len__(self) -> int:
        return len(self.group)

    @cached_property
    def parts(self) -> list[tuple[slice, csr_array]]:
        return [(span, rows_of(self.effect, span)) for span in spans(len(self))]

    @cached_property
    def largest_gain(self) -> float:
        """The most imbalance that one change can mend."""
        effect = self.effect
        sizes = csr_array((np.abs(effect.data), effect.indices, effect.indptr), effect.shape)
        return float((sizes @ np.ones(effect.shape[1])).max(initial=0))

    @cached_property
    def coarse(self) -> Bools | None:
        """The switches that alter some cell by more than one unit, if there are any."""
        if self.effect.data.max(initial=0) <= 1:
            return None
        entries = np.nonzero(np.abs(self.effect.data) > 1)[0]
        coarse = np.zeros(len(self), bool)
        coarse[np.searchsorted(self.effect.indptr, entries, side="right") - 1] = True
        return coarse

    @cached_property
    def series_worth(self) -> Floats:
        return self.row_worth(self.rows)

    def row_worth(self, rows: Rows) -> Floats:
        """Per series of these rows, more imbalance than breaking it by 1 could mend."""
        smallest = np.ones(len(rows.starts))
        if len(small := np.flatnonzero(np.abs(rows.use.data) < 1)):
            np.minimum.at(smallest, rows.series[rows.use.indices[small]], abs(rows.use.data[small]))
        return (self.largest_gain + 1) / np.maximum(smallest, 1e-3)

    def subset(self, index: Ints) -> "Switches":
        """These switches alone, with cells and groups numbered as before."""
        return replace(
            self,
            effect=self.effect[index],
            group=self.group[index],
            equipment=self.equipment[index],
            scheduler=self.scheduler[index],
            offered=self.offered[index],
            rows=self.rows.of(index),
            burdens={name: values[index] for name, values in self.burdens.items()},
        )

    def net_after(self, index: Ints, amount: Ints | Floats) -> Floats:
        return self.net + self.effect[index].T @ amount

    def totals(self, kind: str, index: Ints, amount: Ints | Floats) -> Floats:
        weights = self.burdens[kind][index] * amount
        return np.bincount(self.scheduler[index], weights, self.schedulers) + self.already(kind)

    def already(self, kind: str) -> Floats:
        return self.borne.get(kind, np.zeros(self.schedulers))

    def room(self, choice: Choice) -> Ints:
        """The moves of each group that `choice` leaves unchanged."""
        room = self.group_count.copy()
        np.subtract.at(room, self.group[choice.index], choice.amount)
        return room

    def imbalance_added(self, choice: Choice, index: Ints, amount: int = 1) -> Floats:
        """For each of these switches, what `amount` more of it alone would add."""
        effect = self.effect[index]
        net = self.net_after(choice.index, choice.amount)[effect.indices]
        added = np.abs(net + amount * effect.data) - np.abs(net)
        return csr_array((added, effect.indices, effect.indptr), effect.shape).sum(axis=1)

    def standing(self, choice: Choice) -> Standing:
        net = self.net_after(choice.index, choice.amount)
        return Standing(
            round(np.abs(net).sum()),
            {name: self.totals(name, choice.index, choice.amount) for name in self.burdens},
            round(float(self.rows.excess(choice.index, choice.amount).sum()), 9),
            lambda: self.needed_roads.miles(net),
        )


def build_switches(
    rulebook: Rulebook,
    groups: Groups,
    options: csr_array,
    distance: Floats | None = None,
    out_of_reach: float = math.inf,
) -> Switches:
    """The switches that `options`, groups × types, marks. They are in no rule's rows yet.

    `distance`, nodes × nodes, is given if empty miles count.
    """
    network, fixed = rulebook.network, rulebook.fixed
    units, row = len(network.unit_names), groups.row
    width = np.diff(options.indptr)
    group = np.repeat(np.arange(len(width), dtype=np.int32), width)
    replacement = options.indices
    ends = network.origin[row], network.destination[row]
    before = carried(network, *ends, network.equipment[row])
    after = carried(network, np.repeat(ends[0], width), np.repeat(ends[1], width), replacement)
    settled = carried(
        network, network.origin[fixed.row], network.destination[fixed.row], fixed.equipment
    )

    cells, number = _numbered(len(network.node_names) * units, before[0], after[0], settled[0])
    planned = number(before[0])
    flows = (before[1] * groups.count[:, None]).ravel()
    net = np.bincount(planned.ravel(), flows, len(cells)).astype(float)
    np.add.at(net, number(settled[0]), settled[1] * fixed.count[:, None])
    columns = np.hstack([np.repeat(planned, width, axis=0), number(after[0])])
    values = np.hstack([np.repeat(-before[1], width, axis=0), after[1]], dtype=float)
    index = np.int32 if values.size < 2**31 else np.int64
    starts = np.arange(0, values.size + 1, values.shape[1], dtype=index)
    effect = csr_array((values.ravel(), columns.ravel(), starts), (len(group), len(cells)))
    if network.fleet.composites:
        effect.sum_duplicates()
        effect.eliminate_zeros()
    cell_node, cell_unit = np.divmod(cells, max(units, 1))
    kin = families(network)
    family = kin.of_unit[cell_unit]
    return Switches(
        effect=effect,
        group=group,
        equipment=replacement,
        scheduler=np.repeat(network.node_scheduler[ends[0]], width),
        burdens={CHANGES: np.broadcast_to(1.0, len(group))},
        group_count=groups.count,
        cells=cells,
        families=kin,
        net=net,
        sign=_node_signs(net, kin.pools(cells)) * kin.conserved[cell_unit] + 0.0,
        roads=None
        if distance is None
        else Roads(distance, cell_node, cell_unit, family, net, out_of_reach),
        schedulers=len(network.scheduler_names),
        offered=np.ones(len(group), bool),
        rows=Rows.none(len(group)),
        borne={CHANGES: borne_by(network, fixed.row, fixed.count)},
    )


def borne_by(network: Network, row: Ints, amount: Ints | Floats) -> Floats:
    """Per scheduler, the amounts of the rows that leave its nodes."""
    owner = network.node_scheduler[network.origin[row]]
    return np.bincount(owner, amount, len(network.scheduler_names)).astype(float)


def rule_rows_of(rulebook: Rulebook, groups: Groups, group: Ints, equipment: Ints) -> Rows:
    if not rulebook.says("rows"):
        return Rows.none(len(group))
    rows = rulebook.rows(groups.row[group], equipment)
    return binding_rows(rows, group, groups.count)


def carried(network: Network, origin: Ints, destination: Ints, kind: Ints) -> tuple[Ints, Ints]:
    """A line per move: its cells, numbered node · units + unit, and what it adds to each."""
    units = len(network.unit_names)
    if composites := network.fleet.composites:
        # Types with fewer units than the widest are padded with quantities of zero.
        held = composites.quantity
        unit = np.argsort(-held, axis=1, kind="stable").astype(np.int32)
        unit = unit[:, : np.count_nonzero(held, axis=1).max(initial=1)]
        quantity = np.take_along_axis(held, unit, axis=1).astype(np.int32)
        unit = np.where(quantity > 0, unit, unit[:, :1])
    else:
        unit, quantity = np.arange(units, dtype=np.int32)[:, None], np.ones((units, 1), np.int32)
    stride = np.int32(units) if len(network.node_names) * units < 2**31 else np.int64(units)
    cells = np.hstack([end[:, None] * stride + unit[kind] for end in (origin, destination)])
    amounts = np.hstack([-quantity, quantity]).take(kind, axis=0)
    amounts[origin == destination] = 0
    return cells, amounts


def _numbered(possible: int, *keys: Ints) -> tuple[Ints, Callable[[Ints], Ints]]:
    """The cells that occur among the keys, and a function that gives a key's place among them."""
    if possible > 8 * sum(each.size for each in keys):
        cells = distinct(*keys)
        return cells.astype(np.int64), lambda key: np.searchsorted(cells, key).astype(np.int32)
    occurs = np.zeros(possible, bool)
    for each in keys:
        occurs[each] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs, dtype=np.int32) - 1).take


def _node_signs(net: Floats, pool: Ints) -> Floats:
    """No switch alters a node's total over a family, so these prices give a free bound."""
    return np.sign(np.bincount(pool, net))[pool]
