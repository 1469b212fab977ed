"""The five OSPF packets (RFC 2328 A.3)."""

import struct
from dataclasses import dataclass
from itertools import starmap
from struct import Struct
from typing import ClassVar, Self

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import checksum
from gmpls_emu.wire.ospf.lsa import HEADER as LSA_HEADER
from gmpls_emu.wire.ospf.lsa import Lsa, LsaHeader, LsaKey, header_of, lsa_of

ALL_SPF_ROUTERS = 0xE0000005
VERSION = 2
NULL_AUTH = 0
CRYPTOGRAPHIC_AUTH = 2

# The flags of a Database Description.
INIT = 0x04
MORE = 0x02
MASTER = 0x01

HEADER = Struct("!BBHIIHH8s")
_SUMMED_HEADER = Struct("!BBHIIHH")  # the checksum leaves out the authentication (D.4.1)
_HELLO = Struct("!IHBBIII")
_DESCRIPTION = Struct("!HBBI")
_REQUEST = Struct("!III")
_WORD = Struct("!I")


@dataclass(slots=True)
class Hello:
    TYPE: ClassVar[int] = 1
    mask: int
    hello_interval: int
    options: int
    priority: int
    dead_interval: int
    designated: int = 0
    backup: int = 0
    neighbors: tuple[int, ...] = ()

    def encode(self) -> bytes:
        return _HELLO.pack(
            self.mask,
            self.hello_interval,
            self.options,
            self.priority,
            self.dead_interval,
            self.designated,
            self.backup,
        ) + b"".join(map(_WORD.pack, self.neighbors))

    @classmethod
    def decode(cls, data: bytes) -> Self:
        mask, interval, options, priority, dead, designated, backup = _HELLO.unpack_from(data)
        neighbors = tuple(router for (router,) in _WORD.iter_unpack(data[_HELLO.size :]))
        return cls(mask, interval, options, priority, dead, designated, backup, neighbors)


@dataclass(slots=True)
class DatabaseDescription:
    TYPE: ClassVar[int] = 2
    mtu: int
    options: int
    flags: int
    sequence: int
    headers: tuple[LsaHeader, ...] = ()

    def encode(self) -> bytes:
        fixed = _DESCRIPTION.pack(self.mtu, self.options, self.flags, self.sequence)
        return fixed + _encode_headers(self.headers)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        mtu, options, flags, sequence = _DESCRIPTION.unpack_from(data)
        return cls(mtu, options, flags, sequence, _decode_headers(data[_DESCRIPTION.size :]))


@dataclass(slots=True)
class LsRequest:
    TYPE: ClassVar[int] = 3
    keys: tuple[LsaKey, ...]

    def encode(self) -> bytes:
        return b"".join([_REQUEST.pack(*key) for key in self.keys])

    @classmethod
    def decode(cls, data: bytes) -> Self:
        return cls(tuple(_REQUEST.iter_unpack(data)))


@dataclass(slots=True)
class LsUpdate:
    TYPE: ClassVar[int] = 4
    lsas: tuple[Lsa, ...]

    def encode(self) -> bytes:
        lsas = [LSA_HEADER.pack(*header) + body for header, body in self.lsas]
        return _WORD.pack(len(lsas)) + b"".join(lsas)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        (count,) = _WORD.unpack_from(data)
        lsas = []
        at, size, body = _WORD.size, len(data), LSA_HEADER.size
        while at < size:
            header = header_of(LSA_HEADER.unpack_from(data, at))
            end = at + header.length
            if not at + body <= end <= size:
                raise DecodeError(f"an LSA of length {header.length} does not fit its LS Update")
            lsas.append(lsa_of((header, data[at + body : end])))
            at = end
        if count != len(lsas):
            raise DecodeError(f"an LS Update announces {count} LSAs and holds {len(lsas)}")
        return cls(tuple(lsas))


@dataclass(slots=True)
class LsAck:
    TYPE: ClassVar[int] = 5
    headers: tuple[LsaHeader, ...]

    def encode(self) -> bytes:
        return _encode_headers(self.headers)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        return cls(_decode_headers(data))


Body = Hello | DatabaseDescription | LsRequest | LsUpdate | LsAck
_KINDS: tuple[type[Body], ...] = (Hello, DatabaseDescription, LsRequest, LsUpdate, LsAck)
_BODIES = {kind.TYPE: kind for kind in _KINDS}


@dataclass(slots=True)
class Packet:
    router: int
    body: Body
    area: int = 0
    auth_type: int = NULL_AUTH
    auth: bytes = bytes(8)
    trailer: bytes = b""  # beyond the packet's length: a message digest, LLS (RFC 5613)
    stated_checksum: int | None = None  # set only where it differs from the calculated one

    @property
    def checksum_ok(self) -> bool:
        """Of the packet alone; each LSA has its own. A message digest replaces it (D.4.3)."""
        return self.stated_checksum is None or self.auth_type == CRYPTOGRAPHIC_AUTH


def encode_packet(packet: Packet) -> bytes:
    body = packet.body.encode()
    start = (VERSION, packet.body.TYPE, HEADER.size + len(body), packet.router, packet.area)
    stated = packet.stated_checksum
    if stated is None:
        stated = _checksum(start, packet.auth_type, body)
    return HEADER.pack(*start, stated, packet.auth_type, packet.auth) + body + packet.trailer


def decode_packet(data: bytes) -> Packet:
    """A wrong checksum is no error here: see `Packet.checksum_ok` and `Lsa.checksum_ok`."""
    if len(data) < HEADER.size:
        raise DecodeError(f"{len(data)} bytes are too few for an OSPF header")
    version, code, length, router, area, stated, auth_type, auth = HEADER.unpack_from(data)
    if version != VERSION:
        raise DecodeError(f"OSPF version {version} is not supported")
    if not HEADER.size <= length <= len(data):
        raise DecodeError(f"an OSPF packet of {len(data)} bytes states a length of {length}")
    kind = _BODIES.get(code)
    if kind is None:
        raise DecodeError(f"OSPF packet type {code} is unknown")
    raw = data[HEADER.size : length]
    try:
        body = kind.decode(raw)
    except struct.error:
        raise DecodeError(f"an OSPF {kind.__name__} cannot be {length} bytes long") from None
    right = stated == _checksum((version, code, length, router, area), auth_type, raw)
    return Packet(router, body, area, auth_type, auth, data[length:], None if right else stated)


def _checksum(start: tuple[int, ...], auth_type: int, body: bytes) -> int:
    if auth_type == CRYPTOGRAPHIC_AUTH:
        return 0
    return checksum(_SUMMED_HEADER.pack(*start, 0, auth_type) + body)


def _encode_headers(headers: tuple[LsaHeader, ...]) -> bytes:
    return b"".join(starmap(LSA_HEADER.pack, headers))


def _decode_headers(data: bytes) -> tuple[LsaHeader, ...]:
    return tuple(map(header_of, LSA_HEADER.iter_unpack(data)))
