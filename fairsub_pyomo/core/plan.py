"""A plan: which moves change, and to what."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints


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
    acceptance: Floats | None = None
    """With a ranker that has answers, the chance that each entry is accepted."""

    @classmethod
    def empty(cls) -> "Plan":
        """The plan that changes nothing."""
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Plan"]) -> "Plan":
        """The entries of all these plans, with their scores if every entry has one."""
        parts = [part for part in parts if len(part.row)] or [*parts[:1], cls.empty()][:1]
        return cls(
            np.concatenate([part.row for part in parts]),
            np.concatenate([part.equipment for part in parts]),
            np.concatenate([part.count for part in parts]),
            _whole([part.score for part in parts]),
            _whole([part.acceptance for part in parts]),
        )

    @classmethod
    def one_each(cls, row: Ints, equipment: Ints) -> "Plan":
        return cls(row, equipment, np.ones(len(row), np.int64))


def _whole(parts: Sequence[Floats | None]) -> Floats | None:
    given = [part for part in parts if part is not None]
    return np.concatenate(given) if len(given) == len(parts) else None
