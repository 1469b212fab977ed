"""PCEP messages as lists of objects (RFC 5440 6.1, 7.1, 7.2), and the stream that carries them."""

import struct
from collections.abc import Iterator
from struct import Struct
from typing import Any, Literal, NamedTuple

from gmpls_emu.wire.errors import DecodeError, TooLong
from gmpls_emu.wire.pcep.codes import VERSION
from gmpls_emu.wire.pcep.codes import ObjectClass as C
from gmpls_emu.wire.rsvp.parts import Tlv, unpack_subobjects

MAX_MESSAGE = 0xFFFF

_HEADER = Struct("!BBH")  # of a message, and of an object
_TLV = Struct("!HH")
PROCESS, IGNORED = 0x02, 0x01  # the P and I flags


class Layout(NamedTuple):
    """An object's fixed fields, and what follows them."""

    fixed: Struct
    fields: tuple[str, ...]
    tail: Literal["tlvs", "subobjects", "requests", "bytes"]


def _layout(codes: str, fields: str, tail: Any = "tlvs") -> Layout:
    return Layout(Struct("!" + codes), tuple(fields.split()), tail)


_ROUTE = _layout("", "", "subobjects")
_BANDWIDTH = _layout("f", "bytes_per_second", "bytes")
_GENERALIZED = _layout("HHB3s", "length reverse_length spec_type reserved", "bytes")

LAYOUTS: dict[tuple[int, int], Layout] = {
    (C.OPEN, 1): _layout("BBBB", "version keepalive dead_timer session"),
    (C.RP, 1): _layout("II", "flags request"),
    (C.NO_PATH, 1): _layout("BHB", "nature flags reserved"),
    (C.END_POINTS, 1): _layout("II", "source destination", "bytes"),
    (C.END_POINTS, 2): _layout("16s16s", "source destination", "bytes"),
    (C.END_POINTS, 5): _layout("3sB", "reserved endpoint_type"),
    (C.BANDWIDTH, 1): _BANDWIDTH,
    (C.BANDWIDTH, 2): _BANDWIDTH,
    (C.BANDWIDTH, 3): _GENERALIZED,
    (C.BANDWIDTH, 4): _GENERALIZED,
    (C.METRIC, 1): _layout("HBBf", "reserved flags metric_type value", "bytes"),
    (C.ERO, 1): _ROUTE,
    (C.RRO, 1): _ROUTE,
    (C.LSPA, 1): _layout(
        "IIIBBBB", "exclude_any include_any include_all setup holding flags reserved"
    ),
    (C.IRO, 1): _ROUTE,
    (C.SVEC, 1): _layout("I", "flags", "requests"),
    (C.NOTIFICATION, 1): _layout("BBBB", "reserved flags notification_type value"),
    (C.PCEP_ERROR, 1): _layout("BBBB", "reserved flags error_type value"),
    (C.LOAD_BALANCING, 1): _layout("HBBf", "reserved flags most_lsps least_bandwidth", "bytes"),
    (C.CLOSE, 1): _layout("HBB", "reserved flags reason"),
    (C.XRO, 1): _layout("HH", "reserved flags", "subobjects"),
    (C.LSP, 1): _layout("I", "plsp_id_and_flags"),
    (C.SRP, 1): _layout("II", "flags srp_id"),
}
_OPAQUE = _layout("", "", "bytes")


class Object(NamedTuple):
    object_class: int
    values: tuple[Any, ...] = ()  # of the fields in its layout
    tail: Any = ()
    object_type: int = 1
    flags: int = 0

    @property
    def layout(self) -> Layout:
        return LAYOUTS.get((self.object_class, self.object_type), _OPAQUE)

    @property
    def known(self) -> bool:
        return self.layout is not _OPAQUE

    def tlv(self, kind: int) -> bytes | None:
        """The value of its first TLV of that type."""
        return next((each.value for each in self.tail if each.type == kind), None)


class Packet(NamedTuple):
    type: int
    objects: tuple[Object, ...] = ()


def encode_packet(packet: Packet) -> bytes:
    """Raises TooLong."""
    try:
        body = b"".join(map(_pack, packet.objects))
        return _HEADER.pack(VERSION << 5, packet.type, _HEADER.size + len(body)) + body
    except struct.error:
        raise TooLong(f"a PCEP message of more than {MAX_MESSAGE} bytes") from None


def _pack(item: Object) -> bytes:
    fixed, _, kind = item.layout
    if kind == "tlvs":
        parts = [
            _TLV.pack(t, len(value)) + value + bytes(-len(value) % 4) for t, value in item.tail
        ]
    elif kind == "subobjects":
        parts = [each.pack() for each in item.tail]
    elif kind == "requests":
        parts = [each.to_bytes(4) for each in item.tail]
    else:
        parts = [bytes(item.tail)]
    body = fixed.pack(*item.values) + b"".join(parts)
    return _HEADER.pack(item.object_class, item.object_type << 4 | item.flags, 4 + len(body)) + body


def decode_packet(frame: bytes) -> Packet:
    """One whole message. Raises DecodeError."""
    if len(frame) < _HEADER.size or length_of(frame) != len(frame):
        raise DecodeError(f"{len(frame)} bytes are not one whole PCEP message")
    return Packet(frame[1], tuple(read_objects(frame)))


def read_objects(frame: bytes) -> Iterator[Object]:
    start = _HEADER.size
    while start < len(frame):
        if start + _HEADER.size > len(frame):
            raise DecodeError("bytes are left after the last PCEP object")
        object_class, second, length = _HEADER.unpack_from(frame, start)
        if length < 4 or length & 3 or start + length > len(frame):
            raise DecodeError(f"PCEP object {object_class} has length {length}")
        body = frame[start + 4 : start + length]
        fixed, _, kind = LAYOUTS.get((object_class, second >> 4), _OPAQUE)
        try:
            values, tail = fixed.unpack_from(body), _TAILS[kind](body[fixed.size :])
        except (struct.error, IndexError):
            raise DecodeError(f"PCEP object {object_class} is cut short") from None
        yield Object(object_class, values, tail, second >> 4, second & 15)
        start += length


def _read_tlvs(data: bytes) -> tuple[Tlv, ...]:
    """Unlike RSVP's, the length counts only the value."""
    found, start = [], 0
    while start < len(data):
        kind, length = _TLV.unpack_from(data, start)
        if start + 4 + length > len(data):
            raise DecodeError(f"PCEP TLV {kind} has length {length}")
        found.append(Tlv(kind, data[start + 4 : start + 4 + length]))
        start += 4 + length + -length % 4
    return tuple(found)


_TAILS: dict[str, Any] = {
    "tlvs": _read_tlvs,
    "subobjects": unpack_subobjects,
    "requests": lambda data: struct.unpack(f"!{len(data) // 4}I", data),
    "bytes": bytes,
}


def length_of(start: bytes | bytearray) -> int:
    """Of the message that begins with these four bytes. Raises DecodeError."""
    first, _, length = _HEADER.unpack_from(start)
    if first >> 5 != VERSION:
        raise DecodeError(f"PCEP version {first >> 5} is not {VERSION}")
    if length < _HEADER.size:
        raise DecodeError(f"a PCEP message cannot be {length} bytes long")
    return int(length)


class Framer:
    """Cuts a stream into messages, wherever TCP has split or joined them. Between calls it holds
    less than one message."""

    def __init__(self) -> None:
        self.rest = bytearray()

    def feed(self, data: bytes) -> Iterator[bytes]:
        """After a DecodeError the stream cannot be followed any further."""
        rest = self.rest
        rest += data
        while len(rest) >= _HEADER.size and len(rest) >= (length := length_of(rest)):
            frame = bytes(rest[:length])
            del rest[:length]
            yield frame
