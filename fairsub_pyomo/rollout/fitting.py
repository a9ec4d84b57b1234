"""How much room text takes in a cell. The estimates are generous, as fonts differ by machine."""

from functools import lru_cache
from textwrap import wrap

from rich.cells import cell_len

_CAPITAL = 0.3
_BROAD = 0.4
_NARROW = 0.25


@lru_cache(4096)
def text_width(text: str) -> float:
    """In digits, the unit of a column's width."""
    capitals = sum(map(str.isupper, text))
    broad, narrow = sum(map(text.count, "MWmw@%")), sum(map(text.count, "fijlrt ,.:;-"))
    return cell_len(text) + _CAPITAL * capitals + _BROAD * broad - _NARROW * narrow


def lines_needed(text: str, width: float) -> int:
    """The lines that `text` takes when wrapped to a width in digits."""
    lines = 0
    for part in text.splitlines():
        full = text_width(part)
        lines += 1 if full <= width else len(wrap(part, max(int(width * len(part) / full), 1)))
    return max(lines, 1)
