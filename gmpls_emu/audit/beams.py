"""Which transponder's light reaches which receiver, for those who send frames on it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gmpls_emu.audit.light import Clock, Light, Trail
from gmpls_emu.node.optics.crossconnect import CrossConnect


class Transponder(NamedTuple):
    lightpath: str | None  # the signal that it sends and expects
    node: str


@dataclass(slots=True, eq=False)
class Beam:
    """Light on one unbroken way. A frame sent at t arrives if since <= t + delay < until."""

    source: Transponder
    sink: Transponder  # after a misconnection, another lightpath's
    since: float
    delay: float  # of the fibres
    until: float = math.inf


class Beams:
    """Each listener hears of a beam when it begins, and again when it has got its `until`."""

    def __init__(self, clock: Clock) -> None:
        self.listeners: list[Callable[[Beam], None]] = []
        self._clock = clock
        self._shining: dict[Light, tuple[Beam, list[CrossConnect]]] = {}

    def of(self, lightpath: str) -> list[Beam]:
        return [beam for beam, _ in self._shining.values() if beam.source.lightpath == lightpath]

    def traced(self, now: float, light: Light, trail: Trail, arrival: float | None) -> None:
        """The light takes this trail to a receiver, from `arrival` on; with None, it is lost."""
        way = [] if arrival is None else [connection for _, connection in trail]
        if light in self._shining:
            old, old_way = self._shining[light]
            if way == old_way:
                return
            # A transmitter that moves to another way leaves its last frames travelling on the old.
            moved = bool(way) and way[0] is not old_way[0]
            self._end(light, now + old.delay if moved else now)
        if arrival is not None:
            delay = sum(switch.fibres[each.out_port][2].delay for switch, each in trail[:-1])
            source = Transponder(light.name, light.source.name)
            sink = Transponder(way[-1].trace, trail[-1][0].name)
            beam = Beam(source, sink, max(arrival, now), delay)
            self._shining[light] = beam, way
            self._tell(beam)

    def ended(self, light: Light) -> None:
        """Its transmitters are switched off for good."""
        for each in (light, light.twin):
            if each is not None and each in self._shining:
                self._end(each, self._clock.now)

    def _end(self, light: Light, until: float) -> None:
        beam = self._shining.pop(light)[0]
        beam.until = until
        self._tell(beam)

    def _tell(self, beam: Beam) -> None:
        for listener in self.listeners:
            listener(beam)
