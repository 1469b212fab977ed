"""What a node does when a fibre goes dark or a neighbour dies, and Notify (RFC 3473 4.3)."""

from typing import Protocol

from gmpls_emu.node.context import Port
from gmpls_emu.node.signalling.ingress import Ingress, crosses
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED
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


def failed_link(error: Error) -> Interface | None:
    """The downstream end of the link that a failure report names."""
    return error.excluded[-1] if error.excluded else error.link


class Responders(Protocol):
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
        for state in self.rsvp.states.blocks():
            if state.phase is REMOVED or (state.phase is RESERVED and not established):
                continue
            both_ways = state.reverse is not None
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
            self._hold(state, port)
            self._above.scheme.output_failed(state, port)
        else:
            tried = state.sent.ero
            self.rsvp.tear_downstream(state)
            self.rsvp.blocked(state, self.rsvp.report(state, m.NO_ROUTE, port), tried)

    def _input_failed(self, state: PathState, port: Port) -> None:
        state.broken_in = True
        if state.phase is RESERVED:
            self._hold(state, port)
            self._above.scheme.input_failed(state, port)
        else:
            self.rsvp.tear_down(state)

    def _hold(self, state: PathState, port: Port) -> None:
        """Keep the stub for a restoration to use, but not for ever: no PathTear crosses a cut."""
        self.rsvp.layer.shutter(state)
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
        notify = Notify(state.lsp, self.error(state, port), extras=extras)
        self.ingress.ted.catch_up()
        if target == self.ctx.router:
            self.on_notify(notify)
        elif target is not None and target in self.ingress.ted.graph:
            self.rsvp.transport.send_to(target, notify)
        elif port is state.out_port:
            self.give_up(state, port)

    def on_notify(self, notify: Notify) -> None:
        lsp = notify.lsp
        if notify.admin_status is not None and notify.admin_status & m.ADMIN_DELETE:
            state = self.rsvp.states.get(lsp)
            if state is not None and state.broken_in:
                self.rsvp.tear_down(state)
            return
        link = failed_link(notify.error)
        failure = notify.error.problem in (m.LSP_FAILURE, m.LSP_LOCALLY_FAILED)
        if lsp.sender != self.ctx.router or link is None or not failure:
            return
        state = self.rsvp.states.get(lsp)
        lightpath = state.lightpath if state else None
        if lightpath and state is lightpath.working and crosses(lightpath.route, link):
            self._above.scheme.notified(lightpath, notify)
            return
        if lightpath and state is lightpath.attempt and link not in lightpath.failed_links:
            lightpath.failed_links += (link,)  # its Resv or a PathErr is still to come
        self._above.scheme.notified_late(notify)
