"""The worker process: `python -m fairsub_pyomo.solvers.worker SOLVER REQUEST_FD REPLY_FD`."""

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
from typing import TYPE_CHECKING, BinaryIO

from fairsub_pyomo.errors import FairsubError

from .contract import Outcome, Settings, SolverError, Status
from .messages import HEADER, Cancel, Check, Installation, Progress, Solve, encode
from .registry import load_adapter

if TYPE_CHECKING:
    from .problem import Answer


class Worker:
    """Answers requests in the main thread, while a second thread listens for cancellation."""

    def __init__(self, name: str, requests: BinaryIO, replies: BinaryIO) -> None:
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
            while header := self._requests.read(HEADER.size):
                message = pickle.loads(self._requests.read(HEADER.unpack(header)[0]))
                if not isinstance(message, Cancel):
                    self._queue.put(message)
                elif (cancel := self._cancel) is not None:
                    with contextlib.suppress(Exception):  # The solve may just have ended.
                        cancel()
        finally:
            self._queue.put(None)

    def _reply(self, message: object) -> None:
        with self._reply_lock:
            self._replies.write(encode(message))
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
        from .adapter import Job
        from .problem import Problem

        started = time.monotonic()
        sys.path[:] = request.import_path
        problem = Problem(pickle.loads(request.build)(), request.outputs)
        built = time.monotonic()
        empty = Outcome(
            Status.LIMIT,
            "no time left after building",
            variables=len(problem.variables),
            constraints=len(problem.constraints),
            build_seconds=built - started,
        )

        def outcome(answer: "Answer") -> Outcome:
            found = answer.point is not None and answer.objective is not None
            return replace(
                empty,
                status=answer.status,
                raw_status=answer.raw_status,
                values=None if answer.point is None else problem.outputs(answer.point),
                objective=answer.objective if found else None,
                bound=answer.safe_bound(),
                solve_seconds=time.monotonic() - built,
            )

        def on_cancel(cancel: Callable[[], None]) -> None:
            self._cancel = cancel

        if problem.is_constant():
            return outcome(problem.evaluate_constant())
        if built >= request.deadline:
            return empty
        self._reply(Progress(empty))
        job = Job(
            request.settings,
            request.limits,
            request.deadline,
            on_cancel,
            report=lambda answer: self._reply(Progress(outcome(answer))),
        )
        return outcome(load_adapter(self._name).solve(problem, job))


def main(name: str, requests: int, replies: int) -> None:
    # Building allocates millions of objects that all stay alive: collect between requests only.
    gc.disable()
    # A solver that runs as a child is stopped by a SIGINT to the whole group.
    signal.signal(signal.SIGINT, lambda *_: None)
    os.set_inheritable(requests, False)
    os.set_inheritable(replies, False)
    Worker(name, os.fdopen(requests, "rb"), os.fdopen(replies, "wb")).serve()


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
