"""A connection's bytes as the TCP segments that a capture would hold."""

from collections.abc import Callable

from gmpls_emu.wire import tcp
from gmpls_emu.wire.pcep.codes import PORT

_UNACKNOWLEDGED = 0x4000  # bytes, after which an Ack goes by itself: a quarter of the window


class Recording:
    """Gives `record` the time, whether it goes to the PCE, and the datagram."""

    def __init__(
        self, client: int, port: int, pce: int, record: Callable[[float, bool, bytes], None]
    ) -> None:
        self._ends = {True: (client, port), False: (pce, PORT)}
        self._record = record
        self._sent = {True: 0, False: 0}
        self._acknowledged = {True: 0, False: 0}

    def open(self, now: float) -> None:
        self._segment(now, True, tcp.SYN)
        self._segment(now, False, tcp.SYN | tcp.ACK)
        self._segment(now, True, tcp.ACK)

    def data(self, now: float, data: bytes, to_pce: bool) -> None:
        for start in range(0, len(data), _UNACKNOWLEDGED):
            self._segment(now, to_pce, tcp.PSH | tcp.ACK, data[start : start + _UNACKNOWLEDGED])
            if self._sent[to_pce] - self._acknowledged[to_pce] >= _UNACKNOWLEDGED:
                self._segment(now, not to_pce, tcp.ACK)

    def close(self, now: float, to_pce: bool) -> None:
        self._segment(now, to_pce, tcp.FIN | tcp.ACK)
        self._segment(now, not to_pce, tcp.FIN | tcp.ACK)
        self._segment(now, to_pce, tcp.ACK)

    def _segment(self, now: float, to_pce: bool, flags: int, data: bytes = b"") -> None:
        (source, out), (destination, into) = self._ends[to_pce], self._ends[not to_pce]
        heard = self._acknowledged[not to_pce] = self._sent[not to_pce]
        numbers = self._sent[to_pce] % tcp.SEQUENCES, heard % tcp.SEQUENCES
        self._sent[to_pce] += len(data) + bool(flags & (tcp.SYN | tcp.FIN))
        segment = tcp.Segment(out, into, *numbers, flags, data)
        self._record(now, to_pce, tcp.encode_segment(source, destination, segment))
