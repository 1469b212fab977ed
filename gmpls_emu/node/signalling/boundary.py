"""Boundary crankback (RFC 4920 5.4, RFC 5151 3.2) with the two counters of Xu et al."""

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.signalling.crankback import Crankback, emit_crankback, upstream_nodes
from gmpls_emu.node.signalling.history import History, blocking_cause
from gmpls_emu.node.signalling.interdomain import InterDomain, enters_here
from gmpls_emu.node.signalling.layer import Refusal
from gmpls_emu.node.signalling.routes import without_labels
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import PathErr, Rerouting
from gmpls_emu.wire.rsvp.extensions.domains import CrankbackCounters


class BoundaryCrankback(Crankback):
    """The ingress is the first repair point of its own domain."""

    def __init__(self, rsvp: Rsvp[Wavelengths], ted: TeDatabase, domains: InterDomain) -> None:
        super().__init__(rsvp, ted, domains.pce)
        self._pce = domains.pce
        self._counters = domains.counters

    def expand(self, state: PathState, ero: Route) -> Route:
        """A domain that has no way on blames the link by which the request came in."""
        try:
            return super().expand(state, ero)
        except Refusal:
            if enters_here(state):
                raise Refusal(m.NO_ROUTE, state.in_port) from None
            raise

    def compute(self, state: PathState, view: TeView, destination: int) -> Route | None:
        visited = set(map(domain_of, upstream_nodes(state)))
        return self._pce.explicit_route(view, destination, visited)

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Blocking in this domain or on its exit costs h1; a refusal by the next one costs h2."""
        if not state.spec.rerouting & Rerouting.BOUNDARY:
            return super().repair(state, report, tried)
        if not (enters_here(state) and self._repairable(report)):
            return report
        history = state.history = state.history or History()
        if state.in_port is not None:
            state.in_labels = self.rsvp.layer.receivable(state)
            if not state.in_labels:  # others have taken all that we were offered
                empty = self.rsvp.report(state, m.EMPTY_LABEL_SET, state.in_port)
                return self._hand_back(state, empty, m.EMPTY_LABEL_SET)
        while (left := self._counters.get(state)) is not None:
            error = report.error
            keep_route = history.learn(report)
            across = error.reporter or domain_of(error.node) != domain_of(self.ctx.router)
            if not (left.h2 if across else left.h1):
                return self._hand_back(state, report, m.REROUTING_LIMIT)
            if across:  # spent by coming back here, whether or not a way is found
                self._counters[state] = CrankbackCounters(left.h1, left.h2 - 1)
            self.ctx.spend(self.ctx.timing.route_computation)
            route = without_labels(tried) if keep_route else self.route(state, state.lsp.egress)
            if not route:
                break
            if not across:
                self._counters[state] = CrankbackCounters(left.h1 - 1, left.h2)
            strict = tuple(hop for hop in route if not hop.loose)
            scope = "inter-domain" if across else "intra-domain"
            emit_crankback(self.ctx, state.spec.name, report, strict, scope)
            if (failure := self.rsvp.forward(state, route)) is None:
                return None
            report, tried = failure, route
        return self._hand_back(state, report, report.error.problem)

    def _hand_back(self, state: PathState, report: PathErr, problem: m.Problem) -> PathErr:
        """To the domain before, with all that was learnt and our entry link as one to avoid."""
        if state.in_port is None or state.history is None:
            return report
        error = report.error._replace(reporter=self.ctx.router)
        if blocking_cause(report) != "backward":  # after a lost race, the same way may serve
            learnt = dict.fromkeys([*state.history.excluded, state.in_port.local])
            excluded = tuple(sorted(learnt, key=lambda each: each.interface != 0))
            error = error._replace(problem=problem, excluded=excluded)
        return PathErr(state.lsp, error, report.acceptable, report.extras)
