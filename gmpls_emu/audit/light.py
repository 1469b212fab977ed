"""The optical plane as the auditor sees it: switches, fibres, and where light goes."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from gmpls_emu.audit.spectrum import Spectrum
from gmpls_emu.audit.violations import Kind
from gmpls_emu.lab.plan import Link
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.labeltable import LabelEntry

_MANY = 2**62  # transponders are numbered in the order of their use
TOLERANCE = 1e-6  # seconds; simulated years leave a float about this much


@dataclass(slots=True)
class Outage:
    """A time without light at a lightpath's receiver. The ledger adds what became of it."""

    lightpath: str
    start: float
    fault: bool  # begun by a cut or a crash, not by a switch-over
    end: float | None = None
    restored_by: str | None = None
    lost: str | None = None
    hops: int = 0
    crankbacks: int = 0
    given_up: float | None = None  # when nobody wanted the light any more, if it had not ended
    refused_label: int | None = None  # as the error of the last failed attempt names it


@dataclass(slots=True, eq=False)
class Light:
    """The signal of a lightpath that was called up, in one direction."""

    name: str
    source: "Switch"
    sink: "Switch"
    transmitter: CrossConnect | None = None
    on_since: float = 0.0
    arrives: bool = False
    wanted: bool = True
    twin: "Light | None" = None  # the other direction
    setting: Any = None  # a quality.Setting, where the lab has slots or modes
    poor_at: CrossConnect | None = None  # whose receiver was last told that it is poor
    legs: "dict[CrossConnect, Light] | None" = None  # behind a bridge, by their first cross-connect
    whole: "Light | None" = None  # of which this is a leg


class Above(Protocol):
    """The auditor of the packet layer."""

    def labelled(self, now: float, node: str, entry: LabelEntry, installed: bool) -> None: ...

    def light_changed(self, now: float, name: str, fault: bool) -> None: ...

    def ended(self, name: str, was_lit: bool) -> None: ...

    def node_stopped(self, now: float, node: str) -> None: ...


class Watcher(Protocol):
    above: Above | None
    dark: dict[Light, set["Switch"]]

    def violation(self, kind: Kind, time: float, detail: str, node: str | None) -> None: ...

    def follow(self, light: Light, now: float) -> None: ...

    def legs_changed(self, now: float, name: str | None, by_selector: bool = False) -> None: ...


class Clock(Protocol):
    @property
    def now(self) -> float: ...


@dataclass(slots=True, eq=False)
class Switch:
    """A record of one node's cross-connects, kept from its switch's journal. What the hardware
    has comes from the plan, and what a cross-connect takes follows from its two ends."""

    name: str
    switching_time: float
    converters: int
    transponders: float  # transmitters, and as many receivers
    watcher: Watcher
    clock: Clock | None  # if the journal is written with no delay
    fibres: dict[int, tuple["Switch", int, Link]] = field(default_factory=dict)  # far ends
    # How many each port has; none, if there is no such port.
    channels: dict[int, int] = field(default_factory=lambda: defaultdict(int, {CLIENT: _MANY}))
    dark_ports: set[int] = field(default_factory=set)  # light sent here is lost
    last_cut: dict[int, float] = field(default_factory=dict)  # of the fibre into each port
    inputs: dict[tuple[int, int], CrossConnect] = field(default_factory=dict)
    outputs: set[tuple[int, int]] = field(default_factory=set)
    transmitters: dict[str | None, CrossConnect] = field(default_factory=dict)
    carrying: dict[CrossConnect, Light] = field(default_factory=dict)
    adding: int = 0  # cross-connects that take a transmitter,
    dropping: int = 0  # a receiver,
    converting: int = 0  # or a converter
    operations: int = 0  # cross-connects made
    serial: bool = True  # it makes one cross-connect at a time
    free_at: float = 0.0
    selector_time: float = 0.0
    bridges: dict[int, list[CrossConnect]] = field(default_factory=dict)  # and selectors
    selections: dict[int, tuple[CrossConnect, float]] = field(default_factory=dict)  # since when
    spectrum: Spectrum | None = None  # on a flexible grid
    log: Callable[["Switch", CrossConnect, float | None], None] | None = None
    log_selection: Callable[["Switch", CrossConnect, float, float], None] | None = None

    def attach(self, port: int, far: "Switch", far_port: int, link: Link) -> None:
        self.fibres[port] = (far, far_port, link)
        self.channels[port] = link.wavelengths

    def connected(self, connection: CrossConnect) -> None:
        in_port, in_channel = connection.in_port, connection.in_channel
        out_port, out_channel = connection.out_port, connection.out_channel
        channels, width = self.channels, connection.width
        if (
            in_channel | out_channel < 0
            or in_channel + width > channels[in_port]
            or out_channel + width > channels[out_port]
        ):
            self._impossible(connection)
            return
        arriving, leaving = (in_port, in_channel), (out_port, out_channel)
        if self.spectrum is not None:
            if clash := self.spectrum.take(connection):
                self._report("slot-used-twice", connection, f"slot {clash[1]}, port {clash[0]}")
        elif arriving in self.inputs or leaving in self.outputs:
            port, channel = arriving if arriving in self.inputs else leaving
            self._report("wavelength-used-twice", connection, f"wavelength {channel}, port {port}")
        if in_port == CLIENT:
            self.transmitters[connection.trace] = connection
            self.adding += not connection.bridge or self._bridge(connection)
            if self.adding > self.transponders:
                self._lacks("no-transmitter", connection, self.adding, self.transponders)
        if out_port == CLIENT:
            self.dropping += not connection.bridge or self._bridge(connection)
            if self.dropping > self.transponders:
                self._lacks("no-receiver", connection, self.dropping, self.transponders)
        elif in_channel != out_channel and in_port != CLIENT:
            self.converting += 1
            if self.converting > self.converters:
                self._lacks("no-converter", connection, self.converting, self.converters)
        # It can begin neither before it was asked for, nor before the last one is done.
        begun = connection.started if connection.started > self.free_at else self.free_at
        if self.clock is not None and self.clock.now > begun:
            begun = self.clock.now
        if connection.ready - begun < self.switching_time - TOLERANCE:
            took = f"{(connection.ready - begun) * 1000:.3f} ms"
            self._report("too-fast", connection, f"done {took} after the switch could begin it")
        if self.serial:
            self.free_at = connection.ready
        self.operations += 1
        self.inputs[arriving] = connection
        self.outputs.add(leaving)
        if self.log is not None:
            self.log(self, connection, None)
        if self.watcher.dark:
            for light in [light for light, seen in self.watcher.dark.items() if self in seen]:
                self.watcher.follow(light, connection.started)
        if connection.bridge:
            self.watcher.legs_changed(connection.started, connection.trace)

    def _bridge(self, connection: CrossConnect) -> bool:
        """Returns whether it needs a transponder of its own. One sends, or expects, one signal."""
        legs = self.bridges.setdefault(connection.bridge, [])
        legs.append(connection)
        if len({(leg.trace, leg.in_port == CLIENT, leg.out_port == CLIENT) for leg in legs}) > 1:
            what = f"{connection.trace} shares a transponder with {legs[0].trace}"
            self._report("wrong-receiver", connection, what)
        return len(legs) == 1

    def legs_of(self, name: str, transmitting: bool) -> list[CrossConnect]:
        return [
            leg
            for legs in self.bridges.values()
            for leg in legs
            if leg.trace == name and (leg.in_port == CLIENT) == transmitting
        ]

    def selected(self, now: float, ready: float, receiver: int) -> None:
        leg = self.by_receiver(receiver)
        if leg is None:
            return
        if ready - now < self.selector_time - TOLERANCE:
            took = f"the selector at {self.name} moved in {(ready - now) * 1000:.3f} ms"
            self.watcher.violation("too-fast", now, took, self.name)
        if self.log_selection is not None:
            self.log_selection(self, leg, now, ready)
        if self.selections.pop(leg.bridge, None) is not None:
            self.watcher.legs_changed(now, leg.trace)  # it passes no light while it moves
        self.selections[leg.bridge] = leg, ready
        self.watcher.legs_changed(now, leg.trace, by_selector=True)

    def by_receiver(self, channel: int) -> CrossConnect | None:
        legs = (leg for legs in self.bridges.values() for leg in legs)
        return next((e for e in legs if (e.out_port, e.out_channel) == (CLIENT, channel)), None)

    def darkened(self, now: float, in_port: int, in_channel: int) -> None:
        connection = self.inputs.pop((in_port, in_channel), None)
        if connection is None:
            return
        out_port, out_channel = connection.out_port, connection.out_channel
        self.outputs.discard((out_port, out_channel))
        if self.spectrum is not None:
            self.spectrum.free(connection)
        if in_port == CLIENT:
            self.adding -= not connection.bridge or self._unbridge(connection)
            if self.transmitters.get(connection.trace) is connection:
                del self.transmitters[connection.trace]
        if out_port == CLIENT:
            self.dropping -= not connection.bridge or self._unbridge(connection)
        elif in_channel != out_channel and in_port != CLIENT:
            self.converting -= 1
        if self.log is not None:
            self.log(self, connection, now)
        light = self.carrying.pop(connection, None)
        if light is not None and light.wanted:
            if light.transmitter is connection:
                light.transmitter = None
            self.watcher.follow(light, now)

    def _unbridge(self, connection: CrossConnect) -> bool:
        legs = self.bridges[connection.bridge]
        legs.remove(connection)
        if self.selections.get(connection.bridge, (None,))[0] is connection:
            del self.selections[connection.bridge]
        if not legs:
            del self.bridges[connection.bridge]
        return not legs

    def labelled(self, now: float, entry: LabelEntry, installed: bool) -> None:
        if self.watcher.above is not None:
            self.watcher.above.labelled(now, self.name, entry, installed)

    def _impossible(self, connection: CrossConnect) -> None:
        """It passes no light, so it is not recorded."""
        for port, channel in (
            (connection.in_port, connection.in_channel),
            (connection.out_port, connection.out_channel),
        ):
            if not (count := self.channels[port]):
                self._report("no-such-port", connection, f"there is no port {port}")
            elif not 0 <= channel <= count - connection.width:
                last = channel + connection.width - 1
                what = f"wavelength {channel}" if last == channel else f"slots {channel} to {last}"
                what += f", port {port}, whose fibre has {count}"
                self._report("no-such-wavelength", connection, what)

    def _lacks(self, kind: Kind, connection: CrossConnect, needed: int, fitted: float) -> None:
        self._report(kind, connection, f"{needed} {kind[3:]}s in use, of {fitted:g}")

    def _report(self, kind: Kind, connection: CrossConnect, what: str) -> None:
        detail = f"a cross-connect at {self.name}: {what}"
        self.watcher.violation(kind, connection.started, detail, self.name)


Trail = list[tuple[Switch, CrossConnect]]


def trail_of(light: Light) -> tuple[Trail, Switch, float | None]:
    """The cross-connects that the light passes, the switch where it ends, and the time from which
    it reaches a receiver there, if it does."""
    trail: Trail = []
    switch, connection, time = light.source, light.transmitter, light.on_since
    while connection is not None and len(trail) < 10_000:  # a faulty switch could close a ring
        trail.append((switch, connection))
        if connection.ready > time:
            time = connection.ready
        port = connection.out_port
        if port == CLIENT:
            return trail, switch, time
        if port in switch.dark_ports:
            break
        switch, port, link = switch.fibres[port]
        time += link.delay
        connection = switch.inputs.get((port, connection.out_channel))
    return trail, switch, None


def answering(back: Light) -> CrossConnect | None:
    """The egress's transmitter for the way back. A late Path may have made it a second one, for
    an LSP that the ingress has forgotten: then it is the newest whose light reaches a receiver."""
    inputs = reversed(back.source.inputs.values())
    own = [each for each in inputs if each.in_port == CLIENT and each.trace == back.name]
    for each in own if len(own) > 1 else ():
        if trail_of(replace(back, transmitter=each))[2] is not None:
            return each
    return own[0] if own else None
