"""The generated sections of benchmarks/results.md."""

from collections.abc import Sequence

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.counterparts import counterparts
from fairsub_pyomo.bench.report.fleet_rules import fleet_rules
from fairsub_pyomo.bench.report.further_flags import further_flags
from fairsub_pyomo.bench.report.goals import empty_miles, leximin, portfolios
from fairsub_pyomo.bench.report.groups import DEFAULT_SETTING, group, in_order, setting
from fairsub_pyomo.bench.report.growth import growth
from fairsub_pyomo.bench.report.kappa_plot import drawable
from fairsub_pyomo.bench.report.peer import peer
from fairsub_pyomo.bench.report.pruning import pruning_tables
from fairsub_pyomo.bench.report.rankers import rankers
from fairsub_pyomo.bench.report.sharing import declared
from fairsub_pyomo.bench.report.table import TextTable
from fairsub_pyomo.bench.report.targets import targets
from fairsub_pyomo.bench.report.timings import speed_ups, timings
from fairsub_pyomo.bench.source import NUMBERED
from fairsub_pyomo.synthetic.families import FAMILIES

NOT_MEASURED = "Not measured."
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


def plotted(records: Sequence[Record]) -> list[Record]:
    return [record for record in records if section_of(record) in ("classes", "thinned")]


def make_sections(records: Sequence[Record], plot_link: str, kappa_link: str) -> dict[str, str]:
    """Every section that the records of one run can fill."""
    ordered = in_order(records)
    parts = group(ordered, section_of)
    comparable = [r for r in parts.get("classes", []) if r.case.source.name in NUMBERED]

    def with_baselines(section: str) -> list[Record]:
        own = parts.get(section, [])
        names = {record.case.source.name for record in own}
        return own + [r for r in parts.get("classes", []) if r.case.source.name in names]

    tables = {name: [timings(parts.get(name, []), title)] for name, title in _TITLES.items()}
    tables["settings"].append(further_flags(ordered))
    scaling = f"![Time and memory against moves]({plot_link})"
    by_kappa = f"![Size, loss and time against κ]({kappa_link})"
    return {
        "plot": scaling if any(r.reached_gap for r in plotted(records)) else NOT_MEASURED,
        **{name: text_of(*own) for name, own in tables.items()},
        "stress": text_of(growth(parts.get("stress", []), "Stress families")),
        "scale": text_of(growth(parts.get("scale", []))),
        "portfolio": text_of(portfolios(ordered)),
        "leximin": text_of(leximin(ordered)),
        "miles": text_of(empty_miles(ordered)),
        "speed-ups": text_of(speed_ups([r for r in ordered if not r.case.training])),
        "peer": text_of(peer(ordered)),
        "rules": text_of(declared(fleet_rules(ordered), with_baselines("rules"))),
        "targets": text_of(targets(ordered)),
        "rankers": text_of(rankers(ordered)),
        "pruning": text_of(*pruning_tables(ordered)),
        "kappa-plot": by_kappa if drawable(ordered) else NOT_MEASURED,
        "paper": text_of(*(declared(table, comparable) for table in counterparts(comparable))),
    }


def text_of(*tables: TextTable) -> str:
    return "\n\n".join(table.markdown() for table in tables if table.rows) or NOT_MEASURED
