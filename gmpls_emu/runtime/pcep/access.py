"""An ingress's way to the PCE: what the control network and TCP do to its connections."""

import random
from collections.abc import Callable
from typing import Any, Protocol

from gmpls_emu.director.network import Way
from gmpls_emu.node.pce.session import CLOSED, Session
from gmpls_emu.node.pce.stream import ByteStream
from gmpls_emu.runtime.pcep.recording import Recording

RETRANSMISSION_TIME = 0.2  # Linux's least; it doubles with each loss
MOST_LOSSES = 8  # of one segment
_HEADERS = 40  # bytes of IP and TCP
_TYPICAL_MESSAGE = 120  # bytes, where messages are objects

Arrival = Callable[[float, Any], None]
CallAt = Callable[[float, Callable[[float, Arrival, Any], None], Arrival, Any], None]


class Lane:
    """One direction. TCP keeps the order, sends again what is lost, and waits out a cut."""

    def __init__(self, call_at: CallAt, seed: str) -> None:
        self.way: Way | None = None
        self.travelling = 0
        self._call_at = call_at
        self._draw = random.Random(seed).random
        self._last = 0.0
        self._held: list[tuple[Arrival, Any, int]] = []

    def set_way(self, now: float, way: Way | None) -> None:
        self.way, held, self._held = way, self._held, []
        for each in held:
            self.put(now, *each)

    def put(self, at: float, arrival: Arrival, item: Any = None, size: int = 0) -> None:
        if (way := self.way) is None:
            self._held.append((arrival, item, size))
            return
        at += way.delay + (size + _HEADERS) * 8 * way.per_bit
        if way.jitter:
            at += self._draw() * way.jitter
        for losses in range(MOST_LOSSES if way.loss else 0):
            if self._draw() >= way.loss:
                break
            at += RETRANSMISSION_TIME * 2**losses
        self._last = max(self._last, at)
        self.travelling += 1
        self._call_at(self._last, self.deliver, arrival, item)

    def deliver(self, now: float, arrival: Arrival, item: Any) -> None:
        self.travelling -= 1
        arrival(now, item)


class FarEnd(Protocol):
    """A connection where it reaches the PCE. It answers through its `Call`."""

    @property
    def write(self) -> Callable[[float, Any], None]: ...

    def close(self, now: float) -> None: ...


class Access:
    """`connect(now, call)` reaches the PCE, and leads to `call.accepted` or `call.ended`."""

    def __init__(
        self,
        call_at: CallAt,
        seed: str,
        connect: Callable[[float, "Call"], None],
        as_bytes: bool = True,
    ) -> None:
        self.up, self.down = Lane(call_at, f"{seed}/to-pce"), Lane(call_at, f"{seed}/from-pce")
        self.connect = connect
        self.as_bytes = as_bytes
        self.call: Call | None = None  # the newest

    @property
    def busy(self) -> bool:
        return bool(self.up.travelling or self.down.travelling)

    def set_way(self, now: float, way: Way | None) -> None:
        self.up.set_way(now, way)
        self.down.set_way(now, way)

    def dial(self, session: Session) -> None:
        self.call = Call(self, session)
        self.up.put(session.ctx.now, self.call.reach_pce)


class Call:
    """One connection. A capture sees it at the PCE's end."""

    timed = False  # as a `Connection` that carries objects

    def __init__(self, access: Access, session: Session) -> None:
        self.session = session
        self.far: FarEnd | None = None  # while it is open there
        self._access = access
        self._recording: Recording | None = None
        self._stream = ByteStream(session, self.send, self.close) if access.as_bytes else None

    # From the ingress

    def send(self, at: float, payload: Any) -> None:
        self._access.up.put(at, self._write, payload, _size(payload))

    def close(self, at: float) -> None:
        self._access.up.put(at, self._close)

    # At the PCE

    def reach_pce(self, now: float, _: None = None) -> None:
        if self.session.state is not CLOSED:
            self._access.connect(now, self)

    def _write(self, now: float, payload: Any) -> None:
        if self.far is not None:
            if self._recording is not None:
                self._recording.data(now, payload, to_pce=True)
            self.far.write(now, payload)

    def _close(self, now: float, _: None) -> None:
        if (far := self.far) is not None:
            self.far = None
            if self._recording is not None:
                self._recording.close(now, to_pce=True)
            far.close(now)

    def accepted(self, now: float, far: FarEnd, recording: Recording | None = None) -> None:
        self.far, self._recording = far, recording
        if recording is not None:
            recording.open(now)
        self._access.down.put(now, self._opened)

    def answer(self, now: float, payload: Any) -> None:
        if self.far is not None:
            if self._recording is not None:
                self._recording.data(now, payload, to_pce=False)
            self._access.down.put(now, self._receive, payload, _size(payload))

    def ended(self, now: float, why: str = "the connection ended") -> None:
        if self.far is not None and self._recording is not None:
            self._recording.close(now, to_pce=False)
        self.far = None
        self._access.down.put(now, self.session.closed, why)

    # Back at the ingress

    def _opened(self, now: float, _: None) -> None:
        self.session.opened(now, self._stream or self)

    def _receive(self, now: float, payload: Any) -> None:
        (self.session.received if self._stream is None else self._stream.feed)(now, payload)


def _size(payload: Any) -> int:
    return len(payload) if isinstance(payload, bytes) else _TYPICAL_MESSAGE
