"""What a node's hardware measures, whether or not its control plane runs."""

from enum import StrEnum

from gmpls_emu.node.settings.node import PortConfig
from gmpls_emu.wire.quality import Quality, noise_of


class Signal(StrEnum):
    """At the input of a receiver."""

    GOOD = "good"
    POOR = "poor"  # below the threshold of its mode
    DARK = "dark"


class Monitors:
    def __init__(self) -> None:
        self.penalties: dict[int, float] = {}  # by port: the dB that its fibres have lost
        self.signals: dict[int, Signal] = {}  # by client channel, where it has been measured
        self._qualities: dict[tuple[int, bool], tuple[float, Quality]] = {}  # with their penalty

    def quality(self, port: PortConfig, both_ways: bool = False) -> Quality:
        """Of the fibre that leaves by the port, or the worse of the two."""
        penalty, known = self.penalties.get(port.id, 0.0), self._qualities.get((port.id, both_ways))
        if known is None or known[0] != penalty:
            known = self._qualities[port.id, both_ways] = (
                penalty,
                _measure(port, both_ways, penalty),
            )
        return known[1]


def _measure(port: PortConfig, both_ways: bool, penalty: float) -> Quality:
    metres = round(1000 * (port.metric if port.km is None else port.km))
    if port.gsnr is None:
        return Quality(metres, 0)
    return Quality(metres, noise_of((min(port.gsnr) if both_ways else port.gsnr[0]) - penalty))
