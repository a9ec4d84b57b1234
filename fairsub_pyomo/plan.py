"""A plan: which moves change, and to what."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.network import Floats, Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """Entry k gives `count[k]` moves of row `row[k]` the type `equipment[k]`.

    Rows count from 0 in the moves table. A row of several moves may appear once per new type.
    """

    row: Ints
    equipment: Ints
    count: Ints
    score: Floats | None = None
    """With a ranker, its probability for each entry's new type."""

    @classmethod
    def empty(cls) -> "Plan":
        """The plan that changes nothing."""
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64))
