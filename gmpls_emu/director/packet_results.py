"""The `packet` part of `result.json`."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from pydantic import BaseModel

LAYERS = ("optical", "packet")


class AdjacencyResult(BaseModel):
    """A lightpath that serves as a link of the packet layer."""

    name: str
    state: str
    route: list[str]
    wavelengths: list[int]
    reserved: float  # bits per second, by the label tables
    unreserved: float
    packet_lsps: int
    permanent: bool  # made by an event, not for a packet LSP


class Recovered(BaseModel):
    """The shares of the affected bandwidth that each layer had recovered by this time."""

    ms: int
    optical: float
    packet: float


class PacketRestoration(BaseModel):
    """The packet LSPs that a fault struck, less those released before their fate was known."""

    affected: int
    affected_bandwidth: float  # bits per second
    recovered: dict[str, int]  # by layer
    lost: dict[str, int]  # by cause
    curve: list[Recovered]  # a point for each millisecond since the fault in which it rose


class PacketResult(BaseModel):
    lsps: int  # that are up
    adjacencies: list[AdjacencyResult]
    restoration: PacketRestoration | None


class Fate(NamedTuple):
    bandwidth: float
    layer: str | None  # that recovered it
    ms: float | None
    lost: str | None


def summarise(fates: Iterable[Fate]) -> PacketRestoration | None:
    if not (struck := list(fates)):
        return None
    total = sum(fate.bandwidth for fate in struck)
    shares, curve = dict.fromkeys(LAYERS, 0.0), {}
    back = sorted((f.ms, f.layer, f.bandwidth) for f in struck if f.layer and f.ms is not None)
    for ms, layer, bandwidth in back:
        shares[layer] += bandwidth / total
        step = math.ceil(round(ms, 6))
        curve[step] = Recovered(ms=step, **{k: round(share, 9) for k, share in shares.items()})
    return PacketRestoration(
        affected=len(struck),
        affected_bandwidth=total,
        recovered={layer: sum(fate.layer == layer for fate in struck) for layer in LAYERS},
        lost=Counter(fate.lost for fate in struck if fate.lost),
        curve=list(curve.values()),
    )
