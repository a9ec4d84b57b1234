"""Jobs on this machine. Threads are enough, since a job only waits for its processes."""

import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from fairsub_pyomo.jobs.job import Job, Outcome, attend
from fairsub_pyomo.jobs.pool import Lost, Pool


class LocalPool(Pool):
    remote = False

    def __init__(self, jobs: int) -> None:
        self.machines = {socket.gethostname(): jobs}
        self._threads = ThreadPoolExecutor(jobs)
        self._closed = threading.Event()

    def everywhere(self, question: Callable[[], Outcome]) -> list[Outcome]:
        return [question()]

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)

    def _submit(self, job: Job[Any], scratch: Path | None) -> Future[Any]:
        return self._threads.submit(attend, job, scratch, self._closed.is_set)

    def _outcome(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except OSError as error:
            return Lost(str(error))
