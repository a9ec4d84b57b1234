"""Names that a workbook accepts for its sheets, and that any system accepts for files."""

import re
import unicodedata
from collections.abc import Iterable

_LONGEST = 31
_RESERVED = "History"
_DEVICE = re.compile(r"^(?=(con|prn|aux|nul|(com|lpt)[\d¹²³])[\s']*(\.|$))", re.IGNORECASE)


def sheet_names(names: Iterable[str]) -> list[str]:
    """A legal name close to each of `names`. No two differ only in case."""
    taken, sheets = {_key(_RESERVED)}, []
    for name in names:
        legal = re.sub(r"[\[\]:*?/\\]", "_", "".join(c if c.isprintable() else " " for c in name))
        sheet, number = _fit(legal, _LONGEST), 1
        while _key(sheet) in taken:
            number += 1
            suffix = f" ({number})"
            sheet = _fit(legal, _LONGEST - len(suffix)) + suffix
        taken.add(_key(sheet))
        sheets.append(sheet)
    return sheets


def file_names(names: Iterable[str], suffix: str) -> list[str]:
    """As `sheet_names`. None is hidden, leads to another folder or is a device on Windows."""
    legal = (re.sub(r'[<>"|]|^[.~\s\'-]+', "_", unicodedata.normalize("NFC", n)) for n in names)
    return [stem + suffix for stem in sheet_names(_DEVICE.sub("_", name) for name in legal)]


def _key(name: str) -> str:
    return name.upper().casefold()


def _fit(name: str, length: int) -> str:
    """Excel counts UTF-16 units, and refuses an apostrophe at either end."""
    cut = name.lstrip("' ").encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
    return cut.rstrip("' ") or "_"
