"""The guard's own process: `python cleanup.py FOLDER`.

It reads process ids until its input closes, which happens when its owner dies, however that dies.
Then it kills those processes and removes the folder. One starts with every worker, so it imports
little until then.
"""

import os
import signal
import sys
import time
from contextlib import suppress

SETTLE_SECONDS = 1.0
"""For other guards to end the processes that still write in the folder."""


def kill_tree(pid: int) -> None:
    """Kill a process that `Guard.start` started, and its descendants."""
    if hasattr(os, "killpg"):  # A group also holds the children of a process that has crashed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for member in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                member.kill()


def main(folder: str) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    for pid in sys.stdin.buffer.read().split():
        kill_tree(int(pid))
    time.sleep(SETTLE_SECONDS)
    import shutil

    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(sys.argv[1])
