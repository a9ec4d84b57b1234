"""Time and memory against size."""

from collections.abc import Callable, Sequence
from itertools import cycle
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

from fairsub_pyomo.bench.case import GB
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group, network, objective_rank, setting
from fairsub_pyomo.synthetic.families import FAMILIES

PLOT_FILE = "scaling.png"
_STYLES = (("o", "-"), ("s", "--"), ("^", "-."), ("D", ":"), ("v", "-"), ("P", "--"), ("X", ":"))


def plot_scaling(records: Sequence[Record], file: Path) -> bool:
    """Draws the cases that reached their gap. With none, removes the file and returns False."""
    shown = sorted((r for r in records if r.reached_gap and r.sizes["moves"]), key=objective_rank)
    if not shown:
        file.unlink(missing_ok=True)
        return False
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    time, memory = figure.subplots(1, 2)
    colours = {name: f"C{at}" for at, name in enumerate(group(shown, lambda r: r.case.objective))}
    legend = [Line2D([], [], color=colour, label=name) for name, colour in colours.items()]
    for (family, runs), (marker, dashes) in zip(group(shown, _family).items(), cycle(_STYLES)):
        # Folders are unrelated networks, so no line joins them.
        line: Any = dashes if runs[0].case.source.synthetic else ""
        legend.append(Line2D([], [], color="black", marker=marker, linestyle=line, label=family))
        for objective, same in group(runs, lambda r: r.case.objective).items():
            style = f"{colours[objective]}{marker}{line}"
            _draw(time, same, lambda r: r.seconds, style)
            _draw(memory, same, lambda r: r.peak_bytes / GB, style)
    if counted := [record for record in shown if record.yardstick_seconds]:
        _draw(time, counted, lambda r: r.yardstick_seconds or 0, "k+")
        legend.append(Line2D([], [], color="black", marker="+", linestyle="", label="R"))
    _label(time, "Time, whole process", "seconds")
    _label(memory, "Peak memory, all processes", "GB")
    figure.legend(handles=legend, loc="outside right upper", frameon=False)
    notes = []
    if len(shown) < len(records):
        left_out = f"{len(records) - len(shown)} of {len(records)}"
        notes.append(f"Not drawn: {left_out} cases, failed or unfinished.")
    if busy := sum(record.busy for record in shown):
        notes.append(f"On a busy machine: {busy} of {len(shown)} cases.")
    if notes:
        figure.supxlabel(" ".join(notes), fontsize="small")
    figure.savefig(file, dpi=110)
    return True


def _family(record: Record) -> str:
    source = record.case.source
    data = "synthetic thinned" if source.thin else "synthetic" if source.synthetic else source.name
    data += f" {source.name}" * (source.synthetic and source.name in FAMILIES)
    return f"{data}{' with rules' * source.rules}, {setting(record)}"


def _draw(
    axes: Axes, records: Sequence[Record], figure: Callable[[Record], float], style: str
) -> None:
    points = sorted(
        (fmean(record.sizes["moves"] for record in runs), fmean(map(figure, runs)))
        for runs in group(records, network).values()
    )
    axes.loglog(*zip(*points, strict=True), style, markersize=5, linewidth=1.2)


def _label(axes: Axes, title: str, unit: str) -> None:
    axes.set(title=title, xlabel="moves", ylabel=unit)
    for axis, limit in ((axes.xaxis, axes.set_xlim), (axes.yaxis, axes.set_ylim)):
        # A span of four or more always holds a labelled tick.
        low, high = axis.get_view_interval()
        if high < 4 * low:
            limit(low / 2, high * 2)
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
        axis.set_minor_formatter(NullFormatter())
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
