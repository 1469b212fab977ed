"""Reads the folder of a run. Of a long run it takes only a stretch, so memory stays bounded."""

import contextlib
import json
import math
import mmap
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from gmpls_emu.capture.reader import read_frames
from gmpls_emu.director import eventlog
from gmpls_emu.errors import InputError
from gmpls_emu.reading.text import suggest
from gmpls_emu.runtime.output import CAPTURE, EVENTS, RESULT
from gmpls_emu.view.databases import Databases
from gmpls_emu.view.history import History
from gmpls_emu.view.messages import MessageSorter
from gmpls_emu.view.trace import Json, Trace

EVENTS_SHOWN = 16_000  # about 1,200 lightpaths
_LOOK_BACK = 4 << 20  # bytes of the log that `explain` reads before the request, for its rivals
_AFTERMATH = 10.0  # seconds after a lightpath's end in which its last messages are sought
_CONNECT = b'"kind": "connect"'
_FAULT = re.compile(rb'"kind": "(?:cut|repair|degrade|(?:pce-)?(?:crash|restart))"')
_WORTH_SEEING = (("cut", "crash", "degrade"), ("blocked",))


@dataclass
class Saved:
    history: History
    until: float = math.inf  # where reading stopped, if before the end
    unread: int = 0  # lightpaths requested after that
    databases: Databases | None = None
    result: Json | None = None
    captures: list[tuple[int, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def load(folder: Path, at: float | None = None, limit: int = EVENTS_SHOWN) -> Saved:
    """The whole run, or the stretch around `at`: by default, its first fault or blocking."""
    with _Log.open(folder) as log:
        history = History(log.start, limit // 4)
        whole = log.has_at_most(limit)
        focus = history.keep_from = -math.inf if whole else log.focus() if at is None else at
        saved, shown = Saved(history), 0
        for offset, event in log.events():
            shown += event["time"] >= focus
            # Requests are logged as they happen, so all that came before one has been read.
            ordered = event["kind"] in ("connect", "cut", "crash")
            if not whole and shown > limit * 3 // 4 and ordered:
                saved.until, saved.unread = event["time"], log.count(_CONNECT, offset)
                break
            history.add(event)
    _read_result(folder, saved)
    _read_capture(folder, saved, Databases(history))
    return saved


def load_one(folder: Path, name: str) -> tuple[Saved, Trace]:
    """The newest lightpath of that name, wherever it is in the run."""
    with _Log.open(folder) as log:
        history = History(log.start, EVENTS_SHOWN)
        request = log.request(name)
        begin = log.line_start(max(0, request - _LOOK_BACK))
        for event in log.faults(begin):
            history.add(event)
        trace, saved = None, Saved(history)
        for offset, event in log.events(begin):
            history.add(event)
            if offset == request:
                trace = history.find(name)
            if trace and trace.end is not None:
                saved.until = trace.end + _AFTERMATH
                if event["time"] > saved.until or trace.id not in history.traces:
                    break
    assert trace is not None
    told = (*trace.carriers.values(), trace)
    history.traces = {each.id: each for each in told}
    history.named = {each.name: [each] for each in told}
    _read_result(folder, saved)
    _read_capture(folder, saved, None)
    return saved, trace


def _read_result(folder: Path, saved: Saved) -> None:
    with contextlib.suppress(OSError, ValueError):
        result = json.loads((folder / RESULT).read_bytes())
        saved.result = result if isinstance(result, dict) else None


def _read_capture(folder: Path, saved: Saved, databases: Databases | None) -> None:
    history = saved.history
    if not history.has_packets:
        return
    sorter, clock = MessageSorter(history), history.start["clock"]
    first = min((trace.start for trace in history.traces.values()), default=math.inf) - 1
    rotated = {
        int(match[1]): path
        for path in folder.iterdir()
        if (match := re.fullmatch(r"capture\.(\d+)\.pcapng", path.name))
    }
    if min(rotated, default=1) > 1:
        saved.warnings.append("the capture's first files were not kept, nor what they would show")
        databases = None
    number = 0
    for path in [*(rotated[key] for key in sorted(rotated)), folder / CAPTURE]:
        before = number
        saved.captures.append((before + 1, path.name))
        try:
            with path.open("rb") as stream:
                for frame in read_frames(stream, str(path), saved.warnings.append):
                    number, time = before + frame.number, round(frame.time - clock, 9)
                    if time > saved.until:
                        break
                    if time >= first:
                        sorter.add(number, time, frame.interface or "", frame.data)
                    if databases is not None:
                        databases.add(time, frame.interface or "", frame.data)
        except (OSError, InputError) as error:
            cause = getattr(error, "strerror", None) or error
            saved.warnings.append(f"messages are left out: cannot read {path}: {cause}")
            history.has_packets = False
            return
    saved.databases = databases
    history.has_packets = not rotated or any(trace.messages for trace in history.traces.values())


class _Log:
    """`events.jsonl`, searched as bytes: parsing the log of a million requests takes minutes."""

    def __init__(self, path: Path, data: mmap.mmap) -> None:
        self._path = path
        self._data = data
        self.start = self._event(0)
        if self.start.get("kind") != "start":
            raise InputError(f"{path} does not begin with a start event")
        if self.start.get("format") != eventlog.FORMAT:
            raise InputError(f"{path} has format {self.start.get('format')}, which is not known")

    @classmethod
    @contextlib.contextmanager
    def open(cls, folder: Path) -> Iterator["_Log"]:
        path = folder / EVENTS
        try:
            with path.open("rb") as file:
                data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "it is empty"
            raise InputError(f"cannot read {path}: {cause}; name a folder of `run --out`") from None
        with data:
            try:
                yield cls(path, data)
            except (KeyError, TypeError, AttributeError) as error:
                raise InputError(f"{path} holds an event that lacks {error}") from error

    def line_start(self, offset: int) -> int:
        return self._data.rfind(b"\n", 0, offset) + 1

    def _event(self, offset: int) -> Json:
        self._data.seek(start := self.line_start(offset))
        return self._parse(self._data.readline(), start)

    def _parse(self, line: bytes, offset: int) -> Json:
        with contextlib.suppress(ValueError):
            if isinstance(event := json.loads(line), dict):
                return event
        number = self.count(b"\n", 0, offset) + 1
        raise InputError(f"{self._path}, line {number}: this is not an event")

    def events(self, offset: int = 0) -> Iterator[tuple[int, Json]]:
        self._data.seek(offset)
        for line in iter(self._data.readline, b""):
            yield offset, self._parse(line, offset)
            offset += len(line)

    def faults(self, end: int) -> list[Json]:
        offsets = [match.start() for match in _FAULT.finditer(self._data, 0, end)]
        return [self._event(offset) for offset in offsets]

    def count(self, needle: bytes, start: int, end: int | None = None) -> int:
        end, step = len(self._data) if end is None else end, 1 << 22
        return sum(
            self._data[at : min(at + step + len(needle) - 1, end)].count(needle)
            for at in range(start, end, step)
        )

    def has_at_most(self, lines: int) -> bool:
        return len(self._data) < 2000 * lines and self.count(b"\n", 0) <= lines

    def focus(self) -> float:
        for kinds in _WORTH_SEEING:
            found = [self._data.find(f'"kind": "{kind}"'.encode(), 0) for kind in kinds]
            if max(found) >= 0:
                return float(self._event(min(at for at in found if at >= 0))["time"])
        return 0.0

    def request(self, name: str) -> int:
        """The offset of the last request for a lightpath of that name."""
        needle = b'"lightpath": ' + json.dumps(name).encode() + b', "target"'
        at = len(self._data)
        while (at := self._data.rfind(needle, 0, at)) >= 0:
            if self._event(at)["kind"] == "connect":
                return self.line_start(at)
        head = self._data[:_LOOK_BACK].splitlines()[:-1]
        names = (self._parse(line, 0)["lightpath"] for line in head if _CONNECT in line)
        raise InputError(f"{self._path.parent} has no lightpath {name!r}{suggest(name, names)}")
