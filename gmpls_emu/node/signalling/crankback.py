"""Crankback (RFC 4920): how a transit node finds a way on, and another when that is blocked."""

from collections.abc import Iterable

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.paths import Route, hop_counts
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.signalling.exclusions import ruled_out
from gmpls_emu.node.signalling.history import History, blocking_cause
from gmpls_emu.node.signalling.layer import Refusal
from gmpls_emu.node.signalling.routes import (
    in_prefix,
    includes,
    is_group,
    one_hop_each,
    without_labels,
)
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, HopDetail, Interface, PathErr, Rerouting


class Crankback:
    """Segment-based re-routing at a transit node: Jamhour and Penna's algorithm 2."""

    def __init__(self, rsvp: Rsvp[Wavelengths], ted: TeDatabase, policy: RoutingPolicy) -> None:
        self.rsvp = rsvp
        self.ted = ted
        self.policy = policy
        self.ctx = rsvp.ctx
        self.settings = rsvp.ctx.config.signalling

    def expand(self, state: PathState, ero: Route) -> Route:
        """Strict hops up to the ERO's next abstract node (RFC 3209 4.3.4.1, steps 4 and 5)."""
        inside = None
        if ero and is_group(ero[0]) and includes(ero[0], self.ctx):
            inside, ero = ero[0], ero[1:]
        hop = ero[0] if ero else Hop(state.lsp.egress, loose=True)
        detail = hop.detail or HopDetail()
        labelled = hop.label is not None or detail.upstream_label is not None
        if detail.unknown is not None or (hop.loose and labelled):
            raise Refusal(m.BAD_ERO)
        if not (hop.loose or inside or is_group(hop)):
            return ero
        self.ctx.spend(self.ctx.timing.route_computation)
        route = self._toward(state, hop, inside)
        if route is not None:
            return route + (ero if hop.interface and not hop.loose else ero[1:])
        if state.received is not None and state.received.exclusions and hop.router:
            raise Refusal(m.BLOCKED_BY_XRO)
        if not ero:
            raise Refusal(m.NO_ROUTE)
        raise Refusal(m.BAD_LOOSE_NODE if hop.loose else m.BAD_STRICT_NODE)

    def _toward(self, state: PathState, hop: Hop, inside: Hop | None) -> Route | None:
        """To the nearest member of `hop`. If that is strict, only by way of the group `inside`."""
        if hop.loose and not is_group(hop):
            return self.route(state, hop.router) if hop.router else None
        self.ted.catch_up()
        distance = hop_counts(self.ted.graph, self.ctx.router)
        members = [each for each in distance if _within(each, hop) and each != self.ctx.router]
        if not members:
            return None
        nearest = min(members, key=lambda each: (distance[each], each))
        if hop.loose:
            return self.route(state, nearest)
        beyond = [e for e in distance if e != nearest and not (inside and _within(e, inside))]
        return self.policy.explicit_route(self.view(state, map(Interface, beyond)), nearest)

    def route(self, state: PathState, destination: int, by_labels: bool = True) -> Route | None:
        """Round what the XRO would have us avoid, if there is such a way (RFC 4874 3.2)."""
        exclusions = state.received.exclusions if state.received else ()
        if any(each.avoid for each in exclusions):
            avoided = ruled_out(self.ctx, self.ted, exclusions) - {Interface(destination)}
            if route := self.compute(state, self.view(state, avoided, by_labels), destination):
                return route
        return self.compute(state, self.view(state, (), by_labels), destination)

    def compute(self, state: PathState, view: TeView, destination: int) -> Route | None:
        return self.policy.explicit_route(view, destination)

    def view(
        self, state: PathState, also: Iterable[Interface] = (), by_labels: bool = True
    ) -> TeView:
        """Without the upstream nodes, all that is excluded, and our ports that are down or,
        `by_labels`, on which nothing of the Label Set can leave."""
        layer = self.rsvp.layer
        excluded = {*also, *(state.history.excluded if state.history else ())}
        if (path := state.received) is not None:
            excluded.update(path.xro, map(Interface, upstream_nodes(state)))
            if must := [each for each in path.exclusions if not each.avoid]:
                excluded |= ruled_out(self.ctx, self.ted, must)
        excluded.discard(Interface(self.ctx.router))
        for port in self.ctx.ports.values():
            if not port.usable or (by_labels and not layer.sendable(state, port)):
                excluded.add(port.local)
        # A link that is full may still be open to the LSP that replaces one of its users.
        old = layer.cross_connects.predecessor(state)
        reusable = {Interface(*hop[:2]) for hop in old.resv.rro} if old and old.resv else ()
        return TeView(self.ted, excluded, reusable, state.spec.slots)

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Signal the LSP again from here, or return the error to pass upstream.

        `tried` is the ERO from this node on. Nothing is held downstream any more.
        """
        # With no RRO, a new route might lead back through the nodes upstream.
        in_transit = state.received is not None and bool(state.received.rro)
        if not (
            in_transit and state.spec.rerouting & Rerouting.SEGMENT and self._repairable(report)
        ):
            return report
        history = state.history = state.history or History()
        state.in_labels = self.rsvp.layer.receivable(state)
        if not state.in_labels:
            return report
        while True:
            keep_route = history.learn(report)
            if history.repairs >= self.settings.attempts - 1:
                return self._give_up(state, report, history, m.REROUTING_LIMIT)
            self.ctx.spend(self.ctx.timing.route_computation)
            route = without_labels(tried) if keep_route else self.route(state, state.lsp.egress)
            if route is None:
                return self._give_up(state, report, history, report.error.problem)
            history.repairs += 1
            emit_crankback(self.ctx, state.spec.name, report, route, "segment")
            failure = self.rsvp.forward(state, route)
            if failure is None:
                return None
            report, tried = failure, route

    def _repairable(self, report: PathErr) -> bool:
        cause = blocking_cause(report)
        if cause in ("ports", "quality") or report.acceptable:  # only the ingress can help
            return False
        return cause != "backward" or self.settings.resv_crankback

    def _give_up(
        self, state: PathState, report: PathErr, history: History, problem: m.Problem
    ) -> PathErr:
        """Pass on all that was learnt, and this node as one to avoid (RFC 4920 6.4.5)."""
        if blocking_cause(report) == "backward":
            return report
        learnt = dict.fromkeys([Interface(self.ctx.router), *history.excluded])
        excluded = tuple(sorted(learnt, key=lambda each: each.interface != 0))
        error: Error = report.error._replace(
            problem=problem, excluded=excluded, reporter=self.ctx.router
        )
        return PathErr(state.lsp, error, report.acceptable, report.extras)


def upstream_nodes(state: PathState) -> list[int]:
    """As far as they are known: with no RRO, only the ingress and the previous hop are."""
    if state.received is None or state.in_port is None:
        return []
    return [hop.router for hop in state.received.rro] or [state.lsp.sender, state.in_port.neighbor]


def _within(router: int, hop: Hop) -> bool:
    return in_prefix(router, hop.router, hop.detail.prefix if hop.detail else 32)


def emit_crankback(ctx: Context, name: str, report: PathErr, route: Route, scope: str) -> None:
    error = report.error
    ctx.emit(
        "crankback",
        name,
        scope=scope,
        cause=blocking_cause(report),
        blocked_at=error.link or Interface(error.node),
        wavelength=error.label,
        route=one_hop_each(route, ctx.router),
    )
