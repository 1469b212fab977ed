"""Decides when a node advertises its own links: use after a hold-down, up and down at once.

With a convergence time, all news but that of a link coming up is held back for that long.
"""

from typing import Protocol

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.monitors import Monitors
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import Flooding, TeLink
from gmpls_emu.node.settings.node import NodeConfig


class Priorities(Protocol):
    in_use: bool

    def by_priority(self, port: Port) -> tuple[int, ...]: ...


class Prioritised(Protocol):
    @property
    def preemption(self) -> Priorities: ...


def te_link(node: NodeConfig, port: Port, free: int, monitors: Monitors) -> TeLink:
    """One of the node's own links with these wavelengths free, and nothing to pre-empt."""
    config, quality = port.config, None
    modes = node.transceiver
    if modes and node.signalling.private_objects and any(mode.limited for mode in modes):
        quality = monitors.quality(config)
    return TeLink(
        port.local,
        port.remote,
        config.metric,
        config.wavelengths,
        free.bit_count(),
        config.srlgs,
        free if node.routing.available_labels or node.grid is not None else None,
        addresses=(port.local_address, port.remote_address) if port.local_address else None,
        quality=quality,
    )


class Advertiser:
    def __init__(
        self, ctx: Context, ted: TeDatabase, flooding: Flooding, above: Prioritised
    ) -> None:
        self._above = above
        self._ctx = ctx
        self._ted = ted
        self._fabric = ted.fabric
        self._convergence = ctx.config.routing.convergence
        self._withdrawals: dict[Port, float] = {}  # when each is due
        self.qualities_due = 0  # until they are advertised, a reserved backup may be too poor
        self._flooding = flooding
        self._interval = ctx.config.routing.lsa_interval
        self._advertised: dict[int, TeLink] = {}
        self._held_until = dict.fromkeys(ctx.ports, 0.0)
        ted.fabric.on_change = self._use_changed
        ted.fabric.changed.clear()  # the switch outlives a control plane, and its timers

    def port_changed(self, port: Port) -> None:
        if port.usable:
            self._withdrawals.pop(port, None)
            self._advertise(port)
            self._ted.back_up(port.local)
        elif self._convergence:
            self._ted.down.add(port.local)
            due = self._withdrawals[port] = self._ctx.now + self._convergence
            self._ctx.host.call_at(due, self._withdrawal_due, (port, due))
        else:
            self._withdraw(port)

    def quality_changed(self, port: Port) -> None:
        """It decides which routes work, so no hold-down applies."""
        self.qualities_due += 1
        self._ctx.after(self._convergence, self._quality_due, port)

    def _quality_due(self, port: Port) -> None:
        self.qualities_due -= 1
        if port.usable:
            self._advertise(port)

    def _withdrawal_due(self, timer: tuple[Port, float]) -> None:
        port, due = timer
        if self._withdrawals.get(port) == due:  # the link has not come back since
            del self._withdrawals[port]
            self._withdraw(port)
            self._ted.down.discard(port.local)

    def _withdraw(self, port: Port) -> None:
        if self._advertised.pop(port.id, None) is not None:
            self._flooding.withdraw(port.local)

    def _use_changed(self, port: int) -> None:
        """Always by timer, so that the changes of one step make one LSA."""
        when = max(self._ctx.now + self._convergence, self._held_until[port])
        self._ctx.host.call_at(when, self._hold_down_over, port)

    def _hold_down_over(self, port: int) -> None:
        if self._ctx.now < self._held_until[port]:  # the link came back up meanwhile
            self._ctx.host.call_at(self._held_until[port], self._hold_down_over, port)
            return
        self._fabric.changed.remove(port)
        if (changed := self._ctx.ports[port]).usable:
            self._advertise(changed)

    def _advertise(self, port: Port) -> None:
        link = te_link(
            self._ctx.config, port, self._fabric.free_out[port.id], self._fabric.monitors
        )
        if self._above.preemption.in_use:
            masks = self._above.preemption.by_priority(port)
            if masks[0] != self._fabric.free_out[port.id]:
                counts = tuple([mask.bit_count() for mask in masks])
                link = link._replace(by_priority=counts if link.available is None else masks)
        if link != self._advertised.get(port.id):
            self._advertised[port.id] = link
            self._held_until[port.id] = self._ctx.now + self._interval
            self._flooding.advertise(link)
