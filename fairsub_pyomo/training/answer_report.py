"""What training reports of the answers that it learned."""

import json
from dataclasses import asdict, dataclass
from textwrap import fill

import numpy as np
import polars as pl

from fairsub_pyomo.core.network import Bools, Floats
from fairsub_pyomo.narrative.terms import counted


@dataclass(frozen=True)
class Forecast:
    """How well the earlier answers predicted new ones, before those were learned."""

    answers: int
    refused: float
    """The share of them that are refusals."""
    expected: float
    loss: float
    """The mean cross-entropy."""
    auroc: float | None
    """None unless some were refused and some accepted."""
    constant_rate: float
    """The share refused among the earlier answers."""
    constant_loss: float

    @classmethod
    def of(cls, chance: Floats, rate: float, refused: Bools) -> "Forecast":
        yes, no = int(refused.sum()), int((~refused).sum())
        above = pl.Series(chance.round(9)).rank().to_numpy()[refused].sum() - yes * (yes + 1) / 2
        return cls(
            answers=len(refused),
            refused=yes / len(refused),
            expected=float(chance.mean()),
            loss=_loss(chance, refused),
            auroc=float(above / (yes * no)) if yes and no else None,
            constant_rate=rate,
            constant_loss=_loss(rate, refused),
        )

    def __str__(self) -> str:
        verdict = "better" if round(self.loss, 3) < round(self.constant_loss, 3) else "no better"
        areas = ("-", "-") if self.auroc is None else (f"{self.auroc:.3f}", "0.500")
        rows = [
            ["", "Expected", "Loss", "AUROC"],
            ["Earlier answers", f"{self.expected:.1%}", f"{self.loss:.3f}", areas[0]],
            ["Constant rate", f"{self.constant_rate:.1%}", f"{self.constant_loss:.3f}", areas[1]],
        ]
        text = (
            f"The earlier answers predicted the latest {self.answers:,}, of which "
            f"{self.refused:.1%} are refusals, {verdict} than a constant rate."
        )
        lines = [f"{name:<15}" + "".join(f"{cell:>10}" for cell in cells) for name, *cells in rows]
        return "\n".join([fill(text, 80), "", *lines])


@dataclass(frozen=True)
class AnswerReport:
    learned: int
    refused: int
    """Of those learned."""
    repeated: int
    """Answers that were left out, since the ranker had them or they are outdated."""
    held: int
    """All the answers in the ranker, which are from this many `weeks`."""
    weeks: int
    forecast: Forecast | None

    def __str__(self) -> str:
        text = f"Learned {counted(self.learned, 'new answer')}"
        text += f", with {counted(self.refused, 'refusal')}. " if self.learned else ". "
        if self.repeated:
            text += f"Left out {self.repeated:,} that were known already or outdated. "
        text += f"The ranker holds {counted(self.held, 'answer')} of {counted(self.weeks, 'week')}."
        if self.learned and not self.forecast:
            text += " It had no earlier answers, so there is no test of its predictions."
        return "\n".join([fill(text, 80), *([str(self.forecast)] if self.forecast else [])])


@dataclass(frozen=True)
class Update:
    """The evaluation of a run on answers alone. `print` gives it in words."""

    answers: AnswerReport
    has_habits: bool
    seconds: float

    def to_json(self) -> str:
        return json.dumps({"format_version": 1, **asdict(self)}, indent=2)

    def __str__(self) -> str:
        rest = (
            "With no schedule to learn from, the rest of the ranker is as it was."
            if self.has_habits
            else "The ranker has answers alone, so it prunes nothing and scores no habits."
        )
        return f"{self.answers}\n\n{rest}"


def _loss(chance: Floats | float, refused: Bools) -> float:
    return float(-np.log(np.where(refused, chance, 1 - chance)).mean())
