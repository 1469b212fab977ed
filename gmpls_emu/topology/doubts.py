"""Names and lengths that a topology may have, but that look like slips."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median

from gmpls_emu.reading.names import lookalikes
from gmpls_emu.reading.text import some
from gmpls_emu.reading.yamltree import Where
from gmpls_emu.topology.geography import LONGEST_KM, great_circle_km
from gmpls_emu.topology.model import Topology

_SHORT = 0.8  # of the great circle; the rough lengths of published networks stay above this


def doubts_about(topology: Topology) -> Iterator[tuple[Where, str]]:
    """Each with its place in the topology."""
    ends = [(link.a, link.b) for link in topology.links]
    for index, text in misspelt_nodes(ends, {node.name for node in topology.nodes}):
        yield ("links", index), text
    yield from _groups(topology)
    yield from _lengths(topology)


def misspelt_nodes(links: list[tuple[str, str]], listed: set[str]) -> Iterator[tuple[int, str]]:
    """Nodes that one link alone makes, and that resemble another; with that link's index."""
    neighbours: dict[str, set[str]] = defaultdict(set)
    first: dict[str, int] = {}
    for index, (a, b) in enumerate(links):
        neighbours[a].add(b)
        neighbours[b].add(a)
        first.setdefault(a, index)
        first.setdefault(b, index)
    # Where most nodes are listed, any that is not is suspect.
    few = 2 * len(listed) > len(neighbours)
    suspects = [n for n in reversed(first) if n not in listed and (few or len(neighbours[n]) == 1)]
    for name, other in lookalikes(suspects, dict.fromkeys([*first, *sorted(listed)])):
        if other not in neighbours[name]:
            yield first[name], f"{name!r} and {other!r} are two nodes; is one of them misspelt?"


def _groups(topology: Topology) -> Iterator[tuple[Where, str]]:
    uses = Counter(group for link in topology.links for group in link.srlgs or ())
    for name, other in lookalikes([group for group in reversed(uses) if uses[group] == 1], uses):
        index = next(i for i, link in enumerate(topology.links) if name in (link.srlgs or ()))
        yield ("links", index), f"{name!r} and {other!r} are two SRLGs; is one of them misspelt?"


def _lengths(topology: Topology) -> Iterator[tuple[Where, str]]:
    lengths = [(link, link.km) for link in topology.links if link.km]
    if long := [f"{link.a}-{link.b} ({km:,.0f})" for link, km in lengths if km > LONGEST_KM]:
        yield (), f"taken as km, though that is over half-way round the Earth: {some(long, 3)}"
    places = {
        n.name: (n.lon, n.lat) for n in topology.nodes if n.lon is not None and n.lat is not None
    }
    detours = [
        km / straight
        for link, km in lengths
        if link.a in places and link.b in places
        if (straight := great_circle_km(places[link.a], places[link.b])) > 10
    ]
    if detours and (detour := median(detours)) < _SHORT:
        yield (
            (),
            f"the lengths were taken as km, but are only {detour:.0%} of the straight way "
            "between their ends; are they miles?",
        )
    elif detours and detour > 100 and not long:
        yield (
            (),
            f"the lengths were taken as km, but are {detour:,.0f} times the straight way "
            "between their ends; are they metres?",
        )
