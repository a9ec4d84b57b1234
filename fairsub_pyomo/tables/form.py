"""How a table was stored, so that it can be stored that way again."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Form:
    suffix: str = ".csv"
    gzipped: bool = False
    separator: str | None = None
    """None unless the table was a text file."""
    encoding: str = "utf-8"
    byte_order_mark: bool = False
    line_end: str = "\n"

    def file_name(self, stem: str) -> str:
        return stem + self.suffix + ".gz" * self.gzipped
