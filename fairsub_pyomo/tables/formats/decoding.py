"""The bytes of a text file as UTF-8. A file that already is UTF-8 stays on the disk."""

import codecs
import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.tables.formats.survey import Survey, survey_text

logger = logging.getLogger("fairsub_pyomo")

Data = Path | bytes

_MARKED = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip file. Save it as .xlsx or .ods, or end its name in .zip",
    b"\x1f\x8b": "packed with gzip. End its name in .gz, and pack it only once",
    b"PAR1\x15": "a Parquet file. End its name in .parquet",
    b"\xd0\xcf\x11\xe0": "an old or locked workbook. End its name in .xls, or remove the password",
    b"%PDF-": "a PDF file. Save the table as CSV or .xlsx",
    b"\x89PNG": "a picture. Save the table as CSV or .xlsx",
    b"\xff\xd8\xff": "a picture. Save the table as CSV or .xlsx",
    b"BZh91AY": "packed with bzip2. Unpack it",
    b"\xfd7zXZ": "packed with xz. Unpack it",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard. Unpack it",
    b"7z\xbc\xaf": "packed with 7-Zip. Unpack it",
    b"Rar!\x1a": "packed with RAR. Unpack it",
    b"ARROW1": "an Arrow file. Save the table as CSV or .parquet",
    b"SQLite format": "a database. Save the table as CSV or .parquet",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949")
_LETTERS = "À-ÖØ-öø-ÿŒœŠšŽž"
_SIGNS = "\xa0\u2013\u2014\u2018\u2019\u201c\u201d…°€"
# What other code pages give when read as Western European: odd signs, and runs of accents.
_FOREIGN = re.compile(
    f"[^\0-\x7f{_LETTERS}{_SIGNS}]|[{_LETTERS}]{{3}}|(?<![A-Za-z])[{_LETTERS}]{{2}}(?![A-Za-z])"
    "|[ÂÃ][^\0-\x7f]"
)


@dataclass(frozen=True)
class Text:
    data: Data
    """In UTF-8."""
    encoding: str
    """That of the file."""
    byte_order_mark: bool
    survey: Survey

    def open(self) -> IO[str]:
        return io.TextIOWrapper(open_bytes(self.data), "utf-8-sig", newline="")


def open_bytes(data: Data) -> IO[bytes]:
    return io.BytesIO(data) if isinstance(data, bytes) else data.open("rb")


def decode_text(data: Data, source: str, code_page: str | None) -> Text:
    """`code_page` is used if the file is not Unicode."""
    with open_bytes(data) as file:
        start = file.read(4096)
    for signature, what in _NOT_TEXT.items():
        if start.startswith(signature):
            raise InputError(f"{source} is not text, but {what}.")
    marked = next((name for name in _MARKED if start.startswith("\ufeff".encode(name))), None)
    encoding = marked or _unmarked(start)
    if encoding == "utf-8":
        try:
            return Text(data, encoding, bool(marked), _survey(data, source))
        except UnicodeDecodeError:
            pass
    raw = data if isinstance(data, bytes) else data.read_bytes()
    if encoding == "utf-8" and not marked:
        encoding = code_page or _western(raw, source)
    try:
        data = raw.decode(encoding).encode()
    except UnicodeError as error:
        line = raw[: getattr(error, "start", 0)].count(b"\n") + 1
        remedy = "Retype that line" if marked else "Give the right --encoding"
        raise InputError(
            f"{source}, line {line}: the text is not in the encoding {encoding}. "
            f"{remedy}, or save the file again as UTF-8."
        ) from error
    return Text(data, codecs.lookup(encoding).name, bool(marked), _survey(data, source))


def _unmarked(start: bytes) -> str:
    """Latin letters in UTF-16 have every other byte zero."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _survey(data: Data, source: str) -> Survey:
    with open_bytes(data) as file:
        return survey_text(file, source)


def _western(raw: bytes, source: str) -> str:
    """No file says which code page it is in. Assume the commonest only where it reads well."""
    codes = np.frombuffer(raw, np.uint8)
    high = np.flatnonzero(codes > 127)
    # The bytes beyond ASCII, each with its neighbours.
    near = np.unique(np.clip(np.concatenate([high - 1, high, high + 1]), 0, len(raw) - 1))
    foreign = _FOREIGN.search(codes[near].tobytes().decode("cp1252", "replace"))
    at = int(near[foreign.start()] if foreign else high[0])
    before = re.split(rb'[,;\t\r\n"]', raw[max(0, at - 20) : at])[-1]
    sample = before + re.split(rb'[,;\t\r\n"]', raw[at : at + 20])[0]
    if not foreign:
        logger.warning(
            "%s is not UTF-8, and is read as Western European text (cp1252), as in %r. "
            "If that looks wrong, name its code page with --encoding.",
            source,
            sample.decode("cp1252"),
        )
        return "cp1252"
    readings = (f"{text!r} in {name}" for name, text in _readings(sample))
    raise InputError(
        f"{source}, line {len(raw[: at + 1].splitlines())}: the text is not UTF-8, and its code "
        f"page cannot be told. It could be {', '.join(islice(readings, 6)) or 'no text at all'}. "
        "Name the code page with --encoding, or save the file as UTF-8."
    )


def _readings(sample: bytes) -> Iterator[tuple[str, str]]:
    for name in _CODE_PAGES:
        if "\ufffd" not in (text := sample.decode(name, "replace")):
            yield name, text
