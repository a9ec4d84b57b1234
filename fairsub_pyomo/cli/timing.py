"""One clock for a whole command: reading, searching and writing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace

import click

from fairsub_pyomo import solvers
from fairsub_pyomo.cli.main import STARTED
from fairsub_pyomo.instance import Instance
from fairsub_pyomo.options import Options
from fairsub_pyomo.runtime.time_limit import in_time, limited_to
from fairsub_pyomo.tables.formats.entries import reading_in_place

_EXTRAS_SHARE = 0.1
"""Of the time limit, what is kept for pages, workbooks and prices."""
_READS_PER_SCHEDULE = 3
"""Writing the schedule takes about as long as reading the moves this many times."""


@contextmanager
def timed(ctx: click.Context, options: Options) -> Iterator[None]:
    solvers.warm_up(options.solver)
    with limited_to(ctx.meta[STARTED] + options.time_limit):
        yield


def read_in_time(read: Callable[[], Instance], schedule: bool) -> Instance:
    """Only the revised schedule needs a copy of the file that outlasts the search."""
    ctx = click.get_current_context()

    def with_flags() -> Instance:
        with ctx.scope(cleanup=False):  # A thread starts without click's context.
            return read()

    with nullcontext() if schedule else reading_in_place():
        return in_time("reading", with_flags)


def leaving_time(options: Options, instance: Instance, schedule: bool, extras: bool) -> Options:
    """With a time limit that leaves time to write what was asked for."""
    limit = options.time_limit
    kept = schedule * _READS_PER_SCHEDULE * instance.read_seconds
    return replace(options, time_limit=max(limit * (1 - extras * _EXTRAS_SHARE) - kept, limit / 2))
