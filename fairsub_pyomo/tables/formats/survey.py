"""One quick pass over a text file, for what polars would misread without complaint."""

from codecs import BOM_UTF8
from dataclasses import dataclass
from typing import IO

import numpy as np

from fairsub_pyomo.tables.limits import MAX_ROWS, check_limit


@dataclass(frozen=True)
class Survey:
    lines: int
    bare_returns: bool
    """Whether a carriage return ends some line by itself."""
    quotes: int
    beside_quotes: frozenset[str]
    """What stands before an opening quote or after a closing one."""

    def is_regular(self, separator: str) -> bool:
        """Whether lines end in a line feed, and quotes only ever enclose whole values."""
        enclosing = self.quotes % 2 == 0 and self.beside_quotes <= {separator, *'"\r\n'}
        return enclosing and not self.bare_returns


def survey_text(file: IO[bytes], source: str) -> Survey:
    """Raises `UnicodeDecodeError` unless the text is UTF-8."""
    lines = bare = quotes = 0
    beside = np.zeros(256, np.bool_)
    if file.read(len(BOM_UTF8)) != BOM_UTF8:
        file.seek(0)
    while block := file.read(1 << 18) + file.readline():
        if not block.isascii():
            block.decode()
        codes = np.frombuffer(block, np.uint8)
        feeds = codes == ord("\n")
        lines += int(np.count_nonzero(feeds))
        if b"\r" in block:
            bare += int(np.count_nonzero((codes[:-1] == ord("\r")) & ~feeds[1:]))
        if b'"' in block:
            at = np.flatnonzero(codes == ord('"'))
            beside[codes.take(at[quotes % 2 :: 2] - 1, mode="clip")] = True
            beside[codes.take(at[1 - quotes % 2 :: 2] + 1, mode="clip")] = True
            quotes += len(at)
        check_limit(source, lines + bare - 1, MAX_ROWS, "rows")
    return Survey(lines + bare, bare > 0, quotes, frozenset(map(chr, np.flatnonzero(beside))))
