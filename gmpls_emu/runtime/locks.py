"""Locks that the system lifts when their process ends, however it ends."""

import sys
from typing import IO, Any


def try_lock(file: IO[Any]) -> bool:
    """Lock the file until it is closed. False if another holds it; OSError if it cannot be."""
    try:
        if sys.platform == "win32":
            import msvcrt

            position = file.tell()
            file.seek(2**31 - 2)  # nobody can read a locked byte, so take one beyond the end
            try:
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            finally:
                file.seek(position)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
