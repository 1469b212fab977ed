"""A cross-connect, and the journal in which a switch records what it does."""

from dataclasses import dataclass
from typing import Protocol

from gmpls_emu.node.optics.labeltable import LabelEntry

CLIENT = 0  # the add/drop side of a switch; its channels are transponders, not wavelengths


@dataclass(slots=True, eq=False)
class CrossConnect:
    in_port: int
    in_channel: int
    out_port: int
    out_channel: int
    started: float
    ready: float  # light passes from this time on
    converts: bool = False
    trace: str | None = None  # the signal it is meant for; a transponder sends or expects it
    shuttered: bool = False
    width: int = 1  # in slots, from each channel upward
    bridge: int = 0  # the number of the bridge, or selector, by which legs share a transponder

    def slots_at(self, port: int, outward: bool) -> int:
        """What it takes of one fibre of a port, as a bit mask."""
        if (self.out_port if outward else self.in_port) != port:
            return 0
        return (1 << self.width) - 1 << (self.out_channel if outward else self.in_channel)


class SwitchJournal(Protocol):
    """Write-only: the auditor listens here, and no node can ask it anything."""

    def connected(self, connection: CrossConnect) -> None: ...

    def darkened(self, now: float, in_port: int, in_channel: int) -> None:
        """The cross-connect on this input was released or shuttered, and passes no more light."""

    def selected(self, now: float, ready: float, receiver: int) -> None:
        """A selector leaves its input, and from `ready` on takes the leg on this client channel."""

    def labelled(self, now: float, entry: LabelEntry, installed: bool) -> None:
        """The router above the switch has written, or erased, an entry of its label table."""
