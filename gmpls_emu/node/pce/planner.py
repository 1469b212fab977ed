"""A PCE's computations. Each route is the one that the ingress's own policy would pick, given the
PCE's database, and each wavelength the one that the selection rule would."""

import random
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from ipaddress import IPv4Address

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.wavelengths import starts
from gmpls_emu.node.pce.database import Database, uses
from gmpls_emu.node.pce.demands import rate_and_slots
from gmpls_emu.node.pce.routes import Step, follow
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.routing.tuning import Demand, Tuner
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.settings.plugins import POLICIES, SELECTIONS
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Hop, Interface
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep.messages import NO_ATTRIBUTES, Attributes

MOST_SEARCHES = 4  # for a route on which one wavelength is free throughout
MOST_ORDERS = 4  # in which lightpaths that are planned together are tried
METRICS: dict[int, Callable[[TeLink], float]] = {
    codes.IGP_METRIC: lambda link: link.metric,  # both are the length in km
    codes.TE_METRIC: lambda link: link.metric,
    codes.HOP_COUNT: lambda link: 1,
}

Plan = list[Step] | None


@dataclass(eq=False)
class Need:
    """What one lightpath asks for, in the terms of the database. It owns what it is given."""

    source: int
    destination: int
    attributes: Attributes = NO_ATTRIBUTES
    bidirectional: bool = False
    labelled: bool = True
    excluded: Set[Interface] = frozenset()
    avoided: Set[Interface] = frozenset()
    through: Route = ()
    labels: int = -1  # that it may have on every link
    labels_on: dict[Interface, int] = field(default_factory=dict)  # and on these
    held: dict[Interface, int] = field(default_factory=dict)  # its own, which LSAs show as taken
    demand: Demand = field(init=False)  # the planner's reading of its attributes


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
        """Each in turn, clear of those before it. If some get nothing, they go first in another
        try, and the order that serves most is taken. The plans are left claimed."""
        order = sorted(needs, key=lambda need: (need.attributes.priorities or (0,))[0])
        best: dict[Need, Plan] = {}
        for _ in range(MOST_ORDERS):
            plans: dict[Need, Plan] = {}
            for need in order:
                apart = self._shared_risks(list(plans.values()), diverse)
                plans[need] = self.plan(need, apart)
                self._claim(need, plans[need])
            for need in order:
                self._database.release(need)
            missed = [need for need in order if plans[need] is None]
            if not best or len(missed) < list(best.values()).count(None):
                best = plans
            if missed == order[: len(missed)]:
                break
            order = missed + [need for need in order if plans[need] is not None]
        if diverse and None in best.values():  # all of them or none (RFC 5440 7.13)
            return [None] * len(needs)
        for need in needs:
            self._claim(need, best[need])
        return [best[need] for need in needs]

    def _claim(self, need: Need, plan: Plan) -> None:
        if plan is not None:
            self._database.claim(need, uses(plan))

    def _shared_risks(self, plans: list[Plan], diverse: int) -> set[Interface]:
        """What a route must keep off, to be diverse from these."""
        risks: set[Interface] = set()
        for plan in filter(None, plans if diverse else ()):
            risks.update(step.link.local for step in plan)
            if diverse & codes.NODE_DIVERSE:
                risks.update(Interface(step.link.local.router) for step in plan[1:])
            if diverse & codes.SRLG_DIVERSE:
                risks.update(self._ted.in_srlgs({n for step in plan for n in step.link.srlgs}))
        return risks

    def plan(self, need: Need, apart: Set[Interface] = frozenset()) -> Plan:
        self._database.refresh()
        affinities = need.attributes.affinities  # our links have no resource class
        if affinities and (affinities.include_any or affinities.include_all):
            return None
        if self.unknown(need) or need.source == need.destination:
            return None
        try:
            rate, slots = rate_and_slots(self._ctx.config, need.attributes)
        except ValueError:
            return None
        need.demand = self._tuner.demand(rate, slots, need.bidirectional)
        excluded = need.excluded | apart
        plan = self._search(need, {*excluded, *need.avoided}) if need.avoided else None
        return plan or self._search(need, set(excluded))

    def _search(self, need: Need, excluded: set[Interface]) -> Plan:
        """Where no wavelength is free from end to end, it tries again without the fullest link."""
        bound = need.labels != -1 or bool(need.labels_on)
        first = None
        for _ in range(MOST_SEARCHES):
            self.searches += 1
            if (links := self._route(need, excluded)) is None:
                break
            if (carrier := self._tuner.carrier(need.demand, links)) is None:
                if first or bound:
                    break
                return [Step(link) for link in links]  # the ingress will block it for its quality
            width = carrier.slots
            masks = [self._usable(need, link, width) for link in links]
            known = [mask for mask in masks if mask is not None]
            if len(known) < len(masks) or not (need.labelled or self._config.stateful):
                return None if bound else [Step(link, width=width) for link in links]
            common = need.labels
            for mask in known:
                common &= mask
            if common:
                selection = self._of(need.source)[1]
                selection.width = width
                label = selection.choose_from(common) if need.labelled else None
                back = label if need.bidirectional else None
                return [Step(link, label, back, width) for link in links]
            first = first or links
            excluded.add(links[known.index(min(known, key=int.bit_count))].local)
        # Signalling may yet find a converter, or a wavelength of which the LSAs have not told.
        hopeful = self._config.conversion or not self._config.stateful
        return [Step(link) for link in first] if first and hopeful and not bound else None

    def _usable(self, need: Need, link: TeLink, width: int) -> int | None:
        """Wavelengths, or first slots. None if the link does not tell."""
        labels = need.labels_on.get(link.local, -1) & need.labels_on.get(link.remote, -1)
        for fibre in (link.local, link.remote) if need.bidirectional else (link.local,):
            if (free := self._database.free(fibre)) is None:
                return None
            labels &= starts(free | need.held.get(fibre, 0), width)
        return labels

    def _route(self, need: Need, excluded: Set[Interface]) -> list[TeLink] | None:
        """By the policy, unless the request names a metric, or that route breaks a bound."""
        metrics = [each for each in need.attributes.metrics if each.type in METRICS]
        bounds = [each for each in metrics if each.flags & codes.BOUND]
        wanted = next((each.type for each in metrics if each not in bounds), None)
        for metric in dict.fromkeys((wanted, *(each.type for each in bounds))):
            links = self._by_way_of(need, excluded, metric)
            if links and all(sum(map(METRICS[b.type], links)) <= b.value for b in bounds):
                return links
        return None

    def _by_way_of(
        self, need: Need, excluded: Set[Interface], metric: int | None
    ) -> list[TeLink] | None:
        """Through each node or link of the IRO in turn, and through no node twice."""
        ted, links, here = self._ted, list[TeLink](), need.source
        reusable = {ted.links[fibre].remote for fibre in need.held if fibre in ted.links}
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
