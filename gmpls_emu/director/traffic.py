"""Poisson requests with exponential holding times."""

import math
import random
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from gmpls_emu.lab.classes import TrafficClass
from gmpls_emu.lab.schema import RateRange, Traffic

WARM_UP = 5  # mean holding times, after which the load is within 1% of its steady state


class Request(NamedTuple):
    gap: float  # since the one before
    source: str
    target: str
    holding: float
    counted: bool


def warm_up(traffic: Traffic) -> int:
    return math.ceil(WARM_UP * traffic.erlang) if traffic.warmup is None else traffic.warmup


def requests(traffic: Traffic, nodes: list[str], seed: int) -> Iterator[Request]:
    """They depend on the seed alone, so that schemes are compared on the same requests."""
    stream = random.Random(f"{seed}/traffic")
    draw, log = stream.random, math.log
    holding = traffic.mean_holding
    gap = holding / traffic.erlang
    weights = list(accumulate(demand.weight for demand in traffic.matrix))
    count = len(nodes)
    for number in range(-warm_up(traffic), traffic.requests):
        if weights:
            demand = stream.choices(traffic.matrix, cum_weights=weights)[0]
            source, target = demand.source, demand.target
        else:
            first = int(draw() * count)
            source, target = nodes[first], nodes[(first + 1 + int(draw() * (count - 1))) % count]
        yield Request(
            -gap * log(1 - draw()), source, target, -holding * log(1 - draw()), number >= 0
        )


def sizes(traffic: Traffic, seed: int) -> Iterator[tuple[float | None, int | None]]:
    """Each request's rate and slots, from a stream that leaves the arrivals as they are."""
    draw, rates, slots = random.Random(f"{seed}/sizes").random, traffic.rate, traffic.slots
    gigabits = rates.gigabits if isinstance(rates, RateRange) else None
    while True:
        if gigabits:
            yield gigabits[int(draw() * len(gigabits))] * 1e9, None
        elif isinstance(rates, list):
            yield rates[int(draw() * len(rates))], None
        else:
            yield None, slots[int(draw() * len(slots))] if slots else None


def classes(traffic: Traffic, seed: int) -> Iterator[TrafficClass]:
    """Each request's, likewise."""
    stream, kinds = random.Random(f"{seed}/classes"), traffic.services
    weights = list(accumulate(each.weight for each in kinds))
    while True:
        yield stream.choices(kinds, cum_weights=weights)[0]
