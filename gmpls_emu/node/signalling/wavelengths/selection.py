"""Wavelength selection."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.wavelengths import highest, lowest, members
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import Path


class WavelengthSelection:
    """Public. Override `choose`. Each node has an instance."""

    ted: TeDatabase  # the node's; call its `catch_up` before reading it
    width = 1  # of the lightpath in hand, in slots; on a flexible grid a label is its first slot

    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx
        self.random = ctx.random

    def choose(self, wavelengths: list[int]) -> int:
        """One of `wavelengths`, which are ascending and never empty."""
        return wavelengths[0]

    def choose_from(self, mask: int) -> int:
        offered = members(mask)
        chosen = self.choose(offered)
        if not (isinstance(chosen, int) and chosen >= 0 and mask >> chosen & 1):
            raise ValueError(f"{type(self).__name__} chose {chosen!r}, not one of {members(mask)}")
        return chosen

    def annotate(self, state: PathState, path: Path, labels: int) -> None:
        """Add preferences to the Path that is about to leave with the Label Set `labels`."""

    def at_egress(self, path: Path, candidates: int) -> int:
        """The wavelength to receive on. An unusable suggestion is ignored (RFC 3473 2.5)."""
        suggested = path.suggested
        if suggested is not None and candidates >> suggested & 1:
            return suggested
        return self.choose_from(candidates)

    def at_converter(self, path: Path, out_label: int, candidates: int) -> int:
        """The incoming wavelength at a node that could convert it to `out_label`."""
        return out_label if candidates >> out_label & 1 else self.at_egress(path, candidates)

    def at_merge(self, path: Path, stub: int, candidates: int) -> int:
        """The wavelength on which a bypass is to meet a stub that is on wavelength `stub`."""
        return self.at_converter(path, stub, candidates)


class FirstFit(WavelengthSelection):
    def choose_from(self, mask: int) -> int:
        return lowest(mask)


class LastFit(WavelengthSelection):
    def choose_from(self, mask: int) -> int:
        return highest(mask)


class RandomFit(WavelengthSelection):
    def choose(self, wavelengths: list[int]) -> int:
        return self.random.choice(wavelengths)
