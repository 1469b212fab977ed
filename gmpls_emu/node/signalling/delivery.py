"""Reliable delivery of RSVP messages over IP (RFC 2961 4 and 6)."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from gmpls_emu.node.context import Context, Port
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire.messages import (
    Ack,
    Envelope,
    Hello,
    LspId,
    LspMessage,
    Message,
    MessageId,
    Notify,
)

MAX_OUTSTANDING = 100_000  # messages that await an acknowledgement
MAX_QUEUED = 64  # for one LSP
REMEMBERED_IDS = 8192  # per sender


@dataclass(slots=True, eq=False)
class _Outgoing:
    router: int
    port: Port | None
    message: LspMessage
    done: Callable[[], None] = lambda: None
    id: int = 0
    datagram: bytes = b""
    transmissions: int = 0


class ReliableDelivery:
    """A message waits until the one before it for the same LSP is acknowledged, so that a
    retransmitted Path cannot overtake its PathTear. Different LSPs do not wait for each other.
    """

    def __init__(self, ctx: Context, epoch: int, next_hop: Callable[[int], Port | None]) -> None:
        self._ctx = ctx
        self._settings = ctx.config.signalling
        self._refresh_ms = round(self._settings.refresh * 1000)
        self._epoch = epoch
        self._next_hop = next_hop
        self._last_id = 0
        self._queues: dict[tuple[int, LspId], deque[_Outgoing]] = {}
        self._unacknowledged: dict[int, _Outgoing] = {}
        self._seen: dict[int, dict[tuple[int, int], float]] = {}  # each id, and when it came
        # Three times as long as a sender goes on trying: no copy comes later than that.
        self._memory = max(
            150.0, 3 * self._settings.retransmit * 2**self._settings.retransmit_limit
        )
        self.last_loss: float | None = None  # when a neighbour last missed a message for good
        self.last_missed: dict[int, float] = {}  # the same for messages sent to any router

    @property
    def busy(self) -> bool:
        return bool(self._queues)

    def send(self, port: Port, message: LspMessage) -> None:
        if not (port.rx_dark and port.tx_dark):
            self._enqueue_once(_Outgoing(port.neighbor, port, message))

    def send_then(self, port: Port, message: LspMessage, done: Callable[[], None]) -> None:
        if port.rx_dark and port.tx_dark:
            done()
        else:
            self._enqueue(_Outgoing(port.neighbor, port, message, done))

    def send_to(self, router: int, message: LspMessage) -> None:
        self._enqueue_once(_Outgoing(router, None, message))

    def refresh(self, port: Port, message: LspMessage) -> None:
        """Send once, unacknowledged, unless newer word of the LSP is on its way."""
        if (port.neighbor, message.lsp) not in self._queues:
            self.send_once(port.neighbor, port, message)

    def refresh_to(self, router: int, message: LspMessage) -> None:
        if (router, message.lsp) not in self._queues:
            self.send_once(router, None, message)

    def send_once(
        self, router: int, port: Port | None, message: Message, acks: tuple[MessageId, ...] = ()
    ) -> None:
        self._transmit(router, port, self._encode(router, message, None, acks))

    def probe(self, port: Port, hello: Hello) -> None:
        """Over this very link, whatever is known of it."""
        datagram = self._encode(port.neighbor, hello, None, ())
        self._ctx.host.transmit(self._ctx.now, port.id, datagram)

    def forget(self, port: Port) -> None:
        """The link has failed: what was to cross it no longer applies."""
        for key, queue in list(self._queues.items()):
            if all(outgoing.port is port for outgoing in queue):
                self._unacknowledged.pop(queue[0].id, None)
                for outgoing in self._queues.pop(key):
                    outgoing.done()

    def accept(self, source: int, port: Port | None, envelope: Envelope) -> bool:
        """Take the envelope's acknowledgements and give ours. False for a duplicate."""
        for ack in envelope.acks:
            outgoing = self._unacknowledged.get(ack.id)
            if outgoing and ack.epoch == self._epoch and outgoing.router == source:
                self._finish(outgoing)
        message_id = envelope.message_id
        if message_id is None or not message_id.ack_desired:
            return True
        self.send_once(source, port, Ack(), (message_id._replace(ack_desired=False),))
        seen = self._seen.setdefault(source, {})
        if message_id[:2] in seen:
            self._ctx.count("duplicates")
            return False
        now = seen[message_id[:2]] = self._ctx.now
        while len(seen) > REMEMBERED_IDS or next(iter(seen.values())) < now - self._memory:
            del seen[next(iter(seen))]
        return True

    def _enqueue_once(self, outgoing: _Outgoing) -> None:
        """A neighbour that cannot hear us draws the same error with each refresh, and every copy
        would take its turn to time out."""
        queue = self._queues.get((outgoing.router, outgoing.message.lsp))
        waiting = queue[-1] if queue and not queue[-1].transmissions else None
        if not (waiting and waiting.port is outgoing.port and waiting.message == outgoing.message):
            self._enqueue(outgoing)

    def _enqueue(self, outgoing: _Outgoing) -> None:
        key = (outgoing.router, outgoing.message.lsp)
        if len(self._queues) >= MAX_OUTSTANDING or len(self._queues.get(key, ())) >= MAX_QUEUED:
            self._lost(outgoing)
            outgoing.done()
            return
        queue = self._queues.setdefault(key, deque())
        queue.append(outgoing)
        if len(queue) == 1:
            self._start(outgoing)

    def _start(self, outgoing: _Outgoing) -> None:
        outgoing.id = self._last_id = self._last_id + 1 & 0xFFFFFFFF
        message_id = MessageId(self._epoch, outgoing.id, True)
        outgoing.datagram = self._encode(outgoing.router, outgoing.message, message_id, ())
        self._unacknowledged[outgoing.id] = outgoing
        self._try(outgoing)

    def _try(self, outgoing: _Outgoing) -> None:
        self._transmit(outgoing.router, outgoing.port, outgoing.datagram)
        wait = self._settings.retransmit * 2**outgoing.transmissions
        outgoing.transmissions += 1
        self._ctx.after(wait, self._timed_out, outgoing)

    def _timed_out(self, outgoing: _Outgoing) -> None:
        if self._unacknowledged.get(outgoing.id) is not outgoing:
            return
        cut_off = outgoing.port is None and self._next_hop(outgoing.router) is None
        if cut_off or outgoing.transmissions >= self._settings.retransmit_limit:
            self._lost(outgoing)
            self._finish(outgoing)
        else:
            self._ctx.count("retransmissions")
            self._try(outgoing)

    def _lost(self, outgoing: _Outgoing) -> None:
        """From here on it is up to refreshes and time-outs."""
        self._ctx.count("undelivered")
        if outgoing.port is not None:
            self.last_loss = self._ctx.now
        elif not isinstance(outgoing.message, Notify):
            self.last_missed[outgoing.router] = self._ctx.now

    def _finish(self, outgoing: _Outgoing) -> None:
        del self._unacknowledged[outgoing.id]
        key = (outgoing.router, outgoing.message.lsp)
        queue = self._queues[key]
        queue.popleft()
        if queue:
            self._start(queue[0])
        else:
            del self._queues[key]
        outgoing.done()

    def _encode(
        self,
        router: int,
        message: Message,
        message_id: MessageId | None,
        acks: tuple[MessageId, ...],
    ) -> bytes:
        own = self._ctx.router
        payload = rsvp.encode(Envelope(message, own, self._refresh_ms, message_id, acks), router)
        return ip.encode_datagram(ip.Datagram(own, router, ip.RSVP, payload))

    def _transmit(self, router: int, port: Port | None, datagram: bytes) -> None:
        """Over the link's own control channel, or round it if that is down."""
        if port is None or not port.control_up:
            port = self._next_hop(router) or self._parallel(port)
        if port is not None:
            self._ctx.host.transmit(self._ctx.now, port.id, datagram)

    def _parallel(self, port: Port | None) -> Port | None:
        """Routing knows no way to a neighbour in another domain, but we may have a second link."""
        if port is None:
            return None
        ports = self._ctx.ports.values()
        return next((p for p in ports if p.neighbor == port.neighbor and p.control_up), port)
