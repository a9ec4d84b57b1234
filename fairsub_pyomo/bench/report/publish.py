"""From the records of several sweeps to the project's current results."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fairsub_pyomo.bench.case import WITH
from fairsub_pyomo.bench.record import RECORDS_FILE, Record, read_records, write_records
from fairsub_pyomo.bench.report.conditions import commits, conditions, mixture
from fairsub_pyomo.bench.report.credits import PUBLISHERS
from fairsub_pyomo.bench.report.groups import group, in_order, network, seeds, setting
from fairsub_pyomo.bench.report.kappa_plot import KAPPA_PLOT_FILE, plot_kappa
from fairsub_pyomo.bench.report.page import fill_sections, marked
from fairsub_pyomo.bench.report.plot import PLOT_FILE, plot_scaling
from fairsub_pyomo.bench.report.runs import outliving
from fairsub_pyomo.bench.report.sections import NOT_MEASURED, make_sections, plotted, text_of
from fairsub_pyomo.bench.report.timings import failures
from fairsub_pyomo.errors import InputError

_CONDITIONS = "conditions"
_FOLDERS = re.compile(r"(?<![\w./])/(?:[^\s/'\"`]+/)+")


def publish(
    sweeps: Sequence[Path],
    folder: Path,
    page: Path,
    mixed: bool = False,
    written: Sequence[Path] = (),
    only: Sequence[str] = (),
) -> list[Record]:
    """Replace the results in `folder` and on `page`. A refusal leaves both untouched.

    Each file in `written` holds the text of the section that it is named after. With `only`, just
    those sections and the written ones are replaced. Returns the new records.
    """
    try:
        text = page.read_text(encoding="utf-8")
        supplied = {file.stem: file.read_text(encoding="utf-8").strip() for file in written}
        for name in only:
            if name not in (choices := [one for one in marked(text) if one != _CONDITIONS]):
                raise InputError(f"--only {name} is no section of {page}: {', '.join(choices)}.")
        made = make_sections([], "", "")
        measured = tuple(name for name in made if name in only)
        if bool(sweeps) != bool(measured or not only):
            raise InputError(
                "No section in --only is made from records. Add one, or leave out the sweeps."
                if sweeps
                else "There are no records to publish. Name a sweep's folder."
            )
        new = [replace(record, sections=measured) for record in _combined(sweeps, mixed)]
        records = [*(outliving(read_records(folder), only) if only else []), *new]
        sections = dict.fromkeys(only or marked(text), NOT_MEASURED)
        sections |= _measured(new, folder, page, measured if only else list(made)) | supplied
        sections[_CONDITIONS] = text_of(conditions(records), failures(in_order(records)))
        text = fill_sections(text, sections, str(page))
        folder.mkdir(parents=True, exist_ok=True)
        if "plot" in only or not only:
            plot_scaling(plotted(new), folder / PLOT_FILE)
        if "kappa-plot" in only or not only:
            plot_kappa(in_order(new), folder / KAPPA_PLOT_FILE)
        write_records(folder / RECORDS_FILE, records)
        page.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot use {error.filename}: {error.strerror}. "
            "Run this at the top of the repository, or give --page and --to."
        ) from error
    return new


def _combined(sweeps: Sequence[Path], mixed: bool) -> list[Record]:
    # A file's last record of a case is its newest.
    found = [
        same[-1] for sweep in sweeps for same in group(read_records(sweep), _identity).values()
    ]
    _check(found, mixed)
    hosts = group((record for record in found if record.machine), lambda r: r.machine)
    aliases = {host: f"machine {number}" for number, host in enumerate(hosts, 1)}
    return [
        replace(_public(first), machine=aliases.get(first.machine, ""))
        for first, *_ in group(found, _identity).values()
    ]


def _measured(
    run: Sequence[Record], folder: Path, page: Path, names: Sequence[str]
) -> dict[str, str]:
    links = _link(folder / PLOT_FILE, page), _link(folder / KAPPA_PLOT_FILE, page)
    stamp = f"\n\nMeasured on commit {commits(run)}."
    return {
        name: text + stamp * (text != NOT_MEASURED)
        for name, text in make_sections(run, *links).items()
        if name in names
    }


def _link(file: Path, page: Path) -> str:
    return Path(os.path.relpath(file, page.parent)).as_posix()


def _identity(record: Record) -> tuple[object, ...]:
    return network(record), seeds(record), record.case.objective, setting(record)


def _check(records: Sequence[Record], mixed: bool) -> None:
    for case in (record.case for record in records):
        if "gurobi" in case.options["solver"]:
            raise InputError(
                f"Gurobi timings are never published, and the records hold one: {case}. "
                "Run the sweep without --solver gurobi."
            )
        if not case.source.synthetic and case.source.digest not in PUBLISHERS:
            raise InputError(
                f"No publisher is known for the folder {case.source.name}. Leave its sweep out, or "
                f"credit it in bench/report/credits.py under the digest {case.source.digest}."
            )
    if (differing := mixture(records)) and not mixed:
        raise InputError(
            f"The records differ in {', '.join(differing)}. Run the sweeps again, "
            "or pass --mixed to publish them with a note that says so."
        )


def _public(record: Record) -> Record:
    """Without the bulky list of burdens, and without any path on the measuring machine."""
    failure, case = record.failure, record.case.without_path()
    if failure:
        reason = failure.reason.replace(record.case.source.path or "\0", case.source.name)
        failure = replace(failure, reason=_FOLDERS.sub("", reason))
    raw = {key: _FOLDERS.sub("", value) for key, value in case.options["solver_options"].items()}
    if case.further:
        case = replace(case, options=case.options | {WITH: _FOLDERS.sub("", case.further)})
    if training := case.training:
        flags = {key: _FOLDERS.sub("", value) for key, value in training.options.items()}
        case = replace(case, training=replace(training, options=flags))
    return replace(
        record,
        case=replace(case, options=case.options | {"solver_options": raw}),
        command=_FOLDERS.sub("", record.command),
        failure=failure,
        summary={name: value for name, value in record.summary.items() if name != "burdens"},
    )
