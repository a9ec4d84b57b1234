"""The paper's formulation: one binary for each arc and each resource that it may use.

An arc is a move, and a resource is a type of equipment.

    x[a, r]             (3.1), (3.6)        stage1.objective           (3.2)
    surplus[n, r]       (3.3)               efficient                  (3.7)
    shortage[n, r]      (3.4)               stage2.least_imbalance     (3.8), (3.10), (B.3)
    one_resource[a]     (3.5)               minimax                    (3.9), (3.11), (3.12)
    burden_sum[k, s]    (B.1), (B.5)        gini                       (B.2), (B.4), (B.6), (B.7)

The left column is here, and the right in the modules that it names. Three things go beyond the
paper: a resource may consist of several units, a rule may have settled an arc's resource, and a
burden may be counted in something other than changes. As in the paper, pruning removes the arcs
that it leaves no choice. Their flow is then the constant `pruned_flow`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray
from pyomo.core import Any as Anything
from pyomo.core import (
    Binary,
    Constraint,
    Expression,
    NonNegativeIntegers,
    NonNegativeReals,
    Param,
    Reals,
    Set,
    Var,
    quicksum,
)

from fairsub_pyomo.models.empty_runs import EmptyRuns
from fairsub_pyomo.models.goal import CHANGES
from fairsub_pyomo.models.rule_rows import RuleRows


def declare_per_move(m: Any) -> None:
    """Add the formulation to an AbstractModel."""
    m.nodes = Set(dimen=1, doc="N")
    m.arcs = Set(dimen=1, doc="A")
    m.resources = Set(dimen=1, doc="R")
    m.schedulers = Set(dimen=1, doc="S")
    m.pairs = Set(dimen=2, doc="(a, r) for every r in R_a")
    m.origin = Param(m.arcs, within=m.nodes)
    m.destination = Param(m.arcs, within=m.nodes)
    m.owner = Param(m.nodes, within=m.schedulers, doc="s, for n in N_s")
    m.planned = Param(m.arcs, within=m.resources, doc="Φ0")

    m.units = Set(dimen=1, doc="What must balance: R itself, unless resources are composites")
    m.quantity = Param(m.resources, m.units, within=NonNegativeIntegers, default=0)
    m.settled = Set(dimen=2, doc="(a, r) where a rule has fixed the change")
    m.pruned_flow = Param(m.nodes, m.units, within=Reals, default=0, doc="Arrivals less departures")
    m.burden_kinds = Set(dimen=1)
    m.charge = Param(m.burden_kinds, m.pairs, within=Reals, default=0)
    m.settled_charge = Param(m.burden_kinds, m.schedulers, within=Reals, default=0)
    m.start = Param(m.pairs, within=Anything, default=None, doc="A plan to start from")

    m.resources_of = Set(m.arcs, initialize=lambda m: _gather(m.arcs, m.pairs), doc="R_a")
    m.arcs_in = Set(m.nodes, initialize=_arcs_in, doc="A_n^+")
    m.arcs_out = Set(m.nodes, initialize=_arcs_out, doc="A_n^-")
    m.arcs_of = Set(m.schedulers, initialize=_arcs_of, doc="A_s")
    m.holding = Set(m.units, initialize=_holding, doc="The resources that have this unit")

    m.x = Var(m.pairs, within=Binary, initialize=lambda m, a, r: m.start[a, r])
    m.I = Var(m.nodes, m.units, within=NonNegativeReals)

    m.inflow = Expression(m.nodes, m.units, rule=lambda m, n, u: _flow(m, m.arcs_in[n], u))
    m.outflow = Expression(m.nodes, m.units, rule=lambda m, n, u: _flow(m, m.arcs_out[n], u))
    m.surplus = Constraint(m.nodes, m.units, rule=_surplus)
    m.shortage = Constraint(m.nodes, m.units, rule=_shortage)
    m.one_resource = Constraint(m.arcs, rule=_one_resource)
    m.stays_settled = Constraint(m.settled, rule=lambda m, a, r: m.x[a, r] == 1)
    m.imbalance = Expression(rule=_imbalance)
    m.burden_sum = Expression(m.burden_kinds, m.schedulers, rule=_burden)


def _imbalance(m: Any) -> Any:
    """What (3.2) minimises, and (3.8) holds to I*."""
    return quicksum(m.I[n, u] for n in m.nodes for u in m.units)


def _flow(m: Any, arcs: Any, u: Any) -> Any:
    """Σ_a x_ar of (3.3) and (3.4). Without composites, only r = u holds u, and holds one."""
    held = [(r, m.quantity[r, u]) for r in m.holding[u]]
    return quicksum(q * m.x[a, r] for r, q in held for a in arcs if (a, r) in m.x)


def _surplus(m: Any, n: Any, u: Any) -> Any:
    """(3.3)"""
    return m.inflow[n, u] - m.outflow[n, u] + m.pruned_flow[n, u] <= m.I[n, u]


def _shortage(m: Any, n: Any, u: Any) -> Any:
    """(3.4)"""
    return m.outflow[n, u] - m.inflow[n, u] - m.pruned_flow[n, u] <= m.I[n, u]


def _one_resource(m: Any, a: Any) -> Any:
    """(3.5)"""
    return quicksum(m.x[a, r] for r in m.resources_of[a]) == 1


def _burden(m: Any, kind: str, s: Any) -> Any:
    """B_s (B.1). In any other kind of burden, each change has a charge of its own."""
    if kind == CHANGES:
        return quicksum(1 - m.x[a, m.planned[a]] for a in m.arcs_of[s])
    return m.settled_charge[kind, s] + quicksum(
        m.charge[kind, a, r] * m.x[a, r] for a in m.arcs_of[s] for r in m.resources_of[a]
    )


def _arcs_in(m: Any) -> dict[Any, list[Any]]:
    return _gather(m.nodes, ((m.destination[a], a) for a in m.arcs))


def _arcs_out(m: Any) -> dict[Any, list[Any]]:
    return _gather(m.nodes, ((m.origin[a], a) for a in m.arcs))


def _arcs_of(m: Any) -> dict[Any, list[Any]]:
    return _gather(m.schedulers, ((m.owner[m.origin[a]], a) for a in m.arcs))


def _holding(m: Any, u: Any) -> list[Any]:
    return [r for r in m.resources if m.quantity[r, u]]


def _gather(keys: Iterable[Any], entries: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    gathered: dict[Any, list[Any]] = {key: [] for key in keys}
    for key, member in entries:
        gathered[key].append(member)
    return gathered


@dataclass(frozen=True, eq=False)
class PerMove:
    """The formulation's data. Arrays hold positions in the sequences of names."""

    nodes: Sequence[str]
    arcs: Sequence[Any]
    resources: Sequence[str]
    units: Sequence[str]
    schedulers: Sequence[str]
    origin: NDArray[Any]
    destination: NDArray[Any]
    planned: NDArray[Any]
    owner: NDArray[Any]
    quantity: NDArray[Any]
    pair_arc: NDArray[Any]
    pair_resource: NDArray[Any]
    settled: NDArray[Any]
    """Positions among the pairs."""
    burden_kinds: Sequence[str]
    charge: dict[str, NDArray[Any]]
    """For each kind of burden but changes, the charges of the first pairs. The rest have none."""
    settled_charge: dict[str, NDArray[Any]]
    start: NDArray[Any] | None = None
    rule_rows: RuleRows | None = None
    empty_runs: EmptyRuns | None = None
    pruned_flow: NDArray[Any] | None = None
    """A row per node, and a column per unit."""

    def declare(self, model: Any) -> None:
        declare_per_move(model)

    def data(self) -> dict[str, Any]:
        def at(names: Sequence[Any], positions: NDArray[Any]) -> list[Any]:
            return [names[k] for k in positions.tolist()]

        def table(keys: Iterable[Any], values: Iterable[Any]) -> dict[Any, Any]:
            return dict(zip(keys, values, strict=False))

        def entries(by_unit: NDArray[Any], names: Sequence[str]) -> dict[Any, int]:
            places = zip(*by_unit.nonzero(), strict=True)
            return {(names[k], self.units[u]): int(by_unit[k, u]) for k, u in places}

        ends = at(self.arcs, self.pair_arc), at(self.resources, self.pair_resource)
        pairs = list(zip(*ends, strict=True))
        sets = ("nodes", "arcs", "resources", "units", "schedulers", "burden_kinds")
        return {name: {None: list(getattr(self, name))} for name in sets} | {
            "pairs": {None: pairs},
            "settled": {None: at(pairs, self.settled)},
            "origin": table(self.arcs, at(self.nodes, self.origin)),
            "destination": table(self.arcs, at(self.nodes, self.destination)),
            "planned": table(self.arcs, at(self.resources, self.planned)),
            "owner": table(self.nodes, at(self.schedulers, self.owner)),
            "quantity": entries(self.quantity, self.resources),
            "pruned_flow": {}
            if self.pruned_flow is None
            else entries(self.pruned_flow, self.nodes),
            "charge": {
                (kind, *pair): amount
                for kind, amounts in self.charge.items()
                for pair, amount in table(pairs, amounts.tolist()).items()
            },
            "settled_charge": {
                (kind, s): amount
                for kind, amounts in self.settled_charge.items()
                for s, amount in table(self.schedulers, amounts.tolist()).items()
            },
            "start": {} if self.start is None else table(pairs, self.start.tolist()),
        }
