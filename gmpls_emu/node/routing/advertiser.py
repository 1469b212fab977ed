"""Decides when a node advertises its own links: use after a hold-down, up and down at once."""

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.routing.telink import Flooding, TeLink


class Advertiser:
    def __init__(self, ctx: Context, fabric: Fabric, flooding: Flooding) -> None:
        self._ctx = ctx
        self._fabric = fabric
        self._flooding = flooding
        self._interval = ctx.config.routing.lsa_interval
        self._with_labels = ctx.config.routing.available_labels
        self._advertised: dict[int, TeLink] = {}
        self._held_until = dict.fromkeys(ctx.ports, 0.0)
        self._waiting: set[int] = set()
        fabric.on_change = self._use_changed

    def port_changed(self, port: Port) -> None:
        if port.usable:
            self._advertise(port)
        elif self._advertised.pop(port.id, None) is not None:
            self._flooding.withdraw(port.local)

    def _use_changed(self, port: int) -> None:
        if port not in self._waiting:
            # Always by timer, so that the changes of one step make one LSA.
            self._waiting.add(port)
            when = max(self._ctx.now, self._held_until[port])
            self._ctx.host.call_at(when, self._hold_down_over, port)

    def _hold_down_over(self, port: int) -> None:
        if self._ctx.now < self._held_until[port]:  # the link came back up meanwhile
            self._ctx.host.call_at(self._held_until[port], self._hold_down_over, port)
            return
        self._waiting.remove(port)
        if port in self._advertised:
            self._advertise(self._ctx.ports[port])

    def _advertise(self, port: Port) -> None:
        free = self._fabric.free_out[port.id]
        config = port.config
        link = TeLink(
            port.local,
            port.remote,
            config.metric,
            config.wavelengths,
            free.bit_count(),
            config.srlgs,
            free if self._with_labels else None,
            addresses=(port.local_address, port.remote_address) if port.local_address else None,
        )
        if link != self._advertised.get(port.id):
            self._advertised[port.id] = link
            self._held_until[port.id] = self._ctx.now + self._interval
            self._flooding.advertise(link)
