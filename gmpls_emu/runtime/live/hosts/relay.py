"""Carries frames between hosts, as the lab's process says that the light goes.

The two speak in lines of JSON. First comes the briefing, which is an object. Then the orders:

    light    key, source, sink, since, delay: interfaces go by number, and null is no host's
    dark     key, until
    tap      the numbers of the interfaces whose frames are wanted
    status   number, and whether to wait until light that is on its way has brought its carrier

And the reports:

    ready    each host's door
    failed   why
    carrier  interface, on
    frames   rows of interface, time, length and hex; and how many were left out
    ended    host, the exit status of its command
    reply    number, each interface's status
"""

import asyncio
import contextlib
import json
import socket
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.live.hosts import netlink
from gmpls_emu.runtime.live.hosts.interface import SAMPLE_TIME, Interface
from gmpls_emu.runtime.live.hosts.line import Frame, Way
from gmpls_emu.runtime.live.hosts.transponder import VIRTIO
from gmpls_emu.runtime.live.timers import Clock, Timers

# Captured frames pass through the lab's process, which must not be swamped.
SNAP_LENGTH = 2048
CAPTURE_RATE = 2e6  # bytes a real second, each frame counting `_FRAME_COST` more
_CAPTURE_BURST, _FRAME_COST = 1e6, 400
_GATHER = 0.02
_BACKLOG = 4 << 20
_LONGEST_FLIGHT = 5.0


def read_briefing(lab: socket.socket) -> dict[str, Any]:
    """No order follows it until the relay is ready. Raises EOFError if the lab has gone."""
    with contextlib.suppress(OSError, ValueError), lab.makefile("rb") as stream:
        return dict(json.loads(stream.readline()))
    raise EOFError


def line(*fields: object) -> bytes:
    return json.dumps(fields).encode() + b"\n"


class Relay:
    """It runs on asyncio's own loop: uvloop gives up on a socket whose device has gone down."""

    def __init__(self, briefing: dict[str, Any], lab: asyncio.StreamWriter) -> None:
        self._lab = lab
        self._clock = Clock(briefing["epoch"], briefing["scale"])
        self._timers = Timers(self._clock)
        self._interfaces = [
            Interface(number, settings, briefing["horizon"], self._timers, self._carrier_changed)
            for number, settings in enumerate(briefing["interfaces"])
        ]
        self._ways: dict[int, tuple[Way, Interface | None, Interface | None]] = {}
        self._netlink = netlink.Netlink(netlink.open_socket())
        self._kernel = ThreadPoolExecutor(1)  # setting a device down takes it many milliseconds
        self._tasks: set[asyncio.Task[None]] = set()
        self._captured: list[tuple[int, float, int, str]] = []
        self._left_out = 0
        self._spent_until = 0.0
        self._sample(self._clock.now, None)

    async def attach(self, host: str, its_netlink: socket.socket) -> None:
        """Give the host its interfaces."""
        interfaces = [each for each in self._interfaces if each.host == host]

        def build() -> None:
            theirs = netlink.Netlink(its_netlink)
            theirs.set_up("lo")
            for interface in interfaces:
                interface.build(self._netlink, theirs)

        try:
            with its_netlink:
                await self._in_turn(build)
            for interface in interfaces:
                interface.listen()
        except OSError as error:
            raise GmplsError(
                f"cannot make the interfaces of the host {host!r}: {error.strerror}; "
                "they need the kernel's veth devices and packet sockets"
            ) from error

    async def obey(self, orders: asyncio.StreamReader) -> None:
        """Until the lab hangs up."""
        with contextlib.suppress(ConnectionError):
            while (text := await orders.readline()).endswith(b"\n"):
                verb, *arguments = json.loads(text)
                getattr(self, f"_on_{verb}")(*arguments)

    def report(self, *fields: object) -> None:
        if not self._lab.is_closing():
            self._lab.write(line(*fields))

    def _on_light(
        self, key: int, source: int | None, sink: int | None, since: float, delay: float
    ) -> None:
        near, far = (None if n is None else self._interfaces[n] for n in (source, sink))
        way = Way(since, delay, far.deliver if far else lambda frame: False)
        self._ways[key] = way, near, far
        if near:
            near.line.add(way, self._clock.now)
        self._changed(way, near, far)

    def _on_dark(self, key: int, until: float) -> None:
        way, near, far = self._ways.pop(key)
        way.until = until
        self._changed(way, near, far)

    def _changed(self, way: Way, near: Interface | None, far: Interface | None) -> None:
        if far:
            far.light_changed(way)
        if near:
            near.advance()

    def _on_tap(self, numbers: list[int]) -> None:
        for interface in self._interfaces:
            interface.tap = self._capture if interface.number in numbers else None

    def _on_status(self, number: int, settle: bool) -> None:
        task = asyncio.create_task(self._reply(number, settle))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _reply(self, number: int, settle: bool) -> None:
        if settle:
            ways = (way for interface in self._interfaces for way in interface.lit_by)
            last = max((way.since for way in ways), default=0.0)
            await asyncio.sleep(min((last - self._clock.now) * self._clock.scale, _LONGEST_FLIGHT))
            for interface in self._interfaces:
                interface.follow_light()
            await self._in_turn(lambda: None)
        self.report("reply", number, [interface.status() for interface in self._interfaces])

    def _in_turn(self, work: Callable[[], None]) -> asyncio.Future[None]:
        return asyncio.get_running_loop().run_in_executor(self._kernel, work)

    def _carrier_changed(self, interface: Interface) -> None:
        on = interface.carrier

        def change() -> None:
            with contextlib.suppress(OSError):  # the host has deleted its end
                self._netlink.set_up(interface.device, on)

        self._in_turn(change).add_done_callback(
            lambda _: self.report("carrier", interface.number, on)
        )

    def _sample(self, _: float, __: None) -> None:
        for interface in self._interfaces:
            interface.sample()
        self._timers.call_at(self._clock.now + SAMPLE_TIME / self._clock.scale, self._sample, None)

    def _capture(self, number: int, time: float, frame: Frame) -> None:
        scale = self._clock.scale
        rate = CAPTURE_RATE * scale
        if not (self._captured or self._left_out):
            self._timers.call_at(time + _GATHER / scale, self._report_frames, None)
        in_debt = self._spent_until - time > _CAPTURE_BURST / rate
        if in_debt or self._lab.transport.get_write_buffer_size() > _BACKLOG:
            self._left_out += frame.frames
            return
        data = frame.data[VIRTIO.size : VIRTIO.size + SNAP_LENGTH]
        self._spent_until = max(self._spent_until, time) + (len(data) + _FRAME_COST) / rate
        self._captured.append((number, time, len(frame.data) - VIRTIO.size, data.hex()))

    def _report_frames(self, _: float, __: None) -> None:
        self.report("frames", sorted(self._captured, key=lambda row: row[1]), self._left_out)
        self._captured, self._left_out = [], 0
