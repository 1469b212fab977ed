"""The RSVP-TE engine (RFC 2205, 3209, 3473): one method for each message, for any kind of label."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.above import Above
from gmpls_emu.node.signalling.layer import Extension, NotYet, Refusal, SwitchingLayer, without
from gmpls_emu.node.signalling.path import (
    activates,
    arrive,
    changed_in_place,
    depart,
    passed_on,
    path_tear,
)
from gmpls_emu.node.signalling.phases import (
    ACTIVATED,
    LABEL_TAKEN,
    LSP,
    PENDING,
    RELEASED,
    REMOVED,
    RESERVED,
    SWITCHED,
    SWITCHING,
    TORN_DOWN,
)
from gmpls_emu.node.signalling.resv import also_listed, answer, news, resv_tear
from gmpls_emu.node.signalling.state import PathState, States, Transport
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LspId, Path, PathErr, PathTear, Problem, Resv, ResvErr, ResvTear
from gmpls_emu.wire.rsvp.extensions.protection import PrimaryPathRoute

Layer = TypeVar("Layer", bound=SwitchingLayer)

_ADVICE = (m.LSP_FAILURE.code, m.REROUTE.code)  # errors of these codes only inform
_NO_RRO = Problem(13, 21 << 8)  # "unknown object class", with any C-type
_RRO_TOO_LARGE = (m.RRO_TOO_LARGE, m.RRO_NOTIFICATION)


class Rsvp(Generic[Layer]):
    """A node has one for each switching layer that is in use."""

    def __init__(
        self,
        layer: Layer,
        states: States,
        transport: Transport,
        above: Above,
        extensions: Sequence[Extension] = (),
    ) -> None:
        self.ctx = layer.ctx
        self.layer = layer
        self.states = states
        self.transport = transport
        self.waiting: dict[LspId, dict[Port, Path]] = {}  # for their LSP's state, or light, to go
        # Numbers each Path that we send, so that an answer to an earlier one is recognised.
        self.handle = 0
        self._above = above
        self._extensions: list[Extension] = []
        self._routing: list[Extension] = []
        self._path_leaving: list[Extension] = []
        self._resv_leaving: list[Extension] = []
        self._removed: list[Extension] = []
        for extension in extensions:
            self.extend(extension)

    def extend(self, extension: Extension) -> None:
        """The hooks that every LSP would pass are called only where they are overridden."""
        self._extensions.append(extension)
        for hook in ("routing", "path_leaving", "resv_leaving", "removed"):
            if getattr(type(extension), hook) is not getattr(Extension, hook):
                getattr(self, f"_{hook}").append(extension)

    def handlers(self) -> dict[type, tuple[float, Callable[[Port, Any], None]]]:
        """For each message, the processor's time that it takes, and its method."""
        timing = self.ctx.timing
        return {
            Path: (timing.path, self.on_path),
            Resv: (timing.resv, self.on_resv),
            PathErr: (timing.path_err, self.on_path_err),
            ResvErr: (timing.resv_err, self.on_resv_err),
            PathTear: (timing.path_tear, self.on_path_tear),
            ResvTear: (timing.path_tear, self.on_resv_tear),
        }

    # Path

    def on_path(self, port: Port, path: Path) -> None:
        lsp = path.lsp
        if self.waiting and lsp in self.waiting:
            self.waiting[lsp].pop(port, None)  # this Path takes its place, whatever becomes of it
        if (old := self.states.get(lsp)) is not None and not self._supersede(old, port, path):
            return
        labels = self.layer.unrestricted(port, path) if path.labels is None else path.labels
        state = self.states[lsp] = PathState(lsp, path.spec, port, path, labels)
        at_egress = lsp.egress == self.ctx.router
        try:
            ero = arrive(self.layer, state, port, path)
            if at_egress:
                for extension in self._extensions if path.extras else ():
                    extension.arriving(state, path)
                self.layer.terminate(state, path)
        except Refusal as refusal:
            self.fail(state, self.refuse(state, refusal))
            return
        except NotYet:
            self.tear_down(state)
            self.waiting.setdefault(lsp, {})[port] = path
            return
        if at_egress:
            if path.extras:
                for extension in list(self._extensions):
                    extension.terminated(state, path)
            self._await_switch(state)
        elif (report := self.forward(state, ero)) is not None:
            self.blocked(state, report, ero)

    def _supersede(self, old: PathState, port: Port, path: Path) -> bool:
        """Clear the way for a Path whose LSP already has state; False if nothing is to be done."""
        if old.in_port is port and not old.broken_in:
            if path == old.received or self._change(old, path):
                return False
        elif old.in_port is port and old.received and old.received.handle == path.handle:
            return False  # a refresh brings no light back
        elif self._loops(old, port, path):
            error = self.layer.blame(m.ROUTING_LOOP, port, None)
            spec = path.spec
            self.transport.send(
                port, PathErr(path.lsp, error, None, (), spec.bandwidth, spec.traffic)
            )
            return False
        elif old.in_port and old.in_port.neighbor != port.neighbor and not old.broken_in:
            # Two tries have met, and either may be the newer. A PathTear follows the other.
            self.waiting.setdefault(path.lsp, {})[port] = path
            return False
        self.tear_down(old)
        return True

    def _loops(self, old: PathState, port: Port, path: Path) -> bool:
        """RFC 3209 4.4.4. With no RRO, a second way in is taken for a loop."""
        if old.in_port is None:
            return True
        if not path.rro:
            return old.in_port.neighbor != port.neighbor and not old.broken_in
        return any(hop.router == self.ctx.router for hop in path.rro)

    def _change(self, state: PathState, path: Path) -> bool:
        """Take a changed Path, and pass the change on, if the LSP can stay as it is switched."""
        old = state.received
        assert old is not None
        if state.broken_out and state.resv is None:
            return False
        if old.spec.secondary and not path.spec.secondary and old.spec.protection in m.PAIRED:
            return activates(state, path) and self.activate(state, path.spec, path)
        if (ero := changed_in_place(self.layer, state, path)) is None:
            return False
        before = self.resv_for(state) if state.phase is RESERVED else None
        state.received = replace(path, recovery_label=None)
        if state.sent is None or state.sent.lsp == state.lsp:
            state.spec = path.spec
        if state.sent is not None and state.out_port is not None:
            onward = passed_on(state, ero)
            for extension in self._path_leaving:
                extension.path_leaving(state, onward)
            if onward != state.sent:
                state.sent = onward
                if not state.broken_out:
                    self.transport.send(state.out_port, onward)
        if before is not None and self.resv_for(state) != before:
            self.send_resv(state)
        return True

    def activate(self, state: PathState, spec: m.LspSpec, received: Path | None = None) -> bool:
        """Make a secondary LSP primary (RFC 4872 8.3). False if it is not whole any more."""
        if state.phase is not RESERVED or state.broken_out:
            return False
        for rival in self.layer.rivals(state):  # their ingresses must be told (RFC 4872 9)
            if rival.phase is not REMOVED:
                self.fail(rival, self.report(rival, m.LSP_ADMISSION_FAILURE))
        state.spec, state.received, state.resv = spec, received, None
        state.phase = LSP[RESERVED][ACTIVATED]
        sent, path = state.sent, received or state.sent
        assert path is not None
        try:
            for extension in self._extensions if sent is None else ():
                extension.arriving(state, path)
            self.layer.activate(state, path)
        except Refusal as refusal:
            self.fail(state, self.refuse(state, refusal))
            return True
        if sent is None or state.out_port is None:
            self._await_switch(state)
            return True
        # With a new handle, so that no refresh of the old Resv is taken for the answer.
        self.handle = self.handle + 1 & 0xFFFFFFFF
        state.sent = replace(sent, spec=spec, handle=self.handle, labels=state.in_labels)
        state.sent.extras = without(path.extras, PrimaryPathRoute)
        for extension in self._path_leaving:
            extension.path_leaving(state, state.sent)
        self.transport.send(state.out_port, state.sent)
        return True

    def review_waiting(self) -> None:
        """Try again the Paths that have no state block in their way."""
        for lsp in self.waiting:
            if lsp not in self.states:
                self.ctx.after(0, self._admit_waiting, lsp)

    def _admit_waiting(self, lsp: LspId) -> None:
        for port, path in self.waiting.pop(lsp, {}).items():
            self.on_path(port, path)

    def forward(self, state: PathState, ero: Route) -> PathErr | None:
        """Send the Path along `ero`, or return why it cannot leave this node."""
        layer = self.layer
        try:
            for extension in self._routing:
                ero = extension.routing(state, ero)
            if not ero or ero[0].loose or ero[0].detail:
                ero = self._above.route_finder.expand(state, ero)
            port, path = depart(layer, state, ero, self.handle + 1 & 0xFFFFFFFF)
        except Refusal as refusal:
            return self.refuse(state, refusal)
        state.out_port, state.sent, self.handle = port, path, path.handle
        if layer.suggests:
            layer.suggest(state, path)
        for extension in self._path_leaving:
            extension.path_leaving(state, path)
        if layer.anticipates or ero[0].label is not None:
            layer.anticipate(state, path, None if path.ero is ero else ero[0].label)
        self.transport.send(port, path)
        return None

    # Resv

    def on_resv(self, port: Port, resv: Resv) -> None:
        state = self.states.get(resv.lsp)
        if resv.extras:
            self._overhear(state, port, resv)
        sent = state.sent if state is not None and state.out_port is port else None
        if (
            state is None
            or sent is None
            or (sent.handle != resv.handle and not self._merged(state, port, resv))
        ):
            self.refuse_resv(port, resv, m.Error(self.ctx.router, m.NO_PATH_STATE))
        elif state.resv is not None and state.resv.label != resv.label:
            self.fail(state, self.report(state, m.LSP_FAILURE, port))  # it had lost our state
        elif state.phase is not PENDING:
            self._resv_again(state, resv)
        else:
            try:
                self.layer.reserve(state, resv)
            except Refusal as refusal:  # backward blocking: the label went since the Path passed
                report = self.refuse(state, refusal)
                self.refuse_resv(port, resv, report.error._replace(state_removed=False))
                self.tear_downstream(state)
                self.blocked(state, report, sent.ero)
                return
            state.resv = resv
            self._await_switch(state)

    def _merged(self, state: PathState, port: Port, resv: Resv | ResvTear) -> bool:
        """One Resv for several LSPs of a session returns the handle of only one of them."""
        others = (each.sent for each in self.layer.sharers(state) if each.out_port is port)
        return any(sent is not None and sent.handle == resv.handle for sent in others)

    def refuse_resv(self, port: Port, resv: Resv, error: m.Error) -> None:
        flow = resv.bandwidth, resv.traffic, resv.style
        self.transport.send(port, ResvErr(resv.lsp, resv.interface, resv.handle, error, *flow))

    def _resv_again(self, state: PathState, resv: Resv) -> None:
        """A refresh, or news from downstream, such as another route."""
        if state.resv is not None and news(state.resv) != news(resv) and not state.broken_out:
            rerouted, state.resv = state.resv.rro != resv.rro, resv
            if state.phase is RESERVED:
                self.resv_changed(state, rerouted)

    def resv_changed(self, state: PathState, rerouted: bool) -> None:
        if state.received is None:
            self._confirm(state)
            self._above.head.resv_changed(state, rerouted)
        else:
            self.send_resv(state)

    def _await_switch(self, state: PathState) -> None:
        state.phase = LSP[state.phase][LABEL_TAKEN]
        ready = self.layer.ready(state)
        if ready > self.ctx.now:
            self.ctx.host.call_at(ready, self._switched, state)
        else:
            self._switched(state)

    def _switched(self, state: PathState) -> None:
        if state.phase is SWITCHING and self.layer.ready(state) <= self.ctx.now:
            state.phase = LSP[SWITCHING][SWITCHED]
            if state.in_port is None:
                self._confirm(state)
                self._above.head.reserved(state)
            else:
                self.send_resv(state)

    def resv_for(self, state: PathState) -> Resv:
        resv = answer(state, self.layer.mpls)
        for extension in self._resv_leaving:
            extension.resv_leaving(state, resv)
        if resv.style == m.SHARED_EXPLICIT and (sharers := self.layer.sharers(state)):
            resv.others = also_listed(state, sharers, self.layer.mpls)
        return resv

    def send_resv(self, state: PathState) -> None:
        if state.in_port is not None and not state.broken_in:
            resv = self.resv_for(state)
            self.transport.send(state.in_port, resv)
            if resv.confirm is not None and state.resv is not None:
                state.resv = replace(state.resv, confirm=None)  # refreshes do not ask again

    def _confirm(self, state: PathState) -> None:
        """At the ingress (RFC 2205 3.1.9)."""
        resv = state.resv
        if resv is not None and resv.confirm is not None:
            flow = resv.bandwidth, resv.traffic, resv.style
            confirmation = m.ResvConf(resv.lsp, self.ctx.router, resv.confirm, *flow)
            self.transport.send_to(resv.confirm, confirmation)
            state.resv = replace(resv, confirm=None)

    # Errors and tears

    def on_path_err(self, port: Port, report: PathErr) -> None:
        if report.lsp.sender == m.NO_SENDER:
            self._for_each_sender(self.on_path_err, port, report)
            return
        state = self.states.get(report.lsp)
        if report.extras:
            self._overhear(state, port, report)
        if state is None or state.out_port is None or (sent := state.sent) is None:
            self.ctx.count("no-state")
            return
        if state.out_port.neighbor != port.neighbor or sent.lsp != report.lsp:
            self.ctx.count("no-state")
            return
        code, value = problem = report.error.problem
        too_large = problem in _RRO_TOO_LARGE and state.received is None
        if (too_large or (code, value & 0xFF00) == _NO_RRO) and sent.rro:  # RFC 3209 4.4.3, 4.4.6
            state.sent = replace(sent, rro=())
            self.transport.send(state.out_port, state.sent)
        elif not report.error.state_removed and (state.phase is RESERVED or code in _ADVICE):
            self.inform(state, report)
        else:
            # An activation that has crossed the error makes the LSP anew there, unless torn down.
            if report.error.state_removed and not (state.phase is PENDING and sent.spec.activated):
                state.out_port = None
            if state.phase is RESERVED:
                self.fail(state, report)
            else:
                self.tear_downstream(state)
                self.blocked(state, report, sent.ero)

    def inform(self, state: PathState, report: PathErr) -> None:
        """Without Path_State_Removed, a PathErr changes nothing on its way (RFC 5711 2.2)."""
        if state.in_port is None or state.received is None:
            self._above.head.reported(state, report)
        elif not state.broken_in:
            self.transport.send(state.in_port, replace(report, lsp=state.received.lsp))

    def _for_each_sender(
        self,
        handler: Callable[[Port, Any], None],
        port: Port,
        message: PathErr | PathTear | ResvTear,
    ) -> None:
        """A message may name only the session (RFC 2205 3.1.5 to 3.1.7)."""
        senders = [e for e in self.states.of_session(message.lsp) if e.sender != m.NO_SENDER]
        for lsp in senders:
            handler(port, replace(message, lsp=lsp))
        if not senders:
            self.ctx.count("no-state")

    def _overhear(self, state: PathState | None, port: Port, message: Resv | PathErr) -> None:
        if state is None or state.phase is not PENDING or state.out_port is None:
            return
        if state.out_port.neighbor == port.neighbor:
            for extension in self._extensions:
                extension.answered(state, message)

    def on_resv_err(self, port: Port, message: ResvErr) -> None:
        state = self._from_upstream(port, message)
        if state is None:
            self.ctx.count("no-state")
        elif message.error.problem == m.NO_PATH_STATE:
            self.tear_down(state)
        elif (sent := state.sent) is None:
            if message.error.problem == m.RRO_TOO_LARGE:  # RFC 3209 4.4.3
                error, spec = m.Error(self.ctx.router, m.RRO_NOTIFICATION), state.spec
                self.inform(
                    state, PathErr(state.lsp, error, None, (), spec.bandwidth, spec.traffic)
                )
            elif message.error.flags & m.IN_PLACE or message.error.problem.code in _ADVICE:
                self.ctx.count("advisories")
            else:
                # Our own nodes follow it with a PathTear. Another would wait for a better Resv.
                self.ctx.after(self.ctx.config.restoration.hold, self._refused, (state, message))
        elif state.out_port is not None and not state.broken_out:
            onward = replace(message, lsp=sent.lsp, interface=sent.interface, handle=sent.handle)
            self.transport.send(state.out_port, onward)

    def _refused(self, refused: tuple[PathState, ResvErr]) -> None:
        state, message = refused
        if state.phase is RESERVED and state.received and state.received.handle == message.handle:
            self.fail(state, PathErr(state.lsp, message.error))

    def on_path_tear(self, port: Port, message: PathTear) -> None:
        if (state := self._from_upstream(port, message)) is not None:
            self.tear_down(state, message.extras)
        elif message.lsp.sender == m.NO_SENDER:
            self._for_each_sender(self.on_path_tear, port, message)
        elif self.waiting.get(message.lsp, {}).pop(port, None) is None:
            self.ctx.count("no-state")

    def on_resv_tear(self, port: Port, message: ResvTear) -> None:
        state = self.states.get(message.lsp)
        sent = state.sent if state is not None and state.out_port is port else None
        if state and sent and (sent.handle == message.handle or self._merged(state, port, message)):
            self.lose_reservation(state, port, message.extras)
        elif message.lsp.sender == m.NO_SENDER:
            self._for_each_sender(self.on_resv_tear, port, message)
        else:
            self.ctx.count("no-state")

    def lose_reservation(self, state: PathState, port: Port, extras: m.Extras = ()) -> None:
        """Resv state has timed out here or downstream (RFC 2205 3.1.6): tell the ingress."""
        if state.received is None or state.phase is not RESERVED:
            self.fail(state, self.report(state, m.LSP_FAILURE, port))
        else:
            self._withdraw(state, resv_tear(state, extras))

    def _from_upstream(self, port: Port, message: PathTear | ResvErr) -> PathState | None:
        state = self.states.get(message.lsp)
        if state is None or state.in_port is not port or state.received is None:
            return None
        if message.handle == state.received.handle or not message.handle:
            return state
        return state if state.spec.secondary else None  # its activation's Path may have been lost

    # Ending an LSP

    def report(
        self, state: PathState, problem: Problem, port: Port | None = None, label: int | None = None
    ) -> PathErr:
        error = self.layer.blame(problem, port, label)
        report = PathErr(state.lsp, error, bandwidth=state.spec.bandwidth)
        for extension in self._extensions:
            extension.reporting(report, port)
        return report

    def refuse(self, state: PathState, refusal: Refusal) -> PathErr:
        report = self.report(state, refusal.problem, refusal.port, refusal.label)
        report.acceptable = refusal.acceptable
        if refusal.excluded:
            report.error = report.error._replace(excluded=refusal.excluded)
        return report

    def blocked(self, state: PathState, report: PathErr, tried: Route) -> None:
        """The set-up cannot go on along `tried`: repair it here, or hand it upstream."""
        if state.broken_in:
            self.fail(state, report)
        elif (unrepaired := self._above.route_finder.repair(state, report, tried)) is not None:
            self.fail(state, unrepaired)

    def fail(self, state: PathState, report: PathErr) -> None:
        """Remove the LSP here and downstream, and say so upstream (RFC 3473 4.4)."""
        for extension in self._extensions:
            report = extension.error_leaving(state, report)
        if (path := state.received) is None:
            self.tear_down(state)
            self._above.head.removed(state, report)
            return
        error, spec = report.error._replace(state_removed=True), path.spec
        about = report.acceptable, report.extras, spec.bandwidth, spec.traffic
        self._withdraw(state, PathErr(path.lsp, error, *about))

    def _withdraw(self, state: PathState, message: PathErr | ResvTear) -> None:
        lit = state.phase is RESERVED
        self.tear_down(state)
        if state.in_port is None or state.broken_in:
            return
        if lit:
            self.transport.send_then(state.in_port, message, self.layer.hold_input(state))
        else:
            self.transport.send(state.in_port, message)

    def tear_way_back(self, state: PathState, extras: m.Extras = ()) -> None:
        """Call before removing a two-way LSP: its light comes back until the next node hears."""
        port, sent = state.out_port, state.sent
        if state.reverse is not None and port and sent and not state.broken_out:
            dark = self.layer.guard_way_back(state)
            self.transport.send_then(port, path_tear(sent, extras), dark)
            state.broken_out = True  # so that no second PathTear goes

    def tear_downstream(
        self, state: PathState, extras: m.Extras = (), event: str = RELEASED
    ) -> None:
        """Give up the downstream half, and all that was switched for it."""
        if (
            state.reverse is not None
            and state.out_port is not None
            and (self.transport.acknowledges(state.out_port) or self.layer.way_back_wanted(state))
        ):
            self.tear_way_back(state, extras)
        self.layer.release(state)
        if (sent := state.sent) is not None:
            if state.out_port is not None and not state.broken_out:
                self.transport.send(state.out_port, path_tear(sent, extras))
            if sent.lsp is not state.lsp:
                self.states.unstitch(state)
            state.out_port = state.sent = state.resv = None
            state.broken_out = False
        state.phase = LSP[state.phase][event]

    def tear_down(self, state: PathState, extras: m.Extras = ()) -> None:
        self.tear_downstream(state, extras, TORN_DOWN)
        del self.states[state.lsp]
        for extension in self._removed:
            extension.removed(state)
        if self.waiting and state.lsp in self.waiting:
            self.ctx.after(0, self._admit_waiting, state.lsp)
        for displaced in self.layer.forget(state):
            self.ctx.after(0, self._drop_displaced, displaced)

    def _drop_displaced(self, state: PathState) -> None:
        if state.phase is RESERVED and self.layer.ready(state) == math.inf:
            self.fail(state, self.report(state, m.LSP_FAILURE))
