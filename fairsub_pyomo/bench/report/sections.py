"""The generated sections of benchmarks/results.md."""

import re
from collections.abc import Mapping, Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.fleet_rules import fleet_rules
from fairsub_pyomo.bench.report.further_flags import further_flags
from fairsub_pyomo.bench.report.groups import DEFAULT_SETTING, group, in_order, setting
from fairsub_pyomo.bench.report.peer import peer
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import failures, speed_ups, timings
from fairsub_pyomo.bench.source import NUMBERED
from fairsub_pyomo.errors import InputError

_TITLES = {
    "classes": "Dense networks",
    "thinned": "Thinned networks",
    "settings": "Other solvers, methods and options",
    "real": "Real networks",
}


def section_of(record: Record) -> str:
    if record.case.training:
        return "pruning"
    if record.case.further:
        return "further"
    if not record.case.source.synthetic:
        return "real"
    if record.case.source.rules:
        return "rules"
    if setting(record) != DEFAULT_SETTING or record.case.source.name == "rotations":
        return "settings"
    return "thinned" if record.case.source.thin else "classes"


def make_sections(
    records: Sequence[Record], plot_link: str | None, kappa_link: str | None
) -> dict[str, str]:
    ordered = in_order(records)
    parts = group(ordered, section_of)
    comparable = [r for r in parts.get("classes", []) if r.case.source.name in NUMBERED]

    def with_baselines(section: str) -> list[Record]:
        own = parts.get(section, [])
        names = {record.case.source.name for record in own}
        return own + [r for r in parts.get("classes", []) if r.case.source.name in names]

    tables = {name: [timings(parts.get(name, []), title)] for name, title in _TITLES.items()}
    tables["settings"].append(further_flags(ordered))
    return {
        "conditions": _text(conditions(records), failures(ordered)),
        "plot": f"![Time and memory against moves]({plot_link})" if plot_link else _text(),
        **{name: _text(*own) for name, own in tables.items()},
        "speed-ups": _text(speed_ups([r for r in ordered if not r.case.training])),
        "peer": _text(peer(ordered)),
        "rules": _text(declared(fleet_rules(ordered), with_baselines("rules"))),
        "rankers": _text(declared(rankers(ordered), parts.get("pruning", []))),
        "pruning": _text(
            *(declared(t, with_baselines("pruning")) for t in pruning_tables(ordered))
        ),
        "kappa-plot": f"![Size, loss and time against κ]({kappa_link})" if kappa_link else "",
        "paper": _text(*(declared(table, comparable) for table in counterparts(comparable))),
    }


def _text(*tables: TextTable) -> str:
    return "\n\n".join(table.markdown() for table in tables if table.rows) or "Not measured."


def fill_sections(page: str, sections: Mapping[str, str], file_name: str) -> str:
    """The page with new text between each pair of markers, and all else as it was."""
    for name, text in sections.items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        found = list(re.finditer(f"{begin}.*?{end}", page, flags=re.DOTALL))
        if len(found) != 1:
            raise InputError(f"{file_name} needs {begin} and then {end}, once each. Mend them.")
        page = f"{page[: found[0].start()]}{begin}\n\n{text}\n\n{end}{page[found[0].end() :]}"
    return page
