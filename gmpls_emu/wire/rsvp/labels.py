"""Wavelength numbers as labels (RFC 6205 3.2), and sets of them as Label Sets (RFC 3473 2.6)."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from gmpls_emu.wire.messages import MAX_WAVELENGTHS
from gmpls_emu.wire.rsvp.codes import (
    EXCLUDE_LIST,
    EXCLUDE_RANGE,
    GENERALIZED_LABEL,
    INCLUDE_LIST,
    INCLUDE_RANGE,
    MPLS_LABEL,
)
from gmpls_emu.wire.rsvp.objects import LabelSet

ANCHOR_GHZ = 193_100  # the frequency of n = 0
SPACING_GHZ = {1: 100.0, 2: 50.0, 3: 25.0, 4: 12.5}  # by its code in a label
DWDM_50_GHZ = 1 << 29 | 2 << 25  # grid 1, spacing 2, n = 0
MPLS_LABELS = 1 << 20
# By a DWDM label's grid and spacing: that spacing, in steps of 12.5 GHz. The nine bits that follow
# them tell a node's lasers apart, and say nothing of the frequency.
_STEPS = {1 << 4 | code: 16 >> code for code in SPACING_GHZ}
_ALL = (1 << MAX_WAVELENGTHS) - 1
_RUN = re.compile("1+")


@dataclass(frozen=True, slots=True)
class Channels:
    """Where a node's wavelengths lie on the DWDM grid."""

    spacing: int = 2  # its code
    first: int = 0  # the n of wavelength 0
    c_type: ClassVar[int] = GENERALIZED_LABEL

    @classmethod
    def at(cls, first_ghz: float, spacing_ghz: float) -> "Channels":
        """Raises ValueError if RFC 6205 has no such channels."""
        code = next((code for code, ghz in SPACING_GHZ.items() if ghz == spacing_ghz), None)
        if code is None:
            raise ValueError(f"the spacing is 100, 50, 25 or 12.5 GHz, not {spacing_ghz:g} GHz")
        n = (first_ghz - ANCHOR_GHZ) / spacing_ghz
        if not 0 < first_ghz < ANCHOR_GHZ + (0x8000 - MAX_WAVELENGTHS) * spacing_ghz:
            raise ValueError(f"no DWDM label can name {first_ghz / 1000:g} THz")
        if abs(n - round(n)) > 1e-6:
            nearest = (ANCHOR_GHZ + round(n) * spacing_ghz) / 1000
            raise ValueError(
                f"{first_ghz / 1000:.10g} THz is not on the {spacing_ghz:g} GHz grid, which runs "
                f"through 193.1 THz; the nearest channel is {nearest:.10g} THz"
            )
        return cls(code, round(n))

    @property
    def gigahertz(self) -> tuple[float, float]:
        """The arguments of `at`."""
        spacing = SPACING_GHZ[self.spacing]
        return ANCHOR_GHZ + self.first * spacing, spacing

    def word(self, wavelength: int) -> int:
        return 1 << 29 | self.spacing << 25 | self.first + wavelength & 0xFFFF

    def label(self, word: int) -> int | None:
        """The wavelength at a label's frequency, whatever its spacing; None if we have none."""
        step = _STEPS.get(word >> 25)
        if step is None:
            return None
        n, between = divmod(((word & 0xFFFF ^ 0x8000) - 0x8000) * step, 16 >> self.spacing)
        wavelength = n - self.first
        return wavelength if not between and 0 <= wavelength < MAX_WAVELENGTHS else None

    def between(self, first: int, last: int) -> int:
        """Our wavelengths in a range of labels. A bound of zero is no bound (RFC 3471 3.5.1)."""
        bounds = [word for word in (first, last) if word]
        if any(word >> 25 not in _STEPS for word in bounds):
            return 0
        own = 16 >> self.spacing
        low, high = 0, MAX_WAVELENGTHS - 1
        if first:
            low = -(-channel(first) * _STEPS[first >> 25] // own) - self.first
        if last:
            high = channel(last) * _STEPS[last >> 25] // own - self.first
        mask = _span(low, high)
        if first and last and channel(last) < 0 <= channel(first):
            # Its sender ordered the labels as unsigned numbers, so the range wraps.
            mask = _span(low, MAX_WAVELENGTHS) | _span(0, high)
        stride = min((_STEPS[word >> 25] for word in bounds), default=own) // own
        if stride > 1:  # a range on a coarser grid skips our channels between its own
            mask &= _ALL // ((1 << stride) - 1) << (-self.first % stride)
        return mask


@dataclass(frozen=True, slots=True)
class MplsLabels:
    """The labels of a packet LSP, which a Generalized Label may also hold (RFC 3471 3.2.1.2)."""

    c_type: int

    def word(self, label: int) -> int:
        return label

    def label(self, word: int) -> int | None:
        return word if word < MPLS_LABELS else None

    def between(self, first: int, last: int) -> int:
        return _span(first, last or MAX_WAVELENGTHS)


LabelSpace = Channels | MplsLabels
DEFAULT_CHANNELS = Channels()
MPLS = MplsLabels(MPLS_LABEL)
GENERALIZED_MPLS = MplsLabels(GENERALIZED_LABEL)


def label_space(packet: bool, generalized: bool, channels: Channels) -> LabelSpace:
    """What the labels of an LSP are."""
    if not packet:
        return channels
    return GENERALIZED_MPLS if generalized else MPLS


def _span(low: int, high: int) -> int:
    low, high = max(low, 0), min(high + 1, MAX_WAVELENGTHS)
    return (1 << high) - (1 << low) if low < high else 0


def channel(word: int) -> int:
    """The signed n of a DWDM label."""
    return (word & 0xFFFF ^ 0x8000) - 0x8000


def terahertz(word: int) -> float | None:
    """The frequency of a DWDM label with any spacing."""
    step = _STEPS.get(word >> 25)
    return None if step is None else (ANCHOR_GHZ + channel(word) * step * 12.5) / 1000


def members(mask: int) -> list[int]:
    return [index for index, bit in enumerate(bin(mask)[:1:-1]) if bit == "1"]


def runs_of(mask: int) -> list[range]:
    return [range(*run.span()) for run in _RUN.finditer(bin(mask)[:1:-1])]


@lru_cache(maxsize=256)
def label_sets(mask: int, space: LabelSpace, cls: type[LabelSet]) -> tuple[LabelSet, ...]:
    """Ranges where they are shorter, and one list for the rest. The empty set is an empty list."""
    # No range crosses n = 0, so that it reads the same to a peer that takes n as unsigned.
    below = mask & _span(0, -space.first - 1) if isinstance(space, Channels) else 0
    runs = [
        range(space.word(run[0]), space.word(run[-1]) + 1)
        for run in runs_of(below) + runs_of(mask ^ below)
    ]
    # A range takes 16 bytes. A list takes 8, and 4 for each label.
    short = [run for run in runs if len(run) <= 4]
    if 8 + 4 * sum(map(len, short)) > 16 * len(short) and 0 not in (run[-1] for run in short):
        short = []
    c_type = space.c_type
    sets = [cls(INCLUDE_RANGE, c_type, (run[0], run[-1])) for run in runs if run not in short]
    if short or not runs:
        sets.append(cls(INCLUDE_LIST, c_type, tuple(word for run in short for word in run)))
    return tuple(sets)


def label_mask(sets: Iterable[LabelSet], space: LabelSpace) -> int | None:
    """The labels of ours that the objects allow, or None if they cannot be understood."""
    included: int | None = None
    excluded = 0
    for item in sets:
        mask = 0
        if item.action in (INCLUDE_LIST, EXCLUDE_LIST):
            for word in item.labels:
                label = space.label(word)
                if label is not None and label < MAX_WAVELENGTHS:
                    mask |= 1 << label
        elif item.action in (INCLUDE_RANGE, EXCLUDE_RANGE) and len(item.labels) == 2:
            mask = space.between(*item.labels)
        else:
            return None
        if item.label_type != space.c_type:
            mask = 0
        if item.action in (INCLUDE_LIST, INCLUDE_RANGE):
            included = (included or 0) | mask
        else:
            excluded |= mask
    return (_ALL if included is None else included) & ~excluded
