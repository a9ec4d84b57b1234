"""The measures and limits that a run's options make of a network's switches."""

from dataclasses import replace

import numpy as np

from fairsub_pyomo.candidates.costing import Costing
from fairsub_pyomo.core.burden import burden_weights, carried_burdens, change_caps
from fairsub_pyomo.core.network import Network
from fairsub_pyomo.models.efficient import Efficient
from fairsub_pyomo.models.goal import CHANGES, COST, NEW, Limit, Measure
from fairsub_pyomo.models.metric import Metric
from fairsub_pyomo.models.minimax import Minimax
from fairsub_pyomo.models.overrun import Overrun
from fairsub_pyomo.options import Options


class Measures:
    def __init__(self, network: Network, options: Options, costing: Costing | None) -> None:
        self.ones = (1.0,) * len(network.scheduler_names)
        self.weights = tuple(burden_weights(network, options).tolist())
        self.costing, self.carried = costing, carried_burdens(network, options)
        self.changes = Measure(Efficient(), self.ones)
        self.new = replace(self.changes, burden_in=NEW)
        self.total, self.largest = self.measure(Efficient()), self.measure(Minimax())
        self.caps = self._caps(network, options)

    def measure(self, metric: Metric) -> Measure:
        """The metric on burdens as this run counts them."""
        weights, carried = self.weights, self.carried
        if type(metric).declare is Efficient.declare:
            metric, weights, carried = Efficient(), self.ones, ()
        if self.costing is None:
            return Measure(metric, weights, CHANGES, carried=carried)
        return Measure(metric, weights, COST, self.costing.unit, self.costing.grain, carried)

    @property
    def plain(self) -> bool:
        """Whether a burden is simply a number of changes."""
        return self.costing is None and self.weights == self.ones and not self.carried

    def tie_breaks(self, metric: Metric) -> list[Measure]:
        ties = [self.measure(further) for further in metric.refinements(len(self.ones))]
        if metric.tie_break:
            ties.append(self.total)
        if self.costing and self.costing.some_free:
            # Otherwise a plan could hold any number of changes that are free and of no use.
            ties.append(self.changes)
        return ties

    def _caps(self, network: Network, options: Options) -> tuple[Limit, ...]:
        caps, moves = change_caps(network, options), float(network.count.sum())
        limits = []
        if options.max_changes is not None and options.max_changes < moves:
            limits.append(Limit(self.changes, float(options.max_changes)))
        if np.any(caps < moves):
            if np.all(caps == caps[0]):
                limits.append(Limit(Measure(Minimax(), self.ones), float(caps[0])))
            else:
                levels = tuple(np.minimum(caps, moves).tolist())
                limits.append(Limit(Measure(Overrun(levels), self.ones), 0.0))
        return tuple(limits)
