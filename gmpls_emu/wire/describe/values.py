"""Decoded values as JSON's own types."""

from math import isfinite
from typing import Any

from gmpls_emu.wire.messages import SlotWidth
from gmpls_emu.wire.quality import gsnr_of
from gmpls_emu.wire.rsvp.labels import (
    DEFAULT_CHANNELS,
    Channels,
    Slots,
    channel,
    runs_of,
    terahertz,
    width_of,
)

Description = dict[str, Any]


def plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, float) and not isfinite(value):
        return str(value)
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value


def slots_of(channels: Channels, width: int = 1) -> Channels:
    """Labels of either grid are shown. Those of the grid not given count from 193.1 THz."""
    return (channels if channels.flexible else Slots()).of(SlotWidth(width))


def wavelengths_of(channels: Channels) -> Channels:
    return DEFAULT_CHANNELS if channels.flexible else channels


def label(word: int, channels: Channels) -> Any:
    """A DWDM label with its n and frequency, and its wavelength where that is not n.

    One of the flexible grid has its width and first slot. Its word is too long for JSON's numbers.
    """
    frequency = terahertz(word)
    if frequency is None:
        return word
    found: Description = {"word": word, "n": channel(word), "thz": frequency}
    if (width := width_of(word)) is not None:
        slot = slots_of(channels, width).label(word)
        return {**found, "word": f"{word:016x}", "m": width, "slot": slot}
    wavelength = wavelengths_of(channels).label(word)
    return found if wavelength == found["n"] else {**found, "wavelength": wavelength}


def quality(metres: int, noise: int) -> Description:
    return {"km": metres / 1000, "noise": noise, "gsnr_db": plain(round(gsnr_of(noise), 2))}


def ranges(mask: int) -> str:
    """A set of wavelengths, such as "0-3 7"."""
    runs = [(run[0], run[-1]) for run in runs_of(mask)]
    return " ".join(f"{a}-{b}" if a < b else str(a) for a, b in runs) or "none"


def one_line(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(
            f"{key}=({one_line(item)})" if isinstance(item, dict | list) else f"{key}={item}"
            for key, item in value.items()
        ).removeprefix("object=")
    return ", ".join(map(one_line, value)) if isinstance(value, list) else str(value)
