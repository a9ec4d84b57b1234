"""The process-wide pool of idle workers."""

import atexit
import os
import threading

from fairsub_pyomo.solvers.registry import require_known

from .handle import WorkerProcess

_MAX_IDLE_PER_SOLVER = 4

_lock = threading.RLock()
_idle: list[WorkerProcess] = []
_busy: set[WorkerProcess] = set()


def take(name: str) -> WorkerProcess:
    """The most recently used idle worker for this solver, or a new one that is still starting."""
    with _lock:
        while waiting := _idle_for(name):
            worker = waiting[-1]
            _idle.remove(worker)
            if worker.alive:
                break
            worker.kill()
        else:
            worker = WorkerProcess(name)
        _busy.add(worker)
        return worker


def give_back(worker: WorkerProcess) -> None:
    with _lock:
        _busy.discard(worker)
        if worker.alive and len(_idle_for(worker.name)) < _MAX_IDLE_PER_SOLVER:
            _idle.append(worker)
            return
    worker.kill()


def warm_up(name: str) -> None:
    """Have a worker import Pyomo and this solver in the background, unless one is idle already."""
    require_known(name)
    give_back(take(name))


def shut_down() -> None:
    """End the idle workers. Later ones start with the environment variables then in force."""
    with _lock:
        while _idle:
            _idle.pop().kill()


def _idle_for(name: str) -> list[WorkerProcess]:
    return [worker for worker in _idle if worker.name == name]


def _kill_all() -> None:
    with _lock:
        shut_down()
        while _busy:
            _busy.pop().kill()


def _forget_all() -> None:
    global _lock
    _lock = threading.RLock()
    for worker in (*_idle, *_busy):
        worker.disown()
    _idle.clear()
    _busy.clear()


atexit.register(_kill_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
