"""Crankback (RFC 4920): how a transit node finds a way on, and another when that is blocked."""

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.signalling.history import History, blocking_cause
from gmpls_emu.node.signalling.layer import Refusal
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Interface, PathErr, Rerouting


class Crankback:
    """Segment-based re-routing at a transit node: Jamhour and Penna's algorithm 2."""

    def __init__(self, rsvp: Rsvp[Wavelengths], ted: TeDatabase, policy: RoutingPolicy) -> None:
        self.rsvp = rsvp
        self.ted = ted
        self.policy = policy
        self.ctx = rsvp.ctx
        self.settings = rsvp.ctx.config.signalling

    def expand(self, state: PathState, ero: Route) -> Route:
        """Strict hops up to the first hop of a loose or exhausted ERO (RFC 3209 4.3.4.1)."""
        self.ctx.spend(self.ctx.timing.route_computation)
        route = self.route(state, ero[0].router if ero else state.lsp.egress)
        if route is None:
            raise Refusal(m.BAD_LOOSE_NODE if ero else m.NO_ROUTE)
        return route + ero[1:]

    def route(self, state: PathState, destination: int) -> Route | None:
        return self.policy.explicit_route(self.view(state), destination)

    def view(self, state: PathState) -> TeView:
        """Without the upstream nodes, all that is excluded, and the blocked ports."""
        layer = self.rsvp.layer
        excluded = set(state.history.excluded if state.history else ())
        if (path := state.received) is not None:
            excluded.update(path.xro, [Interface(hop.router) for hop in path.rro])
        excluded.discard(Interface(self.ctx.router))
        for port in self.ctx.ports.values():
            if not (port.usable and layer.sendable(state, port)):
                excluded.add(port.local)
        # A link that is full may still be open to the LSP that replaces one of its users.
        old = layer.cross_connects.predecessor(state)
        reusable = {Interface(*hop[:2]) for hop in old.resv.rro} if old and old.resv else ()
        return TeView(self.ted, excluded, reusable)

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Signal the LSP again from here, or return the error to pass upstream.

        `tried` is the ERO from this node on. Nothing is held downstream any more.
        """
        in_transit = state.received is not None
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
        if cause == "ports" or report.acceptable:  # only the ingress can help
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


def without_labels(route: Route) -> Route:
    return tuple(hop if hop.label is None else hop._replace(label=None) for hop in route)


def emit_crankback(ctx: Context, name: str, report: PathErr, route: Route, scope: str) -> None:
    error = report.error
    ctx.emit(
        "crankback",
        name,
        scope=scope,
        cause=blocking_cause(report),
        blocked_at=error.link or Interface(error.node),
        wavelength=error.label,
        route=route,
    )
