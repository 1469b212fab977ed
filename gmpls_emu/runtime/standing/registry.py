"""The user's standing labs: a private folder with a lock, a record and a log for each.

A lab's process holds its lock for as long as it lives, so a process id is never trusted alone.
"""

import contextlib
import fcntl
import hashlib
import json
import os
import stat
import time
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import IO, Self

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.locks import try_lock

FORMAT = 1
RENEW_TIME = 0.2  # how often a running lab looks whether its record is still there


@dataclass(frozen=True)
class Entry:
    name: str
    pid: int
    port: int  # of the management API on 127.0.0.1; 0 while the lab is starting
    token: str
    nodes: int
    started: float  # Unix time
    mode: str = "live"

    @property
    def alive(self) -> bool:
        try:
            with path_of(self.name, ".lock").open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            pass
        return False

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    @property
    def log(self) -> str:
        return str(path_of(self.name, ".log"))


def folder() -> Path:
    # Not XDG_RUNTIME_DIR or TMPDIR: they differ between the logins of one user.
    path = Path(os.environ.get("GMPLS_EMU_STATE") or f"/tmp/gmpls-emu-{os.getuid()}").absolute()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        found = path.lstat()
    except OSError as error:
        raise GmplsError(f"cannot use the folder {path}: {error.strerror}") from error
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise GmplsError(
            f"{path} would hold your labs' tokens, but it is not a folder that you alone can use; "
            "run `chmod 700` on it, or name another in GMPLS_EMU_STATE"
        )
    return path


def path_of(name: str, suffix: str) -> Path:
    """A lab's name is any text, so its files are named by a digest."""
    return folder() / (hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16] + suffix)


class Claim:
    """A context manager: holds a name for this process, and forgets the lab afterwards."""

    def __init__(self, entry: Entry) -> None:
        self.entry = entry
        self._lock: IO[str]

    def __enter__(self) -> Self:
        if (lock := _lock(self.entry.name)) is None:
            raise InputError(
                f"a lab named {self.entry.name!r} is already up; "
                "take it down, or choose another --name"
            )
        self._lock = lock
        publish(self.entry)
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock, contextlib.suppress(OSError, GmplsError):
            if self._holds():
                forget(self.entry.name)

    def listening(self, port: int) -> None:
        self.entry = replace(self.entry, port=port)
        self.renew()
        publish(self.entry)

    def renew(self) -> None:
        """Put back what was removed: systems clean old files out of the temporary folder."""
        with contextlib.suppress(OSError, GmplsError):  # the next time may succeed
            if not self._holds():
                name = self.entry.name
                if (lock := _lock(name)) is None:  # a new lab has taken the name since
                    name = f"{name}@{self.entry.pid}"
                    if (lock := _lock(name)) is None:
                        return
                self._lock.close()
                self._lock, self.entry = lock, replace(self.entry, name=name)
                publish(self.entry)
            elif not path_of(self.entry.name, ".json").exists():
                publish(self.entry)

    def _holds(self) -> bool:
        try:
            named = path_of(self.entry.name, ".lock").stat()
        except FileNotFoundError:
            return False
        return os.path.samestat(named, os.fstat(self._lock.fileno()))


def _lock(name: str) -> IO[str] | None:
    lock = path_of(name, ".lock").open("a")
    for _ in range(10):  # `alive` takes the lock for a moment
        if try_lock(lock):
            return lock
        time.sleep(0.02)
    lock.close()
    return None


def publish(entry: Entry) -> None:
    path = path_of(entry.name, ".json")
    draft = path.with_suffix(".draft")
    try:
        with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            json.dump({"format": FORMAT, **asdict(entry)}, file)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise GmplsError(f"cannot record the lab in {path.parent}: {error.strerror}") from error


def forget(name: str) -> None:
    """The empty lock file stays: removing it would let two labs lock two files of one name."""
    path_of(name, ".json").unlink(missing_ok=True)


def entries() -> list[Entry]:
    """Every recorded lab, with those whose process has died."""
    found = []
    for path in folder().glob("*.json"):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads(path.read_text())
            found.append(Entry(**{field.name: record[field.name] for field in fields(Entry)}))
    return sorted(found, key=lambda entry: entry.name)
