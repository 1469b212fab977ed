"""IPv4 datagrams, and the GRE-in-UDP tunnel (RFC 8086) that carries them without root."""

from struct import Struct
from typing import NamedTuple

from gmpls_emu.wire.errors import DecodeError, TooLong

RSVP = 46
OSPF = 89
GRE_PORT = 4754

_HEADER = Struct("!BBHHHBBHII")
_NETWORK_CONTROL = 0xC0  # the precedence that RFC 2328 A.1 asks for
_ROUTER_ALERT = b"\x94\x04\x00\x00"
_GRE_IPV4 = b"\x00\x00\x08\x00"


class Datagram(NamedTuple):
    source: int
    destination: int
    protocol: int
    payload: bytes
    ttl: int = 255
    router_alert: bool = False  # RFC 2113


def checksum(data: bytes) -> int:
    """The Internet checksum (RFC 1071). It is 0 over data that holds its own correct sum."""
    value = int.from_bytes(data)
    if len(data) & 1:
        value <<= 8
    # 2**16 is 1 modulo 65535, so the remainder is the one's complement sum of the words.
    return -value % 0xFFFF if value else 0xFFFF


def dotted(address: int) -> str:
    return f"{address >> 24}.{address >> 16 & 255}.{address >> 8 & 255}.{address & 255}"


def encode_datagram(datagram: Datagram) -> bytes:
    source, destination, protocol, payload, ttl, router_alert = datagram
    first, options = (0x46, _ROUTER_ALERT) if router_alert else (0x45, b"")
    start = (first, _NETWORK_CONTROL, 20 + len(options) + len(payload), 0, 0, ttl, protocol)
    if start[2] > 0xFFFF:
        raise TooLong(f"an IP datagram of {start[2]} bytes")
    total = checksum(_HEADER.pack(*start, 0, source, destination) + options)
    return _HEADER.pack(*start, total, source, destination) + options + payload


def decode_datagram(data: bytes) -> Datagram:
    """Read one whole datagram, skipping any link padding after it."""
    if len(data) < 20:
        raise DecodeError(f"{len(data)} bytes are too few for an IPv4 header")
    first, _, length, _, fragment, ttl, protocol, _, source, destination = _HEADER.unpack_from(data)
    header = (first & 15) * 4
    if first >> 4 != 4:
        raise DecodeError(f"IP version {first >> 4} is not 4")
    if not 20 <= header <= length <= len(data):
        raise DecodeError(f"IP header length {header} and total {length} in {len(data)} bytes")
    if checksum(data[:header]):
        raise DecodeError("wrong IP header checksum")
    if fragment & 0x3FFF:
        raise DecodeError("an IP fragment")
    alert = header > 20 and _has_router_alert(data[20:header])
    return Datagram(source, destination, protocol, data[header:length], ttl, alert)


def _has_router_alert(options: bytes) -> bool:
    """Option 0 ends the list, option 1 is one byte, and the rest have a length (RFC 791 3.1)."""
    start = 0
    while start + 1 < len(options) and options[start]:
        if options.startswith(_ROUTER_ALERT, start):
            return True
        start += 1 if options[start] == 1 else max(options[start + 1], 2)
    return False


def encapsulate(datagram: bytes) -> bytes:
    """The UDP payload that carries an encoded IPv4 datagram."""
    return _GRE_IPV4 + datagram


def decapsulate(payload: bytes) -> bytes:
    """The encoded IPv4 datagram in a UDP payload."""
    if payload[:4] != _GRE_IPV4:
        raise DecodeError("not a plain GRE header for IPv4")
    return payload[4:]
