"""The commands, hardware and code behind a set of records."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group
from fairsub_pyomo.bench.report.table import TextTable


def mixture(records: Sequence[Record]) -> list[str]:
    """What differs among the records that should not: code, hardware or a package's version."""
    facts = {
        (name, value)
        for e in (record.environment for record in records)
        for name, value in {"code": e.code, "hardware": e.hardware, **e.versions}.items()
    }
    names = [name for name, _ in facts]
    return sorted({name for name in names if names.count(name) > 1})


def commits(records: Sequence[Record]) -> str:
    return ", ".join(group(records, lambda r: r.environment.commit or r.environment.code))


def conditions(records: Sequence[Record]) -> TextTable:
    rows = []
    for (command, _), cases in group(records, lambda r: (r.command, r.sections)).items():
        loads = [record.load for record in cases]
        rows.append(
            [
                f"`{command}`",
                max(record.started for record in cases)[:10],
                commits(cases),
                str(len(cases)),
                str(sum(record.busy for record in cases)),
                f"{sum(record.seconds for record in cases) / 60:.1f}",
                f"{min(loads):.1f} to {max(loads):.1f}",
            ]
        )
    versions = {f"{k} {v}": None for r in records for k, v in r.environment.versions.items()}
    notes = [
        f"Hardware: {'; '.join(group(records, lambda r: r.environment.hardware))}.",
        f"Versions: {', '.join(versions)}.",
    ]
    if len(machines := group((r for r in records if r.machine), lambda r: r.machine)) > 1:
        notes.append(f"Machines: {', '.join(machines)}.")
    if any(record.busy for record in records):
        notes.append("A busy case shared its machine with other cases or other work.")
    # A section comes from one run and names its commit, so only the code within a run must agree.
    runs = group(records, lambda r: r.sections).values()
    one_code = not any("code" in mixture(run) for run in runs)
    if differing := [name for name in mixture(records) if not (name == "code" and one_code)]:
        notes.append(f"These results are mixed: they differ in {', '.join(differing)}.")
    header = ["Command", "Date", "Code", "Cases", "Busy", "Minutes", "Load average"]
    return TextTable("Conditions", header, rows, 3, notes)
