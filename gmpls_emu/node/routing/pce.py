"""Per-domain path computation (RFC 5152): strict hops to an exit, and one loose hop beyond it."""

from collections.abc import Sequence, Set

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.wire.messages import Hop, Interface


class DomainPce(RoutingPolicy):
    """Picks the exit from the provisioned table, and leaves the way there to the lab's policy."""

    def __init__(self, ctx: Context, inner: RoutingPolicy) -> None:
        super().__init__(ctx)
        self.inner = inner
        domain, signalling = ctx.config.domain, ctx.config.signalling
        self._closed = domain is not None and domain.closed
        self._reorder = domain is not None and domain.reorder
        # Xu et al., section III: H1 or H2 limits the search, and with both 0 it is as if K = 1.
        bounded = domain is not None and domain.search == "bounded"
        self._searched = 1 + max(signalling.h1, signalling.h2) if bounded else None
        # The congestion table: until when each exit is taken to be full.
        self.congested: dict[Interface, float] = {}
        self._read_tables()

    def _read_tables(self) -> None:
        self._domain = domain = self.ctx.config.domain
        self._exits = {
            destination: [(Interface(int(way.border), way.port), way.path) for way in ways]
            for destination, ways in (domain.exits if domain else {}).items()
        }
        for ways in self._exits.values():
            for local, _ in ways:
                self.congested.setdefault(local, 0.0)

    def route(self, view: TeView, destination: int) -> Sequence[TeLink] | None:
        return self.inner.route(view, destination)

    def explicit_route(
        self, view: TeView, destination: int, visited: Set[int] = frozenset()
    ) -> Route | None:
        """`visited` holds the domains that the request has already passed through."""
        target = domain_of(destination)
        if not self._closed or target == domain_of(view.source):
            return self.inner.explicit_route(view, destination)
        if self.ctx.config.domain is not self._domain:
            self._read_tables()
        ways = self._exits.get(target, [])
        if self._reorder and (visited or view.excluded):
            # A path vector that leads back, or toward what has failed or blocked, goes to the end
            # of the list but stays on it: the domains on it may know another way.
            troubled = {domain_of(each.router) for each in view.excluded}
            ways = sorted(
                (way for way in ways if way[1][0] not in visited),
                key=lambda way: (
                    not visited.isdisjoint(way[1]),
                    len(troubled.intersection(way[1])),
                ),
            )
        for local, path in ways[: self._searched]:
            if path[0] not in visited and (route := self._through(view, local)) is not None:
                arrived = route[-1].router == destination
                return route if arrived else (*route, Hop(destination, loose=True))
        return None

    def _through(self, view: TeView, local: Interface) -> Route | None:
        """As in Xu et al., only signalling tells that another node's exit is full."""
        link = view.ted.links.get(local)
        if link is None or not view.allows(local, link.remote):
            return None
        if local.router == view.source:
            return (Hop(*link.remote),) if view.has_room(link, view.width) else None
        if self.ctx.now < self.congested[local]:
            return None
        view.demand = None  # of a part of the route, nothing follows for the mode
        inside = self.inner.explicit_route(view, local.router)
        return inside and (*inside, Hop(*link.remote))
