"""A real Dask scheduler and two workers on loopback, each with folders of its own."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def solves_under(process):
    """The `fairsub solve` processes that it started."""
    found = []
    for child in psutil.Process(process.pid).children():
        with suppress(psutil.Error):
            if child.cmdline()[2:5] == ["-m", "fairsub_pyomo", "solve"]:
                found.append(child)
    return found


@dataclass
class Cluster:
    address: str
    workers: list[subprocess.Popen]
    folder: Path


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    top, started = tmp_path_factory.mktemp("cluster"), []
    file = top / "scheduler.json"

    def dask(name, *arguments):
        (top / name / "tmp").mkdir(parents=True)
        command = [sys.executable, "-m", "dask", *arguments, "--host=127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"]
        env = os.environ | {"TMPDIR": str(top / name / "tmp")}
        with (top / f"{name}.log").open("w") as log:
            started.append(subprocess.Popen(command, cwd=top / name, env=env, stderr=log))

    try:
        dask("scheduler", "scheduler", "--port=0")
        for name in ("first", "second"):
            dask(name, "worker", "--nthreads=1", "--no-nanny")
        until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield Cluster(address, started[1:], top)
    finally:
        for process in started:
            process.kill()
            process.wait()
