"""Links, nodes and shared-risk groups that fail and are repaired at random."""

import heapq
import math
import random
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice, takewhile
from typing import NamedTuple, Protocol

from gmpls_emu.director import traffic
from gmpls_emu.director.faults import Faults
from gmpls_emu.director.network import Network
from gmpls_emu.lab.failure_rates import FailureRates
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.lab.schema import Lab


class Failure(NamedTuple):
    start: float
    end: float
    kind: str  # link, node or srlg
    name: str


def failures(lab: Lab, plan: Plan, seed: int) -> Iterator[Failure]:
    """In order of time. They depend on no node, so that all schemes meet the same ones."""
    rates = lab.failures
    if rates is None:
        return iter(())
    first, last = _window(lab, plan, seed)
    lives = (_life(seed, first, *element) for element in _elements(rates, plan))
    return islice(takewhile(lambda each: each.start <= last, heapq.merge(*lives)), rates.count)


def _window(lab: Lab, plan: Plan, seed: int) -> tuple[float, float]:
    """With traffic, from its first counted request to its last."""
    first, last = 0.0, math.inf
    if lab.traffic is not None:
        first, last = math.inf, 0.0
        for request in traffic.requests(lab.traffic, list(plan.sites), seed):
            last += request.gap
            if request.counted:
                first = min(first, last)
    return first, last if lab.until is None else min(last, lab.until)


def _elements(rates: FailureRates, plan: Plan) -> Iterator[tuple[str, str, float, float]]:
    if links := rates.links:
        for link in plan.links:
            exposure = 1.0 if links.per_km is None else link.km / links.per_km
            if exposure:
                yield "link", link.name, links.mtbf / exposure, links.mttr
    if rates.nodes:
        for node in plan.sites:
            yield "node", node, rates.nodes.mtbf, rates.nodes.mttr
    if rates.srlgs:
        for group in sorted({group for link in plan.links for group in link.srlgs}):
            yield "srlg", group, rates.srlgs.mtbf, rates.srlgs.mttr


def _life(
    seed: int, now: float, kind: str, name: str, mtbf: float, mttr: float
) -> Iterator[Failure]:
    """Each element has a stream of its own, so a change to one moves no other's failures."""
    stream = random.Random(f"{seed}/failures/{kind}/{name}")
    while True:
        start = now + stream.expovariate(1 / mtbf)
        now = start + stream.expovariate(1 / mttr)
        yield Failure(start, now, kind, name)


class Stage(Protocol):
    """What random failures need of the director."""

    lab: Lab
    plan: Plan
    seed: int
    network: Network
    faults: Faults
    epoch: float

    @property
    def running(self) -> Collection[str]: ...

    def crash(self, node: str) -> None: ...

    def restart(self, node: str) -> None: ...

    def note(self, kind: str, *, link: str, only: None) -> None: ...


class RandomFailures:
    """Plays them for a director."""

    def __init__(self, director: Stage) -> None:
        self._director = director
        self._coming = failures(director.lab, director.plan, director.seed)
        self._causes: Counter[Link] = Counter()  # its own failure, and those of its groups
        self.pending = 0  # the next failure, and those not yet repaired

    def schedule_next(self) -> None:
        director = self._director
        if (failure := next(self._coming, None)) is not None:
            self.pending += 1
            director.network.call_at(director.epoch + failure.start, self._strike, failure)

    def _strike(self, failure: Failure) -> None:
        director = self._director
        if failure.kind != "node":
            self._change(failure, +1)
        elif failure.name in director.running:
            director.crash(failure.name)
        else:  # an event has stopped it, so it is not ours to restart
            self.pending -= 1
            self.schedule_next()
            return
        director.network.call_at(director.epoch + failure.end, self._repair, failure)
        self.schedule_next()

    def _repair(self, failure: Failure) -> None:
        self.pending -= 1
        if failure.kind != "node":
            self._change(failure, -1)
        elif failure.name not in self._director.running:
            self._director.restart(failure.name)

    def _change(self, failure: Failure, step: int) -> None:
        director, changed = self._director, []
        for link in director.plan.links:
            if failure.name in (link.srlgs if failure.kind == "srlg" else (link.name,)):
                self._causes[link] += step
                if self._causes[link] == (step > 0):  # its first cause, or its last
                    director.note("cut" if step > 0 else "repair", link=link.name, only=None)
                    changed.append(link)
        director.faults.strike(changed, broken=step > 0)
