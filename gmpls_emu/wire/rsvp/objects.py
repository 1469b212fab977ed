"""The standard objects. Reserved bits are fields too, so that any packet re-encodes exactly."""

from dataclasses import dataclass
from functools import partial
from math import isnan
from struct import Struct, pack, unpack_from

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp.codes import GENERALIZED_LABEL, MPLS_LABEL, SSON
from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.parts import (
    Subobject,
    Tlv,
    is_flexi,
    label_bytes,
    pack_tlvs,
    unpack_subobjects,
    unpack_tlvs,
)
from gmpls_emu.wire.rsvp.registry import READERS, Address, LabelWord, Object, Opaque, rsvp_object

# Sessions and senders


@rsvp_object(C.SESSION, 7, "IHHI")
class Session(Object):
    """RFC 3209 4.6.1.1."""

    egress: Address
    reserved: int
    tunnel_id: int
    extended_id: Address


@rsvp_object(C.SENDER_TEMPLATE, 7, "IHH")
class SenderTemplate(Object):
    """RFC 3209 4.6.2.1."""

    sender: Address
    reserved: int
    lsp_id: int


@rsvp_object(C.FILTER_SPEC, 7)
class FilterSpec(SenderTemplate):
    """RFC 3209 4.6.3.1."""


@rsvp_object(C.SESSION, 1, "IBBH")
class PlainSession(Object):
    """RFC 2205 A.1. This and the next two are RSVP without TE, which a node does not speak."""

    destination: Address
    protocol: int
    flags: int
    port: int


@rsvp_object(C.SENDER_TEMPLATE, 1, "IHH")
class PlainSenderTemplate(Object):
    """RFC 2205 A.10."""

    sender: Address
    reserved: int
    port: int


@rsvp_object(C.FILTER_SPEC, 1)
class PlainFilterSpec(PlainSenderTemplate):
    """RFC 2205 A.9."""


@rsvp_object(C.SESSION_ATTRIBUTE, 7, "BBBB")
class SessionAttribute(Object):
    """RFC 3209 4.7.1."""

    setup_priority: int
    holding_priority: int
    flags: int
    name: bytes
    padding: bytes | None = None  # None: zeros up to a whole word

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        setup, holding, flags, length = cls.LAYOUT.unpack_from(body)
        if length + 4 > len(body):
            raise DecodeError("the session name is longer than its object")
        padding = body[length + 4 :]
        usual = padding == bytes(-length % 4)
        return cls(setup, holding, flags, body[4 : length + 4], None if usual else padding)

    def pack(self) -> bytes:
        length = len(self.name)
        start = self.LAYOUT.pack(self.setup_priority, self.holding_priority, self.flags, length)
        return start + self.name + (self.padding or bytes(-length % 4))

    @property
    def text(self) -> str:
        return self.name.rstrip(b"\0").decode(errors="replace")


@rsvp_object(C.SESSION_ATTRIBUTE, 1)
class AffinitySessionAttribute(SessionAttribute):
    """RFC 3209 4.7.2."""

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        masks = unpack_from("!III", body)
        return cls(*SessionAttribute._values(SessionAttribute.unpack(body[12:])), *masks)

    def pack(self) -> bytes:
        masks = pack("!III", self.exclude_any, self.include_any, self.include_all)
        return masks + SessionAttribute.pack(self)


# Hops and errors


@rsvp_object(C.RSVP_HOP, 1, "II")
class RsvpHop(Object):
    """RFC 2205 A.2."""

    address: Address
    handle: int


@rsvp_object(C.RSVP_HOP, 3)
class IfIdRsvpHop(RsvpHop):
    """RFC 3473 8.1.1."""

    tlvs: tuple[Tlv, ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        address, handle = cls.LAYOUT.unpack_from(body)
        return cls(address, handle, unpack_tlvs(body, 8))

    def pack(self) -> bytes:
        return self.LAYOUT.pack(self.address, self.handle) + pack_tlvs(self.tlvs)


@rsvp_object(C.ERROR_SPEC, 1, "IBBH")
class ErrorSpec(Object):
    """RFC 2205 A.5."""

    node: Address
    flags: int
    error_code: int
    error_value: int


@rsvp_object(C.ERROR_SPEC, 3)
class IfIdErrorSpec(ErrorSpec):
    """RFC 3473 8.2.1."""

    tlvs: tuple[Tlv, ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        node, flags, code, value = cls.LAYOUT.unpack_from(body)
        return cls(node, flags, code, value, unpack_tlvs(body, 8))

    def pack(self) -> bytes:
        start = self.LAYOUT.pack(self.node, self.flags, self.error_code, self.error_value)
        return start + pack_tlvs(self.tlvs)


@rsvp_object(C.TIME_VALUES, 1, "I")
class TimeValues(Object):
    """RFC 2205 A.4."""

    refresh_ms: int


# Reservations


@rsvp_object(C.STYLE, 1, "I")
class Style(Object):
    """RFC 2205 A.7."""

    style: int


@rsvp_object(C.SENDER_TSPEC, 2, "HHBBHIfffII")
class SenderTspec(Object):
    """A token bucket, in bytes (RFC 2210 3.1). A body of another form stays opaque."""

    service: int
    rate: float
    bucket: float
    peak: float
    min_unit: int = 0
    max_packet: int = 0
    more: bytes = b""  # further parameters, such as the guaranteed service's Rspec

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        if len(body) >= 32:
            version, words, service, zero, inner, parameter, r, b, p, m, most = (
                cls.LAYOUT.unpack_from(body)
            )
            framed = len(body) == 4 * words + 4 and inner == words - 1 and not version | zero
            if framed and parameter == 0x7F000005 and not isnan(r + b + p):
                return cls(service, r, b, p, m, most, body[32:])
        return Opaque(cls.CODE >> 8, cls.CODE & 255, body)

    def pack(self) -> bytes:
        words = 7 + len(self.more) // 4
        bucket = (self.rate, self.bucket, self.peak, self.min_unit, self.max_packet)
        start = self.LAYOUT.pack(0, words, self.service, 0, words - 1, 0x7F000005, *bucket)
        return start + self.more


@rsvp_object(C.FLOWSPEC, 2)
class Flowspec(SenderTspec):
    """RFC 2210 3.2."""


@rsvp_object(C.SENDER_TSPEC, SSON, "HH")
class SsonTspec(Object):
    """RFC 7792 4.1. A body of another size stays opaque."""

    slots: int
    reserved: int = 0


@rsvp_object(C.FLOWSPEC, SSON)
class SsonFlowspec(SsonTspec):
    """RFC 7792 4.1."""


for _traffic in (SsonTspec, SsonFlowspec):
    READERS[_traffic.CODE] = partial(Opaque, _traffic.CODE >> 8, SSON)


@rsvp_object(C.ADSPEC, 2)
class Adspec(Object):
    """RFC 2210 3.3. A lightpath has nothing to add to it, so it is passed on unread."""

    body: bytes

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        return cls(body)

    def pack(self) -> bytes:
        return self.body


@rsvp_object(C.RESV_CONFIRM, 1, "I")
class ResvConfirm(Object):
    """RFC 2205 A.14."""

    receiver: Address


# Labels


@rsvp_object(C.LABEL_REQUEST, 1, "HH")
class MplsLabelRequest(Object):
    """RFC 3209 4.2.1."""

    reserved: int
    l3pid: int


@rsvp_object(C.LABEL_REQUEST, 4, "BBH")
class LabelRequest(Object):
    """RFC 3473 2.1."""

    encoding: int
    switching: int
    gpid: int


@dataclass(slots=True)
class AnyLabel(Object):
    LAYOUT = Struct("!I")
    label: LabelWord

    def pack(self) -> bytes:
        return label_bytes(self.label)


@rsvp_object(C.LABEL, GENERALIZED_LABEL)
class Label(AnyLabel):
    """RFC 3473 2.3."""


@rsvp_object(C.SUGGESTED_LABEL, GENERALIZED_LABEL)
class SuggestedLabel(AnyLabel):
    """RFC 3473 2.5."""


@rsvp_object(C.UPSTREAM_LABEL, GENERALIZED_LABEL)
class UpstreamLabel(AnyLabel):
    """RFC 3473 3."""


@rsvp_object(C.RECOVERY_LABEL, GENERALIZED_LABEL)
class RecoveryLabel(AnyLabel):
    """RFC 3473 9.5.1."""


@rsvp_object(C.LABEL, MPLS_LABEL)
class MplsLabel(AnyLabel):
    """RFC 3209 4.1. The next three take their C-type from it."""


@rsvp_object(C.SUGGESTED_LABEL, MPLS_LABEL)
class MplsSuggestedLabel(AnyLabel):
    pass


@rsvp_object(C.UPSTREAM_LABEL, MPLS_LABEL)
class MplsUpstreamLabel(AnyLabel):
    pass


@rsvp_object(C.RECOVERY_LABEL, MPLS_LABEL)
class MplsRecoveryLabel(AnyLabel):
    pass


def _long_label(cls: type[AnyLabel], body: bytes) -> Object:
    """A Generalized Label may have any length (RFC 3471 3.2). One of a word is read by `FIXED`."""
    if is_flexi(body):
        return cls(int.from_bytes(body))
    return Opaque(cls.CODE >> 8, GENERALIZED_LABEL, body)


for _label in (Label, SuggestedLabel, UpstreamLabel, RecoveryLabel):
    READERS[_label.CODE] = partial(_long_label, _label)


@rsvp_object(C.LABEL_SET, 1)
class LabelSet(Object):
    """RFC 3473 2.6. It does not say how long a label is: one of the flexible grid takes two."""

    action: int
    label_type: int
    labels: tuple[LabelWord, ...]
    reserved: int = 0

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        action, reserved, label_type = unpack_from("!BHB", body)
        return cls(action, label_type, unpack_from(f"!{len(body) // 4 - 1}I", body, 4), reserved)

    def pack(self) -> bytes:
        layout = f"!BHB{len(self.labels)}I"
        return pack(layout, self.action, self.reserved, self.label_type, *self.labels)


@rsvp_object(C.ACCEPTABLE_LABEL_SET, 1)
class AcceptableLabelSet(LabelSet):
    """RFC 3473 4.1."""


# Routes


@dataclass(slots=True)
class Route(Object):
    subobjects: tuple[Subobject, ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        return cls(unpack_subobjects(body))

    def pack(self) -> bytes:
        return b"".join([subobject.pack() for subobject in self.subobjects])


@rsvp_object(C.EXPLICIT_ROUTE, 1)
class ExplicitRoute(Route):
    """RFC 3209 4.3."""


@rsvp_object(C.RECORD_ROUTE, 1)
class RecordRoute(Route):
    """RFC 3209 4.4."""


@rsvp_object(C.EXCLUDE_ROUTE, 1)
class ExcludeRoute(Route):
    """RFC 4874 3.1."""
