"""A size class and a seed in, an instance's tables out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from numbers import Integral

import numpy as np

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic import fleet, fleet_rules, frames
from fairsub_pyomo.synthetic.carrier import Carrier, draw_carrier
from fairsub_pyomo.synthetic.classes import find_class
from fairsub_pyomo.synthetic.loads import FIRST_MONDAY
from fairsub_pyomo.synthetic.opening_stock import stock_frame
from fairsub_pyomo.synthetic.rotations import USUAL_MOVES, draw_airline, rotation_tables
from fairsub_pyomo.synthetic.tables import Tables
from fairsub_pyomo.synthetic.tiny import tiny_tables
from fairsub_pyomo.synthetic.week import draw_week

MOST_WEEKS = 99
OWN_FLEET = ("tiny", "rotations")
"""The classes without the paper's types, which can be neither thinned nor given rules."""


def generate(
    size_class: int | str,
    seed: int = 0,
    *,
    thin: bool = False,
    rules: bool = False,
    stock: bool = False,
    moves: int | None = None,
) -> Tables:
    """One week of a synthetic network of class 1 to 8, `"tiny"`, `"full"` or `"rotations"`.

    `thin` keeps the map but has about a tenth of the moves, and narrower substitution rules.
    `rules` adds composites, site limits and costs, and `stock` an opening stock. Both leave the
    other tables as they are. `moves` is the size of `"rotations"`.
    """
    week = next(_weeks(size_class, seed, [0], thin, rules, moves))
    return _with_stock(week) if stock else week


def generate_history(
    size_class: int | str,
    seed: int,
    weeks: int,
    *,
    thin: bool = False,
    rules: bool = False,
    stock: bool = False,
    moves: int | None = None,
) -> Iterator[Tables]:
    """The weeks just before `generate`'s, on the same network, oldest first and one at a time.

    A shorter history is the end of a longer one.
    """
    if not isinstance(weeks, Integral) or not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"weeks is {weeks!r}. Give a whole number from 1 to {MOST_WEEKS}.")
    history = _weeks(size_class, seed, range(weeks, 0, -1), thin, rules, moves)
    return map(_with_stock, history) if stock else history


def _weeks(
    size_class: int | str,
    seed: int,
    ages: Sequence[int],
    thin: bool,
    rules: bool,
    moves: int | None,
) -> Iterator[Tables]:
    """A week's age is how many weeks it lies before the one to plan."""
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    if size_class in OWN_FLEET and thin:
        raise InputError(f"The {size_class} class cannot be thinned. Thin class 1 to 8 or 'full'.")
    if size_class in OWN_FLEET and rules:
        raise InputError(f"The {size_class} class has no rules to add. Use class 1 to 8 or 'full'.")
    if size_class == "rotations":
        return _rotations(seed, ages, USUAL_MOVES if moves is None else moves)
    if moves is not None:
        raise InputError(
            f"Class {size_class} has a fixed number of moves. "
            "Leave out --moves, or use --class rotations."
        )
    if size_class == "tiny":
        return (
            tiny_tables(week_rng(seed, age) if age else np.random.default_rng(seed), _monday(age))
            for age in ages
        )
    carrier = draw_carrier(find_class(size_class), carrier_rng(seed))
    weeks = (_tables(carrier, week_rng(seed, age), _monday(age), thin) for age in ages)
    return (_with_rules(week, seed) for week in weeks) if rules else weeks


def _rotations(seed: int, ages: Sequence[int], moves: int) -> Iterator[Tables]:
    if not isinstance(moves, Integral) or moves < 1:
        raise InputError(f"moves is {moves!r}. Give a whole number, 1 or more.")
    airline = draw_airline(moves, carrier_rng(seed))
    return (rotation_tables(airline, moves, week_rng(seed, age), _monday(age)) for age in ages)


def _with_stock(tables: Tables) -> Tables:
    return replace(tables, stock=stock_frame(tables.moves, tables.composites))


def _with_rules(tables: Tables, seed: int) -> Tables:
    rng = np.random.default_rng([seed, 2])
    return replace(
        tables,
        composites=fleet_rules.composites_frame(),
        site_limits=fleet_rules.site_limits_frame(tables.nodes, tables.moves, rng),
        costs=fleet_rules.costs_frame(tables.compatibility.drop("equipment").to_numpy() > 0),
    )


def _tables(carrier: Carrier, rng: np.random.Generator, monday: datetime, thin: bool) -> Tables:
    types = carrier.figures.equipment
    rules = fleet.narrow_rules if thin else fleet.substitution_rules
    return Tables(
        moves=frames.moves_frame(carrier, draw_week(carrier, rng, thin=thin), rng, monday),
        nodes=frames.nodes_frame(carrier.sites),
        compatibility=frames.compatibility_frame(fleet.equipment_names(types), rules(types)),
    )


def _monday(age: int) -> datetime:
    return FIRST_MONDAY - timedelta(weeks=age)


def carrier_rng(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, 0])


def week_rng(seed: int, week: int = 0) -> np.random.Generator:
    """A stream of its own per week, so that any week can be drawn without the others."""
    return np.random.default_rng([seed, 1, week])
