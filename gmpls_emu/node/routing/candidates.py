"""The k routes with the fewest hops, quickly enough to be asked for at every restoration."""

import heapq
from collections import defaultdict
from itertools import count

from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink

_HOP = 1 << 40  # more than any route's kilometres, which thus only break ties


def k_fewest_hops(view: TeView, destination: int, k: int) -> list[list[TeLink]]:
    """What `paths.k_cheapest` gives at a cost of 1 a link, in a fraction of its time.

    Partial paths are extended best first, guided by the exact distance that is left. That can
    lose itself among dead ends, so past a budget Yen's algorithm takes over.
    """
    leaving = {router: list(view.links_from(router)) for router in view.ted.graph}
    left = _distances_to(destination, leaving)
    if view.source not in left:
        return []
    found: list[list[TeLink]] = []
    order = count()
    queue: list[tuple[int, int, list[int], list[TeLink]]] = [
        (left[view.source], next(order), [view.source], [])
    ]
    for _ in range(4 * k * len(leaving)):
        if not queue or len(found) == k:
            return found
        estimate, _, visited, path = heapq.heappop(queue)
        if (here := visited[-1]) == destination:
            found.append(path)
            continue
        for link in leaving[here]:
            if (ahead := link.remote.router) in left and ahead not in visited:
                longer = estimate - left[here] + _HOP + link.metric + left[ahead]
                heapq.heappush(queue, (longer, next(order), [*visited, ahead], [*path, link]))
    return paths.k_cheapest(leaving.__getitem__, view.source, destination, lambda _: 1, k)


def _distances_to(destination: int, leaving: dict[int, list[TeLink]]) -> dict[int, int]:
    arriving = defaultdict(list)
    for router, links in leaving.items():
        for link in links:
            arriving[link.remote.router].append((router, _HOP + link.metric))
    distances: dict[int, int] = {}
    queue = [(0, destination)]
    while queue:
        distance, router = heapq.heappop(queue)
        if router not in distances:
            distances[router] = distance
            for behind, length in arriving[router]:
                if behind not in distances:
                    heapq.heappush(queue, (distance + length, behind))
    return distances
