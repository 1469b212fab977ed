"""What objects, subobjects and TLVs have in common: a list of them, told apart by their headers."""

from collections.abc import Callable
from typing import Any, ClassVar

from scapy.fields import IEEEFloatField, PacketListField, XIntField
from scapy.packet import Packet

from gmpls_emu.wire.messages import LAMBDA_RATE

_FLEXI_GRID = 3 << 4 | 5  # the grid and the spacing


class Part(Packet):
    """An item of a list. Its `length` is filled in when left at None, and it is padded to words."""

    LENGTH_AT: ClassVar[slice] = slice(2, 4)
    UNCOUNTED: ClassVar[int] = 0  # header bytes that the length leaves out
    COUNTS_PADDING: ClassVar[bool] = False

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        built = bytearray(pkt + bytes(-len(pkt) % 4))
        if self.length is None:
            length = len(built if self.COUNTS_PADDING else pkt) - self.UNCOUNTED
            built[self.LENGTH_AT] = length.to_bytes(len(built[self.LENGTH_AT]))
        return bytes(built) + pay

    def do_dissect(self, s: bytes) -> bytes:
        size = max(int.from_bytes(s[self.LENGTH_AT]) + self.UNCOUNTED, 4)
        super().do_dissect(s[:size])
        padded = size + -size % 4
        self.raw_packet_cache = s[:padded]
        return s[padded:]

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s


def layer(name: str, base: type[Part], *fields: Any) -> Any:
    define: Callable[..., Any] = type(base)
    return define(name, (base,), {"name": name, "fields_desc": list(fields)})


def parts(
    name: str, choose: Callable[[bytes], type[Packet]], length: Callable[[Any], int] | None = None
) -> Any:
    """A field for the rest of a layer. `choose` gives each item's class from its first bytes."""

    def read(data: bytes, **options: Any) -> Packet:
        return choose(data)(data, **options)

    return PacketListField(name, [], read, length_from=length)


def rate(name: str, default: Any = LAMBDA_RATE) -> Any:
    """Bytes a second, as a float."""
    return IEEEFloatField(name, default)


def wavelength(number: int, spacing: float = 50) -> int:
    """The DWDM label for 193.1 THz + `number` x `spacing` GHz (RFC 6205 3.2)."""
    codes = {100: 1, 50: 2, 25: 3, 12.5: 4}
    if spacing not in codes:
        raise ValueError(f"the spacing is 100, 50, 25 or 12.5 GHz, not {spacing}")
    return 1 << 29 | codes[spacing] << 25 | number & 0xFFFF


def slot(first: int, width: int = 1) -> int:
    """The flexi-grid label for `width` slots from 193.1 THz + `first` x 12.5 GHz (RFC 7699 4.1)."""
    return _FLEXI_GRID << 57 | (2 * first + width & 0xFFFF) << 32 | width << 16


class LabelField(XIntField):
    """One word, or two for a label of the flexible grid."""

    def addfield(self, pkt: Packet, s: bytes, val: Any) -> bytes:
        return s + int(val).to_bytes(8 if val >> 32 else 4)

    def getfield(self, pkt: Packet, s: bytes) -> tuple[bytes, int]:
        if len(s) >= 8 and s[0] >> 1 == _FLEXI_GRID:
            return s[8:], int.from_bytes(s[:8])
        return super().getfield(pkt, s)
