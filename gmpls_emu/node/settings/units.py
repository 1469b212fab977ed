"""Quantities as people write them, and the base of every settings section."""

import math
import re
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

_SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1.0}
_SECONDS |= {"min": 60.0, "h": 3600.0, "d": 86400.0}
_BITS = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"


class Section(BaseModel):
    """A mapping in a user's file: an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True)


def parse_duration(value: object) -> float:
    """Seconds, from `10ms`, `1.5 s`, `2400h` or a bare number of seconds."""
    match = re.fullmatch(_NUMBER + r"\s*([a-zµμ]*)", str(value).strip().lower())
    if match is None or (unit := match[2] or "s") not in _SECONDS:
        raise ValueError(f"{value!r} is not a duration; write it like 10ms, 1.5s, 2min or 3h")
    seconds = float(match[1]) * _SECONDS[unit]
    if not 0 <= seconds < math.inf:
        raise ValueError(f"{value!r} is not a duration of zero or more")
    return seconds


def parse_rate(value: object) -> float:
    """Bits per second, from `1Gb/s`, `625 Mbps`, `10G` or a bare number."""
    match = re.fullmatch(_NUMBER + r"\s*([kmgt]?)(?:b/s|bps|bit/s)?", str(value).strip().lower())
    if match is None or "B/s" in str(value) or not 0 < float(match[1]) < math.inf:
        raise ValueError(f"{value!r} is not a bit rate; write it like 625Mb/s or 1Gb/s")
    return float(match[1]) * _BITS[match[2]]


def parse_decibels(value: object) -> float:
    """From `3dB`, `16.5 dB` or a bare number."""
    match = re.fullmatch(_NUMBER + r"\s*(?:db)?", str(value).strip().lower())
    if match is None:
        raise ValueError(f"{value!r} is not a number of decibels; write it like 16.5 or 3dB")
    return float(match[1])


def parse_whole_seconds(value: object) -> int:
    """OSPF's Hello and PCEP's Open carry whole seconds (RFC 2328 A.3.2, RFC 5440 7.3)."""
    seconds = round(parse_duration(value), 9)
    if not seconds.is_integer():
        raise ValueError(f"the protocol counts this in whole seconds, which {value!r} is not")
    return int(seconds)


def parse_percent(value: object) -> object:
    """`5%` as 0.05. Anything else is left as it is."""
    match = isinstance(value, str) and re.fullmatch(_NUMBER + r"\s*%", value.strip())
    return float(f"{float(match[1]) / 100:.12g}") if match else value


WholeSeconds = Annotated[int, BeforeValidator(parse_whole_seconds)]
Duration = Annotated[float, BeforeValidator(parse_duration)]
Period = Annotated[float, BeforeValidator(parse_duration), Field(ge=0.001)]
Rate = Annotated[float, BeforeValidator(parse_rate)]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(parse_percent)]
Decibels = Annotated[float, Field(ge=0, le=60), BeforeValidator(parse_decibels)]  # a loss, a margin
Gsnr = Annotated[float, Field(ge=-10, le=60), BeforeValidator(parse_decibels)]  # dB in 0.1 nm
