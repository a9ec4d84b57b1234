"""A folder of results, which shows one whole run."""

import logging
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from fairsub_pyomo.output.atomic_swap import clear_stand_in
from fairsub_pyomo.output.checks import (
    check_not_foreign,
    check_not_inputs,
    check_not_open,
    check_writable,
    is_input,
)
from fairsub_pyomo.output.commit import READY, clear_the_way, commit
from fairsub_pyomo.output.content import Content, write_content
from fairsub_pyomo.output.lock import DRAFT, drafting, locked
from fairsub_pyomo.output.manifest import (
    MANIFEST,
    UNFINISHED,
    Manifest,
    digest,
    read_manifest,
    real,
    remove,
)
from fairsub_pyomo.runtime.time_limit import OverdueError, in_time

logger = logging.getLogger("fairsub_pyomo")

_NAMES_SHOWN = 8


def prepare_results(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    """Finish what a killed run left, and refuse a folder where `names` cannot safely go."""
    check_writable(folder)
    if real(folder).exists():
        with drafting(folder) as draft:
            _recover(draft.parent, inputs)
            _check(folder, names, inputs)


def write_results(
    folder: Path,
    contents: Mapping[str, Content],
    inputs: Collection[Path],
    essential: Collection[str],
) -> list[str]:
    """Replace the run in `folder`, and return the names written. The last marks the run as whole.

    After the time limit or Ctrl-C, a slow file whose own name is not in `essential` is left out.
    """
    check_writable(folder)
    with drafting(folder) as draft:
        path = draft.parent
        _recover(path, inputs)
        _check(folder, contents, inputs)
        files = _draft(draft, contents, essential)
        spared, earlier = _inputs_among(path, inputs), read_manifest(path).files
        write_content(draft / "run" / MANIFEST, Manifest(files, spared).to_json())
        (draft / "run").rename(path / READY)
        commit(path)
        _discard(path / UNFINISHED, inputs)
    for name in spared:
        logger.warning("%s is an input, so it stays. It does not show this plan.", folder / name)
    if gone := {Path(name).parts[0] for name in earlier if not (path / name).exists()}:
        logger.warning("Removed with the earlier run in %s: %s.", folder, ", ".join(sorted(gone)))
    return list(files)


def _check(folder: Path, names: Collection[str], inputs: Collection[Path]) -> None:
    tops = {Path(name).parts[0] for name in names}
    check_not_inputs((folder / name for name in (*names, *tops)), inputs)
    check_not_foreign(folder, names)
    check_not_open(folder / name for name in read_manifest(folder).files)


def _draft(
    draft: Path, contents: Mapping[str, Content], essential: Collection[str]
) -> dict[str, str]:
    files, late = {}, None
    for name, content in contents.items():
        # Written apart, since a file that is given up on may still be growing.
        part, whole = draft / "part" / name, draft / "run" / name
        part.parent.mkdir(parents=True, exist_ok=True)
        if part.name in essential:
            write_content(part, content)
        else:
            try:
                in_time("writing", partial(write_content, part, content))
            except OverdueError as error:
                late = late or error
                continue
        whole.parent.mkdir(parents=True, exist_ok=True)
        files[name] = digest(part.rename(whole))
    if left_out := dict.fromkeys(Path(name).name for name in contents if name not in files):
        names = [*left_out][:_NAMES_SHOWN] + ["and more"] * (len(left_out) > _NAMES_SHOWN)
        logger.warning("Left out, so as to stop soon: %s. %s", ", ".join(names), late)
    return files


def _recover(folder: Path, inputs: Collection[Path]) -> None:
    clear_stand_in(folder)
    if not (folder / READY).exists():
        return
    names = [*read_manifest(folder).files, *read_manifest(folder / READY).files]
    if any(is_input(folder / name, inputs) for name in names):
        (folder / READY).rename(doomed := folder / DRAFT / "run")
        shutil.rmtree(doomed)
    else:
        commit(folder)


def _inputs_among(folder: Path, inputs: Collection[Path]) -> list[str]:
    return [name for name in read_manifest(folder).files if is_input(folder / name, inputs)]


def _discard(folder: Path, inputs: Collection[Path]) -> None:
    """Remove the run in `folder`, and the folder if it holds nothing else."""
    if (folder / MANIFEST).exists() and not folder.is_symlink():
        with suppress(OSError), locked(folder, [folder]):
            remove(folder, [*clear_the_way(folder, [], _inputs_among(folder, inputs)), MANIFEST])
