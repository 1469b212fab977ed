"""`virtual` mode: whole nodes and real bytes, in one process and in simulated time."""

from collections import Counter
from collections.abc import Callable, Mapping
from heapq import heappush
from typing import TYPE_CHECKING, Any

from gmpls_emu.director.director import Director
from gmpls_emu.director.network import Way
from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.plan import Link, LinkState, Plan
from gmpls_emu.node.commands import Command, Inventory, Status
from gmpls_emu.node.context import Callback, Event
from gmpls_emu.node.node import Node
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.runtime.agenda import Agenda
from gmpls_emu.runtime.channel import Channel, Sent

if TYPE_CHECKING:
    from gmpls_emu.runtime.pcep.simulated import SimulatedPcep

POLL = 0.01  # seconds between looks at whether the network has come to rest
CONVERGENCE_LIMIT = 300.0


class VirtualNetwork(Agenda):
    director: Director
    pcep: "SimulatedPcep | None" = None

    def __init__(self, plan: Plan, seed: int) -> None:
        super().__init__()
        self.plan = plan
        self.nodes: dict[str, Node] = {}
        self.channels = {link: Channel(link, seed) for link in plan.links}
        self.on_packet: list[Callable[[Sent], None]] = []
        # Returns how long to delay a packet, or None to drop it.
        self.intercept: Callable[[Sent], float | None] | None = None
        self._lives: Counter[str] = Counter()
        self._cuts = {(link, end): 0 for link in plan.links for end in (link.a, link.b)}

    def converge(self) -> None:
        for name in self.plan.sites:
            self.start_node(name)
        if not self._poll(self.director.converged, self.director.faults.lags, CONVERGENCE_LIMIT):
            raise GmplsError(
                f"routing did not converge in {CONVERGENCE_LIMIT:.0f} s; is control.loss too high?"
            )

    def settle(self, limit: float) -> bool:
        """Run the script to its end, then for up to `limit` seconds until the network is quiet."""
        while self.director.scripted:
            self.run_until(self.now + POLL)
        lags = self.director.faults.lags
        return self._poll(
            self.director.quiet, lambda node, status: status.signalling or lags(node, status), limit
        )

    def at_rest(self) -> bool:
        return not any(status.signalling for status in self.statuses().values())

    def _poll(
        self,
        reached: Callable[[dict[str, Status]], bool],
        prevents: Callable[[str, Status], bool],
        limit: float,
    ) -> bool:
        """While one node `prevents` the goal, the others need not be asked."""
        end, slow = self.now + limit, ""
        while True:
            if slow not in self.nodes or not prevents(slow, self.nodes[slow].status()):
                statuses = self.statuses()
                if reached(statuses):
                    return True
                slow = next((node for node in statuses if prevents(node, statuses[node])), "")
            if self.now >= end or not self.heap:
                return False
            self.run_until(max(self.now + POLL, self.heap[0][0]))

    def statuses(self) -> dict[str, Status]:
        return {name: node.status() for name, node in self.nodes.items()}

    def inventories(self, te_links: bool = True) -> dict[str, Inventory]:
        return {name: node.roadm.inventory(te_links) for name, node in self.nodes.items()}

    def roadm_of(self, node: str) -> Roadm:
        return self.nodes[node].roadm

    def command(self, node: str, command: Command) -> None:
        self.nodes[node].command(self.now, command)

    def set_link(self, link: Link, state: LinkState) -> None:
        for end in (link.a, link.b):
            self._cuts[link, end] += state.blocks_packets_from(link, end)
        for end in (link.a, link.b):
            self._alarm(end, link)

    def set_control(self, link: Link, control: Control) -> None:
        self.channels[link].control = control

    def set_pce(self, running: bool, ways: Mapping[str, Way]) -> None:
        assert self.pcep is not None
        self.pcep.set(running, ways)

    def stop_node(self, node: str) -> None:
        if self.pcep is not None:
            self.pcep.node_stopped(node)
        stopped = self.nodes.pop(node)
        self.drop(lambda entry: getattr(entry[2], "__self__", None) is stopped)

    def start_node(self, node: str) -> None:
        host = _Host(self, node)
        journal = self.director.auditor.journal(node)
        started = Node(self.plan.sites[node].config, host, journal, self._lives[node])
        self.nodes[node], host.wake = started, started.wake
        self._lives[node] += 1
        started.start(self.now)
        for link in self.plan.ports[node].values():
            self._alarm(node, link)

    def _alarm(self, node: str, link: Link) -> None:
        if node in self.nodes:
            state, far = self.director.links[link], link.far_end(node)[0]
            dark = state.dark_from(link, far), state.dark_from(link, node)
            self.nodes[node].alarm(self.now, link.port_at(node), *dark)

    def inject(self, link: Link, sender: str, datagram: bytes) -> None:
        """Put a datagram on the link as if `sender` had."""
        self._launch(self.now, Sent(self.now, link, sender, datagram), self._cuts[link, sender])

    def transmit(self, packet: Sent) -> None:
        self.add(packet.time, self._leave, packet, self._cuts[packet.link, packet.sender])

    def _leave(self, now: float, packet: Sent, cuts: int) -> None:
        delay = 0.0 if self.intercept is None else self.intercept(packet)
        if delay:
            self.add(now + delay, self._launch, packet._replace(time=now + delay), cuts)
        elif delay is not None:
            self._launch(now, packet, cuts)

    def _launch(self, now: float, packet: Sent, cuts: int) -> None:
        _, link, sender, datagram = packet
        state = self.director.links[link]
        if cuts != self._cuts[link, sender] or state.blocks_packets_from(link, sender):
            return
        for listener in self.on_packet:
            listener(packet)
        for arrival in self.channels[link].arrivals(now, len(datagram), sender):
            self.add(arrival, self._arrive, packet, cuts)

    def _arrive(self, now: float, packet: Sent, cuts: int) -> None:
        _, link, sender, datagram = packet
        receiver, port = link.far_end(sender)
        if cuts == self._cuts[link, sender] and receiver in self.nodes:
            self.nodes[receiver].receive(now, port, datagram)


class _Host:
    wake: Callable[[float, Callback, Any], None]

    def __init__(self, network: VirtualNetwork, name: str) -> None:
        self._network = network
        self._name = name
        self._links = network.plan.ports[name]
        self._last = dict.fromkeys(self._links, 0.0)

    def transmit(self, at: float, port: int, datagram: bytes) -> None:
        at = self._last[port] = max(at, self._last[port], self._network.now)
        self._network.transmit(Sent(at, self._links[port], self._name, datagram))

    def dial(self, session: Any) -> None:
        assert self._network.pcep is not None
        self._network.pcep.accesses[self._name].dial(session)

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        network = self._network
        heappush(network.heap, (when, next(network.order), self.wake, callback, argument))

    def emit(self, event: Event) -> None:
        self._network.director.on_event(event)
