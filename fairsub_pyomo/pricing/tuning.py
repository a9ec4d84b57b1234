"""The constants of pricing. They decide how quick and how tight a bound is, never its validity.

Prices and reduced costs are in units in which a typical switch costs 1. Amounts are in changes.
"""

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Tuning:
    """Constants that are all positive, unless they are sequences."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            self._require(isinstance(value, tuple) or value > 0, f"{field.name} > 0")

    def _require(self, holds: bool, condition: str) -> None:
        if not holds:
            raise ValueError(f"{type(self).__name__} needs {condition}.")


@dataclass(frozen=True)
class PenaltyTuning(Tuning):
    """The penalty M per unit of imbalance, and the penalty per unit over a limit."""

    first: float = 8.0
    """Where both start. It pays for a chain of several changes, and prices settle sooner if low."""
    ramp: tuple[float, ...] = (1 / 16,) * 3 + (1 / 8,) * 3 + (1 / 4, 1 / 4, 1 / 2)
    """With composites, the shares of that M in the rounds that lead up to it."""
    growth: float = 4.0
    """The factor of each rise. Prices must settle again after one, so rises are few and large."""
    largest: float = 2048.0
    """M stops rising here. Beyond it, single precision loses small reduced costs among prices."""
    largest_for_limits: float = 128.0
    """Limits stop stiffening here, well below the largest M, so that the imbalance comes first."""
    nudge: float = 0.45
    """How far a cell's first price leans toward the sign of its own net. Just under a half,
    so that a switch that mends four units gains at once, and one that mends two does not."""
    firm_margin: float = 1.25
    """A firm limit costs this many times what the best change saves, so breaking it never pays."""
    overrun: float = 0.3
    """A limit counts as broken from this overrun on. Less is an unfinished solve's error."""
    overrun_per_change: float = 2e-4
    """That error grows with the plan, so each unit of burden allows this much more."""
    lean_headroom: float = 2.0
    """A cap's penalty is this many times the largest price it inherits, which may then rise."""
    lone_discount: float = 8.0
    """In scaling, a change by one scheduler alone costs at most this many typical switches.
    Metrics such as Gini would otherwise be scaled by their cost at even burdens, which is tiny."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.growth > 1, "growth > 1")
        self._require(self.firm_margin > 1, "firm_margin > 1")
        ordered = self.first <= self.largest_for_limits <= self.largest
        self._require(ordered, "first ≤ largest_for_limits ≤ largest")


@dataclass(frozen=True)
class RoundTuning(Tuning):
    """How a round of column generation is run and judged."""

    most: int = 80
    """The rounds after which a relaxation counts as settled, converged or not."""
    settling: int = 2
    """Rounds after a penalty changes in which amounts still lag, and nothing is concluded."""
    patience: int = 12
    """Rounds without a better bound after which column generation has tailed off."""
    circling: int = 2
    """After each this many rounds in which nothing moved, PDHG's runs get twice as long."""
    most_stretch: int = 8
    """Their longest, in usual runs."""
    gains_per_gap: float = 10.0
    """A bound counts as better if this many such gains would cross the gap allowed."""
    imbalance_gap: float = 0.2
    """The gap allowed when the imbalance is the objective. It is small beside the step of 2."""
    excess: float = 0.4
    """The fractional plan misses the goal's imbalance if it is more than this above it."""
    gap_to_excess: float = 0.25
    """M is to blame for an excess once the duality gap is below this share of its penalty."""
    residual: float = 1.0
    """The imbalance that a converged plan may have beyond what its prices account for."""
    residual_per_change: float = 5e-4
    """Each change in the plan leaves some error in its cells, and allows this much more."""
    hopeless: int = 50_000
    """While settling, a bound is not worth working out if more switches than this gain."""
    slack: float = 0.1
    """Unused switches stay while their reduced cost is below this, as they often come back."""
    steps: int = 75
    """PDHG steps between restarts. The next round alters the master, so it is solved roughly."""
    rough_steps: int = 40
    """The steps while M is led up to its first value. Those rounds only look for columns."""
    fewest_steps: int = 20
    """A tiny master converges sooner, and gets only these steps plus one per switch."""
    restarts: int = 2
    """PDHG runs per round. The second uses the primal weight that the first has adapted."""
    shrinks: tuple[float, ...] = (0.0, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1)
    """Shares of the way to safe prices at which to try the bound. It is concave in the share,
    so the search ends at the first that is no better."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.fewest_steps <= self.steps, "fewest_steps ≤ steps")
        shrinks = list(self.shrinks)
        # Only a mixture of two sets of allowed prices is sure to be allowed itself.
        rising = shrinks[:1] == [0] and shrinks == sorted(shrinks) and shrinks[-1] <= 1
        self._require(rising, "shrinks that rise from 0 to at most 1")


@dataclass(frozen=True)
class ColumnTuning(Tuning):
    """Which switches and rows the restricted master holds."""

    in_use: float = 1e-3
    """A smaller amount is PDHG's error, and counts as zero."""
    least_gain: float = 1e-4
    """A reduced cost must be this far below zero, and below its group's best, to be admitted."""
    spare_per_used: int = 2
    """Unused switches kept per used one. Beyond that they slow each step, and are thinned."""
    spare: int = 1000
    """Unused switches kept on top of those, since a small master is quick anyway."""
    spare_jitter: float = 0.1
    """The share of the slack added at random when thinning, to break ties."""
    gain_jitter: float = 0.05
    """The share of a gain added at random when admitting. Ties abound, and breaking them at
    random spreads the admitted switches over the network."""
    pruned_turn: float = 0.02
    """Pruned switches may join once the others offer less than this share of their gain."""
    composite_passes: int = 2
    """Switches admitted per cell with composites, where long chains of changes are needed."""
    crowding: float = 2.0
    """A group gets a row if its use, times this, comes within `crowding_margin` of its room."""
    crowding_margin: float = 3.0
    """This gives small groups their row before any of their switches is used."""
    row_slack: float = 1.0
    """A rule's row with no price stays while it has less slack, as it often binds again."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.in_use < 1, "in_use < 1")
        self._require(self.crowding >= 1, "crowding ≥ 1")


@dataclass(frozen=True)
class LotTuning(Tuning):
    """Large counts are moved in lots, which shrink in phases. Other amounts here are per lot."""

    per_cell: float = 16.0
    """The first lot is such that a cell with much to mend needs about this many."""
    least: float = 4.0
    """A smaller first lot would not repay its phase."""
    shrink: float = 16.0
    """The factor between phases. One round can carry an amount over many more lots than this."""
    counted: float = 16.0
    """An amount's error grows with it only up to this many lots."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.shrink > 1, "shrink > 1")


@dataclass(frozen=True)
class PdhgTuning(Tuning):
    """Step sizes. The primal weight multiplies the dual steps and divides the primal ones."""

    step_share: float = 0.99
    """The share taken of the longest step at which PDHG is proven to converge."""
    least_weight: float = 0.3
    """The primal weight is kept in a range, as one short run says little about the right one."""
    most_weight: float = 30.0
    """The top of that range. It is far above 1 because prices travel further than amounts."""
    most_weight_with_composites: float = 3000.0
    """The last units of imbalance are spread over thousands of cells, whose prices would creep."""
    first_weight_with_composites: float = 300.0
    """Where the weight starts for those last units. Amounts are then already nearly right."""
    weight_smoothing: float = 0.3
    """How far, in logarithms, a restart moves the weight toward dual over primal distance."""
    least_distance: float = 1e-6
    """If amounts or prices moved less, that ratio is rounding error and the weight stays."""
    newton_steps: int = 30
    """The most steps to find the price of an imbalance budget. It starts from the last one."""
    newton_tolerance: float = 1e-5
    """That price is found once a step moves it less than this, near single precision."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.step_share < 1, "step_share < 1")
        self._require(self.weight_smoothing <= 1, "weight_smoothing ≤ 1")
        ordered = self.least_weight <= self.most_weight <= self.most_weight_with_composites
        self._require(ordered, "least_weight ≤ most_weight ≤ most_weight_with_composites")


@dataclass(frozen=True)
class PolishTuning(Tuning):
    """Correcting prices for the bound."""

    steady: float = 0.003
    """It starts once a round alters the master's value by less than this share, or the gap."""
    near: float = 0.05
    """Switches with a reduced cost below this take part. A correction rarely reaches the rest."""
    switches_per_column: int = 3
    """Where most switches tie, only this many for each of the master's take part."""
    at_limit: float = 0.999
    """A price counts as at its limit, M, from this share of it."""
    primal_weight: float = 1.0
    steps: int = 25
    """More steps gain next to nothing."""


@dataclass(frozen=True)
class PricerTuning(Tuning):
    """How far each goal's relaxation is taken."""

    gap_parts: float = 8.0
    """The relaxation may use one in this many parts of the user's gap. Rounding needs the rest."""
    rounding_loss: float = 8.0
    """Where the gap allows more changes than this, the relaxation may at first use the rest."""
    most_of_gap: float = 0.4
    """But no more than this share of the gap."""
    least_tolerance: float = 1e-5
    """The tolerance at a gap of zero, which is about all that single precision gives."""
    start_tolerance: float = 0.004
    """The tolerance for a relaxation that may serve only as the start of others."""
    warm_up_rounds: int = 25
    """Rounds to find prices for the limits, from which the bound on the imbalance starts."""
    binding_price: float = 0.01
    """A limit binds if one more change would mend more than this much imbalance."""
    slack_from: int = 2
    """M may fall if a goal allows more than this above the least imbalance: one even step."""
    least_cap: float = 0.01
    """Caps serve as weights, by which burdens are divided, so a cap of zero becomes this."""
    leanings: tuple[float, ...] = (1.0, 4.0)
    """The multiples of the fair prices that are added in turn, until the caps are kept."""
    capped_rounds: int = 8
    """Rounds after each. They prepare a dive and prove nothing, so a few will do."""
    cap_overrun: float = 1.5
    """Caps count as kept within this. Local search mends a change or two."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(self.gap_parts >= 1, "gap_parts ≥ 1")
        self._require(min(self.leanings, default=0) > 0, "at least one leaning, all above 0")


@dataclass(frozen=True)
class MilesTuning(Tuning):
    """Empty runs. Prices of miles are per typical distance between neighbouring nodes."""

    first_price: float = 2.0
    """Where λ starts: a change is worth half the way to the next node."""
    most_price: float = 64.0
    """λ stops rising here. If the miles are still too many, their bound is out of reach."""
    least_price: float = 0.05
    """λ stops falling when even the longest run costs only this."""
    steering: float = 0.6
    """λ is multiplied by this power of the miles' ratio to their aim, both above their bound."""
    steepest: float = 1.7
    """The largest factor of one such step, since prices must settle again after it."""
    near: float = 0.12
    """The miles are on course within this share of the way from their bound to their aim."""
    least_room: float = 0.02
    """The least that this way counts as, in typical distances. At a gap of 0 it has no length."""
    aim: float = 0.7
    """The share of the user's gap that Stage 1 aims to use. Rounding may add to it."""
    margin: float = 1e-3
    """A dive aims lower by the miles that one change and this share of all changes are worth."""
    dive_rise: float = 4.0
    """How many times λ may rise in a dive. Late in it, few changes are left to pay for miles."""
    rough: float = 0.02
    """The tolerance for the first relaxation, which only shows whether the aim can be met."""
    accurate: float = 0.03
    """Below this many unrestored units per change, λ is steered and all runs are priced."""
    residual_share: float = 0.04
    """Runs settle far more slowly than their prices do, so their residual counts for less."""
    gap_share: float = 3.0
    """How many times the usual tolerance is allowed, for the same reason."""
    fewest_rounds: int = 3
    size_per_round: int = 20
    """A relaxation gets `fewest_rounds`, and one more for this many switches and cells."""
    first_runs: int = 5
    """The cheapest runs from each cell, and to it, that the pool starts with."""
    least_gain: float = 1e-3
    """A run joins the pool once its reduced cost is this far below zero."""
    first_reach: float = 0.5
    """How far a potential may move in one round."""
    at_reach: float = 0.99
    reach_growth: float = 2.0
    """A potential that used `at_reach` of its reach gets this many times as much next time."""
    primal_weights: tuple[float, float] = (0.1, 3.0)
    """Lower than for switches alone, as runs carry dozens of units."""


MILES = MilesTuning()
PENALTY = PenaltyTuning()
ROUND = RoundTuning()
COLUMNS = ColumnTuning()
LOTS = LotTuning()
PDHG = PdhgTuning()
POLISH = PolishTuning()
PRICER = PricerTuning()
