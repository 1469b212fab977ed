"""The RSVP and OSPF packets of a capture, and its PCEP messages."""

import io
from collections.abc import Callable, Iterator

from gmpls_emu.capture.reader import Frame, read_frames
from gmpls_emu.capture.streams import PcepStreams
from gmpls_emu.errors import InputError
from gmpls_emu.wire import ip
from gmpls_emu.wire.describe import Description, describe_datagram
from gmpls_emu.wire.describe.datagram import unwrap
from gmpls_emu.wire.links import LINK_TYPES
from gmpls_emu.wire.rsvp import DEFAULT_CHANNELS, Channels
from gmpls_emu.wire.tcp import TCP

MAX_UNFINISHED = 256  # datagrams that wait for fragments
_MAX_DATAGRAM = 0xFFFF


def read_packets(
    stream: io.BufferedReader,
    name: str,
    warn: Callable[[str], None],
    channels: Channels = DEFAULT_CHANNELS,
) -> Iterator[Description]:
    """`describe_datagram` of each, with its `frame`, its `time` and any names in the capture."""
    streams = PcepStreams(channels)
    for frame, datagram in read_datagrams(stream, name, warn):
        is_tcp = len(datagram) >= 20 and datagram[0] >> 4 == 4 and datagram[9] == TCP
        held = streams.add(datagram) if is_tcp else [describe_datagram(datagram, channels)]
        for found in filter(None, held):
            interface = {"interface": frame.interface} if frame.interface else {}
            for end in ("source", "destination"):
                if found[end] in frame.hosts:
                    found[f"{end}_name"] = frame.hosts[found[end]]
            yield {"frame": frame.number, "time": frame.time, **interface, **found}


def read_datagrams(
    stream: io.BufferedReader, name: str, warn: Callable[[str], None]
) -> Iterator[tuple[Frame, bytes]]:
    """Each IPv4 datagram. One in fragments belongs to the frame that completes it."""
    fragments = _Reassembly(warn)
    unknown: set[int] = set()
    readable = False
    for frame in read_frames(stream, name, warn):
        if frame.link_type not in LINK_TYPES:
            unknown.add(frame.link_type)
            continue
        readable = True
        data = LINK_TYPES[frame.link_type](frame.data)
        if len(data) >= 20 and int.from_bytes(data[6:8]) & 0x3FFF:
            data = fragments.add(frame, data)
        if data:
            yield frame, data
    fragments.give_up(keep=0)
    if unknown:
        types = ", ".join(map(str, sorted(unknown)))
        if not readable:
            raise InputError(f"{name} has link type {types}, which is not supported")
        warn(f"skipped the frames of link type {types}, which is not supported")


class _Reassembly:
    """RFC 791 3.2."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._waiting: dict[tuple[str | None, bytes], dict[int, tuple[int, bytes]]] = {}

    def add(self, frame: Frame, data: bytes) -> bytes:
        """The whole datagram, once this fragment completes it."""
        key = (frame.interface, data[4:6] + data[9:10] + data[12:20])
        pieces = self._waiting.setdefault(key, {})
        offset = (int.from_bytes(data[6:8]) & 0x1FFF) * 8
        pieces[offset] = (frame.number, data[: max(20, int.from_bytes(data[2:4]))])
        self.give_up(keep=MAX_UNFINISHED)
        whole = bytearray()
        header = 0
        while len(whole) - header in pieces:
            piece = pieces[len(whole) - header][1]
            size = (piece[0] & 15) * 4
            if not 20 <= size < len(piece):
                break
            whole += piece[size:] if header else piece
            header = header or size
            if not piece[6] & 0x20 and len(whole) <= _MAX_DATAGRAM:
                del self._waiting[key]
                whole[2:4], whole[6:8], whole[10:12] = len(whole).to_bytes(2), b"\0\0", b"\0\0"
                whole[10:12] = ip.checksum(bytes(whole[:header])).to_bytes(2)
                return bytes(whole)
        return b""

    def give_up(self, keep: int) -> None:
        while len(self._waiting) > keep:
            number, piece = min(self._waiting.pop(next(iter(self._waiting))).values())
            if piece[9] in (ip.RSVP, ip.OSPF) or unwrap(piece, []):
                self._warn(f"frame {number} is a fragment of a packet that is not all there")
