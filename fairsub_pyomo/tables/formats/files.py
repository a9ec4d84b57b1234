"""Finding tables by name, in a folder, a zip file or a workbook."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.catalogue import Catalogue
from fairsub_pyomo.tables.formats.entries import FOLDER, WORKBOOKS, Entry
from fairsub_pyomo.tables.formats.header import matched
from fairsub_pyomo.tables.formats.unread import warn_of_unread
from fairsub_pyomo.tables.hints import Hints
from fairsub_pyomo.tables.spelling import header_key, listing
from fairsub_pyomo.tables.suggestions import columns_of_each
from fairsub_pyomo.tables.table import Table

StrPath = str | PathLike[str]

_MOST_TRIED = 20


def find_table(folder: Path, name: str) -> Path | None:
    """The file in `folder` that is named after the table."""
    found = _named([Entry.at(folder)], name) if folder.is_dir() else None
    return found.path if found else None


def open_table(
    file: StrPath, name: str, expected: Collection[str], hints: Hints, catalogue: Catalogue
) -> Table:
    """The table `name`, which is `file` or is in it, and has some of the `expected` columns."""
    hints = replace(hints, no_header=hints.no_header and name == "moves")
    return _descend(Entry.at(Path(file)), name, expected, hints, catalogue)[-1].open(
        expected, hints
    )


def open_tables(
    path: StrPath,
    given: Mapping[str, StrPath | None],
    columns: Mapping[str, str],
    hints: Hints,
    catalogue: Catalogue,
) -> dict[str, Table]:
    """The moves, and each other table that is `given` or is kept with them."""
    for name, file in {"moves": path, **given}.items():
        if not isinstance(file, str | PathLike) and (file is not None or name == "moves"):
            raise InputError(
                f"read_instance needs a path for {name}, not {type(file).__name__}. "
                "For frames, use Instance(moves, nodes, compatibility)."
            )
    expected = catalogue["moves"].expected(columns)
    trail = _descend(Entry.at(Path(path)), "moves", expected, hints, catalogue)
    tables = {"moves": trail[-1].open(expected, hints)}
    read, hints = list(trail), replace(hints, no_header=False)
    wanted = {name: spec for name, spec in catalogue.items() if not spec.is_word(given.get(name))}
    for name, spec in wanted.items():
        file = given.get(name)
        entry = Entry.at(Path(file)) if file else name != "moves" and _named(trail, name)
        if entry:
            expected = spec.expected(columns)
            read += _descend(entry, name, expected, hints, catalogue)
            tables[name] = read[-1].open(expected, hints)
    warn_of_unread(trail, read, tables, wanted)
    return tables


def _descend(
    entry: Entry, name: str, expected: Collection[str], hints: Hints, catalogue: Catalogue
) -> list[Entry]:
    """From `entry` down to the table."""
    if entry.contents is None:
        return [entry]
    inner = _named([entry], name) or _unnamed(entry, name, expected, hints, catalogue)
    return [entry, *_descend(inner, name, expected, hints, catalogue)]


def _named(trail: Sequence[Entry], name: str) -> Entry | None:
    """Look in each entry of the trail; in a zip file, only in the folder that the trail takes."""
    found = [
        each
        for outer, inner in zip(trail, [*trail[1:], None], strict=True)
        for each in outer.contents or ()
        if header_key(each.stem) == header_key(name)
        and (inner is None or PurePosixPath(each.name).parent == PurePosixPath(inner.name).parent)
    ]
    found = [each for each in found if each.is_usual] or found
    if len(found) > 1:
        raise InputError(
            f"{trail[0].source} holds both {found[0].source} and {found[1].source}. "
            "Remove or rename the one not meant."
        )
    return found[0] if found else None


def _unnamed(
    entry: Entry, name: str, expected: Collection[str], hints: Hints, catalogue: Catalogue
) -> Entry:
    """The only table in a zip file or workbook, or the only one with the right columns."""
    contents = entry.contents or []
    if entry.kind == FOLDER:
        raise InputError(
            f"{entry.source} holds no {name}.csv, {name}.xlsx or other table named {name}. "
            "Add one, or give the path of the file itself."
        )
    free = [each for each in contents if header_key(each.stem) not in map(header_key, catalogue)]
    if len(free) == len(contents) == 1:
        return free[0]
    if len(free) > _MOST_TRIED:
        free = [each for each in free if each.is_usual]
    fits, headers = {}, {}
    for each in free if len(free) <= _MOST_TRIED else ():
        if each.workbook and each.workbook.is_empty(each.name):
            continue
        fits[each] = each.is_usual  # What cannot be opened may still be the table.
        with suppress(InputError):
            headers[each.name] = list(each.open(expected, hints).header.values())
            fits[each] = matched(headers[each.name], expected) > 1
    likely = [each for each in fits if fits[each]] or [each for each in fits if each.is_usual]
    if len(likely) == 1:
        return likely[0]
    kind = "sheet" if entry.kind in WORKBOOKS else "file"
    raise InputError(
        f"{entry.source} has no {kind} named {name}, only {listing(e.name for e in contents)}."
        f"{columns_of_each(headers)} Rename the {kind} that holds this table to {name}."
    )
