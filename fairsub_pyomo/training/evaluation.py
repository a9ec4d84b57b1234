"""What a training run reports."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from textwrap import fill

from scipy.sparse import csr_array

from fairsub_pyomo.core.network import Floats
from fairsub_pyomo.training.answer_report import AnswerReport
from fairsub_pyomo.training.metrics import KAPPAS, auroc, cross_entropy, top_kappa
from fairsub_pyomo.training.settings import Hyperparameters


@dataclass(frozen=True)
class Quality:
    top: Mapping[int, float]
    """TOP-κ as a share, for κ from 1 to 5."""
    loss: float
    auroc: float | None

    @classmethod
    def of(cls, scores: Floats, counts: csr_array) -> "Quality":
        return cls(top_kappa(scores, counts), cross_entropy(scores, counts), auroc(scores, counts))


@dataclass(frozen=True)
class Trial:
    settings: Hyperparameters
    epochs: int
    best_epoch: int
    validation_top: float
    """The mean of TOP-1 to TOP-5 on the validation part, at the best epoch."""
    validation_loss: float

    @property
    def merit(self) -> tuple[float, float]:
        return self.validation_top, -self.validation_loss


@dataclass(frozen=True)
class NeedQuality:
    weeks: int
    """The instances that were solved and had changes."""
    switches_used: int
    kept: float | None = None
    """The share of the newest week's switches that need keeps, whatever κ is. None untested."""
    plan_kept: float | None = None
    """The same share among the switches of that week's plan."""

    def __str__(self) -> str:
        if not self.weeks:
            return "Need: no instance of the history has a plan with changes to learn from."
        used = "1 switch" if self.switches_used == 1 else f"{self.switches_used:,} switches"
        plans = f"the plans of {self.weeks} instances" if self.weeks > 1 else "one instance's plan"
        text = f"Need: {plans} used {used}. "
        if self.kept is None or self.plan_kept is None:
            return text + "A test would take a second instance."
        return text + (
            f"Learned from the older ones, it keeps {self.kept:.1%} of the newest one's switches, "
            f"and among them {self.plan_kept:.1%} of those in its plan."
        )


@dataclass(frozen=True)
class Evaluation:
    """The ranker and the per-lane baseline on the test part. `print` gives a table."""

    ranker: Quality
    baseline: Quality
    split: str
    seed: int
    features: Sequence[str]
    moves: Mapping[str, int]
    """In the `training`, `validation` and `test` parts."""
    unseen_lanes: float
    """The share of test moves on a lane that the other parts lack."""
    test_is_new: bool
    """False if the ranker that was fine-tuned had met test moves, which flatters its figures."""
    refitted: bool
    chosen: Trial
    trials: Sequence[Trial]
    seconds: float
    need: NeedQuality | None = None
    answers: AnswerReport | None = None

    def to_json(self) -> str:
        return json.dumps({"format_version": 1, **asdict(self)}, indent=2)

    def __str__(self) -> str:
        moves, trial, settings = self.moves, self.chosen, self.chosen.settings
        test = "the latest" if self.split == "time" else "a stratified sample of"
        searched = f"Best of {len(self.trials)} settings" if self.trials[1:] else "Settings"
        above = [
            f"Learned from {moves['training']:,} moves, validated on {moves['validation']:,}, and "
            f"tested on {test} {moves['test']:,} ({self.unseen_lanes:.1%} on unseen lanes).",
            f"Features: {', '.join(self.features)}.",
            f"{searched}: layers {','.join(map(str, settings.hidden))}, "
            f"dropout {settings.dropout}, learning rate {settings.learning_rate}, "
            f"batch {settings.batch_size}. Kept epoch {trial.best_epoch} of {trial.epochs}.",
        ]
        rows = [
            ["", *(f"TOP-{kappa}" for kappa in KAPPAS), "Loss", "AUROC"],
            ["Ranker", *_cells(self.ranker)],
            ["Lane baseline", *_cells(self.baseline)],
        ]
        lines = [*(fill(text, 80) for text in above), ""]
        lines += [f"{name:<13}" + "".join(f"{cell:>8}" for cell in cells) for name, *cells in rows]
        if not trial.best_epoch:
            lines += ["", "Training the network did not clearly help, so no epoch of it is used."]
        if not self.test_is_new:
            lines += ["", "The earlier ranker had met these test moves, which flatters the ranker."]
        if self.need:
            lines += ["", fill(str(self.need), 80)]
        if self.refitted:
            lines += ["", "After this test, the ranker was trained again on the whole history."]
        if self.answers:
            lines += ["", str(self.answers)]
        return "\n".join(lines)


def _cells(quality: Quality) -> list[str]:
    area = "-" if quality.auroc is None else f"{quality.auroc:.3f}"
    return [*(f"{quality.top[kappa]:.1%}" for kappa in KAPPAS), f"{quality.loss:.3f}", area]
