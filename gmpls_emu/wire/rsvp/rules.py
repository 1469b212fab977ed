"""Which objects a node accepts, passes on, drops or refuses (RFC 2205 3.10)."""

from collections.abc import Sequence
from typing import Any, NoReturn

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import codes, objects
from gmpls_emu.wire.rsvp.codes import CLASS_NAMES, MessageType
from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.packet import Packet
from gmpls_emu.wire.rsvp.registry import CLASSES, Object, Opaque

# A node treats RSVP without TE as unknown.
_UNREAD = {Opaque, objects.PlainSession, objects.PlainSenderTemplate, objects.PlainFilterSpec}
_UNKNOWN = -1
# Errors in a suggestion are ignored (RFC 3473 2.5). INTEGRITY is for one hop, and a node has no
# keys. SCOPE is only for the wildcard style.
_DROPPED = (C.NULL, C.SUGGESTED_LABEL, C.INTEGRITY, C.SCOPE)
_LABELS = (C.LABEL, C.UPSTREAM_LABEL, C.RECOVERY_LABEL)
# Each node writes these anew, so one that is out of place in its message is not passed on.
_NEVER_EXTRA = frozenset(
    (
        *(C.SESSION, C.RSVP_HOP, C.TIME_VALUES, C.ERROR_SPEC, C.STYLE, C.RESV_CONFIRM, C.HELLO),
        *(C.FLOWSPEC, C.FILTER_SPEC, C.SENDER_TEMPLATE, C.SENDER_TSPEC),
        *(C.MESSAGE_ID, C.MESSAGE_ID_ACK, C.MESSAGE_ID_LIST),
    )
)


class Rejected(DecodeError):
    """A well-formed message that the receiver should answer with a PathErr or ResvErr."""

    def __init__(
        self,
        reason: str,
        problem: m.Problem,
        lsp: m.LspId | None,
        is_path: bool,
        is_resv: bool = False,
    ) -> None:
        super().__init__(reason)
        self.problem = problem
        self.lsp = lsp
        self.is_path = is_path
        self.is_resv = is_resv  # with neither, the message gets no answer
        # As far as the message could be read:
        self.envelope = m.Envelope(m.Ack())  # its sender, data link, MESSAGE_ID and Acks
        self.interface = 0
        self.handle = 0
        self.bandwidth = m.LAMBDA_RATE
        self.traffic: m.AsSent = None
        self.style = m.SHARED_EXPLICIT

    def answer(self, router: int) -> m.PathErr | m.ResvErr | None:
        """What `router` sends back to `envelope.sender`."""
        if self.lsp is None or not (self.is_path or self.is_resv):
            return None
        error = m.Error(router, self.problem, plain=self.envelope.plain_hop)
        if self.is_path:
            return m.PathErr(self.lsp, error, bandwidth=self.bandwidth, traffic=self.traffic)
        flow = self.bandwidth, self.traffic, self.style
        return m.ResvErr(self.lsp, self.interface, self.handle, error, *flow)


class Accepted:
    """The objects of one packet, by class. Those that no field takes are the message's extras."""

    __slots__ = ("_left", "_packet")

    def __init__(self, packet: Packet) -> None:
        self._packet = packet
        self._left: dict[int, list[Any]] = {}
        left = self._left
        for item in packet.objects:
            cls = type(item)
            class_num = self._place_of_unread(item.code) if cls in _UNREAD else cls.CODE >> 8
            if class_num in left:
                left[class_num].append(item)
            elif class_num is not None:
                left[class_num] = [item]

    def _place_of_unread(self, code: int) -> int | None:
        """The class under which an object that we cannot read is kept; None drops it."""
        class_num = code >> 8
        name = f"object {class_num}/{code & 255}"
        if class_num in _DROPPED:
            return None
        if class_num in (C.SENDER_TSPEC, C.FLOWSPEC):
            return class_num  # only a Path or Resv needs one that we can serve
        if class_num in _LABELS and code & 255 == codes.GENERALIZED_LABEL:
            if self._packet.type in (MessageType.Path, MessageType.Resv):
                self.reject(f"{name} is a label of another length", m.UNACCEPTABLE_LABEL)
            return None
        if class_num == C.POLICY_DATA:
            return _UNKNOWN  # opaque to RSVP itself (RFC 2205 2.7)
        if not codes.is_private(class_num) and any(known >> 8 == class_num for known in CLASSES):
            self.reject(f"{name} has an unknown C-type", m.Problem(codes.UNKNOWN_C_TYPE, code))
        if class_num < 128:
            self.reject(f"{name} has an unknown class", m.Problem(codes.UNKNOWN_CLASS, code))
        return _UNKNOWN if class_num >= 192 else None

    def peek(self, class_num: int) -> Any:
        return self._left[class_num][0] if class_num in self._left else None

    def every(self, class_num: int) -> Sequence[Any]:
        return self._left.pop(class_num, ())

    def first(self, class_num: int) -> Any:
        """The first object of a class that may repeat, or None. The others stay extras."""
        return self._left[class_num].pop(0) if class_num in self._left else None

    def leading(self, class_num: int) -> Any:
        """Likewise, but the others mean nothing, and are dropped (as in RFC 3209 4.3)."""
        return self._left.pop(class_num)[0] if class_num in self._left else None

    def optional(self, class_num: int) -> Any:
        return self.required(class_num) if class_num in self._left else None

    def required(self, class_num: int) -> Any:
        try:
            (item,) = self._left.pop(class_num)
        except KeyError:
            raise DecodeError(f"no {CLASS_NAMES[class_num]} object") from None
        except ValueError:
            raise DecodeError(f"more than one {CLASS_NAMES[class_num]} object") from None
        return item

    def give_back(self, items: Sequence[Object]) -> None:
        for item in items:
            self._left.setdefault(item.CODE >> 8, []).append(item)

    def extras(self) -> m.Extras:
        """In the order of the packet."""
        if not self._left:
            return ()
        left = [
            item
            for class_num, items in self._left.items()
            if class_num not in _NEVER_EXTRA
            for item in items
        ]
        if len(left) < 2:
            return tuple(left)
        kept = set(map(id, left))
        return tuple([item for item in self._packet.objects if id(item) in kept])

    def reject(self, reason: str, problem: m.Problem) -> NoReturn:
        items, kind = self._packet.objects, self._packet.type
        session = next((item for item in items if isinstance(item, objects.Session)), None)
        sender = next((item for item in items if isinstance(item, objects.SenderTemplate)), None)
        lsp = lsp_id(session, sender) if session else None
        raise Rejected(reason, problem, lsp, kind == MessageType.Path, kind == MessageType.Resv)


def lsp_id(session: objects.Session, sender: objects.SenderTemplate | None) -> m.LspId:
    if sender is None:
        return m.LspId(session.egress, session.tunnel_id, session.extended_id, m.NO_SENDER, 0)
    fields = session.egress, session.tunnel_id, session.extended_id, sender.sender, sender.lsp_id
    return tuple.__new__(m.LspId, fields)  # in half the time of LspId(*fields)
