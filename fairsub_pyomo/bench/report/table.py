"""A table of text, for the terminal or for Markdown."""

from collections.abc import Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_UNLIMITED = 10_000


@dataclass(frozen=True)
class TextTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int
    """How many leading columns hold words. The rest hold numbers."""
    notes: Sequence[str] = ()

    def markdown(self) -> str:
        rule = ["---" if at < self.labels else "--:" for at in range(len(self.header))]
        lines = (
            "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
            for row in (self.header, rule, *self.rows)
        )
        return "\n\n".join([f"**{self.title}**", "\n".join(lines), *self.notes])

    def show(self) -> None:
        """Print at full width: a figure cut to fit the terminal would be a wrong one."""
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for at, name in enumerate(self.header):
            grid.add_column(Text(name), justify="left" if at < self.labels else "right")
        for row in self.rows:
            grid.add_row(*map(Text, row))
        console = Console()
        console.print(Text(self.title, "bold"), soft_wrap=True)
        Console(width=_UNLIMITED).print(grid)
        for note in self.notes:
            console.print(Text(note, "dim"), soft_wrap=True)
        console.print()
