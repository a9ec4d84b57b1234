"""The runs behind a page. Each section is made from one, so no ratio spans two."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from fairsub_pyomo.bench.record import Record
from fairsub_pyomo.bench.report.groups import group
from fairsub_pyomo.bench.report.sections import make_sections, section_of


def run_behind(section: str, records: Sequence[Record]) -> list[Record]:
    named = [record for record in records if section in record.sections]
    return named or [record for record in records if not record.sections]


def outliving(published: Sequence[Record], replaced: Collection[str]) -> list[Record]:
    """The published records that the other sections still need."""
    kept = []
    for named, run in group(published, lambda r: r.sections).items():
        own = [name for name in make_sections([], "", "") if run_behind(name, published) == run]
        left = [name for name in own if name not in replaced]
        if left != own:
            run = _needed(run, left) if left else []
        kept += [replace(record, sections=tuple(left)) if named else record for record in run]
    return kept


def _needed(run: list[Record], sections: Sequence[str]) -> list[Record]:
    """The sections' own records, and any other that they show, such as the baseline of a ratio."""

    def shown(records: Sequence[Record]) -> list[str]:
        texts = make_sections(records, "", "")
        return [texts[name] for name in sections]

    before = shown(run)
    for record in [record for record in run if section_of(record) not in sections]:
        if shown(fewer := [other for other in run if other is not record]) == before:
            run = fewer
    return run
