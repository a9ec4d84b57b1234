"""Checking the empty miles that a summary states, and the runs that a file lists."""

import math
from pathlib import Path

import numpy as np
import polars as pl

from fairsub_pyomo.checking.mileage import Repositioning
from fairsub_pyomo.checking.summary import Summary
from fairsub_pyomo.core.balance import net_flows
from fairsub_pyomo.core.network import Bools, Ints
from fairsub_pyomo.core.plan import Plan
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.repositioning.distances import read_distances
from fairsub_pyomo.repositioning.gauge import Gauge
from fairsub_pyomo.repositioning.problem import STEPS_PER_MILE
from fairsub_pyomo.tables.formats.formulas import unguarded

RUNS_FILE = "runs.csv"
_STEP = 1 / STEPS_PER_MILE


def audit_miles(instance: Instance, plan: Plan, summary: Summary, path: Path) -> list[str]:
    """What is wrong with the miles of the summary at `path`, and with any runs.csv beside it."""
    stated, runs = summary.empty_miles, path.with_name(RUNS_FILE)
    if stated is None:
        lacking = f"{path}: the target is {summary.target}, but empty_miles is missing."
        return [lacking] * summary.seeks_miles
    try:
        gauge = Gauge(instance.network, read_distances(instance, stated.distance))
        actual = gauge.measure(plan).summary
    except InputError as error:
        return [f"{path}: its empty miles cannot be checked. {error}"]
    proven, after = stated.status == "optimal", actual.after
    faults = _side_faults("before", stated.before, actual.before, proven)
    faults += _side_faults("after", stated.after, after, proven)
    saved = round(stated.before.miles - stated.after.miles, 3)
    for name, rate, places in (
        ("miles_saved", 1, 3),
        ("money_saved", stated.price_per_mile, 2),
        ("co2_saved", stated.co2_per_mile, 3),
    ):
        given, due = getattr(stated, name), round(saved * (rate or 0), places)
        if given is not None and not _same(given, due):
            faults.append(f"empty_miles.{name} is {given!r}, but its miles give {due!r}.")
    if (summary.miles_bound or 0) > after.miles:
        faults.append(f"miles_bound is {summary.miles_bound!r}, above the plan's {after.miles!r}.")
    if summary.miles_allowed is not None and summary.miles_allowed < after.miles:
        faults.append(
            f"miles_allowed is {summary.miles_allowed!r}, below the plan's {after.miles}."
        )
    problems = [f"{path}: {fault}" for fault in faults]
    if summary.seeks_miles and runs.exists():
        problems += [f"{runs}: {fault}" for fault in _run_faults(runs, gauge, plan, after)]
    return problems


def _side_faults(when: str, stated: Repositioning, least: Repositioning, proven: bool) -> list[str]:
    """Runs that were cut short by the time limit may be longer than the least."""
    longer = not proven and stated.miles_bound <= least.miles <= stated.miles
    return [
        f"empty_miles.{when}.{name} is {given!r}, but the changes give {due!r}."
        for name in ("units_moved", "units_unreached", *["miles"] * (not longer))
        if not _same(given := getattr(stated, name), due := getattr(least, name))
    ]


def _run_faults(file: Path, gauge: Gauge, plan: Plan, least: Repositioning) -> list[str]:
    network, distances = gauge.network, gauge.distances
    columns = ("scheduler", "unit", "origin", "destination", "count", distances.unit)
    try:
        rows = unguarded(pl.read_csv(file, infer_schema=False).select(columns))
    except (OSError, pl.exceptions.PolarsError):
        return [f"it is not a table with the columns {', '.join(columns)}."]
    owner = _codes(rows["scheduler"], network.scheduler_names)
    unit = _codes(rows["unit"], network.unit_names)
    origin, destination = (_codes(rows[end], network.node_names) for end in columns[2:4])
    count = rows["count"].cast(pl.Int32, strict=False).cast(pl.Int64).fill_null(0).to_numpy()
    miles = rows[distances.unit].cast(pl.Float64, strict=False).to_numpy()
    if faults := (
        _lines(np.minimum(np.minimum(origin, destination), unit) < 0, "no such unit or node exists")
        + _lines(count < 1, "the count is not a positive whole number")
    ):
        return faults
    (sources, source), (sinks, sink) = (
        np.unique(end, return_inverse=True) for end in (origin, destination)
    )
    length = distances.between(sources, sinks, gauge.check)[source, sink]
    faults = _lines(owner != network.node_scheduler[origin], "the scheduler is not the origin's")
    faults += _lines(~(np.abs(miles - length) <= 0.51 * _STEP), "that is not the run's distance")
    net = net_flows(network, plan)
    sent, received = np.zeros((2, *net.shape), np.int64)
    np.add.at(sent, (origin, unit), count)
    np.add.at(received, (destination, unit), count)
    faults += _lines((sent > net)[origin, unit], "more units leave than the plan has to spare")
    faults += _lines((received > -net)[destination, unit], "more units arrive than are missing")
    if count.sum() != least.units_moved:
        faults.append(f"it moves {count.sum():,} units, but the plan needs {least.units_moved:,}.")
    elif not faults and not _same(total := float(count @ miles), least.miles):
        faults.append(f"its runs add up to {total:,.3f}, but {least.miles:,.3f} will do.")
    return faults


def _codes(cells: pl.Series, names: tuple[str, ...]) -> Ints:
    """-1 for a name that is not known."""
    codes = cells.cast(pl.Enum(names), strict=False).to_physical()
    return codes.cast(pl.Int64).fill_null(-1).to_numpy()


def _lines(wrong: Bools, fault: str) -> list[str]:
    return [f"line {row + 2}: {fault}." for row in np.flatnonzero(wrong)]


def _same(stated: object, actual: float) -> bool:
    return isinstance(stated, int | float) and math.isclose(
        stated, actual, rel_tol=1e-12, abs_tol=_STEP / 2
    )
