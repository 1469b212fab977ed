"""Sends RSVP messages: reliably where the peer has RFC 2961, and once where it has not."""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.housekeeping.addressing import Addressing
from gmpls_emu.node.housekeeping.peers import Peer, Told
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Envelope, LspId, LspMessage, Message, MessageId
from gmpls_emu.wire.rsvp.codes import UNKNOWN_CLASS, ClassNum

LIFETIME = 5.25  # of soft state, in refresh periods: (K + 0.5) * 1.5 with K = 3
MAX_OUTSTANDING = 100_000  # messages that await an acknowledgement
MAX_QUEUED = 64  # for one LSP
MAX_PEERS = 10_000  # beyond it, those that we share no state with are forgotten
PATIENCE = 3  # transmissions for which a peer that has never acknowledged may hold up an LSP
IDS_PER_SREFRESH = 350  # fits an MTU of 1,500 bytes, tunnel included

_REMOVES: dict[type, type] = {m.PathTear: m.Path, m.ResvTear: m.Resv}


def _nothing() -> None: ...


@dataclass(slots=True, eq=False)
class _Outgoing:
    router: int
    port: Port | None
    message: LspMessage
    done: Callable[[], None] = _nothing
    id: int = 0
    datagram: bytes = b""
    transmissions: int = 0
    stood: bool = False  # for a state block, when it was queued; a bypass's first Path does not


class ReliableDelivery:
    """A message waits until the one before it for the same LSP is acknowledged, so that a
    retransmitted Path cannot overtake its PathTear. Different LSPs do not wait for each other.

    Where no acknowledgement is to be expected, the earlier message is given up instead.
    """

    def __init__(
        self,
        ctx: Context,
        epoch: int,
        addressing: Addressing,
        outdated: Callable[[int, LspMessage], bool],
    ) -> None:
        """`outdated` says whether a message for a router speaks of state that has gone since."""
        self._outdated = outdated
        self._ctx = ctx
        self._settings = settings = ctx.config.signalling
        self._epoch = epoch
        self._addressing = addressing
        self._last_id = 0
        self._peers: dict[int, Peer] = defaultdict(lambda: Peer(not settings.refresh_reduction))
        self._queues: dict[tuple[int, LspId], deque[_Outgoing]] = {}
        self._unacknowledged: dict[int, _Outgoing] = {}
        self._unconfirmed: dict[tuple[int, LspId], list[Callable[[], None]]] = {}
        self.last_loss: dict[int, float] = {}  # when each neighbour may last have missed a message
        self.last_missed: dict[int, float] = {}  # the same for messages sent to any router

    @property
    def busy(self) -> bool:
        return bool(self._queues)

    def is_reliable(self, router: int) -> bool:
        return not self._peers[router].bare

    def acknowledges(self, port: Port) -> bool:
        return self._peers[port.neighbor].acknowledges

    def is_sending(self, router: int, lsp: LspId) -> bool:
        return (router, lsp) in self._queues

    def is_withdrawing(self, router: int, lsp: LspId) -> bool:
        """Whether that node upstream has yet to hear that we have removed the LSP."""
        messages = (each.message for each in self._queues.get((router, lsp), ()))
        return any(
            type(each) is m.ResvTear or (type(each) is m.PathErr and each.error.state_removed)
            for each in messages
        )

    # Trigger messages

    def send(self, port: Port, message: LspMessage) -> None:
        if not (port.rx_dark and port.tx_dark):
            self._enqueue_once(_Outgoing(port.neighbor, port, message))

    def send_then(self, port: Port, message: LspMessage, done: Callable[[], None]) -> None:
        if port.rx_dark and port.tx_dark:
            done()
        else:
            self._enqueue(_Outgoing(port.neighbor, port, message, done))

    def send_to(self, router: int, message: LspMessage | m.ResvConf) -> None:
        router = self._addressing.numbered.owner(router)  # a data link's address is not routed
        if isinstance(message, m.ResvConf):  # it may be lost (RFC 2205 2.6)
            self.send_once(router, None, message)
        else:
            self._enqueue_once(_Outgoing(router, None, message))

    def send_once(self, router: int, port: Port | None, message: Message) -> None:
        self._addressing.send(router, port, Envelope(message))

    def forget(self, port: Port) -> None:
        """The link has failed: what was to cross it no longer applies."""
        for key, queue in list(self._queues.items()):
            if all(outgoing.port is port for outgoing in queue):
                self._unacknowledged.pop(queue[0].id, None)
                for outgoing in self._queues.pop(key):
                    outgoing.done()

    # Refreshes

    def refresh(self, router: int, port: Port | None, message: m.Path | m.Resv) -> None:
        """Unacknowledged, under its first id (RFC 2961 4.5), unless newer word is on its way."""
        if (router, message.lsp) in self._queues:
            return
        peer = self._peers[router]
        told = peer.told.get((message.lsp, type(message)))
        if told is None or (told.message is not message and told.message != message):
            self._enqueue(_Outgoing(router, port, message))
            return
        told.used = self._ctx.now
        if peer.bare:
            self.send_once(router, port, message)
        elif told.id is None:
            self._enqueue(_Outgoing(router, port, message))
        elif self._settings.summary_refresh and peer.capable and peer.acknowledges:
            if not peer.summary:
                self._ctx.after(0, self._summarise, (router, port))
            peer.summary.append(told.id)
        else:
            repeated = MessageId(self._epoch, told.id)
            self._addressing.send(router, port, Envelope(message, message_id=repeated))

    def _summarise(self, toward: tuple[int, Port | None]) -> None:
        """One Srefresh for all that fell due together (RFC 2961 5.3)."""
        peer = self._peers[toward[0]]
        ids, peer.summary = [MessageId(self._epoch, each) for each in peer.summary], []
        for start in range(0, len(ids), IDS_PER_SREFRESH):
            self.send_once(*toward, m.Srefresh(tuple(ids[start : start + IDS_PER_SREFRESH])))

    def prune(self, before: float) -> None:
        """Forget the messages whose state is no longer refreshed."""
        if len(self._peers) > MAX_PEERS:
            for router in [router for router, peer in self._peers.items() if not peer.told]:
                del self._peers[router]
        for peer in self._peers.values():
            for key in [key for key, told in peer.told.items() if told.used < before]:
                peer.untell(*key)

    # What comes back

    def heard(self, router: int, envelope: Envelope) -> bool:
        """Take its acknowledgements, spoken or implied. False if it says nothing more."""
        if type(envelope.message) is m.PathTear:  # it has let the LSP go too
            for done in self._unconfirmed.pop((router, envelope.message.lsp), ()):
                done()
        if not self._settings.refresh_reduction:
            return True
        peer, message = self._peers[router], envelope.message
        was_bare, refused = peer.bare, _refuses_message_id(message)
        peer.observe(envelope)
        if refused:
            peer.bare, peer.acknowledges = True, False
        for ack in envelope.acks:
            outgoing = self._unacknowledged.get(ack.id)
            if outgoing and ack.epoch == self._epoch and outgoing.router == router:
                self._finish(outgoing)
        if not refused and isinstance(message, m.Resv | m.PathErr | m.ResvErr):
            queue = self._queues.get((router, message.lsp))
            if queue and _answers(envelope, queue[0].message):
                self._finish(queue[0])
        if peer.bare and not was_bare:
            self._fall_back(router)
        return not refused

    def greeted(self, router: int, envelope: Envelope) -> None:
        """All that `heard` would make of a Hello that comes with nothing else."""
        if self._settings.refresh_reduction:
            self._peers[router].observe(envelope)

    def nacked(self, router: int, nack: MessageId) -> LspId | None:
        """The LSP whose next refresh is now a trigger message (RFC 2961 5.4)."""
        peer = self._peers[router]
        if nack.epoch != self._epoch or (told := peer.by_id.get(nack.id)) is None:
            return None
        peer.untell(told.message.lsp, type(told.message))
        return told.message.lsp

    def _fall_back(self, router: int) -> None:
        """Send again without MESSAGE_ID (RFC 2961 4.8)."""
        for key in [key for key in self._queues if key[0] == router]:
            self._unacknowledged.pop(self._queues[key][0].id, None)
            self._advance(key)

    # The queue of an LSP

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
        outgoing.stood = not self._outdated(outgoing.router, outgoing.message)
        peer = self._peers[outgoing.router]
        if len(queue) == 1:
            self._advance(key)
        elif not peer.acknowledges and (peer.doubted or queue[0].transmissions > PATIENCE):
            self._give_up(queue[0])

    def _advance(self, key: tuple[int, LspId]) -> None:
        """Send what is first in the queue; to a peer that gets no MESSAGE_ID, all of it."""
        queue, peer = self._queues[key], self._peers[key[0]]
        if queue and not peer.bare:
            self._start(peer, queue[0])
            return
        del self._queues[key]
        for outgoing in queue:
            self.send_once(outgoing.router, outgoing.port, outgoing.message)
            # The loss of a first Path or Resv shows: the LSP stays pending. Other losses do not.
            if not self._note(peer, outgoing.message, None) and not (
                outgoing.transmissions and isinstance(outgoing.message, m.Path | m.Resv)
            ):
                self._unsure(outgoing)
        for outgoing in queue:
            outgoing.done()

    def _note(self, peer: Peer, message: LspMessage, number: int | None) -> bool:
        """Keep what refreshes will repeat. True for the first Path or Resv of an LSP."""
        if type(message) is m.Path or type(message) is m.Resv:
            return not peer.tell(Told(message, number, self._ctx.now))
        if type(message) in _REMOVES:
            peer.untell(message.lsp, _REMOVES[type(message)])
        return False

    def _start(self, peer: Peer, outgoing: _Outgoing) -> None:
        outgoing.id = self._last_id = self._last_id + 1 & 0xFFFFFFFF
        envelope = Envelope(outgoing.message, message_id=MessageId(self._epoch, outgoing.id, True))
        outgoing.datagram = self._addressing.datagram(outgoing.router, outgoing.port, envelope)
        self._note(peer, outgoing.message, outgoing.id)
        self._unacknowledged[outgoing.id] = outgoing
        self._try(outgoing)

    def _try(self, outgoing: _Outgoing) -> None:
        """Exponential back-off (RFC 2961 6)."""
        self._addressing.transmit(outgoing.router, outgoing.port, outgoing.datagram)
        wait = self._settings.retransmit * 2**outgoing.transmissions
        outgoing.transmissions += 1
        self._ctx.after(wait, self._timed_out, outgoing)

    def _timed_out(self, outgoing: _Outgoing) -> None:
        if self._unacknowledged.get(outgoing.id) is not outgoing:
            return
        router, message = outgoing.router, outgoing.message
        peer, queue = self._peers[router], self._queues[router, message.lsp]
        for waiting in [each for each in list(queue)[1:] if self._is_stale(each)]:
            queue.remove(waiting)
        if self._is_stale(outgoing):
            self._finish(outgoing)
        elif outgoing.transmissions >= self._settings.retransmit_limit and peer.doubted:
            peer.bare, peer.acknowledges = True, False
            self._fall_back(router)
        elif (
            outgoing.transmissions >= self._settings.retransmit_limit
            or (outgoing.port is None and not self._addressing.reaches(router))
            or (len(queue) > 1 and not peer.acknowledges and outgoing.transmissions >= PATIENCE)
        ):
            self._give_up(outgoing)
        else:
            self._ctx.count("retransmissions")
            self._try(outgoing)
            if isinstance(message, m.Notify) and not (peer.acknowledges or peer.capable):
                self.send_once(router, None, message)  # it may have refused the id in silence

    def _is_stale(self, outgoing: _Outgoing) -> bool:
        return outgoing.stood and self._outdated(outgoing.router, outgoing.message)

    def _give_up(self, outgoing: _Outgoing) -> None:
        self._lost(outgoing)
        self._finish(outgoing)

    def _lost(self, outgoing: _Outgoing) -> None:
        self._ctx.count("undelivered")
        self._unsure(outgoing)

    def _unsure(self, outgoing: _Outgoing) -> None:
        """From here on it is up to refreshes and time-outs."""
        if outgoing.done is not _nothing:  # the peer may act as before until its state times out
            key = (outgoing.router, outgoing.message.lsp)
            self._unconfirmed.setdefault(key, []).append(outgoing.done)
            lifetime = (LIFETIME + 0.5) * self._settings.refresh
            self._ctx.after(lifetime, self._confirm, (key, outgoing.done))
            outgoing.done = _nothing
        if outgoing.port is not None:
            self.last_loss[outgoing.router] = self._ctx.now
        elif not isinstance(outgoing.message, m.Notify):
            self.last_missed[outgoing.router] = self._ctx.now

    def _confirm(self, due: tuple[tuple[int, LspId], Callable[[], None]]) -> None:
        key, done = due
        if done in (waiting := self._unconfirmed.get(key, [])):
            waiting.remove(done)
            if not waiting:
                del self._unconfirmed[key]
            done()

    def _finish(self, outgoing: _Outgoing) -> None:
        del self._unacknowledged[outgoing.id]
        key = (outgoing.router, outgoing.message.lsp)
        self._queues[key].popleft()
        self._advance(key)
        outgoing.done()


def _refuses_message_id(message: Message) -> bool:
    if not isinstance(message, m.PathErr | m.ResvErr):
        return False
    code, value = message.error.problem
    return code == UNKNOWN_CLASS and value >> 8 == ClassNum.MESSAGE_ID


def _answers(envelope: Envelope, sent: LspMessage) -> bool:
    """Whether it is an implicit acknowledgement of `sent` (RFC 2961 4.5)."""
    answer = envelope.message
    if isinstance(answer, m.ResvErr):
        return isinstance(sent, m.Resv) and sent.handle == answer.handle
    if type(sent) is not m.Path:
        return False
    if isinstance(answer, m.PathErr):  # a failure report answers nothing
        return answer.error.problem.code != m.LSP_FAILURE.code
    # From a peer that can acknowledge, a Resv may be a refresh that crossed our changed Path.
    return isinstance(answer, m.Resv) and not envelope.message_id and sent.handle == answer.handle
