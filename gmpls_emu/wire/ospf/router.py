"""The bodies of router and network LSAs (RFC 2328 A.4.2, A.4.3)."""

import struct
from struct import Struct
from typing import NamedTuple

from gmpls_emu.wire.errors import DecodeError

POINT_TO_POINT = 1
TRANSIT = 2
STUB = 3
MAX_METRIC = 0xFFFF

_START = Struct("!BxH")
_LINK = Struct("!IIBBH")
_TOS_SIZE = 4


class RouterLink(NamedTuple):
    id: int  # the neighbour's router id, or a stub's network
    data: int  # the interface's address or index, or a stub's mask
    type: int
    metric: int
    tos: bytes = b""  # the metrics of RFC 1583's types of service


class RouterLsa(NamedTuple):
    links: tuple[RouterLink, ...]
    flags: int = 0


def encode_router(lsa: RouterLsa) -> bytes:
    return _START.pack(lsa.flags, len(lsa.links)) + b"".join(
        _LINK.pack(link.id, link.data, link.type, len(link.tos) // _TOS_SIZE, link.metric)
        + link.tos
        for link in lsa.links
    )


def decode_router(body: bytes) -> RouterLsa:
    links = []
    at = _START.size
    try:
        flags, count = _START.unpack_from(body)
        for _ in range(count):
            link_id, data, kind, services, metric = _LINK.unpack_from(body, at)
            tos_at = at + _LINK.size
            at = tos_at + services * _TOS_SIZE
            links.append(RouterLink(link_id, data, kind, metric, body[tos_at:at]))
    except struct.error:
        raise DecodeError("a router LSA ends before its last link") from None
    if at != len(body):
        raise DecodeError("a router LSA's length does not match its links")
    return RouterLsa(tuple(links), flags)


def decode_network(body: bytes) -> tuple[int, tuple[int, ...]]:
    """The mask, and the attached routers."""
    if not body or len(body) % 4:
        raise DecodeError(f"a network LSA's body cannot be {len(body)} bytes long")
    mask, *routers = struct.unpack(f"!{len(body) // 4}I", body)
    return mask, tuple(routers)
