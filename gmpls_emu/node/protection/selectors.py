"""What the tail of a 1+1 lightpath says of its selector, and is told (RFC 4872 6.2 and 12)."""

from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.signalling.history import is_failure
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m


class Selectors:
    def __init__(self, rsvp: Rsvp[Wavelengths]) -> None:
        self._rsvp = rsvp
        self._ctx = rsvp.ctx
        self._bridges = rsvp.layer.fabric.bridges
        self._bridges.on_switch = self._switched
        self._answered: dict[m.LspId, m.Problem] = {}

    def _switched(self, left: CrossConnect) -> None:
        """The switchover request."""
        for state in self._rsvp.states.values():
            if state.connection is left and state.spec.protection != m.PRE_PLANNED:
                self._tell_head(state, m.LSP_FAILURE)
                return

    def on_notify(self, state: PathState, notify: m.Notify) -> None:
        assert state.connection is not None
        problem = notify.error.problem
        if problem == m.LSP_RECOVERED:
            self._bridges.take(self._ctx.now, state.connection)
        elif is_failure(notify.error):
            self._bridges.leave(self._ctx.now, state.connection)
            problem = m.LSP_FAILURE
        else:
            self._ctx.count("advisories")
            return
        if state.spec.protection == m.ONE_PLUS_ONE_BOTH_ENDS:
            self._tell_head(state, problem)

    def _tell_head(self, state: PathState, problem: m.Problem) -> None:
        """Once, since a request and a response look alike."""
        if self._answered.get(state.lsp) == problem:
            return
        self._answered = {lsp: p for lsp, p in self._answered.items() if lsp in self._rsvp.states}
        self._answered[state.lsp], spec = problem, state.spec
        notify = m.Notify(
            state.lsp, m.Error(self._ctx.router, problem), None, (), spec.bandwidth, spec.traffic
        )
        self._rsvp.transport.send_to(spec.notify or state.lsp.sender, notify)
