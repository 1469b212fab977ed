"""One interface of a host, as the relay drives it: its line, its carrier and its counters."""

import asyncio
import contextlib
import math
from collections import deque
from collections.abc import Callable
from typing import Any

from gmpls_emu.runtime.live.hosts.line import Frame, Line, Way
from gmpls_emu.runtime.live.hosts.netlink import Netlink
from gmpls_emu.runtime.live.hosts.transponder import Transponder
from gmpls_emu.runtime.live.timers import Timers

SAMPLE_TIME = 0.25  # real seconds between samples of the counters, for the rates
_BATCH = 16  # frames read in one turn, so that a flood starves no other interface
# The kernel tells of a lost carrier up to a second late, unless a veth's ends differ in index.
_FIRST_INDEX = 10_000


class Interface:
    """`on_carrier` must make the change, by setting `device` up or down."""

    def __init__(
        self,
        number: int,
        settings: dict[str, Any],
        horizon: float,
        timers: Timers,
        on_carrier: Callable[["Interface"], None],
    ) -> None:
        self.number = number
        self.host: str = settings["host"]
        self.device = f"t{number}"
        self.carrier = False
        self.line = Line(settings["rate"], horizon)
        self.lit_by: list[Way] = []
        self.tap: Callable[[int, float, Frame], None] | None = None
        self._settings = settings
        self._timers = timers
        self._clock = timers.clock
        self._on_carrier = on_carrier
        self._transponder: Transponder | None = None
        self._wakes = math.inf
        self._sent = self._sent_bytes = self._received = self._received_bytes = 0
        self._samples = deque([(self._clock.now, 0, 0)], maxlen=round(1 / SAMPLE_TIME) + 1)

    def build(self, ours: Netlink, hosts: Netlink) -> None:
        """Make the veth pair. One that is there is replaced: a host's container may start again."""
        name = self._settings["interface"]
        ours.remove(self.device)
        hosts.remove(name)
        mac = b"\x02\x00\x00\x00" + (self.number + 1).to_bytes(2)
        ours.add_veth(self.device, _FIRST_INDEX + self.number, hosts, name, mac)
        for address in self._settings["addresses"]:
            hosts.add_address(name, address)
        hosts.set_up(name)
        ours.set_up(self.device, self.carrier)

    def listen(self) -> None:
        loop = asyncio.get_running_loop()
        if self._transponder is not None:
            loop.remove_reader(self._transponder.socket)
            self._transponder.socket.close()
        self._transponder = Transponder(self.device)
        loop.add_reader(self._transponder.socket, self._read, self._transponder)

    # Frames

    def _read(self, transponder: Transponder) -> None:
        for age, frame in transponder.read(_BATCH):
            time = self._clock.now - age / self._clock.scale
            self._sent += frame.frames
            self._sent_bytes += frame.size
            self.line.send(time, frame)
            if self.tap is not None:
                self.tap(self.number, time, frame)
        self.advance()

    def advance(self) -> None:
        due = self.line.advance(self._clock.now)
        if due < self._wakes:
            self._wakes = due
            self._timers.call_at(due, self._wake, None)

    def _wake(self, when: float, _: None) -> None:
        if when == self._wakes:
            self._wakes = math.inf
            self.advance()

    def deliver(self, frame: Frame) -> bool:
        time = self._clock.now
        if self._transponder is None or not self._transponder.write(frame):
            return False
        self._received += frame.frames
        self._received_bytes += frame.size
        if self.tap is not None:
            self.tap(self.number, time, frame)
        return True

    # Carrier

    def light_changed(self, way: Way) -> None:
        """A way into this interface's receiver has begun, or has got its end."""
        if way.until == math.inf:
            self.lit_by.append(way)
        when = way.since if way.until == math.inf else way.until + self._settings["hold_off"]
        self._timers.call_at(when, lambda *_: self.follow_light(), None)

    def follow_light(self) -> None:
        now, hold_off = self._clock.now, self._settings["hold_off"]
        self.lit_by = [w for w in self.lit_by if w.since < w.until and now < w.until + hold_off]
        if self.carrier != any(way.since <= now for way in self.lit_by):
            self.carrier = not self.carrier
            self._on_carrier(self)

    # Counters

    def sample(self) -> None:
        self._samples.append((self._clock.now, self._sent_bytes, self._received_bytes))

    def status(self) -> dict[str, Any]:
        if self._transponder is not None:
            with contextlib.suppress(OSError):
                missed = self._transponder.missed()
                self._sent += missed
                self.line.overflow += missed
        first, last = self._samples[0], self._samples[-1]
        seconds = last[0] - first[0] or math.inf
        return {
            "carrier": self.carrier,
            "sent": self._sent,
            "received": self._received,
            "dark": self.line.dark,
            "overflow": self.line.overflow,
            "sent_bytes": self._sent_bytes,
            "received_bytes": self._received_bytes,
            "send_rate": round(8 * (last[1] - first[1]) / seconds),
            "receive_rate": round(8 * (last[2] - first[2]) / seconds),
        }
