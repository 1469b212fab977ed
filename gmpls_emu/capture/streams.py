"""The PCEP messages in the TCP segments of a capture."""

from collections.abc import Iterator
from struct import unpack_from

from gmpls_emu.wire import ip, tcp
from gmpls_emu.wire.describe import Description
from gmpls_emu.wire.describe.pcep import describe_pcep
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.pcep.codes import PORT
from gmpls_emu.wire.pcep.packet import Framer
from gmpls_emu.wire.rsvp import Channels

MAX_STREAMS = 4096  # directions of connections; the longest silent is forgotten
MAX_EARLY = 32  # segments that wait for one before them, which is then taken for lost
_HALF = tcp.SEQUENCES // 2


class _Stream:
    """One direction of a connection."""

    def __init__(self, sequence: int) -> None:
        self.framer = Framer()
        self._next = sequence
        self._early: dict[int, bytes] = {}

    def take(self, segment: tcp.Segment, problems: list[str]) -> bytes:
        """The bytes that now follow on, without those that have come before."""
        early, found = self._early, b""
        if len(segment.data) > len(early.get(segment.sequence, b"")):
            early[segment.sequence] = segment.data
        if len(early) > MAX_EARLY or (early and segment.flags & (tcp.FIN | tcp.RST)):
            first = min(early, key=self._ahead)
            if (gap := self._ahead(first)) > 0:
                problems.append(f"{gap} bytes before this are not in the capture")
                self._next, self.framer = first, Framer()
        for sequence in sorted(early, key=self._ahead):
            if (ahead := self._ahead(sequence)) <= 0:
                new = early.pop(sequence)[-ahead:]
                found += new
                self._next = (self._next + len(new)) % tcp.SEQUENCES
        return found

    def _ahead(self, sequence: int) -> int:
        return (sequence - self._next + _HALF) % tcp.SEQUENCES - _HALF


class PcepStreams:
    def __init__(self, channels: Channels) -> None:
        self._channels = channels
        self._streams: dict[tuple[int, ...], _Stream] = {}

    def add(self, data: bytes) -> Iterator[Description]:
        """The messages that this IPv4 datagram completes, described as `describe_datagram` does."""
        length, source, destination = unpack_from("!2xH8xII", data)
        try:
            segment = tcp.decode_segment(data[(data[0] & 15) * 4 : length or len(data)])
        except DecodeError:
            return
        if PORT not in segment[:2]:
            return
        key, opens = (source, destination, *segment[:2]), segment.flags & tcp.SYN
        stream = self._streams.pop(key, None)
        if stream is None or opens:
            stream = _Stream((segment.sequence + bool(opens)) % tcp.SEQUENCES)
        self._streams[key] = stream
        if len(self._streams) > MAX_STREAMS:
            del self._streams[next(iter(self._streams))]
        ends = {"source": ip.dotted(source), "destination": ip.dotted(destination)}
        problems: list[str] = []
        arrived = stream.take(segment, problems)
        try:
            for frame in stream.framer.feed(arrived):
                found = describe_pcep(frame, problems, self._channels)
                head = {"protocol": "pcep", "type": found["type"], **ends, "length": len(frame)}
                yield head | found | {"problems": problems}
                problems = []
        except DecodeError as error:  # perhaps the next segment begins with a message
            stream.framer = Framer()
            rest = {"length": len(arrived), "summary": ""}
            problems.append(f"malformed: {error}")
            yield {"protocol": "pcep", "type": "Unknown", **ends, **rest, "problems": problems}
