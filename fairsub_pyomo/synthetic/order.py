"""What a family of networks is asked to draw."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np


@dataclass(frozen=True, eq=False)
class Order:
    moves: int
    """Rows of the moves table."""
    scale: float
    """`moves` over the family's usual number."""
    thin: bool
    monday: datetime
    map_rng: np.random.Generator
    """For all that stays the same from week to week."""
    week_rng: np.random.Generator

    def grown(self, usual: int, least: int, most: int = 100_000, power: float = 1) -> int:
        """A number of nodes, types or schedulers that is `usual` at the family's usual size."""
        return min(max(round(usual * self.scale**power), least), most)
