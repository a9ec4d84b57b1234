"""Least-cost flows from the chosen solver, with a bound that potentials prove apart from it."""

import logging

import numpy as np

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.models.transportation import Transportation
from fairsub_pyomo.repositioning.network_simplex import network_simplex
from fairsub_pyomo.repositioning.potentials import Potentials
from fairsub_pyomo.repositioning.problem import Flows, TransportProblem
from fairsub_pyomo.search.control import Control
from fairsub_pyomo.solvers import Limits
from fairsub_pyomo.solvers.contract import LicenceError

logger = logging.getLogger("fairsub_pyomo")

WHOLE_MODEL = 5000
"""Up to this many runs the solver gets them all, which is quicker than loading POT."""
LICENSED_MODEL = 2000
"""The runs that Gurobi's free licence covers."""
_RUNS_PER_NODE = 3


class Transport:
    def __init__(self, control: Control) -> None:
        self._control = control
        self._small_licence = False

    def least(self, problem: TransportProblem) -> tuple[Flows, int]:
        """Flows that meet the problem, and a lower bound on the cost of any that do."""
        potentials = Potentials.nearest(problem)
        flows = problem.greedy(potentials.sink)
        if not self._control.stopped():
            proof = None
            if problem.cost.size <= WHOLE_MODEL:
                flows, proof = self._on_all_runs(problem, flows)
            if proof is None and not self._control.stopped():
                flows, proof = self._on_priced_runs(problem) or (flows, None)
            potentials = proof or potentials
        return flows, max(0, problem.bound(potentials.source))

    def _on_all_runs(
        self, problem: TransportProblem, greedy: Flows
    ) -> tuple[Flows, Potentials | None]:
        if proof := Potentials.proving(problem, greedy):
            return greedy, proof
        flows = self._solve(problem, np.arange(problem.cost.size), greedy)
        return flows, Potentials.proving(problem, flows)

    def _on_priced_runs(self, problem: TransportProblem) -> tuple[Flows, Potentials] | None:
        """The solver gets the runs that are cheapest at the network simplex's potentials."""
        found = network_simplex(problem, self._control.stopped)
        if found is None:
            return None
        flows, potentials = found
        runs = np.union1d(flows.run, potentials.cheapest_runs(problem, _RUNS_PER_NODE))
        return self._solve(problem, runs, flows), potentials

    def _solve(self, problem: TransportProblem, runs: Ints, known: Flows) -> Flows:
        """The solver's flows, if they meet the problem and cost no more than those `known`."""
        if self._small_licence and len(runs) > LICENSED_MODEL:
            return known
        model = Transportation(
            problem.supply, problem.demand, *problem.ends(runs), problem.cost.take(runs)
        )
        limits = Limits(max(0.0, self._control.remaining()))
        try:
            outcome = self._control.solver.solve(model.instantiate, ["flow"], limits)
        except LicenceError as error:
            if len(runs) <= LICENSED_MODEL:
                raise
            logger.warning("%s Larger models of empty runs are left to the network simplex.", error)
            self._small_licence = True
            return known
        logger.debug("%s runs offered: %s", f"{len(runs):,}", outcome.raw_status)
        if outcome.values is None:
            return known
        units = np.rint(outcome.values["flow"]).astype(np.int64)
        flows = Flows(runs[units != 0], units[units != 0])
        sound = problem.is_met_by(flows) and problem.value(flows) <= problem.value(known)
        return flows if sound else known
