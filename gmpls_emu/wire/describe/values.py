"""Decoded values as JSON's own types."""

from math import isfinite
from typing import Any

from gmpls_emu.wire.rsvp.labels import Channels, channel, runs_of, terahertz

Description = dict[str, Any]


def plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, float) and not isfinite(value):
        return str(value)
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value


def label(word: int, channels: Channels) -> Any:
    """A DWDM label with its n and frequency, and its wavelength where that is not n."""
    frequency = terahertz(word)
    if frequency is None:
        return word
    found = {"word": word, "n": channel(word), "thz": frequency}
    wavelength = channels.label(word)
    return found if wavelength == found["n"] else {**found, "wavelength": wavelength}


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
