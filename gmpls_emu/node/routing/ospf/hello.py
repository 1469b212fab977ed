"""The Hello protocol (RFC 2328 9.5, 10.5)."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf.exchange import Exchange
from gmpls_emu.node.routing.ospf.neighbor import Neighbor, State
from gmpls_emu.wire.ospf.lsa import OPTION_E
from gmpls_emu.wire.ospf.packet import Hello

_DOWN, _INIT = State.DOWN, State.INIT  # an enum's members are slow to look up


class HelloProtocol:
    def __init__(self, ctx: Context, exchange: Exchange) -> None:
        self._ctx = ctx
        self._exchange = exchange
        self.interval = ctx.config.routing.hello_interval
        self._dead_interval = ctx.config.routing.dead_interval
        self._datagrams: dict[tuple[int, bool], bytes] = {}

    def send(self, neighbor: Neighbor) -> None:
        port = neighbor.port
        seen = neighbor.state > _DOWN
        datagram = self._datagrams.get((port.id, seen))
        if datagram is None:
            mask = int(port.config.address.netmask) if port.config.address else 0
            listed = (port.neighbor,) if seen else ()
            hello = Hello(mask, self.interval, OPTION_E, 1, self._dead_interval, 0, 0, listed)
            datagram = self._datagrams[port.id, seen] = neighbor.datagram(hello)
        neighbor.transmit(datagram)

    def tick(self, neighbor: Neighbor) -> None:
        """Once per hello interval. Only a neighbour that is about to die gets a timer."""
        if neighbor.state > _DOWN:
            left = neighbor.heard + self._dead_interval - self._ctx.now
            if left < self.interval:
                self._ctx.after(max(left, 0.0), self._inactivity, (neighbor, neighbor.heard))
        if neighbor.lit:
            self.send(neighbor)

    def receive(self, neighbor: Neighbor, hello: Hello) -> None:
        timers = (hello.hello_interval, hello.dead_interval)
        if timers != (self.interval, self._dead_interval) or not hello.options & OPTION_E:
            self._ctx.count("ospf_hello_mismatch")
            return
        neighbor.heard = self._ctx.now
        two_way = self._ctx.router in hello.neighbors
        if neighbor.state == _DOWN or not two_way:
            self._exchange.tear_down(neighbor, _INIT)
            self.send(neighbor)  # at once, so that no adjacency waits for a hello interval
        if two_way and neighbor.state == _INIT:
            self._exchange.start(neighbor)

    def _inactivity(self, silence: tuple[Neighbor, float]) -> None:
        neighbor, since = silence
        if neighbor.heard == since:
            self._exchange.tear_down(neighbor, _DOWN)
