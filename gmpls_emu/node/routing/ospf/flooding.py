"""The flooding procedure (RFC 2328 13), this router's own LSAs (12.4) and ageing (14)."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf.exchange import KNOWN_TYPES, Exchange
from gmpls_emu.node.routing.ospf.lsdb import MAX_LSAS, Entry, Lsdb, compare
from gmpls_emu.node.routing.ospf.neighbor import Neighbor, State
from gmpls_emu.node.routing.ospf.transmission import Transmission
from gmpls_emu.wire.messages import Switching
from gmpls_emu.wire.ospf.lsa import (
    INITIAL_SEQUENCE,
    MAX_AGE,
    MAX_SEQUENCE,
    Lsa,
    LsaKey,
    LsaType,
    make_lsa,
)
from gmpls_emu.wire.ospf.packet import LsUpdate

REFRESH_TIME = 1800
# A flushed LSA is kept this long, or a delayed copy of it would bring it back to life.
_FLUSH_HOLD = 10.0
# Two routers with one id would otherwise outbid each other as fast as packets travel.
_RECLAIM_HOLD = 1.0
# These are wanted for each LSA, and an enum's members are slow to look up.
_EXCHANGE, _OPAQUE_LINK, _PACKET = State.EXCHANGE, LsaType.OPAQUE_LINK, Switching.PACKET


class Flooding:
    """Changes are queued until `finish`, so that those with one cause share a packet."""

    def __init__(
        self,
        ctx: Context,
        lsdb: Lsdb,
        neighbors: list[Neighbor],
        transmission: Transmission,
        exchange: Exchange,
    ) -> None:
        self._ctx = ctx
        self._lsdb = lsdb
        self._neighbors = neighbors
        self._transmission = transmission
        self._exchange = exchange
        self._own: dict[LsaKey, bytes] = {}  # the bodies that this router wants advertised
        self.wrapping: set[LsaKey] = set()  # own LSAs that wait for their flush to end (12.1.6)
        # Above every own LSA flushed so far, which other routers may still hold.
        self._first_sequence = INITIAL_SEQUENCE
        self._interval = ctx.config.routing.min_ls_interval
        self._resting: set[LsaKey] = set()  # own LSAs that are younger than MinLSInterval (12.4)
        self.deferred: set[LsaKey] = set()  # those of them that have changed since
        self._next_refresh = 0.0  # no own LSA needs one before this
        self._queued = False
        self._urgent = False

    def originate(self, key: LsaKey, body: bytes) -> None:
        if self._own.get(key) != body:
            self._own[key] = body
            if key in self._resting:
                self.deferred.add(key)
            else:
                self._renew(key)

    def withdraw(self, key: LsaKey) -> None:
        """Premature ageing (14.1)."""
        if self._own.pop(key, None) is not None:
            self.wrapping.discard(key)
            self.deferred.discard(key)
            if (entry := self._lsdb.entries.get(key)) is not None:
                self._flush(entry)

    def finish(self, *, at_once: bool = False) -> None:
        """Send what was queued, and go on with the exchanges that it has helped."""
        if not self._queued:
            return
        urgent = self._urgent or at_once
        self._queued = self._urgent = False
        if urgent:
            self._transmission.release()
        else:
            self._transmission.release_paced()
        for neighbor in self._neighbors:
            if State.EXCHANGE <= neighbor.state < State.FULL:
                self._exchange.load(neighbor)

    def receive(self, neighbor: Neighbor, update: LsUpdate) -> None:
        """The numbers are the steps of section 13."""
        ctx, entries = self._ctx, self._lsdb.entries
        paid = False
        for lsa in update.lsas:
            header = lsa.header
            entry = entries.get(key := header.key)
            order = 1 if entry is None else entry.compare(header, ctx.now)
            if order > 0:
                if self._admit(neighbor, lsa, entry):
                    if not paid:
                        paid = True
                        ctx.process(ctx.timing.lsa)
                    self._take(neighbor, lsa, entry)
            elif key in neighbor.requests:  # (6)
                self._exchange.restart(neighbor)
                break
            elif order == 0:  # (7) A copy that crossed ours stands for an acknowledgement.
                if neighbor.unacknowledged.pop(key, None) is None:
                    neighbor.unsent.pop(key, None)
                    self._transmission.acknowledge(neighbor, header)
            elif entry and not (entry.flushed and entry.header.sequence == MAX_SEQUENCE):  # (8)
                self._send_back(neighbor, entry)
        self.finish()

    def age(self) -> None:
        """Refresh, expire and forget LSAs. Called once per hello interval."""
        now, lsdb = self._ctx.now, self._lsdb
        if now < min(self._next_refresh, lsdb.next_expiry) and not (lsdb.flushed or self._queued):
            return
        for key in self._own:
            waiting = key in self.wrapping or key in self.deferred
            if not waiting and now - lsdb.entries[key].born >= REFRESH_TIME:
                self._renew(key)
        births = (lsdb.entries[key].born for key in self._own if key in lsdb.entries)
        self._next_refresh = min(births, default=now) + REFRESH_TIME - 1  # early, for rounding
        for entry in lsdb.expired():
            self._flush(entry)
        if lsdb.flushed and not self._exchanging():
            for key, since in list(lsdb.flushed.items()):
                held = now - since < _FLUSH_HOLD
                if held and lsdb.entries[key].header.sequence != MAX_SEQUENCE:
                    continue
                if not any(key in n.unacknowledged or key in n.unsent for n in self._neighbors):
                    lsdb.forget(key)
                    if key in self.wrapping:
                        self.wrapping.remove(key)
                        self._first_sequence = INITIAL_SEQUENCE
                        self._renew(key)
        self.finish()

    def _admit(self, neighbor: Neighbor, lsa: Lsa, old: Entry | None) -> bool:
        """Whether a newer instance goes into the database. Only these are worth a checksum."""
        if not lsa.checksum_ok:  # (1)
            self._ctx.count("ospf_bad_lsa_checksum")
        elif lsa.header.type not in KNOWN_TYPES or lsa.header.sequence < INITIAL_SEQUENCE:  # (2)
            self._ctx.count("ospf_unknown_lsa")
        elif lsa.header.type == _OPAQUE_LINK:  # goes no further, and we use none
            self._transmission.acknowledge(neighbor, lsa.header)
        elif old is not None:
            return self._ctx.now >= old.held_until  # (5a)
        elif len(self._lsdb.entries) >= MAX_LSAS:
            self._ctx.count("ospf_database_full")
        else:
            return True
        return False

    def _take(self, neighbor: Neighbor, lsa: Lsa, old: Entry | None) -> None:
        header = lsa.header
        key = header.key
        self._transmission.acknowledge(neighbor, header)
        if header.age >= MAX_AGE and old is None and not self._exchanging():  # (4)
            self._lsdb.install(lsa)
        elif header.router != self._ctx.router:  # (5)
            requested = key in neighbor.requests
            entry = self._install(lsa, neighbor)
            if not requested and (hold := self._ctx.config.routing.min_ls_arrival):
                entry.held_until = self._ctx.now + hold
        elif key in self._own:  # (13.4) From before a restart: outbid it, or flush it.
            self._renew(key, lsa)
            self._lsdb.entries[key].held_until = self._ctx.now + _RECLAIM_HOLD
        else:
            self._flush(Entry(lsa, self._ctx.now))

    def _renew(self, key: LsaKey, rival: Lsa | None = None) -> None:
        last = Entry(rival, self._ctx.now) if rival else self._lsdb.entries.get(key)
        if last is not None and last.header.sequence == MAX_SEQUENCE:
            self.wrapping.add(key)
            self._flush(last)
        else:
            sequence = last.header.sequence + 1 if last else self._first_sequence
            self._install(make_lsa(key, sequence, self._own[key]))
            self.deferred.discard(key)
            if self._interval and key not in self._resting:
                self._resting.add(key)
                self._ctx.after(self._interval, self._rested, key)

    def _rested(self, key: LsaKey) -> None:
        self._resting.remove(key)
        if key in self.deferred and key not in self.wrapping:
            self._renew(key)
            self.finish(at_once=True)

    def _send_back(self, neighbor: Neighbor, entry: Entry) -> None:
        if self._ctx.now >= entry.returned_until:
            if hold := self._ctx.config.routing.min_ls_arrival:
                entry.returned_until = self._ctx.now + hold
            self._transmission.send(neighbor, [entry.header.key])

    def _flush(self, entry: Entry) -> None:
        header = entry.header
        if header.router == self._ctx.router and header.sequence < 0:  # far from wrapping
            self._first_sequence = max(self._first_sequence, header.sequence + 1)
        self._install(Lsa(header._replace(age=MAX_AGE), entry.body))

    def _install(self, lsa: Lsa, source: Neighbor | None = None) -> Entry:
        """Install an instance, and queue it for each neighbour that may lack it (13.3)."""
        header = lsa.header
        key = header.key
        old = self._lsdb.entries.get(key)
        entry = self._lsdb.install(lsa)
        opaque = header.type >= _OPAQUE_LINK
        for neighbor in self._neighbors:
            if neighbor.state < _EXCHANGE:
                continue
            if old is not None:
                neighbor.unacknowledged.pop(key, None)
                neighbor.unsent.pop(key, None)
            if neighbor.requests and key in neighbor.requests:
                order = compare(header, neighbor.requests[key])
                if order >= 0:
                    del neighbor.requests[key]
                    neighbor.asked.discard(key)
                if order <= 0:
                    continue
            if neighbor is not source and (neighbor.opaque or not opaque):
                neighbor.unsent[key] = None
        self._queued = True
        self._urgent = self._urgent or not _can_wait(old, entry)
        return entry

    def _exchanging(self) -> bool:
        return any(State.EXCHANGE <= n.state < State.FULL for n in self._neighbors)


def _can_wait(old: Entry | None, new: Entry) -> bool:
    """True of the news that a router or a fibre has come up."""
    if new.flushed:
        return False
    for link in new.links:
        if link.switching == _PACKET:
            return False
    return old is None or (new.header.type == LsaType.ROUTER and len(new.body) > len(old.body))
