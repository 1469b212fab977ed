"""What objects are made of: route subobjects and TLVs."""

from collections.abc import Iterable
from dataclasses import dataclass
from struct import Struct
from typing import NamedTuple

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp.codes import (
    FLEXI_GRID,
    SUBOBJECT_IPV4,
    SUBOBJECT_LABEL,
    SUBOBJECT_UNNUMBERED,
)
from gmpls_emu.wire.rsvp.registry import HEADER, Address, LabelWord

_IPV4 = Struct("!BBIBB")
_LABEL = Struct("!BBBBI")
_FLEXI_LABEL = Struct("!BBBBQ")
_UNNUMBERED = Struct("!BBBBII")


@dataclass(slots=True, unsafe_hash=True)
class Ipv4Prefix:
    """RFC 3209 4.3.3.2. In an XRO, `flags` is the attribute and `loose` means "should avoid"."""

    address: Address
    prefix_length: int = 32
    flags: int = 0
    loose: bool = False

    def pack(self) -> bytes:
        first = self.loose << 7 | SUBOBJECT_IPV4
        return _IPV4.pack(first, 8, self.address, self.prefix_length, self.flags)


@dataclass(slots=True, unsafe_hash=True)
class Unnumbered:
    """RFC 3477 4. Only an RRO uses `flags`, and only an XRO `attribute` (RFC 4874 3.1.3)."""

    router: Address
    interface: int
    flags: int = 0
    attribute: int = 0
    loose: bool = False

    def pack(self) -> bytes:
        first = self.loose << 7 | SUBOBJECT_UNNUMBERED
        return _UNNUMBERED.pack(first, 12, self.flags, self.attribute, self.router, self.interface)


@dataclass(slots=True, unsafe_hash=True)
class HopLabel:
    """RFC 3473 5.1.1."""

    label: LabelWord
    c_type: int
    flags: int = 0

    def pack(self) -> bytes:
        if self.label >> 32:
            return _FLEXI_LABEL.pack(SUBOBJECT_LABEL, 12, self.flags, self.c_type, self.label)
        return _LABEL.pack(SUBOBJECT_LABEL, 8, self.flags, self.c_type, self.label)


@dataclass(slots=True, unsafe_hash=True)
class OtherSubobject:
    type: int
    body: bytes
    loose: bool = False

    def pack(self) -> bytes:
        return bytes((self.loose << 7 | self.type, len(self.body) + 2)) + self.body


Subobject = Ipv4Prefix | Unnumbered | HopLabel | OtherSubobject


def is_flexi(label: bytes) -> bool:
    """Whether a Generalized Label is one label of RFC 7699, and not a compound of them."""
    return len(label) == 8 and label[0] >> 1 == FLEXI_GRID


def label_bytes(word: int) -> bytes:
    return word.to_bytes(8 if word >> 32 else 4)


def unpack_subobjects(body: bytes) -> tuple[Subobject, ...]:
    found: list[Subobject] = []
    start, end = 0, len(body)
    while start < end:
        first = body[start]
        length = body[start + 1]
        if length == 8 and first & 127 == SUBOBJECT_IPV4:
            _, _, address, prefix_length, flags = _IPV4.unpack_from(body, start)
            found.append(Ipv4Prefix(address, prefix_length, flags, first > 127))
        elif length == 12 and first & 127 == SUBOBJECT_UNNUMBERED:
            _, _, flags, attribute, router, interface = _UNNUMBERED.unpack_from(body, start)
            found.append(Unnumbered(router, interface, flags, attribute, first > 127))
        elif length == 8 and first == SUBOBJECT_LABEL:
            _, _, flags, c_type, label = _LABEL.unpack_from(body, start)
            found.append(HopLabel(label, c_type, flags))
        elif length == 12 and first == SUBOBJECT_LABEL and is_flexi(body[start + 4 : start + 12]):
            _, _, flags, c_type, label = _FLEXI_LABEL.unpack_from(body, start)
            found.append(HopLabel(label, c_type, flags))
        elif length and not length & 3 and start + length <= end:
            found.append(OtherSubobject(first & 127, body[start + 2 : start + length], first > 127))
        else:
            raise DecodeError(f"route subobject {first & 127} has length {length}")
        start += length
    return tuple(found)


class Tlv(NamedTuple):
    """Its length counts the header but not the padding (RFC 3471 9.1.1, RFC 5420 3)."""

    type: int
    value: bytes


def pack_tlvs(tlvs: Iterable[Tlv]) -> bytes:
    return b"".join(
        [HEADER.pack(kind, len(value) + 4) + value + bytes(-len(value) % 4) for kind, value in tlvs]
    )


def unpack_tlvs(data: bytes, start: int = 0) -> tuple[Tlv, ...]:
    found = []
    while start + 4 <= len(data):
        kind, length = HEADER.unpack_from(data, start)
        stop = start + length
        padded = stop + -length % 4
        if length < 4 or padded > len(data):
            raise DecodeError(f"TLV {kind} has length {length}")
        if stop != padded and any(data[stop:padded]):
            raise DecodeError(f"TLV {kind} is not padded with zeros")
        found.append(Tlv(kind, data[start + 4 : stop]))
        start = padded
    if start != len(data):
        raise DecodeError("bytes are left after the last TLV")
    return tuple(found)
