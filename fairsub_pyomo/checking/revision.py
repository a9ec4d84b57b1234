"""How a re-plan differs from the plan before it."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Revision:
    """Changes are counted in moves, as `Figures.changes` is."""

    round: int
    """1 for the first re-plan."""
    reopened: bool
    accepted: int
    kept: int
    new: int
    withdrawn: int
    """The earlier plan's changes that this one lacks, with the refused and the voided."""
    refused: int
    """Those that this round's refusals took out."""
    voided: int
    """Those that had been accepted, and that the schedule or a rule no longer allows."""
    carried_out: int = 0
    """Accepted changes that the schedule already has. They are in no other figure."""
    imbalance_earlier: int | None
    """What the earlier plan left on its own schedule, if its summary is known."""
    imbalance_dropped: int
    """What it would leave on this schedule, with the refused and impossible changes dropped."""
    schedule_changed: bool = False
    """Whether the schedule or a rule is seen to differ from the earlier plan's."""
    mended: list[str] = field(default_factory=list)
    """What the accepted changes break on their own. The whole plan breaks nothing."""
