"""A trained ranker: its parts, saving and loading."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fairsub_pyomo.core.network import Floats, Ints
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.ranker.archive import read_archive, write_archive
from fairsub_pyomo.ranker.habit import Habit
from fairsub_pyomo.ranker.need import Need
from fairsub_pyomo.ranker.refusals import Refusals
from fairsub_pyomo.tables.formats.files import StrPath


@dataclass(frozen=True, eq=False, repr=False)
class Ranker:
    """What was learned from past weeks. From `train` or `Ranker.load`."""

    _habit: Habit | None
    """None if it has learned from answers alone."""
    _need: Need | None = None
    _refusals: Refusals | None = None

    @property
    def features(self) -> tuple[str, ...]:
        """The features that its habits were trained on."""
        return self._habit.features if self._habit else ()

    def scores(self, instance: Instance, rows: Ints | None = None) -> Floats:
        """How likely a scheduler is to choose each type, for `rows` of the moves (all by default).

        The columns follow `instance.network.equipment_names`. Compatibility plays no part.
        A ranker with no habits finds all types equally likely.
        """
        rows = np.arange(instance.source.cells.height) if rows is None else np.asarray(rows)
        if not self._habit:
            types = len(instance.network.equipment_names)
            return np.full((len(rows), types), 1 / max(types, 1), np.float32)
        return self._habit.scores(instance, rows)

    def save(self, path: StrPath) -> None:
        """Write the ranker file. An earlier file is replaced whole or not at all."""
        parts = {"habit": self._habit, "need": self._need, "answers": self._refusals}
        write_archive(Path(path), {name: part.stored() for name, part in parts.items() if part})

    @classmethod
    def load(cls, path: StrPath) -> "Ranker":
        """Read a ranker file, running no code from it. Raises `InputError` for any other file."""
        with read_archive(Path(path)) as parts:
            refusals = Refusals.of(parts["answers"]) if "answers" in parts else None
            habit = None if refusals and "habit" not in parts else Habit.of(parts["habit"])
            return cls(habit, Need.of(parts["need"]) if "need" in parts else None, refusals)

    def __repr__(self) -> str:
        parts = [f"types={len(self._habit.types)}, features={self.features}"] if self._habit else []
        parts += [f"answers={self._refusals.record.height}"] if self._refusals else []
        return f"Ranker({', '.join(parts)})"
