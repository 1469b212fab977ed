"""The standard objects for recovery, reliable delivery and Hello."""

from dataclasses import dataclass
from struct import Struct, pack, unpack

from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.parts import Tlv, pack_tlvs, unpack_tlvs
from gmpls_emu.wire.rsvp.registry import Address, Object, rsvp_object


@rsvp_object(C.NOTIFY_REQUEST, 1, "I")
class NotifyRequest(Object):
    """RFC 3473 4.2.1."""

    address: Address


@rsvp_object(C.ADMIN_STATUS, 1, "I")
class AdminStatus(Object):
    """RFC 3473 7.1."""

    flags: int


@rsvp_object(C.PROTECTION, 1, "BBH")
class LinkProtection(Object):
    """RFC 3473 6.1."""

    flags: int
    reserved: int
    link_flags: int


@rsvp_object(C.PROTECTION, 2, "BBHI")
class Protection(Object):
    """RFC 4872 14.1."""

    flags: int
    lsp_flags: int
    link_flags: int = 0
    segment_flags: int = 0  # RFC 4873 6.1


@rsvp_object(C.ASSOCIATION, 1, "HHI")
class AssociationObject(Object):
    """RFC 4872 16.1."""

    association_type: int
    association_id: int
    source: Address


@rsvp_object(C.LSP_ATTRIBUTES, 1)
class LspAttributes(Object):
    """RFC 5420 4.1."""

    tlvs: tuple[Tlv, ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        return cls(unpack_tlvs(body))

    def pack(self) -> bytes:
        return pack_tlvs(self.tlvs)


@rsvp_object(C.LSP_REQUIRED_ATTRIBUTES, 1)
class LspRequiredAttributes(LspAttributes):
    """RFC 5420 5.1."""


@dataclass(slots=True)
class AnyMessageId(Object):
    LAYOUT = Struct("!II")
    flags: int
    epoch: int
    id: int

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        first, number = cls.LAYOUT.unpack(body)
        return cls(first >> 24, first & 0xFFFFFF, number)

    def pack(self) -> bytes:
        return self.LAYOUT.pack(self.flags << 24 | self.epoch & 0xFFFFFF, self.id)


@rsvp_object(C.MESSAGE_ID, 1)
class MessageIdObject(AnyMessageId):
    """RFC 2961 4.2."""


@rsvp_object(C.MESSAGE_ID_ACK, 1)
class MessageIdAck(AnyMessageId):
    """RFC 2961 4.3."""


@rsvp_object(C.MESSAGE_ID_ACK, 2)
class MessageIdNack(AnyMessageId):
    """RFC 2961 4.3."""


@rsvp_object(C.MESSAGE_ID_LIST, 1)
class MessageIdList(Object):
    """RFC 2961 5.1."""

    flags: int
    epoch: int
    ids: tuple[int, ...]

    @classmethod
    def unpack(cls, body: bytes) -> Object:
        first, *ids = unpack(f"!{max(len(body) // 4, 1)}I", body)
        return cls(first >> 24, first & 0xFFFFFF, tuple(ids))

    def pack(self) -> bytes:
        return pack(f"!I{len(self.ids)}I", self.flags << 24 | self.epoch & 0xFFFFFF, *self.ids)


@rsvp_object(C.HELLO, 1, "II")
class HelloRequest(Object):
    """RFC 3209 5.2."""

    source_instance: int
    destination_instance: int


@rsvp_object(C.HELLO, 2)
class HelloAck(HelloRequest):
    """RFC 3209 5.2."""


@rsvp_object(C.RESTART_CAP, 1, "II")
class RestartCap(Object):
    """RFC 3473 9.1."""

    restart_ms: int
    recovery_ms: int


@rsvp_object(C.CAPABILITY, 1, "I")
class Capability(Object):
    """RFC 5063 4.2."""

    flags: int
