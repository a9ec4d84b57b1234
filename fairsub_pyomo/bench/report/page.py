"""The marked sections of a Markdown page, between its own words."""

import re
from collections.abc import Mapping

from fairsub_pyomo.bench.report.sections import NOT_MEASURED
from fairsub_pyomo.errors import InputError


def marked(page: str) -> list[str]:
    return re.findall(r"<!-- begin (\S+) -->", page)


def fill_sections(page: str, sections: Mapping[str, str], file_name: str) -> str:
    """The page with these sections' texts in place of the earlier ones."""
    for name, text in sections.items():
        if text == NOT_MEASURED and name not in marked(page):
            continue
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        found = list(re.finditer(f"{begin}.*?{end}", page, flags=re.DOTALL))
        if len(found) != 1:
            raise InputError(f"{file_name} needs {begin} and then {end}, once each. Mend them.")
        page = f"{page[: found[0].start()]}{begin}\n\n{text}\n\n{end}{page[found[0].end() :]}"
    return page
