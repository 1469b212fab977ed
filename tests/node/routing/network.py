"""Several OSPF routers joined in memory, in simulated time."""

import heapq
import itertools
import random
from ipaddress import IPv4Address

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ospf import Ospf
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.node.settings.sections import Routing
from gmpls_emu.wire.ip import decode_datagram
from gmpls_emu.wire.ospf import decode_packet

DELAY = 0.001


def router_id(index):
    return 0x0A000001 + index


def ring(size, chord=0):
    edges = [(i, (i + 1) % size) for i in range(size)]
    return edges + [(i, (i + chord) % size) for i in range(0, size, 2) if chord]


class Router:
    """The host and the TE database of one Ospf. It advertises each port that is Full."""

    def __init__(self, network, index, config, passive=frozenset()):
        self.network = network
        self.index = index
        self.ctx = Context(config, self)
        self.ctx.now = network.now
        self.ospf = Ospf(self.ctx, self, self.on_adjacency, passive=passive)
        self.links = {}
        self.adjacencies = []

    def transmit(self, at, port, datagram):
        self.network.carry(self, at, port, datagram)

    def call_at(self, when, callback, argument):
        self.network.schedule(when, self, callback, argument)

    def install(self, link):
        self.links[link.local] = link

    def remove(self, local):
        del self.links[local]

    def link(self, port_id, free=32):
        port = self.ctx.ports[port_id]
        return TeLink(port.local, port.remote, port.config.metric, 32, free)

    def on_adjacency(self, port, full):
        assert port.control_up != full
        port.control_up = full
        self.adjacencies.append((port.id, full))
        if full:
            self.ospf.advertise(self.link(port.id))
        else:
            self.ospf.withdraw(port.local)


class Network:
    """`edges` are (a, b) or (a, b, km). Edge i has port i + 1 at both of its ends."""

    def __init__(self, edges, seed=1, faults=0.0, passive=frozenset(), **routing):
        self.edges = edges
        self.faults = faults  # the chance of loss, of duplication and of reordering, each
        self.random = random.Random(seed)
        self.now = 0.0
        self.queue = []
        self.order = itertools.count()
        self.blocked = set()  # (sender, port)
        self.sent = []  # (time, sender, port, datagram)
        self.configs = [
            NodeConfig(
                name=str(index),
                router_id=IPv4Address(router_id(index)),
                ports=tuple(self._ports(index)),
                seed=seed,
                routing=Routing(**routing),
            )
            for index in range(max(max(edge[:2]) for edge in edges) + 1)
        ]
        self.routers = [Router(self, i, config, passive) for i, config in enumerate(self.configs)]
        for router in self.routers:
            router.ospf.start()

    def _ports(self, index):
        for port, (a, b, *km) in enumerate(self.edges, 1):
            if index in (a, b):
                neighbor = IPv4Address(router_id(a + b - index))
                yield PortConfig(
                    id=port, neighbor=neighbor, neighbor_port=port, metric=sum(km) or 1
                )

    def __getitem__(self, index):
        router = self.routers[index]
        router.ctx.now = self.now
        return router

    def schedule(self, when, router, callback, argument):
        heapq.heappush(self.queue, (when, next(self.order), router, callback, argument))

    def carry(self, sender, at, port, datagram):
        self.sent.append((at, sender.index, port, datagram))
        if (sender.index, port) in self.blocked or self.random.random() < self.faults:
            return
        receiver = self.routers[sum(self.edges[port - 1][:2]) - sender.index]
        for _ in range(1 + (self.random.random() < self.faults)):
            late = self.random.uniform(0, 0.05) if self.random.random() < self.faults else 0
            self.schedule(at + DELAY + late, receiver, self._deliver, (receiver, port, datagram))

    def _deliver(self, arrival):
        router, port, datagram = arrival
        router.ospf.receive(router.ctx.ports[port], decode_datagram(datagram))

    def run(self, seconds):
        end = self.now + seconds
        while self.queue and self.queue[0][0] <= end:
            self.now, _, router, callback, argument = heapq.heappop(self.queue)
            if router is self.routers[router.index]:
                # A processor that is still busy keeps the order of what it sends.
                router.ctx.now = max(self.now, router.ctx.busy_until)
                callback(argument)
        self.now = end

    def light(self, port_id, lit):
        for index in self.edges[port_id - 1][:2]:
            router = self[index]
            port = router.ctx.ports[port_id]
            port.rx_dark = port.tx_dark = not lit
            router.ospf.port_changed(port)

    def restart(self, index):
        old = self.routers[index]
        router = self.routers[index] = Router(self, index, self.configs[index])
        for port in router.ctx.ports.values():
            port.rx_dark = port.tx_dark = old.ctx.ports[port.id].rx_dark
        router.ospf.start()

    def agreed(self, links):
        first = self.routers[0]
        return len(first.links) == 2 * links and all(
            not router.ospf.busy
            and router.ospf.digest == first.ospf.digest
            and router.links == first.links
            for router in self.routers
        )

    def converge(self, within, links=None):
        """Run until every router holds both directions of `links` edges; by default, of all."""
        end = self.now + within
        while self.now < end:
            self.run(0.02)
            if self.agreed(len(self.edges) if links is None else links):
                return self
        raise AssertionError(f"no agreement: {[len(router.links) for router in self.routers]}")

    def packets(self, kind, since=0):
        """(time, sender, port, body) of each packet of that kind in `sent[since:]`."""
        bodies = (
            (*where, decode_packet(decode_datagram(data).payload).body)
            for *where, data in self.sent[since:]
        )
        return [row for row in bodies if isinstance(row[-1], kind)]
