"""Simulated time: an ordered list of things to do."""

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any

# (when, order, action, a, b): `action(when, a, b)` fits a node's entry points with no adapter.
Entry = tuple[float, int, Callable[[float, Any, Any], None], Any, Any]

WINDOW = 1.0  # seconds


class Agenda:
    """Most entries are messages, due within milliseconds. Those beyond the `horizon`, such as
    departures, wait in a heap of their own, so that the busy one stays small."""

    def __init__(self) -> None:
        self.now = 0.0
        self.heap: list[Entry] = []  # any entry may go here
        self.order = count()
        self.horizon = 0.0
        self._distant: list[Entry] = []

    def add(self, when: float, action: Callable[[float, Any, Any], None], a: Any, b: Any) -> None:
        if when <= self.horizon:
            heapq.heappush(self.heap, (when, next(self.order), action, a, b))
            return
        if not self._distant:
            self._expect_window(max(self.horizon, self.now))
        heapq.heappush(self._distant, (when, next(self.order), action, a, b))

    def _expect_window(self, when: float) -> None:
        heapq.heappush(self.heap, (when, -next(self.order) - 1, self._next_window, None, None))

    def _next_window(self, now: float, a: None, b: None) -> None:
        distant = self._distant
        if distant:
            self.horizon = distant[0][0] + WINDOW
            while distant and distant[0][0] <= self.horizon:
                heapq.heappush(self.heap, heapq.heappop(distant))
            if distant:
                self._expect_window(self.horizon)

    def call_at(self, when: float, callback: Callable[[Any], None], argument: Any) -> None:
        self.add(when, _call, callback, argument)

    def drop(self, unwanted: Callable[[Entry], bool]) -> None:
        for heap in (self.heap, self._distant):
            heap[:] = [entry for entry in heap if not unwanted(entry)]
            heapq.heapify(heap)

    def entries(self) -> list[Entry]:
        return self.heap + self._distant

    def run_until(self, end: float) -> None:
        """Do all that is due by `end`. With no end, stop when nothing is left."""
        heap, pop = self.heap, heapq.heappop
        while heap:
            when, order, action, a, b = pop(heap)
            if when > end:  # cheaper than to look before each
                heapq.heappush(heap, (when, order, action, a, b))
                break
            self.now = when
            action(when, a, b)
        if self.now < end < float("inf"):
            self.now = end

    def step(self, end: float) -> bool:
        """Do what is due next, if that is by `end`."""
        if not self.heap or self.heap[0][0] > end:
            return False
        self.run_until(self.heap[0][0])
        return True


def _call(when: float, callback: Callable[[Any], None], argument: Any) -> None:
    callback(argument)
