"""As `sitecustomize`, makes Linux look like Windows to our package, and to it alone.

Other libraries and Python itself choose their ways by the real system, so they keep its names.
"""

import builtins
import errno
import fcntl
import os
import re
import sys
import time
import types
import warnings

ABSENT = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty", "uvloop"}
HIDDEN = {
    "os": r"fork.*|get(e?[ug]id|pg.*|sid|loadavg|priority)|set[a-z]*id|setpgrp|killpg|nice|uname"
    r"|sched_.*|sysconf|wait|wait[34]|waitid|W[A-Z]+|[fl]?chown|fchmod|mkfifo|pipe2|p?(read|write)v"
    r"|pread|pwrite|fdatasync|lockf|f?statvfs|register_at_fork|[gs]et_blocking|posix_.*"
    r"|O_(NONBLOCK|CLOEXEC|NOFOLLOW|DIRECTORY|SYNC)",
    "signal": r"SIG(?!(INT|TERM|ABRT|FPE|ILL|SEGV)$|_)\w+|alarm|pause|pthread_.*|[gs]etitimer",
    "socket": r"AF_(UNIX|PACKET|NETLINK)|(send|recv)_fds|SO_REUSEPORT|SCM_.*|CMSG_.*|MSG_DONTWAIT",
    "select": r"e?poll|kqueue",
    "time": r"CLOCK_.*|clock_.*|tzset",
    "sys": r"abiflags",
}
CHANGED = {"sys": {"platform": "win32"}, "os": {"name": "nt"}}


class Trimmed:
    def __init__(self, module):
        vars(self)["_module"] = module

    def __getattr__(self, name):
        module = self._module
        if re.fullmatch(HIDDEN[module.__name__], name):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r} on Windows")
        return CHANGED.get(module.__name__, {}).get(name) or getattr(module, name)

    def __setattr__(self, name, value):
        setattr(self._module, name, value)


def locking(descriptor, mode, size):
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


def wait_for_parent(parent, _):
    while os.getppid() == parent:
        time.sleep(0.2)


STAND_INS = {
    "msvcrt": types.SimpleNamespace(LK_NBLCK=2, locking=locking),
    "_winapi": types.SimpleNamespace(
        SYNCHRONIZE=0x100000,
        INFINITE=0xFFFFFFFF,
        OpenProcess=lambda access, inherit, pid: pid,
        WaitForSingleObject=wait_for_parent,
    ),
}
real_import = builtins.__import__


def import_as_on_windows(name, globals=None, locals=None, fromlist=(), level=0):
    if level or not (globals or {}).get("__name__", "").startswith("gmpls_emu"):
        return real_import(name, globals, locals, fromlist, level)
    if name in ABSENT:
        raise ModuleNotFoundError(f"No module named {name!r} on Windows", name=name)
    if name in STAND_INS:
        return STAND_INS[name]
    module = real_import(name, globals, locals, fromlist, level)
    return Trimmed(module) if name in HIDDEN else module


def keep_the_rules_for_files(event, arguments):
    """In the working folder: an open file stays where it is, and some characters name no file."""
    if event not in ("os.rename", "os.remove", "os.mkdir", "open"):
        return
    for path in arguments[: 2 if event == "os.rename" else 1]:
        if isinstance(path, int):
            continue
        path = os.path.abspath(os.fsdecode(path))
        if not path.startswith(os.getcwd() + os.sep):
            continue
        if re.search(r'[<>:"|?*]', os.path.basename(path)):
            raise OSError(errno.EINVAL, "Invalid argument", path)
        if event in ("os.rename", "os.remove"):
            held = (os.path.realpath(f"/proc/self/fd/{n}") for n in os.listdir("/proc/self/fd"))
            if os.path.realpath(path) in held:
                raise PermissionError(errno.EACCES, "the file is in use", path)


if __name__ == "sitecustomize":
    builtins.__import__ = import_as_on_windows
    sys.addaudithook(keep_the_rules_for_files)
    # Windows' default encoding is not UTF-8. PYTHONWARNDEFAULTENCODING turns the warning on.
    warnings.filterwarnings("error", category=EncodingWarning, module="gmpls_emu")
