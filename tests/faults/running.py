"""Running the real command, and looking at what it leaves."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.solvers.test_faults import has_ended

TINY = Path(__file__).parents[2] / "examples" / "tiny"
SOON = 20
"""Seconds, with room for a busy machine. The faults that these tests cause would last for ever."""

_SCRIPT = """
import hashlib, logging, os, signal, sys, threading

def ctrl_c(*_):
    os.killpg(0, signal.SIGINT)

def busy():
    "Native code, which keeps Python from running a signal handler."
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2_000_000_000)

def at(words, action):
    "Act when the command first logs these words."
    class Trigger(logging.Handler):
        def emit(self, record):
            if words in record.getMessage() and not done:
                done.append(True)
                action()
    done = []
    logging.getLogger("fairsub_pyomo").addHandler(Trigger())

{setup}
from fairsub_pyomo.cli.main import main
main()
"""


@contextmanager
def started(line, setup="", **environment):
    """The command in a process group of its own, as a terminal runs it. `setup` runs first."""
    with subprocess.Popen(
        [sys.executable, "-c", _SCRIPT.format(setup=setup), *line.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=os.environ | environment,
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def finish(process):
    out, err = process.communicate(timeout=SOON)
    assert "Traceback" not in err, err
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def fairsub(line, setup="", **environment):
    with started(line, setup, **environment) as process:
        return finish(process)


def descendants(process, words=""):
    found = []
    for child in psutil.Process(process.pid).children(recursive=True):
        with suppress(psutil.Error):
            if words in " ".join(child.cmdline()):
                found.append(child)
    return found


def all_ended(processes):
    return all(has_ended(process.pid) for process in processes)


def shown(folder):
    """The content of every file that is not hidden."""
    names = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    visible = (name for name in names if not any(part[0] == "." for part in name.parts))
    return {str(name): (folder / name).read_bytes() for name in visible}


def leftovers(folder):
    return [path for path in Path(folder).rglob(".*") if path.name != ".fairsub.json"]
