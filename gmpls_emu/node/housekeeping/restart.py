"""A control plane that starts above hardware that kept its cross-connects and its label table."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.housekeeping.resynchronisation import (
    Kept,
    Provisioned,
    Resynchronisation,
    provisioned,
)
from gmpls_emu.node.housekeeping.softstate import GONE
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.node.optics.labeltable import LabelEntry
from gmpls_emu.node.packet.layer import PacketLayer
from gmpls_emu.node.packet.state import PacketLsp, Tail
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.signalling.layer import find
from gmpls_emu.node.signalling.phases import RESYNCHRONISED, UP
from gmpls_emu.node.signalling.routes import one_hop_each
from gmpls_emu.node.signalling.state import Lightpath, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Interface, Path, PathErr, Resv
from gmpls_emu.wire.rsvp.extensions.quality import SignalQuality

M = TypeVar("M", Path, Resv)
_LSP_IDS_SKIPPED = 256  # past those that a standby leg may still have downstream


@dataclass(slots=True)
class Saved:
    """What a router would keep with its configuration."""

    requests: dict[str, Provisioned]
    addresses: dict[Interface, int] = field(default_factory=dict)  # of numbered links
    packets: PacketLayer | None = None  # for its label table and its interfaces alone


def save(roadm: Roadm, waiting: dict[str, Provisioned]) -> Saved:
    requests = {
        name: provisioned(
            each.request, bool(each.route), each.working if each.phase is UP else None
        )
        for name, each in roadm.ingress.lightpaths.items()
    }
    for name, lsp in roadm.packets.grooming.lsps.items() if roadm.packets else ():
        requests[name] = provisioned(lsp.request, lsp.established, lsp.state if lsp.up else None)
    return Saved(requests | waiting, roadm.ted.addresses, roadm.packets)


class Recovery:
    """The Recovery Period. It ends as soon as all that was kept belongs to an LSP again."""

    def __init__(self, roadm: Roadm, hellos: Hellos, saved: Saved) -> None:
        self._roadm = roadm
        self._hellos = hellos
        self._ctx = ctx = roadm.ctx
        self.requests = saved.requests  # those that have no LSP yet
        self.active = True
        self._waiting = True  # for neighbours to show whether they return Paths
        for end, address in saved.addresses.items():
            roadm.ted.number(end, address)
        self._layers: list[Resynchronisation[Any]] = [_CrossConnects(roadm, hellos, self.requests)]
        if saved.packets is not None:
            packets = roadm.packet_layer()
            self._layers.append(_LabelEntries(packets, saved.packets, hellos, self.requests))
        period = ctx.config.signalling.recovery_time
        hellos.recovering_until = ctx.now + period
        ctx.after(period / 2, self._stop_waiting)
        ctx.after(period, self._time_is_up, ctx.now + hellos.patience)
        ctx.after(0, lambda _: self.proceed())

    @property
    def busy(self) -> bool:
        return self.active or any(layer.busy for layer in self._layers)

    def defers(self, message: m.Message) -> bool:
        """Whether to leave a message unacknowledged, so that it comes again once its LSP may be
        known. A Path would otherwise pass for a new LSP, and a Resv draw a ResvErr."""
        if not self.active or not isinstance(message, m.LspMessage | m.Srefresh):
            return False
        if isinstance(message, m.Srefresh):
            return True
        if isinstance(message, Path) and message.recovery_label is not None:
            return False
        return all(message.lsp not in layer.rsvp.states for layer in self._layers)

    def _layer_of(self, link: Port) -> Resynchronisation[Any] | None:
        layers = self._layers[:1] if self._ctx.ports.get(link.id) is link else self._layers[1:]
        return layers[0] if layers else None

    def takes(self, link: Port, path: Path) -> bool:
        """False unless it is a reminder of something that was kept."""
        layer = self._layer_of(link)
        if not (self.active and layer and layer.takes(link, self._as_read(path))):
            return False
        if (state := layer.rsvp.states.get(path.lsp)) is not None:
            self._catch_up(state)
        self.proceed()
        return True

    def answered(self, link: Port, resv: Resv) -> None:
        if (layer := self._layer_of(link)) is not None:
            layer.answered(link, self._as_read(resv))

    def _as_read(self, message: M) -> M:
        return message if self._ctx.config.signalling.record_route else replace(message, rro=())

    def proceed(self) -> None:
        """Call when a Hello may have shown what a neighbour can do."""
        if not self.active:
            return
        for layer in self._layers:
            for state in layer.do_without(self._returns_nothing):
                self._catch_up(state)
        # Requests without an LSP wait for the whole period, as they need routing to converge.
        if not self.requests and not any(layer.unclaimed for layer in self._layers):
            self._end()

    def _returns_nothing(self, port: Port) -> bool:
        """Whether it is no use to wait for a RecoveryPath (RFC 5063 4.4.2)."""
        neighbor = self._hellos.neighbor(port.neighbor)
        if neighbor is None or neighbor.last is None or not neighbor.hears_us:
            return not self._waiting
        wanted = self._ctx.config.signalling.recovery_path
        return not (wanted and neighbor.last.sends_recovery_path and neighbor.last.restart_cap) or (
            neighbor.recovering and not self._waiting  # it may have lost the Path too
        )

    def _stop_waiting(self, _: None) -> None:
        self._waiting = False
        self.proceed()

    def give_up(self, connections: list[CrossConnect]) -> None:
        """A cut has struck them. Unclaimed, they would shine again after its repair."""
        self._layers[0].remove(connections)

    def _catch_up(self, state: PathState) -> None:
        """With the fibres that failed while we were away."""
        for side in (state.in_port, state.out_port):
            if side is not None and (side.rx_dark or side.tx_dark):
                self._roadm.failures.port_failed(side, side.rx_dark, side.tx_dark)

    def _time_is_up(self, latest: float) -> None:
        """The period counts from Hello synchronisation (RFC 3473 9.1). Light that may be sound
        stays on for a neighbour that cannot reach us yet, until that would have given us up."""
        ctx, period = self._ctx, self._ctx.config.signalling.recovery_time
        until = min(self._hellos.synchronised_at + period, latest)
        if until > ctx.now and any(layer.unclaimed for layer in self._layers):
            self._hellos.recovering_until = until
            ctx.host.call_at(min(until, ctx.now + period), self._time_is_up, latest)
        else:
            self._end()
            self._settle_adjacencies()

    def _end(self) -> None:
        """Remove what was not resynchronised, and signal again the requests that lost their LSP."""
        if not self.active:
            return
        self.active = False
        period = self._ctx.config.signalling.recovery_time
        self._hellos.recovering_until = min(self._hellos.recovering_until, self._ctx.now + period)
        ctx, roadm = self._ctx, self._roadm
        ctx.emit("recovery-over", removed=sum(layer.end() for layer in self._layers))
        requests = sorted(self.requests.values(), key=lambda each: _needs_router(each.request))
        self.requests.clear()
        for request, was_up, _stored in requests:
            if was_up:
                ctx.emit("down", request.name, failed_at=Interface(ctx.router))
                request = replace(request, route=None, wavelength=None, again=True)
            if _needs_router(request):  # it must not board a lightpath that has gone
                self._end_lost_adjacencies()
            roadm.connect(request)
        self._end_lost_adjacencies()
        roadm.alarms.review()
        roadm.protect_again()

    def _end_lost_adjacencies(self) -> None:
        if (packets := self._roadm.packets) is not None:
            lightpaths = self._roadm.ingress.lightpaths
            for name in [name for name in packets.heads.by_name if name not in lightpaths]:
                packets.heads.ended(name, "released")

    def _settle_adjacencies(self) -> None:
        """Routing has converged: they inherit from their fibres again, or go if they are idle."""
        if (packets := self._roadm.packets) is not None:
            packets.tails.review()
            packets.heads.review()


def _needs_router(request: Connect) -> bool:
    return request.bandwidth is not None or request.adjacency


class _CrossConnects(Resynchronisation[CrossConnect]):
    def __init__(self, roadm: Roadm, hellos: Hellos, requests: dict[str, Provisioned]) -> None:
        self._roadm = roadm
        ctx, fabric = roadm.ctx, roadm.fabric
        shuttered = [each for each in fabric.connections if each.shuttered]
        working = [each for each in fabric.connections if not each.shuttered]
        self._lit = 0  # inputs that are held for a neighbour which knows nothing of the restart

        def kept(each: CrossConnect) -> Kept:
            in_label = None if each.in_port == CLIENT else each.in_channel
            out_port, in_port = ctx.ports.get(each.out_port), ctx.ports.get(each.in_port)
            return Kept(in_label, out_port, each.out_channel, in_port)

        super().__init__(roadm.rsvp, hellos, requests, ((each, kept(each)) for each in working))
        for connection in shuttered:
            self.release(connection, None, ctx.ports.get(connection.in_port))

    @property
    def busy(self) -> bool:
        return super().busy or self._lit > 0

    def _reverse(self, kept: Kept) -> CrossConnect | None:
        if kept.received is not None and kept.received.upstream_label is not None:
            return self.by_output.get((kept.in_port, kept.received.upstream_label))
        if kept.sent is not None and kept.sent.upstream_label is not None:
            return self.by_input.get((kept.out_port, kept.sent.upstream_label))
        return None

    def bind(self, state: PathState, entry: CrossConnect, kept: Kept) -> bool:
        path, reverse = kept.received or kept.sent, self._reverse(kept)
        if state.spec.slots != entry.width:
            return False
        if path is not None and path.upstream_label is not None:
            if reverse is None or reverse is entry or reverse not in self.unclaimed:
                return False
            del self.unclaimed[reverse]
            state.reverse = reverse
        state.connection = entry
        return True

    def adopt(self, state: PathState, request: Connect) -> None:
        assert state.sent is not None and state.out_port is not None
        lightpath = state.lightpath = Lightpath(request, state.lsp, self.ctx.now)
        route = one_hop_each(state.sent.ero, self.ctx.router) or (m.Hop(*state.out_port.remote),)
        lightpath.working, lightpath.route = state, route
        lightpath.advance(RESYNCHRONISED)
        self._roadm.ingress.add(lightpath)
        if (tuner := self._roadm.ingress.tuner) is not None and lightpath.demand is not None:
            told = find(state.sent.extras, SignalQuality)
            tuner.recall(lightpath.demand, route, state.spec.slots, told.mode if told else None)
        if lightpath.pair is not None:  # until its other leg is found again, or made anew
            self.ctx.emit("unprotected", lightpath.name)
            for _ in range(_LSP_IDS_SKIPPED):
                self._roadm.ingress.next_lsp(lightpath)

    def lacks_leg(self, path: Path) -> bool:
        lightpath = self._roadm.ingress.lightpaths.get(path.spec.name)
        if lightpath is None or lightpath.pair is None or lightpath.lsp[:4] != path.lsp[:4]:
            return False
        working = lightpath.working
        if lightpath.pair.standby is not None or lightpath.phase is not UP or working is None:
            return False
        # A leg that was made since the restart may share this one's route.
        ties = (path.spec.association, working.lsp), (working.spec.association, path.lsp)
        return any(named is not None and named.id == other.lsp_id for named, other in ties)

    def adopt_leg(self, state: PathState) -> None:
        lightpath = state.lightpath = self._roadm.ingress.lightpaths[state.spec.name]
        assert lightpath.pair is not None
        lightpath.pair.standby = state
        self._roadm.ingress.changed(lightpath)

    def confirmed(self, state: PathState) -> None:
        lightpath, packets = state.lightpath, self._roadm.packets
        if packets is not None and lightpath is not None and lightpath.working is state:
            packets.lightpath_up(lightpath)

    def release(self, entry: CrossConnect, farewell: PathErr | None, port: Port | None) -> None:
        """Its light may still arrive, and must enter no other lightpath."""
        ctx, fabric = self.ctx, self._roadm.fabric
        fabric.release(ctx.now, entry)
        if port is None:
            return
        held = fabric.hold(
            ctx.now, port.id, entry.in_channel, entry.trace or "", False, entry.width
        )
        self._lit += 1

        def free() -> None:
            self._lit -= 1
            fabric.unhold(ctx.now, held)

        if farewell is not None:
            self.rsvp.transport.send_then(port, farewell, free)
        else:
            self._once_dark((port, free, ctx.now + GONE * ctx.config.signalling.refresh))

    def _once_dark(self, waiting: tuple[Port, Callable[[], None], float]) -> None:
        """A neighbour that knows of the restart has named all that it still sends us. Another
        goes on until its reservation, which we no longer refresh, has timed out."""
        port, free, gone = waiting
        neighbor = self._hellos.neighbor(port.neighbor)
        if port.rx_dark or (neighbor is not None and neighbor.hears_us) or self.ctx.now >= gone:
            free()
        else:
            self.ctx.after(self.ctx.config.signalling.hello_interval / 4, self._once_dark, waiting)

    def label_objects(self, received: Path, kept: Kept) -> dict[str, Any]:
        reverse = self._reverse(kept)
        return {"labels": 1 << kept.out_label, "upstream_label": reverse and reverse.in_channel}


class _LabelEntries(Resynchronisation[LabelEntry]):
    def __init__(
        self,
        packets: PacketLayer,
        before: PacketLayer,
        hellos: Hellos,
        requests: dict[str, Provisioned],
    ) -> None:
        self._packets = packets
        packets.table.entries.update(before.table.entries)
        packets.heads.keep(before.heads)
        packets.tails.keep(before.tails)
        heads = packets.heads.by_name
        entries = (
            (each, Kept(each.in_label, heads.get(each.lightpath or ""), each.out_label or 0))
            for each in packets.table.entries.values()
        )
        super().__init__(packets.rsvp, hellos, requests, entries)
        self._aside = {e: heads[e.lightpath] for e in self.unclaimed if e.lightpath in heads}
        for entry, adjacency in self._aside.items():  # its packets still flow
            packets.heads.set_aside(adjacency, entry.bandwidth)

    def _give_back(self, entry: LabelEntry) -> None:
        if (adjacency := self._aside.pop(entry, None)) is not None:
            self._packets.heads.set_aside(adjacency, -entry.bandwidth)

    def bind(self, state: PathState, entry: LabelEntry, kept: Kept) -> bool:
        packets, tail = self._packets, kept.in_port
        adjacency = packets.heads.by_name.get(entry.lightpath or "")
        if adjacency is not kept.out_port or (entry.lightpath and adjacency is None):
            return False
        if isinstance(tail, Tail):
            if packets.tails.by_head.get(tail.remote) is not tail:
                return False
            tail.riders[state] = None
        if adjacency is not None:
            self._give_back(entry)
            packets.heads.book(adjacency, state)
        packets.rsvp.layer.entries[state] = entry
        return True

    def adopt(self, state: PathState, request: Connect) -> None:
        lsp = PacketLsp(
            request, state.lsp.tunnel_id, int(state.spec.bandwidth), self.ctx.now, state
        )
        lsp.established = lsp.up = True
        self._packets.grooming.add(lsp)

    def release(self, entry: LabelEntry, farewell: PathErr | None, port: Port | None) -> None:
        self._packets.table.remove(self.ctx.now, entry)
        self._give_back(entry)
        if farewell is not None and port is not None:
            self.rsvp.transport.send(port, farewell)

    def label_objects(self, received: Path, kept: Kept) -> dict[str, Any]:
        return {"labels": None}
