"""A node's messages as objects, in the order of RFC 3473 10.1 and RFC 4872 17."""

from collections.abc import Iterable
from itertools import groupby
from struct import pack

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp import codes, control, objects
from gmpls_emu.wire.rsvp.codes import GENERALIZED_LABEL, MPLS_LABEL, MessageType
from gmpls_emu.wire.rsvp.extensions.contention import ContentionDetection, SuggestedVector
from gmpls_emu.wire.rsvp.labels import label_sets, label_type, members, to_word
from gmpls_emu.wire.rsvp.packet import Packet, encode_packet
from gmpls_emu.wire.rsvp.parts import HopLabel, Ipv4Prefix, Subobject, Tlv, Unnumbered, pack_tlvs
from gmpls_emu.wire.rsvp.registry import Object

_STYLE = objects.Style(codes.SHARED_EXPLICIT)
_LOWEST_PRIORITY = 7
_SENDER_LABELS = {
    GENERALIZED_LABEL: (objects.SuggestedLabel, objects.RecoveryLabel, objects.UpstreamLabel),
    MPLS_LABEL: (objects.MplsSuggestedLabel, objects.MplsRecoveryLabel, objects.MplsUpstreamLabel),
}


def encode(envelope: m.Envelope, neighbour: int | None = None) -> bytes:
    """The RSVP packet for a message.

    `neighbour` is the router id of the receiver. A Resv or ResvTear names the data link as the
    Path did, by that router's end (RFC 3473 8.1.2); without it, the TLV holds our own address.
    """
    return encode_packet(to_packet(envelope, neighbour))


def to_packet(envelope: m.Envelope, neighbour: int | None = None) -> Packet:
    out: list[Object] = [control.MessageIdAck(0, ack.epoch, ack.id) for ack in envelope.acks]
    if envelope.message_id is not None:
        epoch, number, ack_desired = envelope.message_id
        out.append(control.MessageIdObject(codes.ACK_DESIRED if ack_desired else 0, epoch, number))
    message, sender = envelope.message, envelope.sender
    upstream = sender if neighbour is None else neighbour
    match message:
        case m.Path():
            returned = isinstance(message, m.RecoveryPath)  # with the Resv's RSVP_HOP
            kind = MessageType.RecoveryPath if returned else MessageType.Path
            out += _session(message.lsp), _hop(message, sender, upstream if returned else sender)
            out.append(objects.TimeValues(envelope.refresh_ms))
            out += _path(message)
        case m.Resv():
            kind = MessageType.Resv
            out += _session(message.lsp), _hop(message, sender, upstream)
            out += objects.TimeValues(envelope.refresh_ms), *message.extras
            out += _flow_descriptor(message)
            c_type = MPLS_LABEL if message.mpls else GENERALIZED_LABEL
            label = objects.MplsLabel if message.mpls else objects.Label
            out.append(label(to_word(message.label, c_type)))
            if message.rro:
                out.append(objects.RecordRoute(_route(message.rro, c_type)))
        case m.PathErr():
            kind = MessageType.PathErr
            out += _session(message.lsp), _error_spec(message.error)
            if message.acceptable is not None:
                out += label_sets(message.acceptable, GENERALIZED_LABEL, objects.AcceptableLabelSet)
            out += *message.extras, *_sender_descriptor(message.lsp, message.bandwidth)
        case m.ResvErr():
            kind = MessageType.ResvErr
            out += _session(message.lsp), _hop(message, sender, sender), _error_spec(message.error)
            out += _flow_descriptor(message)
        case m.PathTear():
            kind = MessageType.PathTear
            out += _session(message.lsp), _hop(message, sender, sender)
            out += _sender_descriptor(message.lsp, message.bandwidth)
        case m.ResvTear():
            kind = MessageType.ResvTear
            out += _session(message.lsp), _hop(message, sender, upstream), _STYLE
            out.append(objects.FilterSpec(message.lsp.sender, 0, message.lsp.lsp_id))
        case m.Notify():
            kind = MessageType.Notify
            out += _error_spec(message.error), _session(message.lsp)
            if message.admin_status is not None:
                out.append(control.AdminStatus(message.admin_status))
            out += *message.extras, *_sender_descriptor(message.lsp, message.bandwidth)
        case m.Hello():
            kind = MessageType.Hello
            hello = control.HelloRequest if message.request else control.HelloAck
            out.append(hello(message.source_instance, message.destination_instance))
            if message.restart_cap is not None:
                out.append(control.RestartCap(*message.restart_cap))
            if message.recovery_path:
                flags = codes.RECOVERY_PATH_TRANSMIT | codes.RECOVERY_PATH_DESIRED
                out.append(control.Capability(flags))
        case m.Ack():
            kind = MessageType.Ack
    return Packet(kind, out)


def _path(path: m.Path) -> list[Object]:
    spec = path.spec
    c_type = label_type(spec.switching)
    whole = {type(extra) for extra in path.extras}  # see `decoding._spec`
    out: list[Object] = []
    if path.ero:
        out.append(objects.ExplicitRoute(_route(path.ero, c_type)))
    if c_type == MPLS_LABEL:
        out.append(objects.MplsLabelRequest(0, codes.ETHERTYPE_IPV4))
    else:
        out.append(objects.LabelRequest(codes.LAMBDA_ENCODING, spec.switching, 0))
    if spec.protection is not None and control.Protection not in whole:
        out.append(control.Protection(0, spec.protection))
    if path.labels is not None:
        out += label_sets(path.labels, c_type, objects.LabelSet)
    if path.vector is not None:
        everything = range(max(path.vector, default=-1) + 1)
        labels = everything if path.labels is None else members(path.labels)
        out.append(SuggestedVector(tuple([path.vector.get(label, 0) for label in labels])))
    if path.contention is not None:
        out.append(ContentionDetection(int(path.contention)))
    name = spec.name.encode(errors="replace")[:255].decode(errors="ignore").encode()
    flags = codes.SE_STYLE_DESIRED | codes.LABEL_RECORDING_DESIRED
    out.append(objects.SessionAttribute(_LOWEST_PRIORITY, _LOWEST_PRIORITY, flags, name))
    if spec.rerouting and control.LspAttributes not in whole:
        out.append(rerouting_attributes(spec.rerouting))
    if path.xro:
        out.append(objects.ExcludeRoute(tuple(map(_exclusion, path.xro))))
    if spec.notify is not None:
        out.append(control.NotifyRequest(spec.notify))
    if spec.association is not None:
        out.append(control.AssociationObject(*spec.association))
    out += [extra for extra in path.extras if type(extra) is not objects.Adspec]
    out += _sender_descriptor(path.lsp, spec.bandwidth)
    out += [extra for extra in path.extras if type(extra) is objects.Adspec]
    if path.rro:
        out.append(objects.RecordRoute(_route(path.rro, c_type)))
    values = (path.suggested, path.recovery_label, path.upstream_label)
    for cls, label in zip(_SENDER_LABELS[c_type], values, strict=True):
        if label is not None:
            out.append(cls(to_word(label, c_type)))
    return out


def rerouting_attributes(rerouting: m.Rerouting) -> control.LspAttributes:
    return control.LspAttributes((Tlv(codes.TLV_ATTRIBUTE_FLAGS, rerouting.to_bytes(4)),))


def _session(lsp: m.LspId) -> Object:
    return objects.Session(lsp.egress, 0, lsp.tunnel_id, lsp.extended_id)


def _hop(
    message: m.Path | m.Resv | m.ResvErr | m.PathTear | m.ResvTear, sender: int, upstream: int
) -> Object:
    return objects.IfIdRsvpHop(sender, message.handle, (_if_index(upstream, message.interface),))


def _if_index(router: int, interface: int) -> Tlv:
    return Tlv(codes.TLV_IF_INDEX, pack("!II", router, interface))


def _sender_descriptor(lsp: m.LspId, bandwidth: float) -> tuple[Object, ...]:
    return (
        objects.SenderTemplate(lsp.sender, 0, lsp.lsp_id),
        objects.SenderTspec(codes.GENERAL_SERVICE, bandwidth, 0.0, bandwidth),
    )


def _flow_descriptor(message: m.Resv | m.ResvErr) -> tuple[Object, ...]:
    return (
        _STYLE,
        objects.Flowspec(codes.CONTROLLED_LOAD, message.bandwidth, 0.0, message.bandwidth),
        objects.FilterSpec(message.lsp.sender, 0, message.lsp.lsp_id),
    )


def _route(hops: Iterable[m.Hop], c_type: int) -> tuple[Subobject, ...]:
    out: list[Subobject] = []
    for router, interface, label, loose, _ in hops:
        if interface:
            out.append(Unnumbered(router, interface, 0, 0, loose))
        else:
            out.append(Ipv4Prefix(router, 32, 0, loose))
        if label is not None:
            out.append(HopLabel(to_word(label, c_type), c_type))
    return tuple(out)


def _exclusion(item: m.Interface) -> Subobject:
    if item.interface:
        return Unnumbered(item.router, item.interface, 0, codes.EXCLUDE_INTERFACE)
    return Ipv4Prefix(item.router, 32, codes.EXCLUDE_NODE)


def _error_spec(error: m.Error) -> Object:
    tlvs = []
    if error.link is not None:
        tlvs.append(_if_index(*error.link))
    if error.label is not None:
        # This TLV has no C-type: what is too large for a wavelength is an MPLS label.
        c_type = GENERALIZED_LABEL if error.label < m.MAX_WAVELENGTHS else MPLS_LABEL
        tlvs.append(Tlv(codes.TLV_DOWNSTREAM_LABEL, to_word(error.label, c_type).to_bytes(4)))
    if error.reporter is not None:
        tlvs.append(Tlv(codes.TLV_REPORTING_NODE_ID, error.reporter.to_bytes(4)))
    for are_links, items in groupby(error.excluded, lambda item: item.interface != 0):
        if are_links:
            links = [_if_index(*item) for item in items]
            tlvs.append(Tlv(codes.TLV_LINK_EXCLUSIONS, pack_tlvs(links)))
        else:
            nodes = [Tlv(codes.TLV_NODE_ID, item.router.to_bytes(4)) for item in items]
            tlvs.append(Tlv(codes.TLV_NODE_EXCLUSIONS, pack_tlvs(nodes)))
    flags = codes.PATH_STATE_REMOVED if error.state_removed else 0
    return objects.IfIdErrorSpec(error.node, flags, *error.problem, tuple(tlvs))
