"""What runs jobs, wherever that is."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from fairsub_pyomo.jobs.job import Job, Outcome

Key = TypeVar("Key")
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Lost:
    """In place of the outcome of a job that could not run to its end."""

    reason: str


class Pool(ABC):
    remote: bool
    """Whether jobs run where this machine's files cannot be read."""
    machines: dict[str, int]
    """How many jobs each machine, by host name, runs at once."""

    def run(
        self, jobs: Iterable[tuple[Key, Job[Outcome]]], scratch: Path | None = None
    ) -> Iterator[tuple[Key, Outcome | Lost]]:
        """Outcomes as they come. A job may hold whole tables, so it is taken only as one can start.

        Jobs on this machine get their folders under `scratch`.
        """
        waiting = iter(jobs)
        running: dict[Any, Key] = {}
        while True:
            for key, job in islice(waiting, max(self.slots() - len(running), 0)):
                running[self._submit(job, scratch)] = key
            if not running:
                return
            while not (done := [future for future in running if future.done()]):
                time.sleep(POLL_SECONDS)
            for future in done:
                yield running.pop(future), self._outcome(future)

    def slots(self) -> int:
        return sum(self.machines.values())

    def shares(self, machine: str) -> bool:
        return self.machines.get(machine, 1) > 1

    @abstractmethod
    def everywhere(self, question: Callable[[], Outcome]) -> list[Outcome]:
        """Each worker's answer."""

    @abstractmethod
    def close(self) -> None:
        """Cancel whatever has not ended."""

    @abstractmethod
    def _submit(self, job: Job[Any], scratch: Path | None) -> Any: ...

    @abstractmethod
    def _outcome(self, future: Any) -> Any: ...
