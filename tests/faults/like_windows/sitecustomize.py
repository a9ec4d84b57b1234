"""On PYTHONPATH, this takes from every Python process what Windows lacks, and adds its refusals."""

import builtins
import errno
import os
import select
import signal
import stat
import subprocess
import sys
import warnings
from pathlib import Path

MISSING = {
    os: "fork register_at_fork killpg setsid getpgid setpgid wait4 getuid geteuid getloadavg "
    "sysconf sched_getaffinity set_blocking O_DIRECTORY",
    signal: "SIGKILL SIGHUP SIGSTOP SIGALRM alarm",
    select: "poll epoll",
}
PORTED = ("subprocess", "psutil", "posixpath", "tempfile")
"""These have other code for Windows, and here need what Linux has."""


def caller():
    frame = sys._getframe(1).f_back
    return frame.f_globals.get("__name__", "").partition(".")[0] if frame else ""


def hide(module, names):
    hidden = {name: vars(module).pop(name) for name in names.split() if hasattr(module, name)}
    if hasattr(module, "__all__"):
        module.__all__ = [name for name in module.__all__ if name not in hidden]

    def find(name):
        if name in hidden and caller() in PORTED:
            return hidden[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    module.__getattr__ = find


def find_module(name, *arguments, real=builtins.__import__, **options):
    if name in ("fcntl", "resource") and caller() not in PORTED:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return real(name, *arguments, **options)


def popen(self, command, *arguments, real=subprocess.Popen.__init__, creationflags=0, **options):
    assert not {"pass_fds", "start_new_session", "process_group", "preexec_fn"} & set(options)
    assert command[0] != "/bin/sh"
    real(self, command, *arguments, start_new_session=bool(creationflags & 0x200), **options)


def fsync(handle, real=os.fsync):
    os.write(handle, b"")  # Fails unless it is open for writing.
    real(handle)


def set_wakeup_fd(handle, real=signal.set_wakeup_fd, **options):
    assert handle == -1 or stat.S_ISSOCK(os.fstat(handle).st_mode)
    return real(handle, **options)


def is_open(path):
    return os.path.realpath(path) in map(os.path.realpath, Path("/proc/self/fd").iterdir())


def refuse(event, arguments):
    if event == "ctypes.dlopen":
        assert arguments[0] is not None or caller() == "ctypes"
    assert event != "fairsub.exchange"
    ours = event == "open" and caller() == "fairsub_pyomo"
    opens_folder = ours and Path(str(arguments[0])).is_dir()
    if opens_folder or (event == "os.rename" and any(map(is_open, arguments[:2]))):
        raise PermissionError(errno.EACCES, "Access is denied")


for module, names in MISSING.items():
    hide(module, names)
builtins.__import__ = find_module
subprocess.Popen.__init__, os.fsync, signal.set_wakeup_fd = popen, fsync, set_wakeup_fd
sys.addaudithook(refuse)
if "PYTHONIOENCODING" not in os.environ:
    sys.stdout.reconfigure(encoding="cp1252")
    sys.stderr.reconfigure(encoding="cp1252")
# With PYTHONWARNDEFAULTENCODING, a file opened in the machine's own encoding is an error.
warnings.simplefilter("ignore", EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="fairsub_pyomo")
