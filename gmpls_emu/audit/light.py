"""The optical plane as the auditor sees it: switches, fibres, and where light goes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from gmpls_emu.lab.plan import Link
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.labeltable import LabelEntry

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


class Above(Protocol):
    """The auditor of the packet layer."""

    def labelled(self, now: float, node: str, entry: LabelEntry, installed: bool) -> None: ...

    def light_changed(self, now: float, name: str, fault: bool) -> None: ...

    def ended(self, name: str) -> None: ...

    def node_stopped(self, now: float, node: str) -> None: ...


class Watcher(Protocol):
    above: Above | None
    dark: dict[Light, set["Switch"]]

    def violation(self, kind: str, time: float, detail: str, node: str | None) -> None: ...

    def follow(self, light: Light, now: float) -> None: ...


@dataclass(slots=True, eq=False)
class Switch:
    """A record of one node's cross-connects, kept from its switch's journal."""

    name: str
    switching_time: float
    watcher: Watcher
    fibres: dict[int, tuple["Switch", int, Link]] = field(default_factory=dict)  # far ends
    dark_ports: set[int] = field(default_factory=set)  # light sent here is lost
    inputs: dict[tuple[int, int], CrossConnect] = field(default_factory=dict)
    outputs: set[tuple[int, int]] = field(default_factory=set)
    transmitters: dict[str | None, CrossConnect] = field(default_factory=dict)
    carrying: dict[CrossConnect, Light] = field(default_factory=dict)
    operations: int = 0  # cross-connects made
    free_at: float = 0.0
    log: Callable[["Switch", CrossConnect, float | None], None] | None = None

    def connected(self, connection: CrossConnect) -> None:
        arriving = (connection.in_port, connection.in_channel)
        leaving = (connection.out_port, connection.out_channel)
        if arriving in self.inputs or leaving in self.outputs:
            port, channel = arriving if arriving in self.inputs else leaving
            self._report("wavelength-used-twice", connection, f"wavelength {channel}, port {port}")
        begun = connection.started if connection.started > self.free_at else self.free_at
        if connection.ready - begun < self.switching_time - TOLERANCE:
            self._report("too-fast", connection, f"{(connection.ready - begun) * 1000:.3f} ms")
        self.free_at = connection.ready
        self.operations += 1
        self.inputs[arriving] = connection
        self.outputs.add(leaving)
        if connection.in_port == CLIENT:
            self.transmitters[connection.trace] = connection
        if self.log is not None:
            self.log(self, connection, None)
        if self.watcher.dark:
            for light in [light for light, seen in self.watcher.dark.items() if self in seen]:
                self.watcher.follow(light, connection.started)

    def darkened(self, now: float, in_port: int, in_channel: int) -> None:
        connection = self.inputs.pop((in_port, in_channel), None)
        if connection is None:
            return
        self.outputs.discard((connection.out_port, connection.out_channel))
        if in_port == CLIENT and self.transmitters.get(connection.trace) is connection:
            del self.transmitters[connection.trace]
        if self.log is not None:
            self.log(self, connection, now)
        light = self.carrying.pop(connection, None)
        if light is not None and light.wanted:
            if light.transmitter is connection:
                light.transmitter = None
            self.watcher.follow(light, now)

    def labelled(self, now: float, entry: LabelEntry, installed: bool) -> None:
        if self.watcher.above is not None:
            self.watcher.above.labelled(now, self.name, entry, installed)

    def _report(self, kind: str, connection: CrossConnect, what: str) -> None:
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
