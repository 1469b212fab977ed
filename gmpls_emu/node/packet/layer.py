"""The packet layer of one node, assembled: the RSVP engine again, over forwarding adjacencies."""

from collections.abc import Callable, Iterable
from typing import Any

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.labeltable import LabelTable
from gmpls_emu.node.packet.adjacencies import Heads, Interfaces, Tails, named_end
from gmpls_emu.node.packet.grooming import Grooming
from gmpls_emu.node.packet.labels import MplsLabels
from gmpls_emu.node.packet.state import CAPACITY, Adjacency, Tail
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.telink import Flooding
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.layer import Extension, Refusal
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.plain import overlooking
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import Lightpath, PathState, States, Transport
from gmpls_emu.wire import messages as m


class PacketLayer:
    def __init__(self, ingress: Ingress, flooding: Flooding) -> None:
        self.ctx = ctx = ingress.ctx
        optical = ingress.rsvp
        interfaces = Interfaces(ctx.router, ctx.now)
        self.table = LabelTable(optical.layer.fabric.journal.labelled)
        self.heads = Heads(ingress, flooding, interfaces, self)
        self.tails = Tails(ctx, interfaces, self)
        optical.extend(_TailEnds(self.tails))
        labels = MplsLabels(ctx, ingress.ted, self.table, self.heads)
        self.rsvp = Rsvp(labels, States(), _Routed(optical.transport), self)
        self.route_finder = _Direct()
        self.grooming = self.head = Grooming(ingress, self.rsvp)
        self._handlers = overlooking(ctx.config.signalling, self.rsvp.handlers())

    def deliver(self, source: int, message: m.LspMessage) -> None:
        foreign = isinstance(message, m.Path) and not is_packet(message)
        if foreign or type(message) not in self._handlers:
            self.ctx.count("strangers")
            return
        cost, handler = self._handlers[type(message)]
        self.ctx.process(cost)
        handler(self.link_of(source, message), message)

    def link_of(self, source: int, message: m.LspMessage) -> Port:
        """The forwarding adjacency that a message is about; a dead one if we know of none."""
        link: Port | None = None
        head = m.Interface(source, getattr(message, "interface", 0))
        if isinstance(message, m.Path):
            link = self.tails.by_head.get(head)
        elif (state := self.rsvp.states.get(message.lsp)) is not None:
            link = state.in_port if isinstance(message, m.PathTear | m.ResvErr) else state.out_port
        if link is not None and link.neighbor != source and isinstance(message, m.PathTear):
            link = self.tails.by_head.get(head)  # of a Path that waits for that state to go
        if link is None or link.neighbor != source:
            return Tail(m.Interface(self.ctx.router), head)
        return link

    def adjoins(self, router: int) -> bool:
        """Whether a lightpath that carries packets joins us to that router."""
        return bool(self.heads.toward(router)) or any(
            head.router == router for head in self.tails.by_head
        )

    def connect(self, request: Connect) -> None:
        if request.bandwidth is None:
            self.heads.provision(request)
        else:
            self.grooming.connect(request)

    def disconnect(self, name: str) -> None:
        if (lsp := self.grooming.lsps.get(name)) is not None:
            self.grooming.disconnect(lsp)

    # What becomes of packet LSPs as their lightpaths come and go

    def proceed(self, state: PathState, adjacency: Adjacency) -> None:
        self.grooming.forward(state, (m.Hop(*adjacency.remote),))

    def evict(self, states: Iterable[PathState], cause: str) -> None:
        for state in list(states):
            if self.rsvp.states.get(state.lsp) is state:
                if (lsp := self.grooming.owner(state)) is not None:
                    lsp.evicted = cause
                beneath = self.heads.booked.get(state)
                self.rsvp.fail(state, self.rsvp.report(state, m.LSP_FAILURE, beneath))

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
            or any(state.phase is not RESERVED for state in self.rsvp.states.values())
            or any(not (each.riders or each.permanent) for each in self.heads.by_name.values())
            or any(tail.riders and not tail.carriers for tail in self.tails.by_head.values())
        )

    def inventory(self) -> dict[str, Any]:
        """JSON values. Rates are in bytes per second."""
        return {
            "state_blocks": [state.spec.name for state in self.rsvp.states.values()],
            "booked": {name: CAPACITY - a.unreserved for name, a in self.heads.by_name.items()},
        }


class _Routed:
    """Messages go straight to the far end of a lightpath, over the control network (4206 6.1.1)."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport

    def send(self, port: Port, message: m.LspMessage) -> None:
        self._transport.send_to(port.neighbor, message)

    def send_then(self, port: Port, message: m.LspMessage, done: Callable[[], None]) -> None:
        self.send(port, message)
        done()

    def acknowledges(self, port: Port) -> bool:
        return False

    def send_to(self, router: int, message: m.LspMessage | m.ResvConf) -> None:
        self._transport.send_to(router, message)


class _Direct:
    """A router on the way computes no routes: it tries one lightpath to the next hop."""

    def expand(self, state: PathState, ero: Route) -> Route:
        if ero and (ero[0].detail or not ero[0].router):
            raise Refusal(m.BAD_ERO)
        return (ero[0]._replace(loose=False), *ero[1:]) if ero else (m.Hop(state.lsp.egress),)

    def repair(self, state: PathState, report: m.PathErr, tried: Route) -> m.PathErr:
        return report


class Hierarchy(Extension):
    """Builds the packet layer at the egress of a lightpath that is to carry packets."""

    def __init__(self, build: Callable[[], PacketLayer]) -> None:
        self._build = build

    def terminated(self, state: PathState, path: m.Path) -> None:
        if named_end(path.extras):
            self._build()


class _TailEnds(Extension):
    """Names our end of such a lightpath in its Resv (RFC 3477 3.2)."""

    def __init__(self, tails: Tails) -> None:
        self._tails = tails

    def resv_leaving(self, state: PathState, resv: m.Resv) -> None:
        path = state.received
        if state.resv is None and path and path.extras and (head := named_end(path.extras)):
            resv.extras += self._tails.answer(state, head)

    def removed(self, state: PathState) -> None:
        self._tails.removed(state)


def is_packet(message: m.LspMessage) -> bool:
    """Whether the message calls for an answer even from a node that has no packet LSPs."""
    if isinstance(message, m.Path):
        return message.spec.switching == m.Switching.PACKET
    return isinstance(message, m.Resv) and message.mpls
