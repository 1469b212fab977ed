"""OSPFv2 (RFC 2328) with opaque TE LSAs (RFC 3630, 4203, 7688), to and from bytes."""

from gmpls_emu.wire.ospf.contents import decode_contents
from gmpls_emu.wire.ospf.lsa import Lsa, LsaHeader, LsaKey, LsaType, make_lsa
from gmpls_emu.wire.ospf.packet import (
    DatabaseDescription,
    Hello,
    LsAck,
    LsRequest,
    LsUpdate,
    Packet,
    decode_packet,
    encode_packet,
)
from gmpls_emu.wire.ospf.router import RouterLink, RouterLsa
from gmpls_emu.wire.ospf.te import AvailableLabels, FrequencyBitmap, Iscd, LinkTlv, TeLsa, Tlv

__all__ = [
    "AvailableLabels",
    "DatabaseDescription",
    "FrequencyBitmap",
    "Hello",
    "Iscd",
    "LinkTlv",
    "LsAck",
    "LsRequest",
    "LsUpdate",
    "Lsa",
    "LsaHeader",
    "LsaKey",
    "LsaType",
    "Packet",
    "RouterLink",
    "RouterLsa",
    "TeLsa",
    "Tlv",
    "decode_contents",
    "decode_packet",
    "encode_packet",
    "make_lsa",
]
