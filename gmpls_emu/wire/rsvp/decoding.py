"""Objects as a node's messages, one for each LSP that a packet is about."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import codes, control, objects
from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.codes import MessageType
from gmpls_emu.wire.rsvp.end_to_end import read_spec, read_traffic, required_traffic
from gmpls_emu.wire.rsvp.flows import split
from gmpls_emu.wire.rsvp.interface_ids import data_link, read_error
from gmpls_emu.wire.rsvp.labels import (
    DEFAULT_CHANNELS,
    MPLS,
    MPLS_LABELS,
    Channels,
    LabelSpace,
    label_mask,
    label_space,
    members,
    path_channels,
)
from gmpls_emu.wire.rsvp.packet import Packet, decode_packet, unbundle
from gmpls_emu.wire.rsvp.routes import is_label, read_hops, read_xro
from gmpls_emu.wire.rsvp.rules import Accepted, Rejected, lsp_id

_REFRESHED = frozenset(map(int, (MessageType.Path, MessageType.Resv, MessageType.RecoveryPath)))
_WITH_HOP = _REFRESHED | {MessageType.ResvErr, MessageType.PathTear, MessageType.ResvTear}
_NOTHING = m.Ack()

Refused = Callable[[DecodeError], object]


def decode(data: bytes, channels: Channels = DEFAULT_CHANNELS) -> m.Envelope:
    """The first of `decode_all`, for a packet that is known to hold one message."""
    return decode_all(data, channels)[0]


def decode_all(
    data: bytes, channels: Channels = DEFAULT_CHANNELS, refused: Refused | None = None
) -> list[m.Envelope]:
    """An envelope for each message of a Bundle, and for each LSP of a message.

    A fault is a DecodeError, or its subclass Rejected if the sender should be told. It is raised,
    unless there is `refused`: that is given each fault, and what is sound is returned.
    """
    envelopes: list[m.Envelope] = []
    faults: list[DecodeError] = []
    try:
        for part in unbundle(data):
            envelopes += _message(part, channels, faults)
    except DecodeError as fault:
        faults.append(fault)
    for each in faults:
        if refused is None:
            raise each
        refused(each)
    return envelopes


def _message(data: bytes, channels: Channels, faults: list[DecodeError]) -> list[m.Envelope]:
    try:
        flows = split(decode_packet(data))
    except DecodeError as fault:
        faults.append(fault)
        return []
    envelopes, rejected = [], []
    for flow in flows:
        try:
            envelopes.append(_envelope(flow, channels))
        except DecodeError as fault:
            faults.append(fault)
            if isinstance(fault, Rejected):
                _salvage(flow, fault)
                rejected.append(fault.envelope)
    if len(flows) > 1:
        for later in (envelopes + rejected)[1:]:
            later.continued, later.acks, later.nacks = True, (), ()
    return envelopes


def _envelope(packet: Packet, channels: Channels) -> m.Envelope:
    read = _MESSAGES.get(packet.type)
    if read is None:
        raise DecodeError(f"RSVP message type {packet.type} is not supported")
    found = Accepted(packet)
    envelope = _housekeeping(packet, found.optional(C.MESSAGE_ID), found.every(C.MESSAGE_ID_ACK))
    if packet.type in _REFRESHED:
        envelope.refresh_ms = found.required(C.TIME_VALUES).refresh_ms
    link = _read_hop(found.required(C.RSVP_HOP), envelope) if packet.type in _WITH_HOP else (0, 0)
    envelope.message = read(found, channels, link)
    return envelope


def _housekeeping(packet: Packet, own: Any, answers: Sequence[Any]) -> m.Envelope:
    envelope = m.Envelope(_NOTHING)
    envelope.refresh_reduction = bool(packet.flags & codes.REFRESH_REDUCTION)
    if own is not None:
        envelope.message_id = m.MessageId(own.epoch, own.id, bool(own.flags & codes.ACK_DESIRED))
    if answers:
        acks, nacks = [], []
        for item in answers:
            if type(item) is control.MessageIdAck:
                acks.append(m.MessageId(item.epoch, item.id))
            elif type(item) is control.MessageIdNack:
                nacks.append(m.MessageId(item.epoch, item.id))
        envelope.acks, envelope.nacks = tuple(acks), tuple(nacks)
    return envelope


Link = tuple[int, int]  # a message's `interface` and `handle`


def _read_hop(hop: objects.RsvpHop, envelope: m.Envelope) -> Link:
    envelope.sender, envelope.plain_hop = hop.address, type(hop) is objects.RsvpHop
    envelope.link = link = data_link(hop)
    return link.interface if link else 0, hop.handle


def _salvage(packet: Packet, rejected: Rejected) -> None:
    """Gather what the answer to a rejected message needs."""
    first: dict[int, Any] = {item.code >> 8: item for item in reversed(packet.objects)}
    own = first.get(C.MESSAGE_ID)
    answers = [item for item in packet.objects if isinstance(item, control.AnyMessageId)]
    rejected.envelope = _housekeeping(packet, own if own in answers else None, answers)
    if isinstance(hop := first.get(C.RSVP_HOP), objects.RsvpHop):
        with suppress(DecodeError):
            rejected.interface, rejected.handle = _read_hop(hop, rejected.envelope)
    if isinstance(style := first.get(C.STYLE), objects.Style):
        rejected.style = style.style
    traffic = first.get(C.SENDER_TSPEC if rejected.is_path else C.FLOWSPEC)
    rejected.bandwidth, rejected.traffic = read_traffic(traffic)


def _path(found: Accepted, channels: Channels, link: Link, kind: type[m.Path] = m.Path) -> m.Path:
    lsp = lsp_id(found.required(C.SESSION), found.required(C.SENDER_TEMPLATE))
    spec = read_spec(found, channels.flexible)
    channels = path_channels(channels, spec.traffic)
    space = label_space(spec.switching == m.Switching.PACKET, spec.generalized, channels)
    labels = _label_set(found, C.LABEL_SET, space)
    path = kind(lsp, spec, *link, _ero(found, space), _rro(found, space), labels)
    if xro := found.leading(C.EXCLUDE_ROUTE):
        path.xro, path.exclusions = read_xro(xro.subobjects)
    known = spec.switching in (m.Switching.LAMBDA, m.Switching.PACKET)
    problem = m.UNACCEPTABLE_LABEL if known else m.BAD_SWITCHING_TYPE
    if label := found.optional(C.UPSTREAM_LABEL):
        path.upstream_label = _label(found, label, space, problem)
    if label := found.optional(C.RECOVERY_LABEL):
        path.recovery_label = _label(found, label, space, problem)
    if (label := found.leading(C.SUGGESTED_LABEL)) and space.c_type == label.CODE & 255:
        path.suggested = space.label(label.label)
    if vector := found.optional(C.SUGGESTED_VECTOR):
        path.vector = _vector(vector.weights, path.labels)
    if detection := found.optional(C.CONTENTION_DETECTION):
        path.contention = bool(detection.flags & 1)
    path.admin_status = _admin_status(found)
    path.extras = found.extras()
    return path


def _resv(found: Accepted, channels: Channels, link: Link) -> m.Resv:
    style = _style(found, found.required(C.STYLE))
    lsp = lsp_id(found.required(C.SESSION), found.required(C.FILTER_SPEC))
    bandwidth, traffic = required_traffic(found, C.FLOWSPEC, channels.flexible)
    label = found.required(C.LABEL)
    # Only the Path says what a Generalized Label holds, but no DWDM label is so small.
    generalized = type(label) is objects.Label and label.label < MPLS_LABELS
    mpls = generalized or type(label) is objects.MplsLabel
    if mpls and type(traffic) is m.SlotWidth:
        found.reject("an MPLS label for a slot width", m.UNACCEPTABLE_LABEL)
    space = label_space(mpls, generalized, channels.of(traffic))
    resv = m.Resv(lsp, *link, _label(found, label, space), _rro(found, space))
    resv.bandwidth, resv.traffic, resv.style = bandwidth, traffic, style
    resv.mpls, resv.generalized, resv.admin_status = mpls, generalized, _admin_status(found)
    if notify := found.first(C.NOTIFY_REQUEST):
        resv.notify = notify.address
    if confirm := found.optional(C.RESV_CONFIRM):
        resv.confirm = confirm.receiver
    resv.extras = found.extras()
    return resv


def _path_err(found: Accepted, channels: Channels, link: Link) -> m.PathErr:
    lsp = _lsp(found, C.SENDER_TEMPLATE)
    traffic = _sender_traffic(found, lsp)
    channels = channels.of(traffic[1])
    error, acceptable = _error(found, channels), _acceptable(found, channels)
    return m.PathErr(lsp, error, acceptable, found.extras(), *traffic)


def _sender_traffic(found: Accepted, lsp: m.LspId) -> tuple[float, m.AsSent]:
    """A SENDER_TSPEC is part of a sender descriptor, and means nothing alone (RFC 2205 3.1.3)."""
    tspec = found.optional(C.SENDER_TSPEC)
    return read_traffic(None if lsp.sender == m.NO_SENDER and not lsp.lsp_id else tspec)


def _resv_err(found: Accepted, channels: Channels, link: Link) -> m.ResvErr:
    traffic = read_traffic(found.optional(C.FLOWSPEC))
    channels = channels.of(traffic[1])
    lsp, error = _lsp(found, C.FILTER_SPEC), _error(found, channels)
    style, acceptable = _style(found, found.optional(C.STYLE)), _acceptable(found, channels)
    return m.ResvErr(lsp, *link, error, *traffic, style, found.extras(), acceptable)


def _path_tear(found: Accepted, channels: Channels, link: Link) -> m.PathTear:
    lsp, traffic = _lsp(found, C.SENDER_TEMPLATE), read_traffic(found.optional(C.SENDER_TSPEC))
    _drop_descriptor(found)
    return m.PathTear(lsp, *link, *traffic, found.extras())


def _resv_tear(found: Accepted, channels: Channels, link: Link) -> m.ResvTear:
    lsp, style = _lsp(found, C.FILTER_SPEC), _style(found, found.optional(C.STYLE))
    _drop_descriptor(found)
    return m.ResvTear(lsp, *link, style, found.extras())


def _drop_descriptor(found: Accepted) -> None:
    """In a teardown the rest of it is ignored (RFC 2205 3.1.5), and is of the last hop only."""
    for class_num in codes.DESCRIPTOR_CLASSES:
        found.every(class_num)


def _resv_conf(found: Accepted, channels: Channels, link: Link) -> m.ResvConf:
    lsp, style = _lsp(found, C.FILTER_SPEC), _style(found, found.optional(C.STYLE))
    node, receiver = found.required(C.ERROR_SPEC).node, found.required(C.RESV_CONFIRM).receiver
    traffic = read_traffic(found.optional(C.FLOWSPEC))
    return m.ResvConf(lsp, node, receiver, *traffic, style, found.extras())


def _notify(found: Accepted, channels: Channels, link: Link) -> m.Notify:
    downstream = found.peek(C.SENDER_TEMPLATE) is None and bool(
        found.peek(C.FILTER_SPEC) or found.peek(C.FLOWSPEC)
    )
    lsp = _lsp(found, C.FILTER_SPEC if downstream else C.SENDER_TEMPLATE)
    traffic = (
        read_traffic(found.optional(C.FLOWSPEC)) if downstream else _sender_traffic(found, lsp)
    )
    error, status = _error(found, channels.of(traffic[1])), _admin_status(found)
    return m.Notify(lsp, error, status, found.extras(), *traffic, downstream)


def _hello(found: Accepted, channels: Channels, link: Link) -> m.Hello:
    hello, cap = found.required(C.HELLO), found.optional(C.RESTART_CAP)
    capability = found.optional(C.CAPABILITY)
    flags = capability.flags if capability else 0
    desired = bool(flags & codes.RECOVERY_PATH_DESIRED)
    transmit = bool(flags & codes.RECOVERY_PATH_TRANSMIT)
    return m.Hello(
        type(hello) is control.HelloRequest,
        hello.source_instance,
        hello.destination_instance,
        (cap.restart_ms, cap.recovery_ms) if cap else None,
        desired,
        None if transmit == desired else transmit,
    )


def _srefresh(found: Accepted, channels: Channels, link: Link) -> m.Srefresh:
    lists = found.every(C.MESSAGE_ID_LIST)
    return m.Srefresh(tuple([m.MessageId(item.epoch, n) for item in lists for n in item.ids]))


_MESSAGES: dict[int, Callable[[Accepted, Channels, Link], m.Message]] = {
    MessageType.Path: _path,
    MessageType.Resv: _resv,
    MessageType.PathErr: _path_err,
    MessageType.ResvErr: _resv_err,
    MessageType.PathTear: _path_tear,
    MessageType.ResvTear: _resv_tear,
    MessageType.ResvConf: _resv_conf,
    MessageType.Notify: _notify,
    MessageType.Hello: _hello,
    MessageType.RecoveryPath: partial(_path, kind=m.RecoveryPath),
    MessageType.Ack: lambda *given: _NOTHING,
    MessageType.Srefresh: _srefresh,
}


def _lsp(found: Accepted, sender: int) -> m.LspId:
    return lsp_id(found.required(C.SESSION), found.optional(sender))


def _error(found: Accepted, channels: Channels) -> m.Error:
    return read_error(found.required(C.ERROR_SPEC), channels)


def _admin_status(found: Accepted) -> int | None:
    item = found.leading(C.ADMIN_STATUS)
    return item.flags if item else None


def _style(found: Accepted, item: objects.Style | None) -> int:
    style = item.style & codes.STYLE_BITS if item else m.SHARED_EXPLICIT
    if style not in (m.FIXED_FILTER, m.SHARED_EXPLICIT):
        found.reject(f"style {style:#x} is neither FF nor SE", m.UNKNOWN_STYLE)
    return style


def _label(
    found: Accepted,
    item: objects.AnyLabel,
    space: LabelSpace,
    problem: m.Problem = m.UNACCEPTABLE_LABEL,
) -> int:
    if space.c_type != item.CODE & 255:  # an MPLS label is no wavelength, nor the reverse
        found.reject("a label is not of the kind that the Path asks for", problem)
    label = space.label(item.label)
    if label is None:
        found.reject(f"label {item.label:#x} is not on our grid", problem)
    return label


def _label_set(found: Accepted, class_num: int, space: LabelSpace) -> int | None:
    sets = found.every(class_num)
    if not sets:
        return None
    mask = label_mask(sets, space)
    if mask is None:
        found.reject(f"a bad action in {codes.CLASS_NAMES[class_num]}", m.EMPTY_LABEL_SET)
    return mask


def _acceptable(found: Accepted, channels: Channels) -> int | None:
    """It is only a hint, so an error is not lost over it. One of MPLS labels stays an extra."""
    item = found.peek(C.ACCEPTABLE_LABEL_SET)
    if item is None or item.label_type == MPLS.c_type:
        return None
    return label_mask(found.every(C.ACCEPTABLE_LABEL_SET), channels)


def _vector(weights: tuple[int, ...], mask: int | None) -> dict[int, int] | None:
    """Like a Suggested Label, a vector that does not fit is ignored."""
    labels = range(min(len(weights), m.MAX_WAVELENGTHS)) if mask is None else members(mask)
    if len(labels) != len(weights):
        return None
    return {label: weight for label, weight in zip(labels, weights, strict=True) if weight}


def _ero(found: Accepted, space: LabelSpace) -> tuple[m.Hop, ...]:
    route = found.leading(C.EXPLICIT_ROUTE)
    if route is None:
        return ()
    if not route.subobjects:
        found.reject("an empty ERO", m.BAD_ERO)  # RFC 3209 4.3.4.1
    if is_label(route.subobjects[0]):
        found.reject("the ERO starts with a label", m.BAD_STRICT_NODE)  # RFC 3473 5.1.1
    return read_hops(route.subobjects, space, False)


def _rro(found: Accepted, space: LabelSpace) -> tuple[m.Hop, ...]:
    route = found.leading(C.RECORD_ROUTE)
    return read_hops(route.subobjects, space, True) if route else ()
