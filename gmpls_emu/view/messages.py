"""Gives each RSVP packet to the lightpath that it is about."""

from contextlib import suppress
from typing import TypeVar

from gmpls_emu.view.history import History
from gmpls_emu.view.trace import Message, Trace
from gmpls_emu.wire import ip
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import control, objects
from gmpls_emu.wire.rsvp.codes import ACK_DESIRED, MessageType
from gmpls_emu.wire.rsvp.flows import split
from gmpls_emu.wire.rsvp.packet import Packet, decode_packet, unbundle

_TYPES = {
    kind.value: kind.name
    for kind in MessageType
    if kind.name.startswith(("Path", "Resv", "Notify"))
}
_REMEMBERED = 50_000  # sessions, and recent messages
K = TypeVar("K")
V = TypeVar("V")
_Session = tuple[int, int, int]


class MessageSorter:
    """Only a Path names its lightpath; the rest are known by its session."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._names = {node["router_id"]: name for name, node in history.nodes.items()}
        self._sessions: dict[_Session, Trace | None] = {}
        self._recent: dict[tuple[int, bytes, int], Message] = {}
        # By link and session, then type and LSP: a hash of what was last said. None: it asked for
        # an acknowledgement, so its sender marks every change in that way.
        self._said: dict[tuple[str, _Session], dict[tuple[int, object], int | None]] = {}

    def add(self, number: int, time: float, link: str, data: bytes) -> None:
        if len(data) < 28 or data[9] != ip.RSVP or link not in self._history.links:
            return
        with suppress(DecodeError):
            whole = ip.decode_datagram(data)
            for payload in unbundle(whole.payload):
                for trace in self._concerned(payload, link, time):
                    self._place(trace, number, time, link, whole._replace(payload=payload), data)

    def _concerned(self, payload: bytes, link: str, time: float) -> list[Trace]:
        """The lightpaths to which a message is news."""
        try:
            flows = split(decode_packet(payload)) if payload[1] in _TYPES else []
        except (DecodeError, IndexError):
            return []
        news: dict[Trace, bool] = {}
        for flow in flows:
            found = {type(item): item for item in flow.objects}
            session = found.get(objects.Session)
            if not isinstance(session, objects.Session):
                continue
            key = (session.extended_id, session.egress, session.tunnel_id)
            attribute = found.get(objects.SessionAttribute)
            attribute = attribute or found.get(objects.AffinitySessionAttribute)
            if isinstance(attribute, objects.SessionAttribute):
                _remember(self._sessions, key, self._history.find(attribute.text, time))
            if (trace := self._sessions.get(key)) is not None:
                news[trace] = not self._is_refresh(flow, (link, key)) or news.get(trace, False)
        for trace, is_news in news.items():
            trace.refreshes += not is_news
        return [trace for trace, is_news in news.items() if is_news]

    def _is_refresh(self, flow: Packet, where: tuple[str, _Session]) -> bool:
        if flow.type not in (MessageType.Path, MessageType.Resv):
            if flow.type in (MessageType.PathTear, MessageType.ResvTear, MessageType.PathErr):
                self._said.pop(where, None)
            return False
        said = self._said.get(where, {})
        _remember(self._said, where, said)
        items = flow.objects
        key = flow.type, next((x for x in items if isinstance(x, objects.SenderTemplate)), None)
        if any(type(x) is control.MessageIdObject and x.flags & ACK_DESIRED for x in items):
            said[key] = None
            return False
        state = hash(tuple([x for x in items if not isinstance(x, control.AnyMessageId)]))
        if key in said and said[key] in (None, state):
            return True
        said[key] = state
        return False

    def _place(
        self, trace: Trace, number: int, time: float, link: str, datagram: ip.Datagram, data: bytes
    ) -> None:
        """`data` is what was on the link, of which `datagram` may be one bundled message."""
        history, kind = self._history, _TYPES[datagram.payload[1]]
        recent = (datagram.source, datagram.payload, trace.id)
        # A capture does not say which way a packet crossed its link.
        ends = history.links[link]
        origin = self._names.get(ip.dotted(datagram.source))
        previous = self._recent.get(recent)
        forwarded = previous is not None and datagram.ttl < previous.datagram[8]
        sender = previous.receiver if previous and forwarded else origin
        if sender not in (ends["a"], ends["b"]):
            return
        assert sender is not None
        while previous and not forwarded and previous.sender != sender:
            previous = previous.previous
        receiver = history.far_end(link, sender)
        final = self._names.get(ip.dotted(datagram.destination)) == receiver
        arrives = time + transit(ends, len(data))
        if data[(data[0] & 15) * 4 + 1] == MessageType.Bundle:
            data = ip.encode_datagram(datagram)
        message = Message(
            number, kind, link, sender, receiver, time, arrives, final, data, previous
        )
        _remember(self._recent, recent, message)
        trace.messages.append(message)
        history.touch(trace)


def transit(link: dict[str, float], size: int) -> float:
    """From a packet's time in the capture to its arrival, leaving out any jitter."""
    return link["delay"] + link.get("control_delay", 0.0) + size * 8 / link.get("control_rate", 1e9)


def _remember(table: dict[K, V], key: K, value: V) -> None:
    table.pop(key, None)
    table[key] = value
    if len(table) > _REMEMBERED:
        for old in list(table)[: _REMEMBERED // 2]:
            del table[old]
