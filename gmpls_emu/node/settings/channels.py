"""Where the wavelengths lie on the DWDM grid (RFC 6205)."""

import re
from functools import partial
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from gmpls_emu.node.settings.units import Section
from gmpls_emu.wire.rsvp import Channels

_GHZ = {"ghz": 1, "thz": 1000}


def frequency(value: object, unit: str) -> float:
    """In `unit`, from `193.1THz`, `50 GHz` or a bare number of that unit."""
    match = re.fullmatch(r"(\d{1,9}(?:\.\d*)?)\s*([gt]hz)?", str(value).strip().lower())
    if match is None:
        raise ValueError(f"{value!r} is not a frequency; write it like 191.35THz or 50GHz")
    return round(float(match[1]) * _GHZ[match[2] or unit] / _GHZ[unit], 9)


class ChannelPlan(Section):
    """Wavelength 0 is at `first`, and each next one is `spacing` higher."""

    first: Annotated[float, BeforeValidator(partial(frequency, unit="thz"))] = 193.1
    spacing: Annotated[float, BeforeValidator(partial(frequency, unit="ghz"))] = 50.0

    @model_validator(mode="after")
    def _on_the_grid(self) -> Self:
        _ = self.grid
        return self

    @property
    def grid(self) -> Channels:
        """What the codec takes."""
        return Channels.at(self.first * 1000, self.spacing)
