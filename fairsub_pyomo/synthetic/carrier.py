"""Everything about a synthetic network that stays the same from week to week."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.synthetic.classes import SizeClass
from fairsub_pyomo.synthetic.habits import Habits, draw_habits
from fairsub_pyomo.synthetic.lanes import Lanes, draw_lanes
from fairsub_pyomo.synthetic.sites import Sites, draw_sites
from fairsub_pyomo.synthetic.triangles import draw_triangles


@dataclass(frozen=True, eq=False)
class Carrier:
    """A map, its lanes and its schedulers' habits. `draw_week` fills it with moves."""

    figures: SizeClass
    sites: Sites
    lanes: Lanes
    habits: Habits
    triangles: Ints
    export_bias: Floats
    """`[node, 2]`: positive where more freight leaves than arrives. The second column is for the
    isolated type, which carries a trade of its own; the first is for all others."""


def draw_carrier(figures: SizeClass, rng: np.random.Generator) -> Carrier:
    sites = draw_sites(figures, rng)
    lanes = draw_lanes(sites, figures.collaborative_share, rng)
    habits = draw_habits(figures, sites, lanes, rng)
    triangles = draw_triangles(lanes, habits, rng)
    return Carrier(figures, sites, lanes, habits, triangles, rng.normal(size=(figures.nodes, 2)))
