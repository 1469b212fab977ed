"""The route of a second attempt, as section IV of Giorgetti et al. gives it."""

from collections import defaultdict, deque

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import LeastCongested
from gmpls_emu.node.routing.ted import TeView

_REMEMBERED = 8  # routes to one destination; far more than are ever under way at once


class AnotherCandidate(LeastCongested):
    """After forward blocking, the least congested of the other candidates, even if it crosses the
    link that blocked. `least-congested` does better: it avoids that link, as RFC 4920 allows.

    It suits labs without failures, for it would cross a failed link too.
    """

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._given: defaultdict[int, deque[Route]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))

    def explicit_route(self, view: TeView, destination: int) -> Route | None:
        if view.excluded:
            return self._another(view, destination)
        if route := super().explicit_route(view, destination):
            self._given[destination].appendleft(route)
        return route

    def _another(self, view: TeView, destination: int) -> Route | None:
        ted = view.ted
        widths, blamed = {}, set()
        distance = paths.hop_counts(ted.graph, view.source)
        for candidate in paths.near_shortest(ted.graph, distance, destination):
            links = [ted.links[local] for local in candidate]
            route = paths.explicit_route(links)
            widths[route] = min(map(view.free, links))
            if not all(view.allows(link.local, link.remote) for link in links):
                blamed.add(route)
        # A view does not say which route was blocked: it is the latest over the link named.
        blocked = next((route for route in self._given[destination] if route in blamed), None)
        others = {route: free for route, free in widths.items() if free and route != blocked}
        if not others:
            return blocked
        most = max(others.values())
        return self.random.choice([route for route, free in others.items() if free == most])
