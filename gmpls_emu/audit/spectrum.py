"""Which slots of each fibre a switch has connected, on a flexible grid."""

from collections import defaultdict
from collections.abc import Iterable

from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.wavelengths import every, lowest


class Spectrum:
    def __init__(self) -> None:
        self.arriving: dict[int, int] = defaultdict(int)  # by port
        self.leaving: dict[int, int] = defaultdict(int)

    def take(self, connection: CrossConnect) -> tuple[int, int] | None:
        """Returns a port and a slot that were in use already, if there is one."""
        clash, slots = None, (1 << connection.width) - 1
        if (port := connection.in_port) != CLIENT:
            taken, wanted = self.arriving[port], slots << connection.in_channel
            self.arriving[port] = taken | wanted
            if taken & wanted:
                clash = port, lowest(taken & wanted)
        if (port := connection.out_port) != CLIENT:
            taken, wanted = self.leaving[port], slots << connection.out_channel
            self.leaving[port] = taken | wanted
            if taken & wanted:
                clash = port, lowest(taken & wanted)
        return clash

    def free(self, connection: CrossConnect) -> None:
        slots = (1 << connection.width) - 1
        if connection.in_port != CLIENT:
            self.arriving[connection.in_port] &= ~(slots << connection.in_channel)
        if connection.out_port != CLIENT:
            self.leaving[connection.out_port] &= ~(slots << connection.out_channel)


def use_and_fragmentation(fibres: Iterable[tuple[int, int]]) -> tuple[float, float]:
    """From each fibre's slots in use and its size: the share in use, and the mean share of a
    fibre's free slots that lie outside its longest free run."""
    used = size = count = 0
    broken = 0.0
    for taken, slots in fibres:
        used, size, count = used + taken.bit_count(), size + slots, count + 1
        if free := every(slots) ^ taken:
            broken += 1 - max(map(len, f"{free:b}".split("0"))) / free.bit_count()
    return (used / size, broken / count) if count else (0.0, 0.0)
