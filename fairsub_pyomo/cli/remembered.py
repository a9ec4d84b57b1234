"""Reading a plan's instance with the input flags that its results folder remembers."""

import inspect
import json
import logging
import shlex
from contextlib import suppress
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

import click

from fairsub_pyomo.cli.flag_words import flag_words
from fairsub_pyomo.errors import InputError
from fairsub_pyomo.instance import Instance, Reader, read_instance
from fairsub_pyomo.narrative.plan import printable
from fairsub_pyomo.output.manifest import real
from fairsub_pyomo.results.verification import summary_beside
from fairsub_pyomo.rules.registry import names_a_table
from fairsub_pyomo.tables.spelling import listing

logger = logging.getLogger("fairsub_pyomo")

IF_EDITED = " If you edited the plan, copy it to another folder, and give any input flags again."


def read_as_solved(read: Reader, path: Path, changes: Path) -> Instance:
    """`read(path)`, with the flags in any summary.json beside `changes` that it does not have."""
    given = read.keywords if isinstance(read, partial) else {}
    summary, flags = summary_beside(changes), _input_flags()
    kept = {name: value for name, value in _stored(summary).items() if value is not None}
    for name in kept.keys() & given.keys() - {"columns"}:
        del kept[name]
    for name, value in kept.items():
        _check(summary, flags, name, value)
        if names_a_table(name, value):
            kept[name] = _find_table(value, flags[name].opts[0], path, summary)
    named = given.get("columns", {})  # Naming one more column must not lose the others.
    columns = {role: name for role, name in kept.get("columns", {}).items() if role not in named}
    kept["columns"] = columns
    words = [word for name, value in kept.items() for word in flag_words(flags[name], value)]
    if words:
        said = f"Using the input flags in {summary}: {shlex.join(words)}"
        click.echo(printable(said), err=True)
    logger.info("Reading %s", path)
    try:
        return read_instance(path, **(kept | given | {"columns": columns | named}))
    except InputError as error:
        if not words:
            raise
        # The plan may be meant for the same schedule in another file, which needs no such flags.
        with suppress(InputError):
            instance = read(path)
            logger.warning("Those flags do not fit %s, which is read without them: %s", path, error)
            return instance
        raise InputError(
            f"{error} If a flag from {summary} is the cause, give it again with another value, "
            'or remove it from "reading" there.'
        ) from error


def _input_flags() -> dict[str, click.Option]:
    """The running command's flag for each argument of `read_instance`."""
    arguments = inspect.signature(read_instance).parameters
    return {
        str(each.name): each
        for each in click.get_current_context().command.params
        if isinstance(each, click.Option) and each.name in arguments
    }


def _stored(summary: Path) -> dict[str, Any]:
    """Other faults of the summary are left for the check of the plan to report."""
    if not _exists(summary):
        return {}
    try:
        stored = json.loads(summary.read_bytes()).get("reading", {})
    except (OSError, ValueError, AttributeError):
        logger.warning("%s cannot be read, so no input flags are taken from it.", summary)
        return {}
    if not isinstance(stored, dict):
        raise _malformed(summary, f"must be an object of flags, not {json.dumps(stored)}")
    return stored


def _check(summary: Path, flags: dict[str, click.Option], name: str, value: Any) -> None:
    if name not in flags:
        raise _malformed(summary, f"has {name!r}, which is none of {listing(flags, len(flags))}")
    flag = flags[name]
    if flag.is_flag:
        fits, form = isinstance(value, bool), "true or false"
    elif isinstance(flag.type, click.Choice):
        fits, form = value in flag.type.choices, f"one of {listing(flag.type.choices)}"
    elif flag.type is click.FLOAT:
        fits, form = type(value) in (int, float), "a number"
    elif name == "columns":
        fits, form = isinstance(value, dict) and _texts([*value.values()]), "an object of texts"
    elif "=" in (flag.metavar or ""):
        fits = isinstance(value, dict) and all(map(_texts, value.values()))
        form = "an object of lists of texts"
    elif flag.multiple:
        fits, form = _texts(value), "a list of texts"
    else:
        fits, form = isinstance(value, str) and value != "", "a text"
    if not fits:
        raise _malformed(summary, f"has {json.dumps(value)} for {name!r}, which must be {form}")


def _texts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)


def _malformed(summary: Path, fault: str) -> InputError:
    return InputError(
        f'{summary}: "reading" {fault}. Correct it, or remove it and give the input flags again.'
    )


def _exists(path: Path) -> bool:
    """A path from another machine may lead through a folder that is closed to this user."""
    try:
        return path.exists()
    except OSError:
        return False


def _find_table(file: str, flag: str, instance: Path, summary: Path) -> str:
    """The file itself or, in a project that has moved, the one whose path ends most like it."""
    if _exists(Path(file)):
        return file
    data, results = real(instance), real(summary.parent)
    # The results of a portfolio's plan, or of one of many weeks, lie a folder deeper.
    folders = [data, data.parent, results, results.parent, results.parent.parent]
    old = PureWindowsPath(file)  # Splits the paths of any system.
    parts = old.parts[bool(old.anchor) :]
    gone = f"{summary} remembers {flag} {shlex.quote(file)}, which is gone"
    for start in range(len(parts)):
        places = (folder.joinpath(*parts[start:]) for folder in folders)
        found = sorted({str(real(each)) for each in places if _exists(each)})
        if len(found) > 1:
            raise InputError(f"{gone}, and could be {' or '.join(found)}. Choose with {flag} FILE.")
        if found:
            logger.warning("%s. %s is read instead.", gone, found[0])
            return found[0]
    raise InputError(
        f"{gone}, and there is no {old.name} beside the instance or the results. "
        f"Give its new place with {flag} FILE."
    )
