"""Objects as a node's messages. Their order in the packet does not matter."""

from collections.abc import Callable
from math import inf
from struct import Struct
from typing import Any

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import codes, control, objects
from gmpls_emu.wire.rsvp.codes import GENERALIZED_LABEL, MPLS_LABEL, MessageType
from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.encoding import rerouting_attributes
from gmpls_emu.wire.rsvp.labels import from_word, label_mask, label_type, members
from gmpls_emu.wire.rsvp.packet import Packet, decode_packet
from gmpls_emu.wire.rsvp.parts import HopLabel, Ipv4Prefix, Subobject, Tlv, Unnumbered, unpack_tlvs
from gmpls_emu.wire.rsvp.rules import Accepted, lsp_id

_REFRESHED = (MessageType.Path, MessageType.Resv, MessageType.RecoveryPath)
_IF_INDEX = Struct("!II")
_new = tuple.__new__  # makes a NamedTuple in half the time
_REROUTING = [m.Rerouting(bits << 29) for bits in range(8)]  # the first three attribute flags


def decode(data: bytes) -> m.Envelope:
    """Raises DecodeError, or its subclass Rejected if the sender should be told."""
    return to_envelope(decode_packet(data))


def to_envelope(packet: Packet) -> m.Envelope:
    read = _MESSAGES.get(packet.type)
    if read is None:
        raise DecodeError(f"RSVP message type {packet.type} is not supported")
    found = Accepted(packet)
    hop = found.peek(C.RSVP_HOP)
    time_values = found.optional(C.TIME_VALUES)
    if time_values is None and packet.type in _REFRESHED:
        raise DecodeError("no TIME_VALUES object")
    own = found.optional(C.MESSAGE_ID)
    acks = found.every(C.MESSAGE_ID_ACK)
    return m.Envelope(
        read(found),
        hop.address if hop else 0,
        time_values.refresh_ms if time_values else 0,
        m.MessageId(own.epoch, own.id, bool(own.flags & codes.ACK_DESIRED)) if own else None,
        tuple([m.MessageId(ack.epoch, ack.id) for ack in acks]) if acks else (),
    )


def _path(found: Accepted, kind: type[m.Path] = m.Path) -> m.Path:
    lsp, spec = _lsp(found, C.SENDER_TEMPLATE), _spec(found)
    c_type = label_type(spec.switching)
    path = kind(
        lsp,
        spec,
        *_data_link(found),
        _ero(found, c_type),
        _rro(found, c_type),
        _label_set(found, C.LABEL_SET),
        _xro(found),
    )
    if label := found.optional(C.UPSTREAM_LABEL):
        path.upstream_label = _label_of_type(found, label, c_type)
    if label := found.optional(C.RECOVERY_LABEL):
        path.recovery_label = _label_of_type(found, label, c_type)
    if (suggestions := found.every(C.SUGGESTED_LABEL)) and c_type == suggestions[0].CODE & 255:
        path.suggested = from_word(suggestions[0].label, c_type)
    if vector := found.optional(C.SUGGESTED_VECTOR):
        path.vector = _vector(vector.weights, path.labels)
    if detection := found.optional(C.CONTENTION_DETECTION):
        path.contention = bool(detection.flags & 1)
    path.extras = found.extras()
    return path


def _spec(found: Accepted) -> m.LspSpec:
    """An object that says more than its field can hold also stays whole among the extras."""
    attribute = found.optional(C.SESSION_ATTRIBUTE)
    spec = m.LspSpec(attribute.name.rstrip(b"\0").decode(errors="replace") if attribute else "")
    spec.bandwidth = _bandwidth(found, found.required(C.SENDER_TSPEC))
    request = found.required(C.LABEL_REQUEST)
    if type(request) is objects.MplsLabelRequest:
        spec.switching = m.Switching.PACKET
    elif request.switching != m.Switching.LAMBDA:
        spec.switching = request.switching
    elif request.encoding != codes.LAMBDA_ENCODING:
        found.reject(f"LSP encoding {request.encoding}", codes.UNSUPPORTED_ENCODING)
    if notify := found.first(C.NOTIFY_REQUEST):
        spec.notify = notify.address
    if item := found.first(C.ASSOCIATION):
        spec.association = m.Association(item.association_type, item.association_id, item.source)
    if item := found.optional(C.PROTECTION):
        spec.protection = item.lsp_flags
        if item != control.Protection(0, item.lsp_flags):
            found.give_back(item)
    if item := found.first(C.LSP_ATTRIBUTES):
        for kind, value in item.tlvs:
            if kind == codes.TLV_ATTRIBUTE_FLAGS:
                spec.rerouting = _REROUTING[int.from_bytes(value[:1]) >> 5]
        if not spec.rerouting or item != rerouting_attributes(spec.rerouting):
            found.give_back(item)
    return spec


def _resv(found: Accepted) -> m.Resv:
    found.required(C.STYLE)
    label = found.required(C.LABEL)
    rro = _rro(found, label.CODE & 255)
    resv = m.Resv(_lsp(found, C.FILTER_SPEC), *_data_link(found), _label(found, label), rro)
    resv.bandwidth = _bandwidth(found, found.required(C.FLOWSPEC))
    resv.mpls = type(label) is objects.MplsLabel
    resv.extras = found.extras()
    return resv


def _path_err(found: Accepted) -> m.PathErr:
    lsp, error = _lsp(found, C.SENDER_TEMPLATE), _error(found)
    found.every(C.RSVP_HOP)  # out of place, and not to be passed on
    acceptable = _label_set(found, C.ACCEPTABLE_LABEL_SET)
    bandwidth = _bandwidth(found, found.optional(C.SENDER_TSPEC))
    return m.PathErr(lsp, error, acceptable, found.extras(), bandwidth)


def _resv_err(found: Accepted) -> m.ResvErr:
    bandwidth = _bandwidth(found, found.optional(C.FLOWSPEC))
    return m.ResvErr(_lsp(found, C.FILTER_SPEC), *_data_link(found), _error(found), bandwidth)


def _path_tear(found: Accepted) -> m.PathTear:
    bandwidth = _bandwidth(found, found.optional(C.SENDER_TSPEC))
    return m.PathTear(_lsp(found, C.SENDER_TEMPLATE), *_data_link(found), bandwidth)


def _resv_tear(found: Accepted) -> m.ResvTear:
    return m.ResvTear(_lsp(found, C.FILTER_SPEC), *_data_link(found))


def _notify(found: Accepted) -> m.Notify:
    # A Notify that travels downstream has a flow descriptor instead (RFC 3473 4.3.1).
    upstream = found.peek(C.SENDER_TEMPLATE) is not None
    lsp = _lsp(found, C.SENDER_TEMPLATE if upstream else C.FILTER_SPEC)
    bandwidth = _bandwidth(found, found.optional(C.SENDER_TSPEC if upstream else C.FLOWSPEC))
    for out_of_place in (C.STYLE, C.RSVP_HOP, C.FILTER_SPEC, C.FLOWSPEC, C.SENDER_TSPEC):
        found.every(out_of_place)  # passed on, it would clash with the descriptor that we write
    error, status = _error(found), found.optional(C.ADMIN_STATUS)
    return m.Notify(lsp, error, status.flags if status else None, found.extras(), bandwidth)


def _hello(found: Accepted) -> m.Hello:
    hello, cap = found.required(C.HELLO), found.optional(C.RESTART_CAP)
    capability = found.optional(C.CAPABILITY)
    return m.Hello(
        type(hello) is control.HelloRequest,
        hello.source_instance,
        hello.destination_instance,
        (cap.restart_ms, cap.recovery_ms) if cap else None,
        bool(capability and capability.flags & codes.RECOVERY_PATH_DESIRED),
    )


_MESSAGES: dict[int, Callable[[Accepted], m.Message]] = {
    MessageType.Path: _path,
    MessageType.Resv: _resv,
    MessageType.PathErr: _path_err,
    MessageType.ResvErr: _resv_err,
    MessageType.PathTear: _path_tear,
    MessageType.ResvTear: _resv_tear,
    MessageType.Notify: _notify,
    MessageType.Hello: _hello,
    MessageType.RecoveryPath: lambda found: _path(found, m.RecoveryPath),
    MessageType.Ack: lambda found: m.Ack(),
}


def _lsp(found: Accepted, sender: int) -> m.LspId:
    return lsp_id(found.required(C.SESSION), found.required(sender))


def _data_link(found: Accepted) -> tuple[int, int]:
    """The interface, which is 0 if the hop names none, and the logical interface handle."""
    hop = found.required(C.RSVP_HOP)
    for tlv in getattr(hop, "tlvs", ()):
        if tlv.type == codes.TLV_IF_INDEX:
            return _interface(tlv).interface, hop.handle
    return 0, hop.handle


def _bandwidth(found: Accepted, spec: objects.SenderTspec | None) -> float:
    """GMPLS uses the peak rate (RFC 3473 2.2), which a packet router may leave infinite."""
    if spec is None:
        return m.LAMBDA_RATE
    bandwidth = spec.rate if spec.peak == inf else spec.peak
    if not 0 <= bandwidth < inf:
        found.reject(f"a bandwidth of {bandwidth}", codes.BAD_TSPEC)
    return bandwidth


def _label(found: Accepted, item: objects.AnyLabel) -> int:
    label = from_word(item.label, item.CODE & 255)
    if label is None:
        found.reject(f"label {item.label:#x} is not on our grid", m.UNACCEPTABLE_LABEL)
    return label


def _label_of_type(found: Accepted, item: objects.AnyLabel, c_type: int) -> int:
    """An MPLS label is no wavelength, nor the reverse."""
    if c_type != item.CODE & 255:
        found.reject("a label is not of the kind that the Path asks for", m.UNACCEPTABLE_LABEL)
    return _label(found, item)


def _label_set(found: Accepted, class_num: int) -> int | None:
    sets = found.every(class_num)
    if not sets:
        return None
    mask = label_mask(sets)
    if mask is None:
        found.reject(f"a bad action in {codes.CLASS_NAMES[class_num]}", m.EMPTY_LABEL_SET)
    return mask


def _vector(weights: tuple[int, ...], mask: int | None) -> dict[int, int] | None:
    """Like a Suggested Label, a vector that does not fit is ignored."""
    labels = range(min(len(weights), m.MAX_WAVELENGTHS)) if mask is None else members(mask)
    if len(labels) != len(weights):
        return None
    return {label: weight for label, weight in zip(labels, weights, strict=True) if weight}


def _hops(
    subobjects: tuple[Subobject, ...], c_type: int
) -> tuple[tuple[m.Hop, ...], Subobject | None]:
    """The hops, and a subobject that they do not stand for, if there is one."""
    hops: list[m.Hop] = []
    left: Subobject | None = None
    takes_label = False
    for item in subobjects:
        if type(item) is Unnumbered:
            hops.append(_new(m.Hop, (item.router, item.interface, None, item.loose, None)))
            takes_label = True
        elif type(item) is Ipv4Prefix and item.prefix_length == 32:
            hops.append(_new(m.Hop, (item.address, 0, None, item.loose, None)))
            takes_label = True
        elif type(item) is not HopLabel:
            left, takes_label = item, False
        else:
            label = from_word(item.label, c_type) if item.c_type == c_type else None
            if takes_label and label is not None and not item.flags & codes.UPSTREAM:
                router, interface, _, loose, _ = hops[-1]
                hops[-1] = _new(m.Hop, (router, interface, label, loose, None))
                takes_label = False
            else:
                left = item
    return tuple(hops), left


def _ero(found: Accepted, c_type: int) -> tuple[m.Hop, ...]:
    route = found.optional(C.EXPLICIT_ROUTE)
    if route is None:
        return ()
    hops, left = _hops(route.subobjects, c_type)
    if left or not hops:
        found.reject(f"cannot follow {left or 'an empty ERO'}", m.BAD_ERO)
    return hops


def _rro(found: Accepted, c_type: int) -> tuple[m.Hop, ...]:
    """An RRO only informs, so an unknown subobject is no error (RFC 3209 4.4.5)."""
    route = found.optional(C.RECORD_ROUTE)
    return _hops(route.subobjects, c_type)[0] if route else ()


def _xro(found: Accepted) -> tuple[m.Interface, ...]:
    route = found.optional(C.EXCLUDE_ROUTE)
    excluded = []
    for item in route.subobjects if route else ():
        match item:
            case Unnumbered(loose=True) | Ipv4Prefix(loose=True):
                found.reject(f"cannot merely avoid {item}", codes.XRO_TOO_COMPLEX)
            case Unnumbered(attribute=codes.EXCLUDE_INTERFACE):
                excluded.append(m.Interface(item.router, item.interface))
            case Unnumbered(attribute=codes.EXCLUDE_NODE):
                excluded.append(m.Interface(item.router))
            case Ipv4Prefix(prefix_length=32, flags=codes.EXCLUDE_NODE):
                excluded.append(m.Interface(item.address))
            case _:
                found.reject(f"cannot exclude {item}", codes.UNSUPPORTED_XRO_SUBOBJECT)
    return tuple(excluded)


def _error(found: Accepted) -> m.Error:
    spec = found.required(C.ERROR_SPEC)
    fields: dict[str, Any] = {}
    excluded: list[m.Interface] = []
    for tlv in getattr(spec, "tlvs", ()):
        if tlv.type == codes.TLV_IF_INDEX:
            fields["link"] = _interface(tlv)
        elif tlv.type == codes.TLV_DOWNSTREAM_LABEL and len(tlv.value) == 4:
            word = _word(tlv)
            fields["label"] = from_word(word, GENERALIZED_LABEL if word >> 29 else MPLS_LABEL)
        elif tlv.type == codes.TLV_REPORTING_NODE_ID:
            fields["reporter"] = _word(tlv)
        elif tlv.type == codes.TLV_NODE_EXCLUSIONS:
            nodes = (codes.TLV_IPV4, codes.TLV_NODE_ID)
            excluded += [m.Interface(_word(t)) for t in unpack_tlvs(tlv.value) if t.type in nodes]
        elif tlv.type == codes.TLV_LINK_EXCLUSIONS:
            links = unpack_tlvs(tlv.value)
            excluded += [_interface(t) for t in links if t.type == codes.TLV_IF_INDEX]
    return m.Error(
        spec.node,
        m.Problem(spec.error_code, spec.error_value),
        state_removed=bool(spec.flags & codes.PATH_STATE_REMOVED),
        excluded=tuple(excluded),
        **fields,
    )


def _word(tlv: Tlv) -> int:
    if len(tlv.value) != 4:
        raise DecodeError(f"TLV {tlv.type} holds {len(tlv.value)} bytes, not 4")
    return int.from_bytes(tlv.value)


def _interface(tlv: Tlv) -> m.Interface:
    if len(tlv.value) != 8:
        raise DecodeError(f"TLV {tlv.type} holds {len(tlv.value)} bytes, not 8")
    return m.Interface(*_IF_INDEX.unpack(tlv.value))
