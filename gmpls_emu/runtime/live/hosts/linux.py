"""The system calls for namespaces, which Python lacks before 3.12."""

import ctypes
import os

# linux/sched.h, linux/mount.h and linux/prctl.h
USER, MOUNT, NET, UTS, PID = 0x10000000, 0x20000, 0x40000000, 0x4000000, 0x20000000
NO_PROGRAMS = 2 | 4 | 8  # MS_NOSUID, MS_NODEV, MS_NOEXEC
ALL_SLAVES = 0x4000 | 0x80000  # MS_REC, MS_SLAVE
PARENT_DEATH_SIGNAL, SET_NAME, CHILD_SUBREAPER = 1, 15, 36

_libc = ctypes.CDLL(None, use_errno=True)


def _check(result: int) -> None:
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def unshare(kinds: int) -> None:
    _check(_libc.unshare(kinds))


def setns(fd: int, kind: int) -> None:
    _check(_libc.setns(fd, kind))


def mount(kind: str, target: str, flags: int, options: str = "") -> None:
    name = kind.encode()
    _check(_libc.mount(name, target.encode(), name, ctypes.c_ulong(flags), options.encode()))


def prctl(option: int, value: int | bytes) -> None:
    argument = value if isinstance(value, bytes) else ctypes.c_ulong(value)
    _check(_libc.prctl(option, argument, *[ctypes.c_ulong(0)] * 3))
