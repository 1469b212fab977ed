"""The frames that one interface has sent, from its queue to the far end of the light."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

QUEUE_TIME = 0.025  # at the line's rate
QUEUE_BYTES = 256 << 10  # at least: a few of the kernel's largest batches
HELD_BYTES = 64 << 20  # in the queue and on the fibres
_PYTHON_BYTES = 200  # that each frame takes besides its own
_FRAMING = 24  # Ethernet's preamble, frame check sequence and gap


class Frame(NamedTuple):
    """One frame, or a batch of a TCP or UDP stream that the kernel has not yet cut up."""

    data: bytes
    frames: int
    size: int  # of those frames together


@dataclass(slots=True, eq=False)
class Way:
    """An auditor's `Beam`. `deliver` tells whether a host took the frame."""

    since: float
    delay: float
    deliver: Callable[[Frame], bool]
    until: float = math.inf


class Line:
    """A frame's fate is decided as it would arrive. It waits in the dark for up to `horizon`, as
    a receiver may yet switch to a copy of the light that is already on its way."""

    def __init__(self, rate: float, horizon: float) -> None:
        self.dark = 0
        self.overflow = 0
        self._byte_time = 8 / rate
        self._longest_wait = max(QUEUE_TIME, QUEUE_BYTES * self._byte_time)
        self._horizon = horizon
        self._ways: deque[Way] = deque()
        self._frames: deque[tuple[float, Frame]] = deque()  # each with the time at which it leaves
        self._held = 0
        self._busy_until = -math.inf

    def add(self, way: Way, now: float) -> None:
        oldest = self._frames[0][0] if self._frames else now - self._horizon
        self._forget_ways(oldest)
        self._ways.append(way)

    def send(self, time: float, frame: Frame) -> None:
        if self._busy_until - time > self._longest_wait or self._held > HELD_BYTES:
            self.overflow += frame.frames
            return
        takes = (frame.size + _FRAMING * frame.frames) * self._byte_time
        self._busy_until = max(self._busy_until, time) + takes
        self._held += len(frame.data) + _PYTHON_BYTES
        self._frames.append((self._busy_until, frame))

    def advance(self, now: float) -> float:
        """Deliver or drop what is due. Returns when more will be."""
        while self._frames:
            leaves, frame = self._frames[0]
            self._forget_ways(leaves)
            if not self._ways:
                if leaves + self._horizon > now and self._held < HELD_BYTES / 2:
                    return leaves + self._horizon
                self.dark += frame.frames
            elif (arrives := leaves + (way := self._ways[0]).delay) < way.since:
                self.dark += frame.frames
            elif arrives > now:
                return arrives
            elif not way.deliver(frame):
                self.dark += frame.frames
            self._held -= len(frame.data) + _PYTHON_BYTES
            self._frames.popleft()
        return math.inf

    def _forget_ways(self, leaves: float) -> None:
        """Those that are no use to a frame which leaves then, nor to any after it."""
        ways = self._ways
        while ways and max(leaves + ways[0].delay, ways[0].since) >= ways[0].until:
            ways.popleft()
