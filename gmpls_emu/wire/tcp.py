"""TCP segments (RFC 9293 3.1), as captures hold them. The kernel runs the protocol itself."""

from struct import Struct, pack
from typing import NamedTuple

from gmpls_emu.wire import ip
from gmpls_emu.wire.errors import DecodeError

TCP = 6
FIN, SYN, RST, PSH, ACK = 1, 2, 4, 8, 16
SEQUENCES = 1 << 32
MAX_DATA = 0xFFFF - 40  # in one datagram

_HEADER = Struct("!HHIIBBHHH")


class Segment(NamedTuple):
    source_port: int
    destination_port: int
    sequence: int
    acknowledged: int
    flags: int
    data: bytes = b""


def encode_segment(source: int, destination: int, segment: Segment) -> bytes:
    """The whole IPv4 datagram."""
    start = (*segment[:4], 5 << 4, segment.flags, 0xFFFF)
    pseudo_header = pack("!IIHH", source, destination, TCP, _HEADER.size + len(segment.data))
    total = ip.checksum(pseudo_header + _HEADER.pack(*start, 0, 0) + segment.data)
    payload = _HEADER.pack(*start, total, 0) + segment.data
    return ip.encode_datagram(ip.Datagram(source, destination, TCP, payload))


def decode_segment(payload: bytes) -> Segment:
    """The checksum is not checked: a capture made at the sender seldom has it filled in."""
    if len(payload) < _HEADER.size:
        raise DecodeError(f"{len(payload)} bytes are too few for a TCP header")
    source, destination, sequence, acknowledged, offset, flags, *_ = _HEADER.unpack_from(payload)
    if not _HEADER.size <= (header := (offset >> 4) * 4) <= len(payload):
        raise DecodeError(f"TCP header length {header} in {len(payload)} bytes")
    return Segment(source, destination, sequence, acknowledged, flags, payload[header:])
