"""Writes a lab's packets as pcapng. The same packets always give the same bytes."""

from collections.abc import Mapping, Sequence
from struct import Struct, pack
from typing import BinaryIO

_SECTION, _INTERFACE, _NAMES, _PACKET = 0x0A0D0D0A, 1, 4, 6
_IPV4_RECORD = 1
_LINKTYPE_ETHERNET, _LINKTYPE_RAW = 1, 101
_IF_NAME, _IF_TSRESOL, _SHB_USERAPPL = 2, 9, 4
_PACKET_HEADER = Struct("<7I")


def _option(code: int, value: bytes) -> bytes:
    return pack("<HH", code, len(value)) + value + bytes(-len(value) % 4)


def _block(kind: int, body: bytes) -> bytes:
    length = pack("<I", len(body) + 16)
    return pack("<I", kind) + length + body + _option(0, b"") + length


def _interface(link_type: int, name: str) -> bytes:
    options = _option(_IF_TSRESOL, b"\x09") + _option(_IF_NAME, name.encode(errors="replace"))
    return _block(_INTERFACE, pack("<HHI", link_type, 0, 0) + options)


class CaptureWriter:
    """One named interface per link, and node names by router id. `stream` may be a pipe.

    The `ethernet` interfaces of hosts are numbered after the links.
    """

    def __init__(
        self,
        stream: BinaryIO,
        interfaces: Sequence[str],
        routers: Mapping[str, int] | None = None,
        ethernet: Sequence[str] = (),
    ) -> None:
        self._stream = stream
        self._interfaces = len(interfaces) + len(ethernet)
        self.frames = 0
        section = pack("<IHHq", 0x1A2B3C4D, 1, 0, -1) + _option(_SHB_USERAPPL, b"gmpls-emu")
        records = b"".join(
            _option(_IPV4_RECORD, router.to_bytes(4) + name.encode(errors="replace") + b"\0")
            for name, router in (routers or {}).items()
        )
        stream.write(
            _block(_SECTION, section)
            + b"".join(_interface(_LINKTYPE_RAW, name) for name in interfaces)
            + b"".join(_interface(_LINKTYPE_ETHERNET, name) for name in ethernet)
            + (_block(_NAMES, records) if records else b"")
        )

    def write(self, interface: int, time: float, datagram: bytes, whole: int = 0) -> int:
        """Add a packet seen at `time`, in seconds. Returns its frame number, from 1.

        `whole` is the length of one that has been cut short.
        """
        if not 0 <= interface < self._interfaces:
            raise IndexError(f"the capture has no interface {interface}")
        high, low = divmod(round(time * 1e9), 1 << 32)
        size = len(datagram)
        padding = -size % 4
        length = 32 + size + padding
        header = _PACKET_HEADER.pack(_PACKET, length, interface, high, low, size, whole or size)
        self._stream.write(header + datagram + bytes(padding) + header[4:8])
        self.frames += 1
        return self.frames

    def flush(self) -> None:
        self._stream.flush()
