"""Boundary crankback (RFC 4920 5.4, RFC 5151 3.2) with the two counters of Xu et al."""

from typing import TYPE_CHECKING

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.signalling.crankback import Crankback, History, blocking_cause, without_labels
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import PathErr, Rerouting
from gmpls_emu.wire.rsvp.extensions.domains import CrankbackCounters

if TYPE_CHECKING:
    from gmpls_emu.node.signalling.interdomain import InterDomainRsvp


def enters_here(state: PathState) -> bool:
    """Whether this is the first node of its domain on the LSP."""
    return state.in_port is None or state.in_port.config.border


class BoundaryCrankback(Crankback):
    rsvp: "InterDomainRsvp"

    def expand(self, state: PathState, ero: Route) -> Route | PathErr:
        """A domain that has no way on blames the link by which the request came in."""
        expanded = super().expand(state, ero)
        if isinstance(expanded, PathErr) and enters_here(state):
            return self.rsvp.report(state, m.NO_ROUTE, state.in_port)
        return expanded

    def route(self, state: PathState, destination: int) -> Route | None:
        visited = {domain_of(hop.router) for hop in state.received.rro} if state.received else set()
        return self.rsvp.pce.explicit_route(self.view(state), destination, visited)

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Blocking in this domain or on its exit costs h1; a refusal by the next one costs h2."""
        if not state.spec.rerouting & Rerouting.BOUNDARY:
            return report if state.lightpath else super().repair(state, report, tried)
        if not (enters_here(state) and self._repairable(report)):
            return report
        history = state.history = state.history or History()
        if state.in_port is not None:
            state.in_labels = self.rsvp.reservations.receivable(state)
            if not state.in_labels:  # others have taken all that we were offered
                empty = self.rsvp.report(state, m.EMPTY_LABEL_SET, state.in_port)
                return self._hand_back(state, empty, m.EMPTY_LABEL_SET)
        while (left := state.counters) is not None:
            error = report.error
            keep_route = history.learn(report)
            across = error.reporter or domain_of(error.node) != domain_of(self.ctx.router)
            if not (left.h2 if across else left.h1):
                return self._hand_back(state, report, m.REROUTING_LIMIT)
            if across:  # spent by coming back here, whether or not a way is found
                state.counters = CrankbackCounters(left.h1, left.h2 - 1)
            self.ctx.spend(self.ctx.timing.route_computation)
            route = without_labels(tried) if keep_route else self.route(state, state.lsp.egress)
            if not route:
                break
            if not across:
                state.counters = CrankbackCounters(left.h1 - 1, left.h2)
            strict = tuple(hop for hop in route if not hop.loose)
            scope = "inter-domain" if across else "intra-domain"
            self.rsvp.emit_crankback(state.spec.name, report, strict, scope)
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
