"""A size class and a seed in, an instance's tables out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from numbers import Integral, Real

import numpy as np

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic import fleet, fleet_rules, frames
from fairsub_pyomo.synthetic.carrier import Carrier, draw_carrier
from fairsub_pyomo.synthetic.classes import PAPER_CLASSES
from fairsub_pyomo.synthetic.families import FAMILIES, Family
from fairsub_pyomo.synthetic.loads import FIRST_MONDAY
from fairsub_pyomo.synthetic.opening_stock import stock_frame
from fairsub_pyomo.synthetic.order import Order
from fairsub_pyomo.synthetic.tables import AS_TEXT, RULE_TABLES, Tables
from fairsub_pyomo.synthetic.tiny import tiny_tables
from fairsub_pyomo.synthetic.week import draw_week

CLASS_NAMES = ("tiny", *PAPER_CLASSES, *FAMILIES)
MOST_WEEKS = 99
MOST_MOVES = 10**8
_MOST_MOVES_AS_TEXT = 30_000_000


def generate(
    size_class: int | str,
    seed: int = 0,
    *,
    thin: bool = False,
    rules: bool = False,
    stock: bool = False,
    moves: int | None = None,
    scale: float = 1,
) -> Tables:
    """One week of a synthetic network of class 1 to 8, `"tiny"`, `"full"` or a named family.

    `thin` keeps the map but has about a tenth of the moves, and narrower substitution rules.
    `rules` adds composites, site limits and costs, and `stock` an opening stock. Both leave the
    other tables as they are. `scale` multiplies the moves, and `moves` sets a family's number.
    Above 30 million moves, ids are whole numbers and names are `polars.Enum`s until written.
    """
    return next(_weeks(str(size_class), seed, [0], thin, rules, stock, moves, scale))


def generate_history(
    size_class: int | str,
    seed: int,
    weeks: int,
    *,
    thin: bool = False,
    rules: bool = False,
    stock: bool = False,
    moves: int | None = None,
    scale: float = 1,
) -> Iterator[Tables]:
    """The weeks just before `generate`'s, on the same network, oldest first and one at a time.

    A shorter history is the end of a longer one.
    """
    if not isinstance(weeks, Integral) or not 1 <= weeks <= MOST_WEEKS:
        raise InputError(f"weeks is {weeks!r}. Give a whole number from 1 to {MOST_WEEKS}.")
    return _weeks(str(size_class), seed, range(weeks, 0, -1), thin, rules, stock, moves, scale)


def table_names(name: str, rules: bool, stock: bool) -> list[str]:
    """The tables that an instance will have."""
    own = FAMILIES[name].tables if name in FAMILIES else ("compatibility",)
    return ["moves", "nodes", *own, *RULE_TABLES * rules, *["stock"] * stock]


def check_recipe(
    name: str,
    *,
    thin: bool = False,
    rules: bool = False,
    stock: bool = False,
    moves: int | None = None,
    scale: float = 1,
) -> None:
    """Refuse what this class cannot be drawn with."""
    if name not in CLASS_NAMES:
        raise InputError(
            f"There is no size class {name}. Choose 1 to 8, tiny, full, {', '.join(FAMILIES)}."
        )
    family, papers = FAMILIES.get(name), name in PAPER_CLASSES
    if thin and not (papers or (family and family.thinnable)):
        raise InputError(
            f"The {name} class cannot be thinned. Thin class 1 to 8, 'full' or 'gravity'."
        )
    if rules and not papers:
        raise InputError(f"The {name} class has no rules to add. Use class 1 to 8 or 'full'.")
    if stock and family and not family.timed:
        raise InputError(f"The {name} class has no arrival times. Leave out --stock.")
    _check_size(name, moves, scale)


def _check_size(name: str, moves: int | None, scale: float) -> None:
    if not isinstance(scale, Real) or not 0 < scale < math.inf:
        raise InputError(f"The scale is {scale!r}. Give a number above 0.")
    if moves is not None:
        if name not in FAMILIES:
            raise InputError(
                f"Class {name} has a fixed number of moves. "
                "Leave out --moves, or use a family such as --class rotations."
            )
        if not isinstance(moves, Integral) or moves < 1:
            raise InputError(f"moves is {moves!r}. Give a whole number, 1 or more.")
        if scale != 1:
            raise InputError("--moves and --scale both set the size. Leave one out.")
    if name == "tiny":
        if scale != 1:
            raise InputError("The tiny class has one size. Leave out --scale.")
        return
    if name in PAPER_CLASSES and scale < 1:
        raise InputError(f"Class {name} can only be scaled up. Use a smaller class, or --thin.")
    wanted = moves or scale * (FAMILIES.get(name) or PAPER_CLASSES[name]).moves
    if wanted > MOST_MOVES:
        raise InputError(
            f"That is {wanted:,.0f} moves, and a table holds at most {MOST_MOVES:,}. Ask for fewer."
        )


def _weeks(
    name: str,
    seed: int,
    ages: Sequence[int],
    thin: bool,
    rules: bool,
    stock: bool,
    moves: int | None,
    scale: float,
) -> Iterator[Tables]:
    """A week's age is how many weeks it lies before the one to plan."""
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    check_recipe(name, thin=thin, rules=rules, stock=stock, moves=moves, scale=scale)
    if family := FAMILIES.get(name):
        size = moves or max(round(scale * family.moves), 1)
        weeks = (_of_family(family, size, thin, seed, age) for age in ages)
    elif name == "tiny":
        weeks = (
            tiny_tables(week_rng(seed, age) if age else np.random.default_rng(seed), _monday(age))
            for age in ages
        )
    else:
        carrier = draw_carrier(PAPER_CLASSES[name].scaled(scale), carrier_rng(seed))
        weeks = (_tables(carrier, week_rng(seed, age), _monday(age), thin) for age in ages)
    return (_finished(week, seed, rules, stock) for week in weeks)


def _of_family(family: Family, moves: int, thin: bool, seed: int, age: int) -> Tables:
    rngs = carrier_rng(seed), week_rng(seed, age)
    return family.draw(Order(moves, moves / family.moves, thin, _monday(age), *rngs))


def _finished(week: Tables, seed: int, rules: bool, stock: bool) -> Tables:
    if rules or stock or week.moves.height <= _MOST_MOVES_AS_TEXT:
        week = replace(week, moves=week.moves.with_columns(AS_TEXT))
    week = _with_rules(week, seed) if rules else week
    return _with_stock(week) if stock else week


def _with_stock(tables: Tables) -> Tables:
    return replace(tables, stock=stock_frame(tables.moves, tables.composites))


def _with_rules(tables: Tables, seed: int) -> Tables:
    assert tables.compatibility is not None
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
