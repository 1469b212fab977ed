"""Secondary LSPs: wavelengths that are reserved, not cross-connected, and shared (RFC 4872 9).

A secondary LSP keeps one wavelength from end to end, since no converter is kept for it.
"""

from collections.abc import Hashable, Sequence

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.optics.wavelengths import highest, starts
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.layer import Refusal, find
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Hop, Interface
from gmpls_emu.wire.rsvp.extensions.protection import PrimaryPathRoute, hops_of

Risks = frozenset[Hashable]  # links, SRLGs and transit nodes, of which any one ends a route


def risks_of(ted: TeDatabase, route: Sequence[Hop]) -> Risks | None:
    """None if the database does not know all of the route, which may then fail with any other."""
    ted.catch_up()
    found: set[Hashable] = set()
    for hop in route:
        end = Interface(*hop[:2]) if hop.interface else ted.interface_of(hop.router)
        if end is None or (link := ted.links.get(end)) is None:
            return None
        found.update((min(link.local, link.remote), *link.srlgs))
        if hop is not route[-1]:
            found.add(Interface(end.router))
    return frozenset(found) or None


class Backups:
    def __init__(self, ctx: Context, ted: TeDatabase, fabric: Fabric) -> None:
        self._ctx = ctx
        self._ted = ted
        self._fabric = fabric
        self.planned: dict[PathState, list[CrossConnect]] = {}
        self.risks: dict[PathState, Risks | None] = {}  # of their working routes

    def protects(self, state: PathState, route: Sequence[Hop]) -> None:
        self.risks[state] = risks_of(self._ted, route)

    def admit(self, state: PathState) -> None:
        assert state.received is not None
        ppro = find(state.received.extras, PrimaryPathRoute)
        if not state.spec.secondary:
            if ppro is not None:  # RFC 4872 15.3
                raise Refusal(m.PPRO_NOT_APPLICABLE)
        elif state.spec.protection != m.PRE_PLANNED:
            raise Refusal(m.UNSUPPORTED_LSP_PROTECTION)
        else:
            self.protects(state, () if ppro is None else hops_of(ppro))

    def usable(self, state: PathState, port: Port, outward: bool) -> int:
        """The labels that are free, or reserved only for routes that cannot fail with its own."""
        fabric, own = self._fabric, self.risks.get(state)
        shareable = barred = 0
        for other, plans in self.planned.items():
            for planned in plans:
                if slots := planned.slots_at(port.id, outward):
                    theirs = self.risks.get(other)
                    if own and theirs and own.isdisjoint(theirs):
                        shareable |= slots
                    else:
                        barred |= slots
        free = (fabric.free_out if outward else fabric.free_in)[port.id]
        return starts((free | shareable) & ~barred, state.spec.slots)

    def offer(self, state: PathState, port: Port, explicit: int | None) -> int:
        labels = self.usable(state, port, True) & state.in_labels
        if explicit is not None:
            labels &= 1 << explicit
        if not labels:
            raise Refusal(m.LSP_ADMISSION_FAILURE, port)  # RFC 4872 15.4
        return labels

    def reserve_upstream(self, state: PathState, port: Port | None) -> int:
        asked = state.received.upstream_label if state.received else None
        usable = self.usable(state, port, False) if port else ANY
        if state.in_port is not None:
            usable &= self.usable(state, state.in_port, True)
        if asked is not None:
            wanted = usable & 1 << asked
        else:
            wanted = usable & (state.history.upstream_labels if state.history else ANY)
        if not wanted:
            acceptable = 0 if asked is None else usable
            raise Refusal(m.UNACCEPTABLE_LABEL, port or state.in_port, asked, acceptable)
        self.plan(state, port, state.in_port, highest(wanted))
        return highest(wanted)

    def terminate(self, state: PathState) -> None:
        """From the top down, so that backups gather on the same few wavelengths."""
        assert state.in_port is not None
        if not (candidates := self.usable(state, state.in_port, False) & state.in_labels):
            raise Refusal(m.LSP_ADMISSION_FAILURE, state.in_port)
        state.in_label = highest(candidates)
        self.plan(state, state.in_port, None, state.in_label)

    def reserve(self, state: PathState, label: int) -> None:
        assert state.out_port is not None
        usable = self.usable(state, state.out_port, True) & state.in_labels
        if state.in_port is not None:
            usable &= self.usable(state, state.in_port, False)
        if not usable >> label & 1:
            raise Refusal(m.LABEL_ALLOCATION_FAILURE, state.out_port, label)
        state.in_label = label
        self.plan(state, state.in_port, state.out_port, label)

    def plan(self, state: PathState, source: Port | None, sink: Port | None, label: int) -> None:
        spec, now = state.spec, self._ctx.now
        ends = (source.id if source else CLIENT, label, sink.id if sink else CLIENT, label)
        planned = CrossConnect(*ends, now, now, False, spec.name, True, spec.slots)
        self.planned.setdefault(state, []).append(planned)
        self._fabric.reserve(planned)

    def rivals(self, state: PathState) -> list[PathState]:
        """Those that share a wavelength with it."""
        own = self.planned.get(state, ())
        return [
            other
            for other, plans in self.planned.items()
            if other is not state and any(_overlap(a, b) for a in own for b in plans)
        ]

    def cancel(self, state: PathState) -> None:
        for planned in self.planned.pop(state, ()):
            self._fabric.cancel(planned)


def _overlap(a: CrossConnect, b: CrossConnect) -> bool:
    return any(
        port != CLIENT and a.slots_at(port, outward) & b.slots_at(port, outward)
        for port, outward in ((a.in_port, False), (a.out_port, True))
    )
