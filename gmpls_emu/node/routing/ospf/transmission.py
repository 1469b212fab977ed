"""LS Updates on their way out, until they are acknowledged (RFC 2328 13.3 and 13.5 to 13.7)."""

from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from math import inf

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf.lsdb import Lsdb
from gmpls_emu.node.routing.ospf.neighbor import ROOM, Neighbor
from gmpls_emu.wire.ospf.lsa import HEADER, Lsa, LsaHeader, LsaKey, lsa_of
from gmpls_emu.wire.ospf.packet import LsAck, LsUpdate

TRANSIT_DELAY = 1  # InfTransDelay
_ACK_DELAY = 0.05
_ACKS_PER_PACKET = ROOM // HEADER.size
_RETRANSMIT_BURST = 500  # LSAs at a time to one neighbour

# While a network comes up, each node hears of every link, and one packet per LSA would swamp a
# large lab. After this many updates in a second, news that can wait is gathered for a moment.
_UNPACED_PER_SECOND = 16
_PACING = 0.02


class Transmission:
    def __init__(self, ctx: Context, lsdb: Lsdb, neighbors: list[Neighbor]) -> None:
        self._ctx = ctx
        self._lsdb = lsdb
        self._neighbors = neighbors
        self._interval = ctx.config.routing.retransmit_interval
        self._ack_timer = False
        self._pacing_timer = False
        self._second_began = -inf
        self._unpaced = 0

    def queue(self, neighbor: Neighbor, key: LsaKey) -> None:
        neighbor.unacknowledged.pop(key, None)
        neighbor.unsent[key] = None

    def release(self) -> None:
        """Send all that is queued, now."""
        now = self._ctx.now
        built: dict[tuple[int, tuple[LsaKey, ...]], list[bytes]] = {}
        for neighbor in self._neighbors:
            if not neighbor.unsent:
                continue
            keys = tuple(neighbor.unsent)
            neighbor.unsent.clear()
            datagrams = built.get((neighbor.source, keys))
            if datagrams is None:
                datagrams = list(map(neighbor.datagram, self._updates(keys)))
                built[neighbor.source, keys] = datagrams
            for datagram in datagrams:
                neighbor.transmit(datagram)
            neighbor.unacknowledged.update(dict.fromkeys(keys, now))
            self._watch(neighbor, self._interval)

    def release_paced(self) -> None:
        now = self._ctx.now
        if self._pacing_timer:
            return
        if now - self._second_began >= 1:
            self._second_began, self._unpaced = now, 0
        if self._unpaced < _UNPACED_PER_SECOND:
            self._unpaced += 1
            self.release()
        else:
            self._pacing_timer = True
            self._ctx.after(_PACING, self._paced)

    def send(self, neighbor: Neighbor, keys: Iterable[LsaKey]) -> None:
        """Send once; the neighbour asks again if it has to."""
        for update in self._updates(keys):
            neighbor.send(update)

    def acknowledge(self, neighbor: Neighbor, header: LsaHeader) -> None:
        neighbor.acks.append(header)
        if len(neighbor.acks) == _ACKS_PER_PACKET:
            self._send_acks(neighbor)
        elif not self._ack_timer:
            self._ack_timer = True
            self._ctx.after(min(_ACK_DELAY, self._interval / 4), self._delayed_acks)

    def receive_ack(self, neighbor: Neighbor, packet: LsAck) -> None:
        now, entries, waiting = self._ctx.now, self._lsdb.entries, neighbor.unacknowledged
        for header in packet.headers:
            key = header.key
            if key in waiting and entries[key].compare(header, now) == 0:
                del waiting[key]

    def _updates(self, keys: Iterable[LsaKey]) -> Iterator[LsUpdate]:
        lsas: list[Lsa] = []
        size = 4
        for key in keys:
            entry = self._lsdb.entries[key]
            if lsas and size + entry.header.length > ROOM:
                yield LsUpdate(tuple(lsas))
                lsas, size = [], 4
            lsas.append(lsa_of((entry.header_at(self._ctx.now, TRANSIT_DELAY), entry.body)))
            size += entry.header.length
        if lsas:
            yield LsUpdate(tuple(lsas))

    def _paced(self, _: None) -> None:
        self._pacing_timer = False
        self.release()

    def _delayed_acks(self, _: None) -> None:
        self._ack_timer = False
        for neighbor in self._neighbors:
            if neighbor.acks:
                self._send_acks(neighbor)

    def _send_acks(self, neighbor: Neighbor) -> None:
        neighbor.send(LsAck(tuple(neighbor.acks)))
        neighbor.acks.clear()

    def _watch(self, neighbor: Neighbor, delay: float) -> None:
        if not neighbor.retransmit_timer:
            neighbor.retransmit_timer = True
            self._ctx.after(delay, self._retransmit, neighbor)

    def _retransmit(self, neighbor: Neighbor) -> None:
        neighbor.retransmit_timer = False
        now, waiting = self._ctx.now, neighbor.unacknowledged
        overdue = now - self._interval * 0.99
        due = takewhile(lambda key: waiting[key] <= overdue, waiting)
        keys = list(islice(due, _RETRANSMIT_BURST))
        if keys:
            self._ctx.count("ospf_retransmissions")
            self.send(neighbor, keys)
        for key in keys:
            del waiting[key]
            waiting[key] = now
        if waiting:
            oldest = next(iter(waiting.values()))
            self._watch(neighbor, max(oldest + self._interval - now, self._interval / 10))
