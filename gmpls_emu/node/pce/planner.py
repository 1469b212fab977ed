"""A PCE's computations. Each route is the one that the ingress's own policy would pick, given the
PCE's database, and each wavelength the one that the selection rule would."""

import random
from collections.abc import Callable, Collection, Sequence, Set
from functools import partial
from ipaddress import IPv4Address

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.wavelengths import starts
from gmpls_emu.node.pce.database import Database, uses
from gmpls_emu.node.pce.demands import Need, rate_and_slots
from gmpls_emu.node.pce.routes import Step, follow
from gmpls_emu.node.protection.routes import PairFinder
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.routing.tuning import Demand, Tuner
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.settings.plugins import POLICIES, SELECTIONS
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import LOWEST_PRIORITY, Hop, Interface
from gmpls_emu.wire.pcep import codes

MOST_SEARCHES = 4  # for a route on which one wavelength is free throughout
MOST_ORDERS = 4  # in which lightpaths that are planned together are tried
METRICS: dict[int, Callable[[TeLink], float]] = {
    codes.IGP_METRIC: lambda link: link.metric,  # both are the length in km
    codes.TE_METRIC: lambda link: link.metric,
    codes.HOP_COUNT: lambda link: 1,
}

Plan = list[Step] | None
Legs = list[list[TeLink]]
Router = Callable[[Set[Interface]], Legs | None]  # given what is excluded


class Planner:
    def __init__(self, ctx: Context, config: PceConfig, database: Database) -> None:
        self._ctx = ctx
        self._config = config
        self._database = database
        self._ted = database.ted
        self._tuner = Tuner(ctx.config, database.ted)
        self._random = random.Random(f"{ctx.config.seed}/pce/decisions")
        self._ingresses: dict[int, tuple[RoutingPolicy, WavelengthSelection]] = {}
        self.searches = 0  # so far; each takes the time of one computation

    def unknown(self, need: Need) -> int:
        """The NO-PATH-VECTOR's bits for the ends that have no link in the database."""
        graph = self._ted.graph
        source, destination = need.source not in graph, need.destination not in graph
        return codes.UNKNOWN_SOURCE * source | codes.UNKNOWN_DESTINATION * destination

    def together(self, needs: Sequence[Need], diverse: int = 0) -> list[Plan]:
        """The plans are left claimed."""
        plans: list[Plan] | None = None
        if diverse and _are_legs(needs):
            plans = self._as_legs(needs, diverse)
        if plans is None:
            plans = self._in_turn(needs, diverse)
        if diverse and None in plans:  # all of them or none (RFC 5440 7.13)
            for need in needs:
                need.single_only = need.attributes.protection is not None and any(plans)
            return [None] * len(needs)
        for need, plan in zip(needs, plans, strict=True):
            self._claim(need, plan)
        return plans

    def _in_turn(self, needs: Sequence[Need], diverse: int) -> list[Plan]:
        """By priority, each clear of those before it. If some get nothing, they go first among
        their equals in another try, and the order that serves most is taken."""
        order = sorted(needs, key=lambda need: need.priority)
        tries: list[dict[Need, Plan]] = []
        for _ in range(MOST_ORDERS):
            plans: dict[Need, Plan] = {}
            for need in order:
                apart = self._shared_risks(need, plans, diverse)
                plans[need] = self._plan(need, apart, may_preempt=not diverse)
                self._claim(need, plans[need])
            for need in order:
                self._database.release(need)
            tries.append(plans)
            again = sorted(order, key=lambda need: (need.priority, plans[need] is not None))
            if again == order:
                break
            order = again
        levels = range(LOWEST_PRIORITY + 1)
        best = min(
            tries,
            key=lambda plans: [
                sum(n.priority == p and not plans[n] for n in needs) for p in levels
            ],
        )
        return [best[need] for need in needs]

    def _as_legs(self, needs: Sequence[Need], diverse: int) -> list[Plan] | None:
        """Two routes found at once, as an ingress finds them. None leaves it to `_in_turn`."""
        first = needs[0]
        if not all(map(self._prepare, needs)):
            return None
        route = partial(self._legs, needs, bool(diverse & codes.NODE_DIVERSE))
        plans = self._within_wishes(needs, first.excluded, route)
        if plans is None and first.attributes.protection is not None:
            return [self._plan(first, frozenset(), may_preempt=False), None]
        return None if plans is None else [*plans]

    def _legs(self, needs: Sequence[Need], no_node: bool, excluded: Set[Interface]) -> Legs | None:
        (need, other), ted = needs, self._ted
        self._database.look_from(need.source)
        finder = PairFinder(ted, self._of(need.source)[0], self._tuner)
        pair = finder.pair(TeView(ted, excluded), need.destination, need.demand)
        if pair is not None:
            legs = [paths.links_of(ted, each) for each in pair]
        elif other.secondary and (links := self._by_way_of(need, excluded, None)):
            self._database.look_from(need.source)
            partner = finder.partner(paths.explicit_route(links), need.demand, excluded, (), True)
            if partner is None:
                return None
            legs = [links, paths.links_of(ted, partner)]
        else:
            return None
        nodes = [{link.local.router for link in leg[1:]} for leg in legs]
        return None if no_node and nodes[0] & nodes[1] else legs

    def _claim(self, need: Need, plan: Plan) -> None:
        if plan is not None:
            self._database.claim(need, uses(plan))

    def _shared_risks(self, need: Need, plans: dict[Need, Plan], diverse: int) -> set[Interface]:
        """What a route must keep off, to be diverse from these. Two may have an end in common."""
        risks: set[Interface] = set()
        for plan in filter(None, plans.values() if diverse else ()):
            risks.update(step.link.local for step in plan)
            if diverse & codes.NODE_DIVERSE:
                risks.update(Interface(step.link.local.router) for step in plan[1:])
                ends = {plan[0].link.local.router, plan[-1].link.remote.router}
                risks.update(map(Interface, ends - {need.source, need.destination}))
            if diverse & codes.SRLG_DIVERSE:
                risks.update(self._ted.in_srlgs({n for step in plan for n in step.link.srlgs}))
        return risks

    def _prepare(self, need: Need) -> bool:
        """False if no route could serve it."""
        self._database.refresh()
        affinities = need.attributes.affinities  # our links have no resource class
        if affinities and (affinities.include_any or affinities.include_all):
            return False
        if self.unknown(need) or need.source == need.destination:
            return False
        try:
            rate, slots = rate_and_slots(self._ctx.config, need.attributes)
        except ValueError:
            return False
        need.demand = self._tuner.demand(rate, slots, need.bidirectional)
        return True

    def _plan(self, need: Need, apart: Set[Interface], may_preempt: bool) -> Plan:
        if not self._prepare(need) or Interface(need.source) in apart:
            return None
        excluded = need.excluded | apart
        if plans := self._within_wishes([need], excluded, partial(self._route, need, ())):
            return plans[0]
        return self._preempting(need, excluded) if may_preempt else None

    def _preempting(self, need: Need, excluded: Set[Interface]) -> Plan:
        """Over links that advertise room at its priority. Signalling picks the victims."""
        if need.attributes.priorities is None or need.priority == LOWEST_PRIORITY or need.bound:
            return None
        links = self._ted.links.values()
        room = {e.remote for e in links if e.by_priority and e.by_priority[need.priority]}
        self.searches += bool(room)
        legs = self._route(need, room, excluded) if room else None
        return [Step(link) for link in legs[0]] if legs else None

    def _within_wishes(
        self, needs: Sequence[Need], excluded: Set[Interface], route: Router
    ) -> list[list[Step]] | None:
        avoided = needs[0].avoided
        plans = self._search(needs, {*excluded, *avoided}, route) if avoided else None
        return plans or self._search(needs, set(excluded), route)

    def _search(
        self, needs: Sequence[Need], excluded: set[Interface], route: Router
    ) -> list[list[Step]] | None:
        """For one lightpath's legs. Where no wavelength is free from end to end on one of them, it
        tries again without the fullest link."""
        bound = any(need.bound for need in needs)
        first = None
        for _ in range(MOST_SEARCHES):
            self.searches += 1
            if (legs := route(excluded)) is None:
                break
            bare = [[Step(link) for link in links] for links in legs]
            if (carrier := self._tuner.carrier(needs[0].demand, *legs)) is None:
                if first or bound or len(legs) > 1:
                    break
                return bare  # the ingress will block it for its quality
            plans = []
            for need, links in zip(needs, legs, strict=True):
                if isinstance(found := self._assign(need, links, carrier.slots), TeLink):
                    excluded.add(found.local)
                    break
                if found is None:
                    return None
                plans.append(found)
            else:
                return plans
            first = first or bare
        # Signalling may yet find a converter, or a wavelength of which the LSAs have not told.
        hopeful = self._config.conversion or not self._config.stateful
        return first if hopeful and not bound else None

    def _assign(self, need: Need, links: list[TeLink], width: int) -> Plan | TeLink:
        """The route with its labels, or else its fullest link. None if that cannot be told."""
        masks = [self._usable(need, link, width) for link in links]
        known = [mask for mask in masks if mask is not None]
        sharing = need.secondary and not need.labelled
        if len(known) < len(masks) or sharing or not (need.labelled or self._config.stateful):
            return None if need.bound else [Step(link, width=width) for link in links]
        common = need.labels
        for mask in known:
            common &= mask
        if not common:
            return links[known.index(min(known, key=int.bit_count))]
        selection = self._of(need.source)[1]
        selection.width = width
        label = selection.choose_from(common) if need.labelled else None
        return [Step(link, label, label if need.bidirectional else None, width) for link in links]

    def _usable(self, need: Need, link: TeLink, width: int) -> int | None:
        """Wavelengths, or first slots. None if the link does not tell."""
        labels = need.labels_on.get(link.local, -1) & need.labels_on.get(link.remote, -1)
        for fibre in (link.local, link.remote) if need.bidirectional else (link.local,):
            if (free := self._database.free(fibre)) is None:
                return None
            labels &= starts(free | need.held.get(fibre, 0), width)
        return labels

    def _route(
        self, need: Need, roomy: Collection[Interface], excluded: Set[Interface]
    ) -> Legs | None:
        """By the policy, unless the request names a metric, or that route breaks a bound."""
        metrics = [each for each in need.attributes.metrics if each.type in METRICS]
        bounds = [each for each in metrics if each.flags & codes.BOUND]
        wanted = next((each.type for each in metrics if each not in bounds), None)
        for metric in dict.fromkeys((wanted, *(each.type for each in bounds))):
            links = self._by_way_of(need, excluded, metric, roomy)
            if links and all(sum(map(METRICS[b.type], links)) <= b.value for b in bounds):
                return [links]
        return None

    def _by_way_of(
        self,
        need: Need,
        excluded: Set[Interface],
        metric: int | None,
        roomy: Collection[Interface] = (),
    ) -> list[TeLink] | None:
        """Through each node or link of the IRO in turn, and through no node twice."""
        ted, links, here = self._ted, list[TeLink](), need.source
        reusable = {ted.links[fibre].remote for fibre in need.held if fibre in ted.links}
        reusable.update(roomy)
        for hop in (*need.through, Hop(need.destination)):
            named = Interface(hop.router, hop.interface)
            while True:  # each turn adds a node that it has not been to, or ends it
                behind = {Interface(link.local.router) for link in links}
                self._database.look_from(here)
                view = TeView(ted, excluded | behind, reusable)
                way = [link for link in view.links_from(here) if named in link[:2]]
                if not way and here == hop.router:
                    break
                way = way or self._leg(view, hop.router, metric, need.demand)
                if not way or any(Interface(link.remote.router) in behind for link in way):
                    return None
                links += way
                here = links[-1].remote.router
                if named in links[-1][:2]:
                    break
            if hop.interface and not any(named in link[:2] for link in links):
                return None
        return links

    def _leg(self, view: TeView, target: int, metric: int | None, demand: Demand) -> list[TeLink]:
        """A policy's route may stop short: the node where it ends routes on."""
        if metric is not None:
            self._tuner.fit(view, demand)
            return paths.cheapest(view.links_from, view.source, target, METRICS[metric]) or []
        route = self._tuner.route(self._of(view.source)[0], view, target, demand)
        return [step.link for step in follow(view.ted, view.source, route or ())[0]]

    def _of(self, router: int) -> tuple[RoutingPolicy, WavelengthSelection]:
        """They keep state, so each ingress has instances of its own, here as at home."""
        if router not in self._ingresses:
            config, address = self._ctx.config, IPv4Address(router)
            own = {"router_id": address, "name": config.names.get(address, dotted(router))}
            ctx = Context(config.model_copy(update=own), self._ctx.host)
            ctx.random = self._random
            selection = SELECTIONS.load(config.signalling.selection)(ctx)
            selection.ted = self._ted
            self._ingresses[router] = POLICIES.load(config.routing.policy)(ctx), selection
        policy, selection = self._ingresses[router]
        policy.ctx.now = self._ctx.now
        return policy, selection


def _are_legs(needs: Sequence[Need]) -> bool:
    """Whether they are two that ask for the same, and leave the route to the policy."""
    if len(needs) != 2 or any(n.through or n.held or n.attributes.metrics for n in needs):
        return False
    one, other = (
        (n.source, n.destination, n.attributes[:2], n.bidirectional, n.excluded, n.avoided)
        for n in needs
    )
    return one == other
