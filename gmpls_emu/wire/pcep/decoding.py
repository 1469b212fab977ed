"""PCEP objects as messages. Within one request or report, the order of objects does not matter."""

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import Affinities, Error, LspId, SlotWidth, Switching
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Code, MessageType
from gmpls_emu.wire.pcep.codes import ObjectClass as C
from gmpls_emu.wire.pcep.codes import TlvType as T
from gmpls_emu.wire.pcep.labels import Unacceptable, read_label_sets, read_labels_on
from gmpls_emu.wire.pcep.packet import PROCESS, Object, decode_packet
from gmpls_emu.wire.rsvp.interface_ids import read_error
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels, width_of
from gmpls_emu.wire.rsvp.objects import ErrorSpec, IfIdErrorSpec
from gmpls_emu.wire.rsvp.parts import HopLabel
from gmpls_emu.wire.rsvp.routes import read_hops, read_xro

Decoded = p.Message | p.Refused
Group = Sequence[Object]

_CLASSES = frozenset(C)
_IN_A_REQUEST = {C.RP, C.END_POINTS, C.LSP, C.LSPA, C.BANDWIDTH, C.METRIC, C.RRO, C.IRO, C.XRO}
_LAMBDA_SWITCHING = (Switching.LAMBDA, 151, 152)  # and WSON-LSC, Flexi-Grid-LSC
_ERROR_SPECS = {each.CODE: each for each in (ErrorSpec, IfIdErrorSpec)}


def decode(frame: bytes, channels: Channels = DEFAULT_CHANNELS) -> list[Decoded]:
    """One whole message. Raises DecodeError if it is malformed."""
    kind, objects = decode_packet(frame)
    match kind:
        case MessageType.Open:
            opens = _all(objects, C.OPEN)
            if len(opens) != 1 or opens[0].values[0] >> 5 != codes.VERSION:
                raise DecodeError("an Open message needs one OPEN object, of version 1")
            return [_open(opens[0])]
        case MessageType.Keepalive:
            return [p.Keepalive()]
        case MessageType.Close:
            close = _first(objects, C.CLOSE)
            return [p.Close(close.values[2] if close else codes.CloseReason.NO_EXPLANATION)]
        case MessageType.PCReq:
            return _requests(objects, channels)
        case MessageType.PCRep:
            return _each(_reply, _by_request(objects), channels)
        case MessageType.PCRpt:
            return _each(_report, _by_lsp(objects), channels)
        case MessageType.PCUpd:
            return _each(_update, _by_lsp(objects), channels)
        case MessageType.PCInitiate:
            return _each(_initiate, _by_lsp(objects), channels)
        case MessageType.PCNtf:
            return [*_notifications(objects)]
        case MessageType.PCErr:
            return [*_errors(objects)]
    return [p.Refused(p.PcepError(codes.NOT_SUPPORTED))]  # RFC 5440 6.9


def _all(group: Group, object_class: int) -> list[Object]:
    return [each for each in group if each.object_class == object_class and each.known]


def _first(group: Group, object_class: int) -> Object | None:
    return next((e for e in group if e.object_class == object_class and e.known), None)


def _needed(group: Group, object_class: int, otherwise: Code) -> Object:
    if (found := _first(group, object_class)) is None:
        raise Unacceptable(otherwise)
    return found


def _word(item: Object | None, kind: int) -> int | None:
    value = None if item is None else item.tlv(kind)
    if value is not None and len(value) < 4:
        raise DecodeError(f"PCEP TLV {kind} holds {len(value)} bytes, not 4")
    return None if value is None else int.from_bytes(value[:4])


def _ids(group: Group, object_class: int) -> tuple[int, ...]:
    return tuple(each.values[1] for each in _all(group, object_class))


def _by_request(objects: Group) -> list[list[Object]]:
    groups: list[list[Object]] = []
    for item in objects:
        if item.object_class == C.RP or not groups:
            groups.append([])
        groups[-1].append(item)
    return groups or [[]]


def _by_lsp(objects: Group) -> list[list[Object]]:
    """Each begins with an SRP, or else with its LSP object."""
    groups: list[list[Object]] = []
    previous = None
    for item in objects:
        kind = item.object_class
        if kind == C.SRP or (kind == C.LSP and previous != C.SRP) or not groups:
            groups.append([])
        groups[-1].append(item)
        previous = kind
    return groups or [[]]


def _each(
    read: Callable[[Group, Channels], Any], groups: Sequence[Group], channels: Channels
) -> list[Any]:
    """A fault in one leaves the others as they are (RFC 5440 7.2)."""
    found = []
    for group in groups:
        try:
            width = _width(group) if channels.flexible else 1
            found.append(read(group, channels.of(SlotWidth(width))))
            found[-1].width = width
        except Unacceptable as fault:
            found.append(p.Refused(p.PcepError(fault.code, _ids(group, C.RP), _ids(group, C.SRP))))
    return found


def _width(group: Group) -> int:
    """Of its first label, or else the one that it asks for."""
    routes = (part for kind in (C.ERO, C.RRO) for each in _all(group, kind) for part in each.tail)
    widths = (width_of(part.label) for part in routes if isinstance(part, HopLabel))
    return next(filter(None, widths), None) or _attributes(group).slots or 1


def _open(item: Object) -> p.Open:
    _, keepalive, dead_timer, session = item.values
    stateful = _word(item, T.STATEFUL_PCE_CAPABILITY)
    gmpls = item.tlv(T.GMPLS_CAPABILITY) is not None
    return p.Open(keepalive, dead_timer, session, stateful, gmpls)


def _setup_type(item: Object | None) -> int:
    return (_word(item, T.PATH_SETUP_TYPE) or codes.RSVP_TE) & 0xFF


def _route(item: Object | None, channels: Channels) -> p.Hops:
    return () if item is None else read_hops(item.tail, channels, item.object_class == C.RRO)


# Requests and replies


def _requests(objects: Group, channels: Channels) -> list[Decoded]:
    sets = [p.Synchronised(each.tail, each.values[0] & 7) for each in _all(objects, C.SVEC)]
    groups = _by_request([each for each in objects if each.object_class != C.SVEC])
    if len(groups) > 1 and not any(e.object_class in _IN_A_REQUEST for e in groups[0]):
        shared = groups.pop(0)  # such as an objective function for the whole set
        groups = [[*group, *shared] for group in groups]
    found = _each(_request, groups, channels)
    requests = tuple(each for each in found if isinstance(each, p.Request))
    refused = [each for each in found if isinstance(each, p.Refused)]
    numbers = tuple(number for each in refused for number in each.answer.requests)
    return [*refused, p.Requests(requests, tuple(sets), numbers)] if requests else [*refused]


def _request(group: Group, channels: Channels) -> p.Request:
    rp = _needed(group, C.RP, codes.RP_MISSING)
    for item in group:
        if item.flags & PROCESS and not item.known:
            known_class = item.object_class in _CLASSES
            raise Unacceptable(codes.UNKNOWN_TYPE if known_class else codes.UNKNOWN_CLASS)
        if item.flags & PROCESS and item.object_class not in _IN_A_REQUEST:
            raise Unacceptable(codes.UNSUPPORTED_CLASS)
        if item.flags & PROCESS and _cannot_be_met(item) and _setup_type(rp) == codes.RSVP_TE:
            raise Unacceptable(codes.UNSUPPORTED_TYPE)
    ends = _needed(group, C.END_POINTS, codes.END_POINTS_MISSING)
    if not rp.flags & ends.flags & PROCESS:
        raise Unacceptable(codes.P_FLAG_MISSING)
    flags, number = rp.values
    reoptimise = bool(flags & codes.REOPTIMISATION)
    source, destination, labels = _end_points(ends, reoptimise, channels)
    lsp, iro, xro = (_first(group, each) for each in (C.LSP, C.IRO, C.XRO))
    included, required = read_labels_on(iro.tail if iro else (), channels, keep_links=True)
    excluded, barred = read_labels_on(xro.tail if xro else (), channels, keep_links=False)
    request = p.Request(
        number,
        source,
        destination,
        _attributes(group),
        bool(flags & codes.BIDIRECTIONAL),
        flags >> codes.GRANULARITY_SHIFT & 3,
        lsp and _lsp(lsp, channels),
        _route(_first(group, C.RRO), channels),
        reoptimise,
        bool(xro and xro.values[1] & codes.XRO_FAIL),
        *read_xro(excluded),
        barred,
        read_hops(included, channels, False),
        required,
        labels,
        _setup_type(rp),
    )
    if reoptimise and request.attributes.bandwidth and _first(group, C.RRO) is None:
        raise Unacceptable(codes.RRO_MISSING)
    return request


def _cannot_be_met(item: Object) -> bool:
    """A metric that our links do not have, or links with fast reroute (RFC 5440 7.2, 7.11)."""
    if item.object_class == C.METRIC:
        return item.values[2] not in (codes.IGP_METRIC, codes.TE_METRIC, codes.HOP_COUNT)
    return item.object_class == C.LSPA and bool(item.values[5] & codes.LOCAL_PROTECTION)


def _end_points(item: Object, reoptimise: bool, channels: Channels) -> tuple[int, int, int | None]:
    """The source, the destination, and the labels that they allow (RFC 8779 2.5)."""
    if item.object_type == 1:
        return item.values[0], item.values[1], None
    if item.object_type != 5:
        raise Unacceptable(codes.UNSUPPORTED_TYPE)
    if item.values[1]:
        raise Unacceptable(codes.UNSUPPORTED_ENDPOINT)
    ends: list[tuple[int, list[bytes]]] = []
    for kind, value in item.tail:
        if kind in (T.IPV4_ADDRESS, T.UNNUMBERED_ENDPOINT):
            ends.append((int.from_bytes(value[:4]), []))
        elif kind == T.IPV6_ADDRESS:
            ends.append((0, []))
        elif ends and kind == T.LABEL_SET:
            ends[-1][1].append(value)
        elif not (kind == T.LABEL_REQUEST and len(value) == 4 and value[1] in _LAMBDA_SWITCHING):
            raise Unacceptable(codes.UNSUPPORTED_ENDPOINT_TLV)
    if len(ends) != 2:
        raise Unacceptable(codes.END_POINTS_MISSING)
    first, last = (read_label_sets(sets, reoptimise, channels) for _, sets in ends)
    labels = last if first is None else first if last is None else first & last
    return ends[0][0], ends[1][0], labels


def _attributes(group: Group) -> p.Attributes:
    fields: dict[str, Any] = {}
    if (lspa := _first(group, C.LSPA)) is not None:
        fields["priorities"] = lspa.values[3:5]
        fields["affinities"] = Affinities(*lspa.values[:3]) if any(lspa.values[:3]) else None
        if (word := _word(lspa, T.PROTECTION_ATTRIBUTE)) is not None:
            fields["protection"], fields["role"] = word >> 16 & 0x3F, word >> 24 & 0xF0
    # Types 2 and 4 are of the LSP as it is, and count only if nothing else is asked for.
    for item in sorted(_all(group, C.BANDWIDTH), key=lambda each: each.object_type % 2 == 0)[:1]:
        if item.object_type <= 2:
            if not 0 <= item.values[0] < math.inf:
                raise DecodeError(f"a bandwidth of {item.values[0]}")
            fields["bandwidth"] = item.values[0]
        else:
            fields["slots"] = _slots(item)
    metrics: dict[tuple[int, int], p.Metric] = {}
    for _, flags, kind, value in (each.values for each in _all(group, C.METRIC)):
        if math.isnan(value):
            raise DecodeError("a metric that is not a number")
        metrics.setdefault((kind, flags & codes.BOUND), p.Metric(kind, value, flags))
    return p.Attributes(**fields, metrics=tuple(metrics.values()))


def _slots(item: Object) -> int:
    """RFC 8779 2.3."""
    length, reverse_length, spec_type, _ = item.values
    if not length or length + reverse_length > len(item.tail):
        raise Unacceptable(codes.BAD_GENERALIZED_BANDWIDTH)
    spec, reverse = item.tail[:length], item.tail[length : length + reverse_length]
    slots = int.from_bytes(spec[:2])
    if spec_type != codes.SSON or length != 4 or not slots or reverse not in (b"", spec):
        raise Unacceptable(codes.UNSUPPORTED_BANDWIDTH)
    return slots


def _reply(group: Group, channels: Channels) -> p.Reply:
    rp = _needed(group, C.RP, codes.RP_MISSING)
    no_path, lsp = _first(group, C.NO_PATH), _first(group, C.LSP)
    eros = [index for index, each in enumerate(group) if each.object_class == C.ERO]
    broken = no_path is not None and no_path.values[0] == codes.CHAIN_BROKEN
    return p.Reply(
        rp.values[1],
        None if no_path else _route(_needed(group, C.ERO, codes.ERO_MISSING), channels),
        (_word(no_path, T.NO_PATH_VECTOR) or 0) | codes.UNAVAILABLE * broken,
        _attributes(group[: eros[1]] if len(eros) > 1 else group),
        bool(rp.values[0] & codes.BIDIRECTIONAL),
        rp.values[0] >> codes.GRANULARITY_SHIFT & 3,
        lsp and _lsp(lsp, channels),
        _setup_type(rp),
    )


# The stateful messages


def _lsp(item: Object, channels: Channels) -> p.Lsp:
    (word,) = item.values
    identifiers = None
    if (value := item.tlv(T.IPV4_LSP_IDENTIFIERS)) is not None:
        if len(value) != 16:
            raise DecodeError(f"an IPV4-LSP-IDENTIFIERS TLV holds {len(value)} bytes, not 16")
        sender, lsp_id, tunnel, extended, egress = struct.unpack("!IHHII", value)
        identifiers = LspId(egress, tunnel, extended, sender, lsp_id)
    elif item.tlv(T.IPV6_LSP_IDENTIFIERS) is not None:
        identifiers = LspId(0, 0, 0, 0, 0)
    return p.Lsp(
        word >> 12,
        (item.tlv(T.SYMBOLIC_PATH_NAME) or b"").rstrip(b"\0").decode(errors="replace") or None,
        identifiers,
        word >> codes.OPERATIONAL_SHIFT & 7,
        bool(word & codes.DELEGATE),
        bool(word & codes.ADMINISTRATIVE),
        bool(word & codes.CREATE),
        bool(word & codes.SYNC),
        bool(word & codes.REMOVE),
        _word(item, T.LSP_ERROR_CODE),
        _rsvp_error(item.tlv(T.RSVP_ERROR_SPEC) or b"", channels),
    )


def _rsvp_error(value: bytes, channels: Channels) -> Error | None:
    """None for a kind that we do not read, such as a USER_ERROR_SPEC."""
    if (kind := _ERROR_SPECS.get(int.from_bytes(value[2:4]))) is None:
        return None
    try:
        spec = kind.unpack(value[4:])
    except struct.error:
        raise DecodeError("an RSVP-ERROR-SPEC TLV has the wrong length") from None
    assert isinstance(spec, ErrorSpec)
    return read_error(spec, channels)


def _report(group: Group, channels: Channels) -> p.Report:
    srp, lsp = _first(group, C.SRP), _lsp(_needed(group, C.LSP, codes.LSP_MISSING), channels)
    # Some routers leave the ERO out where it says nothing.
    bare = lsp.removed or not lsp.plsp_id
    ero = _first(group, C.ERO) if bare else _needed(group, C.ERO, codes.ERO_MISSING)
    return p.Report(
        lsp,
        _route(ero, channels),
        _route(_first(group, C.RRO), channels),
        _attributes(group),
        srp.values[1] if srp else 0,
        bool(srp and srp.values[0] & codes.SRP_REMOVE),
        _setup_type(srp),
    )


def _update(group: Group, channels: Channels) -> p.Update:
    srp = _needed(group, C.SRP, codes.SRP_MISSING)
    lsp = _lsp(_needed(group, C.LSP, codes.LSP_MISSING), channels)
    ero = _route(_needed(group, C.ERO, codes.ERO_MISSING), channels)
    return p.Update(srp.values[1], lsp, ero, _attributes(group), _setup_type(srp))


def _initiate(group: Group, channels: Channels) -> p.Initiate:
    srp = _needed(group, C.SRP, codes.SRP_MISSING)
    lsp = _lsp(_needed(group, C.LSP, codes.LSP_MISSING), channels)
    ero, ends = _first(group, C.ERO), _first(group, C.END_POINTS)
    source, destination, _ = _end_points(ends, False, channels) if ends else (0, 0, None)
    return p.Initiate(
        srp.values[1],
        lsp,
        None if ero is None else _route(ero, channels),
        source,
        destination,
        _attributes(group),
        bool(srp.values[0] & codes.SRP_REMOVE),
        _setup_type(srp),
    )


# Notifications and errors


def _with_subjects(objects: Group, object_class: int) -> Iterator[tuple[Object, Group]]:
    """Each object of the class, with the RP and SRP objects that it is about."""
    subjects: list[Object] = []
    told = False
    for item in objects:
        if item.object_class in (C.RP, C.SRP):
            subjects, told = [item] if told else [*subjects, item], False
        elif item.object_class == object_class and item.known:
            told = True
            yield item, subjects


def _notifications(objects: Group) -> Iterator[p.Notification]:
    for item, subjects in _with_subjects(objects, C.NOTIFICATION):
        duration = _word(item, T.OVERLOADED_DURATION)
        yield p.Notification(Code(*item.values[2:]), _ids(subjects, C.RP), duration)


def _errors(objects: Group) -> Iterator[p.PcepError]:
    lsp, proposal = _first(objects, C.LSP), _first(objects, C.OPEN)
    for item, subjects in _with_subjects(objects, C.PCEP_ERROR):
        yield p.PcepError(
            Code(*item.values[2:]),
            _ids(subjects, C.RP),
            _ids(subjects, C.SRP),
            lsp.values[0] >> 12 if lsp else None,
            tuple(int.from_bytes(value[:4]) for kind, value in item.tail if kind == T.REQ_MISSING),
            proposal and _open(proposal),
        )
