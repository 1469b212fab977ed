"""Whose an RSVP packet is, which fibre it is about, and where ours go (RFC 2205 3.1.3).

The rest of the node knows a peer by its router id and a fibre by its port, whatever addresses
the peer uses.
"""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv4Network
from typing import NamedTuple

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import TooLong
from gmpls_emu.wire.messages import NUMBERED, Envelope, Interface, LspId
from gmpls_emu.wire.rsvp.codes import MessageType

MAX_ALIASES = 1024
MAX_PREVIOUS_HOPS = 100_000

_NEXT_HOP_GROUP = 0xE000000E  # 224.0.0.14 (RFC 2961 5.3)
# These are addressed to the end of the LSP, and each router on the way picks them out.
_INTERCEPTED = (bytes([MessageType.Path]), bytes([MessageType.PathTear]))
UPSTREAM_BOUND = (m.Resv, m.ResvTear, m.PathErr, m.RecoveryPath)


class _PreviousHop(NamedTuple):
    """A Path's RSVP_HOP, kept only if it differs from what we would have written."""

    address: int
    link: Interface | None
    plain: bool
    heard: float


class Addressing:
    def __init__(
        self, ctx: Context, ted: TeDatabase, next_hop: Callable[[int], Port | None]
    ) -> None:
        self._ctx = ctx
        self._ted = ted
        self._next_hop = next_hop
        self.channels = ctx.config.label_space
        self._refresh_ms = round(ctx.config.signalling.refresh * 1000)
        self._capable = ctx.config.signalling.refresh_reduction
        self.numbered = NumberedLinks(ted)
        self._own = {ctx.router, _NEXT_HOP_GROUP}
        self._port_to: dict[int, Port] = {}
        self._by_remote: dict[Interface, Port] = {}
        self._by_address: dict[int, Port] = {}  # both ends of each numbered link
        self._subnets: list[tuple[IPv4Network, int]] = []  # of control channels
        for port in ctx.ports.values():
            self._port_to[port.neighbor] = self._by_remote[port.remote] = port
            if port.config.address is not None:
                self._own.add(int(port.config.address.ip))
                self._subnets.append((port.config.address.network, port.neighbor))
            if port.local_address:
                self._own.add(port.local_address)
                self._by_address[port.local_address] = self._by_address[port.remote_address] = port
                ted.number(port.local, port.local_address)
                ted.number(port.remote, port.remote_address)
        self._aliases: dict[int, int] = {}  # neighbours' other addresses
        self._previous: dict[tuple[int, LspId], _PreviousHop] = {}

    # Arriving

    def is_ours(self, packet: ip.Datagram) -> bool:
        return packet.destination in self._own or (
            packet.router_alert and packet.payload[1:2] in _INTERCEPTED
        )

    def sender(self, arrival: Port, packet: ip.Datagram, envelope: Envelope) -> int | None:
        """The router id of the RSVP hop that sent it. None for one that we cannot place."""
        address = envelope.sender or packet.source
        router = self._neighbor_at(address)
        if router is None:
            router = self.numbered.owner(address)
            if _from_the_link(arrival, packet, envelope) and router not in self._ted.graph:
                router = self._alias(address, arrival.neighbor)
            elif self._next_hop(router) is None:
                return None
        # With Router Alert, the source is the LSP's first node.
        source = address if packet.router_alert else packet.source
        other = source != address and router == arrival.neighbor
        if other and self._neighbor_at(source) is None and source not in self._ted.graph:
            self._alias(source, arrival.neighbor)
        return router

    def _neighbor_at(self, address: int) -> int | None:
        if address in self._port_to:
            return address
        if (owner := self.numbered.owner(address)) in self._port_to:
            return owner
        subnets = (router for subnet, router in self._subnets if IPv4Address(address) in subnet)
        return self._aliases.get(address) or next(subnets, None)

    def _alias(self, address: int, router: int) -> int | None:
        if address in self._own:
            return None
        if len(self._aliases) >= MAX_ALIASES:
            del self._aliases[next(iter(self._aliases))]
        self._aliases[address] = router
        return router

    def port_to(self, router: int, arrival: Port) -> Port | None:
        """None unless it is a neighbour."""
        return arrival if arrival.neighbor == router else self._port_to.get(router)

    def data_link(self, port: Port, envelope: Envelope) -> Port | None:
        """The fibre that a neighbour's RSVP_HOP names, whichever way it came (RFC 3473 8.1).

        `port` leads to that neighbour, and is the answer if the message names no link.
        """
        link = envelope.link
        named: Port | None
        if link is None:
            named = self._by_address.get(envelope.sender, port)
        elif link.interface == NUMBERED:
            named = self._by_address.get(link.router)
        elif isinstance(envelope.message, UPSTREAM_BOUND):  # it returns our own end
            named = self._ctx.ports.get(link.interface)
        else:
            named = self._by_remote.get(Interface(port.neighbor, link.interface))
            if named is None and not port.config.neighbor_port:
                named = port  # we were not told the far end's number
        return named if named is not None and named.neighbor == port.neighbor else None

    def note_path(self, router: int, port: Port | None, envelope: Envelope, lsp: LspId) -> None:
        """Answers go to the Path's RSVP_HOP, and name the link as it did (RFC 3473 8.1.2)."""
        link = envelope.link
        usual = link is not None and link == (_far_end(port) if port else (router, link.interface))
        if usual and envelope.sender == router:
            self._previous.pop((router, lsp), None)
        elif len(self._previous) < MAX_PREVIOUS_HOPS:
            hop = _PreviousHop(envelope.sender, link, envelope.plain_hop, self._ctx.now)
            self._previous[router, lsp] = hop

    def prune(self, before: float, held: Callable[[LspId], bool]) -> None:
        previous = self._previous.items()
        self._previous = {key: hop for key, hop in previous if hop.heard >= before or held(key[1])}

    # Leaving

    def reaches(self, router: int) -> bool:
        return self._next_hop(router) is not None

    def send(self, router: int, port: Port | None, envelope: Envelope, address: int = 0) -> None:
        self.transmit(router, port, self.datagram(router, port, envelope, address))

    def datagram(
        self, router: int, port: Port | None, envelope: Envelope, address: int = 0
    ) -> bytes:
        """Fills in the rest of the envelope. `address` is one of the router's, if not its id.
        Empty if the message has outgrown a datagram on its way through this node."""
        own, message = self._ctx.router, envelope.message
        envelope.sender, envelope.refresh_ms = own, self._refresh_ms
        envelope.refresh_reduction = self._capable
        envelope.message = self.numbered.outward(message)
        upstream = isinstance(message, UPSTREAM_BOUND)
        if port is not None and port.local_address and envelope.link is None:
            envelope.link = _far_end(port) if upstream else Interface(port.local_address, NUMBERED)
        if (
            not address
            and isinstance(message, UPSTREAM_BOUND)
            and (router, message.lsp) in self._previous
        ):
            hop = self._previous[router, message.lsp]
            address, envelope.link, envelope.plain_hop = hop.address, hop.link, hop.plain
            if hop.plain and port is not None:  # then the address is all that names the link
                envelope.sender = _near_address(port) or own
        if port is None or not (port.control_up or self._next_hop(router) is None):
            address = router  # only router ids are routed
        try:
            payload = rsvp.encode(envelope, router, self.channels)
            return ip.encode_datagram(ip.Datagram(own, address or router, ip.RSVP, payload))
        except TooLong:
            self._ctx.count("oversize")
            return b""

    def transmit(self, router: int, port: Port | None, datagram: bytes) -> None:
        """Over the link's own control channel, or round it if that is down."""
        if port is None or not port.control_up:
            port = self._next_hop(router) or self._parallel(port)
        if port is not None and datagram:
            self._ctx.host.transmit(self._ctx.now, port.id, datagram)

    def _parallel(self, port: Port | None) -> Port | None:
        """Routing knows no way to a neighbour in another domain, but we may have a second link."""
        if port is None:
            return None
        ports = self._ctx.ports.values()
        return next((p for p in ports if p.neighbor == port.neighbor and p.control_up), port)

    def relay(self, packet: ip.Datagram) -> None:
        """IP forwarding costs nothing, but does not overtake the LSAs that came before."""
        port = self._next_hop(self.numbered.owner(packet.destination))
        if port is None or packet.ttl <= 1:
            self._ctx.count("unroutable")
            return
        onward = ip.encode_datagram(packet._replace(ttl=packet.ttl - 1))
        self._ctx.host.transmit(max(self._ctx.now, self._ctx.busy_until), port.id, onward)


def _far_end(port: Port) -> Interface:
    return Interface(port.remote_address, NUMBERED) if port.remote_address else port.remote


def _near_address(port: Port) -> int:
    return port.local_address or (int(port.config.address.ip) if port.config.address else 0)


def _from_the_link(arrival: Port, packet: ip.Datagram, envelope: Envelope) -> bool:
    """Whether an address that routing does not know is one of the neighbour's on this link."""
    if isinstance(envelope.message, m.Notify):  # it may come from anywhere
        return False
    named = envelope.link.router if envelope.link else None
    unforwarded = packet.ttl == packet.payload[4]  # Send_TTL (RFC 2205 3.8)
    return unforwarded or arrival.neighbor in (packet.source, named)
