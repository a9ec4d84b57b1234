"""The entry point: finds subcommands, and turns errors into messages and exit statuses."""

import io
import os
import sys
import time
from importlib import import_module
from typing import Any, NoReturn

import click

from fairsub_pyomo.cli.watchdog import INTERRUPTED, watchdog
from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.runtime.interrupts import listen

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
_SWEEPING = "fairsub.sweeping"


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
        try:
            return self._invoke_watched(ctx)
        except FairsubError as error:
            _leave(ctx, f"Error: {error}", BAD_INPUT if isinstance(error, InputError) else FAILED)
        except MemoryError:
            _leave(ctx, "Error: out of memory. Use --method priced, or a larger machine.", FAILED)
        except KeyboardInterrupt as interrupt:
            _leave(ctx, f"Interrupted. {interrupt}".strip(), INTERRUPTED)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _print_any_name()
        ctx.meta[_SWEEPING] = args[:1] == ["bench"]
        return super().parse_args(ctx, args)

    def _invoke_watched(self, ctx: click.Context) -> Any:
        if ctx.meta[_SWEEPING]:  # It has runs of its own to wind down.
            return super().invoke(ctx)
        interrupt = ctx.with_resource(listen())
        ctx.with_resource(watchdog(interrupt))
        try:
            outcome = super().invoke(ctx)
        except BaseException as error:
            # Libraries turn an interruption into errors of their own, above all while they load.
            if interrupt.pressed and not interrupt.holding:
                raise KeyboardInterrupt from error
            raise
        if interrupt.pressed:
            ctx.exit(INTERRUPTED)
        return outcome


def _print_any_name() -> None:
    """Files and pipes get UTF-8. A name that a terminal cannot encode must not fail a run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def _leave(ctx: click.Context, message: str, status: int) -> NoReturn:
    click.echo(message, err=True)
    ctx.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fairsub-pyomo", prog_name="fairsub")
def main() -> None:
    """Balance a transport network by changing equipment, and share the changes fairly."""
