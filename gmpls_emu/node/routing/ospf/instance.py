"""One router's OSPF, assembled. It has no sockets and no clock."""

from collections.abc import Callable

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.routing.ospf.exchange import Exchange
from gmpls_emu.node.routing.ospf.flooding import Flooding
from gmpls_emu.node.routing.ospf.hello import HelloProtocol
from gmpls_emu.node.routing.ospf.lsdb import Lsdb
from gmpls_emu.node.routing.ospf.neighbor import Neighbor, State
from gmpls_emu.node.routing.ospf.spf import RoutingTable
from gmpls_emu.node.routing.ospf.te_lsa import body_of
from gmpls_emu.node.routing.ospf.transmission import Transmission
from gmpls_emu.node.routing.telink import TeLink, TeLinkSink
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import Datagram
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.ospf.lsa import LsaType
from gmpls_emu.wire.ospf.packet import (
    NULL_AUTH,
    DatabaseDescription,
    Hello,
    LsAck,
    LsUpdate,
    decode_packet,
)
from gmpls_emu.wire.ospf.router import (
    MAX_METRIC,
    POINT_TO_POINT,
    STUB,
    RouterLink,
    RouterLsa,
    encode_router,
)
from gmpls_emu.wire.ospf.te import TeLsa, encode_te, te_key

_BACKBONE = 0
_HOST_MASK = 0xFFFFFFFF
_ROUTER_ADDRESS_INSTANCE = 0  # a link's TE LSA has its interface id as its instance


class Ospf:
    def __init__(
        self,
        ctx: Context,
        sink: TeLinkSink,
        on_adjacency: Callable[[Port, bool], None],
        *,
        passive: frozenset[int] = frozenset(),
    ) -> None:
        self._ctx = ctx
        self._on_adjacency = on_adjacency
        self.neighbors = {
            port.id: Neighbor(ctx, port) for port in ctx.ports.values() if port.id not in passive
        }
        neighbors = list(self.neighbors.values())
        self.lsdb = Lsdb(ctx, sink)
        self._transmission = Transmission(ctx, self.lsdb, neighbors)
        self._exchange = Exchange(ctx, self.lsdb, self._transmission, self._adjacency_changed)
        self._flooding = Flooding(ctx, self.lsdb, neighbors, self._transmission, self._exchange)
        self._hello = HelloProtocol(ctx, self._exchange)
        self._started = False
        self._table = RoutingTable(ctx.router, [], self.lsdb)
        self._table_version: tuple[int, int] | None = None
        self._adjacency_version = 0  # the router LSA may follow only after MinLSInterval

    @property
    def digest(self) -> int:
        """Equal on routers that hold the same LSAs."""
        return self.lsdb.digest

    @property
    def busy(self) -> bool:
        """An adjacency is forming, or a neighbour has yet to acknowledge an LSA."""
        return bool(self._flooding.wrapping or self._flooding.deferred) or any(
            State.EXSTART <= n.state < State.FULL or n.unsent or n.unacknowledged
            for n in self.neighbors.values()
        )

    def start(self) -> None:
        router = self._ctx.router
        self._started = True
        self._originate_router_lsa()
        address = encode_te(TeLsa(router_address=router))
        self._flooding.originate(te_key(router, _ROUTER_ADDRESS_INSTANCE), address)
        self._tick(None)

    def receive(self, port: Port, datagram: Datagram) -> None:
        """RFC 2328 8.2. Raises DecodeError for a damaged packet."""
        neighbor = self.neighbors.get(port.id)
        if neighbor is None or not (self._started and neighbor.lit):
            return
        if neighbor.hello and neighbor.hello[0] == datagram.payload:  # as most packets are
            self._hello.receive(neighbor, neighbor.hello[1])
            return
        packet = decode_packet(datagram.payload)
        if not packet.checksum_ok:
            raise DecodeError("an OSPF packet has the wrong checksum")
        if (packet.router, packet.area, packet.auth_type) != (port.neighbor, _BACKBONE, NULL_AUTH):
            self._ctx.count("ospf_not_from_neighbor")
            return
        body = packet.body
        if isinstance(body, Hello):
            neighbor.hello = datagram.payload, body
            self._hello.receive(neighbor, body)
        elif isinstance(body, DatabaseDescription):
            if neighbor.state > State.DOWN:
                self._exchange.receive_description(neighbor, body)
        elif neighbor.state >= State.EXCHANGE:
            neighbor.heard = self._ctx.now  # a storm must not starve the Hellos (RFC 4222 2)
            if isinstance(body, LsUpdate):
                self._flooding.receive(neighbor, body)
            elif isinstance(body, LsAck):
                self._transmission.receive_ack(neighbor, body)
            else:
                self._exchange.receive_request(neighbor, body)

    def port_changed(self, port: Port) -> None:
        """The port has gone dark, or its light is back."""
        neighbor = self.neighbors.get(port.id)
        if neighbor is None or not self._started:
            return
        if neighbor.lit:
            self._hello.send(neighbor)
        else:
            self._exchange.tear_down(neighbor, State.DOWN)

    def advertise(self, link: TeLink) -> None:
        body = body_of(link, self.lsdb.channels)
        self._flooding.originate(te_key(self._ctx.router, link.local.interface), body)
        self._flooding.finish(at_once=True)

    def withdraw(self, local: Interface) -> None:
        self._flooding.withdraw(te_key(self._ctx.router, local.interface))
        self._flooding.finish(at_once=True)

    def next_hop(self, address: int) -> Port | None:
        """Toward a router id, or an address in a network of the area."""
        self._flooding.finish(at_once=True)  # news of a lost adjacency goes ahead of the packet
        version = (self.lsdb.topology_version, self._adjacency_version)
        if self._table_version != version:
            self._table_version = version
            self._table = RoutingTable(self._ctx.router, self._adjacent(), self.lsdb)
        return self._table.next_hop(address)

    def _tick(self, _: None) -> None:
        """The only timer of an idle router."""
        for neighbor in self.neighbors.values():
            self._hello.tick(neighbor)
        self._flooding.age()
        self._ctx.after(self._hello.interval * self._ctx.jitter.uniform(0.9, 1.0), self._tick)

    def _adjacency_changed(self, neighbor: Neighbor, full: bool) -> None:
        self._adjacency_version += 1
        self._originate_router_lsa()
        self._on_adjacency(neighbor.port, full)  # its TE LSA then shares the router LSA's packet
        self._flooding.finish()

    def _adjacent(self) -> list[Port]:
        return [n.port for n in self.neighbors.values() if n.state == State.FULL]

    def _originate_router_lsa(self) -> None:
        """12.4.1."""
        router = self._ctx.router
        links = [RouterLink(router, _HOST_MASK, STUB, 0)]
        for port in self._adjacent():
            address, metric = port.config.address, min(port.config.metric, MAX_METRIC)
            data = int(address.ip) if address else port.id
            links.append(RouterLink(port.neighbor, data, POINT_TO_POINT, metric))
            if address:
                subnet = int(address.network.network_address)
                links.append(RouterLink(subnet, int(address.netmask), STUB, metric))
        body = encode_router(RouterLsa(tuple(links)))
        self._flooding.originate((LsaType.ROUTER.value, router, router), body)
