"""When two pieces of text are the same name, and when they only look it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

PADDING = (
    " \t\r\n\v\f\0\x85\xa0\u1680\u2028\u2029\u202f\u205f\u2060\u3000\ufeff\u200e\u200f"
    + "".join(map(chr, range(0x2000, 0x200C)))
)
"""Spaces of every width, and what is left unseen around pasted text."""


def trimmed(text: str) -> str:
    """Without padding, and with each accent in one form."""
    return unicodedata.normalize("NFC", text.strip(PADDING))


@lru_cache(4096)
def header_key(text: str) -> str:
    """The same for `move_id`, `Move ID` and `MoveId`."""
    text = unicodedata.normalize("NFKC", trimmed(text)).casefold()
    return re.sub(r"[\s_.:-]", "", text) or text


@lru_cache(1 << 17)  # Each node is compared several times.
def name_key(name: str) -> str:
    """The same for names that differ only in case, spacing or a full stop, or as 13 and 13.0."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", key)


def number_key(name: str) -> str:
    """The same also for names that a spreadsheet would save as one number, as 007 and 7."""
    key = name_key(name)
    found = re.fullmatch(r"0*(\d+)(?:[.,](\d*?)0*)?", key[:40])
    return f"{found[1]}.{found[2] or ''}" if found and len(key) <= 40 else key


def listing(names: Iterable[str], limit: int = 8) -> str:
    """The first few names, quoted."""
    quoted = [repr(name if len(name) <= 80 else name[:77] + "...") for name in names]
    rest = f" and {len(quoted) - limit:,} more" if len(quoted) > limit else ""
    return (", ".join(quoted[:limit]) or "none") + rest
