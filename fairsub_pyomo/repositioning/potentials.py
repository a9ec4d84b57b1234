"""Potentials u at sources and v at sinks, which price every run at c_ij + u_i − v_j.

Flows are least if no run is priced below zero and those in use are priced at zero.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.models import scipy_import  # noqa: F401  Must come before SciPy.
from fairsub_pyomo.repositioning.problem import Flows, Problem

# isort: split
from scipy.sparse import csr_array

_STAGES = 11
_SHARPENING = 2.0
_NEGLIGIBLE = -16.0
_LARGEST = 100.0
_SCALES = (1e-6, 1e6)
"""Beyond these, the runs that were left out as negligible would matter."""
_FULL_SWEEPS, _MOST_SWEEPS = 30, 600


@dataclass(frozen=True, eq=False)
class Potentials:
    source: Floats
    sink: Floats

    @classmethod
    def nearest(cls, problem: Problem) -> "Potentials":
        """Those under which each sink's nearest source is priced at zero."""
        return cls(np.zeros(len(problem.supply)), problem.cost.min(axis=0))

    def prices(self, problem: Problem) -> Floats:
        prices = problem.cost + self.source[:, None]
        prices -= self.sink
        return prices


def estimate(problem: Problem, stopped: Callable[[], bool]) -> Potentials:
    """Nearly optimal potentials, by Sinkhorn's scaling of exp(−price / blur) as the blur shrinks.

    They choose the runs to offer first. No claim depends on how good they are.
    """
    sources, sinks = problem.cost.shape
    at_sink = problem.cost.min(axis=0)
    found = Potentials((at_sink - problem.cost).max(axis=1), at_sink)
    blur = max(float(problem.cost.mean()) / _SHARPENING, 1.0)
    for _ in range(_STAGES):
        if stopped():
            break
        exponent = found.prices(problem)
        exponent /= -blur
        # Sparse even when full: threaded dense products crawl on a busy machine.
        runs = np.flatnonzero(exponent > _NEGLIGIBLE)
        starts = np.searchsorted(runs, np.arange(sources + 1) * sinks)
        weights = np.exp(np.minimum(exponent.take(runs), _LARGEST))
        kernel = csr_array((weights, runs % sinks, starts), (sources, sinks))
        sweeps = min(_MOST_SWEEPS, _FULL_SWEEPS * exponent.size // max(1, len(runs)))
        transposed = kernel.T
        across: Floats = np.ones(sinks)
        for _ in range(sweeps):
            down = _scale(problem.supply, kernel @ across)
            across = _scale(problem.demand, transposed @ down)
        found = Potentials(found.source - blur * np.log(down), found.sink + blur * np.log(across))
        blur /= _SHARPENING
    return Potentials(np.rint(found.source), np.rint(found.sink))


def _scale(needed: Ints, carried: Floats) -> Floats:
    return (needed / np.maximum(carried, 1e-100)).clip(*_SCALES)


def settle(
    problem: Problem, flows: Flows, offered: Ints, start: Potentials, sweeps: int
) -> Potentials | None:
    """Potentials under which no offered run improves the flows, by Bellman and Ford from `start`.

    None if `sweeps` were too few. No number is enough if the flows can be improved.
    """
    at_source, at_sink = start.source.copy(), start.sink.copy()
    (source, sink), cost = problem.ends(offered), problem.cost.take(offered)
    (used_source, used_sink), used_cost = problem.ends(flows.run), problem.cost.take(flows.run)
    for _ in range(sweeps):
        np.minimum.at(at_sink, sink, at_source[source] + cost)
        back = at_sink[used_sink] - used_cost
        if (back >= at_source[used_source]).all():
            return Potentials(at_source, at_sink)
        np.minimum.at(at_source, used_source, back)
    return None


def cheapest(prices: Floats, each: int) -> Ints:
    """The `each` lowest-priced runs of every source and of every sink."""
    sources, sinks = prices.shape
    if min(sources, sinks) <= each:
        return np.arange(prices.size)
    by_source = np.argpartition(prices, each, axis=1)[:, :each]
    by_sink = np.argpartition(np.ascontiguousarray(prices.T), each, axis=1)[:, :each]
    return np.union1d(
        np.arange(sources)[:, None] * sinks + by_source, by_sink * sinks + np.arange(sinks)[:, None]
    )
