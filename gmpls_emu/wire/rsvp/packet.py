"""RSVP framing (RFC 2205 3.1): a common header, then objects."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from gmpls_emu.wire.errors import DecodeError, TooLong
from gmpls_emu.wire.ip import checksum
from gmpls_emu.wire.rsvp.codes import REFRESH_REDUCTION, ClassNum, MessageType
from gmpls_emu.wire.rsvp.registry import FIXED, READERS, Object, Opaque

_COMMON = struct.Struct("!BBHBBH")
_BUNDLE = int(MessageType.Bundle)
_object_header = struct.Struct("!I").unpack_from


@dataclass(slots=True)
class Packet:
    type: int
    objects: list[Object]
    flags: int = 0
    ttl: int = 255
    reserved: int = 0
    checksum: int | None = None  # None for a right one; else what was sent, and 0 is "absent"
    bundled: tuple["Packet", ...] = ()  # the sub-messages of a Bundle (RFC 2961 3)


def encode_packet(packet: Packet) -> bytes:
    body = b"".join([item.__bytes__() for item in packet.objects])
    for inner in packet.bundled:
        body += encode_packet(inner)
    return _framed(packet, body)


def bundle(messages: Iterable[bytes]) -> bytes:
    """A Bundle of encoded messages (RFC 2961 3). The caller keeps it within the link's MTU."""
    return _framed(Packet(_BUNDLE, [], REFRESH_REDUCTION), b"".join(messages))


def _framed(packet: Packet, body: bytes) -> bytes:
    first, length = 0x10 | packet.flags, len(body) + 8
    if length > 0xFFFF:
        raise TooLong(f"an RSVP message of {length} bytes")
    total = packet.checksum
    if total is None:
        blank = _COMMON.pack(first, packet.type, 0, packet.ttl, packet.reserved, length)
        total = checksum(blank + body) or 0xFFFF
    return _COMMON.pack(first, packet.type, total, packet.ttl, packet.reserved, length) + body


def _common_header(data: bytes, verify: bool) -> Packet:
    end = len(data)
    if end < 8:
        raise DecodeError(f"{end} bytes are too few for an RSVP header")
    first, kind, total, ttl, reserved, length = _COMMON.unpack_from(data)
    if first >> 4 != 1:
        raise DecodeError(f"RSVP version {first >> 4} is not 1")
    if length != end or end & 3:
        raise DecodeError(f"RSVP length {length} in {end} bytes")
    if total and not checksum(data):
        total = None
    elif total and verify:
        raise DecodeError("wrong RSVP checksum")
    return Packet(kind, [], first & 15, ttl, reserved, total)


def decode_packet(data: bytes, verify: bool = True) -> Packet:
    """Read any RSVP packet. Without `verify`, a wrong checksum is kept in the result."""
    packet = _common_header(data, verify)
    kind, objects, start, end = packet.type, packet.objects, 8, len(data)
    try:
        while start < end:
            (header,) = _object_header(data, start)
            if header in FIXED:
                cls, values = FIXED[header]
                objects.append(cls(*values(data, start + 4)))
                start += header >> 16
                continue
            if kind == _BUNDLE and header >> 28 == 1:  # a version, so a sub-message
                inner = _sub_messages(data, start)
                packet.bundled = tuple([decode_packet(each, verify) for each in inner])
                break
            code, stop = header & 0xFFFF, start + (header >> 16)
            if stop & 3 or not start < stop <= end:
                raise DecodeError(f"object {code >> 8}/{code & 255} has length {stop - start}")
            if code in READERS:
                objects.append(READERS[code](data[start + 4 : stop]))
            else:
                objects.append(Opaque(code >> 8, code & 255, data[start + 4 : stop]))
            start = stop
    except struct.error:
        raise DecodeError(f"object {data[start + 2]}/{data[start + 3]} is malformed") from None
    return packet


def unbundle(data: bytes) -> Iterable[bytes]:
    """The messages of a Bundle, unread, so that one fault does not lose them all; or `data`."""
    if len(data) < 2 or data[1] != _BUNDLE:
        return (data,)
    _common_header(data, True)
    start = 8
    if len(data) > 8 and data[8] >> 4 != 1 and data[10] == ClassNum.INTEGRITY:
        start += int.from_bytes(data[8:10])
    if start >= len(data):
        raise DecodeError("an empty Bundle")
    return _sub_messages(data, start)


def _sub_messages(data: bytes, start: int) -> Iterator[bytes]:
    while start < len(data):
        length = int.from_bytes(data[start + 6 : start + 8])
        if not 8 <= length <= len(data) - start:
            raise DecodeError(f"a message of length {length} in a Bundle")
        if data[start + 1] == _BUNDLE:
            raise DecodeError("a Bundle inside a Bundle")
        yield data[start : start + length]
        start += length
