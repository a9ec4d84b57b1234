"""Showing the package's log on standard error."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from fairsub_pyomo.narrative.plan import printable

LINE_SECONDS = 2.0
"""Off a terminal, the least time before the first line of progress and between lines."""
REPEAT_SECONDS = 30.0


class _Progress(logging.Handler):
    """Prints warnings at once, and remembers the latest step for a display to pick up."""

    def __init__(self, verbose: bool) -> None:
        super().__init__()
        self.console = Console(stderr=True)
        self.verbose = verbose
        self.started = time.monotonic()
        self.step = "Starting"
        self.spinner = Spinner("line")

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        if record.levelno >= logging.WARNING:
            self.say(f"Warning: {message}", "yellow")
            return
        self.step = message
        if self.verbose:
            self.say(self.timed_step())

    def say(self, line: str, style: str = "") -> None:
        self.console.print(Text(line, style), soft_wrap=True)

    def timed_step(self) -> str:
        return f"[{time.monotonic() - self.started:5.1f} s] {self.step}"

    def status_line(self) -> Spinner:
        self.spinner.update(text=Text(self.timed_step()))
        return self.spinner


@contextmanager
def _occasional_lines(progress: _Progress) -> Iterator[None]:
    """A thread prints them, so that a step is still shown when a long silence follows it."""
    done = threading.Event()

    def watch() -> None:
        shown, when = None, 0.0
        while not done.wait(LINE_SECONDS):
            if progress.step != shown or time.monotonic() - when >= REPEAT_SECONDS:
                shown, when = progress.step, time.monotonic()
                progress.say(progress.timed_step())

    thread = threading.Thread(target=watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@contextmanager
def show_progress(*, quiet: bool, verbose: bool) -> Iterator[None]:
    """A status line on a terminal, and plain lines elsewhere. `verbose` overrides `quiet`."""
    logger = logging.getLogger("fairsub_pyomo")
    progress = _Progress(verbose)
    with ExitStack() as stack:
        stack.callback(logger.setLevel, logger.level)
        stack.callback(setattr, logger, "propagate", logger.propagate)
        stack.callback(logger.removeHandler, progress)
        logger.setLevel(logging.DEBUG if verbose else logging.INFO)
        logger.propagate = False
        logger.addHandler(progress)
        if not (quiet or verbose):
            stack.enter_context(
                Live(
                    console=progress.console,
                    get_renderable=progress.status_line,
                    transient=True,
                    redirect_stdout=False,
                )
                if progress.console.is_interactive
                else _occasional_lines(progress)
            )
        yield
