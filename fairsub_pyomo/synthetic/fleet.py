"""Equipment types: their sizes and which may replace which. Type `r1` has code 0."""

import numpy as np

from fairsub_pyomo.core.network import Bools, Ints

SIZES = ("short", "long", "extra_long")
CAPACITY = np.array([2_000, 3_300, 3_900])
"""Cubic feet that each of `SIZES` holds."""

ISOLATED = 11
"""The code of `r12`, which replaces nothing and has no replacement."""

NARROW_REACH = 2


def equipment_names(types: int) -> tuple[str, ...]:
    return tuple(f"r{code + 1}" for code in range(types))


def equipment_sizes(types: int) -> Ints:
    """Each type's index into `SIZES`. Types that can replace many others are the large ones."""
    number = np.arange(1, types + 1)
    return np.select([number <= 4, (number <= 8) | (number == 14)], [2, 1], 0)


def substitution_rules(types: int) -> Bools:
    """Table A.1 as `compatible[planned, replacement]`, cut or continued to `types` types.

    The table is a ladder, where any earlier type may replace a later one, with a few exceptions
    among the first 14 types. Further types are further rungs.
    """
    compatible = np.tri(max(types, 14), dtype=bool)
    compatible[:4, :4] = True
    compatible[3, 4] = True
    compatible[3:13, 13] = True
    compatible[ISOLATED, :] = compatible[:, ISOLATED] = False
    compatible[ISOLATED, ISOLATED] = True
    return compatible[:types, :types]


def narrow_rules(types: int) -> Bools:
    """The same rules, between types at most `NARROW_REACH` rungs apart.

    Under the whole table `r1` may replace everything but `r12`, so any network, however sparse,
    can reach its node-total floor. These rules connect the same types with no such stand-in.
    """
    rung = np.arange(types)
    rung -= rung > ISOLATED
    return substitution_rules(types) & (np.abs(rung[:, None] - rung) <= NARROW_REACH)
