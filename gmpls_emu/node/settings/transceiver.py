"""The flexible grid, and the modes of a transceiver."""

import math
from functools import partial
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gmpls_emu.node.settings.channels import frequency
from gmpls_emu.node.settings.units import Gsnr, Rate, Section
from gmpls_emu.wire.messages import MAX_WAVELENGTHS
from gmpls_emu.wire.rsvp import Slots


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this must be a number")
    return value


def _in_gigabits(rate: float) -> float:
    if rate < 1e6:
        raise ValueError(f"this is {rate:g} bits a second; give its unit, like {rate:g}Gb/s")
    return rate


def _name(value: Any) -> Any:
    return str(value) if type(value) is int else value


_NUMERIC = BeforeValidator(_not_a_truth_value)
Width = Annotated[int, Field(ge=1, le=MAX_WAVELENGTHS), _NUMERIC]
LineRate = Annotated[Rate, AfterValidator(_in_gigabits)]


class Grid(Section):
    slots: Width = 320
    guard: Annotated[int, Field(ge=0, le=MAX_WAVELENGTHS), _NUMERIC] = 0
    first: Annotated[float, BeforeValidator(partial(frequency, unit="thz"))] = 193.1

    @model_validator(mode="after")
    def _on_the_grid(self) -> Self:
        _ = self.channels
        if self.guard >= self.slots:
            raise ValueError(f"a guard of {self.guard} leaves none of the {self.slots} slots")
        return self

    @property
    def channels(self) -> Slots:
        return Slots.at(self.first * 1000)


class TransceiverMode(Section):
    name: Annotated[str, BeforeValidator(_name)] = Field(min_length=1, max_length=64)
    rate: LineRate | None = None
    slots: Width | None = None
    rate_per_slot: LineRate | None = None
    reach_km: Annotated[float, Field(gt=0, allow_inf_nan=False), _NUMERIC] | None = None
    gsnr: Gsnr | None = None

    @model_validator(mode="after")
    def _one_way_to_say_the_rate(self) -> Self:
        if self.rate_per_slot is not None and (self.rate is not None or self.slots is not None):
            raise ValueError("give rate and slots, or else rate_per_slot")
        return self

    @property
    def limited(self) -> bool:
        """Whether some routes are too long or too noisy for it."""
        return bool(self.reach_km) or self.gsnr is not None

    def slots_for(self, rate: float) -> int | None:
        """Without the guard. None if this mode cannot carry the rate."""
        if self.rate_per_slot is not None:
            return max(1, math.ceil(rate / self.rate_per_slot - 1e-9))
        return (self.slots or 1) if self.rate is None or rate <= self.rate else None

    def rate_in(self, slots: int) -> float | None:
        """The most that it carries in so many slots. None if it needs more."""
        if slots < (self.slots or 1):
            return None
        return self.rate_per_slot * slots if self.rate_per_slot else self.rate or 0.0


def _named_once(modes: tuple[TransceiverMode, ...]) -> tuple[TransceiverMode, ...]:
    names = [mode.name for mode in modes]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two modes are called {name!r}; rename one")
    return modes


Transceiver = Annotated[tuple[TransceiverMode, ...], AfterValidator(_named_once)]


class Carrier(NamedTuple):
    """One way to send a request's signal."""

    mode: TransceiverMode | None
    slots: int  # with the guard


def carriers(
    modes: Transceiver, grid: Grid | None, rate: float | None, slots: int | None
) -> list[Carrier]:
    """Those that would serve a request, the best first. Of equals, the first listed is better."""
    guard = 0 if grid is None else grid.guard
    if not modes:
        return [Carrier(None, slots or 1 + guard)]
    if slots is not None:  # the fastest that fits
        rates = {mode: mode.rate_in(slots - guard) for mode in modes}
        fitting = [mode for mode in modes if rates[mode] is not None]
        return [Carrier(mode, slots) for mode in sorted(fitting, key=lambda m: -(rates[m] or 0))]
    if rate is None:
        lowest = min(modes, key=lambda mode: mode.rate_in(mode.slots or 1) or math.inf)
        if lowest.rate or lowest.rate_per_slot:
            return [Carrier(lowest, (lowest.slots or 1) + guard)]
    found = [Carrier(mode, n + guard) for mode in modes if (n := mode.slots_for(rate or 0.0))]
    return sorted(found, key=lambda carrier: carrier.slots)


def check_modes(modes: Transceiver, grid: Grid | None) -> None:
    """Raises ValueError."""
    for mode in modes:
        if grid is None and (mode.rate_per_slot or (mode.slots or 1) > 1):
            raise ValueError(
                f"the mode {mode.name!r} counts slots, which a fixed grid has not; "
                "add `grid`, or give the mode only a rate"
            )
        if grid is not None and mode.rate is not None and mode.slots is None:
            raise ValueError(f"say how many slots the mode {mode.name!r} takes")


def check_demand(
    modes: Transceiver, grid: Grid | None, rate: float | None, slots: int | None
) -> None:
    """Raises ValueError if no route could serve such a request."""
    if rate is not None and slots is not None:
        raise ValueError("give rate or slots, not both: the mode fixes the other")
    if slots is not None and grid is None:
        raise ValueError("slots need a flexible grid; add `grid`")
    if rate is not None and not modes:
        hint = "`slots`" if grid else "`bandwidth` for a packet LSP"
        raise ValueError(f"a rate needs the modes of a `transceiver`; add them, or give {hint}")
    if grid is not None and slots is not None and slots <= grid.guard:
        raise ValueError(f"a width includes the guard, so it must be over {grid.guard}")
    found = carriers(modes, grid, rate, slots)
    if not found:
        what = f"carries {rate / 1e9:g}Gb/s" if rate else f"fits in {slots} slots with its guard"
        raise ValueError(f"no mode of the transceiver {what}")
    if grid is not None and found[0].slots > grid.slots:
        raise ValueError(f"this takes {found[0].slots} slots, and the grid has {grid.slots}")
