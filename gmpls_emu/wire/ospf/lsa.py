"""The LSA header and checksum (RFC 2328 12.1, A.4.1). Bodies stay bytes until they are needed."""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from struct import Struct
from typing import NamedTuple

MAX_AGE = 3600
INITIAL_SEQUENCE = -0x7FFFFFFF
MAX_SEQUENCE = 0x7FFFFFFF

OPTION_E = 0x02  # not a stub area
OPTION_O = 0x40  # opaque LSAs are understood (RFC 5250 3.1)

HEADER = Struct("!HBBIIiHH")
_CHECKSUM_AT = 14  # counted from the options, since the sum leaves out the age

LsaKey = tuple[int, int, int]  # type, link state id, advertising router


class LsaType(IntEnum):
    ROUTER = 1
    NETWORK = 2
    SUMMARY = 3
    ASBR_SUMMARY = 4
    EXTERNAL = 5
    OPAQUE_LINK = 9
    OPAQUE_AREA = 10
    OPAQUE_AS = 11


class LsaHeader(NamedTuple):
    age: int
    options: int
    type: int
    id: int
    router: int
    sequence: int
    checksum: int
    length: int

    @property
    def key(self) -> LsaKey:
        return self[2:5]


class Lsa(NamedTuple):
    header: LsaHeader
    body: bytes

    @property
    def checksum_ok(self) -> bool:
        summed = HEADER.pack(*self.header)[2:] + self.body
        return self.header.checksum != 0 and _fletcher(summed) == (0, 0)


# From a tuple of the fields, with no call into Python: a flood is made of little else.
header_of: Callable[[tuple[int, ...]], LsaHeader] = partial(tuple.__new__, LsaHeader)
lsa_of: Callable[[tuple[LsaHeader, bytes]], Lsa] = partial(tuple.__new__, Lsa)


def make_lsa(key: LsaKey, sequence: int, body: bytes, options: int = OPTION_E) -> Lsa:
    """A new instance, with its length and checksum."""
    length = HEADER.size + len(body)
    summed = HEADER.pack(0, options, *key, sequence, 0, length)[2:] + body
    c0, c1 = _fletcher(summed)
    x = ((len(summed) - _CHECKSUM_AT - 1) * c0 - c1) % 255 or 255
    y = (-c0 - x) % 255 or 255
    return Lsa(LsaHeader(0, options, *key, sequence, x << 8 | y, length), body)


def _fletcher(data: bytes) -> tuple[int, int]:
    # 256**k = 1 + 255k (mod 255**2), so one division of a long integer weighs each byte by its
    # distance from the end, with no loop in Python.
    total = sum(data)
    weighted = (int.from_bytes(data) - total) % 255**2 // 255
    return total % 255, (weighted + total) % 255
