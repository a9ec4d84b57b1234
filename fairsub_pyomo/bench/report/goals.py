"""A table for each kind of run with figures of its own: portfolios, leximin and empty miles."""

from collections.abc import Callable, Sequence

from fairsub_pyomo.bench.case import GB
from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.credits import credits
from fairsub_pyomo.bench.report.further_flags import plain_case
from fairsub_pyomo.bench.report.groups import group, setting
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import YARDSTICK_NOTE, in_yardsticks, yardstick

Columns = dict[str, Callable[[Record], str]]


def portfolios(records: Sequence[Record]) -> TextTable:
    columns: Columns = {
        "Plans": lambda r: str(r.summary["plans"]),
        "Widest gap": lambda r: f"{r.summary['gap']:.2%}",
        "Seconds": lambda r: f"{r.seconds:.1f}",
        "R": lambda r: yardstick([r]),
        "Times R": lambda r: in_yardsticks([r]),
        "GB": lambda r: f"{r.peak_bytes / GB:.2f}",
    }
    note = f"Status is the worst of any plan. {YARDSTICK_NOTE}"
    return _run_by_run("Portfolios", [r for r in records if r.case.is_portfolio], columns, note)


def leximin(records: Sequence[Record]) -> TextTable:
    columns: Columns = {
        "Schedulers": lambda r: str(r.sizes["schedulers"]),
        "Burdens proven": lambda r: str(r.summary.get("ranks_proven") or 0),
        "Δ": lambda r: f"{r.summary['changes']:,}",
        "Z": lambda r: f"{r.summary['max_burden']:,}",
        "Limit": lambda r: f"{r.case.options['time_limit']:g}",
        "Seconds": lambda r: f"{r.seconds:.1f}",
    }
    note = "Burdens are proven from the largest down. Limit is the time limit in seconds."
    shown = [record for record in records if record.case.objective == "leximin"]
    return _run_by_run("Leximin", shown, columns, note)


def empty_miles(records: Sequence[Record]) -> TextTable:
    """Solves that target the miles, each after one of the same problem that only reports them."""
    shown = []
    for runs in group((r for r in records if r.summary.get("empty_miles")), plain_case).values():
        if aimed := [run for run in runs if run.summary.get("miles_gap") is not None]:
            shown += [run for run in runs if run.case.further in ("", "--empty-miles")][:1] + aimed
    columns: Columns = {
        "Miles as planned": lambda r: f"{r.summary['empty_miles']['before']['miles']:,.0f}",
        "Saved": _saved,
        "Miles gap": lambda r: "-" if (gap := r.summary["miles_gap"]) is None else f"{gap:.2%}",
        "Δ": lambda r: f"{r.summary['changes']:,}",
        "Gap": lambda r: f"{r.summary['gap']:.2%}",
    }
    return _run_by_run("Empty miles", shown, columns, "Gap is the objective's.")


def _saved(record: Record) -> str:
    miles = record.summary["empty_miles"]
    planned = miles["before"]["miles"]
    return f"{miles['miles_saved'] / planned:.1%}" if planned and miles["comparable"] else "-"


def _run_by_run(title: str, records: Sequence[Record], columns: Columns, note: str) -> TextTable:
    rows = []
    for record in records:
        source, name = record.case.source, setting(record, seed=True)
        label = source.label + f", seed {source.seed}" * bool(source.seed)
        cells = ["-" if record.failure else cell(record) for cell in columns.values()]
        rows.append([label, record.case.objective, name, record.status, *cells])
    header = ["Instance", "Objective", "Setting", "Status", *columns]
    table = TextTable(title, header, rows, 4, [" ".join([note, *credits(records)])])
    return declared(table, records)
