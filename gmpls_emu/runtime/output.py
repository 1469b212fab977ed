"""The folder that `--out` names. Earlier results stay whole until the new ones are complete."""

import contextlib
import json
import re
import shutil
import tempfile
import time
from pathlib import Path
from typing import Self

from gmpls_emu.capture import rotation
from gmpls_emu.capture.rotation import Ring, writing
from gmpls_emu.director.results import Result
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.locks import try_lock

CAPTURE, EVENTS, RESULT = "capture.pcapng", "events.jsonl", "result.json"
REPORT = "report.html"  # made from the other three, by `view`
_ROTATED = re.compile(r"capture\.\d+\.pcapng")
_DRAFTS = ".unfinished-"
_OWNER = ".owner"  # among the drafts; their run holds its lock
_ABANDONED_AFTER = 86400.0  # seconds without a write, where no lock tells


def event_line(event: Event) -> str:
    head = {"time": event.time, "kind": event.kind, "node": event.node or None}
    return json.dumps(head | {"lightpath": event.lightpath} | event.data)


class RunOutput:
    """A context manager. Files grow in `drafts`; `finish` moves all that is there to `folder`."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder = folder
        self._interfaces = {name: index for index, name in enumerate(plan.interfaces)}
        self._routers = plan.routers
        self._resources = contextlib.ExitStack()

    def __enter__(self) -> Self:
        with writing(self.folder), contextlib.ExitStack() as stack:
            self.folder.mkdir(parents=True, exist_ok=True)
            _remove_abandoned(self.folder)
            drafts = tempfile.TemporaryDirectory(prefix=_DRAFTS, dir=self.folder)
            self.drafts = Path(stack.enter_context(drafts))
            owner = stack.enter_context((self.drafts / _OWNER).open("wb", buffering=0))
            with contextlib.suppress(OSError):  # some file systems have no locks
                if try_lock(owner):
                    owner.write(b"locked\n")
            self._events = stack.enter_context((self.drafts / EVENTS).open("wb"))
            links = list(self._interfaces)
            self._capture = Ring(
                self.drafts / CAPTURE, links, rotation.LIMIT, rotation.KEEP, self._routers
            )
            stack.callback(self._capture.close)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError):  # what could not be written is being thrown away
            self._resources.close()

    def packet(self, time: float, link: Link, datagram: bytes) -> None:
        with writing(self.folder):
            self._capture.write(self._interfaces[link.name], time, datagram)

    def event(self, event: Event) -> None:
        with writing(self.folder):
            self._events.write(event_line(event).encode() + b"\n")

    def finish(self, result: Result) -> None:
        if rotations := self._capture.rotations:
            result.warnings.append(
                f"the capture filled {rotations + 1} files, of which the last {rotation.KEEP} "
                f"at most are kept; {CAPTURE} is the newest"
            )
        with writing(self.folder):
            self._capture.close()
            self._events.close()
            (self.drafts / RESULT).write_bytes(result.model_dump_json(indent=2).encode() + b"\n")
            earlier = {p for p in self.folder.iterdir() if _ROTATED.fullmatch(p.name)}
            earlier.add(self.folder / REPORT)
            drafts = [draft for draft in self.drafts.iterdir() if draft.name != _OWNER]
            written = {draft.replace(self.folder / draft.name) for draft in drafts}
            for path in earlier - written:  # they would pass for parts of this run
                path.unlink(missing_ok=True)


def _remove_abandoned(folder: Path) -> None:
    """The drafts of runs that were killed outright."""
    for drafts in folder.glob(f"{_DRAFTS}*"):
        with contextlib.suppress(OSError):
            if _abandoned(drafts):
                shutil.rmtree(drafts)


def _abandoned(drafts: Path) -> bool:
    owner = drafts / _OWNER
    if owner.is_file() and owner.stat().st_size:
        with owner.open("r+b") as file:
            return try_lock(file)
    files = list(drafts.iterdir())
    ours = (_OWNER, CAPTURE, EVENTS, RESULT)
    if not all(file.name in ours or _ROTATED.fullmatch(file.name) for file in files):
        return False
    return time.time() - max(path.stat().st_mtime for path in (drafts, *files)) > _ABANDONED_AFTER
