"""Wavelengths (RFC 6205 3.2) and slots (RFC 7699) as labels, and as Label Sets (RFC 3473 2.6).

A "word" is a label as the wire has it: 32 bits, or 64 on the flexible grid.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from gmpls_emu.wire.messages import MAX_WAVELENGTHS, AsSent, SlotWidth
from gmpls_emu.wire.rsvp.codes import (
    EXCLUDE_LIST,
    EXCLUDE_RANGE,
    FLEXI_GRID,
    FLEXI_SPACING,
    GENERALIZED_LABEL,
    INCLUDE_LIST,
    INCLUDE_RANGE,
    MPLS_LABEL,
)
from gmpls_emu.wire.rsvp.objects import LabelSet

ANCHOR_GHZ = 193_100  # the frequency of n = 0
SPACING_GHZ = {1: 100.0, 2: 50.0, 3: 25.0, 4: 12.5}  # by its code in a label
DWDM_50_GHZ = 1 << 29 | 2 << 25  # grid 1, spacing 2, n = 0
SLOT_GHZ = 12.5
FLEXI_GHZ = 6.25  # between central frequencies on the flexible grid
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
    flexible: ClassVar[bool] = False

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

    @staticmethod
    def from_gigahertz(first_ghz: float, spacing_ghz: float) -> "Channels":
        """The grid, of either kind, that has this `gigahertz`."""
        return (Slots if spacing_ghz == FLEXI_GHZ else Channels).at(first_ghz, spacing_ghz)

    @property
    def gigahertz(self) -> tuple[float, float]:
        """The arguments of `at`."""
        spacing = SPACING_GHZ[self.spacing]
        return ANCHOR_GHZ + self.first * spacing, spacing

    @property
    def below_anchor(self) -> int:
        """The mask of the labels whose n is negative."""
        return _span(0, -self.first - 1)

    def of(self, traffic: AsSent) -> "Channels":
        """The labels of a message with this `traffic`."""
        return self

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
class Slots(Channels):
    """Where a node's 12.5 GHz slots lie on the flexible grid. It knows a label by its first slot.

    Here `first` is the lower edge of slot 0, as an n: in steps of 6.25 GHz from 193.1 THz.
    """

    spacing: int = FLEXI_SPACING
    width: int = 1  # the m of every label
    flexible: ClassVar[bool] = True

    @classmethod
    def at(cls, first_ghz: float = ANCHOR_GHZ, spacing_ghz: float = FLEXI_GHZ) -> "Slots":
        """By the lower edge of slot 0. Raises ValueError if RFC 7699 has no such slots."""
        if spacing_ghz != FLEXI_GHZ:
            raise ValueError(f"the flexible grid has steps of 6.25 GHz, not {spacing_ghz:g} GHz")
        if not 0 < first_ghz < ANCHOR_GHZ + (0x8000 - 3 * MAX_WAVELENGTHS) * FLEXI_GHZ:
            raise ValueError(f"no flexi-grid label can name {first_ghz / 1000:g} THz")
        n = (first_ghz - ANCHOR_GHZ) / FLEXI_GHZ
        if abs(n - round(n)) > 1e-6:
            nearest = (ANCHOR_GHZ + round(n) * FLEXI_GHZ) / 1000
            raise ValueError(
                f"{first_ghz / 1000:.10g} THz is not on the flexible grid, which runs through "
                f"193.1 THz in steps of 6.25 GHz; the nearest edge is {nearest:.10g} THz"
            )
        return cls(first=round(n))

    @property
    def gigahertz(self) -> tuple[float, float]:
        return ANCHOR_GHZ + self.first * FLEXI_GHZ, FLEXI_GHZ

    @property
    def below_anchor(self) -> int:
        return _span(0, (-1 - self.first - self.width) // 2)

    def of(self, traffic: AsSent) -> "Slots":
        return _slots(self.first, traffic.slots if type(traffic) is SlotWidth else 1)

    def word(self, wavelength: int) -> int:
        n = self.first + 2 * wavelength + self.width
        return FLEXI_GRID << 57 | (n & 0xFFFF) << 32 | self.width << 16

    def label(self, word: int) -> int | None:
        """None for another width, or for a label whose edges fall inside our slots."""
        if width_of(word) != self.width:
            return None
        slot, between = divmod(self._from_slot_0(word), 2)
        return slot if not between and 0 <= slot < MAX_WAVELENGTHS else None

    def between(self, first: int, last: int) -> int:
        if any(word and width_of(word) != self.width for word in (first, last)):
            return 0
        low = -(-self._from_slot_0(first) // 2) if first else 0
        high = self._from_slot_0(last) // 2 if last else MAX_WAVELENGTHS
        if first and last and channel(last) < 0 <= channel(first):  # ordered as unsigned numbers
            return _span(low, MAX_WAVELENGTHS) | _span(0, high)
        return _span(low, high)

    def _from_slot_0(self, word: int) -> int:
        """To the label's lower edge, in half slots."""
        return channel(word) - self.width - self.first


@lru_cache(maxsize=256)
def _slots(first: int, width: int) -> Slots:
    return Slots(first=first, width=width)


@dataclass(frozen=True, slots=True)
class MplsLabels:
    """The labels of a packet LSP, which a Generalized Label may also hold (RFC 3471 3.2.1.2)."""

    c_type: int
    flexible: ClassVar[bool] = False
    below_anchor: ClassVar[int] = 0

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


def path_channels(channels: Channels, traffic: AsSent) -> Channels:
    """A Path with a token bucket asks for the fixed grid, whichever grid its reader has."""
    if not channels.flexible:
        return channels
    return channels.of(traffic) if type(traffic) is SlotWidth else DEFAULT_CHANNELS


def _span(low: int, high: int) -> int:
    low, high = max(low, 0), min(high + 1, MAX_WAVELENGTHS)
    return (1 << high) - (1 << low) if low < high else 0


def channel(word: int) -> int:
    """The signed n of a DWDM label."""
    return ((word >> 32 or word) & 0xFFFF ^ 0x8000) - 0x8000


def width_of(word: int) -> int | None:
    """The m of a flexi-grid label; None for any other label."""
    return word >> 16 & 0xFFFF if word >> 57 == FLEXI_GRID else None


def long_words(words: Sequence[int]) -> list[int]:
    """The flexi-grid labels of a Label Set, which holds each as two words."""
    return [high << 32 | low for high, low in zip(words[::2], words[1::2], strict=False)]


def terahertz(word: int) -> float | None:
    """The frequency of a DWDM label with any spacing."""
    step = FLEXI_GHZ / SLOT_GHZ if word >> 57 == FLEXI_GRID else _STEPS.get(word >> 25)
    return None if step is None else (ANCHOR_GHZ + channel(word) * step * 12.5) / 1000


def members(mask: int) -> list[int]:
    return [index for index, bit in enumerate(bin(mask)[:1:-1]) if bit == "1"]


def runs_of(mask: int) -> list[range]:
    return [range(*run.span()) for run in _RUN.finditer(bin(mask)[:1:-1])]


@lru_cache(maxsize=256)
def label_sets(mask: int, space: LabelSpace, cls: type[LabelSet]) -> tuple[LabelSet, ...]:
    """Ranges where they are shorter, and one list for the rest. The empty set is an empty list."""
    # No range crosses n = 0, so that it reads the same to a peer that takes n as unsigned.
    below = mask & space.below_anchor
    runs = runs_of(below) + runs_of(mask ^ below)
    size = 8 if space.flexible else 4  # of a label, in bytes; an object takes 8 more
    of_range = 8 + 2 * size
    short = [run for run in runs if len(run) * size <= of_range]
    too_long = 8 + size * sum(map(len, short)) > of_range * len(short)
    if too_long and all(space.word(run[-1]) for run in short):  # a bound of zero is no bound
        short = []
    sets = [(INCLUDE_RANGE, [run[0], run[-1]]) for run in runs if run not in short]
    if short or not runs:
        sets.append((INCLUDE_LIST, [label for run in short for label in run]))
    return tuple([cls(action, space.c_type, _words(labels, space)) for action, labels in sets])


def _words(labels: list[int], space: LabelSpace) -> tuple[int, ...]:
    words = map(space.word, labels)
    if space.flexible:
        return tuple([half for word in words for half in divmod(word, 1 << 32)])
    return tuple(words)


def label_mask(sets: Iterable[LabelSet], space: LabelSpace) -> int | None:
    """The labels of ours that the objects allow, or None if they cannot be understood."""
    included: int | None = None
    excluded = 0
    for item in sets:
        mask = 0
        words = long_words(item.labels) if space.flexible else item.labels
        if item.action in (INCLUDE_LIST, EXCLUDE_LIST):
            for word in words:
                label = space.label(word)
                if label is not None and label < MAX_WAVELENGTHS:
                    mask |= 1 << label
        elif item.action in (INCLUDE_RANGE, EXCLUDE_RANGE) and len(words) == 2:
            mask = space.between(*words)
        else:
            return None
        if item.label_type != space.c_type:
            mask = 0
        if item.action in (INCLUDE_LIST, INCLUDE_RANGE):
            included = (included or 0) | mask
        else:
            excluded |= mask
    return (_ALL if included is None else included) & ~excluded
