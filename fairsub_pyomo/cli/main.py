"""The entry point: finds subcommands, and turns errors into messages and exit statuses."""

import io
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, NoReturn

import click
from click.exceptions import Exit

from fairsub_pyomo.cli.watchdog import INTERRUPTED, watchdog
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.runtime.interrupts import listen
from fairsub_pyomo.runtime.memory import LESS_MEMORY
from fairsub_pyomo.runtime.time_limit import OverdueError

COMMANDS = (
    "solve",
    "portfolio",
    "replan",
    "apply",
    "verify",
    "workbook",
    "empty-miles",
    "export",
    "read-solution",
    "train",
    "example",
    "generate",
    "bench",
    "solvers",
)
FAILED, BAD_INPUT = 1, 2
STARTED = "fairsub.started"
"""The key in `Context.meta` of the clock's reading before the subcommand was imported."""
_WORDS = "fairsub.words"
_SOLVING = ("solve", "portfolio", "replan")


class _Commands(click.Group):
    """Imports only the subcommand that runs: `name` is the function `name` in `cli/name.py`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        return getattr(import_module(f"fairsub_pyomo.cli.{name}"), name)

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[STARTED] = time.monotonic()
        words = ctx.meta[_WORDS]
        if words[:1] == ["bench"]:  # It has runs of its own to wind down.
            with _reporting(words):
                return super().invoke(ctx)
        with listen() as interrupt, watchdog(interrupt), _reporting(words):
            try:
                _start_worker(words)
                _load_igraph(words)
                outcome = super().invoke(ctx)
            except BaseException as error:
                # Libraries turn an interruption into errors of their own, above all as they load.
                if interrupt.pressed and (not interrupt.holding or isinstance(error, OverdueError)):
                    raise KeyboardInterrupt from error
                raise
            if interrupt.pressed or interrupt.abandoned:
                raise Exit(INTERRUPTED if interrupt.pressed else 0)
            return outcome

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _print_any_name()
        ctx.meta[_WORDS] = list(map(str, args))
        return super().parse_args(ctx, args)


def _start_worker(words: list[str]) -> None:
    """The default solver's process loads on one core while the command does on another."""
    others = ("--solver", "--solver-settings", "--cluster", "--jobs", "--help", "-h")
    if words[0] in _SOLVING and not any(word.partition("=")[0] in others for word in words):
        from fairsub_pyomo import solvers

        solvers.warm_up(solvers.SOLVER_NAMES[0])


def _load_igraph(words: list[str]) -> None:
    """Dynamic κ needs igraph. Most of its loading goes on Matplotlib, unless that is hidden."""
    parts = {part for word in words for part in word.split("=", 1)}
    dynamic = "--ranker" in parts and ("dynamic" in parts or "--kappa" not in parts)
    if words[0] in _SOLVING and dynamic and "matplotlib" not in sys.modules:
        sys.modules["matplotlib"] = None  # type: ignore[assignment]
        try:
            with suppress(ImportError):
                import_module("igraph")
        finally:
            del sys.modules["matplotlib"]


@contextmanager
def _reporting(words: list[str]) -> Iterator[None]:
    try:
        yield
    except FairsubError as error:
        _leave(f"Error: {error}", BAD_INPUT if isinstance(error, InputError) else FAILED)
    except MemoryError:
        whole = any(word.removeprefix("--method=") in ("grouped", "per-move") for word in words)
        _leave(f"Error: out of memory. {'Use --method priced. ' * whole}{LESS_MEMORY}", FAILED)
    except KeyboardInterrupt as interrupt:
        _leave(f"Interrupted. {interrupt}".strip(), INTERRUPTED)


def _print_any_name() -> None:
    """Files and pipes get UTF-8. A name that a terminal cannot encode must not fail a run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _leave(message: str, status: int) -> NoReturn:
    click.echo(message, err=True)
    raise Exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fairsub-pyomo", prog_name="fairsub")
def main() -> None:
    """Balance a transport network by changing equipment, and share the changes fairly."""
