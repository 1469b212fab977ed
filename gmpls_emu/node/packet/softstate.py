"""Soft state for packet LSPs (RFC 2205 3.7), which `fast` mode leaves out."""

from dataclasses import dataclass

from gmpls_emu.node.packet.rsvp import PacketRsvp
from gmpls_emu.node.packet.state import PacketState
from gmpls_emu.node.signalling.delivery import ReliableDelivery
from gmpls_emu.node.signalling.softstate import GONE, LIFETIME, SWEEPS
from gmpls_emu.wire import messages as m


@dataclass(slots=True)
class _Timers:
    refresh_at: float
    path_expires: float
    resv_expires: float  # also ends a set-up that is never answered


class PacketSoftState:
    def __init__(self, rsvp: PacketRsvp, delivery: ReliableDelivery) -> None:
        self._rsvp = rsvp
        self._ctx = rsvp.ctx
        self._delivery = delivery
        self._period = rsvp.ctx.config.signalling.refresh
        self._timers: dict[PacketState, _Timers] = {}
        self._ctx.after(self._period / SWEEPS, self._sweep)

    @property
    def busy(self) -> bool:
        """The far end of a lightpath may still hold state whose removal never reached it."""
        since = self._ctx.now - GONE * self._period
        missed = {router for router, time in self._delivery.last_missed.items() if time > since}
        return any(map(self._rsvp.heads.toward, missed)) or any(
            head.router in missed for head in self._rsvp.tails.by_head
        )

    def heard(self, source: int, message: m.LspMessage, refresh_ms: int) -> None:
        """Call after the message has been handled."""
        if (state := self._rsvp.states.get(message.lsp)) is None:
            return
        expires = self._ctx.now + LIFETIME * refresh_ms / 1000
        if isinstance(message, m.Path):
            if state.arrives_on is not None and state.arrives_on.head.router == source:
                self._timers_of(state).path_expires = expires
        elif isinstance(message, m.Resv) and state.sent and state.sent.ero[0].router == source:
            self._timers_of(state).resv_expires = expires

    def _timers_of(self, state: PacketState) -> _Timers:
        if state not in self._timers:
            expires = self._ctx.now + LIFETIME * self._period
            self._timers[state] = _Timers(self._next_refresh(), expires, expires)
        return self._timers[state]

    def _next_refresh(self) -> float:
        return self._ctx.now + self._period * self._ctx.jitter.uniform(0.5, 1.5 - 2 / SWEEPS)

    def _sweep(self, _: None) -> None:
        states = self._rsvp.states
        self._timers = {state: self._timers_of(state) for state in states.values()}
        for state, timers in list(self._timers.items()):
            if states.get(state.lsp) is state:
                self._tend(state, timers)
        self._ctx.after(self._period / SWEEPS, self._sweep)

    def _tend(self, state: PacketState, timers: _Timers) -> None:
        rsvp, now, tail, sent = self._rsvp, self._ctx.now, state.arrives_on, state.sent
        if sent is None:  # the egress, or an ingress that waits for its lightpath
            timers.resv_expires = now + LIFETIME * self._period
        if (tail is not None and now >= timers.path_expires) or now >= timers.resv_expires:
            self._ctx.count("timeouts")
            rsvp.fail(state, rsvp.error(state, m.LSP_FAILURE))
        elif now >= timers.refresh_at:
            timers.refresh_at = self._next_refresh()
            if sent is not None:
                self._delivery.refresh_to(sent.ero[0].router, sent)
            if tail is not None and state.entry is not None:
                self._delivery.refresh_to(tail.head.router, rsvp.resv_for(state))
