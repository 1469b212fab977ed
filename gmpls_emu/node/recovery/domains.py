"""Restoration across domains after a regional failure: Xu et al., section II-B."""

from itertools import groupby

from gmpls_emu.node.context import Port
from gmpls_emu.node.recovery.reroute import Reroute
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.signalling.failures import failed_link
from gmpls_emu.node.signalling.routes import without_labels
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire.messages import Error, Hop


class DomainEndToEnd(Reroute):
    """Public. Both stubs are taken down, and after a random wait the ingress starts afresh."""

    def output_failed(self, state: PathState, port: Port) -> None:
        self.failures.give_up(state, port)

    def input_failed(self, state: PathState, port: Port) -> None:
        self.rsvp.tear_down(state)

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        self.ingress.begin_restoration(lightpath, error)
        if (link := failed_link(error)) is not None and lightpath.history is not None:
            lightpath.history.excluded[link] = None  # its far end, which may be in another domain
        self.ingress.tear_down(lightpath)
        self.back_off(lightpath)


class DomainIntermediate(DomainEndToEnd):
    """Public. The first attempt keeps the old route into the domain before the one that failed."""

    def failed(self, lightpath: Lightpath, error: Error) -> None:
        link = failed_link(error)
        lightpath.notes = self._kept(lightpath.route, link.router if link else error.node)
        super().failed(lightpath, error)

    def restore(self, lightpath: Lightpath) -> None:
        kept, lightpath.notes = lightpath.notes, None
        if kept:
            self.ingress.signal(lightpath, (*kept, Hop(lightpath.lsp.egress, loose=True)))
        else:
            super().restore(lightpath)

    def _kept(self, route: Route, failed_at: int) -> Route:
        """Up to the entry node of the preceding domain; nothing if that is our own."""
        routers = [self.ctx.router, *(hop.router for hop in route)]
        entry = hops = 0
        for domain, members in groupby(routers, domain_of):
            if domain == domain_of(failed_at):
                return without_labels(route[:entry])
            entry, hops = hops, hops + len(list(members))
        return ()
