"""Messages as PCEP objects, in the order of the RFCs' grammars.

Wireshark 4.0 misreads the Generalized END-POINTS and BANDWIDTH objects and the label subobjects
of an IRO or XRO. They are written only for a message that says what no other form can.
"""

from collections.abc import Iterator
from struct import pack

from gmpls_emu.wire.messages import Affinities, SlotWidth
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import MessageType
from gmpls_emu.wire.pcep.codes import ObjectClass as C
from gmpls_emu.wire.pcep.codes import TlvType as T
from gmpls_emu.wire.pcep.labels import write_label_sets, write_labels_on
from gmpls_emu.wire.pcep.packet import PROCESS, Object, Packet, encode_packet
from gmpls_emu.wire.rsvp.interface_ids import write_error
from gmpls_emu.wire.rsvp.labels import DEFAULT_CHANNELS, Channels
from gmpls_emu.wire.rsvp.parts import Tlv
from gmpls_emu.wire.rsvp.routes import write_hops, write_xro

Objects = Iterator[Object]


def encode(message: p.Message, channels: Channels = DEFAULT_CHANNELS) -> bytes:
    """Raises TooLong."""

    def of(part: p.AboutAnLsp) -> Channels:
        return channels.of(SlotWidth(part.width))

    match message:
        case p.Open():
            kind, objects = MessageType.Open, [_open(message)]
        case p.Keepalive():
            kind, objects = MessageType.Keepalive, []
        case p.Close():
            kind, objects = MessageType.Close, [Object(C.CLOSE, (0, 0, message.reason))]
        case p.Requests():
            kind = MessageType.PCReq
            objects = [Object(C.SVEC, (s.diverse,), s.requests, 1, PROCESS) for s in message.sets]
            objects += [item for each in message.requests for item in _request(each, of(each))]
        case p.Reply():
            kind, objects = MessageType.PCRep, [*_reply(message, of(message))]
        case p.Report():
            kind, objects = MessageType.PCRpt, [*_report(message, of(message))]
        case p.Update():
            kind, objects = MessageType.PCUpd, [*_update(message, of(message))]
        case p.Initiate():
            kind, objects = MessageType.PCInitiate, [*_initiate(message, of(message))]
        case p.Notification():
            kind, objects = MessageType.PCNtf, [*_notification(message)]
        case p.PcepError():
            kind, objects = MessageType.PCErr, [*_error(message)]
    return encode_packet(Packet(kind, tuple(objects)))


def _words(kind: int, *values: int | None) -> list[Tlv]:
    """A TLV for each value that is given."""
    return [Tlv(kind, value.to_bytes(4)) for value in values if value is not None]


def _setup_type(setup_type: int) -> list[Tlv]:
    return _words(T.PATH_SETUP_TYPE, setup_type or None)  # RSVP-TE goes without saying


def _open(message: p.Open) -> Object:
    tlvs = _words(T.STATEFUL_PCE_CAPABILITY, message.stateful)
    tlvs += _words(T.GMPLS_CAPABILITY, 0 if message.gmpls else None)
    values = codes.VERSION << 5, message.keepalive, message.dead_timer, message.session
    return Object(C.OPEN, values, tlvs)


def _rp(message: p.Request | p.Reply, flags: int = 0) -> Object:
    flags |= message.granularity << codes.GRANULARITY_SHIFT
    flags |= codes.BIDIRECTIONAL * message.bidirectional
    return Object(C.RP, (flags, message.id), _setup_type(message.setup_type), 1, PROCESS)


def _request(request: p.Request, channels: Channels) -> Objects:
    """RFC 8231 6.4, and RFC 5521 2.1."""
    yield _rp(request, codes.REOPTIMISATION * request.reoptimise)
    if request.labels is None:
        yield Object(C.END_POINTS, (request.source, request.destination), b"", 1, PROCESS)
    else:
        tlvs = _words(T.IPV4_ADDRESS, request.source) + write_label_sets(request.labels, channels)
        tlvs += _words(T.IPV4_ADDRESS, request.destination)
        yield Object(C.END_POINTS, (bytes(3), 0), tlvs, 5, PROCESS)
    if request.lsp is not None:
        yield _lsp(request.lsp, channels)
    yield from _attributes(request.attributes, PROCESS)
    if request.rro:
        yield Object(C.RRO, (), write_hops(request.rro, channels))
    if request.include:
        include = [
            item
            for hop in request.include
            for on in [[each for each in request.required if each.link == hop]]
            for item in write_labels_on(on, channels) or write_hops((hop,), channels)
        ]
        yield Object(C.IRO, (), include, 1, PROCESS)
    xro = [*write_xro(request.xro, request.exclusions), *write_labels_on(request.barred, channels)]
    if xro:
        yield Object(C.XRO, (0, codes.XRO_FAIL * request.failed), xro, 1, PROCESS)


def _attributes(attributes: p.Attributes, flags: int = 0) -> Objects:
    priorities, affinities = attributes.priorities, attributes.affinities
    if priorities or affinities or attributes.protection is not None:
        tlvs = []
        if attributes.protection is not None:
            value = pack("!BB6x", attributes.role, attributes.protection)
            tlvs.append(Tlv(T.PROTECTION_ATTRIBUTE, value))
        values = *(affinities or Affinities()), *(priorities or (0, 0)), 0, 0
        yield Object(C.LSPA, values, tlvs, 1, flags)
    if attributes.slots is not None:  # RFC 7792 4.1
        spec = pack("!H2x", attributes.slots)
        yield Object(C.BANDWIDTH, (len(spec), 0, codes.SSON, bytes(3)), spec, 3, flags)
    elif attributes.bandwidth:
        yield Object(C.BANDWIDTH, (attributes.bandwidth,), b"", 1, flags)
    for metric in attributes.metrics:
        yield Object(C.METRIC, (0, metric.flags, metric.type, metric.value), b"", 1, flags)


def _reply(reply: p.Reply, channels: Channels) -> Objects:
    yield _rp(reply)
    if reply.lsp is not None:
        yield _lsp(reply.lsp, channels)
    if reply.ero is None:
        yield Object(C.NO_PATH, (0, 0, 0), _words(T.NO_PATH_VECTOR, reply.reasons or None))
    else:
        yield Object(C.ERO, (), write_hops(reply.ero, channels))
    yield from _attributes(reply.attributes)


def _lsp(lsp: p.Lsp, channels: Channels) -> Object:
    flags = (
        codes.DELEGATE * lsp.delegated
        | codes.SYNC * lsp.synchronising
        | codes.REMOVE * lsp.removed
        | codes.ADMINISTRATIVE * lsp.wanted
        | lsp.operational << codes.OPERATIONAL_SHIFT
        | codes.CREATE * lsp.created
    )
    tlvs = []
    if (ids := lsp.identifiers) is not None:
        value = pack("!IHHII", ids.sender, ids.lsp_id, ids.tunnel_id, ids.extended_id, ids.egress)
        tlvs.append(Tlv(T.IPV4_LSP_IDENTIFIERS, value))
    if lsp.name:
        tlvs.append(Tlv(T.SYMBOLIC_PATH_NAME, lsp.name.encode(errors="replace")))
    tlvs += _words(T.LSP_ERROR_CODE, lsp.error_code)
    if lsp.error is not None:
        tlvs.append(Tlv(T.RSVP_ERROR_SPEC, bytes(write_error(lsp.error, channels))))
    return Object(C.LSP, (lsp.plsp_id << 12 | flags,), tlvs)


def _srp(number: int, setup_type: int = codes.RSVP_TE, remove: bool = False) -> Object:
    return Object(C.SRP, (codes.SRP_REMOVE * remove, number), _setup_type(setup_type))


def _report(report: p.Report, channels: Channels) -> Objects:
    """RFC 8231 6.1."""
    if report.srp or report.setup_type or report.srp_remove:
        yield _srp(report.srp, report.setup_type, report.srp_remove)
    yield _lsp(report.lsp, channels)
    yield Object(C.ERO, (), write_hops(report.ero, channels))
    if report.rro:
        yield Object(C.RRO, (), write_hops(report.rro, channels))
    yield from _attributes(report.attributes)


def _update(update: p.Update, channels: Channels) -> Objects:
    yield _srp(update.srp, update.setup_type)
    yield _lsp(update.lsp, channels)
    yield Object(C.ERO, (), write_hops(update.ero, channels))
    yield from _attributes(update.attributes)


def _initiate(message: p.Initiate, channels: Channels) -> Objects:
    yield _srp(message.srp, message.setup_type, message.remove)
    yield _lsp(message.lsp, channels)
    if message.destination:
        yield Object(C.END_POINTS, (message.source, message.destination), b"")
    if message.ero is not None:
        yield Object(C.ERO, (), write_hops(message.ero, channels))
    yield from _attributes(message.attributes)


def _notification(message: p.Notification) -> Objects:
    yield from (Object(C.RP, (0, each)) for each in message.requests)
    tlvs = _words(T.OVERLOADED_DURATION, message.duration)
    yield Object(C.NOTIFICATION, (0, 0, *message.code), tlvs)


def _error(message: p.PcepError) -> Objects:
    """RFC 8231 6.3."""
    if message.code == codes.UNSUPPORTED_SETUP_TYPE and message.requests:
        # FRR's pathd, which is sure to get this one, stops reading at a PCErr that begins with an
        # RP object. RFC 5440 6.7 lets the error stand by itself first.
        yield Object(C.PCEP_ERROR, (0, 0, *message.code))
    yield from (Object(C.RP, (0, each)) for each in message.requests)
    yield from map(_srp, message.srps)
    yield Object(C.PCEP_ERROR, (0, 0, *message.code), _words(T.REQ_MISSING, *message.missing))
    if message.plsp_id is not None:
        yield Object(C.LSP, (message.plsp_id << 12,))
    if message.proposal is not None:
        yield _open(message.proposal)
