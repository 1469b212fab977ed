"""One ROADM's switch, TE database, signalling and recovery: the part that every mode runs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from gmpls_emu.node.commands import (
    Command,
    Connect,
    Disconnect,
    FibreMeasured,
    Inventory,
    LightMeasured,
    Measurement,
    SetExits,
)
from gmpls_emu.node.context import Callback, Context, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.optics.wavelengths import every
from gmpls_emu.node.packet.layer import Hierarchy, PacketLayer, is_packet
from gmpls_emu.node.protection.bid import Bid
from gmpls_emu.node.protection.pair import Pair, Pairs
from gmpls_emu.node.protection.preemption import Preemption
from gmpls_emu.node.protection.selectors import Selectors
from gmpls_emu.node.recovery.retries import Retries
from gmpls_emu.node.recovery.scheme import RestorationScheme
from gmpls_emu.node.routing.advertiser import Advertiser
from gmpls_emu.node.routing.pce import DomainPce
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import Flooding
from gmpls_emu.node.settings.plugins import POLICIES, SCHEMES, SELECTIONS
from gmpls_emu.node.signalling.alarms import Alarms
from gmpls_emu.node.signalling.boundary import BoundaryCrankback
from gmpls_emu.node.signalling.crankback import Crankback
from gmpls_emu.node.signalling.failures import Failures
from gmpls_emu.node.signalling.hop_by_hop import HopByHop
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.interdomain import InterDomain
from gmpls_emu.node.signalling.layer import Extension
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.plain import overlooking
from gmpls_emu.node.signalling.rsvp import Rsvp
from gmpls_emu.node.signalling.state import Lightpath, States, Transport
from gmpls_emu.node.signalling.wavelengths.layer import Wavelengths
from gmpls_emu.node.signalling.wavelengths.slots import FrequencySlots
from gmpls_emu.wire import messages as m

if TYPE_CHECKING:
    from gmpls_emu.node.pce.client import Pcc


class Roadm:
    """Works on message objects. `Node` puts bytes, OSPF and housekeeping around it."""

    def __init__(
        self,
        ctx: Context,
        fabric: Fabric,
        ted: TeDatabase,
        flooding: Flooding,
        transport: Transport,
        on_packet_layer: Callable[[PacketLayer], None] = lambda layer: None,
    ) -> None:
        """Each part is given the parts below it. One that must call upward is given this object."""
        config = ctx.config
        self.ctx = ctx
        self.fabric = fabric
        self.ted = ted
        self.advertiser = Advertiser(ctx, ted, flooding, self)
        self.packets: PacketLayer | None = None  # until something asks for it
        self._flooding = flooding
        self._on_packet_layer = on_packet_layer

        policy = POLICIES.load(config.routing.policy)(ctx)
        selection = SELECTIONS.load(config.signalling.selection)(ctx)
        selection.ted = ted  # its constructor is public, and takes only the context
        states = States()
        extensions: list[Extension] = [Hierarchy(self.packet_layer)]
        domains = None
        if config.domain is not None or config.signalling.crankback == "boundary":
            policy = DomainPce(ctx, policy)
            domains = InterDomain(ctx, ted, fabric, states, policy)
            extensions.append(domains)
        elif config.signalling.hop_by_hop != "never":
            extensions.append(HopByHop(self))
        layer = (Wavelengths if config.grid is None else FrequencySlots)(
            ctx, ted, fabric, selection, states, self
        )
        self.rsvp = rsvp = Rsvp(layer, states, transport, self, extensions)
        self.preemption = Preemption(rsvp)
        self.selectors = Selectors(rsvp)
        self._pairs: Pairs | None = None  # until a lightpath needs it
        self.route_finder = (
            BoundaryCrankback(rsvp, ted, domains) if domains else Crankback(rsvp, ted, policy)
        )
        self.pcc: Pcc | None = None
        if config.pce is None:
            self.ingress = self.head = Ingress(rsvp, ted, policy, self)
        else:
            from gmpls_emu.node.pce.ingress import AskingIngress

            self.ingress = self.head = asking = AskingIngress(rsvp, ted, policy, self)
            self.pcc = asking.pcc
        self.failures = Failures(self.ingress, self)
        self.scheme: RestorationScheme = SCHEMES.load(config.restoration.scheme)(self.failures)
        self.alarms = Alarms(self.failures)
        self.retries = Retries(ctx, ted, self.connect) if config.restoration.retries else None

        self._handlers = rsvp.handlers()
        for kind, handler in self.scheme.handlers().items():
            self._handlers[kind] = (self._handlers[kind][0], handler)
        self._handlers = overlooking(config.signalling, self._handlers)
        self._queueing = config.timing.queueing

    def deliver(self, now: float, port: Port, message: m.LspMessage) -> None:
        """A message about the fibre at `port`. It is paid for on receipt, after those before it."""
        cost, handler = self._handlers[type(message)]
        ctx = self.ctx
        if self._queueing:  # as `process` would, without the call
            ctx.now = ctx.busy_until = (ctx.busy_until if ctx.busy_until > now else now) + cost
        else:
            ctx.now = now
            ctx.process(cost)
        handler(port, message)

    def deliver_routed(self, now: float, source: int, message: m.LspMessage | m.ResvConf) -> None:
        """A message that is about none of our fibres, from any node."""
        self.ctx.now = now
        if isinstance(message, m.Notify):
            self.ctx.process(self.ctx.timing.notify)
            self.scheme.on_notify(message)
        elif isinstance(message, m.ResvConf):  # we never ask for one
            self.ctx.count("unsolicited")
        elif self.packets is not None or is_packet(message):
            self.packet_layer().deliver(source, message)
        else:
            self.ctx.count("strangers")

    def packet_layer(self) -> PacketLayer:
        if self.packets is None:
            self.packets = PacketLayer(self.ingress, self._flooding)
            self._on_packet_layer(self.packets)
        return self.packets

    def pair(self, lightpath: Lightpath) -> Pair:
        self._pairs = self._pairs or Pairs(self.ingress)
        return self._pairs.add(lightpath)

    def protect_again(self) -> None:
        """Once the lightpaths are known after a restart."""
        if self._pairs is not None:
            self._pairs.renew()

    def bid(self, lightpath: Lightpath) -> Bid:
        self.preemption.start()
        return Bid(self.ingress, lightpath)

    def wake(self, when: float, callback: Callback, argument: Any) -> None:
        self.ctx.now = when
        callback(argument)

    def command(self, now: float, command: Command) -> None:
        self.ctx.now = now
        if self.retries is not None:
            self.retries.told(command)
        if isinstance(command, Connect):
            self.connect(command)
        elif isinstance(command, Disconnect):
            if command.name in self.ingress.lightpaths:
                self.ingress.disconnect(command.name)
            elif command.at_egress:
                self.ingress.deletion.from_egress(command.name)
            if self.packets is not None:
                self.packets.disconnect(command.name)
        elif isinstance(command, SetExits):
            self.ctx.config = command.applied_to(self.ctx.config)
        elif isinstance(command, FibreMeasured):
            self.measure(now, command)
            self.advertiser.quality_changed(self.ctx.ports[command.port])
        elif isinstance(command, LightMeasured):
            self.measure(now, command)
            self.alarms.review()

    def measure(self, now: float, measurement: Measurement) -> None:
        """The hardware's part, which needs no control plane."""
        if isinstance(measurement, FibreMeasured):
            self.fabric.monitors.penalties[measurement.port] = measurement.penalty
        else:
            self.fabric.measured(now, measurement.receiver, measurement.signal)

    def connect(self, request: Connect) -> None:
        over_packets = request.bandwidth is not None or request.adjacency
        (self.packet_layer() if over_packets else self.ingress).connect(request)

    def adjacency_changed(self, port: Port, up: bool) -> None:
        port.control_up = up
        usable = up and not (port.rx_dark or port.tx_dark)
        if usable != port.usable:
            port.usable = usable
            self.ctx.emit("link-up" if usable else "link-down", at=port.local)
            self.advertiser.port_changed(port)

    def light_lost(self, port: Port) -> None:
        """Call once routing knows, so that a Notify travels behind the LSA."""
        self.ctx.emit("loss-of-light", at=port.local)
        self.failures.port_failed(port, port.rx_dark, port.tx_dark)

    @property
    def busy(self) -> bool:
        return (
            any(lp.restoring or not lp.working for lp in self.ingress.lightpaths.values())
            or any(
                state.phase is not RESERVED or state.broken_in or state.broken_out
                for state in self.rsvp.states.values()
            )
            or any(
                paths and lsp not in self.rsvp.states for lsp, paths in self.rsvp.waiting.items()
            )
            or self.scheme.busy
            or self.alarms.busy
            or self.advertiser.qualities_due > 0
            or (self._pairs is not None and any(e.busy for e in self._pairs.members.values()))
            or (self.retries is not None and self.retries.busy)
            or self.ingress.deletion.busy
            or (self.packets is not None and self.packets.busy)
        )

    def inventory(self, te_links: bool = True) -> Inventory:
        """The TE links of all nodes together grow by the square of the network's size."""
        fabric = self.fabric
        full = {port.id: every(port.wavelengths) for port in self.ctx.config.ports}
        known = []
        if te_links:
            self.ted.catch_up()
            known = sorted([*self.ted.links.values(), *self.ted.packet_links.values()])
        return Inventory(
            cross_connects=list(fabric.connections),
            wavelengths_in={port: full[port] ^ free for port, free in fabric.free_in.items()},
            wavelengths_out={port: full[port] ^ free for port, free in fabric.free_out.items()},
            converters=self.ctx.config.converters - fabric.free_converters,
            transmitters=fabric.transmitters,
            receivers=fabric.receivers,
            state_blocks=[state.spec.name for state in self.rsvp.states.blocks()],
            te_links=known,
            reservations=list(fabric.reservations),
            counters=dict(self.ctx.counters),
            extra={} if self.packets is None else {"packet": self.packets.inventory()},
        )
