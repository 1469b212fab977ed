"""RSVP Hello (RFC 3209 5, RFC 3473 9): finds a neighbour that has died or restarted."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.signalling.delivery import ReliableDelivery
from gmpls_emu.wire.messages import Hello


@dataclass(slots=True)
class _Neighbor:
    ports: list[Port] = field(default_factory=list)
    instance: int = 0  # 0: not heard since the light came on
    heard: float = 0.0
    restart_time: float = 0.0
    silent: bool = False
    hears_us: bool = False  # its last Hello reflected our instance


class Hellos:
    """One session per neighbour, however many links lead to it (RFC 4558)."""

    def __init__(
        self,
        ctx: Context,
        delivery: ReliableDelivery,
        instance: int,
        on_dead: Callable[[Port], None],
        on_recovering: Callable[[Port, bool], None],
    ) -> None:
        """`on_recovering` also learns whether we knew the neighbour before it restarted."""
        self._ctx = ctx
        self._settings = ctx.config.signalling
        self._delivery = delivery
        self._instance = instance
        self._on_dead = on_dead
        self._on_recovering = on_recovering
        # Silence must show well within a lifetime of soft state, however short the refresh period,
        # or a fault of the control channel alone would end sound LSPs (RFC 3473 9.3).
        self._gap = max(2 * self._settings.refresh, 2.5 * self._settings.hello_interval)
        self.recovering_until = -math.inf
        self._neighbors: dict[int, _Neighbor] = {}
        for port in ctx.ports.values():
            self._neighbors.setdefault(port.neighbor, _Neighbor()).ports.append(port)

    def start(self) -> None:
        self._ctx.after(
            self._ctx.jitter.uniform(0, 0.1) * self._settings.hello_interval, self._tick
        )

    def is_silent(self, port: Port) -> bool:
        return self._neighbors[port.neighbor].silent

    @property
    def all_heard(self) -> bool:
        """Both ways: past a one-way cut we hear a neighbour that knows nothing of our restart."""
        return all(
            (each.instance and each.hears_us) or not _lit(each) for each in self._neighbors.values()
        )

    def port_changed(self, port: Port) -> None:
        neighbor = self._neighbors[port.neighbor]
        if not _lit(neighbor):  # loss of light has already ended all that we shared
            neighbor.instance, neighbor.silent = 0, False

    def probe(self, port: Port) -> None:
        """A request over this very link."""
        self._delivery.probe(port, self._hello(self._neighbors[port.neighbor], True))

    def on_hello(self, port: Port, hello: Hello) -> None:
        neighbor = self._neighbors[port.neighbor]
        if not hello.source_instance or not _lit(neighbor):
            return
        if neighbor.instance != hello.source_instance:
            if hello.recovery_path and hello.restart_cap and hello.restart_cap[1]:
                self._ctx.emit("neighbour-recovering", neighbour=port.remote)
                for each in neighbor.ports:
                    self._on_recovering(each, bool(neighbor.instance))
            elif neighbor.instance:
                self._declare_dead(neighbor, "restarted")
        neighbor.instance = hello.source_instance
        neighbor.heard, neighbor.silent = self._ctx.now, False
        neighbor.hears_us = hello.destination_instance == self._instance
        neighbor.restart_time = hello.restart_cap[0] / 1000 if hello.restart_cap else 0.0
        if hello.request:
            self._send(neighbor, request=False)

    def _tick(self, _: None) -> None:
        now, interval = self._ctx.now, self._settings.hello_interval
        for router, neighbor in self._neighbors.items():
            if not _lit(neighbor):
                continue
            overdue = now - neighbor.heard - interval * self._settings.hello_misses
            if neighbor.instance and (overdue > 0 or now - neighbor.heard > self._gap):
                neighbor.silent = True
                # The light may well be on, so give it the time it asked for to come back.
                if overdue > neighbor.restart_time:
                    self._declare_dead(neighbor, "silent")
            # One request and its answer show both ends that the other lives (RFC 3209 5.3).
            patience = 0 if self._ctx.router < router else 1.5 * interval
            if not neighbor.instance or now - neighbor.heard >= patience:
                self._send(neighbor, request=True)
        self._ctx.after(interval, self._tick)

    def _declare_dead(self, neighbor: _Neighbor, why: str) -> None:
        neighbor.instance, neighbor.silent = 0, False
        self._ctx.emit("neighbour-dead", neighbour=neighbor.ports[0].remote, why=why)
        for port in neighbor.ports:
            self._on_dead(port)

    def _send(self, neighbor: _Neighbor, request: bool) -> None:
        port = max(neighbor.ports, key=lambda port: (port.control_up, not port.tx_dark))
        self._delivery.send_once(port.neighbor, port, self._hello(neighbor, request))

    def _hello(self, neighbor: _Neighbor, request: bool) -> Hello:
        recovery = self._settings.recovery_time if self._ctx.now < self.recovering_until else 0
        restart_cap = (_milliseconds(self._settings.restart_time), _milliseconds(recovery))
        return Hello(request, self._instance, neighbor.instance, restart_cap, True)


def _milliseconds(seconds: float) -> int:
    return min(math.ceil(seconds * 1000), 0xFFFFFFFF)


def _lit(neighbor: _Neighbor) -> bool:
    return any(not (port.rx_dark and port.tx_dark) for port in neighbor.ports)
