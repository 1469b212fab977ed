"""Brings a standing lab up, and takes it down."""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.standing import registry
from gmpls_emu.runtime.standing.client import Client

if TYPE_CHECKING:
    from gmpls_emu.lab.schema import Lab

# It forks at once, so that it is nobody's child to wait for. Loading code is most of a small lab's
# start, so it, its zygote and `up` do that at the same time.
_DAEMON = (
    "import gc, os, sys; os.fork() and os._exit(0); gc.disable(); sys.path[:] = sys.argv[1:]; "
    "from gmpls_emu.runtime.live.spawn import Zygote; zygote = Zygote(); "
    "from gmpls_emu.runtime.standing.daemon import main; gc.freeze(); gc.enable(); "
    "main(zygote); zygote.close()"
)


def up(load: Callable[[], Lab], seed: int | None) -> dict[str, Any]:
    """Returns when routing has converged. If it fails or is interrupted, nothing is left."""
    log = registry.folder() / f"starting-{os.getpid()}.log"
    with contextlib.ExitStack() as stack:
        stack.callback(log.unlink, missing_ok=True)
        daemon = _spawn(log)
        assert daemon.stdin is not None and daemon.stdout is not None
        answer: dict[str, Any] = {}
        with contextlib.suppress(BrokenPipeError), daemon:
            lab = load()
            try:
                pickle.dump((lab, lab.seed if seed is None else seed), daemon.stdin)
                daemon.stdin.flush()
                answer = json.loads(daemon.stdout.readline() or "{}")
            except KeyboardInterrupt:
                daemon.stdin.close()
                if "pid" in json.loads(daemon.stdout.readline() or "{}"):
                    down(lab.name)
                raise
        if "error" in answer:
            raise (InputError if answer["input"] else GmplsError)(answer["error"])
        log.touch()  # it may have been cleaned away
        kept = log.replace(registry.path_of(lab.name, ".log"))
    if not answer:
        raise GmplsError(f"the lab's process ended while it started; see {kept}")
    return answer


def _spawn(log: Path) -> subprocess.Popen[bytes]:
    try:
        with log.open("ab") as errors:
            return subprocess.Popen(
                [sys.executable, "-P", "-c", _DAEMON, *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd="/",
                env=os.environ | {"GMPLS_EMU_STATE": str(log.parent)},
                start_new_session=True,
            )
    except OSError as error:
        raise GmplsError(f"cannot start the lab's process: {error.strerror}") from error


def down(name: str) -> bool:
    """Whether there was such a lab. One that does not answer is ended by signal."""
    entry = next((entry for entry in registry.entries() if entry.name == name), None)
    if entry is None:
        return False
    if entry.alive:
        with contextlib.suppress(GmplsError):
            Client(entry).post("down", timeout=5)
            _ended(entry, 30)
    for number in (signal.SIGTERM, signal.SIGKILL):
        if entry.alive and entry in registry.entries():
            with contextlib.suppress(ProcessLookupError):
                os.kill(entry.pid, number)  # its nodes end when their management links close
            _ended(entry, 5)
    if not entry.alive:
        registry.forget(name)
        log = registry.path_of(name, ".log")
        if log.exists() and not log.stat().st_size:
            log.unlink(missing_ok=True)
    elif entry in registry.entries():
        raise GmplsError(f"the process {entry.pid} of the lab {name!r} does not end")
    return True


def _ended(entry: registry.Entry, timeout: float) -> None:
    end = time.monotonic() + timeout
    while entry.alive and time.monotonic() < end:
        time.sleep(0.02)
