"""A lab's events and packets as JSON lines: the recent past, and a bounded queue per listener."""

import asyncio
import contextlib
import json
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from gmpls_emu.node.context import Event
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.live.hosts.manager import Frames
from gmpls_emu.runtime.live.supervisor import Supervisor

REMEMBERED = 20_000  # events, and packets other than Hellos
BACKLOG = 32 << 20  # bytes that may wait for one listener


def line(item: dict[str, Any]) -> bytes:
    return json.dumps(item).encode() + b"\n"


def _line(item: Event | Sent | Frames) -> bytes:
    if isinstance(item, Frames):
        lines = [
            line({"type": "frame", "time": time, **port._asdict(), "length": length, "data": data})
            for port, time, length, data in item.rows
        ]
        if item.left_out:
            lines.append(line({"type": "left-out", "frames": item.left_out}))
        return b"".join(lines)
    if isinstance(item, Event):
        return line({"type": "event", **asdict(item)})
    ends = {"link": item.link.name, "from": item.sender, "to": item.link.far_end(item.sender)[0]}
    return line({"type": "packet", "time": item.time, **ends, "datagram": item.datagram.hex()})


class Listener:
    def __init__(self) -> None:
        self.ended = False
        self._waiting = bytearray()
        self._ready = asyncio.Event()

    def put(self, item: Event | Sent | Frames) -> None:
        if len(self._waiting) > BACKLOG:
            self.end("the listener fell too far behind")
        elif not self.ended:
            self._waiting += _line(item)
            self._ready.set()

    def end(self, error: str | None = None) -> None:
        if not self.ended:
            self.ended = True
            self._waiting += line({"type": "end", "error": error})
            self._ready.set()

    async def take(self) -> bytes:
        """What waits; after a second of silence an empty line, which finds a listener gone."""
        if not self.ended:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._ready.wait(), 1)
        self._ready.clear()
        data, self._waiting = bytes(self._waiting), bytearray()
        return data or (b"" if self.ended else b"\n")


class Feed:
    def __init__(self, supervisor: Supervisor) -> None:
        self.past: deque[Event | Sent] = deque(maxlen=REMEMBERED)
        self._supervisor = supervisor
        self._listeners: set[Listener] = set()
        self._start: Event | None = None
        supervisor.on_event.append(self._remember)

    def _remember(self, event: Event) -> None:
        self.past.append(event)
        if event.kind == "start":
            self._start = event

    @contextlib.contextmanager
    def listen(
        self, events: bool, packets: bool, past: bool, hosts: Sequence[str] = ()
    ) -> Iterator[Listener]:
        hosts = list(map(self._supervisor.director.panel.host, hosts))
        listener = Listener()
        if past and events and self._start and not any(item is self._start for item in self.past):
            # It describes the network, so it comes first even when what followed it is gone.
            listener.put(replace(self._start, data=self._start.data | {"forgotten": True}))
        for item in self.past if past else ():
            if events if isinstance(item, Event) else packets:
                listener.put(item)
        with contextlib.ExitStack() as stack:
            self._listeners.add(listener)
            stack.callback(self._listeners.remove, listener)
            if events:
                self._supervisor.on_event.append(listener.put)
                stack.callback(self._supervisor.on_event.remove, listener.put)
            if packets:
                stack.enter_context(self._supervisor.tap(listener.put))
            if hosts and self._supervisor.hosts is not None:
                stack.enter_context(self._supervisor.hosts.tap(listener.put, hosts))
            yield listener

    def close(self) -> None:
        for listener in self._listeners:
            listener.end()
