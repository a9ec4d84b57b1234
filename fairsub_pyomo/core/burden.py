"""What Stage 2 counts, and how much of it a run allows."""

import logging
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from fairsub_pyomo.core.network import Floats, Network
from fairsub_pyomo.errors import InputError

logger = logging.getLogger("fairsub_pyomo")

_NAMES_SHOWN = 8


class BurdenOptions(Protocol):
    """The part of a run's options that is read here."""

    @property
    def carried(self) -> Mapping[str, float]: ...

    @property
    def ignores_fairness(self) -> bool: ...
    @property
    def relative_to(self) -> str | None: ...
    @property
    def max_changes(self) -> int | None: ...
    @property
    def max_burden(self) -> int | None: ...
    @property
    def tolerance(self) -> float | str: ...


def burden_weights(network: Network, options: BurdenOptions) -> Floats:
    """What each scheduler's burden is divided by. The mean is 1, so burdens keep their scale."""
    schedulers = len(network.scheduler_names)
    if options.relative_to is None:
        return np.ones(schedulers)
    weight = network.fleet.weight
    if options.relative_to == "moves":
        leaving = np.bincount(network.origin, network.count, len(network.node_names))
        weight = np.maximum(np.bincount(network.node_scheduler, leaving, schedulers), 1)
    if weight is None:
        raise InputError(
            "relative_to is 'weight', but the instance has no weights. Add a schedulers table "
            "with the columns scheduler and weight, or use relative_to 'moves'."
        )
    return np.asarray(weight / weight.mean(), float)


def carried_burdens(network: Network, options: BurdenOptions) -> tuple[float, ...]:
    """What each scheduler bore in earlier weeks, or nothing if none bore any."""
    carried = tuple(float(options.carried.get(name, 0)) for name in network.scheduler_names)
    return carried if any(carried) else ()


def check_carried(network: Network, options: BurdenOptions) -> None:
    """Say where the earlier weeks do not fit this one."""
    carried, names = options.carried, network.scheduler_names
    if not carried:
        return
    known = set(names)
    gone = [name for name in carried if name not in known]
    if len(gone) == len(carried):
        raise InputError(
            f"The carried weeks have the schedulers {_some(gone)}, but this one has "
            f"{_some(list(names))}. Carry results that name the schedulers as this week does."
        )
    if gone := [name for name in gone if carried[name]]:
        logger.warning("Not schedulers this week, so their burdens are left out: %s.", _some(gone))
    if come := [name for name in names if name not in carried]:
        logger.warning("In none of the carried weeks, so they start from 0: %s.", _some(come))
    if options.ignores_fairness:
        logger.warning(
            "The objective ignores fairness, so what is carried does not change the plan. "
            "Use weighted with alpha above 0, gini with omega above 0, minimax or leximin."
        )


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(map(repr, names[:_NAMES_SHOWN])) + f" and {more:,} more" * (more > 0)


def change_caps(network: Network, options: BurdenOptions) -> Floats:
    """The most changes for each scheduler, or infinity."""
    most = np.inf if options.max_burden is None else float(options.max_burden)
    own = network.fleet.max_changes
    return np.minimum(np.full(len(network.scheduler_names), most), most if own is None else own)


def tolerance_over(least: int, options: BurdenOptions) -> int:
    """The imbalance that a plan may leave above the least."""
    tolerance = options.tolerance
    if isinstance(tolerance, str):
        return int(least * float(tolerance.removesuffix("%")) / 100 + 1e-9)
    return int(tolerance)


def miles_over(least: float, options: BurdenOptions) -> float:
    """The empty miles that a plan may leave above the least."""
    tolerance = options.tolerance
    if isinstance(tolerance, str):
        return least * float(tolerance.removesuffix("%")) / 100
    return float(tolerance)


def miles_under(allowed: float, options: BurdenOptions) -> float:
    """The least empty miles, given what the tolerance allows on top of them."""
    if isinstance(options.tolerance, str):
        return allowed / (1 + miles_over(1, options))
    return allowed - options.tolerance


def stated_limits(options: BurdenOptions, tolerance: float) -> dict[str, float]:
    """The limits that the user set, as summary.json records them."""
    caps = {"max_changes": options.max_changes, "max_burden": options.max_burden}
    limits: dict[str, float] = {name: int(most) for name, most in caps.items() if most is not None}
    return limits | ({"tolerance": tolerance} if tolerance else {})
