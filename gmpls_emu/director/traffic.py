"""Poisson requests with exponential holding times."""

import math
import random
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from gmpls_emu.lab.schema import Traffic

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
