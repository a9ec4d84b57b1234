"""The parts that the stress families share: uneven draws, tours, and their tables."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Floats, Ints


@dataclass(frozen=True, eq=False)
class Legs:
    """One entry per move."""

    origin: Ints
    destination: Ints
    equipment: Ints

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(
            {
                "origin": named("N", self.origin),
                "destination": named("N", self.destination),
                "equipment": named("t", self.equipment),
            }
        )


def named(prefix: str, codes: Ints) -> pl.Series:
    return prefix + pl.Series(codes + 1).cast(pl.String)


def zipf(count: int, power: float) -> Floats:
    """Chances that fall with rank. A power of 0 makes them equal."""
    weights = np.arange(1, count + 1) ** -float(power)
    return weights / weights.sum()


def draw(chances: Floats, size: int, rng: np.random.Generator) -> Ints:
    return rng.choice(len(chances), size, p=chances)


def apart(first: Ints, second: Ints, nodes: int) -> Ints:
    """`second`, moved on by one node wherever it is `first`."""
    return (second + (first == second)) % nodes


def tours(
    stops: tuple[Ints, Ints, Ints],
    equipment: Ints,
    spare: Ints,
    rng: np.random.Generator,
    *,
    one_way: float,
    triangles: float,
    mismatched: float,
) -> Legs:
    """As many moves as `equipment` has entries, shuffled, from the first tours on offer.

    A tour goes one way, out and back, or round its three stops. One-way tours set the floor. A
    `mismatched` share of moves runs on a `spare` type, which is the imbalance above the floor.
    """
    moves = len(equipment)
    length = 1 + draw(np.array([one_way, 1 - one_way - triangles, triangles]), moves, rng)
    tour = np.repeat(np.arange(moves), length)[:moves]
    leg = np.arange(moves) - (length.cumsum() - length)[tour]
    at = np.stack(stops)
    origin, destination = at[leg, tour], at[(leg + 1) % length[tour].clip(min=2), tour]
    planned = np.where(rng.random(moves) < mismatched, spare[tour], equipment[tour])
    order = rng.permutation(moves)
    return Legs(origin[order], destination[order], planned[order])


def owners_frame(scheduler: Ints) -> pl.DataFrame:
    node = np.arange(len(scheduler))
    return pl.DataFrame({"node": named("N", node), "scheduler": named("S", scheduler)})


def draw_owners(nodes: int, schedulers: int, rng: np.random.Generator) -> Ints:
    """Each scheduler has a node, and some have many."""
    rest = draw(zipf(schedulers, 0.5), nodes - schedulers, rng)
    return rng.permutation(np.concatenate([np.arange(schedulers), rest]))
