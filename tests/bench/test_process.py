import sys
import time

import psutil
import pytest

from fairsub_pyomo.bench.case import Caps
from fairsub_pyomo.bench.process import run_capped

# Two workers, each in a session of its own like a solver's, hold 100 MB each.
FAMILY = """
import subprocess, sys
work = "import time; held = b'x' * 100_000_000; time.sleep(60)"
workers = [subprocess.Popen([sys.executable, "-c", work], start_new_session=True) for _ in "ab"]
print(*(worker.pid for worker in workers), flush=True)
workers[0].wait()
"""


def python(code, caps, folder):
    return run_capped([sys.executable, "-c", code], caps, folder)


def ended(pid):
    for _ in range(100):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    ("caps", "cause"), [(Caps(30, 0.19), "memory_cap"), (Caps(1, 10), "time_cap")]
)
def test_a_cap_covers_and_ends_the_whole_tree(caps, cause, tmp_path):
    finished = python(FAMILY, caps, tmp_path)
    assert finished.failure.cause == cause
    assert finished.peak_bytes > 190e6 or cause == "time_cap"
    assert [ended(int(pid)) for pid in finished.output.split()] == [True, True]


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("raise SystemExit('no luck')", "exit status 1: no luck"),
        ("import os; os.kill(os.getpid(), 9)", "killed by signal 9"),
    ],
)
def test_a_failure_has_its_reason(code, reason, tmp_path):
    assert reason in python(code, Caps(30, 10), tmp_path).failure.reason


def test_temporary_files_go_with_the_process(tmp_path):
    finished = python("import tempfile; print(tempfile.mkdtemp())", Caps(30, 10), tmp_path)
    assert finished.failure is None
    assert finished.output.startswith(str(tmp_path))
    assert not list(tmp_path.iterdir())
