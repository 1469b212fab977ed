"""Reads pcap and pcapng, plain or gzipped, from a file or a pipe.

Scapy's readers end without a word at a cut or a damaged block, and we have to report both.
"""

import gzip
import io
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.wire.ip import dotted

MAX_BLOCK = 16 << 20  # as in Wireshark

_PCAP = {0xA1B2C3D4: (1e6, 16), 0xA1B23C4D: (1e9, 16), 0xA1B2CD34: (1e6, 24)}  # ticks, header
_SECTION = b"\x0a\x0d\x0d\x0a"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _NAMES, _PACKET = 1, 2, 3, 4, 6
_OTHER_FRAMES = (9, 0xBAD, 0x40000BAD)  # journal and custom blocks, which Wireshark numbers too
_IF_NAME, _IF_TSRESOL, _IF_TSOFFSET = 2, 9, 14
_IPV4_RECORD = 1


class Frame(NamedTuple):
    number: int  # from 1, as in Wireshark
    time: float
    link_type: int
    interface: str | None
    data: bytes
    hosts: Mapping[str, str]  # the names that the capture gives to addresses


class _Interface(NamedTuple):
    link_type: int
    name: str | None
    ticks: int
    offset: int


class _Damaged(Exception):
    pass


def read_frames(
    stream: io.BufferedReader, name: str, warn: Callable[[str], None]
) -> Iterator[Frame]:
    """The frames up to the end of the capture, or up to any damage, which `warn` is told of."""
    source: io.BufferedIOBase = stream
    if stream.peek(2)[:2] == b"\x1f\x8b":
        source = gzip.GzipFile(fileobj=stream)
    last = 0
    try:
        magic = source.read(4)
        for frame in _pcapng(source) if magic == _SECTION else _pcap(source, magic, name):
            last = frame.number
            yield frame
    except EOFError:
        warn(f"{name} is truncated after frame {last}")
    except (_Damaged, struct.error, zlib.error, gzip.BadGzipFile) as error:
        warn(f"{name} is damaged after frame {last}: {error}")


def _take(stream: io.BufferedIOBase, size: int) -> bytes:
    if size > MAX_BLOCK:
        raise _Damaged(f"a record of {size} bytes")
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data


def _pcap(stream: io.BufferedIOBase, magic: bytes, name: str) -> Iterator[Frame]:
    order = ">" if int.from_bytes(magic) in _PCAP else "<"
    kind = _PCAP.get(int.from_bytes(magic, "big" if order == ">" else "little"))
    if kind is None:
        raise InputError(f"{name} is {'not a pcap or pcapng file' if magic else 'empty'}")
    ticks, header_size = kind
    link_type = struct.unpack(order + "16xI", _take(stream, 20))[0] & 0xFFFF
    number = 0
    while start := stream.read(1):
        header = start + _take(stream, header_size - 1)
        seconds, fraction, size = struct.unpack_from(order + "III", header)
        number += 1
        yield Frame(number, seconds + fraction / ticks, link_type, None, _take(stream, size), {})


def _blocks(stream: io.BufferedIOBase) -> Iterator[tuple[str, int, bytes]]:
    """Each block's byte order, type and body. The first one's type has been read."""
    start, order = _SECTION, "<"
    while start:
        header = start + _take(stream, 12 - len(start))
        if header[:4] == _SECTION:
            if header[8:] not in _BYTE_ORDERS:
                raise _Damaged("a section with no byte order")
            order = _BYTE_ORDERS[header[8:]]
        kind, length = struct.unpack_from(order + "II", header)
        if length < 12 or length % 4:
            raise _Damaged(f"a block of {length} bytes")
        rest = header[8:] + _take(stream, length - 12)
        if rest[-4:] != header[4:8]:
            raise _Damaged("a block's two lengths differ")
        yield order, kind, rest[:-4]
        start = stream.read(4)


def _pcapng(stream: io.BufferedIOBase) -> Iterator[Frame]:
    interfaces: list[_Interface] = []
    hosts: dict[str, str] = {}
    number = 0
    for order, kind, body in _blocks(stream):
        if kind == int.from_bytes(_SECTION):
            interfaces, hosts = [], {}
        elif kind == _NAMES:
            for code, value in _options(order, body, 0):
                if code == _IPV4_RECORD and (host := value[4:].partition(b"\0")[0]):
                    hosts[dotted(int.from_bytes(value[:4]))] = host.decode(errors="replace")
        elif kind == _INTERFACE:
            interfaces.append(_interface(order, body))
        elif kind in _OTHER_FRAMES:
            number += 1
        elif kind in (_PACKET, _OLD_PACKET, _SIMPLE_PACKET):
            if kind == _SIMPLE_PACKET:
                index = high = low = 0
                data = body[4 : 4 + struct.unpack_from(order + "I", body)[0]]
            else:
                layout = order + ("IIII" if kind == _PACKET else "H2xIII")
                index, high, low, size = struct.unpack_from(layout, body)
                data = body[20 : 20 + size]
            if index >= len(interfaces):
                raise _Damaged(f"a packet on interface {index}, which is not described")
            link_type, name, ticks, offset = interfaces[index]
            number += 1
            yield Frame(number, (high << 32 | low) / ticks + offset, link_type, name, data, hosts)


def _options(order: str, body: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    while start + 4 <= len(body):
        code, length = struct.unpack_from(order + "HH", body, start)
        if not code:
            return
        yield code, body[start + 4 : start + 4 + length]
        start += 4 + length + -length % 4


def _interface(order: str, body: bytes) -> _Interface:
    name, ticks, offset = None, 10**6, 0
    for code, value in _options(order, body, 8):
        if code == _IF_NAME:
            name = value.rstrip(b"\0").decode(errors="replace")
        elif code == _IF_TSRESOL and value:
            ticks = (2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F)
        elif code == _IF_TSOFFSET:
            (offset,) = struct.unpack(order + "q", value)
    return _Interface(struct.unpack_from(order + "H", body)[0], name, ticks, offset)
