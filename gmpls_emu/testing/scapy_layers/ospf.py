"""TE LSAs for `scapy.contrib.ospf`: `OSPF_Hdr() / OSPF_LSUpd(lsalist=[TeLsa(tlvs=[...])])`."""

from typing import Any

from scapy import fields as f
from scapy.contrib import ospf as contrib
from scapy.packet import Packet

from gmpls_emu.testing.scapy_layers.base import Part, layer, parts, rate, wavelength
from gmpls_emu.wire.messages import LAMBDA_RATE
from gmpls_emu.wire.rsvp.codes import ENTERPRISE

_WSON_LSC, _FLEXI_GRID_LSC = 151, 152
_TOP: dict[bytes, type[Packet]] = {}
_IN_LINK: dict[bytes, type[Packet]] = {}
_IN_ISCD: dict[bytes, type[Packet]] = {}


class _Tlv(Part):
    UNCOUNTED = 4


def _tlv(level: dict[bytes, type[Packet]], name: str, kind: int, *value: Any) -> Any:
    header = f.ShortField("type", kind), f.ShortField("length", None)
    level[kind.to_bytes(2)] = layer(name, _Tlv, *header, *value)
    return level[kind.to_bytes(2)]


def _tlvs(level: dict[bytes, type[Packet]]) -> Any:
    return parts("tlvs", lambda data: level.get(data[:2], Tlv))


_address = f.IPField("address", "0.0.0.0")
_addresses = f.FieldListField("addresses", [], _address)
_bandwidth = rate("bandwidth")
_rates: Any = [LAMBDA_RATE] * 8
_by_priority = f.FieldListField("bandwidths", _rates, _bandwidth, count_from=lambda _: 8)

Tlv = _tlv({}, "Tlv", 0, f.StrField("value", b""))  # any other
RouterAddress = _tlv(_TOP, "RouterAddress", 1, _address)
Link = _tlv(_TOP, "Link", 2, _tlvs(_IN_LINK))

LinkType = _tlv(_IN_LINK, "LinkType", 1, f.ByteField("link_type", 1))
LinkId = _tlv(_IN_LINK, "LinkId", 2, _address)
LocalAddresses = _tlv(_IN_LINK, "LocalAddresses", 3, _addresses)
RemoteAddresses = _tlv(_IN_LINK, "RemoteAddresses", 4, _addresses)
Metric = _tlv(_IN_LINK, "Metric", 5, f.IntField("metric", 1))
MaxBandwidth = _tlv(_IN_LINK, "MaxBandwidth", 6, _bandwidth)
MaxReservable = _tlv(_IN_LINK, "MaxReservable", 7, _bandwidth)
Unreserved = _tlv(_IN_LINK, "Unreserved", 8, _by_priority)
AdminGroup = _tlv(_IN_LINK, "AdminGroup", 9, f.XIntField("groups", 0))
Identifiers = _tlv(_IN_LINK, "Identifiers", 11, f.IntField("local", 0), f.IntField("remote", 0))
Srlgs = _tlv(_IN_LINK, "Srlgs", 16, f.FieldListField("srlgs", [], f.IntField("srlg", 0)))
LinkQuality = _tlv(
    _IN_LINK,
    "LinkQuality",
    32768,
    f.IntField("enterprise", ENTERPRISE),
    f.IntField("metres", 0),
    f.IntField("noise", 0),
)
Iscd = _tlv(
    _IN_LINK,
    "Iscd",
    15,
    f.ByteField("switching", _WSON_LSC),
    f.ByteField("encoding", 8),
    f.ShortField("reserved", 0),
    _by_priority,
    f.ConditionalField(
        _tlvs(_IN_ISCD), lambda iscd: iscd.switching in (_WSON_LSC, _FLEXI_GRID_LSC)
    ),
    f.StrField("specific", b""),
)
AvailableLabels = _tlv(
    _IN_ISCD,
    "AvailableLabels",
    1,
    f.XByteField("priorities", 0xFF),
    f.ThreeBytesField("reserved", 0),
    f.BitField("action", 4, 4),
    f.BitField("size", 32, 12),
    f.FieldLenField("set_length", None, length_of="bitmap", adjust=lambda _, size: size + 8),
    f.XIntField("base", wavelength(0)),
    f.XStrField("bitmap", b"\xff" * 4),
)
_one_slot: Any = [1] * 8
FrequencyBitmap = _tlv(
    _IN_ISCD,
    "FrequencyBitmap",
    11,
    f.XByteField("priorities", 0xFF),
    f.ThreeBytesField("reserved", 0),
    f.FieldListField(  # with a zero after an odd number of them
        "max_widths",
        _one_slot,
        f.ShortField("slots", 0),
        count_from=lambda tlv: (tlv.priorities.bit_count() + 1) & ~1,
    ),
    f.BitField("spacing", 5, 4),
    f.BitField("starting_n", 1, 16),  # in two's complement
    f.BitField("size", 1, 12),
    f.XStrField("bitmap", b"\x80\0\0\0"),
)


class TeLsa(contrib.OSPF_BaseLSA):
    """An area-scope opaque LSA of type 1 (RFC 3630 2.2)."""

    name = "OSPF TE LSA"
    fields_desc = [  # noqa: RUF012
        f.ShortField("age", 1),
        f.XByteField("options", 0x02),
        f.ByteField("type", 10),
        f.ByteField("opaque_type", 1),
        f.ThreeBytesField("instance", 0),
        f.IPField("adrouter", "0.0.0.0"),
        f.XIntField("seq", 0x80000001),
        f.XShortField("chksum", None),
        f.ShortField("len", None),
        parts("tlvs", lambda data: _TOP.get(data[:2], Tlv), lambda lsa: lsa.len - 20),
    ]


def _lsa(data: bytes, **options: Any) -> Any:
    return (TeLsa if data[3:5] == b"\x0a\x01" else _other_lsa)(data, **options)


# Scapy picks an LSA's class by its type alone, and has no hook for the opaque type.
_lsa_list: Any = contrib.OSPF_LSUpd.fields_desc[1]
_other_lsa, _lsa_list.cls = _lsa_list.cls, _lsa
