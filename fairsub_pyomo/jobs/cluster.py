"""Jobs on a Dask cluster, whose scheduler runs a dead worker's jobs again on another."""

import logging
import platform
import socket
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import CancelledError as FutureCancelledError
from contextlib import suppress
from functools import partial
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from fairsub_pyomo.errors import FairsubError, InputError
from fairsub_pyomo.jobs.job import CancelledError, Job, Outcome, attend
from fairsub_pyomo.jobs.pool import Lost, Pool
from fairsub_pyomo.runtime.extras import require

logger = logging.getLogger("fairsub_pyomo")

CONNECT_SECONDS = 5
_PACKAGES = ("fairsub-pyomo", "pyomo", "highspy", "polars", "numpy", "scipy", "distributed")


class ClusterPool(Pool):
    remote = True

    def __init__(self, address: str) -> None:
        self._dask = require("distributed", "cluster")
        # It logs a traceback when the scheduler dies, which is reported here in words.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._address = address
        self._client = self._connect()
        try:
            if not self._client.nthreads():
                logger.warning("The cluster has no workers. Waiting for one.")
                self._client.wait_for_workers(1)
            self._survey()
        except BaseException:
            self.close()
            raise

    def slots(self) -> int:
        """Asked anew, as workers come and go."""
        try:
            return max(sum(self._client.nthreads().values()), 1)
        except Exception as error:
            raise self._gone() from error

    def everywhere(self, question: Callable[[], Outcome]) -> list[Outcome]:
        return list(self._ask(question).values())

    def close(self) -> None:
        with suppress(OSError):
            self._client.close()

    def _connect(self) -> Any:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        if not self._address.strip():  # Dask would start a cluster of its own.
            raise InputError(f"The cluster's address is empty. {remedy}")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", self._dask.versions.VersionMismatchWarning)
                return self._dask.Client(
                    self._address, timeout=CONNECT_SECONDS, set_as_default=False
                )
        except Exception as error:
            raise InputError(
                f"No Dask scheduler answers at {self._address}: {error}. {remedy}"
            ) from error

    def _survey(self) -> None:
        threads, ours = self._client.nthreads(), versions()
        self.machines = Counter()
        for worker, (machine, theirs) in self._ask(_introduce).items():
            self.machines[machine] += threads.get(worker, 1)
            if differing := differences(ours, theirs):
                logger.warning("The worker %s on %s has %s.", worker, machine, differing)

    def _ask(self, question: Callable[[], Outcome]) -> dict[str, Outcome]:
        # A worker that has just died has no answer, and gets no job.
        try:
            answers = self._client.run(question, on_error="return")
        except Exception as error:
            answers = {self._address: error}
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):
                raise FairsubError(
                    f"{worker} cannot run fairsub: {answer!r}. Install this release of "
                    "fairsub-pyomo, with the cluster extra, for the scheduler and every worker."
                )
        return {w: answer for w, answer in answers.items() if not isinstance(answer, OSError)}

    def _submit(self, job: Job[Any], scratch: Path | None) -> Any:
        # Tables go inside the task: scattered data would die with its worker.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(partial(_on_worker, job), key=f"fairsub-{uuid.uuid4().hex}")

    def _outcome(self, future: Any) -> Any:
        try:
            return future.result()
        except self._dask.KilledWorker:
            return Lost("every worker that took it died")
        except FutureCancelledError as error:
            raise self._gone() from error
        except Exception as error:
            return Lost(f"its worker raised {error!r}")

    def _gone(self) -> FairsubError:
        return FairsubError(
            f"The cluster at {self._address} was lost. What had ended is saved. "
            "Start it again, and repeat the command."
        )


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def differences(ours: dict[str, str], theirs: dict[str, str]) -> str:
    unlike = [name for name in ours if theirs.get(name) != ours[name]]
    return ", ".join(f"{n} {theirs.get(n, 'missing')} ({ours[n]} here)" for n in unlike)


def _introduce() -> tuple[str, dict[str, str]]:
    return socket.gethostname(), versions()


def _on_worker(job: Job[Outcome]) -> Outcome | Lost:
    worker = require("distributed", "cluster").get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        # Dask does not stop a running task whose client has left. It only marks it.
        return attend(job, Path(worker.local_directory), lambda: task.state == "cancelled")
    except CancelledError:
        return Lost("it was cancelled")
