"""Probe streams: a frame at every interval, whose fate is worked out from the light.

No frame is an event, so a stream costs the same at any rate, and in any mode.
"""

import math
from dataclasses import dataclass, field, replace

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.beams import Beam
from gmpls_emu.director.ledger import Record
from gmpls_emu.director.network import Network
from gmpls_emu.director.results import ProbeResult
from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import NO_PACKET_PROBES


@dataclass(slots=True)
class _Tally:
    settled: int = 0  # frames before this one have arrived, or never will
    delivered: int = 0
    misdelivered: int = 0
    last: float | None = None  # arrival
    gap: float = 0.0


@dataclass(slots=True)
class _Stream:
    """One direction. Frame k is sent at start + k * every."""

    lightpath: str
    source: str
    target: str
    every: float
    start: float | None  # None until the lightpath's first light
    stop: float = math.inf
    delay: float = 0.0  # on its latest way
    beams: list[Beam] = field(default_factory=list)  # not yet in the tally
    tally: _Tally = field(default_factory=_Tally)

    def hear(self, beam: Beam, now: float) -> None:
        if beam.until == math.inf:
            self.beams.append(beam)
            self.delay = beam.delay
            if self.start is None:
                self.start = beam.since - beam.delay
        while self.beams and self.beams[0].until <= now:
            self._count(self.tally, self.beams.pop(0), now)

    def result(self, now: float) -> ProbeResult:
        """Frames that are still on their way are left out."""
        end, tally = min(now, self.stop), replace(self.tally)
        for beam in self.beams:
            self._count(tally, beam, end)
        sent = max(self._before(end - self.delay), tally.settled)
        if sent > tally.settled or tally.last is None:  # a gap is still open
            tally.gap = max(tally.gap, end - self._last_heard(tally, self.delay))
        return ProbeResult(
            lightpath=self.lightpath,
            source=self.source,
            target=self.target,
            every_ms=round(self.every * 1000, 6),
            sent=sent,
            delivered=tally.delivered,
            lost=sent - tally.delivered,
            misdelivered=tally.misdelivered,
            longest_gap_ms=round(tally.gap * 1000, 3) if sent else None,
        )

    def _count(self, tally: _Tally, beam: Beam, end: float) -> None:
        first = max(self._before(beam.since - beam.delay), tally.settled)
        after = self._before(min(beam.until, end) - beam.delay)
        if after <= first:
            return
        if beam.sink != (self.lightpath, self.target):
            tally.misdelivered += after - first
            return
        base = (self.start or 0.0) + beam.delay
        wait = base + first * self.every - self._last_heard(tally, beam.delay)
        tally.gap = max(tally.gap, wait, self.every if after - first > 1 else 0.0)
        tally.last = base + (after - 1) * self.every
        tally.delivered += after - first
        tally.settled = after

    def _last_heard(self, tally: _Tally, delay: float) -> float:
        return (self.start or 0.0) + delay if tally.last is None else tally.last

    def _before(self, time: float) -> int:
        """How many frames are sent before then."""
        if self.start is None:
            return 0
        return max(0, math.ceil((time - self.start) / self.every - 1e-6))


class Probes:
    def __init__(self, auditor: Auditor, network: Network) -> None:
        self._auditor = auditor
        self._network = network
        self._running: dict[str, list[_Stream]] = {}
        self._stopped: list[_Stream] = []

    def start(self, record: Record, every: float) -> None:
        """In each of its directions. A lightpath that has a probe already is counted afresh."""
        if record.bandwidth:
            raise InputError(NO_PACKET_PROBES.format(record.name))
        name, now = record.name, self._network.now
        beams = self._auditor.beams(self._network)
        if self._hear not in beams.listeners:
            beams.listeners.append(self._hear)
        start = None if record.setup is None else now
        ways = [(record.source, record.target), (record.target, record.source)]
        self._running[name] = [
            _Stream(name, *ends, every, start) for ends in ways[: 1 + record.bidirectional]
        ]
        for beam in beams.of(name):
            self._hear(beam)

    def stop(self, name: str) -> None:
        for stream in self._running.pop(name, ()):
            stream.stop = self._network.now
            self._stopped.append(stream)

    def results(self) -> list[ProbeResult]:
        running = (stream for streams in self._running.values() for stream in streams)
        return [stream.result(self._network.now) for stream in (*self._stopped, *running)]

    def _hear(self, beam: Beam) -> None:
        for stream in self._running.get(beam.source.lightpath or "", ()):
            if stream.source == beam.source.node:
                stream.hear(beam, self._network.now)
