"""A receiver whose light is too poor asks the ingress for another route (RFC 5710)."""

from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.monitors import Signal
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.phases import REMOVED, RESERVED
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m

FIRST_WAIT = 0.25  # seconds; it doubles
ASKED = 8  # times, after which the LSP is removed: it carries nothing


class Alarms:
    def __init__(self, failures: Failures) -> None:
        self._failures = failures
        self._rsvp = failures.rsvp
        self._ctx = failures.ctx
        self._signals = failures.rsvp.layer.fabric.monitors.signals
        self._raised: dict[PathState, object] = {}  # each stands for its timer

    @property
    def busy(self) -> bool:
        return any(map(self._is_poor, self._raised))

    def review(self) -> None:
        """Call when a receiver's light has changed, and once the LSPs are known after a restart."""
        for state in self._rsvp.states.blocks():
            if not self._is_poor(state):
                self._raised.pop(state, None)
            elif state not in self._raised:
                timer = self._raised[state] = object()
                self._ctx.emit("signal-degraded", state.spec.name)
                self._ask((state, timer, 0))

    def _is_poor(self, state: PathState) -> bool:
        dropped: CrossConnect | None = state.reverse if state.in_port is None else state.connection
        if state.phase is REMOVED or dropped is None or dropped.out_port != CLIENT:
            return False
        return self._signals.get(dropped.out_channel) is Signal.POOR

    def _ask(self, due: tuple[PathState, object, int]) -> None:
        state, timer, asked = due
        if self._raised.get(state) is not timer:
            return
        if not self._is_poor(state):
            del self._raised[state]
        elif asked == ASKED:
            del self._raised[state]
            self._rsvp.fail(state, self._rsvp.report(state, m.POOR_QUALITY))
        else:
            self._ctx.after(FIRST_WAIT * 2**asked, self._ask, (state, timer, asked + 1))
            if state.in_port is None:
                self._failures.degraded(state)
            elif state.phase is RESERVED:
                error, spec = m.Error(self._ctx.router, m.REROUTE), state.spec
                request = m.PathErr(state.lsp, error, None, (), spec.bandwidth, spec.traffic)
                self._rsvp.inform(state, request)
