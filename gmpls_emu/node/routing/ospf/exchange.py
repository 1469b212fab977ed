"""Bringing up an adjacency: the database exchange of RFC 2328 10.6 to 10.9."""

from collections.abc import Callable
from itertools import islice

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf.lsdb import MAX_LSAS, Lsdb
from gmpls_emu.node.routing.ospf.neighbor import MTU, ROOM, Neighbor, State
from gmpls_emu.node.routing.ospf.transmission import Transmission
from gmpls_emu.wire.ospf.lsa import HEADER, OPTION_E, OPTION_O, LsaKey, LsaType
from gmpls_emu.wire.ospf.packet import INIT, MASTER, MORE, DatabaseDescription, LsRequest

KNOWN_TYPES = frozenset(map(int, LsaType))
_OPTIONS = OPTION_E | OPTION_O
_OPENING = INIT | MORE | MASTER
_HEADERS_PER_PACKET = (ROOM - 8) // HEADER.size
_REQUESTS_PER_PACKET = ROOM // 12
_SEQUENCES = 1 << 32


class Exchange:
    def __init__(
        self,
        ctx: Context,
        lsdb: Lsdb,
        transmission: Transmission,
        on_full: Callable[[Neighbor, bool], None],
    ) -> None:
        self._ctx = ctx
        self._lsdb = lsdb
        self._transmission = transmission
        self._on_full = on_full
        self._interval = ctx.config.routing.retransmit_interval

    def tear_down(self, neighbor: Neighbor, state: State) -> None:
        was_full = neighbor.state == State.FULL
        neighbor.state = state
        neighbor.clear_lists()
        if was_full:
            self._on_full(neighbor, False)

    def start(self, neighbor: Neighbor) -> None:
        """Enter ExStart: on 2-WayReceived, SeqNumberMismatch or BadLSReq."""
        self.tear_down(neighbor, State.EXSTART)
        neighbor.master = True
        neighbor.their_initial = None
        # The time makes it differ after a restart, which repeats the random numbers.
        unique = int(self._ctx.now * 1e6) + self._ctx.jitter.getrandbits(30)
        neighbor.sequence = unique % (_SEQUENCES // 2)
        self._describe(neighbor, _OPENING)

    def restart(self, neighbor: Neighbor) -> None:
        self._ctx.count("ospf_exchange_restarted")
        self.start(neighbor)

    def receive_description(self, neighbor: Neighbor, packet: DatabaseDescription) -> None:
        """10.6."""
        # On a smaller link, a neighbour that states 1500 fragments its packets, as we do.
        if packet.mtu > max(neighbor.mtu, MTU):
            self._ctx.count("ospf_mtu_mismatch")
            return
        flags = packet.flags & _OPENING
        identity = (flags, packet.options, packet.sequence)
        if neighbor.state >= State.EXCHANGE:
            if identity == neighbor.last_received:
                if not neighbor.master:
                    neighbor.described_at = self._ctx.now
                    neighbor.transmit(neighbor.last_sent)
                return
            if self._is_next(neighbor, packet):
                self._accept(neighbor, packet)
                return
            if self._is_overtaken(neighbor, packet):
                return
        opening = flags == _OPENING and not packet.headers
        if opening and neighbor.port.neighbor > self._ctx.router:
            self.tear_down(neighbor, State.EXSTART)
            neighbor.master = False
            neighbor.their_initial = packet.sequence
            self._negotiation_done(neighbor, packet)
            return
        if neighbor.state == State.INIT:
            self.start(neighbor)
        elif neighbor.state > State.EXSTART:
            self.restart(neighbor)
        if opening:
            neighbor.their_initial = packet.sequence
        elif (
            not flags & (INIT | MASTER)
            and packet.sequence == neighbor.sequence
            and neighbor.port.neighbor < self._ctx.router
        ):
            self._negotiation_done(neighbor, packet)

    def receive_request(self, neighbor: Neighbor, packet: LsRequest) -> None:
        """10.7."""
        if all(key in self._lsdb.entries for key in packet.keys):
            self._transmission.send(neighbor, dict.fromkeys(packet.keys))
        else:
            self.restart(neighbor)

    def load(self, neighbor: Neighbor) -> None:
        """Ask for more once the last request is answered (10.9); with none left, become Full."""
        if neighbor.requests:
            if not neighbor.asked:
                self._request(neighbor)
        elif neighbor.state == State.LOADING:
            neighbor.state = State.FULL
            self._on_full(neighbor, True)

    def _is_next(self, neighbor: Neighbor, packet: DatabaseDescription) -> bool:
        expected = neighbor.sequence if neighbor.master else (neighbor.sequence + 1) % _SEQUENCES
        return (
            neighbor.state == State.EXCHANGE
            and packet.flags & (INIT | MASTER) == (0 if neighbor.master else MASTER)
            and neighbor.last_received is not None
            and packet.options == neighbor.last_received[1]
            and packet.sequence == expected
        )

    def _is_overtaken(self, neighbor: Neighbor, packet: DatabaseDescription) -> bool:
        """A late copy from this very exchange. The RFC would start again, and the link flap."""
        # Only while the exchange moves: what looks like a copy may be a neighbour's new start.
        if self._ctx.now - neighbor.accepted_at > self._ctx.config.routing.dead_interval:
            return False
        if packet.flags & INIT:
            return packet.sequence == neighbor.their_initial
        return neighbor.first_sequence <= packet.sequence < neighbor.sequence

    def _negotiation_done(self, neighbor: Neighbor, packet: DatabaseDescription) -> None:
        neighbor.state = State.EXCHANGE
        neighbor.opaque = bool(packet.options & OPTION_O)
        # A late copy of the master's opening may have begun the same exchange again. The master
        # would take our descriptions for duplicates, however they differ, so we flood as well.
        repeated = neighbor.first_sequence == packet.sequence
        neighbor.first_sequence = packet.sequence
        neighbor.described_all = False
        flooded: list[LsaKey] = []
        for key, entry in self._lsdb.entries.items():
            if neighbor.opaque or key[0] < LsaType.OPAQUE_LINK:
                if not entry.flushed:
                    neighbor.summary.append(key)
                if entry.flushed or repeated:  # the former are not described (10.3)
                    flooded.append(key)
        self._accept(neighbor, packet)
        if neighbor.state >= State.EXCHANGE:
            for key in flooded:
                self._transmission.queue(neighbor, key)
            self._transmission.release()

    def _accept(self, neighbor: Neighbor, packet: DatabaseDescription) -> None:
        neighbor.last_received = (packet.flags & _OPENING, packet.options, packet.sequence)
        neighbor.accepted_at = self._ctx.now
        for header in packet.headers:
            if header.type not in KNOWN_TYPES or len(neighbor.requests) >= MAX_LSAS:
                self.restart(neighbor)
                return
            if header.type == LsaType.OPAQUE_LINK:
                continue  # never stored
            entry = self._lsdb.entries.get(header.key)
            if entry is None or entry.compare(header, self._ctx.now) > 0:
                neighbor.requests[header.key] = header
        if neighbor.master:
            neighbor.sequence = (neighbor.sequence + 1) % _SEQUENCES
            done = neighbor.described_all and not packet.flags & MORE
            if not done:
                self._describe(neighbor, MASTER)
        else:
            neighbor.sequence = packet.sequence
            self._describe(neighbor, 0)
            done = neighbor.described_all and not packet.flags & MORE
        if done:
            neighbor.state = State.LOADING
        self.load(neighbor)

    def _describe(self, neighbor: Neighbor, flags: int) -> None:
        """10.8."""
        now, entries = self._ctx.now, self._lsdb.entries
        keys = neighbor.summary[-_HEADERS_PER_PACKET:]
        del neighbor.summary[-_HEADERS_PER_PACKET:]
        headers = tuple(entries[key].header_at(now) for key in keys if key in entries)
        if neighbor.summary:
            flags |= MORE
        neighbor.described_all = not flags & MORE
        neighbor.described_at = now
        neighbor.last_sent = neighbor.datagram(
            DatabaseDescription(neighbor.mtu, _OPTIONS, flags, neighbor.sequence, headers)
        )
        neighbor.transmit(neighbor.last_sent)
        self._watch(neighbor, self._interval)

    def _request(self, neighbor: Neighbor) -> None:
        keys = tuple(islice(neighbor.requests, _REQUESTS_PER_PACKET))
        neighbor.asked = set(keys)
        neighbor.asked_at = self._ctx.now
        neighbor.send(LsRequest(keys))
        self._watch(neighbor, self._interval)

    def _watch(self, neighbor: Neighbor, delay: float) -> None:
        if not neighbor.exchange_timer:
            neighbor.exchange_timer = True
            self._ctx.after(delay, self._retransmit, neighbor)

    def _retransmit(self, neighbor: Neighbor) -> None:
        now = self._ctx.now
        overdue = now - self._interval * 0.99
        sent = []
        if neighbor.master and State.EXSTART <= neighbor.state <= State.EXCHANGE:
            if neighbor.described_at <= overdue:
                neighbor.described_at = now
                neighbor.transmit(neighbor.last_sent)
            sent.append(neighbor.described_at)
        elif neighbor.state == State.EXCHANGE:
            # A slave only answers. If a stale opening made it one, no master is asking.
            if now - neighbor.described_at >= self._ctx.config.routing.dead_interval:
                self.restart(neighbor)
            sent.append(now)
        if neighbor.requests:
            if neighbor.asked_at <= overdue:
                self._request(neighbor)
            sent.append(neighbor.asked_at)
        neighbor.exchange_timer = False
        if sent:
            self._watch(neighbor, min(sent) + self._interval - now)
