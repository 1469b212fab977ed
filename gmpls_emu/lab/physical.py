"""The `physical` section of a lab file. docs/physical-layer.md describes the model."""

from collections.abc import Mapping

from gmpls_emu.node.settings.units import Decibels, Gsnr, Section
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import some
from gmpls_emu.topology.model import LinkSpec
from gmpls_emu.wire.quality import noise_of


class Physical(Section):
    gsnr: Gsnr | None = None  # of every link that has none of its own
    margin: Decibels = 0.0
    transmitter_osnr: Gsnr | None = 40.0  # None adds no noise
    add_drop_osnr: Gsnr | None = 38.0  # of adding and dropping together

    @property
    def terminal_noise(self) -> int:
        """What a lightpath gains once, whatever its route, in the units of wire/quality.py."""
        parts = (self.transmitter_osnr, self.add_drop_osnr)
        return sum(noise_of(osnr) for osnr in parts if osnr is not None)


def link_gsnrs(physical: Physical, specs: Mapping[str, LinkSpec]) -> dict[str, tuple[float, float]]:
    """By link, from a and from b: for every link, or for none."""
    usual = None if physical.gsnr is None else (physical.gsnr, physical.gsnr)
    found = {name: pair for name, spec in specs.items() if (pair := spec.gsnr or usual)}
    if found and (missing := [name for name in specs if name not in found]):
        raise Misplaced(
            ("physical", "gsnr"),
            f"{len(missing)} of {len(specs)} links have no GSNR: {some(missing, 3)}; "
            "give each a `gsnr`, or set this key for all that have none",
        )
    return found
