"""A folder name for each instance."""

import os
from collections import Counter
from collections.abc import Sequence
from itertools import count
from pathlib import Path

TABLE_FILE = "weeks.csv"


def folder_names(paths: Sequence[Path]) -> list[str]:
    """Its own name, with its parent's if that clashes, and then a number. Case does not count."""
    full = [Path(os.path.normpath(path.absolute())) for path in paths]
    own = [_stem(path) for path in full]
    uses = Counter(name.casefold() for name in own)
    names, taken = [], {TABLE_FILE}
    for path, name in zip(full, own, strict=True):
        base = f"{path.parent.name}-{name}" if uses[name.casefold()] > 1 else name
        choices = (base if number == 1 else f"{base}-{number}" for number in count(1))
        names.append(next(choice for choice in choices if choice.casefold() not in taken))
        taken.add(names[-1].casefold())
    return names


def _stem(path: Path) -> str:
    name = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    return name.lstrip(".") or "week"
