"""ADMIN_STATUS at the two ends of a lightpath, and graceful deletion (RFC 3473 7.2 and 7.3)."""

from dataclasses import replace

from gmpls_emu.node.signalling.phases import REMOVED, RESERVED
from gmpls_emu.node.signalling.resv import resv_tear
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m

DELETED = m.Problem(0, 0)  # "Confirmation": removed on purpose (RFC 4873 4.3)
_DELETE = m.ADMIN_REFLECT | m.ADMIN_DELETE


class Deletion:
    def __init__(self, rsvp: Rsvp[Wavelengths]) -> None:
        self._rsvp = rsvp
        self._ctx = rsvp.ctx
        self._settings = rsvp.ctx.config.signalling
        self._going: set[PathState] = set()

    @property
    def busy(self) -> bool:
        return any(state.phase is not REMOVED for state in self._going)

    def from_ingress(self, state: PathState) -> None:
        """Warn the nodes on the way, if the settings say so, before the light goes out."""
        if self._settings.graceful_deletion and not state.broken_out:
            self._announce(state, _DELETE)
            self._wait(state)
        else:
            self._rsvp.tear_down(state)

    def from_egress(self, name: str) -> None:
        """Ask the ingress to remove the lightpaths of that name which end here."""
        for state in self._rsvp.states.blocks():
            ends_here = state.received is not None and state.sent is None
            if not ends_here or state.spec.name != name or state in self._going:
                continue
            if self._settings.graceful_deletion and state.phase is RESERVED and state.in_port:
                resv = replace(self._rsvp.resv_for(state), admin_status=_DELETE)
                self._rsvp.transport.send(state.in_port, resv)
                self._wait(state)
            else:
                self._remove(state)

    def heard(self, state: PathState) -> bool:
        """At the ingress, after a Resv that has changed. Returns whether the LSP is to go."""
        assert state.resv is not None
        status = state.resv.admin_status or 0
        if status & m.ADMIN_DELETE:
            return state in self._going or bool(status & m.ADMIN_REFLECT)
        if status & m.ADMIN_REFLECT and state not in self._going:
            self._announce(state, status & ~m.ADMIN_REFLECT)
        return False

    def _announce(self, state: PathState, status: int) -> None:
        if state.sent and state.out_port and state.sent.admin_status != status:
            state.sent = replace(state.sent, admin_status=status)
            self._rsvp.transport.send(state.out_port, state.sent)

    def _wait(self, state: PathState) -> None:
        """The other end may not know the object (RFC 3473 7.2.2)."""
        self._going.add(state)
        self._ctx.after(self._settings.deletion_timeout, self._remove, state)

    def _remove(self, state: PathState) -> None:
        self._going.discard(state)
        if state.phase is REMOVED:
            return
        path, port, reserved = state.received, state.in_port, state.phase is RESERVED
        self._rsvp.fail(state, self._rsvp.report(state, DELETED))
        if path and port and reserved and not state.broken_in:
            # For a router that does not act on Path_State_Removed.
            self._rsvp.transport.send(port, resv_tear(state))
