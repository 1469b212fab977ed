"""The packet layer of one node, assembled."""

from collections.abc import Callable
from typing import Any

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.optics.labeltable import LabelTable
from gmpls_emu.node.packet.adjacencies import Heads, Interfaces, Tails
from gmpls_emu.node.packet.grooming import Grooming
from gmpls_emu.node.packet.rsvp import PacketRsvp
from gmpls_emu.node.packet.state import CAPACITY
from gmpls_emu.node.routing.telink import Flooding
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.state import Lightpath
from gmpls_emu.wire import messages as m


class PacketLayer:
    def __init__(self, ingress: Ingress, flooding: Flooding) -> None:
        self.ctx = ctx = ingress.ctx
        optical, timing = ingress.rsvp, ctx.timing
        interfaces = Interfaces(ctx.router, ctx.now)
        self.table = LabelTable(optical.fabric.journal.labelled)
        self.heads = Heads(ingress, flooding, interfaces)
        self.tails = Tails(ingress, interfaces)
        self.rsvp = rsvp = PacketRsvp(ctx, optical.transport, self.table, self.heads, self.tails)
        self.grooming = Grooming(ingress, rsvp)
        ingress.client = self
        optical.on_removed = self.tails.removed
        self._handlers: dict[type, tuple[float, Callable[[int, Any], None]]] = {
            m.Path: (timing.path, rsvp.on_path),
            m.Resv: (timing.resv, rsvp.on_resv),
            m.PathErr: (timing.path_err, rsvp.on_path_err),
            m.ResvErr: (timing.resv_err, rsvp.on_resv_err),
            m.PathTear: (timing.path_tear, rsvp.on_path_tear),
            m.ResvTear: (timing.path_tear, rsvp.on_resv_tear),
        }

    def deliver(self, source: int, message: m.LspMessage) -> None:
        foreign = isinstance(message, m.Path) and not is_packet(message)
        if foreign or type(message) not in self._handlers:
            self.ctx.count("strangers")
            return
        cost, handler = self._handlers[type(message)]
        self.ctx.spend(cost)
        handler(source, message)

    def connect(self, request: Connect) -> None:
        if request.bandwidth is None:
            self.heads.provision(request)
        else:
            self.grooming.connect(request)

    def disconnect(self, name: str) -> None:
        if (lsp := self.grooming.lsps.get(name)) is not None:
            self.grooming.disconnect(lsp)

    def lightpath_up(self, lightpath: Lightpath) -> None:
        self.heads.up(lightpath)

    def lightpath_moved(self, lightpath: Lightpath) -> None:
        self.heads.moved(lightpath)

    def lightpath_down(self, lightpath: Lightpath) -> None:
        self.heads.down(lightpath)

    def lightpath_ended(self, lightpath: Lightpath, cause: str) -> None:
        self.heads.ended(lightpath.name, cause)

    @property
    def busy(self) -> bool:
        return (
            any(not lsp.up for lsp in self.grooming.lsps.values())
            or any(state.entry is None for state in self.rsvp.states.values())
            or any(not (each.riders or each.permanent) for each in self.heads.by_name.values())
            or any(tail.riders and not tail.carriers for tail in self.tails.by_head.values())
        )

    def inventory(self) -> dict[str, Any]:
        """JSON values. Rates are in bytes per second."""
        return {
            "state_blocks": [state.spec.name for state in self.rsvp.states.values()],
            "booked": {name: CAPACITY - a.unreserved for name, a in self.heads.by_name.items()},
        }


def is_packet(message: m.LspMessage) -> bool:
    """Whether the message calls for an answer even from a node that has no packet LSPs."""
    if isinstance(message, m.Path):
        return message.spec.switching == m.Switching.PACKET
    return isinstance(message, m.Resv) and message.mpls
