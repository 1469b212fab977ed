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

    def quality(self, port: PortConfig, both_ways: bool = False) -> Quality:
        """Of the fibre that leaves by the port, or the worse of the two."""
        metres = round(1000 * (port.metric if port.km is None else port.km))
        if port.gsnr is None:
            return Quality(metres, 0)
        gsnr = min(port.gsnr) if both_ways else port.gsnr[0]
        return Quality(metres, noise_of(gsnr - self.penalties.get(port.id, 0.0)))
