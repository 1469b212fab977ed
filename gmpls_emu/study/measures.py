"""What one trial reports. Sums are kept, not quotients, so that trials can be pooled."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Share(NamedTuple):
    """So many events in so many chances: a probability."""

    events: float
    chances: float


class Mean(NamedTuple):
    """A total over so many items. `Mean(x, 1)` is a plain value."""

    total: float
    items: float


class Curve(NamedTuple):
    """A share at each of some times, which must be the same in every trial."""

    times: Sequence[float]
    events: Sequence[float]
    chances: float

    @classmethod
    def cumulative(cls, times: Sequence[float], moments: Iterable[float], of: float) -> "Curve":
        """How many of `moments` have passed at each time."""
        seen = list(moments)
        return cls(tuple(times), tuple(sum(m <= time for m in seen) for time in times), of)


Measure = Share | Mean | Curve
UNMET = "an expectation failed: "  # starts a violation that an `expect` event found


@dataclass(frozen=True)
class Trial:
    """What a study kind returns. A violation fails the study."""

    measures: Mapping[str, Measure]
    violations: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name, measure in self.measures.items():
            if not isinstance(measure, Measure):
                raise TypeError(f"the measure {name!r} is not a Share, a Mean or a Curve")
            if isinstance(measure, Mean):
                continue
            events = measure.events if isinstance(measure, Curve) else [measure.events]
            if not all(0 <= count <= measure.chances for count in events):
                raise ValueError(f"the measure {name!r} is not between 0 and 1: {measure}")
