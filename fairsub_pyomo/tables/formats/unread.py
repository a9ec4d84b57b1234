"""Warnings of tables that lie with the moves and are not read."""

import logging
import re
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import pairwise
from pathlib import PurePosixPath

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.catalogue import Catalogue, TableSpec
from fairsub_pyomo.tables.formats.entries import SHEET, Entry
from fairsub_pyomo.tables.spelling import header_key, listing

logger = logging.getLogger("fairsub_pyomo")

_RESULTS = ("changes", "schedule", "workbook", "portfolio", "partial")


def warn_of_unread(
    trail: Sequence[Entry], read: Sequence[Entry], found: Collection[str], catalogue: Catalogue
) -> None:
    """`trail` leads to the moves, `read` is all that was opened, and `found` names the tables."""
    names = {header_key(name): name for name in catalogue if name != "moves"}
    opened = {(each.path.resolve(), each.name) for each in read}
    absent = [name for name in names.values() if name not in found]
    needed = [name for name in ("nodes", "compatibility") if name in absent]
    alone = len(trail) == 1
    others = []
    for each in _beside(trail[0]) if alone else _along(trail):
        key = header_key(each.stem)
        if key in _RESULTS or each.name.startswith((".", "~$")):
            continue
        if key == "moves" and (alone or each.is_usual):
            continue
        if alone and not each.is_usual and key not in names:
            continue
        name = "moves" if key == "moves" else _resembled(each.stem, names, absent)
        if not (name or needed) or (each.path.resolve(), each.name) in opened:
            continue
        if name is None:
            empty = each.workbook and each.workbook.is_empty(each.name)
            if each.is_usual and not alone and not empty:
                others.append(each)
        elif name in absent:
            remedy = _remedy(each, catalogue[name], alone)
            logger.warning("%s is not read. If it is the %s table, %s", each.source, name, remedy)
        elif not alone and (key not in names or not each.is_usual):
            logger.warning(
                "%s is not read, since there is another %s table. Move any rows you need into it.",
                each.source,
                name,
            )
    if others:
        logger.warning(
            "Not read in %s: %s. If one is the %s table, rename it to %s, or give its file by %s.",
            trail[0].source,
            listing(each.name for each in others),
            " or ".join(needed),
            " or ".join(map(repr, needed)),
            " or ".join(f"--{name}" for name in needed),
        )


def _along(trail: Sequence[Entry]) -> Iterator[Entry]:
    """In a zip file, only the folder that the trail takes."""
    for outer, inner in pairwise(trail):
        for each in outer.contents or ():
            same = PurePosixPath(each.name).parent == PurePosixPath(inner.name).parent
            if same:
                yield each


def _beside(file: Entry) -> list[Entry]:
    with suppress(InputError):  # A file may be readable in a folder that cannot be listed.
        return Entry.at(file.path.parent).contents or []
    return []


def _resembled(stem: str, names: Mapping[str, str], absent: Collection[str]) -> str | None:
    """The table whose name this is but for a slip or, if it is absent, but for an added word."""
    if close := get_close_matches(header_key(stem), names, 1, 0.85):
        return names[close[0]]
    words = "_".join(re.findall(r"[a-z]+", stem.casefold()))
    slips = get_close_matches(header_key(stem), names, 1, 0.8)
    for name in absent:
        swapped = header_key(name) in slips and sorted(header_key(name)) == sorted(header_key(stem))
        if swapped or f"_{name}_" in f"_{words}_" or (len(words) > 5 and name.startswith(words)):
            return name
    return None


def _remedy(entry: Entry, table: TableSpec, alone: bool) -> str:
    name, flag = table.name, f"add {table.flag} {shlex.quote(str(entry.path))}"
    if alone:
        return flag
    if entry.kind == SHEET:
        return f"rename the sheet to {name}."
    if not entry.is_usual:
        return f"save it as {name}.csv."
    rename = f"rename it to {name}{entry.kind}{'.gz' * entry.gzipped}"
    return f"{rename}." if entry.unzip else f"{rename}, or {flag}"
