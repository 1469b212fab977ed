"""Statistics of each class of traffic, and how long lightpaths were without light."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpls_emu.audit.light import Outage
from gmpls_emu.director.results import ClassResult


def downtime(outages: Sequence[Outage], now: float) -> float:
    """Until now. That of a lightpath which was lost goes on for as long as it was wanted."""
    ends = (next(t for t in (o.end, o.given_up, now) if t is not None) for o in outages)
    return sum(max(0.0, min(end, now) - o.start) for o, end in zip(outages, ends, strict=True))


@dataclass(slots=True, eq=False)
class Tally:
    """Of the counted requests of one class."""

    established: int = 0
    blocked: int = 0
    lost: int = 0
    preempted: int = 0
    wanted: float = 0.0  # seconds, over the lightpaths that have ended
    dark: float = 0.0

    def result(self, running: Sequence[tuple[float, float]]) -> ClassResult:
        """`running` has the same two times for each lightpath that has not ended."""
        wanted = self.wanted + sum(each[0] for each in running)
        dark = self.dark + sum(each[1] for each in running)
        return ClassResult(
            requests=self.established + self.blocked,
            blocked=self.blocked,
            lost=self.lost,
            preempted=self.preempted,
            availability=1 - dark / wanted if wanted else None,
        )
