"""Picks a lightpath's route, mode and width together, from what the TE database says."""

from collections.abc import Collection, Sequence
from functools import partial

from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.paths import Route, links_of
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.transceiver import Carrier, TransceiverMode, carriers
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.quality import Quality, gsnr_of, noise_of

Way = tuple[Interface, ...]  # the links of a route that are known, by their downstream ends
_DEAFENING = noise_of(-10.0)  # no mode works through it


class Demand:
    """What one lightpath may be sent as, and what has turned out not to work."""

    __slots__ = ("both_ways", "carriers", "poor", "tried", "unlit", "version", "working")

    def __init__(self, options: Sequence[Carrier], both_ways: bool, unlit: bool = False) -> None:
        self.carriers = options
        self.both_ways = both_ways
        self.unlit = unlit  # on a reserved route no receiver would find that the light is poor
        self.poor: set[tuple[Way, Carrier]] = set()
        self.version = -1  # of the database for which that holds
        self.tried: tuple[Way, Carrier] | None = None  # by the newest LSP
        self.working: tuple[Way, Carrier] | None = None


class Tuner:
    def __init__(self, config: NodeConfig, ted: TeDatabase) -> None:
        self._config = config
        self._ted = ted
        self._ends = 0 if config.terminal_gsnr is None else noise_of(config.terminal_gsnr)
        self.modes = {mode.name: mode for mode in config.transceiver}
        self.limited = any(mode.limited for mode in config.transceiver)
        self._by_gsnr = any(mode.gsnr is not None for mode in config.transceiver)
        self._carriers: dict[tuple[float | None, int | None], list[Carrier]] = {}

    def demand(self, rate: float | None, slots: int | None, both_ways: bool) -> Demand:
        if (options := self._carriers.get((rate, slots))) is None:
            if len(self._carriers) > 4096:
                self._carriers.clear()
            options = carriers(self._config.transceiver, self._config.grid, rate, slots)
            self._carriers[rate, slots] = options
        return Demand(options, both_ways)

    def works(self, mode: TransceiverMode | None, metres: int, noise: int) -> bool:
        """With the margin to spare, after links that add up to this."""
        if mode is None:
            return True
        if mode.reach_km is not None and metres > round(mode.reach_km * 1000):
            return False
        return mode.gsnr is None or gsnr_of(noise + self._ends) >= mode.gsnr + self._config.margin

    def links(self, route: Route) -> list[TeLink]:
        return links_of(self._ted, route)

    def carrier(
        self, demand: Demand, *routes: Sequence[TeLink], among: Collection[Carrier] = ()
    ) -> Carrier | None:
        """The best that works on each of the routes."""
        options = among or demand.carriers
        if not self.limited:
            return next(iter(options), None)
        if demand.poor and demand.version != self._ted.version:
            demand.poor.clear()
        metres = noise = 0
        for route in routes:
            length, total = self._sums(demand, route)
            metres, noise = max(metres, length), max(noise, total)
        # With no explicit route the way is unknown, and only the mode can be blamed.
        ways = ([way_of(route) for route in routes] or [()]) if demand.poor else ()
        for option in options:
            if self.works(option.mode, metres, noise) and not (
                ways and any((way, option) in demand.poor for way in ways)
            ):
                return option
        return None

    def pick(self, demand: Demand, route: Route, partner: Route, keep: bool) -> Carrier | None:
        """For an attempt, and the protecting leg that goes with it. With `keep` the working LSP's
        is preferred, so that its slots can be reused."""
        self._ted.catch_up()
        routes = [self.links(each) for each in (route, partner) if each and self.limited]
        carrier = None
        if keep and demand.working:
            carrier = self.carrier(demand, *routes, among=(demand.working[1],))
        if (carrier := carrier or self.carrier(demand, *routes)) is not None:
            demand.tried = way_of(routes[0]) if routes else (), carrier
        return carrier

    def strayed(self, demand: Demand, route: Route) -> bool:
        """Whether an attempt has taken another route, on which its mode does not work. A bypass
        that is made while the Resv travels has not been judged by the egress."""
        if not self.limited or demand.tried is None:
            return False
        way, carrier = demand.tried
        if way == tuple([hop[:2] for hop in route]):
            return False
        self._ted.catch_up()
        return not self.works(carrier.mode, *self._sums(demand, self.links(route)))

    def recall(self, demand: Demand, route: Route, slots: int, mode: str | None) -> None:
        """After a restart: what an LSP that was found again is sent as."""
        for carrier in demand.carriers:
            if carrier.slots == slots and (
                mode is None or (carrier.mode and carrier.mode.name == mode)
            ):
                demand.tried = demand.working = tuple(Interface(*h[:2]) for h in route), carrier
                return

    def found_poor(self, demand: Demand, choice: tuple[Way, Carrier] | None) -> bool:
        """The database may be stale, or lack a link's figure. Returns whether this is news."""
        self._ted.catch_up()
        if demand.version != self._ted.version:
            demand.version, demand.poor = self._ted.version, set()
        if choice is None or choice in demand.poor:
            return False
        demand.poor.add(choice)
        return True

    def _sums(self, demand: Demand, route: Sequence[TeLink]) -> tuple[int, int]:
        metres = noise = 0
        for link in route:
            each = self._quality(link, demand)
            metres += each[0]
            noise += each[1]
        return metres, noise

    def _quality(self, link: TeLink, demand: Demand) -> Quality:
        """A link that does not say is as long as its metric. It is taken to add no noise, if a
        receiver will tell otherwise."""
        quality = link.quality or Quality(link.metric * 1000, 0)
        back = self._ted.links.get(link.remote) if demand.both_ways else None
        if demand.unlit and self._by_gsnr and (link.quality is None or (back and not back.quality)):
            return Quality(quality.metres, _DEAFENING)
        if back is not None and back.quality is not None and back.quality.noise > quality.noise:
            return Quality(quality.metres, back.quality.noise)
        return quality

    def _width_on(self, demand: Demand, route: Sequence[TeLink]) -> int | None:
        carrier = self.carrier(demand, route)
        return None if carrier is None else carrier.slots

    def fit(self, view: TeView, demand: Demand) -> TeView:
        """Tell the view how wide the lightpath is."""
        if demand.carriers:
            view.width, view.demand = demand.carriers[0].slots, partial(self._width_on, demand)
        return view

    def route(
        self, policy: RoutingPolicy, view: TeView, destination: int, demand: Demand
    ) -> Route | None:
        """The policy's route if a mode works and has room on it, and else the clearest route.
        If no mode works even on that, the set-up is to fail for its quality."""
        route = policy.explicit_route(self.fit(view, demand), destination)
        if not self.limited:
            return route
        roomless = None
        while route is not None:
            links = self.links(route)
            if (width := self._width_on(demand, links)) is None:
                break
            if width <= view.width or all(view.has_room(link, width) for link in links):
                return route
            view.width, roomless = width, roomless or route
            route = policy.explicit_route(view, destination)
        if route is None and roomless is not None:
            return roomless  # its blocking is for want of slots, and the database may be stale
        self.fit(view, demand)
        harm = partial(self.harm, demand)
        clearest = paths.cheapest(view.links_from, view.source, destination, harm)
        works = clearest is not None and self._width_on(demand, clearest) is not None
        if (route is None or not works) and self._some_route_works(view, destination, demand):
            return None  # but is full
        return paths.explicit_route(clearest) if clearest else route

    def _some_route_works(self, view: TeView, destination: int, demand: Demand) -> bool:
        graph, links = self._ted.graph, self._ted.links
        found = paths.cheapest(
            lambda router: (links[local] for local, _ in graph.get(router, ())),
            view.source,
            destination,
            partial(self.harm, demand),
        )
        return found is not None and self._width_on(demand, found) is not None

    def harm(self, demand: Demand, link: TeLink) -> float:
        """What a link does to the signal, by the measure that limits the modes."""
        return self._quality(link, demand)[self._by_gsnr]


def way_of(links: Sequence[TeLink]) -> Way:
    return tuple([link.remote for link in links])
