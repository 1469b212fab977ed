"""The MPLS forwarding hardware of the router that sits on a ROADM's add/drop ports."""

from collections.abc import Callable
from typing import NamedTuple


class LabelEntry(NamedTuple):
    """Push at the ingress, swap on the way, pop at the egress (RFC 3031 3.10)."""

    trace: str  # the traffic that it is meant for; at the ingress, this is what it matches
    in_label: int | None  # None: push. One label space serves all of a router's interfaces
    lightpath: str | None  # the signal of the transmitter that it feeds; None: pop
    out_label: int | None
    bandwidth: int  # bytes per second that it lets through


class LabelTable:
    """It does as it is told: admission control is the business of signalling."""

    def __init__(self, journal: Callable[[float, LabelEntry, bool], None]) -> None:
        self.entries: dict[int | str, LabelEntry] = {}
        self._journal = journal

    def install(self, now: float, entry: LabelEntry) -> None:
        self.entries[key_of(entry)] = entry
        self._journal(now, entry, True)

    def remove(self, now: float, entry: LabelEntry) -> None:
        del self.entries[key_of(entry)]
        self._journal(now, entry, False)


def key_of(entry: LabelEntry) -> int | str:
    return entry.trace if entry.in_label is None else entry.in_label
