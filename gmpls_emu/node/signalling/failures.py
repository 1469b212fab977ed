"""What a node does when a fibre goes dark or a neighbour dies, and Notify (RFC 3473 4.3)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.history import is_failure
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED, UP
from gmpls_emu.node.signalling.routes import crosses
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Extras, Interface, Notify, PathErr


class Responder(Protocol):
    """The part of a restoration scheme that hears of failures."""

    def port_failed(self, port: Port) -> None: ...

    def output_failed(self, state: PathState, port: Port) -> None: ...

    def input_failed(self, state: PathState, port: Port) -> None: ...

    def notified(self, lightpath: Lightpath, notify: Notify) -> None: ...

    def notified_late(self, notify: Notify) -> None: ...

    def degraded(self, lightpath: Lightpath) -> None: ...


def failed_link(error: Error) -> Interface | None:
    """The downstream end of the link that a failure report names."""
    return error.excluded[-1] if error.excluded else error.link


def _two_way(state: PathState) -> bool:
    path = state.sent or state.received
    return path is not None and path.upstream_label is not None


class Tail(Protocol):
    def on_notify(self, state: PathState, notify: Notify) -> None: ...


class Responders(Protocol):
    @property
    def selectors(self) -> Tail: ...

    @property
    def scheme(self) -> Responder: ...


class Failures:
    def __init__(self, ingress: Ingress, above: Responders) -> None:
        self._above = above
        self.ingress = ingress
        self.rsvp = ingress.rsvp
        self.ctx = ingress.ctx

    def port_failed(
        self, port: Port, rx: bool = True, tx: bool = True, established: bool = True
    ) -> None:
        """Deal with each LSP whose light comes in (`rx`) or goes out (`tx`) through the port.

        Without `established`, only with those that are still being set up.
        """
        self._above.scheme.port_failed(port)
        for paths in self.rsvp.waiting.values():
            paths.pop(port, None)
        # Those that come first are reported, and so restored, first.
        for state in sorted(self.rsvp.states.blocks(), key=lambda each: each.spec.setup_priority):
            if state.phase is REMOVED or (state.phase is RESERVED and not established):
                continue
            both_ways = state.reverse is not None or (state.spec.secondary and _two_way(state))
            if state.out_port is port and not state.broken_out and (tx or both_ways):
                self._output_failed(state, port)
            # A bypass may leave by the port through which its stub comes in.
            arrives = state.in_port is port and state.phase is not REMOVED
            if arrives and not state.broken_in and (rx or both_ways):
                self._input_failed(state, port)

    def _output_failed(self, state: PathState, port: Port) -> None:
        assert state.sent is not None
        state.broken_out = True
        if state.phase is RESERVED:
            self._broke(state, port, self._above.scheme.output_failed)
        else:
            tried = state.sent.ero
            self.rsvp.tear_downstream(state)
            self.rsvp.blocked(state, self.rsvp.report(state, m.NO_ROUTE, port), tried)

    def _input_failed(self, state: PathState, port: Port) -> None:
        state.broken_in = True
        if state.phase is RESERVED:
            self._broke(state, port, self._above.scheme.input_failed)
        else:
            self.rsvp.tear_down(state)

    def _broke(
        self, state: PathState, port: Port, respond: Callable[[PathState, Port], None]
    ) -> None:
        """Keep the stub for a restoration to use, but not for ever: no PathTear crosses a cut."""
        self.rsvp.layer.shutter(state)
        if state.resv is not None and state.resv.notify is not None:
            self._notify_downstream(state, port, state.resv)
        if state.spec.protection in m.PAIRED:  # its ends see to it, whatever this node's scheme
            self.notify_ingress(state, port)
            if port is state.in_port and state.phase is not REMOVED:
                self.rsvp.tear_down(state)
        else:
            respond(state, port)
        self.ctx.after(self.ctx.config.restoration.hold, self._hold_over, (state, port))

    def _hold_over(self, held: tuple[PathState, Port]) -> None:
        state, port = held
        if state.phase is REMOVED:
            return
        if state.broken_in and state.in_port is port:
            self.rsvp.tear_down(state)
        elif state.broken_out and state.out_port is port:
            self.give_up(state, port)

    def give_up(self, state: PathState, port: Port) -> None:
        """Remove the upstream stub hop by hop, which also tells the ingress."""
        self.rsvp.fail(state, PathErr(state.lsp, self.error(state, port)))

    def error(self, state: PathState, port: Port) -> Error:
        """Names the link by our end, and by its downstream end as routes do (RFC 4920 6.2)."""
        downstream_end = port.local if port is state.in_port else port.remote
        return Error(self.ctx.router, m.LSP_LOCALLY_FAILED, port.local, excluded=(downstream_end,))

    def notify_ingress(self, state: PathState, port: Port, extras: Extras = ()) -> None:
        """Report the failure at `port` to the node that asked to be told."""
        target = state.spec.notify
        spec = state.spec
        notify = Notify(
            state.lsp, self.error(state, port), None, extras, spec.bandwidth, spec.traffic
        )
        self.ingress.ted.catch_up()
        if target == self.ctx.router:
            self.on_notify(notify)
        elif target is not None and self._reaches(target):
            self.rsvp.transport.send_to(target, notify)
        elif port is state.out_port:
            self.give_up(state, port)

    def _notify_downstream(self, state: PathState, port: Port, resv: m.Resv) -> None:
        """The Resv asked for it (RFC 3473 4.2.2)."""
        self.ingress.ted.catch_up()
        if resv.notify and resv.notify != self.ctx.router and self._reaches(resv.notify):
            error = self.error(state, port)
            notify = Notify(resv.lsp, error, None, (), resv.bandwidth, resv.traffic, True)
            self.rsvp.transport.send_to(resv.notify, notify)

    def _reaches(self, address: int) -> bool:
        return self._router_of(address) in self.ingress.ted.graph

    def _router_of(self, address: int) -> int:
        end = self.ingress.ted.interface_of(address)
        return address if end is None else end.router

    def on_notify(self, notify: Notify) -> None:
        state = self.rsvp.states.get(notify.lsp)
        if notify.admin_status is not None and notify.admin_status & m.ADMIN_DELETE:
            if state is not None and state.broken_in:
                self.rsvp.tear_down(state)
            elif state is not None and state.lightpath and state is state.lightpath.working:
                self.ingress.disconnect(state.lightpath.name)  # RFC 3473 7.3
            else:
                self.ctx.count("no-state")
        elif state and state.sent is None and state.connection and state.connection.bridge:
            self._above.selectors.on_notify(state, notify)
        elif notify.lsp.sender != self.ctx.router or notify.downstream:
            self.ctx.count("unsolicited")
        elif state is not None:
            self.on_report(state, notify)
        elif is_failure(notify.error):
            self._above.scheme.notified_late(notify)

    def on_report(self, state: PathState, notify: Notify) -> None:
        """At the node that signalled the LSP: what a Notify or a PathErr says of it."""
        if not is_failure(notify.error):
            if notify.error.problem == m.REROUTE and notify.error.node == state.lsp.egress:
                self.degraded(state)
            else:
                self.ctx.count("advisories")
            return
        lightpath = state.lightpath
        if state.lsp != notify.lsp:  # a bypass that we have stitched to another LSP
            if not state.broken_out:
                self.rsvp.fail(state, self.rsvp.report(state, m.LSP_FAILURE, state.out_port))
            return
        if lightpath is None:
            return
        route = lightpath.route if state is lightpath.working else lightpath.tried
        notify = replace(notify, error=self._placed(notify.error, route))
        if lightpath.pair and lightpath.pair.failed(state, PathErr(state.lsp, notify.error)):
            return
        link = failed_link(notify.error)
        assert link is not None
        # A recorded route that does not cross the link has been repaired since.
        stale = lightpath.recorded and link.interface and not crosses(route, link)
        if state is lightpath.working and not stale:
            self._above.scheme.notified(lightpath, notify)
            return
        if state is lightpath.attempt and link not in lightpath.failed_links:
            lightpath.failed_links += (link,)  # its Resv or a PathErr is still to come
        self._above.scheme.notified_late(notify)

    def degraded(self, state: PathState) -> None:
        """At the ingress: a receiver at either end finds the LSP's light too poor."""
        lightpath, tuner = state.lightpath, self.ingress.tuner
        if lightpath is None or lightpath.demand is None or tuner is None:
            self.ctx.count("advisories")
        elif lightpath.pair is not None:
            lightpath.pair.failed(
                state, PathErr(state.lsp, Error(state.lsp.egress, m.POOR_QUALITY))
            )
        elif state is lightpath.working and lightpath.phase is UP:  # or the alarm will come again
            tuner.found_poor(lightpath.demand, lightpath.demand.working)
            self._above.scheme.degraded(lightpath)

    def _placed(self, error: Error, route: Route) -> Error:
        """The error as our own nodes write it, with the link's downstream end. Another router may
        name either end, or only itself: then the link after it is suspected."""
        if error.excluded and error.excluded[-1].interface:
            return error
        node, named = self._router_of(error.node), error.link or error.incoming
        ends = [Interface(*hop[:2]) for hop in route]
        routers = [self.ctx.router, *(end.router for end in ends)]
        link = self.ingress.ted.links.get(named) if named else None
        if named in ends:
            end = named
        elif link is not None:
            end = link.remote
        elif node in routers and ends:
            end = ends[min(routers.index(node), len(ends) - 1)]
        else:
            end = Interface(node)
        assert end is not None
        known = named if named and named.interface > 0 else (end if end.interface else None)
        return error._replace(node=node, link=known, excluded=(end,))
