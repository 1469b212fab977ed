"""`RSVP(type="Path", objects=[Session(...), ...])`. Lengths and the checksum fill themselves in."""

from typing import Any

from scapy import fields as f
from scapy.layers.inet import IP
from scapy.packet import Packet, bind_layers, split_layers
from scapy.utils import checksum

from gmpls_emu.testing.scapy_layers.base import LabelField, Part, layer, parts, rate
from gmpls_emu.testing.scapy_layers.base import slot as slot
from gmpls_emu.testing.scapy_layers.base import wavelength as wavelength
from gmpls_emu.wire.rsvp.codes import CLASS_NAMES, ENTERPRISE, MessageType, is_private
from gmpls_emu.wire.rsvp.codes import ClassNum as C

OBJECTS: dict[bytes, type[Packet]] = {}
_SUBOBJECTS: dict[int, type[Packet]] = {}
_TLVS: dict[bytes, type[Packet]] = {}


class _Object(Part):
    LENGTH_AT = slice(0, 2)
    COUNTS_PADDING = True


class _Subobject(Part):
    LENGTH_AT = slice(1, 2)
    COUNTS_PADDING = True


def object_layer(name: str, class_num: int, c_type: int, *body: Any) -> Any:
    """Define the layer of an object from the Scapy fields of its body."""
    header = [
        f.ShortField("length", None),
        f.ByteEnumField("class_num", class_num, CLASS_NAMES),
        f.ByteField("c_type", c_type),
        *([f.IntField("enterprise", ENTERPRISE)] if is_private(class_num) else []),
    ]
    OBJECTS[bytes([class_num, c_type])] = made = layer(name, _Object, *header, *body)
    return made


def _subobject(name: str, kind: int, *body: Any) -> Any:
    header = f.BitField("loose", 0, 1), f.BitField("type", kind, 7), f.ByteField("length", None)
    _SUBOBJECTS[kind] = made = layer(name, _Subobject, *header, *body)
    return made


def _tlv(name: str, kind: int, *body: Any) -> Any:
    header = f.ShortField("type", kind), f.ShortField("length", None)
    _TLVS[kind.to_bytes(2)] = made = layer(name, Part, *header, *body)
    return made


def _ip(name: str) -> Any:
    return f.IPField(name, "0.0.0.0")


def _bytes(*names: str) -> list[Any]:
    return [f.ByteField(name, 0) for name in names]


def _shorts(*names: str) -> list[Any]:
    return [f.ShortField(name, 0) for name in names]


def _ints(*names: str) -> list[Any]:
    return [f.IntField(name, 0) for name in names]


def _token_bucket(service: int) -> list[Any]:
    return [
        f.IntField("words", 7),
        f.ByteField("service", service),
        f.ByteField("reserved", 0),
        f.ShortField("service_words", 6),
        f.XIntField("parameter", 0x7F000005),
        rate("rate"),
        f.IEEEFloatField("bucket", 0),
        rate("peak"),
        *_ints("min_unit", "max_packet"),
        f.StrField("more", b""),
    ]


_label = LabelField("label", wavelength(0))
_value = f.StrField("value", b"")
_route = parts("subobjects", lambda data: _SUBOBJECTS.get(data[0] & 127, Subobject))
_tlvs = parts("tlvs", lambda data: _TLVS.get(data[:2], Tlv))
_sender = _ip("sender"), *_shorts("reserved", "lsp_id")
_hop = _ip("address"), *_ints("handle")
_error = _ip("node"), *_bytes("error_flags", "error_code"), *_shorts("error_value")
_message_id = *_bytes("id_flags"), f.ThreeBytesField("epoch", 0), *_ints("id")
_instances = _ints("source_instance", "destination_instance")
_label_set = (
    f.ByteEnumField("action", 0, dict(enumerate(["list", "exclude", "range", "exclude range"]))),
    *_shorts("reserved"),
    f.ByteField("label_type", 2),
    f.FieldListField("labels", [], _label),
)

Subobject: Any = _subobject("Subobject", 0, _value)
Ipv4Hop = _subobject("Ipv4Hop", 1, _ip("address"), f.ByteField("prefix", 32), *_bytes("attribute"))
LabelHop = _subobject("LabelHop", 3, *_bytes("label_flags"), f.ByteField("c_type", 2), _label)
UnnumberedHop = _subobject(
    "UnnumberedHop", 4, *_bytes("hop_flags", "attribute"), _ip("router"), *_ints("interface")
)
AsHop = _subobject("AsHop", 32, *_shorts("number"))
SrlgHop = _subobject("SrlgHop", 34, *_ints("srlg"), *_shorts("reserved"))

Tlv: Any = _tlv("Tlv", 0, _value)
IfAddress = _tlv("IfAddress", 1, _ip("address"))
IfIndex = _tlv("IfIndex", 3, _ip("router"), *_ints("interface"))
DownstreamLabel = _tlv("DownstreamLabel", 6, _label)
NodeId = _tlv("NodeId", 8, _ip("node"))
PreviousHop = _tlv("PreviousHop", 14, _ip("address"))
IncomingAddress = _tlv("IncomingAddress", 16, _ip("address"))
IncomingIndex = _tlv("IncomingIndex", 18, _ip("router"), *_ints("interface"))
ReportingNodeId = _tlv("ReportingNodeId", 21, _ip("node"))
NodeExclusions = _tlv("NodeExclusions", 26, _tlvs)
LinkExclusions = _tlv("LinkExclusions", 27, _tlvs)

Object = object_layer("Object", C.NULL, 0, f.StrField("body", b""))  # any other
Session = object_layer(
    "Session", C.SESSION, 7, _ip("egress"), *_shorts("reserved", "tunnel_id"), _ip("extended_id")
)
RsvpHop = object_layer("RsvpHop", C.RSVP_HOP, 1, *_hop)
IfIdRsvpHop = object_layer("IfIdRsvpHop", C.RSVP_HOP, 3, *_hop, _tlvs)
TimeValues = object_layer("TimeValues", C.TIME_VALUES, 1, f.IntField("refresh_ms", 30_000))
ErrorSpec = object_layer("ErrorSpec", C.ERROR_SPEC, 1, *_error)
IfIdErrorSpec = object_layer("IfIdErrorSpec", C.ERROR_SPEC, 3, *_error, _tlvs)
Style = object_layer("Style", C.STYLE, 1, f.XIntField("style", 0x12))
Flowspec = object_layer("Flowspec", C.FLOWSPEC, 2, *_token_bucket(5))
FilterSpec = object_layer("FilterSpec", C.FILTER_SPEC, 7, *_sender)
SenderTemplate = object_layer("SenderTemplate", C.SENDER_TEMPLATE, 7, *_sender)
SenderTspec = object_layer("SenderTspec", C.SENDER_TSPEC, 2, *_token_bucket(1))
_sson = f.ShortField("slots", 1), *_shorts("reserved")
SsonTspec = object_layer("SsonTspec", C.SENDER_TSPEC, 8, *_sson)
SsonFlowspec = object_layer("SsonFlowspec", C.FLOWSPEC, 8, *_sson)
ResvConfirm = object_layer("ResvConfirm", C.RESV_CONFIRM, 1, _ip("receiver"))
MplsLabel = object_layer("MplsLabel", C.LABEL, 1, f.IntField("label", 16))
Label = object_layer("Label", C.LABEL, 2, _label)
MplsLabelRequest = object_layer(
    "MplsLabelRequest", C.LABEL_REQUEST, 1, *_shorts("reserved"), f.XShortField("l3pid", 0x0800)
)
LabelRequest = object_layer(
    "LabelRequest",
    C.LABEL_REQUEST,
    4,
    f.ByteField("encoding", 8),
    f.ByteField("switching", 150),
    *_shorts("gpid"),
)
ExplicitRoute = object_layer("ExplicitRoute", C.EXPLICIT_ROUTE, 1, _route)
RecordRoute = object_layer("RecordRoute", C.RECORD_ROUTE, 1, _route)
ExcludeRoute = object_layer("ExcludeRoute", C.EXCLUDE_ROUTE, 1, _route)
PrimaryPathRoute = object_layer("PrimaryPathRoute", C.PRIMARY_PATH_ROUTE, 1, _route)
HelloRequest = object_layer("HelloRequest", C.HELLO, 1, *_instances)
HelloAck = object_layer("HelloAck", C.HELLO, 2, *_instances)
MessageId = object_layer("MessageId", C.MESSAGE_ID, 1, *_message_id)
MessageIdAck = object_layer("MessageIdAck", C.MESSAGE_ID_ACK, 1, *_message_id)
MessageIdNack = object_layer("MessageIdNack", C.MESSAGE_ID_ACK, 2, *_message_id)
MessageIdList = object_layer(
    "MessageIdList",
    C.MESSAGE_ID_LIST,
    1,
    *_message_id[:2],
    f.FieldListField("ids", [], *_ints("id")),
)
RecoveryLabel = object_layer("RecoveryLabel", C.RECOVERY_LABEL, 2, _label)
UpstreamLabel = object_layer("UpstreamLabel", C.UPSTREAM_LABEL, 2, _label)
SuggestedLabel = object_layer("SuggestedLabel", C.SUGGESTED_LABEL, 2, _label)
LabelSet = object_layer("LabelSet", C.LABEL_SET, 1, *_label_set)
AcceptableLabelSet = object_layer("AcceptableLabelSet", C.ACCEPTABLE_LABEL_SET, 1, *_label_set)
LinkProtection = object_layer(
    "LinkProtection",
    C.PROTECTION,
    1,
    *_bytes("protection_flags", "reserved"),
    *_shorts("link_flags"),
)
Protection = object_layer(
    "Protection",
    C.PROTECTION,
    2,
    *_bytes("protection_flags", "lsp_flags"),
    *_shorts("link_flags"),
    *_ints("segment_flags"),
)
Capability = object_layer("Capability", C.CAPABILITY, 1, *_ints("flags"))
RestartCap = object_layer("RestartCap", C.RESTART_CAP, 1, *_ints("restart_ms", "recovery_ms"))
LspTunnelInterfaceId = object_layer(
    "LspTunnelInterfaceId", C.LSP_TUNNEL_INTERFACE_ID, 1, _ip("router"), *_ints("interface")
)
NotifyRequest = object_layer("NotifyRequest", C.NOTIFY_REQUEST, 1, _ip("address"))
AdminStatus = object_layer("AdminStatus", C.ADMIN_STATUS, 1, f.XIntField("status", 0))
_attributes = (
    f.ShortField("tlv_type", 1),
    f.ShortField("tlv_length", 8),
    f.XIntField("attribute_flags", 0),
    f.StrField("more", b""),
)
LspAttributes = object_layer("LspAttributes", C.LSP_ATTRIBUTES, 1, *_attributes)
LspRequiredAttributes = object_layer(
    "LspRequiredAttributes", C.LSP_REQUIRED_ATTRIBUTES, 1, *_attributes
)
Association = object_layer(
    "Association", C.ASSOCIATION, 1, f.ShortField("type", 1), *_shorts("id"), _ip("source")
)
_session_attribute = (
    f.ByteField("setup_priority", 7),
    f.ByteField("holding_priority", 7),
    f.XByteField("session_flags", 0x06),
    f.FieldLenField("name_length", None, length_of="session_name", fmt="B"),
    f.StrLenField("session_name", b"", length_from=lambda item: item.name_length),
)
SessionAttribute = object_layer("SessionAttribute", C.SESSION_ATTRIBUTE, 7, *_session_attribute)
AffinitySessionAttribute = object_layer(
    "AffinitySessionAttribute",
    C.SESSION_ATTRIBUTE,
    1,
    *_ints("exclude_any", "include_any", "include_all"),
    *_session_attribute,
)
SuggestedVector = object_layer(
    "SuggestedVector", C.SUGGESTED_VECTOR, 1, f.FieldListField("weights", [], *_ints("weight"))
)
ContentionDetection = object_layer(
    "ContentionDetection", C.CONTENTION_DETECTION, 1, *_ints("detected")
)
CrankbackCounters = object_layer(
    "CrankbackCounters", C.BOUNDARY_CRANKBACK, 1, f.ShortField("h1", 0), f.ShortField("h2", 0)
)
HoldingTime = object_layer("HoldingTime", C.BOUNDARY_CRANKBACK, 2, f.LongField("milliseconds", 0))
CongestedExit = object_layer(
    "CongestedExit",
    C.BOUNDARY_CRANKBACK,
    3,
    f.IPField("router", "0.0.0.0"),
    *_ints("interface"),
    f.LongField("milliseconds", 0),
)
SignalQuality = object_layer(
    "SignalQuality", C.SIGNAL_QUALITY, 1, *_ints("metres", "noise"), f.StrField("mode", b"")
)


class Cost(Packet):
    """An entry of `PreemptionCost`."""

    name = "Cost"
    fields_desc = list(_shorts("label", "victims", "rank", "reserved"))  # noqa: RUF012

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s


PreemptionCost = object_layer(
    "PreemptionCost",
    C.PREEMPTION_COST,
    1,
    f.ShortEnumField("purpose", 0, dict(enumerate(["spare", "survey", "both ways", "cheapest"]))),
    *_shorts("priority"),
    parts("costs", lambda data: Cost),
)
LinkMark = object_layer("LinkMark", 190, 1, _ip("router"), *_ints("interface", "mark"))


def _next(message: Packet, data: bytes) -> type[Packet] | None:
    if message.type == MessageType.Bundle and data[:1] and data[0] >> 4 == 1:
        return RSVP
    return OBJECTS.get(data[2:4], Object) if data else None


class RSVP(Packet):
    name = "RSVP"
    fields_desc = [  # noqa: RUF012
        f.BitField("version", 1, 4),
        f.BitField("header_flags", 0, 4),
        f.ByteEnumField("type", 1, {kind.value: kind.name for kind in MessageType}),
        f.XShortField("chksum", None),
        f.ByteField("send_ttl", 255),
        f.ByteField("reserved", 0),
        f.ShortField("length", None),
        # The `objects` of a Bundle are messages, which open with their version (RFC 2961 3).
        f.PacketListField(
            "objects",
            [],
            next_cls_cb=lambda message, done, last, data: _next(message, data),
            length_from=lambda message: max(message.length - 8, 0),
        ),
    ]

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        built = bytearray(pkt + pay)
        if self.length is None:
            built[6:8] = len(built).to_bytes(2)
        if self.chksum is None:
            built[2:4] = (checksum(bytes(built)) or 0xFFFF).to_bytes(2)
        return bytes(built)


for _fields, _bound in IP.payload_guess[:]:
    if _fields == {"proto": 46}:
        split_layers(IP, _bound, proto=46)
bind_layers(IP, RSVP, proto=46)
