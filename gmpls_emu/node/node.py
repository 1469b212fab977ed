"""One ROADM on the wire. Datagrams, alarms, commands and the time go in; no I/O, no clock."""

import math
from functools import lru_cache
from typing import Any

from gmpls_emu.node.commands import (
    Command,
    Connect,
    Inventory,
    Measurement,
    RestartControl,
    SetExits,
    Status,
)
from gmpls_emu.node.context import Callback, Context, Event, Host, Port
from gmpls_emu.node.housekeeping.addressing import Addressing
from gmpls_emu.node.housekeeping.borderlinks import BorderLinks
from gmpls_emu.node.housekeeping.delivery import ReliableDelivery
from gmpls_emu.node.housekeeping.hello import Hellos
from gmpls_emu.node.housekeeping.neighbors import Neighbors
from gmpls_emu.node.housekeeping.reception import Reception
from gmpls_emu.node.housekeeping.restart import Recovery, Saved, save
from gmpls_emu.node.housekeeping.resynchronisation import Provisioned
from gmpls_emu.node.housekeeping.softstate import GONE, SoftState
from gmpls_emu.node.optics.crossconnect import SwitchJournal
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.packet.layer import PacketLayer
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.routing.ospf import Ospf
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.wire import ip
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import LspMessage

_decode_again = lru_cache(maxsize=128)(ip.decode_datagram)  # most packets are the same few Hellos
_LONGEST_HELLO = 80


class Node:
    def __init__(
        self, config: NodeConfig, host: Host, journal: SwitchJournal, incarnation: int = 0
    ) -> None:
        """`incarnation` must differ from one start of the node to the next."""
        self._host = host
        self._incarnation = incarnation << 6  # with room to count restarts of the control plane
        self._stopped: Saved | None = None  # while the control plane is down
        self._unsure_until = -math.inf
        self._boot(config, Fabric(config, journal), 0.0)

    def _boot(
        self, config: NodeConfig, fabric: Fabric, now: float, saved: Saved | None = None
    ) -> None:
        """Make a control plane that knows nothing but what was saved."""
        self._life = _Life(self._host)
        self.ctx = ctx = Context(config, self._life)
        ctx.now = now
        ted = TeDatabase(ctx.router, fabric)
        self.ospf = Ospf(ctx, ted, self._adjacency_changed, passive=config.closed_ports)
        epoch = (ctx.jitter.getrandbits(24) + self._incarnation) % 0xFFFFFF + 1
        self.addressing = addressing = Addressing(ctx, ted, self.ospf.next_hop)
        self.delivery = delivery = ReliableDelivery(ctx, epoch, addressing, self._outdated)
        self.roadm = roadm = Roadm(ctx, fabric, ted, self.ospf, delivery, self._packet_layer_built)
        roadm.ingress.renumber(self._incarnation)
        self.layers: list[SoftState] = []  # the optical one, then the packet layer if it is in use
        self._neighbors = Neighbors(roadm, delivery, self.layers)
        self.hellos = Hellos(ctx, addressing, epoch, self._neighbors)
        self.layers.append(SoftState(roadm.rsvp, delivery, self.hellos))
        self.borders = BorderLinks(ctx, self.hellos.probe, self._adjacency_changed)
        self.recovery = None if saved is None else Recovery(roadm, self.hellos, saved)
        self.reception = Reception(
            roadm, addressing, delivery, self.hellos, self.borders, self.layers, self.recovery
        )

    def _packet_layer_built(self, layer: PacketLayer) -> None:
        self.layers.append(SoftState(layer.rsvp, self.delivery, self.hellos))
        self.layers[-1].start()

    def _adjacency_changed(self, port: Port, up: bool) -> None:
        self.roadm.adjacency_changed(port, up)

    def _outdated(self, router: int, message: LspMessage) -> bool:
        return all(layer.outdates(router, message) for layer in self.layers)

    def start(self, now: float) -> None:
        self.ctx.now = now
        self.ospf.start()
        self.hellos.start()
        self.borders.start()
        self.layers[0].start()
        self.reception.start()
        if self.roadm.pcc is not None:
            self.roadm.pcc.start()

    def wake(self, when: float, callback: Callback, argument: Any) -> None:
        self.ctx.now = when
        callback(argument)

    def command(self, now: float, command: Command) -> None:
        if isinstance(command, Measurement):
            (self.roadm.command if self._stopped is None else self.roadm.measure)(now, command)
            return
        waiting = None if self._stopped is None else self._stopped.requests
        if waiting is None and self.recovery is not None and self.recovery.active:
            waiting = self.recovery.requests
        if waiting is not None and self.roadm.retries is not None:
            self.roadm.retries.told(command)
        if isinstance(command, RestartControl):
            self._stop_control(now, command.down, waiting or {})
        elif isinstance(command, SetExits):  # even while stopped: the next start reads it
            self.roadm.command(now, command)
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
            if self.roadm.pcc is not None:
                self.roadm.pcc.stop(now)
            self._stopped = save(self.roadm, waiting)
            self.roadm.fabric.forget_plans()
            self._host.call_at(now + down, self._start_control, now + down)

    def _start_control(self, now: float) -> None:
        old, saved, self._stopped = self.ctx, self._stopped, None
        self._incarnation += 1
        retries = self.roadm.retries
        self._boot(old.config, self.roadm.fabric, now, saved)
        self.ctx.counters = old.counters
        if retries is not None and self.roadm.retries is not None:
            self.roadm.retries.inherit(retries)
        for port in self.ctx.ports.values():  # alarms are the hardware's
            port.rx_dark, port.tx_dark = old.ports[port.id].rx_dark, old.ports[port.id].tx_dark
        self.start(now)
        self._unsure_until = now + self.hellos.patience + GONE * old.config.signalling.refresh

    def alarm(self, now: float, port: int, rx_dark: bool, tx_dark: bool) -> None:
        """Loss of light, and the far end's indication that our light does not arrive."""
        self.ctx.now = now
        alarmed = self.ctx.ports[port]
        if (alarmed.rx_dark, alarmed.tx_dark) == (rx_dark, tx_dark):
            return
        alarmed.rx_dark, alarmed.tx_dark = rx_dark, tx_dark
        fabric = self.roadm.fabric
        if self._stopped is not None:  # the switch shutters by itself, so a repair is harmless
            for connection in fabric.beside_cut(port, rx_dark, tx_dark):
                fabric.shutter(now, connection)
            return
        if self.recovery is not None and self.recovery.active:
            self.recovery.give_up(fabric.beside_cut(port, rx_dark, tx_dark))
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
            short = len(datagram) <= _LONGEST_HELLO
            packet = _decode_again(datagram) if short else ip.decode_datagram(datagram)
            if packet.protocol == ip.OSPF:
                self.ospf.receive(arrival, packet)
            elif packet.protocol != ip.RSVP:
                self.ctx.count("strangers")
            elif self.addressing.is_ours(packet):
                self.reception.receive(arrival, packet)
            else:
                self.addressing.relay(packet)
        except DecodeError:
            self.ctx.count("malformed")

    @property
    def stopped(self) -> bool:
        """Whether the control plane is down."""
        return self._stopped is not None

    def status(self) -> Status:
        if self._stopped is not None:
            return Status(adjacent=(), database=0, flooding=True, signalling=True)
        return Status(
            adjacent=tuple(port.id for port in self.ctx.ports.values() if port.control_up),
            database=self.ospf.digest,
            flooding=self.ospf.busy,
            signalling=self.delivery.busy
            or self.roadm.busy
            or (self.recovery is not None and self.recovery.busy)
            or any(layer.busy for layer in self.layers)
            or self._left_state_behind(),
        )

    def _left_state_behind(self) -> bool:
        """A neighbour, on a fibre or a lightpath, may hold state whose removal never reached it."""
        now, packets = self.ctx.now, self.roadm.packets
        if now < self._unsure_until and not self.hellos.all_heard:  # of our restart
            return True
        for router in self.delivery.last_loss:
            if (known := self.hellos.neighbor(router)) and self._neighbors.may_hold_stale(known):
                return True
        since = now - GONE * self.ctx.config.signalling.refresh
        return packets is not None and (
            self.hellos.any_silent
            or any(t > since and packets.adjoins(r) for r, t in self.delivery.last_missed.items())
        )

    def inventory(self, te_links: bool = True) -> Inventory:
        return self.roadm.inventory(te_links)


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

    def dial(self, session: Any) -> None:
        self._host.dial(session)

    def _fire(self, call: tuple[Callback, Any]) -> None:
        if not self.over:
            call[0](call[1])
