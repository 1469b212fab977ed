"""The quality of light as the wire carries it: two numbers that add up along a route."""

from math import exp, expm1, inf, isnan, log, log1p, log10
from typing import NamedTuple

NOISE_UNIT = 1e-8
MAX_NOISE = MAX_METRES = 0xFFFFFFFF
# A GSNR is quoted with the noise of 0.1 nm, or 12.5 GHz. The signal is 32 GHz wide.
SIGNAL_DB = 10 * log10(32 / 12.5)
_DB = 10 / log(10)  # dB for each factor of e


class Quality(NamedTuple):
    """Of a link or a route. `noise` is ln(1 + 1/g) in NOISE_UNIT, for a linear GSNR g."""

    metres: int
    noise: int


def noise_of(gsnr_db: float) -> int:
    """The noise of a GSNR in dB in 0.1 nm."""
    power = (SIGNAL_DB - gsnr_db) / _DB  # ln(1/g)
    if isnan(power) or power > MAX_NOISE * NOISE_UNIT:
        return MAX_NOISE
    return min(round(log1p(exp(power)) / NOISE_UNIT), MAX_NOISE)


def gsnr_of(noise: int) -> float:
    """The GSNR, in dB in 0.1 nm, of one noise or a sum of them."""
    if noise <= 0:
        return inf
    total = min(noise, 1 << 1000) * NOISE_UNIT
    return SIGNAL_DB - _DB * (total + log(-expm1(-total)))  # ln(e^x - 1), which cannot overflow
