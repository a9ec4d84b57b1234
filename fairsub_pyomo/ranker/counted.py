"""Which moves a ranker has counted, so that fine-tuning counts each of them once."""

from dataclasses import dataclass

import numpy as np

from fairsub_pyomo.core.network import Ints
from fairsub_pyomo.ranker.archive import Stored
from fairsub_pyomo.ranker.lane_counts import LaneCounts


@dataclass(frozen=True, eq=False)
class Counted:
    marks: Ints
    """A checksum of each instance of the history, and of each of its days."""
    held_back: LaneCounts
    """The test part. No score uses it, and fine-tuning adds it to the counts."""

    def stored(self) -> Stored:
        return Stored({}, {"marks": self.marks}).holding("held_back", self.held_back.stored())

    @classmethod
    def of(cls, stored: Stored) -> "Counted":
        marks = stored.arrays["marks"]
        if marks.dtype != np.int64 or marks.ndim != 1:
            raise ValueError("the marks are not a list of checksums")
        return cls(marks, LaneCounts.of(stored.inner("held_back")))
