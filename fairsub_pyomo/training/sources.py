"""Reading a history from paths: instances, results of `solve --schedule`, and folders of them."""

import logging
from collections.abc import Sequence
from pathlib import Path

from fairsub_pyomo.checking.summary import SUMMARY_FILE
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, Reader
from fairsub_pyomo.tables.formats.files import find_table

logger = logging.getLogger("fairsub_pyomo")


def read_history(paths: Sequence[Path], read: Reader) -> list[Instance]:
    history = []
    logger.addFilter(_bears_on_training)
    try:
        for path in [each for given in paths for each in _instances_in(given)]:
            logger.info("Reading %s", path)
            history.append(read(path))
    finally:
        logger.removeFilter(_bears_on_training)
    return history


def _bears_on_training(record: logging.LogRecord) -> bool:
    """Training uses no rules, and takes missing schedulers from the rest of the history."""
    return not record.getMessage().startswith(("No nodes table", "No compatibility table"))


def _instances_in(path: Path) -> list[Path]:
    if found := _instance_at(path):
        return [found]
    inside = [_instance_at(folder) for folder in sorted(path.glob("[!.]*")) if folder.is_dir()]
    return [found for found in inside if found] or [path]


def _instance_at(path: Path) -> Path | None:
    if not path.is_dir():
        return path
    schedule = find_table(path, "schedule")
    if find_table(path, "moves"):
        if schedule:
            logger.warning("Learning from the moves in %s. For the plan, name %s.", path, schedule)
        return path
    if not schedule and (path / SUMMARY_FILE).exists():
        raise InputError(
            f"{path} holds a plan but not its revised schedule. Solve again with --schedule."
        )
    return schedule
