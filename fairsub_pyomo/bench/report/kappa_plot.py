"""Our counterpart of the paper's Figure 4: what each κ removes, loses and takes."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.comparison import Comparison, Variant, comparisons

KAPPA_PLOT_FILE = "kappa.png"
_MODES: dict[str, tuple[str, Literal["-", "--"], float]] = {
    "hard": ("C1", "-", 1.5),
    "safe": ("C0", "--", 1.0),
}
_PANELS: dict[str, Callable[[Variant], float]] = {
    "switches removed, %": lambda variant: 100 * variant.switches_removed,
    "imbalance loss, %": lambda variant: 100 * variant.loss("imbalance"),
    "objective loss, %": lambda variant: 100 * variant.loss("objective_value"),
    "seconds, whole process": lambda variant: variant.seconds,
}


def drawable(records: Sequence[Record]) -> list[Comparison]:
    """The comparisons with a curve to draw: two or more values of κ."""
    found = comparisons(records)
    return [one for one in found if len({v.kappa for v in one.ranked if not v.failed}) > 1]


def plot_kappa(records: Sequence[Record], file: Path) -> bool:
    """A row of panels per comparison. With none, removes the file and returns False."""
    found = drawable(records)
    if not found:
        file.unlink(missing_ok=True)
        return False
    figure = Figure(figsize=(11, 0.5 + 2.7 * len(found)), layout="constrained")
    for one, row in zip(found, figure.subfigures(len(found), squeeze=False).flat, strict=True):
        row.suptitle("Synthetic " * one.first.case.source.synthetic + str(one))
        panels = row.subplots(1, len(_PANELS))
        for axes, (name, value) in zip(panels, _PANELS.items(), strict=True):
            _draw(axes, one, value)
            axes.set(xlabel="κ", ylabel=name)
        if one.plain and not one.plain.failed:
            panels[-1].axhline(one.plain.seconds, color="black", linestyle=":")
        panels[0].set_ylim(0, 100)
        for axes in panels[1:]:
            low, high = axes.get_ylim()
            axes.set_ylim(0 if axes is panels[-1] else min(low, -0.1), max(1.1 * high, 1))
    legend = [
        Line2D([], [], color=c, linestyle=s, label=mode) for mode, (c, s, _) in _MODES.items()
    ]
    legend += [
        Line2D([], [], color="black", marker="*", linestyle="", label="dynamic κ, at its mean"),
        Line2D([], [], color="black", linestyle=":", label="no ranker"),
    ]
    if any(variant.stopped for one in found for variant in one.ranked):
        legend.append(Line2D([], [], color="black", marker="x", linestyle="", label="time limit"))
    figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
    figure.savefig(file, dpi=110)
    return True


def _draw(axes: Axes, one: Comparison, value: Callable[[Variant], float]) -> None:
    def points(variants: Sequence[Variant]) -> tuple[list[float], list[float]]:
        return [v.pruning("mean_kappa") for v in variants], list(map(value, variants))

    for mode, (colour, dashes, size) in _MODES.items():
        solved = [v for v in one.ranked if v.mode == mode and not v.failed]
        static = points([v for v in solved if v.kappa != "dynamic"])
        axes.plot(*static, f"{colour}o{dashes}", markersize=4 * size, linewidth=1.2)
        dynamic = points([v for v in solved if v.kappa == "dynamic"])
        axes.plot(*dynamic, f"{colour}*", markersize=9 * size)
        axes.plot(*points([v for v in solved if v.stopped]), "kx", markersize=9)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
