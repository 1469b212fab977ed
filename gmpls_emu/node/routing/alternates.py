"""Routing over a fixed list of routes to each destination."""

from collections.abc import Iterator, Sequence

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Interface

_HOP = 2**-16  # km; sums of it are exact, and only break ties


class FixedAlternate(RoutingPolicy):
    """The first of the `alternates` routes with fewest hops that has one wavelength free from end
    to end; failing that, the first with no full link, since a converter may be on the way."""

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._version = -1
        self._routes: dict[int, list[list[Interface]]] = {}
        self._hopes_for_converters = True

    def route(self, view: TeView, destination: int) -> Sequence[TeLink] | None:
        ted = view.ted
        if self._version != ted.version:
            self._version, self._routes = ted.version, {}
        if destination not in self._routes:
            self._routes[destination] = self._search(TeView(ted), destination)
        fallback = None
        for route in self._allowed(view, self._routes[destination], destination):
            if (width := view.width_on(route)) is None:
                continue
            if view.continuous(route, width):
                return route
            if self._hopes_for_converters and all(view.has_room(link, width) for link in route):
                fallback = fallback or route
        return fallback

    def _allowed(
        self, view: TeView, fixed: list[list[Interface]], destination: int
    ) -> Iterator[list[TeLink]]:
        links, any_left = view.ted.links, False
        for route in ([links[local] for local in each] for each in fixed):
            if not view.excluded or all(view.allows(link.local, link.remote) for link in route):
                any_left = True
                yield route
        if fixed and not any_left:  # the exclusions act as failures would
            for each in self._search(view, destination):
                yield [links[local] for local in each]

    def _search(self, view: TeView, destination: int) -> list[list[Interface]]:
        ted, k = view.ted, self.ctx.config.routing.alternates

        def links_from(router: int) -> list[TeLink]:
            return [ted.links[ends[0]] for ends in ted.graph.get(router, ()) if view.allows(*ends)]

        found = paths.k_cheapest(
            links_from, view.source, destination, lambda link: self.cost(link, 0), k
        )
        return [[link.local for link in route] for route in found]


class KShortest(FixedAlternate):
    """The first of the `alternates` shortest routes on which the lightpath fits. Of routes that
    are equally long, the one with fewer hops comes first. Only a node that has converters itself
    hopes for one on the way."""

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._hopes_for_converters = ctx.config.converters > 0

    def cost(self, link: TeLink, free: int) -> float:
        return link.metric + _HOP
