"""Names for an exported model's rows and columns, which every solver reads."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from fairsub_pyomo.models.grouped import Grouped
from fairsub_pyomo.research.whole_model import WholeStage

LONGEST = 80
"""CBC drops all names if one has over 100 characters, and Pyomo adds a few."""


class Labeller:
    """`x` is numbered by position. The rest is named by node, type, lane, move or scheduler."""

    def __init__(self, whole: WholeStage) -> None:
        self._labels = {id(each): f"x_{k}" for k, each in enumerate(whole.model.x.values())}
        self._meanings = _meanings(whole)
        self._taken: Counter[str] = Counter()

    def __call__(self, part: Any) -> str:
        if id(part) not in self._labels:
            name, index = part.parent_component().getname(fully_qualified=True), part.index()
            words = () if index is None else index if isinstance(index, tuple) else (index,)
            if name in self._meanings:
                words = tuple(self._meanings[name](*words))
            label = _plain(" ".join(map(str, (name, *words))))
            self._taken[label.lower()] += 1
            # No plain label has two underscores in a row, so a numbered one is unique.
            number = self._taken[label.lower()]
            self._labels[id(part)] = label if number == 1 else f"{label}__{number}"
        return self._labels[id(part)]


def _meanings(whole: WholeStage) -> dict[str, Callable[..., Sequence[str]]]:
    """For the components that have numbers for indices, the names that those stand for."""
    variables, formulation = whole.variables, whole.formulation
    network, runs = variables.rulebook.network, formulation.empty_runs

    def cell(number: int) -> Sequence[str]:
        node, unit = divmod(int(variables.switches.cells[number]), len(network.unit_names))
        return network.node_names[node], network.unit_names[unit]

    def lane(group: int) -> Sequence[str]:
        row = variables.row[group]
        ends = (network.node_names[end[row]] for end in (network.origin, network.destination))
        return *ends, network.equipment_names[network.equipment[row]]

    meanings: dict[str, Callable[..., Sequence[str]]] = {}
    if runs is not None:
        meanings["restored"] = lambda k: cell(runs.cells[k])
    if isinstance(formulation, Grouped):
        meanings["balance"] = meanings["wrong_way"] = lambda k: cell(formulation.cells[k])
        meanings["capacity"] = lambda k: lane(formulation.groups[k])
        meanings["burden"] = lambda kind, s: (kind, network.scheduler_names[s])
        meanings["burden_is"] = meanings["burden"]
    return meanings


def _plain(text: str) -> str:
    """ASCII letters, digits and single underscores. Other scripts are spelt as code points."""
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = "".join(c if c.isascii() or not c.isalnum() else f"u{ord(c):04x}" for c in letters)
    return re.sub("[^A-Za-z0-9]+", "_", text)[:LONGEST].strip("_")
