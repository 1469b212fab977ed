"""The MESSAGE_IDs that peers have sent us (RFC 2961 4.5 and 5.3)."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.housekeeping.addressing import Addressing
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Envelope, LspId, MessageId

REMEMBERED_IDS = 8192  # per sender, to spot duplicates
REMEMBERED_STATES = 100_000  # per sender
NACKS_PER_ACK = 115  # fits an MTU of 1,500 bytes, tunnel included

# Each kind of state has its own order: a Resv may well be repeated after a later PathErr.
_STATE: dict[type, type] = {m.Path: m.Path, m.PathTear: m.Path, m.Resv: m.Resv, m.ResvTear: m.Resv}
_Key = tuple[LspId, type]


class Origin(NamedTuple):
    """The RSVP hop that sent a message."""

    router: int
    address: int  # the one that it used
    port: Port | None  # toward it, if it is a neighbour
    fibre: Port | None = None  # the one that the message is about


@dataclass(slots=True)
class _Latest:
    id: MessageId
    origin: Origin
    message: m.Path | m.Resv | None  # None: it was torn down
    refresh_ms: int
    made: float
    heard: float


@dataclass(slots=True)
class _Sender:
    seen: OrderedDict[tuple[int, int, int], float] = field(default_factory=OrderedDict)
    latest: OrderedDict[_Key, _Latest] = field(default_factory=OrderedDict)
    by_id: dict[tuple[int, int], set[_Key]] = field(default_factory=dict)  # one Resv, many LSPs

    def drop(self, key: _Key) -> None:
        if (old := self.latest.pop(key, None)) is not None and old.message is not None:
            self.by_id[old.id[:2]].remove(key)
            if not self.by_id[old.id[:2]]:
                del self.by_id[old.id[:2]]


class Receipts:
    def __init__(
        self,
        ctx: Context,
        addressing: Addressing,
        refresh: Callable[[Origin, m.Path | m.Resv, int], bool],
    ) -> None:
        """`refresh` renews the state that a message made, and says whether it is still there."""
        self._ctx = ctx
        self._addressing = addressing
        self._refresh = refresh
        self._senders: dict[int, _Sender] = defaultdict(_Sender)
        settings = ctx.config.signalling
        self._retrying = settings.retransmit * 2**settings.retransmit_limit
        # Three times as long as a sender goes on trying: no copy comes later than that.
        self._memory = max(150.0, 3 * self._retrying)
        self._repeated = False  # of the RSVP message in hand, which may hold several LSPs

    def accept(self, origin: Origin, envelope: Envelope) -> bool:
        """Acknowledge it if asked to. False if it is not to be processed."""
        message, number = envelope.message, envelope.message_id
        if number is None:
            return True
        sender = self._senders[origin.router]
        if not envelope.continued:
            self._repeated = number.ack_desired and self._acknowledge(sender, origin, number)
        if type(message) not in _STATE:
            return not self._repeated or self._discard("duplicates")
        assert isinstance(message, m.LspMessage)
        key, now = (message.lsp, _STATE[type(message)]), self._ctx.now
        last = sender.latest.get(key)
        if last and last.id[:2] == number[:2] and last.message is not None:
            last.heard = now
            # Asking for an Ack, it is a retransmission, or a refresh by a peer that always asks.
            if number.ack_desired and (self._renews(last) or now < last.made + self._retrying):
                return self._discard("duplicates")
            return True
        if self._repeated:
            return self._discard("duplicates")
        if last and last.id.epoch == number.epoch and _before(number.id, last.id.id):
            return self._discard("out-of-order")
        sender.drop(key)
        kept = message if isinstance(message, m.Path | m.Resv) else None
        sender.latest[key] = _Latest(number, origin, kept, envelope.refresh_ms, now, now)
        if kept is not None:
            sender.by_id.setdefault(number[:2], set()).add(key)
        if len(sender.latest) > REMEMBERED_STATES:
            sender.drop(next(iter(sender.latest)))
        return True

    def on_srefresh(self, origin: Origin, message: m.Srefresh) -> None:
        sender = self._senders[origin.router]
        unknown = []
        for number in message.ids:
            renewed = [self._renews(sender.latest[key]) for key in sender.by_id.get(number[:2], ())]
            if not (renewed and all(renewed)):
                self._ctx.count("nacked")
                unknown.append(number)
        for start in range(0, len(unknown), NACKS_PER_ACK):
            answer = Envelope(m.Ack(), nacks=tuple(unknown[start : start + NACKS_PER_ACK]))
            self._addressing.send(origin.router, origin.port, answer, origin.address)

    def prune(self, lifetime: float) -> None:
        """Forget what has not been heard of for `lifetime` of its refresh periods."""
        now = self._ctx.now
        for router, sender in list(self._senders.items()):
            for key, last in list(sender.latest.items()):
                if now - last.heard > max(self._memory, lifetime * last.refresh_ms / 1000):
                    sender.drop(key)
            if not sender.latest and next(reversed(sender.seen.values()), 0) < now - self._memory:
                del self._senders[router]

    def _renews(self, last: _Latest) -> bool:
        assert last.message is not None
        last.heard = self._ctx.now
        return self._refresh(last.origin, last.message, last.refresh_ms)

    def _acknowledge(self, sender: _Sender, origin: Origin, number: MessageId) -> bool:
        """Whether we have done so before."""
        answer = Envelope(m.Ack(), acks=(number._replace(ack_desired=False),))
        self._addressing.send(origin.router, origin.port, answer, origin.address)
        seen, key = sender.seen, (origin.address, number.epoch, number.id)
        if key in seen:
            return True
        now = seen[key] = self._ctx.now
        while len(seen) > REMEMBERED_IDS or next(iter(seen.values())) < now - self._memory:
            seen.popitem(last=False)
        return False

    def _discard(self, why: str) -> bool:
        self._ctx.count(why)
        return False


def _before(new: int, old: int) -> bool:
    """Identifiers wrap."""
    return 0 < (old - new & 0xFFFFFFFF) < 1 << 31
