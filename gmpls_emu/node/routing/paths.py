"""Path searches over a TE database.

They run for each request, and on parallel links, so they work on the database itself: building a
networkx graph would cost more than the search.
"""

import heapq
from collections.abc import Callable, Iterable
from itertools import count

from gmpls_emu.node.routing.ted import Graph, TeDatabase
from gmpls_emu.node.routing.ted import hop_counts as hop_counts
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Hop, Interface

Route = tuple[Hop, ...]
LinksFrom = Callable[[int], Iterable[TeLink]]

MAX_NEAR_SHORTEST = 256  # a large regular mesh has exponentially many


def explicit_route(links: Iterable[TeLink]) -> Route:
    return tuple(Hop(*link.remote) for link in links)


def cheapest(
    links_from: LinksFrom, source: int, destination: int, cost: Callable[[TeLink], float]
) -> list[TeLink] | None:
    """Dijkstra's algorithm. Of equally cheap paths it takes the shortest in km."""
    order = count()
    queue: list[tuple[float, int, int, int, TeLink | None]] = [(0.0, 0, next(order), source, None)]
    reached: dict[int, TeLink | None] = {}
    while queue:
        total, km, _, router, via = heapq.heappop(queue)
        if router in reached:
            continue
        reached[router] = via
        if router == destination:
            path = []
            while via is not None:
                path.append(via)
                via = reached[via.local.router]
            return path[::-1]
        for link in links_from(router):
            if (ahead := link.remote.router) not in reached:
                entry = (total + cost(link), km + link.metric, next(order), ahead, link)
                heapq.heappush(queue, entry)
    return None


def k_cheapest(
    links_from: LinksFrom, source: int, destination: int, cost: Callable[[TeLink], float], k: int
) -> list[list[TeLink]]:
    """Yen's algorithm: up to `k` loop-free paths, cheapest first."""
    first = cheapest(links_from, source, destination, cost)
    found = [first] if first else []
    waiting: list[tuple[float, int, list[TeLink]]] = []
    while 0 < len(found) < k:
        for index, spur in enumerate(found[-1]):
            root = found[-1][:index]
            taken = {path[index].local for path in found if path[:index] == root}
            behind = {link.local.router for link in root}
            rest = cheapest(
                _without(links_from, taken, behind), spur.local.router, destination, cost
            )
            if rest is not None:
                path = root + rest
                entry = (sum(map(cost, path)), sum(link.metric for link in path), path)
                if entry not in waiting:
                    waiting.append(entry)
        if not waiting:
            break
        waiting.sort(key=lambda entry: entry[:2])
        found.append(waiting.pop(0)[2])
    return found


def _without(links_from: LinksFrom, links: set[Interface], routers: set[int]) -> LinksFrom:
    return lambda router: (
        link
        for link in links_from(router)
        if link.local not in links and link.remote.router not in routers
    )


def near_shortest(
    graph: Graph, distance: dict[int, int], destination: int
) -> list[tuple[Interface, ...]]:
    """The paths with at most one hop more than the fewest, as the upstream ends of their links.

    `distance` is `hop_counts` from the source. The search walks back from the destination, which
    the symmetric graph allows; with one spare hop no path can loop.
    """
    if destination not in distance:
        return []
    found: list[tuple[Interface, ...]] = []
    for length in (distance[destination], distance[destination] + 1):
        stack: list[tuple[int, tuple[Interface, ...]]] = [(destination, ())]
        while stack and len(found) < MAX_NEAR_SHORTEST:
            router, tail = stack.pop()
            left = length - len(tail)
            if distance[router] == 0:
                if left == 0:
                    found.append(tail)
                continue
            for _, upstream in graph[router]:
                if distance[upstream[0]] < left:
                    stack.append((upstream[0], (upstream, *tail)))
    return found


def links_of(ted: TeDatabase, route: Route) -> list[TeLink]:
    """Those that the database has. Of parallel links that a hop leaves open, the first."""
    found = []
    for index, hop in enumerate(route):
        if (back := ted.links.get(hop[:2])) is not None:  # type: ignore[call-overload]
            link = ted.links.get(back.remote)
        elif hop.interface > 0:  # it is withdrawn, and a parallel one has other risks
            link = None
        else:
            leaving = ted.graph.get(route[index - 1].router if index else ted.router, ())
            joining = (ted.links[a] for a, b in leaving if b.router == hop.router)
            link = None if hop.loose else next(joining, None)
        if link is not None:
            found.append(link)
    return found
