"""The node downstream of a failure: it holds the stub, and joins a bypass to it."""

from dataclasses import dataclass

from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.node.recovery.span import stitching
from gmpls_emu.node.recovery.span.stitching import SEGMENT_PROTECTION_FAILED, ends, has_its_own
from gmpls_emu.node.signalling.phases import REMOVED
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, LspId, Notify, Path, PathErr, PathTear, ResvErr

Key = tuple[int, int, int | None]  # the tunnel id, and the port and label that went dark


@dataclass(slots=True, eq=False)
class Gap:
    """A downstream stub, from the failure until the branch node says how its repair ended.

    Until then a bypass is only on trial: if it goes, the stub stays for the next one.
    """

    key: Key
    stub: PathState
    port: Port
    label: int
    earlier: "Gap | None"  # the gap that was on trial when this one opened
    bypass: LspId | None = None  # the last one that was joined


class Merge:
    def __init__(self, rsvp: Rsvp[Wavelengths]) -> None:
        self.rsvp = rsvp
        self.ctx = rsvp.ctx
        self.settings = rsvp.ctx.config.restoration
        self._gaps: dict[Key, Gap] = {}
        self._newest: dict[PathState, Gap] = {}

    def hold(self, stub: PathState, port: Port) -> None:
        key = (stub.lsp.tunnel_id, port.id, stub.in_label)
        gap = Gap(key, stub, port, stub.in_label, self._newest.get(stub))
        self._gaps[key] = self._newest[stub] = gap
        self.ctx.after(self.settings.hold, self._close, gap)

    def _close(self, gap: Gap) -> None:
        if self._gaps.get(gap.key) is gap:
            del self._gaps[gap.key]
        if self._newest.get(gap.stub) is gap:
            del self._newest[gap.stub]

    def _gap(self, tunnel: int, interface: int, label: int | None) -> Gap | None:
        gap = self._gaps.get((tunnel, interface, label))
        return None if gap is None or gap.stub.phase is REMOVED else gap

    def stub_at(self, tunnel: int, hop: Hop, name: str) -> PathState | None:
        """The state of the lightpath that arrives, or did, on that interface and label."""
        for state in self.rsvp.states.values():
            arrives = state.in_port and (state.in_port.id, state.in_label) == hop[1:3]
            if (
                arrives
                and state.connection
                and (state.lsp.tunnel_id, state.spec.name) == (tunnel, name)
            ):
                return state
        return None

    def on_path(self, port: Port, path: Path) -> None:
        rsvp, router, ero = self.rsvp, self.ctx.router, path.ero
        ends_here = path.lsp.egress == router and [hop.router for hop in ero] == [router, router]
        lsp, association = path.lsp, path.spec.association
        names_another = association is not None and association[1:] != (lsp.lsp_id, lsp.sender)
        # Any ERO may name its egress twice. Only that of a bypass gives the stub's label.
        if not (ends_here and names_another and ero[1].label is not None):
            rsvp.on_path(port, path)
            return
        known = rsvp.states.get(path.lsp)
        if known is not None and known.in_port is port and not known.broken_in:
            rsvp.on_path(port, path)  # a refresh, or a change
            return
        tunnel, name = path.lsp.tunnel_id, path.spec.name
        gap = self._gap(tunnel, ero[1].interface, ero[1].label)
        if gap is None or gap.stub.spec.name != name:
            # If the stub is there, the alarm has not come yet, and another try is worth making.
            there = self.stub_at(tunnel, ero[1], name)
            self._refuse(port, path.lsp, SEGMENT_PROTECTION_FAILED if there else m.BAD_ERO)
        elif known is not None or not (_may_join(gap, path.lsp) and has_its_own(rsvp, gap.stub)):
            self._refuse(port, path.lsp, SEGMENT_PROTECTION_FAILED)
        elif port.rx_dark or port.tx_dark:
            self._refuse(port, path.lsp, m.NO_ROUTE, blame=True)
        else:
            self._join(gap, port, path)

    def _refuse(self, port: Port, lsp: LspId, problem: m.Problem, blame: bool = False) -> None:
        error = Error(self.ctx.router, problem, port.local if blame else None, state_removed=True)
        self.rsvp.transport.send(port, PathErr(lsp, error))

    def _join(self, gap: Gap, port: Port, path: Path) -> None:
        rsvp, stub = self.rsvp, gap.stub
        self.ctx.spend(self.ctx.timing.wavelength_selection)
        offered = ANY if path.labels is None else path.labels
        sink = ends(stub)[1]
        joinable = stitching.joinable(rsvp, stub, sink)
        candidates = offered & stitching.free_in(rsvp, stub, port)
        aware = self.settings.stub_aware and sink[0] != CLIENT
        if aware:
            candidates &= joinable
        if not candidates:
            self._refuse(port, path.lsp, m.EMPTY_LABEL_SET, blame=True)
            return
        rsvp.layer.selection.width = stub.spec.slots
        if aware:
            label = rsvp.layer.selection.at_merge(path, sink[1], candidates)
        else:
            label = rsvp.layer.selection.at_egress(path, candidates)
        if not joinable >> label & 1:
            self._refuse(port, path.lsp, m.LABEL_ALLOCATION_FAILURE, blame=True)
            return

        if not stub.broken_in and stub.in_port is not None:  # what is left of an earlier try
            self._refuse(stub.in_port, stub.lsp, SEGMENT_PROTECTION_FAILED)
        later = self._newest.get(stub)
        while later is not None and later is not gap:  # failures of that try no longer matter
            self._close(later)
            later = later.earlier
        self._newest[stub], gap.bypass = gap, path.lsp
        with rsvp.states.restitching(stub):
            stub.lsp, stub.in_port, stub.received = path.lsp, port, path
        rsvp.review_waiting()  # for the LSP that the stub has left
        stub.in_labels, stub.broken_in = offered, False
        ready = stitching.repoint(rsvp, stub, (port.id, label), sink)
        self.ctx.host.call_at(ready, self._switched, (stub, path))

    def _switched(self, joined: tuple[PathState, Path]) -> None:
        stub, path = joined
        if stub.phase is not REMOVED and stub.received is path:
            self.rsvp.send_resv(stub)

    def _on_trial(self, port: Port, message: PathTear | ResvErr) -> Gap | None:
        stub = self.rsvp.states.get(message.lsp)
        if stub is None or stub.in_port is not port:
            return None
        gap = self._newest.get(stub)
        return gap if gap is not None and gap.bypass == message.lsp else None

    def on_path_tear(self, port: Port, message: PathTear) -> None:
        if (gap := self._on_trial(port, message)) is None:
            self.rsvp.on_path_tear(port, message)
        else:
            self._part(gap)

    def on_resv_err(self, port: Port, message: ResvErr) -> None:
        """The error of a bypass on trial is no business of the stub's. A PathTear follows."""
        if self._on_trial(port, message) is None:
            self.rsvp.on_resv_err(port, message)

    def _part(self, gap: Gap) -> None:
        """Point the stub at the failed link again, which frees the bypass's label and converter."""
        rsvp, stub = self.rsvp, gap.stub
        if stub.broken_in:
            return
        if not has_its_own(rsvp, stub):
            rsvp.tear_down(stub)
            return
        stub.in_port, stub.broken_in = gap.port, True
        sink = ends(stub)[1]
        usable = stitching.free_in(rsvp, stub, gap.port) & stitching.joinable(rsvp, stub, sink)
        if usable >> gap.label & 1:
            stitching.repoint(rsvp, stub, (gap.port.id, gap.label), sink)
        else:
            rsvp.layer.shutter(stub)

    def on_notify(self, notify: Notify) -> bool:
        """Take a branch node's word on how its repair ended. False for any other Notify."""
        error = notify.error
        if error.problem not in (m.LSP_RECOVERED, SEGMENT_PROTECTION_FAILED):
            return False
        if error.link is None or error.link.router != self.ctx.router:
            return False
        gap = self._gap(notify.lsp.tunnel_id, error.link.interface, error.label)
        if gap is None:
            return True
        stub = gap.stub
        if error.problem == SEGMENT_PROTECTION_FAILED:
            if gap.bypass is None or gap.bypass.sender == error.node:
                self.rsvp.tear_down(stub)
        elif gap.bypass == notify.lsp:
            released = stub.broken_in and self._newest.get(stub) is gap
            self._close(gap)
            if released:  # the PathTear overtook this message
                self.rsvp.tear_down(stub)
        return True


def _may_join(gap: Gap, lsp: LspId) -> bool:
    """A branch node's later try replaces its earlier one; another node's must wait its turn."""
    last = gap.bypass
    if last is None:
        return True
    if last.sender != lsp.sender:
        return gap.stub.broken_in
    return 0 < (lsp.lsp_id - last.lsp_id) % 0x8000 < 0x4000
