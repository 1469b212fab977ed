"""The one neighbour of a point-to-point interface (RFC 2328 9, 10), and the way to it."""

from enum import IntEnum
from math import inf

from gmpls_emu.node.context import Context, Port
from gmpls_emu.wire.ip import OSPF, Datagram, encode_datagram
from gmpls_emu.wire.ospf.lsa import LsaHeader, LsaKey
from gmpls_emu.wire.ospf.packet import ALL_SPF_ROUTERS, HEADER, Body, Hello, Packet, encode_packet

MTU = 1500  # the most that we put in a packet; a smaller link fragments it
ROOM = MTU - 20 - HEADER.size  # for a packet's body, after the IP and OSPF headers


class State(IntEnum):
    """10.1. A point-to-point neighbour never rests in 2-Way."""

    DOWN = 0
    INIT = 1
    EXSTART = 2
    EXCHANGE = 3
    LOADING = 4
    FULL = 5


class Neighbor:
    def __init__(self, ctx: Context, port: Port) -> None:
        self._ctx = ctx
        self.port = port
        address = port.config.address
        self.source = int(address.ip) if address else ctx.router
        self.mtu = port.config.mtu or MTU
        self.state = State.DOWN
        self.heard = -inf
        self.hello: tuple[bytes, Hello] | None = None  # its last, as it came and as it was read
        self.opaque = False  # it takes opaque LSAs

        # Database exchange.
        self.master = False  # this router is
        self.sequence = 0
        self.first_sequence = 0
        self.their_initial: int | None = None  # the sequence number with which it opened
        self.last_received: tuple[int, int, int] | None = None  # flags, options, sequence
        self.accepted_at = -inf
        self.last_sent = b""
        self.described_at = -inf
        self.described_all = False
        self.summary: list[LsaKey] = []
        self.requests: dict[LsaKey, LsaHeader] = {}
        self.asked: set[LsaKey] = set()  # the requests that are under way
        self.asked_at = -inf
        self.exchange_timer = False

        # Flooding. A key stands for the instance in the database, which bounds these lists.
        self.unsent: dict[LsaKey, None] = {}
        self.unacknowledged: dict[LsaKey, float] = {}  # and when it was sent, oldest first
        self.acks: list[LsaHeader] = []
        self.retransmit_timer = False

    @property
    def lit(self) -> bool:
        return not (self.port.rx_dark or self.port.tx_dark)

    def clear_lists(self) -> None:
        self.last_received = None
        self.summary.clear()
        self.requests.clear()
        self.asked.clear()
        self.unsent.clear()
        self.unacknowledged.clear()
        self.acks.clear()

    def datagram(self, body: Body) -> bytes:
        payload = encode_packet(Packet(self._ctx.router, body))
        return encode_datagram(Datagram(self.source, ALL_SPF_ROUTERS, OSPF, payload, 1))

    def transmit(self, datagram: bytes) -> None:
        self._ctx.host.transmit(self._ctx.now, self.port.id, datagram)

    def send(self, body: Body) -> None:
        self.transmit(self.datagram(body))
