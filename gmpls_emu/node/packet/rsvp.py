"""RSVP-TE procedures for packet LSPs (RFC 3209), whose hops are lightpaths (RFC 4206 6.1.1).

Messages go straight to the far end of the lightpath, over the control network. Bandwidth is booked
as the Path passes, so that a race is lost before any label is given out.
"""

from collections.abc import Iterable
from typing import Protocol

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.labeltable import LabelEntry, LabelTable
from gmpls_emu.node.packet.adjacencies import Heads, Tails
from gmpls_emu.node.packet.state import LABELS, Adjacency, Numbers, PacketLsp, PacketState
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.state import Transport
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


class Owner(Protocol):
    """Where the messages that reach the ingress of a packet LSP end up."""

    def reserved(self, lsp: PacketLsp, resv: Resv) -> None: ...

    def removed(self, lsp: PacketLsp, error: Error, cause: str) -> None: ...


class PacketRsvp:
    owner: Owner

    def __init__(
        self, ctx: Context, transport: Transport, table: LabelTable, heads: Heads, tails: Tails
    ) -> None:
        self.ctx = ctx
        self.transport = transport
        self.table = table
        self.heads = heads
        self.tails = tails
        self.states: dict[LspId, PacketState] = {}
        self._labels = Numbers(LABELS, ctx.now)
        self._handle = 0
        heads.riders = tails.riders = self

    def on_path(self, source: int, path: Path) -> None:
        router, head = self.ctx.router, Interface(source, path.interface)
        tail, old = self.tails.by_head.get(head), self.states.get(path.lsp)
        if old and old.received and old.arrives_on is tail and old.received.handle == path.handle:
            return  # a refresh
        problem = None
        if path.lsp.sender == router or any(hop.router == router for hop in path.rro):
            problem = m.ROUTING_LOOP
        elif tail is None or not tail.carriers:
            problem = m.NO_ROUTE  # no such lightpath ends here
        elif path.ero and path.ero[0].router != router:
            problem = m.BAD_INITIAL_SUBOBJECT
        if problem is not None or tail is None:
            error = Error(router, problem or m.NO_ROUTE, state_removed=True, excluded=(head,))
            self.transport.send_to(source, PathErr(path.lsp, error, bandwidth=path.spec.bandwidth))
            return
        if old is not None:
            self.tear_down(old)
        state = PacketState(path.lsp, path.spec, int(path.spec.bandwidth), tail, path)
        self.states[path.lsp] = state
        tail.riders[state] = None
        if path.lsp.egress == router:
            self._reserve(state)
        else:
            self.forward(state, path.ero[1:] or (Hop(path.lsp.egress),))

    def forward(self, state: PacketState, ero: Route) -> None:
        """Admit the LSP to the lightpath that the first hop names, and send the Path on."""
        named = Interface(*ero[0][:2])
        adjacency = self.heads.by_remote.get(named) if named.interface else self._any(named.router)
        if adjacency is None:
            self.fail(state, self._error(m.BAD_STRICT_NODE, None, named))
        elif adjacency.unreserved < state.bandwidth:
            self.fail(state, self._error(m.NO_BANDWIDTH, adjacency.local, named))
        else:
            self.heads.book(adjacency, state)
            self.proceed(state, ero[1:])

    def _any(self, router: int) -> Adjacency | None:
        """For a hop that names only the next router: the emptiest lightpath to it."""
        up = (each for each in self.heads.toward(router) if each.up)
        return max(up, key=lambda each: each.unreserved, default=None)

    def proceed(self, state: PacketState, onward: Route = ()) -> None:
        """Send the Path over the lightpath on which it is booked."""
        adjacency, received = state.leaves_on, state.received
        assert adjacency is not None and adjacency.remote is not None
        self._handle = self._handle + 1 & 0xFFFFFFFF
        ero = (Hop(*adjacency.remote), *onward)
        rro = (Hop(*adjacency.local), *(received.rro if received else ()))
        state.sent = Path(state.lsp, state.spec, adjacency.local.interface, self._handle, ero, rro)
        state.sent.extras = received.extras if received else ()
        self.transport.send_to(adjacency.remote.router, state.sent)

    def on_resv(self, source: int, resv: Resv) -> None:
        state = self._from_downstream(source, resv.lsp, resv.handle)
        if state is None:
            error = Error(self.ctx.router, m.NO_PATH_STATE)
            answer = ResvErr(resv.lsp, resv.interface, resv.handle, error, resv.bandwidth)
            self.transport.send_to(source, answer)
        elif not resv.mpls or resv.label not in LABELS:
            self.fail(state, self.error(state, m.UNACCEPTABLE_LABEL))
        elif state.resv is None:
            state.resv = resv
            self._reserve(state)
        elif state.resv.label != resv.label:  # it had lost our state
            self.fail(state, self.error(state, m.LSP_FAILURE))

    def _reserve(self, state: PacketState) -> None:
        below, adjacency = state.resv, state.leaves_on
        state.entry = LabelEntry(
            state.spec.name,
            None if state.owner else self._labels.take(self.table.entries),
            adjacency.name if adjacency else None,
            below.label if below else None,
            state.bandwidth,
        )
        self.table.install(self.ctx.now, state.entry)
        if state.arrives_on is not None:
            self.transport.send_to(state.arrives_on.head.router, self.resv_for(state))
        elif state.owner is not None and below is not None:
            self.owner.reserved(state.owner, below)

    def resv_for(self, state: PacketState) -> Resv:
        path, tail, entry = state.received, state.arrives_on, state.entry
        assert path is not None and tail is not None and entry and entry.in_label is not None
        rro = (Hop(*tail.local, entry.in_label), *(state.resv.rro if state.resv else ()))
        label, bandwidth = entry.in_label, path.spec.bandwidth
        return Resv(path.lsp, path.interface, path.handle, label, rro, (), bandwidth, mpls=True)

    def on_path_err(self, source: int, report: PathErr) -> None:
        state = self._from_downstream(source, report.lsp, None)
        if state is None:
            return
        if report.error.state_removed:
            state.sent = None
        elif report.error.problem.code == m.LSP_FAILURE.code:  # informs, and removes nothing
            if state.arrives_on is not None:
                self.transport.send_to(state.arrives_on.head.router, report)
            return
        self.fail(state, report.error)

    def on_resv_err(self, source: int, message: ResvErr) -> None:
        state = self._from_upstream(source, message)
        if state is not None and message.error.problem == m.NO_PATH_STATE:
            self.tear_down(state)

    def on_path_tear(self, source: int, message: PathTear) -> None:
        if (state := self._from_upstream(source, message)) is not None:
            self.tear_down(state)

    def on_resv_tear(self, source: int, message: ResvTear) -> None:
        if (state := self._from_downstream(source, message.lsp, message.handle)) is not None:
            self.fail(state, self.error(state, m.LSP_FAILURE))

    def _from_downstream(self, source: int, lsp: LspId, handle: int | None) -> PacketState | None:
        state = self.states.get(lsp)
        if state is None or state.sent is None or state.sent.ero[0].router != source:
            return None
        return state if handle in (None, state.sent.handle) else None

    def _from_upstream(self, source: int, message: PathTear | ResvErr) -> PacketState | None:
        state = self.states.get(message.lsp)
        if state is None or state.arrives_on is None or state.received is None:
            return None
        ours = state.arrives_on.head.router == source and state.received.handle == message.handle
        return state if ours else None

    def evict(self, states: Iterable[PacketState], cause: str) -> None:
        """Their lightpath can no longer carry them."""
        for state in list(states):
            if self.states.get(state.lsp) is state:
                self.fail(state, self.error(state, m.LSP_FAILURE), cause)

    def error(self, state: PacketState, problem: Problem) -> Error:
        """Blames the lightpath on which the LSP leaves, if that is still there to be avoided."""
        adjacency = state.leaves_on
        if adjacency is None or adjacency.remote is None:
            return Error(self.ctx.router, problem)
        return self._error(problem, adjacency.local, adjacency.remote)

    def _error(self, problem: Problem, local: Interface | None, remote: Interface) -> Error:
        return Error(self.ctx.router, problem, local, excluded=(remote,))

    def fail(self, state: PacketState, error: Error, cause: str = "forward") -> None:
        """Remove the LSP here and downstream, and say so upstream (RFC 3473 4.4)."""
        self.tear_down(state)
        if state.owner is not None:
            self.owner.removed(state.owner, error, cause)
        elif state.arrives_on is not None:
            error = error._replace(state_removed=True)
            report = PathErr(state.lsp, error, bandwidth=state.spec.bandwidth)
            self.transport.send_to(state.arrives_on.head.router, report)

    def tear_down(self, state: PacketState) -> None:
        del self.states[state.lsp]
        if state.entry is not None:
            self.table.remove(self.ctx.now, state.entry)
        if state.arrives_on is not None:
            del state.arrives_on.riders[state]
        if (sent := state.sent) is not None:
            tear = PathTear(sent.lsp, sent.interface, sent.handle, state.spec.bandwidth)
            self.transport.send_to(sent.ero[0].router, tear)
        if state.leaves_on is not None:
            self.heads.unbook(state.leaves_on, state)
