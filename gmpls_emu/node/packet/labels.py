"""MPLS labels as a switching layer (RFC 3209), whose links are lightpaths (RFC 4206).

Bandwidth is booked as the Path passes, so that a race is lost before any label is given out.
"""

from collections.abc import Sequence

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.labeltable import LabelEntry, LabelTable
from gmpls_emu.node.packet.adjacencies import Heads
from gmpls_emu.node.packet.state import LABELS, Adjacency, Numbers, Tail
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.layer import Refusal, SwitchingLayer
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, Interface, Path, Problem, Resv

_NULL_LABELS = (0, 3)  # an egress may ask for the explicit or the implicit one (RFC 3032 2.1)


class MplsLabels(SwitchingLayer):
    def __init__(self, ctx: Context, ted: TeDatabase, table: LabelTable, heads: Heads) -> None:
        super().__init__(ctx, ted, mpls=True)
        self.table = table
        self.heads = heads
        self.entries: dict[PathState, LabelEntry] = {}
        self._labels = Numbers(LABELS, ctx.now)

    def admit(self, state: PathState, port: Port) -> None:
        router, path = self.ctx.router, state.received
        assert path is not None and isinstance(port, Tail)
        if path.lsp.sender == router or any(hop.router == router for hop in path.rro):
            raise Refusal(m.ROUTING_LOOP, excluded=(port.remote,))
        if not port.carriers:  # no such lightpath ends here
            raise Refusal(m.NO_ROUTE, excluded=(port.remote,))
        port.riders[state] = None

    def port_toward(self, hop: Hop) -> Port:
        named = Interface(hop.router, hop.interface)
        if hop.router == self.ctx.router:
            adjacency = next((e for e in self.heads.by_remote.values() if e.local == named), None)
        elif hop.interface:
            adjacency = self.heads.by_remote.get(named)
        else:  # the emptiest lightpath to that router
            up = (each for each in self.heads.toward(hop.router) if each.up)
            adjacency = max(up, key=lambda each: each.unreserved, default=None)
        if adjacency is None:
            raise Refusal(m.BAD_STRICT_NODE, excluded=(named,))
        return adjacency

    def offer(self, state: PathState, port: Port, explicit: int | None) -> None:
        assert isinstance(port, Adjacency)
        if state in self.heads.booked:  # by an ingress that had to wait for the lightpath
            return
        if port.unreserved < int(state.spec.bandwidth):
            raise Refusal(m.NO_BANDWIDTH, port)
        self.heads.book(port, state)

    def terminate(self, state: PathState, path: Path) -> None:
        if path.upstream_label is not None:
            self.connect_upstream(state, None, None)
        self._install(state, None, None)

    def reserve(self, state: PathState, resv: Resv) -> None:
        if not resv.mpls or not (resv.label in LABELS or resv.label in _NULL_LABELS):
            raise Refusal(m.UNACCEPTABLE_LABEL, state.out_port)
        self._install(state, self.heads.booked[state].name, resv.label)

    def _install(self, state: PathState, lightpath: str | None, out_label: int | None) -> None:
        in_label = None
        if state.in_port is not None:
            in_label = state.in_label = self._labels.take(self.table.entries)
        spec = state.spec
        entry = LabelEntry(spec.name, in_label, lightpath, out_label, int(spec.bandwidth))
        self.entries[state] = entry
        self.table.install(self.ctx.now, entry)

    def release(self, state: PathState) -> None:
        if (entry := self.entries.pop(state, None)) is not None:
            self.table.remove(self.ctx.now, entry)
        self.heads.unbook(state)

    def forget(self, state: PathState) -> Sequence[PathState]:
        if isinstance(state.in_port, Tail):
            state.in_port.riders.pop(state, None)
        return ()

    def blame(self, problem: Problem, port: Port | None, label: int | None) -> Error:
        """By its tail end too, as routes name it, if it has been up."""
        if port is None or not port.remote.interface:
            return Error(self.ctx.router, problem, state_removed=True)
        return Error(self.ctx.router, problem, port.local, None, True, (port.remote,))
