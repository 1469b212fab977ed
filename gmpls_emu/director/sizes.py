"""Statistics of traffic whose requests differ in size."""

from collections import Counter
from typing import Any

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.spectrum import use_and_fragmentation

SAMPLE_EVERY = 50  # counted requests; a Poisson arrival sees the network's mean over time


class Sizes:
    def __init__(self, auditor: Auditor) -> None:
        self._switches = list(auditor.switches.values())
        self._arrived = 0
        self._offered = self._blocked = 0.0
        self._modes: Counter[str] = Counter()
        self._samples: list[tuple[float, float]] = []

    def arrived(self) -> None:
        """A counted request."""
        self._arrived += 1
        if self._arrived % SAMPLE_EVERY == 1 and self._switches[0].spectrum is not None:
            fibres = (
                (switch.spectrum.leaving[port], switch.channels[port])
                for switch in self._switches
                for port in switch.fibres
                if switch.spectrum is not None
            )
            self._samples.append(use_and_fragmentation(fibres))

    def answered(self, size: float, blocked: bool, mode: str | None = None) -> None:
        self._offered += size
        self._blocked += size * blocked
        if mode is not None:
            self._modes[mode] += 1

    def figures(self) -> dict[str, Any]:
        """Fields of a TrafficResult."""
        found: dict[str, Any] = {"modes": dict(sorted(self._modes.items()))}
        if self._offered:
            found["bandwidth_blocking"] = self._blocked / self._offered
        if count := len(self._samples):
            use, fragmentation = (sum(each) / count for each in zip(*self._samples, strict=True))
            found |= {"spectrum_use": use, "fragmentation": fragmentation}
        return found
