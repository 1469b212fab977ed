"""Crankback (RFC 4920): what a repair point remembers, and how a transit node re-routes."""

from typing import TYPE_CHECKING

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Interface, PathErr, Rerouting

if TYPE_CHECKING:
    from gmpls_emu.node.signalling.rsvp import Rsvp


def blocking_cause(report: PathErr) -> str:
    """The phase in which a set-up failed, by the names of Giorgetti et al."""
    error = report.error
    if error.problem in (m.LABEL_ALLOCATION_FAILURE, m.UNACCEPTABLE_LABEL):
        return "backward" if report.acceptable is None else "forward"
    if error.problem == m.NO_BANDWIDTH:
        return "ports"
    return "routing" if error.problem == m.NO_ROUTE and error.link is None else "forward"


class History:
    """What has blocked an LSP so far (RFC 4920 6.4.1)."""

    __slots__ = ("excluded", "labels", "repairs", "upstream_labels")

    def __init__(self) -> None:
        self.excluded: dict[Interface, None] = {}  # in the order learnt
        self.labels = ANY  # without those lost in a race
        self.upstream_labels = ANY
        self.repairs = 0

    def learn(self, report: PathErr) -> bool:
        """Note the error. True if the link is not to blame, so that the route may be kept."""
        error = report.error
        self.excluded.update(dict.fromkeys(error.excluded))
        if blocking_cause(report) == "backward":
            if error.label is not None:
                self.labels &= ~(1 << error.label)
            return not error.excluded
        if error.link is not None:
            self.excluded[error.link] = None
        elif error.problem != m.NO_ROUTE or not error.excluded:
            self.excluded[Interface(error.node)] = None
        return False


class Crankback:
    """Segment-based re-routing at a transit node: Jamhour and Penna's algorithm 2."""

    def __init__(self, rsvp: "Rsvp") -> None:
        self.rsvp = rsvp
        self.ctx = rsvp.ctx
        self.settings = rsvp.ctx.config.signalling

    def expand(self, state: PathState, ero: Route) -> Route | PathErr:
        """Strict hops up to the first hop of a loose or exhausted ERO (RFC 3209 4.3.4.1)."""
        self.ctx.spend(self.ctx.timing.route_computation)
        route = self.route(state, ero[0].router if ero else state.lsp.egress)
        if route is None:
            return self.rsvp.report(state, m.BAD_LOOSE_NODE if ero else m.NO_ROUTE)
        return route + ero[1:]

    def route(self, state: PathState, destination: int) -> Route | None:
        return self.rsvp.policy.explicit_route(self.view(state), destination)

    def view(self, state: PathState) -> TeView:
        """Without the upstream nodes, all that is excluded, and the blocked ports."""
        rsvp = self.rsvp
        excluded = set(state.history.excluded if state.history else ())
        if (path := state.received) is not None:
            excluded.update(path.xro, [Interface(hop.router) for hop in path.rro])
        excluded.discard(Interface(self.ctx.router))
        for port in self.ctx.ports.values():
            if not (port.usable and rsvp.reservations.offer(state, port)):
                excluded.add(port.local)
        # A link that is full may still be open to the LSP that replaces one of its users.
        old = rsvp.reservations.predecessor(state)
        reusable = {Interface(*hop[:2]) for hop in old.resv.rro} if old and old.resv else ()
        return TeView(rsvp.ted, excluded, reusable)

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Signal the LSP again from here, or return the error to pass upstream.

        `tried` is the ERO from this node on. Nothing is held downstream any more.
        """
        if not state.spec.rerouting & Rerouting.SEGMENT or not self._repairable(report):
            return report
        history = state.history = state.history or History()
        state.in_labels = self.rsvp.reservations.receivable(state)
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
            self.rsvp.emit_crankback(state.spec.name, report, route, "segment")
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
