"""What a node does when Hello says that a neighbour has died, restarted or come back."""

import math
from collections.abc import Collection
from dataclasses import fields, replace
from typing import TypeVar

from gmpls_emu.node.context import Port
from gmpls_emu.node.housekeeping.delivery import ReliableDelivery
from gmpls_emu.node.housekeeping.hello import Neighbor, patience
from gmpls_emu.node.housekeeping.softstate import GONE, SoftState
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.signalling.path import path_tear
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import Path, RecoveryPath

P = TypeVar("P", bound=Path)

REMINDERS = 3  # within half the Recovery Time, where none is acknowledged (RFC 5063 4.5.1)


class Neighbors:
    def __init__(self, roadm: Roadm, delivery: ReliableDelivery, layers: list[SoftState]) -> None:
        self._roadm = roadm
        self._ctx = roadm.ctx
        self._delivery = delivery
        self._layers = layers

    def far_ends(self) -> Collection[int]:
        if (packets := self._roadm.packets) is None:
            return ()
        heads = (each.neighbor for each in packets.heads.by_name.values() if each.has_been_up)
        return dict.fromkeys([*heads, *(head.router for head in packets.tails.by_head)])

    def died(self, neighbor: Neighbor) -> None:
        """Packet LSPs are left to their lightpath, and to their time-outs."""
        # It may be alive and hold state that we now drop without a word.
        if neighbor.adjoins:
            self._delivery.last_missed[neighbor.router] = self._ctx.now
        for port in neighbor.ports if neighbor.lit else ():
            self._delivery.forget(port)
            self._delivery.last_loss[neighbor.router] = self._ctx.now
            self._roadm.failures.port_failed(port)

    def returned(self, neighbor: Neighbor) -> None:
        """Refresh all that we share (RFC 3473 9.4), once this Hello has been taken in."""
        self._ctx.after(0, self._refresh, neighbor.router)
        self.hears_again(neighbor)

    def hears_again(self, neighbor: Neighbor) -> None:
        if self.may_hold_stale(neighbor):  # only now does it begin to time out
            self._delivery.last_loss[neighbor.router] = self._ctx.now

    def may_hold_stale(self, neighbor: Neighbor) -> bool:
        """Whether it may have state whose removal never reached it. While it misses our Hellos, it
        times nothing out (RFC 3473 9.3). Past a one-way cut, we still hear its own."""
        now, settings = self._ctx.now, self._ctx.config.signalling
        ageing_until = neighbor.heard if neighbor.silent else now
        deaf = neighbor.instance and not neighbor.hears_us
        if deaf and now < neighbor.reflected + patience(settings):
            ageing_until = neighbor.reflected
        loss = self._delivery.last_loss.get(neighbor.router, -math.inf)
        return loss > ageing_until - GONE * settings.refresh

    def _refresh(self, router: int) -> None:
        for layer in self._layers:
            for state in layer.rsvp.states.blocks():
                layer.refresh(state, router)

    def recovers(self, neighbor: Neighbor) -> None:
        """RFC 3473 9.5.3."""
        if neighbor.instance:
            for port in neighbor.ports:
                self._delivery.forget(port)
                self._abandon_set_ups(port)
        for layer in self._layers:
            for state in layer.rsvp.states.blocks():
                if state.phase is not RESERVED:
                    continue
                if state.out_port and state.out_port.neighbor == neighbor.router:
                    layer.unconfirmed.add(state)
                    _narrow_label_set(state)
                if state.in_port and state.in_port.neighbor == neighbor.router:
                    layer.withheld.add(state)
        self._remind((neighbor, REMINDERS))

    def _abandon_set_ups(self, port: Port) -> None:
        rsvp = self._roadm.rsvp
        for state in rsvp.states.blocks():
            # A retransmitted Path may have reached it since its restart, ahead of this Hello.
            if state.phase is not RESERVED and state.out_port is port and (sent := state.sent):
                rsvp.transport.send(port, path_tear(sent))
        self._roadm.failures.port_failed(port, established=False)

    def _remind(self, due: tuple[Neighbor, int]) -> None:
        """Name the label of each LSP that it has not yet answered for."""
        neighbor, left = due
        router, hello = neighbor.router, neighbor.last
        if not (hello and hello.restart_cap and neighbor.recovering):
            return
        returns = hello.recovery_path and self._ctx.config.signalling.recovery_path
        for layer in self._layers:
            send = layer.rsvp.transport.send
            for state in layer.rsvp.states.blocks():
                if left < REMINDERS and self._delivery.is_sending(router, state.lsp):
                    continue
                port, sent, resv = state.out_port, state.sent, state.resv
                due_out = state in layer.unconfirmed and not state.broken_out
                if due_out and port and port.neighbor == router and sent and resv:
                    send(port, replace(sent, recovery_label=resv.label))
                port, received = state.in_port, state.received
                due_in = returns and state in layer.withheld and not state.broken_in
                if due_in and port and port.neighbor == router and received:
                    send(port, recast(RecoveryPath, received, state.in_label))
        # The way to the far end of a lightpath may still lack a route.
        if left > 1 and not (neighbor.lit and self._delivery.is_reliable(router)):
            self._ctx.after(hello.restart_cap[1] / 4000, self._remind, (neighbor, left - 1))


def _narrow_label_set(state: PathState) -> None:
    """A neighbour that has lost the LSP picks again, and by now others shine on the rest."""
    if state.sent is not None and state.sent.labels is not None and state.resv is not None:
        state.sent = replace(state.sent, labels=1 << state.resv.label)


def recast(kind: type[P], path: Path, recovery_label: int | None) -> P:
    copy = kind(*(getattr(path, field.name) for field in fields(Path)))
    copy.recovery_label = recovery_label
    return copy
