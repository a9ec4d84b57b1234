"""What pruning needs from a ranker, so that the search imports neither torch nor igraph."""

from typing import Protocol

from fairsub_pyomo.candidates.switches import Switches
from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.core.plan import Plan


class NeedModel(Protocol):
    def odds(self, switches: Switches) -> Floats:
        """Per switch, the log-odds that a good plan uses it."""


class Guidance(Protocol):
    """A ranker bound to one instance. `rows` are rows of its moves table."""

    @property
    def need(self) -> NeedModel | None:
        """None if the ranker knows only habits or answers."""

    def read_columns(self) -> None:
        """Do now the reading that the first scores would have to wait for."""

    def scores(self, rows: Ints) -> Floats:
        """Per row, the probability of each type, in the order of `Network.equipment_names`."""

    def refusals(self, rows: Ints) -> Floats | None:
        """Per row and type, the chance that its scheduler refuses that change, if it is known."""

    def scored(self, plan: Plan) -> Plan:
        """The plan with each entry's `score` and `acceptance`, as far as the ranker knows them."""

    def kappa(self, rows: Ints) -> Ints:
        """Per row, how many of the best types to keep."""
