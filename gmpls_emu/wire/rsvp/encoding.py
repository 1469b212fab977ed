"""A node's messages as objects, in the order of RFC 3473 10.1 and RFC 4872 17."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp import codes, control, end_to_end, objects
from gmpls_emu.wire.rsvp.codes import GENERALIZED_LABEL, MPLS_LABEL, MessageType
from gmpls_emu.wire.rsvp.end_to_end import write_traffic
from gmpls_emu.wire.rsvp.extensions.contention import ContentionDetection, SuggestedVector
from gmpls_emu.wire.rsvp.flows import OF_ONE_FILTER
from gmpls_emu.wire.rsvp.interface_ids import interface_tlv, write_error
from gmpls_emu.wire.rsvp.labels import (
    DEFAULT_CHANNELS,
    Channels,
    label_sets,
    label_space,
    members,
    path_channels,
)
from gmpls_emu.wire.rsvp.packet import Packet, encode_packet
from gmpls_emu.wire.rsvp.registry import Object
from gmpls_emu.wire.rsvp.routes import write_hops, write_xro

_SENDER_LABELS = {
    GENERALIZED_LABEL: (objects.SuggestedLabel, objects.RecoveryLabel, objects.UpstreamLabel),
    MPLS_LABEL: (objects.MplsSuggestedLabel, objects.MplsRecoveryLabel, objects.MplsUpstreamLabel),
}
_ATTRIBUTES = (control.LspAttributes, control.LspRequiredAttributes)


def encode(
    envelope: m.Envelope, neighbour: int | None = None, channels: Channels = DEFAULT_CHANNELS
) -> bytes:
    """The RSVP packet for a message.

    `neighbour` is the router id of the receiver. A Resv or ResvTear names the data link as the
    Path did, by that router's end (RFC 3473 8.1.2); without it, the TLV holds our own address.
    """
    return encode_packet(to_packet(envelope, neighbour, channels))


def to_packet(
    envelope: m.Envelope, neighbour: int | None = None, channels: Channels = DEFAULT_CHANNELS
) -> Packet:
    out: list[Object] = [control.MessageIdAck(0, ack.epoch, ack.id) for ack in envelope.acks]
    if envelope.nacks:
        out += [control.MessageIdNack(0, nack.epoch, nack.id) for nack in envelope.nacks]
    if envelope.message_id is not None:
        epoch, number, ack_desired = envelope.message_id
        out.append(control.MessageIdObject(codes.ACK_DESIRED if ack_desired else 0, epoch, number))
    message, sender = envelope.message, envelope.sender
    upstream = sender if neighbour is None else neighbour
    match message:
        case m.Path():
            returned = isinstance(message, m.RecoveryPath)  # with the Resv's RSVP_HOP
            kind = MessageType.RecoveryPath if returned else MessageType.Path
            out += _session(message.lsp), _hop(envelope, message, upstream if returned else sender)
            out.append(objects.TimeValues(envelope.refresh_ms))
            out += _path(message, channels)
        case m.Resv():
            kind = MessageType.Resv
            out += _session(message.lsp), _hop(envelope, message, upstream)
            out.append(objects.TimeValues(envelope.refresh_ms))
            out += _resv(message, channels)
        case m.Ack():
            kind = MessageType.Ack
        case m.Hello():
            kind = MessageType.Hello
            out += _hello(message)
        case m.PathErr():
            kind = MessageType.PathErr
            channels = channels.of(message.traffic)
            out += _session(message.lsp), write_error(message.error, channels)
            out += _acceptable(message.acceptable, channels)
            out += _around(message.extras, _sender_descriptor(message))
        case m.ResvErr():
            kind = MessageType.ResvErr
            channels = channels.of(message.traffic)
            out += _session(message.lsp), _hop(envelope, message, sender)
            out += write_error(message.error, channels), *_acceptable(message.acceptable, channels)
            out += _around(message.extras, (objects.Style(message.style), *_flow(message)))
        case m.PathTear():
            kind = MessageType.PathTear
            out += _session(message.lsp), _hop(envelope, message, sender)
            out += _around(message.extras, _sender_descriptor(message))
        case m.ResvTear():
            kind = MessageType.ResvTear
            out += _session(message.lsp), _hop(envelope, message, upstream)
            out += _around(message.extras, (objects.Style(message.style), *_filter(message.lsp)))
        case m.ResvConf():
            kind = MessageType.ResvConf
            out += _session(message.lsp), objects.ErrorSpec(message.node, 0, 0, 0)
            out.append(objects.ResvConfirm(message.receiver))
            out += _around(message.extras, (objects.Style(message.style), *_flow(message)))
        case m.Notify():
            kind = MessageType.Notify
            channels = channels.of(message.traffic)
            out += write_error(message.error, channels), _session(message.lsp)
            if message.admin_status is not None:
                out.append(control.AdminStatus(message.admin_status))
            descriptor = _flow(message) if message.downstream else _sender_descriptor(message)
            out += _around(message.extras, descriptor)
        case m.Srefresh():
            kind = MessageType.Srefresh
            for epoch, ids in groupby(message.ids, lambda item: item.epoch):
                out.append(control.MessageIdList(0, epoch, tuple([item.id for item in ids])))
    return Packet(kind, out, codes.REFRESH_REDUCTION if envelope.refresh_reduction else 0)


def _path(path: m.Path, channels: Channels) -> list[Object]:
    spec = path.spec
    channels = path_channels(channels, spec.traffic)
    space = label_space(spec.switching == m.Switching.PACKET, spec.generalized, channels)
    out: list[Object] = []
    if path.ero:
        out.append(objects.ExplicitRoute(write_hops(path.ero, space)))
    out.append(end_to_end.label_request(spec))
    if spec.protection is not None or spec.protection_detail is not None:
        out.append(end_to_end.protection(spec))
    if path.labels is not None:
        out += label_sets(path.labels, space, objects.LabelSet)
    if path.vector is not None:
        everything = range(max(path.vector, default=-1) + 1)
        labels = everything if path.labels is None else members(path.labels)
        out.append(SuggestedVector(tuple([path.vector.get(label, 0) for label in labels])))
    if path.contention is not None:
        out.append(ContentionDetection(int(path.contention)))
    if spec.has_attribute:
        out.append(end_to_end.session_attribute(spec))
    if spec.rerouting and not any(type(extra) in _ATTRIBUTES for extra in path.extras):
        out.append(end_to_end.rerouting_attributes(spec.rerouting))
    if path.xro or path.exclusions:
        out.append(objects.ExcludeRoute(write_xro(path.xro, path.exclusions)))
    if spec.notify is not None:
        out.append(control.NotifyRequest(spec.notify))
    if path.admin_status is not None:
        out.append(control.AdminStatus(path.admin_status))
    if spec.association is not None:
        out.append(control.AssociationObject(*spec.association))
    sender = objects.SenderTemplate(path.lsp.sender, 0, path.lsp.lsp_id)
    tspec = write_traffic(objects.SenderTspec, spec.bandwidth, spec.traffic)
    out += _around(path.extras, (sender, tspec))
    if path.rro:
        out.append(objects.RecordRoute(write_hops(path.rro, space)))
    values = (path.suggested, path.recovery_label, path.upstream_label)
    for cls, label in zip(_SENDER_LABELS[space.c_type], values, strict=True):
        if label is not None:
            out.append(cls(space.word(label)))
    return out


def _resv(first: m.Resv, channels: Channels) -> list[Object]:
    """Of `others`, only the flow descriptors and the extras are written."""
    out: list[Object] = []
    if first.confirm is not None:
        out.append(objects.ResvConfirm(first.confirm))
    if first.notify is not None:
        out.append(control.NotifyRequest(first.notify))
    if first.admin_status is not None:
        out.append(control.AdminStatus(first.admin_status))
    flows = (first, *first.others)
    for resv in flows:
        out += [x for x in resv.extras if x.code >> 8 not in OF_ONE_FILTER and x not in out]
    out.append(objects.Style(first.style))
    for resv in flows:
        if first.style != m.SHARED_EXPLICIT:
            out.append(write_traffic(objects.Flowspec, resv.bandwidth, resv.traffic))
        elif resv is first:  # senders that share a reservation have one FLOWSPEC, the largest
            most = max(flows, key=_size) if first.others else first
            out.append(write_traffic(objects.Flowspec, most.bandwidth, most.traffic))
        space = label_space(resv.mpls, resv.generalized, channels.of(resv.traffic))
        label = objects.MplsLabel if space.c_type == MPLS_LABEL else objects.Label
        out += (
            objects.FilterSpec(resv.lsp.sender, 0, resv.lsp.lsp_id),
            label(space.word(resv.label)),
        )
        if resv.rro:
            out.append(objects.RecordRoute(write_hops(resv.rro, space)))
        out += [extra for extra in resv.extras if extra.code >> 8 in OF_ONE_FILTER]
    return out


def _size(resv: m.Resv) -> float:
    return resv.traffic.slots if type(resv.traffic) is m.SlotWidth else resv.bandwidth


def _hello(hello: m.Hello) -> list[Object]:
    cls = control.HelloRequest if hello.request else control.HelloAck
    out: list[Object] = [cls(hello.source_instance, hello.destination_instance)]
    if hello.restart_cap is not None:
        out.append(control.RestartCap(*hello.restart_cap))
    flags = codes.RECOVERY_PATH_DESIRED if hello.recovery_path else 0
    if flags := flags | (codes.RECOVERY_PATH_TRANSMIT if hello.sends_recovery_path else 0):
        out.append(control.Capability(flags))
    return out


def _session(lsp: m.LspId) -> Object:
    return objects.Session(lsp.egress, 0, lsp.tunnel_id, lsp.extended_id)


def _hop(
    envelope: m.Envelope, message: m.Path | m.Resv | m.ResvErr | m.PathTear | m.ResvTear, owner: int
) -> Object:
    """`owner` is the router whose end of the data link the message's `interface` is."""
    if envelope.plain_hop:
        return objects.RsvpHop(envelope.sender, message.handle)
    link = envelope.link or (owner, message.interface)
    return objects.IfIdRsvpHop(envelope.sender, message.handle, (interface_tlv(*link),))


def _acceptable(mask: int | None, channels: Channels) -> Iterable[Object]:
    return () if mask is None else label_sets(mask, channels, objects.AcceptableLabelSet)


def _around(extras: m.Extras, descriptor: Sequence[Object]) -> Sequence[Object]:
    """Extras go before a sender or flow descriptor, but for those that are a part of it."""
    if not extras:
        return descriptor
    before = [extra for extra in extras if extra.code >> 8 not in codes.DESCRIPTOR_CLASSES]
    after = [extra for extra in extras if extra.code >> 8 in codes.DESCRIPTOR_CLASSES]
    return [*before, *descriptor, *after]


def _sender_descriptor(message: m.PathErr | m.PathTear | m.Notify) -> tuple[Object, ...]:
    if message.lsp.sender == m.NO_SENDER and not message.lsp.lsp_id:
        return ()
    return (
        objects.SenderTemplate(message.lsp.sender, 0, message.lsp.lsp_id),
        write_traffic(objects.SenderTspec, message.bandwidth, message.traffic),
    )


def _flow(message: m.ResvErr | m.ResvConf | m.Notify) -> tuple[Object, ...]:
    flowspec = write_traffic(objects.Flowspec, message.bandwidth, message.traffic)
    return flowspec, *_filter(message.lsp)


def _filter(lsp: m.LspId) -> tuple[Object, ...]:
    if lsp.sender == m.NO_SENDER and not lsp.lsp_id:
        return ()
    return (objects.FilterSpec(lsp.sender, 0, lsp.lsp_id),)
