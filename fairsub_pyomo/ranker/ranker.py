"""A trained ranker: its parts, saving and loading."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.need import Need
from fairsub_pyomo.tables.formats.files import StrPath


@dataclass(frozen=True, eq=False, repr=False)
class Ranker:
    """What was learned from past weeks. From `train` or `Ranker.load`."""

    _habit: Habit
    _need: Need | None = None

    @property
    def features(self) -> tuple[str, ...]:
        """The features that its habits were trained on."""
        return self._habit.features

    def scores(self, instance: Instance, rows: Ints | None = None) -> Floats:
        """How likely a scheduler is to choose each type, for `rows` of the moves (all by default).

        The columns follow `instance.network.equipment_names`. Compatibility plays no part.
        """
        rows = np.arange(instance.source.cells.height) if rows is None else np.asarray(rows)
        return self._habit.scores(instance, rows)

    def save(self, path: StrPath) -> None:
        """Write the ranker file. An earlier file is replaced whole or not at all."""
        parts = {"habit": self._habit, "need": self._need}
        write_archive(Path(path), {name: part.stored() for name, part in parts.items() if part})

    @classmethod
    def load(cls, path: StrPath) -> "Ranker":
        """Read a ranker file, running no code from it. Raises `InputError` for any other file."""
        with read_archive(Path(path)) as parts:
            return cls(
                Habit.of(parts["habit"]), Need.of(parts["need"]) if "need" in parts else None
            )

    def __repr__(self) -> str:
        return f"Ranker(types={len(self._habit.types)}, features={self.features})"
