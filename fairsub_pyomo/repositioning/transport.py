"""Least-cost flows: the solver gets the promising runs, and pricing brings in any that it lacks."""

import logging

import numpy as np

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.transportation import Transportation
from fairsub_pyomo.repositioning.potentials import Potentials, cheapest, estimate, settle
from fairsub_pyomo.repositioning.problem import Flows, Problem
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.solvers import Limits
from fairsub_pyomo.solvers.contract import LicenceError

logger = logging.getLogger("fairsub_pyomo")

SMALL_MODEL = 2000
"""Up to this many runs, the solver gets them all. Gurobi's free licence covers as many."""
_RUNS_PER_NODE = 6
_QUICK_SWEEPS = 200


class Transport:
    def __init__(self, control: Control) -> None:
        self._control = control
        self._small_licence = False

    def least(self, problem: Problem) -> tuple[Flows, int]:
        """Flows that meet the problem, and a lower bound on the cost of any that do."""
        stopped = self._control.stopped
        if problem.cost.size <= SMALL_MODEL or stopped():
            potentials = Potentials.nearest(problem)
        else:
            potentials = estimate(problem, stopped)
        flows, bound = problem.greedy(potentials.sink), max(0, problem.bound(potentials.source))
        offered = np.arange(problem.cost.size) if problem.cost.size <= SMALL_MODEL else flows.run
        while bound < problem.value(flows) and not stopped():
            prices = potentials.prices(problem)
            offered = np.union1d(offered, cheapest(prices, _RUNS_PER_NODE))
            if settled := settle(problem, flows, offered, potentials, _QUICK_SWEEPS):
                potentials = settled
            elif improved := self._improve(problem, flows, offered, potentials):
                flows, potentials = improved
            else:
                break
            bound = max(bound, problem.bound(potentials.source))
        return flows, bound

    def _improve(
        self, problem: Problem, flows: Flows, offered: Ints, potentials: Potentials
    ) -> tuple[Flows, Potentials] | None:
        """Cheaper flows, or a proof that the offered runs allow none. None if neither is found."""
        try:
            found = self._solve(problem, self._licensed(problem, flows, offered, potentials))
        except LicenceError as error:
            if self._small_licence or len(offered) <= SMALL_MODEL:
                raise
            logger.warning("%s Empty runs are sought in smaller models, and may keep a gap.", error)
            self._small_licence = True
            return self._improve(problem, flows, offered, potentials)
        cheaper = found is not None and problem.value(found) < problem.value(flows)
        if found is not None and cheaper:
            flows = found
        sweeps = min(problem.cost.shape) + 2
        if settled := settle(problem, flows, offered, potentials, sweeps):
            return flows, settled
        return (flows, potentials) if cheaper else None

    def _licensed(
        self, problem: Problem, flows: Flows, offered: Ints, potentials: Potentials
    ) -> Ints | None:
        """As many of the offered runs as the licence covers: those in use, then the cheapest."""
        if not self._small_licence or len(offered) <= SMALL_MODEL:
            return offered
        if sum(problem.cost.shape) >= SMALL_MODEL:
            return None
        prices = np.where(
            np.isin(offered, flows.run), -np.inf, potentials.prices(problem).take(offered)
        )
        return offered[np.argsort(prices, kind="stable")[:SMALL_MODEL]]

    def _solve(self, problem: Problem, runs: Ints | None) -> Flows | None:
        """The solver's flows, if they meet the problem once rounded."""
        if runs is None:
            return None
        model = Transportation(
            problem.supply, problem.demand, *problem.ends(runs), problem.cost.take(runs)
        )
        limits = Limits(max(0.0, self._control.remaining()))
        outcome = self._control.solver.solve(model.instantiate, ["flow"], limits)
        logger.debug("%s runs offered: %s", f"{len(runs):,}", outcome.raw_status)
        if outcome.values is None:
            return None
        units = np.rint(outcome.values["flow"]).astype(np.int64)
        flows = Flows(runs[units != 0], units[units != 0])
        return flows if problem.is_met_by(flows) else None
