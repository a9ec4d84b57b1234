"""Files that the user names, or that are not results: a workbook, a ranker, generated tables."""

from collections.abc import Mapping
from pathlib import Path

from fairsub_pyomo.output.checks import check_not_open
from fairsub_pyomo.output.content import Content, write_content
from fairsub_pyomo.output.lock import drafting
from fairsub_pyomo.runtime.interrupts import unbroken


def write_files(folder: Path, contents: Mapping[str, Content]) -> None:
    """Write every file in full before any replaces an earlier one.

    One file is replaced atomically. Of several, the last is absent until all the others are new.
    """
    with drafting(folder) as draft:
        for name, content in contents.items():
            write_content(draft / name, content)
        check_not_open(folder / name for name in contents)
        with unbroken():
            if len(contents) > 1:
                for name in reversed(list(contents)):
                    (folder / name).unlink(missing_ok=True)
            for name in contents:
                (draft / name).replace(folder / name)
