"""A size class and a seed in, an instance's tables out."""

from numbers import Integral

import numpy as np

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic import fleet, frames
from fairsub_pyomo.synthetic.carrier import draw_carrier
from fairsub_pyomo.synthetic.classes import find_class
from fairsub_pyomo.synthetic.tables import Tables
from fairsub_pyomo.synthetic.tiny import tiny_tables
from fairsub_pyomo.synthetic.week import draw_week


def generate(size_class: int | str, seed: int = 0, *, thin: bool = False) -> Tables:
    """One week of a synthetic network of class 1 to 8, `"tiny"` or `"full"`.

    `thin` keeps the map but has about a tenth of the moves, and narrower substitution rules.
    """
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    if size_class == "tiny":
        if thin:
            raise InputError("The tiny class cannot be thinned. Thin class 1 to 8 or 'full'.")
        return tiny_tables(np.random.default_rng(seed))

    figures = find_class(size_class)
    carrier = draw_carrier(figures, carrier_rng(seed))
    rng = week_rng(seed)
    rules = fleet.narrow_rules if thin else fleet.substitution_rules
    return Tables(
        moves=frames.moves_frame(carrier, draw_week(carrier, rng, thin=thin), rng),
        nodes=frames.nodes_frame(carrier.sites),
        compatibility=frames.compatibility_frame(
            fleet.equipment_names(figures.equipment), rules(figures.equipment)
        ),
    )


def carrier_rng(seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, 0])


def week_rng(seed: int, week: int = 0) -> np.random.Generator:
    """A stream of its own per week, so that any week can be drawn without the others."""
    return np.random.default_rng([seed, 1, week])
