"""The sizes that synthetic networks are drawn to: the paper's Tables 4.1, 4.4 and 4.5."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class SizeClass:
    """One class of instances. The last two figures belong to the plan with the fewest changes."""

    schedulers: int
    nodes: int
    moves: int
    equipment: int
    collaborative_moves: int
    imbalance_before: int
    least_imbalance: int
    changes: int
    max_burden: int

    @property
    def collaborative_share(self) -> float:
        """The share of moves whose two ends have different schedulers."""
        return self.collaborative_moves / self.moves

    @property
    def burden_ratio(self) -> float:
        """The largest burden over the mean burden."""
        return self.max_burden * self.schedulers / self.changes

    def scaled(self, scale: float) -> "SizeClass":
        """The same map, with `scale` times the traffic and imbalance."""
        traffic = ("moves", "collaborative_moves", "imbalance_before", "least_imbalance")
        return replace(self, **{name: round(scale * getattr(self, name)) for name in traffic})


CLASSES: dict[int, SizeClass] = {
    1: SizeClass(2, 167, 138_992, 13, 283, 4_236, 3_444, 321, 199),
    2: SizeClass(5, 356, 509_557, 16, 47_056, 10_644, 8_357, 952, 354),
    3: SizeClass(8, 536, 893_028, 17, 81_627, 18_370, 14_709, 1_542, 452),
    4: SizeClass(11, 612, 1_278_907, 18, 189_608, 22_733, 17_667, 2_048, 443),
    5: SizeClass(15, 709, 1_816_934, 19, 368_734, 28_879, 22_863, 2_701, 486),
    6: SizeClass(20, 974, 3_004_375, 20, 790_496, 40_799, 32_641, 3_725, 710),
    7: SizeClass(30, 1_296, 5_259_231, 22, 1_743_050, 58_630, 47_863, 4_941, 688),
    8: SizeClass(40, 1_588, 8_341_357, 23, 3_431_084, 78_488, 65_655, 5_943, 732),
}

# Section 4.5 gives only the schedulers, nodes and moves. The types are the ranker's 30 outputs in
# Table 4.2; the imbalance per node is that of class 6, which has as many moves per node; the
# collaborative share and the spread of burdens continue the trend of the classes.
FULL = SizeClass(50, 8_000, 24_000_000, 30, 10_800_000, 335_000, 268_000, 30_000, 3_300)

PAPER_CLASSES = {str(number): figures for number, figures in CLASSES.items()} | {"full": FULL}
