"""The worker process: `python -m fairsub_pyomo.solvers.processes.worker SOLVER`."""

import contextlib
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from io import BufferedReader
from typing import TYPE_CHECKING, BinaryIO

import cloudpickle

from fairsub_pyomo.errors import FairsubError
from fairsub_pyomo.solvers.contract import Installation, Outcome, Settings, SolverError, Status
from fairsub_pyomo.solvers.registry import load_adapter

from .messages import GREETING, Cancel, Check, Interim, Solve

if TYPE_CHECKING:
    from fairsub_pyomo.solvers.built_model import RawOutcome


class Worker:
    """Answers requests in the main thread, while a second thread listens for cancellation."""

    def __init__(self, name: str, requests: BufferedReader, replies: BinaryIO) -> None:
        self._name = name
        self._requests = requests
        self._replies = replies
        self._reply_lock = threading.Lock()
        self._queue: queue.SimpleQueue[Check | Solve | None] = queue.SimpleQueue()
        self._accepted: dict[str, Installation] = {}
        self._cancel: Callable[[], None] | None = None

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        # A failure here recurs at the first request, which can report it.
        with contextlib.suppress(Exception):
            self._check(Settings(self._name))
        gc.freeze()
        while (request := self._queue.get()) is not None:
            self._reply(self._answer(request))
            gc.collect()

    def _listen(self) -> None:
        try:
            while self._requests.peek():
                message = pickle.load(self._requests)
                if not isinstance(message, Cancel):
                    self._queue.put(message)
                elif (cancel := self._cancel) is not None:
                    with contextlib.suppress(Exception):  # The solve may just have ended.
                        cancel()
        finally:
            self._queue.put(None)

    def _reply(self, message: object) -> None:
        with self._reply_lock:
            self._replies.write(cloudpickle.dumps(message))
            self._replies.flush()

    def _answer(self, request: Check | Solve) -> object:
        try:
            installation = self._check(request.settings)
            return self._solve(request) if isinstance(request, Solve) else installation
        except FairsubError as error:
            return error
        except MemoryError:
            return SolverError(f"{self._name} ran out of memory. Free some and try again.")
        except Exception as error:
            failure = SolverError(
                f"The model could not be built or solved with {self._name}: "
                f"{type(error).__name__}: {error}"
            )
            failure.add_note(traceback.format_exc())
            return failure
        finally:
            self._cancel = None

    def _check(self, settings: Settings) -> Installation:
        key = repr(settings.options)
        if key not in self._accepted:
            self._accepted[key] = load_adapter(self._name).check(settings.options)
        return self._accepted[key]

    def _solve(self, request: Solve) -> Outcome:
        # Imported late, so that the listener is taking in the request while Pyomo loads.
        from fairsub_pyomo.solvers.adapter import Job
        from fairsub_pyomo.solvers.built_model import BuiltModel

        started = time.monotonic()
        sys.path[:] = request.import_path
        built = BuiltModel(pickle.loads(request.build)(), request.outputs)
        ready = time.monotonic()
        empty = Outcome(
            Status.LIMIT,
            "no time left after building",
            variables=len(built.variables),
            constraints=len(built.constraints),
            build_seconds=ready - started,
        )

        def outcome(answer: "RawOutcome") -> Outcome:
            found = answer.point is not None and answer.objective is not None
            return replace(
                empty,
                status=answer.status,
                raw_status=answer.raw_status,
                values=None if answer.point is None else built.outputs(answer.point),
                objective=answer.objective if found else None,
                bound=answer.safe_bound(),
                solve_seconds=time.monotonic() - ready,
            )

        def on_cancel(cancel: Callable[[], None]) -> None:
            self._cancel = cancel

        if built.is_constant():
            return outcome(built.evaluate_constant())
        if ready >= request.deadline:
            return empty
        self._reply(Interim(empty))
        job = Job(
            request.settings,
            request.limits,
            request.deadline,
            on_cancel,
            report=lambda answer: self._reply(Interim(outcome(answer))),
        )
        return outcome(load_adapter(self._name).solve(built, job))


def main(name: str) -> None:
    # Building allocates millions of objects that all stay alive: collect between requests only.
    gc.disable()
    # A solver that runs as a child is stopped by a SIGINT to the whole group.
    signal.signal(signal.SIGINT, lambda *_: None)
    # The pipes move out of reach of whatever a solver reads or prints.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    replies.write(GREETING)
    Worker(name, requests, replies).serve()


if __name__ == "__main__":
    main(sys.argv[1])
