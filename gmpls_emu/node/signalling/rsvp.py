"""RSVP-TE procedures for lambda LSPs (RFC 3209, 3473): one method for each message."""

from collections.abc import Callable
from typing import Protocol

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.policies import RoutingPolicy
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.crankback import Crankback, blocking_cause
from gmpls_emu.node.signalling.reservations import Reservations
from gmpls_emu.node.signalling.selection import WavelengthSelection
from gmpls_emu.node.signalling.state import (
    ANY,
    PENDING,
    REMOVED,
    RESERVED,
    SWITCHING,
    Lightpath,
    PathState,
    Transport,
)
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import (
    Error,
    Hop,
    Interface,
    LspId,
    Path,
    PathErr,
    PathTear,
    Problem,
    Resv,
    ResvErr,
    ResvTear,
)

_LAMBDA = int(m.Switching.LAMBDA)  # a member of an enum is slow to look up


class Head(Protocol):
    """Where the messages that reach the ingress of an LSP end up."""

    def reserved(self, lightpath: Lightpath, state: PathState) -> None: ...

    def route_changed(self, lightpath: Lightpath, state: PathState) -> None: ...

    def removed(self, lightpath: Lightpath, state: PathState, report: PathErr) -> None: ...


class Rsvp:
    head: Head

    def __init__(
        self,
        ctx: Context,
        fabric: Fabric,
        ted: TeDatabase,
        policy: RoutingPolicy,
        selection: WavelengthSelection,
        transport: Transport,
    ) -> None:
        self.ctx = ctx
        self.fabric = fabric
        self.ted = ted
        self.policy = policy
        self.selection = selection
        self.transport = transport
        self.states: dict[LspId, PathState] = {}
        self.waiting: dict[LspId, dict[Port, Path]] = {}  # for the LSP's present state to go
        self.reservations = Reservations(ctx, fabric, selection, self.states.get)
        self.crankback = Crankback(self)
        # For the tail of a forwarding adjacency: the objects that its Resv returns, and its end.
        self.answer: Callable[[PathState, Path], m.Extras] = lambda state, path: ()
        self.on_removed: Callable[[PathState], None] | None = None
        self.ports_by_remote: dict[tuple[int, int], Port] = {
            port.remote: port for port in ctx.ports.values()
        }
        self._ports_by_hop = {Hop(*port.remote): port for port in ctx.ports.values()}
        self._early = ctx.config.signalling.early_cross_connect
        # Has the last word on each Path that leaves.
        self.annotate: Callable[[PathState, Path, int], None] | None = None
        if type(selection).annotate is not WavelengthSelection.annotate:
            self.annotate = selection.annotate
        # Numbers each Path that we send, so that an answer to an earlier one is recognised.
        self.handle = 0

    def on_path(self, port: Port, path: Path) -> None:
        router, lsp, ero = self.ctx.router, path.lsp, path.ero
        if (old := self.states.get(lsp)) is not None and not self._supersede(old, port, path):
            return
        state = PathState(lsp, path.spec, port, path, ANY if path.labels is None else path.labels)
        self.states[lsp] = state
        if path.spec.switching != _LAMBDA:
            self.fail(state, self.report(state, m.BAD_SWITCHING_TYPE, port))
        elif port.rx_dark or port.tx_dark:
            self.fail(state, self.report(state, m.NO_ROUTE, port))
        elif ero and ero[0].router != router:
            self.fail(state, self.report(state, m.BAD_INITIAL_SUBOBJECT))
        elif path.xro and (router, 0) in path.xro:
            self.fail(state, self.report(state, m.NODE_IN_XRO))
        elif lsp.egress == router:
            self._terminate(state, path)
        elif (report := self.forward(state, ero[1:])) is not None:
            self.blocked(state, report, ero[1:])

    def _supersede(self, old: PathState, port: Port, path: Path) -> bool:
        """Clear the way for a Path whose LSP already has state; False if nothing is to be done."""
        if old.in_port is port and old.received and old.received.handle == path.handle:
            return False  # a refresh
        if old.in_port is None or any(hop.router == self.ctx.router for hop in path.rro):
            error = Error(self.ctx.router, m.ROUTING_LOOP, port.local, state_removed=True)
            self.transport.send(port, PathErr(path.lsp, error))
            return False
        if old.in_port.neighbor == port.neighbor or old.broken_in:
            self.tear_down(old)
            return True
        # Two tries have met, and either may be the newer. A PathTear follows the other.
        self.waiting.setdefault(path.lsp, {})[port] = path
        return False

    def _admit_waiting(self, lsp: LspId) -> None:
        for port, path in self.waiting.pop(lsp, {}).items():
            self.on_path(port, path)

    def forward(self, state: PathState, ero: Route) -> PathErr | None:
        """Send the Path along `ero`, or return why it cannot leave this node."""
        if not ero or ero[0].loose:
            expanded = self.crankback.expand(state, ero)
            if isinstance(expanded, PathErr):
                return expanded
            ero = expanded
        hop = ero[0]
        port = self._ports_by_hop.get(hop) or self._port_toward(hop)
        if port is None:
            return self.report(state, m.BAD_STRICT_NODE)
        if not port.usable:
            return self.report(state, m.NO_ROUTE, port)
        labels = self.reservations.offer(state, port)
        if (explicit := hop.label) is not None:
            # It becomes the Label Set (RFC 3473 5.1.1). Where it names a wavelength to reuse, it
            # is only suggested (Jamhour and Penna, algorithm 2, step 8).
            if state.spec.association is None:
                labels &= 1 << explicit
            ero = (hop._replace(label=None), *ero[1:])
        history = state.history
        if history is not None and labels & history.labels:
            labels &= history.labels
        if not labels:
            return self.report(state, m.EMPTY_LABEL_SET, port)

        handle = self.handle = self.handle + 1 & 0xFFFFFFFF
        path = Path(state.lsp, state.spec, port.id, handle, ero, (port.hop,), labels)
        if (received := state.received) is not None:
            path.rro += received.rro
            path.extras = received.extras
            if xro := received.xro:
                if port.local in xro or port.remote in xro or (port.neighbor, 0) in xro:
                    return self.report(state, m.BLOCKED_BY_XRO, port)
                path.xro = xro
            if (suggested := received.suggested) is not None and labels >> suggested & 1:
                path.suggested = suggested
            bidirectional = received.upstream_label is not None
        elif state.lightpath is not None:
            request = state.lightpath.request
            bidirectional, path.extras = request.bidirectional, request.extras
        else:
            bidirectional = False
        if bidirectional and (report := self._reverse(state, port, path)):
            return report
        if history is not None:
            path.xro = tuple(dict.fromkeys([*path.xro, *history.excluded]))
        state.out_port, state.sent = port, path
        if self.annotate is not None:
            self.annotate(state, path, labels)
        if explicit is not None and state.spec.association and labels >> explicit & 1:
            path.suggested = explicit
        if self._early:
            self.reservations.connect_early(state, path, labels)
        self.transport.send(port, path)
        return None

    def _port_toward(self, hop: Hop) -> Port | None:
        """For a hop with a label, or one that names only the neighbour."""
        if hop.interface:
            return self.ports_by_remote.get(hop[:2])
        ports = [p for p in self.ctx.ports.values() if p.neighbor == hop.router]
        if not ports:
            return None
        return max(ports, key=lambda p: (p.usable, self.fabric.free_out[p.id].bit_count()))

    def _reverse(self, state: PathState, port: Port | None, path: Path | None) -> PathErr | None:
        """The upstream direction of a bidirectional LSP (RFC 3473 3.1)."""
        asked = state.received.upstream_label if state.received else None
        if asked is not None:
            wanted = 1 << asked
        else:
            wanted = state.in_labels & (state.history.upstream_labels if state.history else ANY)
        label = self.reservations.connect_reverse(state, port, wanted)
        if label is not None:
            if path is not None:
                path.upstream_label = label
            return None
        acceptable = 0 if asked is None else self.reservations.acceptable_upstream(state, port)
        if acceptable & wanted:  # the label was fine; the transponder was missing
            return self.report(state, m.NO_BANDWIDTH)
        report = self.report(state, m.UNACCEPTABLE_LABEL, port or state.in_port, asked)
        report.acceptable = acceptable
        return report

    def _terminate(self, state: PathState, path: Path) -> None:
        self.ctx.spend(self.ctx.timing.wavelength_selection)
        candidates = self.reservations.receivable(state)
        if not candidates:
            self.fail(state, self.report(state, m.EMPTY_LABEL_SET, state.in_port))
        elif path.upstream_label is not None and (report := self._reverse(state, None, None)):
            self.fail(state, report)
        elif not self.reservations.drop(state, path, candidates):
            self.fail(state, self.report(state, m.NO_BANDWIDTH))
        else:
            self.await_switch(state)

    def on_resv(self, port: Port, resv: Resv) -> None:
        state = self.states.get(resv.lsp)
        sent = state.sent if state is not None and state.out_port is port else None
        if state is None or sent is None or sent.handle != resv.handle:
            error = Error(self.ctx.router, m.NO_PATH_STATE)
            self.transport.send(port, ResvErr(resv.lsp, port.id, resv.handle, error))
        elif state.resv is not None and state.resv.label != resv.label:
            self.fail(state, self.report(state, m.LSP_FAILURE, port))  # it had lost our state
        elif state.phase is not PENDING:
            self._resv_again(state, resv)
        elif sent.labels is not None and not sent.labels >> resv.label & 1:
            self._lose_label(state, port, resv, m.UNACCEPTABLE_LABEL)
        elif not self.reservations.reserve(state, resv.label):
            self._lose_label(state, port, resv, m.LABEL_ALLOCATION_FAILURE)
        else:
            state.resv = resv
            self.await_switch(state)

    def _resv_again(self, state: PathState, resv: Resv) -> None:
        """A refresh, or the news that the route downstream has changed."""
        if state.resv is not None and state.resv.rro != resv.rro and not state.broken_out:
            state.resv = resv
            if state.phase is not RESERVED:
                return
            if state.lightpath is not None:
                self.head.route_changed(state.lightpath, state)
            else:
                self.send_resv(state)

    def _lose_label(self, state: PathState, port: Port, resv: Resv, problem: Problem) -> None:
        """Backward blocking: another LSP has taken the wavelength since the Path went by."""
        assert state.sent is not None
        report = self.report(state, problem, port, resv.label)
        if state.in_port is None and self.fabric.transmitters >= self.fabric.transponders:
            report = self.report(state, m.NO_BANDWIDTH)
        error = report.error._replace(state_removed=False)
        self.transport.send(port, ResvErr(resv.lsp, port.id, resv.handle, error))
        tried = state.sent.ero
        self.tear_downstream(state)
        self.blocked(state, report, tried)

    def await_switch(self, state: PathState) -> None:
        assert state.connection is not None
        state.phase = SWITCHING
        ready = state.connection.ready
        if state.reverse is not None:  # the later of the two, if the other is early or shared
            ready = max(ready, state.reverse.ready)
        if ready > self.ctx.now:
            self.ctx.host.call_at(ready, self._switched, state)
        else:
            self._switched(state)

    def _switched(self, state: PathState) -> None:
        connection = state.connection
        if state.phase is SWITCHING and connection is not None and connection.ready <= self.ctx.now:
            state.phase = RESERVED
            if state.lightpath is not None:
                self.head.reserved(state.lightpath, state)
            else:
                self.send_resv(state)

    def resv_for(self, state: PathState) -> Resv:
        path, port, below = state.received, state.in_port, state.resv
        assert path is not None and port is not None
        here = port.hops[state.in_label]
        if below is None:
            extras = self.answer(state, path) if path.extras else ()
            return Resv(path.lsp, path.interface, path.handle, state.in_label, (here,), extras)
        rro = (here, *below.rro)
        return Resv(path.lsp, path.interface, path.handle, state.in_label, rro, below.extras)

    def send_resv(self, state: PathState) -> None:
        if state.in_port is not None and not state.broken_in:
            self.transport.send(state.in_port, self.resv_for(state))

    def on_path_err(self, port: Port, report: PathErr) -> None:
        state = self.states.get(report.lsp)
        if state is None or state.out_port is None or state.sent is None:
            return
        if state.out_port.neighbor != port.neighbor or state.sent.lsp != report.lsp:
            return
        tried = state.sent.ero
        if report.error.state_removed:
            state.out_port = None
        elif report.error.problem.code == m.LSP_FAILURE.code:  # informs, and removes nothing
            if state.in_port is not None:
                self.transport.send(state.in_port, report)
            return
        if state.phase is RESERVED:
            self.fail(state, report)
        else:
            self.tear_downstream(state)
            self.blocked(state, report, tried)

    def on_resv_err(self, port: Port, message: ResvErr) -> None:
        state = self._from_upstream(port, message)
        if state is None:
            return
        if message.error.problem == m.NO_PATH_STATE:
            self.tear_down(state)
        elif state.out_port is not None and state.sent is not None and not state.broken_out:
            sent = state.sent
            onward = ResvErr(sent.lsp, sent.interface, sent.handle, message.error)
            self.transport.send(state.out_port, onward)

    def on_path_tear(self, port: Port, message: PathTear) -> None:
        if (state := self._from_upstream(port, message)) is not None:
            self.tear_down(state)
        elif self.waiting:
            self.waiting.get(message.lsp, {}).pop(port, None)

    def on_resv_tear(self, port: Port, message: ResvTear) -> None:
        state = self.states.get(message.lsp)
        if state and state.out_port is port and state.sent and state.sent.handle == message.handle:
            self.lose_reservation(state, port)

    def lose_reservation(self, state: PathState, port: Port) -> None:
        """Resv state has timed out here or downstream (RFC 2205 3.1.6): tell the ingress."""
        path = state.received
        if state.in_port is None or path is None or state.phase is not RESERVED:
            self.fail(state, self.report(state, m.LSP_FAILURE, port))
            return
        self._withdraw(state, ResvTear(path.lsp, path.interface, path.handle))

    def _from_upstream(self, port: Port, message: PathTear | ResvErr) -> PathState | None:
        state = self.states.get(message.lsp)
        if state is None or state.in_port is not port or state.received is None:
            return None
        return state if state.received.handle == message.handle else None

    def report(
        self, state: PathState, problem: Problem, port: Port | None = None, label: int | None = None
    ) -> PathErr:
        error = Error(self.ctx.router, problem, port.local if port else None, label, True)
        return PathErr(state.lsp, error)

    def blocked(self, state: PathState, report: PathErr, tried: Route) -> None:
        """The set-up cannot go on along `tried`: repair it here, or hand it upstream."""
        if state.lightpath is not None or state.broken_in:
            self.fail(state, report)
        elif (unrepaired := self.crankback.repair(state, report, tried)) is not None:
            self.fail(state, unrepaired)

    def fail(self, state: PathState, report: PathErr) -> None:
        """Remove the LSP here and downstream, and say so upstream (RFC 3473 4.4)."""
        if state.received is not None:
            error = report.error._replace(state_removed=True)
            self._withdraw(
                state, PathErr(state.received.lsp, error, report.acceptable, report.extras)
            )
            return
        self.tear_down(state)
        if state.lightpath is not None:
            self.head.removed(state.lightpath, state, report)

    def _withdraw(self, state: PathState, message: PathErr | ResvTear) -> None:
        lit = state.phase is RESERVED
        self.tear_down(state)
        if state.in_port is None or state.broken_in:
            return
        if lit:
            self.transport.send_then(state.in_port, message, self.reservations.hold_input(state))
        else:
            self.transport.send(state.in_port, message)

    def tear_downstream(self, state: PathState) -> None:
        """Give up the downstream half, and all that was switched for it."""
        self.reservations.release(state)
        if (sent := state.sent) is not None:
            if state.out_port is not None and not state.broken_out:
                self.transport.send(state.out_port, PathTear(sent.lsp, sent.interface, sent.handle))
            if sent.lsp != state.lsp:  # stitched to a bypass, and so kept under both LSPs
                del self.states[sent.lsp]
            state.out_port = state.sent = state.resv = None
            state.broken_out = False
        state.phase = PENDING

    def tear_down(self, state: PathState) -> None:
        self.tear_downstream(state)
        state.phase = REMOVED
        del self.states[state.lsp]
        if self.on_removed is not None:
            self.on_removed(state)
        if self.waiting and state.lsp in self.waiting:
            self.ctx.after(0, self._admit_waiting, state.lsp)
        if state.spec.association is not None:
            old = self.reservations.predecessor(state)
            if old is not None and old.phase is RESERVED and old.connection is None:
                # Its cross-connect was re-pointed for the LSP that has just gone.
                self.ctx.after(0, self._drop_displaced, old)

    def _drop_displaced(self, state: PathState) -> None:
        if state.phase is RESERVED and state.connection is None:
            self.fail(state, self.report(state, m.LSP_FAILURE))

    def emit_crankback(self, name: str, report: PathErr, route: Route, scope: str) -> None:
        error = report.error
        self.ctx.emit(
            "crankback",
            name,
            scope=scope,
            cause=blocking_cause(report),
            blocked_at=error.link or Interface(error.node),
            wavelength=error.label,
            route=route,
        )
