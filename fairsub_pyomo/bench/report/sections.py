"""The generated sections of benchmarks/results.md."""

import re
from collections.abc import Mapping, Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.conditions import conditions
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.fleet_rules import fleet_rules
from fairsub_pyomo.bench.report.further_flags import further_flags
from fairsub_pyomo.bench.report.goals import empty_miles, leximin, portfolios
from fairsub_pyomo.bench.report.groups import DEFAULT_SETTING, group, in_order, setting
from fairsub_pyomo.bench.report.growth import growth
from fairsub_pyomo.bench.report.peer import peer
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.timings import failures, speed_ups, timings
from fairsub_pyomo.bench.source import NUMBERED
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.synthetic.families import FAMILIES

_NOT_MEASURED = "Not measured."
_SPEED_SETTING = f"{DEFAULT_SETTING}, gap 0.001"
_TITLES = {
    "classes": "Dense networks",
    "thinned": "Thinned networks",
    "speed": "At a gap of 0.1%",
    "settings": "Other solvers, methods and options",
    "real": "Real networks",
}


def section_of(record: Record) -> str:
    case, source = record.case, record.case.source
    sections = {
        "pruning": case.training,
        "further": case.further,
        "portfolio": case.is_portfolio,
        "leximin": case.objective == "leximin",
        "real": not source.synthetic,
        "rules": source.rules,
        "stress": source.stress_objective,
        "speed": setting(record) == _SPEED_SETTING,
        "scale": source.scale != 1 or source.format != "csv",
        "settings": setting(record) != DEFAULT_SETTING or source.name in FAMILIES,
        "thinned": source.thin,
    }
    return next((name for name, belongs in sections.items() if belongs), "classes")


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
        "stress": _text(growth(parts.get("stress", []), "Stress families")),
        "scale": _text(growth(parts.get("scale", []))),
        "portfolio": _text(portfolios(ordered)),
        "leximin": _text(leximin(ordered)),
        "miles": _text(empty_miles(ordered)),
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
    return "\n\n".join(table.markdown() for table in tables if table.rows) or _NOT_MEASURED


def fill_sections(page: str, sections: Mapping[str, str], file_name: str) -> str:
    """The page with its own words as they were, and no earlier text between any two markers."""
    marked = dict.fromkeys(re.findall(r"<!-- begin (\S+) -->", page), _NOT_MEASURED)
    wanted = {
        name: text for name, text in sections.items() if name in marked or text != _NOT_MEASURED
    }
    for name, text in (marked | wanted).items():
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        found = list(re.finditer(f"{begin}.*?{end}", page, flags=re.DOTALL))
        if len(found) != 1:
            raise InputError(f"{file_name} needs {begin} and then {end}, once each. Mend them.")
        page = f"{page[: found[0].start()]}{begin}\n\n{text}\n\n{end}{page[found[0].end() :]}"
    return page
