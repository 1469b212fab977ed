"""Generates the network of Xu et al.: a 16-node NSFNET with a domain in place of each node."""

import cmath
import math
import random
from itertools import combinations
from string import ascii_uppercase

from gmpls_emu.topology.builtin import built_in
from gmpls_emu.topology.geography import great_circle_km
from gmpls_emu.topology.model import LinkSpec, NamedNode, Topology

NAME = "nsfnet-domains"
SIZES = (7, 10)  # nodes in a domain
# Places are complex numbers, longitude + latitude j, in degrees.
RADIUS = 2.3
SPACING = 7.5  # the least between the centres of two domains
NORTH = 1.3  # a degree of latitude is this much longer than one of longitude, at 40 degrees north


def nsfnet_domains(seed: int = 1) -> Topology:
    """Each domain is a ring with half as many chords as nodes. Each link between domains has
    border nodes of its own: the free ones that face each other."""
    stream = random.Random(f"{seed}/{NAME}")
    backbone = built_in("nsfnet-16-25")
    cities = {node.name: complex(node.lon or 0, (node.lat or 0) * NORTH) for node in backbone.nodes}
    centres = _spread(cities)
    places: dict[str, complex] = {}
    members: dict[str, list[str]] = {}
    pairs: list[tuple[str, str]] = []
    for letter, (city, centre) in zip(ascii_uppercase, centres.items(), strict=False):
        size, turn = stream.randint(*SIZES), stream.random()
        ring = members[city] = [f"{letter}{n + 1}" for n in range(size)]
        for n, name in enumerate(ring):
            places[name] = centre + cmath.rect(RADIUS, math.tau * (n / size + turn))
        pairs += [(ring[a], ring[b]) for a, b in _inner_links(size, stream)]
    for link in backbone.links:
        ends = [
            min(members[own], key=lambda name: abs(places[name] - centres[other]))
            for own, other in ((link.a, link.b), (link.b, link.a))
        ]
        members[link.a].remove(ends[0])
        members[link.b].remove(ends[1])
        pairs.append((ends[0], ends[1]))
    at = {name: (round(z.real, 2), round(z.imag / NORTH, 2)) for name, z in places.items()}
    return Topology(
        name=f"{NAME}/{seed}",
        description="Generated: nsfnet-16-25 with a domain of 7 to 10 nodes in place of each node.",
        nodes=[NamedNode(name=n, lon=lon, lat=lat, domain=n[0]) for n, (lon, lat) in at.items()],
        links=[LinkSpec(a=a, b=b, km=great_circle_km(at[a], at[b])) for a, b in pairs],
    )


def _inner_links(size: int, stream: random.Random) -> list[tuple[int, int]]:
    ring = [(n, (n + 1) % size) for n in range(size)]
    chords = [(a, b) for a, b in combinations(range(size), 2) if 1 < b - a < size - 1]
    return ring + sorted(stream.sample(chords, size // 2))


def _spread(places: dict[str, complex]) -> dict[str, complex]:
    """Push the crowded cities of the east apart, so that domains do not overlap on a map."""
    places = dict(places)
    for _ in range(50):
        for a, b in combinations(places, 2):
            gap = places[b] - places[a]
            if abs(gap) < SPACING:
                push = gap / abs(gap) * (SPACING - abs(gap)) / 2
                places[a] -= push
                places[b] += push
    return places
