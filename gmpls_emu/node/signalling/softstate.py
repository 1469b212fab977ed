"""Soft state (RFC 2205 3.7): refresh what we hold, and drop what is no longer refreshed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gmpls_emu.node.context import Port
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import LspMessage, Path, Resv

LIFETIME = 5.25  # refresh periods: (K + 0.5) * 1.5 with K = 3
GONE = LIFETIME + 1  # refresh periods after which a neighbour has surely timed state out
SWEEPS = 8  # per refresh period


@dataclass(slots=True)
class _Timers:
    refresh_at: float
    path_expires: float = math.inf
    resv_expires: float = math.inf
    unanswered: Path | None = None


class SoftState:
    """One sweep serves all LSPs, so that `Rsvp` needs no timers that `fast` mode would omit."""

    def __init__(
        self,
        rsvp: Rsvp[Any],
        refresh: Callable[[Port, LspMessage], None],
        is_silent: Callable[[Port], bool] = lambda port: False,
    ) -> None:
        self._rsvp = rsvp
        self._ctx = rsvp.ctx
        self._refresh = refresh
        self._is_silent = is_silent
        self._period = rsvp.ctx.config.signalling.refresh
        self._timers: dict[PathState, _Timers] = {}
        self.withheld: set[PathState] = set()  # no Resv until a Path comes (RFC 3473 9.5.3)

    @property
    def busy(self) -> bool:
        return any(state.phase is not REMOVED for state in self.withheld)

    def start(self) -> None:
        self._ctx.after(self._period / SWEEPS, self._sweep)

    def heard(self, port: Port, message: Path | Resv, refresh_ms: int) -> None:
        """Call after the message has been handled."""
        state = self._rsvp.states.get(message.lsp)
        if state is None:
            return
        expires = self._ctx.now + LIFETIME * refresh_ms / 1000
        if isinstance(message, Path):
            if state.in_port is port:
                self._timers_of(state).path_expires = expires
                if state in self.withheld:
                    self.withheld.remove(state)
                    if state.phase is RESERVED:
                        self._rsvp.send_resv(state)
        elif state.out_port is port:
            self._timers_of(state).resv_expires = expires

    def _timers_of(self, state: PathState) -> _Timers:
        if state not in self._timers:
            self._timers[state] = _Timers(self._next_refresh())
        return self._timers[state]

    def _next_refresh(self) -> float:
        # The next sweep may come an eighth of a period later: in all, 0.5 R to 1.5 R.
        return self._ctx.now + self._period * self._ctx.jitter.uniform(0.5, 1.5 - 2 / SWEEPS)

    def _sweep(self, _: None) -> None:
        states = self._rsvp.states.blocks()
        self._timers = {state: self._timers_of(state) for state in states}
        self.withheld = {state for state in self.withheld if state in self._timers}
        for state, timers in self._timers.items():
            if state.phase is not REMOVED:
                self._tend(state, timers)
        self.start()

    def _tend(self, state: PathState, timers: _Timers) -> None:
        rsvp, now = self._rsvp, self._ctx.now
        upstream = None if state.broken_in else state.in_port
        downstream = None if state.broken_out else state.out_port
        # State that we share with a silent neighbour lives on (RFC 3473 9.3).
        grace = now + LIFETIME * self._period
        if upstream and self._is_silent(upstream):
            timers.path_expires = grace
        if downstream and self._is_silent(downstream):
            timers.resv_expires = grace
        # So that a set-up ends even where Hello sees no fault, its first Resv has a lifetime too.
        if state.resv is None and state.sent is not timers.unanswered:
            timers.unanswered, timers.resv_expires = state.sent, grace
        if upstream and now >= timers.path_expires:
            self._ctx.count("timeouts")
            rsvp.fail(state, rsvp.report(state, m.LSP_FAILURE, upstream))
        elif downstream and now >= timers.resv_expires:
            self._ctx.count("timeouts")
            rsvp.lose_reservation(state, downstream)
        elif now >= timers.refresh_at:
            timers.refresh_at = self._next_refresh()
            if downstream and state.sent is not None:
                self._refresh(downstream, state.sent)
            if upstream and state.phase is RESERVED and state not in self.withheld:
                self._refresh(upstream, rsvp.resv_for(state))
