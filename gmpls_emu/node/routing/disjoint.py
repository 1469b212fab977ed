"""Two routes that cannot fail together, found at once so that the first cannot trap the second."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink

Cost = Callable[[TeLink], float]
Links = list[TeLink]

_SCALE = 1 << 32  # a cost counts for more than any route's kilometres, which break ties
_SHARED_NODE = 1 << 128  # and a shared node for more than any cost
MOST_CANDIDATES = 100  # with SRLGs the problem is NP-complete, so the search is bounded


def disjoint_pair(view: TeView, destination: int, cost: Cost) -> tuple[Links, Links] | None:
    """They share no link and no SRLG, and as few nodes as they can. The cheaper comes first."""
    leaving = {router: list(view.links_from(router)) for router in view.ted.graph}
    pair = _cheapest_flow(leaving, view.source, destination, cost)
    if pair is not None and _srlgs(pair[0]) & _srlgs(pair[1]):
        pair = _by_candidates(leaving, view.source, destination, cost)
    if pair is None:
        return None
    first, second = sorted(pair, key=lambda route: _total(route, cost))
    return first, second


@dataclass(slots=True, eq=False)
class _Arc:
    head: Hashable
    cost: int
    open: bool
    link: TeLink | None = None
    back: "_Arc | None" = None


def _cheapest_flow(
    leaving: dict[int, Links], source: int, destination: int, cost: Cost
) -> tuple[Links, Links] | None:
    """Bhandari's algorithm. Each node is split in two, and the second way through it is dear."""
    arcs: dict[Hashable, list[_Arc]] = {}

    def join(tail: Hashable, head: Hashable, price: int, link: TeLink | None = None) -> None:
        arc = _Arc(head, price, True, link, _Arc(tail, -price, False))
        assert arc.back is not None
        arc.back.back = arc
        arcs.setdefault(tail, []).append(arc)
        arcs.setdefault(head, []).append(arc.back)

    for router, links in leaving.items():
        join(router, (router,), 0)
        join(router, (router,), _SHARED_NODE)
        for link in links:
            join((router,), link.remote.router, _price(link, cost), link)
    if not all(_augment(arcs, (source,), destination) for _ in range(2)):
        return None
    taken = {tail: [a.link for a in out if a.link and not a.open] for tail, out in arcs.items()}
    pair: tuple[Links, Links] = [], []
    for route in pair:
        while (here := route[-1].remote.router if route else source) != destination:
            route.append(taken[here,].pop(0))
    return pair


def _augment(arcs: dict[Hashable, list[_Arc]], source: Hashable, sink: Hashable) -> bool:
    """Bellman and Ford's search, since an arc that undoes an earlier one has a negative cost."""
    distance, via, queue = {source: 0}, {}, deque([source])
    while queue:
        tail = queue.popleft()
        for arc in arcs.get(tail, ()):
            total = distance[tail] + arc.cost
            if arc.open and (arc.head not in distance or total < distance[arc.head]):
                distance[arc.head], via[arc.head] = total, arc
                queue.append(arc.head)
    if sink not in via:
        return False
    while sink != source:
        arc = via[sink]
        assert arc.back is not None
        arc.open, arc.back.open, sink = False, True, arc.back.head
    return True


def _by_candidates(
    leaving: dict[int, Links], source: int, destination: int, cost: Cost
) -> tuple[Links, Links] | None:
    """The best partner of each of the cheapest routes."""
    best: tuple[int, Links, Links] | None = None
    for k in (5, MOST_CANDIDATES):
        for first in paths.k_cheapest(lambda r: leaving.get(r, ()), source, destination, cost, k):
            second = _partner(leaving, first, cost)
            if second is not None:
                shared = len(_nodes(first) & _nodes(second))
                total = shared * _SHARED_NODE + _total(first + second, cost)
                if best is None or total < best[0]:
                    best = total, first, second
        if best is not None and best[0] < _SHARED_NODE:
            break
    return None if best is None else best[1:]


def _partner(leaving: dict[int, Links], first: Links, cost: Cost) -> Links | None:
    ends, groups, nodes = {end for link in first for end in link[:2]}, _srlgs(first), _nodes(first)

    def links_from(router: int) -> Iterable[TeLink]:
        links = leaving.get(router, ())
        return (each for each in links if each.local not in ends and groups.isdisjoint(each.srlgs))

    def price(link: TeLink) -> float:
        return cost(link) + (_SCALE if link.remote.router in nodes else 0)

    return paths.cheapest(links_from, first[0].local.router, first[-1].remote.router, price)


def _price(link: TeLink, cost: Cost) -> int:
    """A whole number, so that rounding makes no cycle look negative."""
    return round(min(cost(link), _SCALE) * 1024) * _SCALE + link.metric


def _total(route: Sequence[TeLink], cost: Cost) -> int:
    return sum(_price(link, cost) for link in route)


def _srlgs(route: Sequence[TeLink]) -> set[int]:
    return {group for link in route for group in link.srlgs}


def _nodes(route: Sequence[TeLink]) -> set[int]:
    return {link.remote.router for link in route[:-1]}
