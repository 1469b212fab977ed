"""RSVP Hello (RFC 3209 5, RFC 3473 9): finds a neighbour that has died or restarted."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Protocol

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.housekeeping.addressing import Addressing
from gmpls_emu.node.settings.sections import Signalling
from gmpls_emu.wire.messages import Envelope, Hello

_FOR_EVER = 0xFFFFFFFF  # as a Restart Time (RFC 3473 9.1)


@dataclass(slots=True)
class Neighbor:
    router: int
    own_instance: int
    ports: list[Port] = field(default_factory=list)
    adjoins: bool = False  # a forwarding adjacency joins us
    instance: int = 0  # 0: not heard since the light came on, or since we gave it up
    heard: float = 0.0
    last: Hello | None = None  # tells what it can do
    sent: dict[bool, tuple[object, bytes]] = field(default_factory=dict)  # our last request and ack
    silent: bool = False
    hears_us: bool = False  # its last Hello reflected our instance
    agreed: float = math.inf  # when the first did
    reflected: float = -math.inf  # and the last
    wrong_since: float = math.inf  # its Hellos have reflected another
    returned: float = -math.inf  # when it last came back from a restart
    lit: bool = False  # one of its fibres is, at least one way

    @property
    def linked(self) -> bool:
        return self.lit or self.adjoins

    @property
    def recovering(self) -> bool:
        """It has restarted and kept its cross-connects."""
        return self.recovery_time > 0

    @property
    def recovery_time(self) -> float:
        return self.last.restart_cap[1] / 1000 if self.last and self.last.restart_cap else 0.0

    @property
    def restart_time(self) -> float:
        asked = self.last.restart_cap[0] if self.last and self.last.restart_cap else 0
        return math.inf if asked == _FOR_EVER else asked / 1000


def patience(settings: Signalling) -> float:
    """After so long without our Hellos, a neighbour has given us up."""
    interval = settings.hello_interval
    return interval * settings.hello_misses + interval + settings.restart_time


class Listener(Protocol):
    def far_ends(self) -> Collection[int]:
        """The routers at the other end of our forwarding adjacencies."""

    def died(self, neighbor: Neighbor) -> None: ...

    def recovers(self, neighbor: Neighbor) -> None:
        """`neighbor.instance` is still its former one, or 0 if we knew none."""

    def returned(self, neighbor: Neighbor) -> None:
        """Only the control channel had failed."""

    def hears_again(self, neighbor: Neighbor) -> None:
        """`neighbor.hears_us` is still false."""


class Hellos:
    """One session per neighbour, however many fibres and lightpaths lead to it (RFC 4558).

    Hello is optional: a neighbour that sends none is never given up.
    """

    def __init__(
        self, ctx: Context, addressing: Addressing, instance: int, listener: Listener
    ) -> None:
        self._ctx = ctx
        self._settings = ctx.config.signalling
        self._addressing = addressing
        self._listener = listener
        self._instance = instance
        self._limit = self._settings.hello_interval * self._settings.hello_misses
        # Silence must show well within a lifetime of soft state, however short the refresh period,
        # or a fault of the control channel alone would end sound LSPs (RFC 3473 9.3).
        self._gap = max(2 * self._settings.refresh, 2.5 * self._settings.hello_interval)
        self.recovering_until = -math.inf
        self.patience = patience(self._settings)
        self._had_far_ends = False
        self._neighbors: dict[int, Neighbor] = {}
        for port in ctx.ports.values():
            new = Neighbor(port.neighbor, instance, lit=True)
            self._neighbors.setdefault(port.neighbor, new).ports.append(port)

    def start(self) -> None:
        for port in self._ctx.ports.values():
            self.port_changed(port)
        if self._settings.hello:
            wait = self._ctx.jitter.uniform(0, 0.1) * self._settings.hello_interval
            self._ctx.after(wait, self._tick)

    def is_silent(self, router: int) -> bool:
        return router in self._neighbors and self._neighbors[router].silent

    def is_awaited(self, router: int) -> bool:
        """It has missed its Hellos, and its Restart Time is running (RFC 3473 9.3)."""
        quiet = self._ctx.now - self._neighbors[router].heard if self.is_silent(router) else 0
        return quiet > self._limit

    def recovers(self, router: int) -> bool:
        """Whether its Recovery Period may still run. That can wait for another of its neighbours,
        and some routers advertise a Recovery Time for ever."""
        neighbor = self._neighbors.get(router)
        if neighbor is None or not (neighbor.instance and neighbor.recovering):
            return False
        return self._ctx.now < neighbor.returned + self.patience + neighbor.recovery_time

    def neighbor(self, router: int) -> Neighbor | None:
        return self._neighbors.get(router)

    @property
    def all_heard(self) -> bool:
        """Both ways: past a one-way cut we hear a neighbour that knows nothing of our restart."""
        neighbors = self._neighbors.values()
        return all((each.instance and each.hears_us) or not each.linked for each in neighbors)

    @property
    def synchronised_at(self) -> float:
        """When the last neighbour on a lit fibre first reflected us; infinity if one is yet to."""
        lit = (each for each in self._neighbors.values() if each.lit and self._settings.hello)
        return max((each.agreed for each in lit if each.ports[0].config.hello), default=-math.inf)

    @property
    def any_silent(self) -> bool:
        return any(each.silent for each in self._neighbors.values())

    def port_changed(self, port: Port) -> None:
        neighbor = self._neighbors[port.neighbor]
        lit = any(not (each.rx_dark and each.tx_dark) for each in neighbor.ports)
        if lit != neighbor.lit:  # loss of light has already ended all that we shared
            neighbor.lit, neighbor.instance, neighbor.silent = lit, 0, False

    def probe(self, port: Port) -> None:
        """A request over this very link, whatever is known of it."""
        datagram = self._datagram(self._neighbors[port.neighbor], True)
        self._ctx.host.transmit(self._ctx.now, port.id, datagram)

    def on_hello(self, router: int, hello: Hello) -> None:
        if router not in self._neighbors or not self._neighbors[router].linked:
            self._follow_adjacencies()
        neighbor = self._neighbors.get(router)
        if neighbor is None or not neighbor.linked:
            self._ctx.count("unsolicited")
            return
        neighbor.last = hello
        if hello.source_instance != neighbor.instance:
            self._new_instance(neighbor, hello)
        elif neighbor.instance and self._misreflects(neighbor, hello):
            self._lose(neighbor, "wrong-instance")
            return
        elif neighbor.silent:
            self._listener.returned(neighbor)
        neighbor.instance = hello.source_instance
        neighbor.heard, neighbor.silent = self._ctx.now, False
        hears_us = hello.destination_instance == neighbor.own_instance
        if hears_us:
            if not neighbor.hears_us:
                self._listener.hears_again(neighbor)
            neighbor.agreed = min(neighbor.agreed, self._ctx.now)
            neighbor.reflected = self._ctx.now
        neighbor.hears_us = hears_us
        if hello.request:
            self._send(neighbor, request=False)

    def _new_instance(self, neighbor: Neighbor, hello: Hello) -> None:
        """Ours stays: if each end answered a new instance with one, they would never agree."""
        neighbor.wrong_since = math.inf
        if hello.source_instance and neighbor.recovering:
            neighbor.returned = self._ctx.now
            if neighbor.lit:
                self._ctx.emit("neighbour-recovering", neighbour=neighbor.ports[0].remote)
            self._listener.recovers(neighbor)
        elif neighbor.instance:
            self._declare_dead(neighbor, "restarted")

    def _misreflects(self, neighbor: Neighbor, hello: Hello) -> bool:
        """One Ack with a wrong Dst_Instance is enough, but requests must persist (RFC 3209 5.3)."""
        now = self._ctx.now
        if hello.destination_instance in (0, neighbor.own_instance):
            neighbor.wrong_since = math.inf
            return False
        neighbor.wrong_since = min(neighbor.wrong_since, now)
        # Until it has reflected our instance, an Ack may be a late answer to our former one.
        if not hello.request and neighbor.hears_us and now >= self.recovering_until:
            return True
        return now - neighbor.wrong_since > self._limit + neighbor.restart_time

    def _follow_adjacencies(self) -> None:
        far_ends = self._listener.far_ends()
        if not (far_ends or self._had_far_ends):
            return
        self._had_far_ends = bool(far_ends)
        for router in far_ends:
            self._neighbors.setdefault(router, Neighbor(router, self._instance))
        for router, neighbor in list(self._neighbors.items()):
            neighbor.adjoins = router in far_ends
            if not (neighbor.adjoins or neighbor.ports):
                del self._neighbors[router]
            elif not neighbor.linked:
                neighbor.instance, neighbor.silent = 0, False

    def _tick(self, _: None) -> None:
        self._follow_adjacencies()
        now, interval = self._ctx.now, self._settings.hello_interval
        for router, neighbor in self._neighbors.items():
            if not neighbor.linked:
                continue
            quiet = now - neighbor.heard
            if neighbor.instance and quiet > min(self._limit, self._gap):
                neighbor.silent = True
                # The light may well be on, so give it the time it asked for to come back.
                if quiet > self._limit + neighbor.restart_time:
                    self._lose(neighbor, "silent")
            # One request and its answer show both ends that the other lives (RFC 3209 5.3).
            if not neighbor.instance or self._ctx.router < router or quiet >= 1.5 * interval:
                self._send(neighbor, request=True)
        self._ctx.after(interval, self._tick)

    def _lose(self, neighbor: Neighbor, why: str) -> None:
        """Our new instance tells it, should it be alive, that what we shared is gone."""
        if neighbor.lit:  # in the top byte, which our next restart's instance leaves empty
            neighbor.own_instance = neighbor.own_instance + (1 << 24) & 0xFFFFFFFF
        self._declare_dead(neighbor, why)

    def _declare_dead(self, neighbor: Neighbor, why: str) -> None:
        neighbor.instance, neighbor.silent, neighbor.hears_us = 0, False, False
        if neighbor.lit:
            self._ctx.emit("neighbour-dead", neighbour=neighbor.ports[0].remote, why=why)
        self._listener.died(neighbor)

    def _send(self, neighbor: Neighbor, request: bool) -> None:
        port = None
        if neighbor.lit:
            ports = neighbor.ports
            port = ports[0] if len(ports) == 1 else max(ports, key=_fitness)
        self._addressing.transmit(neighbor.router, port, self._datagram(neighbor, request))

    def _datagram(self, neighbor: Neighbor, request: bool) -> bytes:
        """Most are the same as the last."""
        now = self._ctx.now
        waiting = now - neighbor.heard > self._limit  # RFC 3473 9.3
        says = (
            neighbor.own_instance,
            0 if waiting else neighbor.instance,
            now < self.recovering_until,
        )
        last = neighbor.sent.get(request)
        if last is None or last[0] != says:
            envelope = Envelope(self._hello(request, *says))
            datagram = self._addressing.datagram(neighbor.router, None, envelope)
            last = neighbor.sent[request] = says, datagram
        return last[1]

    def _hello(self, request: bool, source: int, destination: int, recovering: bool) -> Hello:
        settings = self._settings
        recovery = settings.recovery_time if recovering else 0
        return Hello(
            request,
            source,
            destination,
            (_milliseconds(settings.restart_time), _milliseconds(recovery)),
            recovery_path=settings.recovery_path and recovery > 0,  # RFC 5063 4.4.2
            recovery_transmit=settings.recovery_path,
        )


def _fitness(port: Port) -> tuple[bool, bool]:
    return port.control_up, not port.tx_dark


def _milliseconds(seconds: float) -> int:
    return min(math.ceil(seconds * 1000), _FOR_EVER)
