"""The control channel of a link: how long a packet takes, and what may befall it."""

import random
from typing import NamedTuple

from gmpls_emu.lab.plan import Link

REORDER_DELAY = 0.02  # a reordered packet is held for up to this long, plus the jitter


class Sent(NamedTuple):
    """A datagram as it enters a link."""

    time: float
    link: Link
    sender: str
    datagram: bytes


class Channel:
    def __init__(self, link: Link, seed: int) -> None:
        self.link = link
        self.control = link.control
        ends = (link.a, link.b)
        self._random = {end: random.Random(f"{seed}/{link.name}/{end}") for end in ends}
        self._sending_until = dict.fromkeys(ends, 0.0)
        self._last_arrival = dict.fromkeys(ends, 0.0)

    @property
    def is_sound(self) -> bool:
        control = self.control
        return not (control.loss or control.jitter or control.reorder or control.duplicate)

    def arrivals(self, at: float, size: int, from_node: str) -> list[float]:
        """When a packet of `size` bytes reaches the far end: never, once or twice."""
        control, draw = self.control, self._random[from_node].random
        sent = max(at, self._sending_until[from_node]) + size * 8 / control.rate
        self._sending_until[from_node] = sent
        if control.loss and draw() < control.loss:
            return []
        arrival = sent + self.link.delay + control.delay
        if control.jitter:
            arrival += draw() * control.jitter
        # Jitter alone keeps the order, as a queue does.
        arrival = self._last_arrival[from_node] = max(arrival, self._last_arrival[from_node])
        if control.reorder and draw() < control.reorder:
            arrival += draw() * (REORDER_DELAY + control.jitter)
        if control.duplicate and draw() < control.duplicate:
            return [arrival, arrival + draw() * (REORDER_DELAY + control.jitter)]
        return [arrival]
