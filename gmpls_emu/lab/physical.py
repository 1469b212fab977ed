"""The `physical` section of a lab file. docs/physical-layer.md describes the model."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ValidationInfo, field_validator, model_validator

from gmpls_emu.node.settings.units import Decibels, Gsnr, Section, parse_decibels
from gmpls_emu.reading.document import document_of
from gmpls_emu.reading.text import find_file
from gmpls_emu.topology.fields import Name, Text
from gmpls_emu.wire.quality import noise_of

USUAL_OSNRS = 40.0, 38.0  # of the transmitter and of add and drop, as in GNPy's default equipment


def _osnr(value: Any) -> Any:
    word = str(value).strip().lower()
    if word in ("auto", "none"):
        return word
    if not 0 <= (decibels := parse_decibels(value)) <= 100:
        raise ValueError(f"an OSNR is from 0 to 100 dB, or `none`; found {value}")
    return decibels


Osnr = Annotated[float | Literal["auto", "none"], BeforeValidator(_osnr)]


class Computed(Section):
    """What GNPy found. A loaded lab keeps it, and then needs neither GNPy nor the files."""

    of: str  # a digest of the links and the files' names, to notice that a stored lab has changed
    links: dict[Name, tuple[float, float]]
    osnrs: tuple[float, float]
    warnings: tuple[str, ...] = ()


class Physical(Section):
    model: Literal["given", "gnpy"] = "given"
    equipment: Text | None = None
    gsnr: Gsnr | None = None  # of every link that has none of its own
    margin: Decibels = 0.0
    transmitter_osnr: Osnr = "auto"
    add_drop_osnr: Osnr = "auto"  # of adding and dropping together
    computed: Computed | None = None

    @field_validator("equipment")
    @classmethod
    def _beside_the_lab(cls, value: str | None, info: ValidationInfo) -> str | None:
        path = find_file(value, document_of(info).folders) if value else None
        return str(path.resolve()) if path else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model == "gnpy" and self.gsnr is not None:
            raise ValueError("give `model: gnpy` or one `gsnr` for all links, not both")
        if self.model != "gnpy" and self.equipment:
            raise ValueError("`equipment` is for GNPy; add `model: gnpy`")
        return self

    @property
    def terminal_noise(self) -> int:
        """What a lightpath gains once, whatever its route, in the units of wire/quality.py."""
        usual = self.computed.osnrs if self.computed else USUAL_OSNRS
        return sum(
            noise_of(auto if isinstance(osnr, str) else osnr)
            for osnr, auto in zip((self.transmitter_osnr, self.add_drop_osnr), usual, strict=True)
            if osnr != "none"
        )
