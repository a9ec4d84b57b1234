"""The declaration of a table, from which its argument, its flag and its file name follow."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class TableSpec:
    name: str
    """That of its file or sheet, and of its argument."""
    roles: tuple[str, ...]
    """Its columns, by which its header is found, and which `--column` may name."""
    help: str
    words: tuple[str, ...] = ()
    """What may be given in place of the table, as in "off". No table is then looked for."""
    vouching: tuple[str, ...] = ()
    """The roles in which a name such as NULL shows that it is a real type."""

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    def is_word(self, given: object) -> bool:
        return isinstance(given, str) and given in self.words

    def expected(self, columns: Mapping[str, str]) -> set[str]:
        """The names that its header may have."""
        return {name for role in self.roles for name in (role, columns.get(role, role))}


Catalogue = Mapping[str, TableSpec]
"""Every table that an instance may have, by name."""
