"""Soft state (RFC 2205 3.7): refresh what we hold, and drop what is no longer refreshed."""

from dataclasses import dataclass
from typing import Any

from gmpls_emu.node.context import Port
from gmpls_emu.node.housekeeping.delivery import LIFETIME, ReliableDelivery
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Path, Resv

GONE = LIFETIME + 1  # refresh periods after which a neighbour has surely timed state out
SWEEPS = 8  # per refresh period


@dataclass(slots=True)
class _Timers:
    refresh_at: float
    path_expires: float
    resv_expires: float
    unanswered: Path | None = None


class SoftState:
    """One sweep serves all LSPs of a layer, so that `Rsvp` needs no timers that `fast` mode would
    omit."""

    def __init__(self, rsvp: Rsvp[Any], delivery: ReliableDelivery, hellos: Hellos) -> None:
        self.rsvp = rsvp
        self._ctx = rsvp.ctx
        self._delivery = delivery
        self._hellos = hellos
        self._period = rsvp.ctx.config.signalling.refresh
        self._periods: dict[int, float] = {}  # of each neighbour, as last heard
        self._timers: dict[PathState, _Timers] = {}
        self._waiting_expires: dict[tuple[m.LspId, Port], float] = {}  # of waiting Paths
        # After a neighbour's restart (RFC 3473 9.5.3):
        self.withheld: set[PathState] = set()  # no Resv until a Path comes
        self.unconfirmed: set[PathState] = set()  # no Resv has answered our Recovery Label

    @property
    def busy(self) -> bool:
        return any(state.phase is not REMOVED for state in self.withheld | self.unconfirmed)

    def start(self) -> None:
        self._ctx.after(self._period / SWEEPS, self._sweep)

    def heard(self, port: Port, message: Path | Resv, refresh_ms: int) -> bool:
        """Call after the message has been handled. False if we hold no such state."""
        state = self.rsvp.states.get(message.lsp)
        self._periods[port.neighbor] = refresh_ms / 1000
        expires = self._ctx.now + LIFETIME * refresh_ms / 1000
        if isinstance(message, Path) and port in self.rsvp.waiting.get(message.lsp, ()):
            self._waiting_expires[message.lsp, port] = expires
        if state is None:
            return False
        if isinstance(message, Resv):
            if state.out_port is not port or state.resv is None:
                return False
            self._timers_of(state).resv_expires = expires
            self.unconfirmed.discard(state)
            return True
        if state.in_port is not port or state.broken_in:
            return False
        self._timers_of(state).path_expires = expires
        if state in self.withheld:
            self.withheld.remove(state)
            if state.phase is RESERVED:
                self.rsvp.send_resv(state)
        return True

    def outdates(self, router: int, message: m.LspMessage) -> bool:
        """Whether it would tell `router` of state that this layer no longer shares with it.
        A late Resv calls up a dark lightpath, and a late Path leaves an orphan."""
        if not isinstance(message, Path | Resv):
            return False
        if (state := self.rsvp.states.get(message.lsp)) is None:
            return True
        # A refresh may have made the state anew, under the same handle.
        if type(message) is Resv and (state.phase, state.in_label) != (RESERVED, message.label):
            return True
        upstream, downstream = _sound_ports(state)
        port, path = (
            (downstream, state.sent) if type(message) is Path else (upstream, state.received)
        )
        return not (port and path and (port.neighbor, path.handle) == (router, message.handle))

    def refresh(self, state: PathState, router: int | None = None) -> None:
        """Toward both neighbours, or only toward `router`."""
        upstream, downstream = _sound_ports(state)
        if downstream and state.sent and router in (None, downstream.neighbor):
            self._send(downstream, state.sent)
        answers = state.phase is RESERVED and state not in self.withheld
        if upstream and answers and router in (None, upstream.neighbor):
            self._send(upstream, self.rsvp.resv_for(state))

    def _send(self, port: Port, message: Path | Resv) -> None:
        # One that has just restarted would take it for a new LSP (RFC 3473 9.3).
        if not self._hellos.is_awaited(port.neighbor):
            fibre = port if self._ctx.ports.get(port.id) is port else None
            self._delivery.refresh(port.neighbor, fibre, message)

    def _timers_of(self, state: PathState) -> _Timers:
        if state not in self._timers:
            waited = state.in_port and self._waiting_expires.pop((state.lsp, state.in_port), None)
            expiries = waited or self._grace(state.in_port), self._grace(state.out_port)
            self._timers[state] = _Timers(self._next_refresh(), *expiries)
        return self._timers[state]

    def _grace(self, port: Port | None) -> float:
        """The end of a lifetime that no message has started."""
        theirs = self._periods.get(port.neighbor, 0) if port else 0
        return self._ctx.now + LIFETIME * max(self._period, theirs)

    def _next_refresh(self) -> float:
        # The next sweep may come an eighth of a period later: in all, 0.5 R to 1.5 R.
        return self._ctx.now + self._period * self._ctx.jitter.uniform(0.5, 1.5 - 2 / SWEEPS)

    def _sweep(self, _: None) -> None:
        self._timers = {state: self._timers_of(state) for state in self.rsvp.states.blocks()}
        self.withheld.intersection_update(self._timers)
        # A span's repair may have cut the downstream half out, and left this node the egress.
        self.unconfirmed.intersection_update(e for e in self._timers if e.out_port is not None)
        for state, timers in self._timers.items():
            if state.phase is not REMOVED:
                self._tend(state, timers)
        for (lsp, port), expires in list(self._waiting_expires.items()):
            if self._ctx.now >= expires:
                del self._waiting_expires[lsp, port]
                self.rsvp.waiting.get(lsp, {}).pop(port, None)
        self.start()

    def _is_excused(self, port: Port, forgotten: bool) -> bool:
        """State lives on while its neighbour is silent (RFC 3473 9.3), or has `forgotten` it in a
        restart and still recovers (9.5.3)."""
        hellos = self._hellos
        return hellos.is_silent(port.neighbor) or (forgotten and hellos.recovers(port.neighbor))

    def _tend(self, state: PathState, timers: _Timers) -> None:
        rsvp, now = self.rsvp, self._ctx.now
        upstream, downstream = _sound_ports(state)
        if not upstream or self._is_excused(upstream, state in self.withheld):
            timers.path_expires = self._grace(upstream)
        if not downstream or self._is_excused(downstream, state in self.unconfirmed):
            timers.resv_expires = self._grace(downstream)
        # So that a set-up ends even where Hello sees no fault, its first Resv has a lifetime too.
        if state.resv is None and state.sent is not timers.unanswered:
            timers.unanswered, timers.resv_expires = state.sent, self._grace(None)
        if upstream and now >= timers.path_expires:
            self._ctx.count("timeouts")
            rsvp.fail(state, rsvp.report(state, m.LSP_FAILURE, upstream))
        elif downstream and now >= timers.resv_expires:
            self._ctx.count("timeouts")
            rsvp.tear_way_back(state)
            rsvp.lose_reservation(state, downstream)
        elif now >= timers.refresh_at:
            timers.refresh_at = self._next_refresh()
            self.refresh(state)


def _sound_ports(state: PathState) -> tuple[Port | None, Port | None]:
    return None if state.broken_in else state.in_port, None if state.broken_out else state.out_port
