"""Timers that are never early, and late by microseconds rather than by uvloop's millisecond."""

import asyncio
import ctypes
import heapq
import itertools
import math
import os
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

_TFD_TIMER_ABSTIME = 1
_libc = ctypes.CDLL(None, use_errno=True) if sys.platform == "linux" else None


class Clock:
    """The lab's seconds since its epoch, each of which takes `scale` real ones.

    All processes of a machine share the monotonic clock, so they agree on the lab's time.
    """

    def __init__(self, epoch: float | None = None, scale: float = 1.0) -> None:
        self.epoch = time.monotonic() if epoch is None else epoch
        self.scale = scale
        self._to_unix = time.time() - time.monotonic()

    @property
    def unix_epoch(self) -> float:
        return self.epoch + self._to_unix

    @property
    def now(self) -> float:
        return (time.monotonic() - self.epoch) / self.scale

    def quicken(self, scale: float, since: float) -> None:
        """Run at a smaller scale from that time on. Told of it late, the clock leaps ahead."""
        self.epoch += since * (self.scale - scale)
        self.scale = scale

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds * self.scale)


class _TimerFd:
    """Linux: the kernel's high-resolution timer, as a file that the loop waits on."""

    def __init__(self, libc: ctypes.CDLL, ring: Callable[[], None]) -> None:
        self._fd: int = libc.timerfd_create(time.CLOCK_MONOTONIC, os.O_NONBLOCK | os.O_CLOEXEC)
        if self._fd < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self._settime = libc.timerfd_settime
        self._spec = (ctypes.c_long * 4)()
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._fd, ring)

    def set(self, deadline: float) -> None:
        """Setting the timer also clears an expiry, so the file is never read."""
        self._spec[2], self._spec[3] = divmod(math.ceil(deadline * 1e9), 1_000_000_000)
        self._settime(self._fd, _TFD_TIMER_ABSTIME, self._spec, None)

    def close(self) -> None:
        self._loop.remove_reader(self._fd)
        os.close(self._fd)


class _LoopTimer:
    """Elsewhere: the loop's timer to within a millisecond or two, then a sleep for the rest."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self._ring = ring
        self._handle: asyncio.TimerHandle | None = None

    def set(self, deadline: float) -> None:
        self.close()
        delay = max(0.0, deadline - time.monotonic() - 0.001)
        self._handle = asyncio.get_running_loop().call_later(delay, self._finish, deadline)

    def _finish(self, deadline: float) -> None:
        time.sleep(max(0.0, deadline - time.monotonic()))
        self._ring()

    def close(self) -> None:
        if self._handle is not None:
            self._handle.cancel()


class Lateness:
    """How late timers ran, counted in bins that double from 1 µs."""

    def __init__(self, bins: Iterable[int] = ()) -> None:
        self.bins = list(bins) or [0] * 32

    def add(self, seconds: float) -> None:
        self.bins[min(int(seconds * 1e6).bit_length(), 31)] += 1

    def merge(self, other: "Lateness") -> None:
        self.bins = [mine + theirs for mine, theirs in zip(self.bins, other.bins, strict=True)]

    def quantile(self, share: float) -> float:
        """Seconds within which that share of the timers ran: at most twice the true figure."""
        wanted = share * sum(self.bins)
        totals = enumerate(itertools.accumulate(self.bins))
        return next(1 << index for index, total in totals if total >= wanted) * 1e-6


class Timers:
    """Calls `callback(when, argument)` in order of `when`, once the clock has reached it.

    A callback is told when it was due, not when it ran, so lateness does not add up along a chain.
    `before` and `after` run around each batch.
    """

    def __init__(
        self,
        clock: Clock,
        before: Callable[[], None] = lambda: None,
        after: Callable[[], None] = lambda: None,
    ) -> None:
        self.clock = clock
        self.lateness = Lateness()
        self._before = before
        self._after = after
        self._heap: list[tuple[float, int, Callable[[float, Any], None], Any]] = []
        self._order = itertools.count()
        self._armed = math.inf
        self._closed = False
        self._alarm = _TimerFd(_libc, self._ring) if _libc else _LoopTimer(self._ring)

    def call_at(self, when: float, callback: Callable[[float, Any], None], argument: Any) -> None:
        heapq.heappush(self._heap, (when, next(self._order), callback, argument))
        if when < self._armed:
            self._arm(when)

    def run_due(self) -> float:
        """Run all that is due now, and return that time: no timer before it is left."""
        heap, clock = self._heap, self.clock
        now = clock.now
        while heap and heap[0][0] <= now and not self._closed:
            when, _, callback, argument = heapq.heappop(heap)
            self.lateness.add(clock.now - when)
            callback(when, argument)
        return now

    def batch(self, handler: Callable[..., None], arguments: tuple[Any, ...]) -> float:
        """Run what is due, `handler(now, *arguments)` and what that has made due, with one system
        call at most for all the timers that they set. Returns that `now`."""
        armed, self._armed = self._armed, -math.inf
        try:
            handler(now := self.run_due(), *arguments)
            if armed != -math.inf:  # or this lies within another batch
                self.run_due()
        finally:
            self._armed = armed
            if armed != -math.inf and armed != (self._heap[0][0] if self._heap else math.inf):
                self.rearm()
        return now

    def rearm(self) -> None:
        """Set the alarm afresh, as is needed when the clock's scale has changed."""
        self._arm(self._heap[0][0] if self._heap else math.inf)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self._alarm.close()

    def _arm(self, when: float) -> None:
        self._armed = when
        if not self._closed:
            deadline = self.clock.epoch + self.clock.scale * max(when, 0.0)
            self._alarm.set(min(deadline, time.monotonic() + 3600))

    def _ring(self) -> None:
        self._armed = -math.inf  # one system call after the batch, not one for each new timer
        try:
            self._before()
            self.run_due()
            self._after()
        finally:
            self.rearm()
