"""The routes of a protected lightpath's two legs."""

from collections.abc import Collection
from functools import partial

from gmpls_emu.node.routing.disjoint import Cost, disjoint_pair
from gmpls_emu.node.routing.paths import Route, explicit_route, links_of
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.routing.tuning import Demand, Tuner
from gmpls_emu.wire.messages import Interface


class PairFinder:
    """`sharing` says that a link with nothing free may still have room for the protecting leg."""

    def __init__(self, ted: TeDatabase, policy: RoutingPolicy, tuner: Tuner | None) -> None:
        self._ted = ted
        self._policy = policy
        self._tuner = tuner

    def pair(self, view: TeView, egress: int, demand: Demand | None) -> tuple[Route, Route] | None:
        """By the policy's costs; or if no mode works on both, the clearest two."""
        tuner = self._tuner
        costs: list[Cost] = [lambda link: self._policy.cost(link, view.free(link))]
        if tuner is not None and demand is not None:
            tuner.fit(view, demand)
            if tuner.limited:
                costs.append(partial(tuner.harm, demand))
        for cost in costs:
            if (found := disjoint_pair(view, egress, cost)) is None:
                return None
            if tuner is None or demand is None or tuner.carrier(demand, *found):
                return explicit_route(found[0]), explicit_route(found[1])
        return None

    def partner(
        self,
        route: Route,
        demand: Demand | None,
        excluded: Collection[Interface],
        reusable: Collection[Interface],
        sharing: bool,
    ) -> Route | None:
        """For a route that is given. None, too, if the database does not know all its risks."""
        ted, egress = self._ted, route[-1].router
        ted.catch_up()
        links = links_of(ted, route)
        if len(links) < len(route):
            return None
        risky = {*excluded, *(end for link in links for end in link[:2])}
        risky.update(ted.in_srlgs({group for link in links for group in link.srlgs}))
        nodes = {Interface(hop.router) for hop in route[:-1]}
        for avoided in (risky | nodes, risky) if nodes else (risky,):
            for roomy in (reusable, ted.links) if sharing else (reusable,):
                if found := self._search(TeView(ted, avoided, roomy), egress, demand):
                    return found
        return None

    def _search(self, view: TeView, egress: int, demand: Demand | None) -> Route | None:
        tuner = self._tuner
        if tuner is None or demand is None:
            route = self._policy.explicit_route(view, egress)
        else:
            route = tuner.route(self._policy, view, egress, demand)
        links = links_of(self._ted, route or ())
        # A policy may stop short, or overlook what is excluded.
        if not (route and len(links) == len(route) and route[-1].router == egress):
            return None
        if not all(view.allows(link.local, link.remote) for link in links):
            return None
        return explicit_route(links) if self.works(route, demand) else None

    def works(self, route: Route, demand: Demand | None) -> bool:
        if self._tuner is None or demand is None:
            return True
        return self._tuner.carrier(demand, links_of(self._ted, route)) is not None
