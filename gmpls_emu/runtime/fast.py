"""`fast` mode: the same ROADMs exchanging message objects, with no housekeeping."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from heapq import heappush
from typing import TYPE_CHECKING, Any

from gmpls_emu.director.director import Director
from gmpls_emu.director.faults import CLEAR
from gmpls_emu.director.network import Way
from gmpls_emu.errors import InputError
from gmpls_emu.lab.plan import Link, LinkState, Plan
from gmpls_emu.node.commands import Command, Inventory
from gmpls_emu.node.context import Callback, Context, Event, Port
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.runtime.agenda import Agenda, Entry
from gmpls_emu.runtime.delays import Delays
from gmpls_emu.runtime.floodlog import FloodLog
from gmpls_emu.wire.messages import Interface, LspMessage, Notify, ResvConf

if TYPE_CHECKING:
    from gmpls_emu.runtime.pcep.simulated import SimulatedPcep

PACKET_BITS = 200 * 8  # a typical message, for its time on the control link
ADJACENCY_TRIPS = 7  # one-way trips from the first Hello until an adjacency is Full


class FastNetwork(Agenda):
    director: Director
    pcep: "SimulatedPcep | None" = None

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan
        self.hosts: dict[str, _Host] = {}
        self._names = sorted(plan.sites)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        logs = {
            area: FloodLog(self, self._numbers, self._flooding_delays, self._announce)
            for area in dict.fromkeys(plan.areas.values())
        }
        self._converged = False
        self.logs = {node: logs[area] for node, area in plan.areas.items()}  # one for each domain
        self.latency = {
            link: link.delay + link.control.delay + PACKET_BITS / link.control.rate
            for link in plan.links
        }
        self._carrying = set(filter(plan.floods, plan.links))  # OSPF runs on them now
        self._flooding: Delays | None = None  # of LSAs, over those links
        self._forwarding: Delays | None = None  # of routed messages
        self._lives = dict.fromkeys(plan.sites, 0)
        self._changes = dict.fromkeys(plan.links, 0)
        self._stranded: list[tuple[_Host, Port, LspMessage]] = []
        self.unrouted: list[
            tuple[_Host, int, LspMessage | ResvConf]
        ] = []  # the same, to distant nodes

    def converge(self) -> None:
        for name in self.plan.sites:
            self.start_node(name)
        for link in self.plan.links:
            self._set_adjacency(link, True)
        self.run_until(self._flooding_delays().diameter())
        for log in dict.fromkeys(self.logs.values()):
            log.converged()
        self._converged = True

    def settle(self, limit: float) -> bool:
        """With no housekeeping, the network is quiet when nothing is left to do."""
        self.run_until(math.inf)
        return not self._owed()

    def _owed(self) -> bool:
        """Whether a message awaits a control channel, between nodes that light may still join."""
        states = self.director.links.values()
        return bool(self._stranded) or (
            bool(self.unrouted) and any(s.control_cut or s.dark_ab != s.dark_ba for s in states)
        )

    def at_rest(self) -> bool:
        in_flight = any(entry[2].__name__.startswith("deliver") for entry in self.entries())
        return not (in_flight or self._owed() or any(h.roadm.busy for h in self.hosts.values()))

    def inventories(self, te_links: bool = True) -> dict[str, Inventory]:
        return {name: host.roadm.inventory(te_links) for name, host in self.hosts.items()}

    def roadm_of(self, node: str) -> Roadm:
        return self.hosts[node].roadm

    def command(self, node: str, command: Command) -> None:
        self.hosts[node].roadm.command(self.now, command)

    def set_control(self, link: Link, control: Control) -> None:
        raise InputError("fast mode has no packets to harm; use virtual or live")

    def set_pce(self, running: bool, ways: Mapping[str, Way]) -> None:
        assert self.pcep is not None
        self.pcep.set(running, ways)

    def stop_node(self, node: str) -> None:
        if self.pcep is not None:
            self.pcep.node_stopped(node)
        stopped = self.hosts.pop(node)
        self.logs[node].leave(node)
        self._carrying.difference_update(self.plan.ports[node].values())
        self._channels_changed()
        self.drop(lambda entry: getattr(entry[2], "__self__", None) is stopped.roadm)

    def start_node(self, node: str) -> None:
        host = self.hosts[node] = _Host(self, node)
        host.roadm.ingress.renumber(self._lives[node])
        self._lives[node] += 1
        for port, link in self.plan.ports[node].items():
            host.set_alarms(port, link, self.director.links[link])
        if host.roadm.pcc is not None:
            host.ctx.now = self.now
            host.roadm.pcc.start()

    def set_link(self, link: Link, state: LinkState) -> None:
        self._changes[link] += 1
        change = self._changes[link]
        ends = [(self.hosts[n], link.port_at(n)) for n in (link.a, link.b) if n in self.hosts]
        alarmed = [(host, port) for host, port in ends if host.set_alarms(port, link, state)]
        if state == CLEAR:
            self.add(self.now + ADJACENCY_TRIPS * self.latency[link], self._meet, link, change)
            return
        for node in (link.a, link.b):  # other links of the same fault may not have been set yet
            faulty = (e for e in self.plan.ports[node].values() if self.director.links[e] != CLEAR)
            self._carrying.difference_update(faulty)
        self._channels_changed()
        for host, port in ends:
            host.ways[host.ctx.ports[port]].deliver = None
        if state.dark_ab and state.dark_ba:
            # A stopped end too: a neighbour may have sent to it on hearing of another link first.
            both = [(self.plan.routers[node], link.port_at(node)) for node in (link.a, link.b)]
            self.drop(lambda entry: _arrives_at(entry, both))
        if state.dark_ab or state.dark_ba:
            self._set_adjacency(link, False)
            for host, port in alarmed:
                host.roadm.light_lost(host.ctx.ports[port])
        else:
            dead = self.plan.sites[link.a].config.routing.dead_interval
            self.add(self.now + dead, self._part, link, change)

    def _meet(self, now: float, link: Link, change: int) -> None:
        if change == self._changes[link]:
            were_apart = False
            if self.plan.floods(link):
                parts = self._flooding_delays().parts
                were_apart = parts[self._numbers[link.a]] != parts[self._numbers[link.b]]
                self._carrying.add(link)
                self._channels_changed()
            self._set_adjacency(link, True)
            if were_apart:
                self.logs[link.a].exchange(now)
            stranded, self._stranded = self._stranded, []
            for host, port, message in stranded:
                if self.hosts.get(host.name) is host:
                    host.ctx.now = now
                    host.send(port, message)
            unrouted, self.unrouted = self.unrouted, []
            for host, router, routed in unrouted:
                if self.hosts.get(host.name) is host:
                    host.ctx.now = now
                    host.send_to(router, routed)

    def _part(self, now: float, link: Link, change: int) -> None:
        if change == self._changes[link]:
            self._set_adjacency(link, False)

    def _set_adjacency(self, link: Link, up: bool) -> None:
        for node in (link.a, link.b):
            if (host := self.hosts.get(node)) is not None:
                port = link.port_at(node)
                if up:
                    far, far_port = link.far_end(node)
                    peer = self.hosts[far]
                    way = host.ways[host.ctx.ports[port]]
                    way.deliver, way.far_port = peer.deliver, peer.ctx.ports[far_port]
                host.ctx.now = self.now
                host.roadm.adjacency_changed(host.ctx.ports[port], up)

    def send_round(self, host: "_Host", port: Port, message: LspMessage) -> None:
        """To a neighbour, when the link's own control channel is down."""
        if port.rx_dark and port.tx_dark:
            return
        far, far_port = self.plan.ports[host.name][port.id].far_end(host.name)
        delay = self.delay(host.name, far)
        if delay is None:  # retransmissions and refreshes would get it across in the end
            self._stranded.append((host, port, message))
        else:
            peer = self.hosts[far]
            way = host.ways[port]
            when = way.last = max(host.ctx.now + delay, way.last)
            self.add(when, peer.deliver, peer.ctx.ports[far_port], message)

    def _channels_changed(self) -> None:
        if self._flooding is not None:
            self._flooding.forget()
        self._flooding = self._forwarding = None

    def _delays(self, work: list[float]) -> Delays:
        numbers, latency = self._numbers, self.latency
        return Delays(((numbers[e.a], numbers[e.b], latency[e]) for e in self._carrying), work)

    def _flooding_delays(self) -> Delays:
        """An LSA is also processed at every hop."""
        if self._flooding is None:
            sites = self.plan.sites
            self._flooding = self._delays([sites[n].config.timing.lsa for n in self._names])
        return self._flooding

    def delay(self, source: str, target: str) -> float | None:
        """Of a routed message. None if there is no way."""
        if self._forwarding is None:
            self._forwarding = self._delays([0.0] * len(self._names))
        if target not in self._numbers:
            return None
        delay = self._forwarding.row(self._numbers[source])[self._numbers[target]]
        return None if delay == math.inf else delay

    def _announce(self, time: float, origins: list[int]) -> None:
        """A node that watches its database must hear when a fibre comes or goes."""
        if not self._converged:  # before time 0 none has a lightpath to review
            return
        roadms = {self._numbers[n]: h.roadm for n, h in self.hosts.items() if h.roadm.ted.watchers}
        for origin in origins if roadms else ():
            row = self._flooding_delays().row(origin)
            for delay, node in sorted((row[node], node) for node in roadms):
                if delay < math.inf:
                    self.add(time + delay, roadms[node].wake, _catch_up, roadms[node].ted)


def _catch_up(ted: TeDatabase) -> None:
    ted.catch_up()


def _arrives_at(entry: Entry, ends: list[tuple[int, int]]) -> bool:
    return type(entry[3]) is Port and entry[3].local in ends


@dataclass(slots=True)
class _Way:
    """The control channel out of a port."""

    latency: float
    deliver: Callable[[float, Any, Any], None] | None = None  # None while it is down
    far_port: Port | None = None
    last: float = 0.0  # when the last message arrives: none overtakes it


class _Host:
    """A node's host, its transport and its flooding, all in one."""

    def __init__(self, network: FastNetwork, name: str) -> None:
        self.name = name
        self._network = network
        self._heap = network.heap
        self._order = network.order
        self.emit: Callable[[Event], None] = network.director.on_event
        self._last_routed: dict[str, float] = {}
        config = network.plan.sites[name].config
        self.ctx = ctx = Context(config, self)  # type: ignore[arg-type]  # emit is an attribute
        links = network.plan.ports[name]
        self.ways = {port: _Way(network.latency[links[port.id]]) for port in ctx.ports.values()}
        fabric = Fabric(config, network.director.auditor.journal(name))
        ted = TeDatabase(ctx.router, fabric)
        self._log = network.logs[name]
        catch_up = self._log.catch_up
        ted.catch_up = lambda: catch_up(name, ctx.now)
        self._log.join(name, ted)
        self.roadm = Roadm(ctx, fabric, ted, self, self)
        self.deliver = self.roadm.deliver
        self._wake = self.roadm.wake

    def set_alarms(self, port: int, link: Link, state: LinkState) -> bool:
        """Whether they changed."""
        alarmed = self.ctx.ports[port]
        dark = state.dark_from(link, link.far_end(self.name)[0]), state.dark_from(link, self.name)
        changed = dark != (alarmed.rx_dark, alarmed.tx_dark)
        alarmed.rx_dark, alarmed.tx_dark = dark
        return changed

    def dial(self, session: Any) -> None:
        assert self._network.pcep is not None
        self._network.pcep.accesses[self.name].dial(session)

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        if when <= self._network.horizon:  # as `add` would, without the call
            heappush(self._heap, (when, next(self._order), self._wake, callback, argument))
        else:
            self._network.add(when, self._wake, callback, argument)

    def send(self, port: Port, message: LspMessage) -> None:
        way = self.ways[port]
        if way.deliver is None:
            self._network.send_round(self, port, message)
            return
        when = self.ctx.now + way.latency
        if when < way.last:
            when = way.last
        way.last = when
        heappush(self._heap, (when, next(self._order), way.deliver, way.far_port, message))

    def send_then(self, port: Port, message: LspMessage, done: Callable[[], None]) -> None:
        self.send(port, message)
        self.call_at(max(self.ctx.now, self.ways[port].last), lambda _: done(), None)

    def acknowledges(self, port: Port) -> bool:
        return True

    def send_to(self, router: int, message: LspMessage | ResvConf) -> None:
        network = self._network
        target = network.plan.names.get(router, "")
        if (delay := network.delay(self.name, target)) is not None:
            when = max(self.ctx.now + delay, self._last_routed.get(target, 0.0))
            self._last_routed[target] = when
            network.add(when, network.hosts[target].roadm.deliver_routed, self.ctx.router, message)
        elif target in network.hosts and not isinstance(message, Notify):
            network.unrouted.append((self, router, message))

    def advertise(self, link: TeLink) -> None:
        self._log.publish(self.ctx.now, self.name, link.local, link)

    def withdraw(self, local: Interface) -> None:
        self._log.publish(self.ctx.now, self.name, local, None)
