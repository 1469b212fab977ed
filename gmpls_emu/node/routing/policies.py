"""Routing policies: how an ingress or a repair point picks a route from its TE database."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from operator import attrgetter

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.routing.widest import NearShortest
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Hop, Interface

_FREE = attrgetter("free")
_ROUTES_KEPT = 16  # for each destination: all of them in a small network
_LARGE = 1000  # nodes; their pairs are too many to remember, and seldom come again
_DESTINATIONS_KEPT = 4  # in such a network


class _Names(dict[int, str]):
    def __missing__(self, router: int) -> str:
        if not isinstance(router, int):
            raise KeyError(router)
        return dotted(router)


class RoutingPolicy:
    """Public. Override `cost`, or `route` for a search of your own. Each node has an instance."""

    def __init__(self, ctx: Context) -> None:
        self.ctx = ctx
        self.random = ctx.random

    @cached_property
    def names(self) -> Mapping[int, str]:
        """Nodes by router id, from this node's configuration. Any other is its dotted address."""
        names = _Names((int(router), name) for router, name in self.ctx.config.names.items())
        names[self.ctx.router] = self.ctx.name
        return names

    def cost(self, link: TeLink, free: int) -> float:
        """The cost, zero or more, of a link that has `free` wavelengths as far as is known."""
        return 1.0

    def route(self, view: TeView, destination: int) -> Sequence[TeLink] | None:
        """The links from `view.source` to `destination`, or None if there is no way."""
        return paths.cheapest(
            view.links_from, view.source, destination, lambda link: self.cost(link, view.free(link))
        )

    def explicit_route(self, view: TeView, destination: int) -> Route | None:
        links = self.route(view, destination)
        return paths.explicit_route(links) if links else None


class FewestHops(RoutingPolicy):
    """Of the routes with the fewest hops, the shortest."""


class Shortest(RoutingPolicy):
    def cost(self, link: TeLink, free: int) -> float:
        return link.metric


class LoadBalancing(RoutingPolicy):
    """Jamhour and Penna, equation (1), with the fraction in use, as their text has it."""

    def cost(self, link: TeLink, free: int) -> float:
        in_use = max(0, link.wavelengths - free) / link.wavelengths
        return 1 + in_use * self.ctx.config.routing.bfactor


class LeastCongested(RoutingPolicy):
    """Giorgetti et al., section IV: of the routes within one hop of the fewest, the one with most
    free wavelengths on its fullest link.

    The paper leaves ties open; its first author's simulator draws lots, and so do we. Of routes
    that are wholly idle we take the one with fewest hops, then km, so that small labs are plain.
    """

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx)
        self._version = -1
        self._hops: dict[Interface, Hop] = {}  # the far end of each link
        self._candidates: dict[int, NearShortest] = {}

    def explicit_route(self, view: TeView, destination: int) -> Route | None:
        ted = view.ted
        links, own = ted.links, ted.fabric.free_out
        if self._version != ted.version:
            self._version = ted.version
            self._hops, self._candidates = {}, {}
        candidates = self._candidates.get(destination)
        if candidates is None:
            if len(ted.graph) > _LARGE and len(self._candidates) >= _DESTINATIONS_KEPT:
                self._hops, self._candidates = {}, {}
            candidates = NearShortest(links, ted.graph, ted.distances(view.source), destination)
            self._candidates[destination] = candidates
        if view.excluded or view.reusable:
            return self._constrained(view, destination, candidates)
        free = [own[local.interface].bit_count() for local in candidates.own]
        free += map(_FREE, map(links.__getitem__, candidates.onward))
        best, most = candidates.widest(candidates.every, free)
        return self._break_tie(ted, candidates, best, most)

    def _break_tie(
        self, ted: TeDatabase, candidates: NearShortest, best: int, free: int
    ) -> Route | None:
        if not best:
            return None
        tied = best.bit_count()
        if tied > 1 and (
            free < candidates.narrowest
            or all(free < ted.links[local].wavelengths for local in candidates.first(best))
        ):
            for _ in range(int(self.random.random() * tied)):
                best &= best - 1
        bit = best & -best
        if (route := candidates.routes.get(bit)) is None:
            hops = self._hops
            route = tuple(
                hops.get(local) or hops.setdefault(local, Hop(*ted.links[local].remote))
                for local in candidates.first(bit)
            )
            if bit.bit_length() <= _ROUTES_KEPT:
                candidates.routes[bit] = route
        return route

    def _constrained(
        self, view: TeView, destination: int, candidates: NearShortest
    ) -> Route | None:
        ted, allowed = view.ted, candidates.every
        for local, avoiding in zip(
            candidates.own + candidates.onward, candidates.avoiding, strict=True
        ):
            if not view.allows(local, ted.links[local].remote):
                allowed &= avoiding
        if not allowed:
            # The exclusions act as failures would: "fewest hops" is counted without them.
            graph = {
                router: [
                    ends for ends in edges if view.allows(*ends) and view.allows(*reversed(ends))
                ]
                for router, edges in ted.graph.items()
            }
            distance = paths.hop_counts(graph, view.source)
            candidates = NearShortest(ted.links, graph, distance, destination)
            allowed = candidates.every
        free = [view.free(ted.links[local]) for local in candidates.own + candidates.onward]
        return self._break_tie(ted, candidates, *candidates.widest(allowed, free))
