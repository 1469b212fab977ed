"""One ROADM on the wire. Datagrams, alarms, commands and the time go in; no I/O, no clock."""

import math
from typing import Any

from gmpls_emu.node.commands import Command, Connect, Inventory, RestartControl, Status
from gmpls_emu.node.context import Callback, Context, Event, Host, Port
from gmpls_emu.node.optics.crossconnect import SwitchJournal
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.packet.layer import PacketLayer
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.routing.ospf import Ospf
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.signalling.borderlinks import BorderLinks
from gmpls_emu.node.signalling.delivery import ReliableDelivery
from gmpls_emu.node.signalling.hello import Hellos
from gmpls_emu.node.signalling.restart import Provisioned, Recovery, disown, provisioned, remind
from gmpls_emu.node.signalling.softstate import GONE, SoftState
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError


class Node:
    def __init__(
        self, config: NodeConfig, host: Host, journal: SwitchJournal, incarnation: int = 0
    ) -> None:
        """`incarnation` must differ from one start of the node to the next."""
        self._host = host
        self._incarnation = incarnation << 6  # with room to count restarts of the control plane
        self._stopped: dict[str, Provisioned] | None = None  # while the control plane is down
        self._unsure_until = -math.inf
        self._boot(config, Fabric(config, journal))

    def _boot(self, config: NodeConfig, fabric: Fabric) -> None:
        """Make a control plane that knows nothing."""
        incarnation = self._incarnation
        self._life = _Life(self._host)
        self.ctx = ctx = Context(config, self._life)
        ted = TeDatabase(ctx.router, fabric)
        self.ospf = Ospf(ctx, ted, self._adjacency_changed, passive=config.closed_ports)
        epoch = (ctx.jitter.getrandbits(24) + incarnation) % 0xFFFFFF + 1
        self.delivery = ReliableDelivery(ctx, epoch, self.ospf.next_hop)
        self.roadm = Roadm(ctx, fabric, ted, self.ospf, self.delivery, self._packet_layer_built)
        self.hellos = Hellos(ctx, self.delivery, epoch, self._neighbor_died, self._remind)
        self.roadm.ingress.renumber(incarnation)
        self.recovery: Recovery | None = None
        self.borders = BorderLinks(ctx, self.hellos.probe, self._adjacency_changed)
        self.soft_state = SoftState(self.roadm.rsvp, self.delivery.refresh, self.hellos.is_silent)
        self.packet_state: SoftState | None = None
        self._port_to = {port.neighbor: port for port in ctx.ports.values()}

    def _packet_layer_built(self, layer: PacketLayer) -> None:
        self.packet_state = SoftState(
            layer.rsvp, lambda port, message: self.delivery.refresh_to(port.neighbor, message)
        )
        self.packet_state.start()

    def start(self, now: float) -> None:
        self.ctx.now = now
        self.ospf.start()
        self.hellos.start()
        self.borders.start()
        self.soft_state.start()

    def wake(self, when: float, callback: Callback, argument: Any) -> None:
        self.roadm.wake(when, callback, argument)

    def command(self, now: float, command: Command) -> None:
        waiting = self._stopped
        if waiting is None and self.recovery is not None and self.recovery.active:
            waiting = self.recovery.requests
        if isinstance(command, RestartControl):
            self._stop_control(now, command.down, waiting or {})
        elif waiting is not None and isinstance(command, Connect):
            waiting[command.name] = Provisioned(command)
        elif waiting is not None and command.name in waiting:
            del waiting[command.name]
            self.ctx.now = now
            self.ctx.emit("released", command.name)
        elif self._stopped is None:
            self.roadm.command(now, command)

    def _stop_control(self, now: float, down: float, waiting: dict[str, Provisioned]) -> None:
        if self._stopped is None:
            self._life.over = True
            self._stopped = provisioned(self.roadm.ingress) | waiting
            self._host.call_at(now + down, self._start_control, now + down)

    def _start_control(self, now: float) -> None:
        old, requests, self._stopped = self.ctx, self._stopped or {}, None
        self._incarnation += 1
        self._boot(old.config, self.roadm.fabric)
        self.ctx.counters = old.counters
        for port in self.ctx.ports.values():  # alarms are the hardware's
            port.rx_dark, port.tx_dark = old.ports[port.id].rx_dark, old.ports[port.id].tx_dark
        self.start(now)
        self.hellos.recovering_until = now + old.config.signalling.recovery_time
        self.recovery = Recovery(self.roadm.ingress, requests)
        signalling = old.config.signalling
        self._unsure_until = now + signalling.restart_time + GONE * signalling.refresh

    def alarm(self, now: float, port: int, rx_dark: bool, tx_dark: bool) -> None:
        """Loss of light, and the far end's indication that our light does not arrive."""
        self.ctx.now = now
        alarmed = self.ctx.ports[port]
        if (alarmed.rx_dark, alarmed.tx_dark) == (rx_dark, tx_dark):
            return
        alarmed.rx_dark, alarmed.tx_dark = rx_dark, tx_dark
        if self._stopped is not None:
            return
        self.ospf.port_changed(alarmed)
        self.hellos.port_changed(alarmed)
        self.borders.port_changed(alarmed)
        if rx_dark and tx_dark:
            self.delivery.forget(alarmed)
        if rx_dark or tx_dark:
            self.roadm.light_lost(alarmed)

    def receive(self, now: float, port: int, datagram: bytes) -> None:
        """A malformed datagram is counted and dropped."""
        if self._stopped is not None:
            return
        self.ctx.now = now
        arrival = self.ctx.ports[port]
        try:
            packet = ip.decode_datagram(datagram)
            if packet.protocol == ip.OSPF:
                self.ospf.receive(arrival, packet)
            elif packet.protocol != ip.RSVP:
                self.ctx.count("strangers")
            elif packet.destination == self.ctx.router:
                self._receive_rsvp(arrival, packet)
            else:
                self._relay(packet)
        except DecodeError:
            self.ctx.count("malformed")

    def status(self) -> Status:
        if self._stopped is not None:
            return Status(adjacent=(), database=0, flooding=True, signalling=True)
        waiting = self.recovery is not None and self.recovery.active
        waiting |= self._left_state_behind()
        # A neighbour that has not heard of our restart keeps state that we may have dropped.
        waiting |= self.ctx.now < self._unsure_until and not self.hellos.all_heard
        return Status(
            adjacent=tuple(port.id for port in self.ctx.ports.values() if port.control_up),
            database=self.ospf.digest,
            flooding=self.ospf.busy,
            signalling=waiting or self.delivery.busy or self.soft_state.busy or self.roadm.busy,
        )

    def _left_state_behind(self) -> bool:
        """A neighbour, on a fibre or a lightpath, may hold state whose removal never reached it."""
        since = self.ctx.now - GONE * self.ctx.config.signalling.refresh
        if (loss := self.delivery.last_loss) is not None and loss > since:
            return True
        packets, missed = self.roadm.packets, self.delivery.last_missed
        return packets is not None and any(
            time > since and packets.adjoins(router) for router, time in missed.items()
        )

    def inventory(self) -> Inventory:
        return self.roadm.inventory()

    def _relay(self, packet: ip.Datagram) -> None:
        """IP forwarding costs nothing, but does not overtake the LSAs that came before."""
        port = self.ospf.next_hop(packet.destination)
        if port is None or packet.ttl <= 1:
            self.ctx.count("unroutable")
            return
        at = max(self.ctx.now, self.ctx.busy_until)
        self.ctx.host.transmit(at, port.id, ip.encode_datagram(packet._replace(ttl=packet.ttl - 1)))

    def _receive_rsvp(self, arrival: Port, packet: ip.Datagram) -> None:
        source, now = packet.source, self.ctx.now
        port = arrival if arrival.neighbor == source else self._port_to.get(source)
        if port is None and self.ospf.next_hop(source) is None:
            self.ctx.count("strangers")
            return
        try:
            envelope = rsvp.decode(packet.payload)
        except rsvp.Rejected as rejected:
            self._reject(port, rejected)
            return
        message = envelope.message
        if self.recovery is not None and self.recovery.defers(message):
            return
        if not self.delivery.accept(source, port, envelope) or isinstance(message, m.Ack):
            return
        if isinstance(message, m.Hello):
            if port is not None:
                self.hellos.on_hello(port, message)
            if port is arrival:
                self.borders.heard(arrival)
        elif (link := self._data_link(port, message)) is None:
            self.roadm.deliver_routed(now, source, message)
            if self.roadm.packets and self.packet_state and isinstance(message, m.Path | m.Resv):
                link = self.roadm.packets.link_of(source, message)
                self.packet_state.heard(link, message, envelope.refresh_ms)
        elif isinstance(message, m.RecoveryPath):
            if not self._recovers(link, message):
                disown(self.roadm.rsvp, link, message)
        else:
            if not self._recovers(link, message):
                self.roadm.deliver(now, link, message)
            if isinstance(message, m.Path | m.Resv):
                self.soft_state.heard(link, message, envelope.refresh_ms)

    def _recovers(self, port: Port, message: m.LspMessage) -> bool:
        if self.recovery is None or not isinstance(message, m.Path):
            return False
        if not self.recovery.takes(port, message):
            return False
        state = self.roadm.rsvp.states.get(message.lsp)
        for side in (state.in_port, state.out_port) if state else ():
            if side is not None and (side.rx_dark or side.tx_dark):  # it failed while we were away
                self.roadm.failures.port_failed(side, side.rx_dark, side.tx_dark)
        return True

    def _data_link(self, port: Port | None, message: m.LspMessage) -> Port | None:
        """The fibre that a neighbour's message is about, whichever way it came (RFC 3473 8.1)."""
        if port is None or isinstance(message, m.Notify):
            return None
        if self.roadm.packets is not None and message.lsp in self.roadm.packets.rsvp.states:
            return None  # a lightpath, although its two ends are neighbours
        if isinstance(message, m.PathErr) or not message.interface:
            return port
        if isinstance(message, m.Resv | m.ResvTear | m.RecoveryPath):
            named = self.ctx.ports.get(message.interface)
            return named if named and named.neighbor == port.neighbor else None
        return self.roadm.rsvp.layer.ports_by_remote.get((port.neighbor, message.interface))

    def _reject(self, port: Port | None, rejected: rsvp.Rejected) -> None:
        """An object that must be understood was not (RFC 2205 3.10)."""
        self.ctx.count("rejected")
        if port is not None and rejected.lsp and (rejected.is_path or rejected.is_resv):
            error = m.Error(self.ctx.router, rejected.problem)
            answer: m.LspMessage = m.ResvErr(rejected.lsp, port.id, 0, error)
            if rejected.is_path:
                answer = m.PathErr(rejected.lsp, error)
            self.delivery.send_once(port.neighbor, port, answer)

    def _adjacency_changed(self, port: Port, up: bool) -> None:
        self.roadm.adjacency_changed(port, up)

    def _neighbor_died(self, port: Port) -> None:
        self.delivery.forget(port)
        # It may be alive and hold state that we now drop without a word.
        self.delivery.last_loss = self.ctx.now
        self.roadm.failures.port_failed(port)

    def _remind(self, port: Port, known_before: bool) -> None:
        """The neighbour has restarted and kept its cross-connects."""
        if known_before:
            self.delivery.forget(port)
            self.roadm.failures.port_failed(port, established=False)
        self.soft_state.withheld.update(remind(self.roadm.rsvp, port))


class _Life:
    """The host of one run of the control plane, whose timers end with it."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self.over = False

    def transmit(self, at: float, port: int, datagram: bytes) -> None:
        self._host.transmit(at, port, datagram)

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        self._host.call_at(when, self._fire, (callback, argument))

    def emit(self, event: Event) -> None:
        self._host.emit(event)

    def _fire(self, call: tuple[Callback, Any]) -> None:
        if not self.over:
            call[0](call[1])
