"""Networks that each push one dimension of the input far beyond the paper's classes."""

from dataclasses import replace

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.synthetic.fleet import substitution_rules
from fairsub_pyomo.synthetic.frames import compatibility_frame
from fairsub_pyomo.synthetic.order import Order
from fairsub_pyomo.synthetic.tables import Tables
from fairsub_pyomo.synthetic.tours import (
    Legs,
    apart,
    draw,
    draw_owners,
    named,
    owners_frame,
    tours,
    zipf,
)

_NEIGHBOURS = 12
_TYPES_PER_AIRLINE = 12
_HUBS_PER_AIRLINE = 3


def sparse_hubs(order: Order) -> Tables:
    """Most nodes see a handful of moves, to a few hubs. Any of 100 types may replace any other."""
    nodes, rng = order.grown(3_000, 12), order.week_rng
    hub = draw(zipf(nodes, 1.2), order.moves, rng)
    spoke = apart(hub, draw(zipf(nodes, 0.4), order.moves, rng), nodes)
    third = apart(spoke, draw(zipf(nodes, 0.8), order.moves, rng), nodes)
    planned, spare = (draw(zipf(100, 0.5), order.moves, rng) for _ in range(2))
    legs = tours(
        (hub, spoke, third), planned, spare, rng, one_way=0.02, triangles=0.1, mismatched=0.04
    )
    return Tables(legs.frame(), owners_frame(draw_owners(nodes, 12, order.map_rng)), None)


def many_types(order: Order) -> Tables:
    """A world's routes: airlines of very unequal size, each with its own hubs and types.

    A few types fly everywhere, and most on a route or two. Any may replace any other. Nodes and
    types each grow with the root of the scale, so the table of balances grows with the moves.
    """
    nodes, types = (order.grown(3_000, 12, 10_000, power=0.5) for _ in range(2))
    airlines, fixed, rng = order.grown(500, 3, power=0.5), order.map_rng, order.week_rng
    hubs = draw(zipf(nodes, 0.9), airlines * _HUBS_PER_AIRLINE, fixed).reshape(airlines, -1)
    fleets = draw(zipf(types, 1.3), airlines * _TYPES_PER_AIRLINE, fixed).reshape(airlines, -1)

    airline = draw(zipf(airlines, 0.8), order.moves, rng)
    hub = hubs[airline, draw(zipf(_HUBS_PER_AIRLINE, 1), order.moves, rng)]
    spoke = apart(hub, draw(zipf(nodes, 0.85), order.moves, rng), nodes)
    third = apart(spoke, draw(zipf(nodes, 0.6), order.moves, rng), nodes)

    def draw_types() -> Ints:
        own = fleets[airline, draw(zipf(_TYPES_PER_AIRLINE, 1), order.moves, rng)]
        rare = draw(zipf(types, 0.4), order.moves, rng)
        return np.where(rng.random(order.moves) < 0.3, rare, own)

    planned, spare = draw_types(), draw_types()
    legs = tours(
        (hub, spoke, third), planned, spare, rng, one_way=0.03, triangles=0.02, mismatched=0.06
    )
    return Tables(legs.frame(), owners_frame(draw_owners(nodes, 6, fixed)), None)


def many_schedulers(order: Order) -> Tables:
    """A scheduler for every two nodes."""
    schedulers = order.grown(500, 6, 50_000)
    legs = _mesh(order, 2 * schedulers, types=6)
    owner = draw_owners(2 * schedulers, schedulers, order.map_rng)
    return Tables(legs.frame(), owners_frame(owner), _rules(substitution_rules(6)))


def huge_counts(order: Order) -> Tables:
    """Each row stands for 1 to 100 million moves, whatever the rows that lead back."""
    tables = _on_a_mesh(order, 100, substitution_rules(8))
    # Above 100,000 rows the counts shrink, to keep within the limit on all moves together.
    largest = min(1e8, 1e13 / order.moves)
    count = (largest ** order.week_rng.random(order.moves)).astype(np.int64)
    return replace(tables, moves=tables.moves.with_columns(count=count))


def move_costs(order: Order) -> Tables:
    """Every move has its own cost of changing, so hardly two are alike."""
    tables = _on_a_mesh(order, 300, substitution_rules(10))
    cost = order.week_rng.lognormal(4.5, 0.8, order.moves).round(2)
    return replace(tables, moves=tables.moves.with_columns(change_cost=cost))


def move_volumes(order: Order) -> Tables:
    """Every move has its own volume, and may take any of 24 sizes that holds it."""
    nodes, capacity = order.grown(300, 12), np.geomspace(4_000, 1_000, 24).round()
    legs = _mesh(order, nodes, len(capacity))
    volume = (capacity[legs.equipment] * order.week_rng.beta(6, 1.5, order.moves)).round(2)
    sizes = pl.DataFrame({"equipment": named("t", np.arange(len(capacity))), "capacity": capacity})
    owners = owners_frame(draw_owners(nodes, 12, order.map_rng))
    return Tables(legs.frame().with_columns(volume=volume), owners, None, capacities=sizes)


def one_way_rules(order: Order) -> Tables:
    """Each of 30 types has four substitutes. None works both ways, and no type replaces all."""
    types = 30
    ahead = 1 + order.map_rng.random((types, (types - 1) // 2)).argsort(axis=1)[:, :4]
    planned, compatible = np.arange(types)[:, None], np.eye(types, dtype=bool)
    compatible[planned, (planned + ahead) % types] = True
    return _on_a_mesh(order, 400, compatible)


def tight_caps(order: Order) -> Tables:
    """Caps on each scheduler, on each busy node and on collaborative changes.

    About one move in 25 is mismatched, and the caps allow far fewer changes than that.
    """
    tables = _on_a_mesh(order, 400, substitution_rules(10))
    moves = tables.moves.join(tables.nodes, left_on="origin", right_on="node")
    by_scheduler = moves.group_by("scheduler").agg(max_changes=pl.len() // 200).sort("scheduler")
    by_node = moves.group_by("origin").agg(max_changes=pl.len().cast(pl.Int64) // 150)
    busy = by_node.sort("max_changes", "origin", descending=True).head(by_node.height // 10)
    crossing = pl.DataFrame({"kind": ["collaborative"], "max_changes": [order.moves // 300]})
    limits = pl.concat([crossing, busy], how="diagonal").select("kind", "origin", "max_changes")
    return replace(tables, schedulers=by_scheduler, change_limits=limits)


def _on_a_mesh(order: Order, usual_nodes: int, compatible: Bools) -> Tables:
    nodes = order.grown(usual_nodes, 12)
    legs = _mesh(order, nodes, len(compatible))
    owner = draw_owners(nodes, 12, order.map_rng)
    return Tables(legs.frame(), owners_frame(owner), _rules(compatible))


def _mesh(order: Order, nodes: int, types: int) -> Legs:
    """Tours on a random graph with no geography."""
    rng, moves = order.week_rng, order.moves
    near = draw(zipf(nodes, 0.5), nodes * _NEIGHBOURS, order.map_rng).reshape(nodes, -1)
    near = apart(np.arange(nodes)[:, None], near, nodes)
    first = draw(zipf(nodes, 0.5), moves, rng)
    second = near[first, draw(zipf(_NEIGHBOURS, 1), moves, rng)]
    third = near[second, draw(zipf(_NEIGHBOURS, 1), moves, rng)]
    liking = order.map_rng.permutation(zipf(types, 0.7))
    planned, spare = draw(liking, moves, rng), draw(liking, moves, rng)
    return tours(
        (first, second, third), planned, spare, rng, one_way=0.03, triangles=0.15, mismatched=0.05
    )


def _rules(compatible: Bools) -> pl.DataFrame:
    return compatibility_frame(named("t", np.arange(len(compatible))).to_list(), compatible)
