"""Where a case's instance comes from."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from fairsub_pyomo.errors import InputError
from fairsub_pyomo.jobs.file_bundle import files_of
from fairsub_pyomo.synthetic import CLASSES
from fairsub_pyomo.synthetic.families import FAMILIES, STRESS
from fairsub_pyomo.synthetic.generator import CLASS_NAMES
from fairsub_pyomo.tables.formats.files import find_table

NUMBERED = tuple(map(str, CLASSES))


@dataclass(frozen=True, kw_only=True)
class Source:
    """A recipe for a synthetic instance, or a folder that is read in place."""

    name: str
    """The size class, or the folder's name."""
    seed: int = 0
    thin: bool = False
    rules: bool = False
    scale: float = 1.0
    format: str = "csv"
    digest: str | None = None
    """Of a folder's tables. It identifies the folder wherever it lies."""
    path: str | None = None

    @property
    def synthetic(self) -> bool:
        return self.digest is None

    @property
    def label(self) -> str:
        """The same for every seed."""
        if not self.synthetic:
            return self.name
        name = f"class {self.name}" if self.name in NUMBERED else self.name
        name += f" x{self.scale:g}" * (self.scale != 1) + " thinned" * self.thin
        return name + " with rules" * self.rules + " from Parquet" * (self.format == "parquet")

    @property
    def stress_objective(self) -> str | None:
        """The objective that the instance is meant to strain, if it is of a stress family."""
        return FAMILIES[self.name].objective if self.synthetic and self.name in STRESS else None


def folder_source(folder: Path) -> Source:
    if find_table(folder, "moves") is None:
        raise InputError(f"{folder} holds no moves.csv or moves.parquet. Give an instance folder.")
    digest = hashlib.sha256()
    for table in files_of(folder):
        try:
            with table.open("rb") as file:
                digest.update(table.name.encode() + hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise InputError(f"Cannot read {table}: {error.strerror}. Check the file.") from error
    folder = folder.resolve()
    return Source(name=folder.name, digest=digest.hexdigest()[:12], path=str(folder))


def parse_classes(text: str) -> list[str]:
    """Class names from a list such as `tiny,1-3,full`. Spaces separate too."""
    names: list[str] = []
    for item in text.replace(",", " ").split():
        first, _, last = item.partition("-")
        if item in CLASS_NAMES:
            names.append(item)
        elif item == "stress":
            names += STRESS
        elif first in NUMBERED and last in NUMBERED and first <= last:
            names += NUMBERED[NUMBERED.index(first) : NUMBERED.index(last) + 1]
        else:
            raise InputError(
                f"There is no size class {item!r}. "
                f"Give 1 to 8, a range such as 1-3, tiny, full, stress, {', '.join(FAMILIES)}."
            )
    if not names:
        raise InputError("The list of classes is empty. Give one such as 1-3, or leave it out.")
    return names
