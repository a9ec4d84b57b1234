"""The cheapest changes, whoever makes them."""

from dataclasses import dataclass

from fairsub_pyomo.models.efficient import Efficient


@dataclass(frozen=True)
class Cost(Efficient):
    """The total, with each change counted at its cost."""

    name = "cost"
    label = "total cost"
    in_cost = True
