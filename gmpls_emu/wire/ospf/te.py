"""The body of a TE LSA: RFC 3630, with GMPLS (RFC 4203) and what is free (RFC 7688, 8363)."""

import struct
from collections.abc import Iterator
from struct import Struct
from typing import Any, NamedTuple

from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import MAX_WAVELENGTHS
from gmpls_emu.wire.ospf.lsa import LsaKey, LsaType
from gmpls_emu.wire.quality import MAX_METRES, MAX_NOISE, Quality
from gmpls_emu.wire.rsvp.codes import ENTERPRISE, FLEXI_GRID_LSC, FLEXI_SPACING

OPAQUE_TYPE = 1
MAX_INSTANCE = 0xFFFFFF
PRIORITIES = 8
WSON_LSC = 151

_ROUTER_ADDRESS = 1
_LINK = 2
_ISCD = 15
_AVAILABLE_LABELS = 1
_BITMAP = 4
_FREQUENCY_BITMAP = 11
_QUALITY = 32768  # for experiments (RFC 3630 6)

_TLV = Struct("!HH")
_WORD = Struct("!I")
_ISCD_START = Struct("!BBxx8f")
_PSC = Struct("!fHxx")
_LABEL_SET = Struct("!BxxxHHI")  # priorities; action and count, length, base label
_PRIORITY_SIZE = 4
_OWN_QUALITY = Struct("!III")  # our enterprise number, metres, noise


class Tlv(NamedTuple):
    type: int
    value: bytes


class AvailableLabels(NamedTuple):
    """A bitmap label set (RFC 7579 2.4, 2.6.3). Bit i of `mask` is the i-th label from `base`."""

    base: int
    size: int
    mask: int
    priorities: int = 0xFF


class FrequencyBitmap(NamedTuple):
    """RFC 8363 4.1.1. Bit i of `mask`: the 12.5 GHz around n = `start` + i are available."""

    start: int
    size: int
    mask: int
    priorities: int = 0xFF
    max_widths: tuple[int, ...] = (0,) * PRIORITIES  # in slots, for each priority that is set
    spacing: int = FLEXI_SPACING

    def reach(self, edge: int) -> int:
        """How many 12.5 GHz slots from n = `edge` there are up to the bitmap's end."""
        return min(max((self.start + self.size - edge) // 2, 0), MAX_WAVELENGTHS)

    def slots(self, edge: int) -> int:
        """The mask of those slots that are available."""
        if self.spacing != FLEXI_SPACING or not (count := self.reach(edge)):
            return 0
        shift = self.start - edge - 1
        bits = self.mask << shift if shift >= 0 else self.mask >> -shift
        return int(f"{bits & (1 << 2 * count) - 1:0{2 * count}b}"[1::2], 2)


class Iscd(NamedTuple):
    """Interface Switching Capability Descriptor (RFC 4203 1.4)."""

    switching: int
    encoding: int
    max_lsp_bandwidth: tuple[float, ...]
    specific: bytes = b""  # what follows, apart from the bitmaps
    available: AvailableLabels | None = None
    more_available: tuple[AvailableLabels, ...] = ()  # after the first, as for other priorities
    frequencies: tuple[FrequencyBitmap, ...] = ()


class LinkTlv(NamedTuple):
    """Bandwidths are in bytes per second. None, or empty: that sub-TLV is absent."""

    link_type: int | None = None
    link_id: int | None = None
    local_addresses: tuple[int, ...] = ()
    remote_addresses: tuple[int, ...] = ()
    metric: int | None = None
    max_bandwidth: float | None = None
    max_reservable: float | None = None
    unreserved: tuple[float, ...] = ()
    admin_group: int | None = None
    identifiers: tuple[int, ...] = ()  # local, remote
    protection: int | None = None
    srlgs: tuple[int, ...] = ()
    iscds: tuple[Iscd, ...] = ()
    unknown: tuple[Tlv, ...] = ()
    quality: Quality | None = None


class TeLsa(NamedTuple):
    """RFC 3630 allows one top-level TLV, but some routers send both kinds together."""

    router_address: int | None = None
    links: tuple[LinkTlv, ...] = ()
    unknown: tuple[Tlv, ...] = ()


# Sub-TLV type: the field of LinkTlv, and its layout.
_SCALARS = {
    1: ("link_type", Struct("!B")),
    2: ("link_id", _WORD),
    5: ("metric", _WORD),
    6: ("max_bandwidth", Struct("!f")),
    7: ("max_reservable", Struct("!f")),
    9: ("admin_group", _WORD),
    14: ("protection", Struct("!Bxxx")),
}
# Sub-TLV type: the field, the format of its 4-byte items, and their number if that is fixed.
_LISTS = {
    3: ("local_addresses", "I", None),
    4: ("remote_addresses", "I", None),
    8: ("unreserved", "f", PRIORITIES),
    11: ("identifiers", "I", 2),
    16: ("srlgs", "I", None),
}


def te_key(router: int, instance: int) -> LsaKey:
    if not 0 <= instance <= MAX_INSTANCE:
        raise ValueError(f"TE LSA instance {instance} does not fit in 24 bits")
    return (LsaType.OPAQUE_AREA.value, OPAQUE_TYPE << 24 | instance, router)


_OPAQUE_AREA = int(LsaType.OPAQUE_AREA)  # an enum's members are slow to look up


def is_te(key: LsaKey) -> bool:
    return key[1] >> 24 == OPAQUE_TYPE and key[0] == _OPAQUE_AREA


def psc_specific(min_lsp_bandwidth: float, mtu: int) -> bytes:
    """`Iscd.specific` of a packet-switched interface."""
    return _PSC.pack(min_lsp_bandwidth, mtu)


def encode_te(lsa: TeLsa) -> bytes:
    tlvs = [Tlv(_LINK, _encode_link(link)) for link in lsa.links]
    if lsa.router_address is not None:
        tlvs.insert(0, Tlv(_ROUTER_ADDRESS, _WORD.pack(lsa.router_address)))
    return _encode_tlvs([*tlvs, *lsa.unknown])


def decode_te(body: bytes) -> TeLsa:
    address = None
    links, unknown = [], []
    try:
        for tlv in _decode_tlvs(body):
            if tlv.type == _ROUTER_ADDRESS:
                (address,) = _WORD.unpack(tlv.value)
            elif tlv.type == _LINK:
                links.append(_decode_link(tlv.value))
            else:
                unknown.append(tlv)
    except struct.error:
        raise DecodeError("a TLV of a TE LSA has the wrong length for its type") from None
    return TeLsa(address, tuple(links), tuple(unknown))


def _encode_link(link: LinkTlv) -> bytes:
    tlvs = [Tlv(_ISCD, _encode_iscd(iscd)) for iscd in link.iscds]
    for code, (name, layout) in _SCALARS.items():
        if (value := getattr(link, name)) is not None:
            tlvs.append(Tlv(code, layout.pack(value)))
    for code, (name, item, _) in _LISTS.items():
        if values := getattr(link, name):
            tlvs.append(Tlv(code, struct.pack(f"!{len(values)}{item}", *values)))
    if link.quality is not None:
        metres, noise = min(link.quality.metres, MAX_METRES), min(link.quality.noise, MAX_NOISE)
        tlvs.append(Tlv(_QUALITY, _OWN_QUALITY.pack(ENTERPRISE, metres, noise)))
    tlvs.sort(key=lambda tlv: tlv.type)
    return _encode_tlvs([*tlvs, *link.unknown])


def _decode_link(data: bytes) -> LinkTlv:
    fields: dict[str, Any] = {}
    iscds, unknown = [], []
    for tlv in _decode_tlvs(data):
        if tlv.type in _SCALARS:
            name, layout = _SCALARS[tlv.type]
            (fields[name],) = layout.unpack(tlv.value)
        elif tlv.type in _LISTS:
            name, item, count = _LISTS[tlv.type]
            fields[name] = struct.unpack(f"!{count or len(tlv.value) // 4}{item}", tlv.value)
        elif tlv.type == _ISCD:
            iscds.append(_decode_iscd(tlv.value))
        elif tlv.type == _QUALITY and _is_ours(tlv.value):
            fields["quality"] = Quality(*_OWN_QUALITY.unpack(tlv.value)[1:])
        else:
            unknown.append(tlv)
    return LinkTlv(**fields, iscds=tuple(iscds), unknown=tuple(unknown))


def _is_ours(value: bytes) -> bool:
    """Another's experiment may have the same type."""
    return len(value) == _OWN_QUALITY.size and value.startswith(_WORD.pack(ENTERPRISE))


def _encode_iscd(iscd: Iscd) -> bytes:
    data = _ISCD_START.pack(iscd.switching, iscd.encoding, *iscd.max_lsp_bandwidth)
    tlvs = [Tlv(_FREQUENCY_BITMAP, _encode_frequencies(each)) for each in iscd.frequencies]
    if iscd.available is not None:
        sets = (iscd.available, *iscd.more_available)
        tlvs += [Tlv(_AVAILABLE_LABELS, _encode_labels(each)) for each in sets]
    return data + _encode_tlvs(tlvs) + iscd.specific


def _decode_iscd(data: bytes) -> Iscd:
    switching, encoding, *bandwidths = _ISCD_START.unpack_from(data)
    specific = data[_ISCD_START.size :]
    sets, frequencies, others = [], [], []
    if switching in (WSON_LSC, FLEXI_GRID_LSC):
        for tlv in _decode_tlvs(specific):
            kind = switching, tlv.type
            if kind == (FLEXI_GRID_LSC, _FREQUENCY_BITMAP):
                frequencies.append(_decode_frequencies(tlv.value))
            elif kind == (WSON_LSC, _AVAILABLE_LABELS) and (labels := _decode_labels(tlv.value)):
                sets.append(labels)
            else:
                others.append(tlv)
        specific = _encode_tlvs(others)
    bitmaps = sets[0] if sets else None, tuple(sets[1:]), tuple(frequencies)
    return Iscd(switching, encoding, tuple(bandwidths), specific, *bitmaps)


def _encode_frequencies(bitmap: FrequencyBitmap) -> bytes:
    count, size = len(bitmap.max_widths), (bitmap.size + 31) // 32 * 4
    word = bitmap.spacing << 28 | (bitmap.start & 0xFFFF) << 12 | bitmap.size
    layout = f"!Bxxx{count}H{count % 2 * 2}xI"
    start = struct.pack(layout, bitmap.priorities, *bitmap.max_widths, word)
    return start + _mirror(bitmap.mask, size * 8).to_bytes(size)


def _decode_frequencies(data: bytes) -> FrequencyBitmap:
    count = int.from_bytes(data[:1]).bit_count()
    layout = f"!Bxxx{count}H{count % 2 * 2}xI"
    priorities, *widths, word = struct.unpack_from(layout, data)
    bitmap, size = data[struct.calcsize(layout) :], word & 0xFFF
    if size > len(bitmap) * 8:
        raise DecodeError(f"a bitmap of {size} frequencies has only {len(bitmap)} bytes")
    mask = _mirror(int.from_bytes(bitmap), len(bitmap) * 8) & ((1 << size) - 1)
    start = (word >> 12 & 0xFFFF ^ 0x8000) - 0x8000
    return FrequencyBitmap(start, size, mask, priorities, tuple(widths), word >> 28)


def _encode_labels(labels: AvailableLabels) -> bytes:
    size = (labels.size + 31) // 32 * 4
    length = _LABEL_SET.size - _PRIORITY_SIZE + size
    start = _LABEL_SET.pack(labels.priorities, _BITMAP << 12 | labels.size, length, labels.base)
    return start + _mirror(labels.mask, size * 8).to_bytes(size)


def _decode_labels(data: bytes) -> AvailableLabels | None:
    """None for a list or a range."""
    priorities, word, length, base = _LABEL_SET.unpack_from(data)
    action, count = divmod(word, 1 << 12)
    if action != _BITMAP:
        return None
    bitmap = data[_LABEL_SET.size :]
    if length != len(data) - _PRIORITY_SIZE or count > len(bitmap) * 8:
        raise DecodeError(f"a bitmap of {count} available labels has the wrong length")
    mask = _mirror(int.from_bytes(bitmap), len(bitmap) * 8) & ((1 << count) - 1)
    return AvailableLabels(base, count, mask, priorities)


def _mirror(bits: int, width: int) -> int:
    """The wire has the lowest label in the highest bit."""
    return int(f"{bits:0{width}b}"[::-1], 2)


def _encode_tlvs(tlvs: list[Tlv]) -> bytes:
    return b"".join(
        [_TLV.pack(code, len(value)) + value + bytes(-len(value) % 4) for code, value in tlvs]
    )


def _decode_tlvs(data: bytes) -> Iterator[Tlv]:
    """A length counts neither the header nor the padding (RFC 3630 2.3.2)."""
    at = 0
    while at < len(data):
        code, length = _TLV.unpack_from(data, at)
        at += _TLV.size
        if at + length > len(data):
            raise DecodeError(f"TLV {code} of length {length} overruns its TE LSA")
        yield Tlv(code, data[at : at + length])
        at += length + -length % 4
