"""The true state of the fibres and nodes of a running lab."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.light import Switch
from gmpls_emu.director.network import Network
from gmpls_emu.lab.damage import CLEAR as CLEAR
from gmpls_emu.lab.damage import Damage, changed
from gmpls_emu.lab.events import LinkChoice
from gmpls_emu.lab.plan import Link, LinkState, Plan
from gmpls_emu.node.commands import FibreMeasured, LightMeasured, Status
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.monitors import Signal

CUT = LinkState(dark_ab=True, dark_ba=True)


class Watcher(Protocol):
    def links_changed(self) -> None: ...

    def node_started(self, node: str) -> None: ...


class Faults:
    def __init__(self, plan: Plan, network: Network, auditor: Auditor) -> None:
        self._plan = plan
        self._network = network
        self._auditor = auditor
        self.running = set(plan.sites)
        self.links = dict.fromkeys(plan.links, CLEAR)  # with the darkness of stopped nodes
        self.controls = {link: link.control for link in plan.links}
        self.watchers: list[Watcher] = []
        self.penalties: dict[Link, float] = {}  # the dB by which each is degraded
        auditor.on_measured = self._measured
        self._declared = dict(self.links)
        self._latest: dict[CrossConnect, float] = {}  # of the news on its way to each receiver
        self._struck: set[Link] = set()
        self._unwatched = {link for link in plan.links if not plan.watches_control(link)}

    def change(self, choice: LinkChoice, broken: bool) -> list[Link]:
        """Cut or repair."""
        links = choice.links(self._plan)
        for link in links:
            self._declared[link] = changed(self._declared[link], link, choice, broken)
        self._apply(links)
        return links

    def degrade(self, link: Link, penalty: float) -> None:
        self.penalties[link] = penalty
        self._auditor.degraded(self._network.now, link, penalty)
        for node in (link.a, link.b):
            if node in self.running:
                self._network.command(node, FibreMeasured(link.port_at(node), penalty))

    def _measured(self, time: float, switch: Switch, dropped: CrossConnect, signal: Signal) -> None:
        """Always by timer: the auditor may have been called by the very node that is to hear."""
        self._latest[dropped] = time = max(time, self._latest.get(dropped, time))
        self._network.call_at(time, self._tell_receiver, (time, switch, dropped, signal))

    def _tell_receiver(self, news: tuple[float, Switch, CrossConnect, Signal]) -> None:
        time, switch, dropped, signal = news
        if self._latest.get(dropped) == time:
            del self._latest[dropped]
        if switch.inputs.get((dropped.in_port, dropped.in_channel)) is dropped:
            self._network.command(switch.name, LightMeasured(dropped.out_channel, signal))

    def damage(self, seed: int) -> Damage:
        """A copy of what events have broken, on which to try out another."""
        links = {link: state for link, state in self._declared.items() if state != CLEAR}
        stopped = self._plan.sites.keys() - self.running
        return Damage(self._plan, seed, links, stopped, dict(self.penalties))

    def strike(self, links: list[Link], broken: bool) -> None:
        """A random failure or its repair, which leaves alone what events have done."""
        self._struck = self._struck.union(links) if broken else self._struck.difference(links)
        self._apply(links)

    def crash(self, nodes: Iterable[str], cut: Sequence[Link] = ()) -> None:
        """Stop the nodes, and cut those links in the same instant."""
        for link in cut:
            self._declared[link] = self._declared[link]._replace(dark_ab=True, dark_ba=True)
        stopped = [node for node in nodes if node in self.running]
        for node in stopped:
            self.running.remove(node)
            self._network.stop_node(node)
            self._auditor.node_stopped(self._network.now, node)
        self._apply([*(link for node in stopped for link in self._plan.ports[node].values()), *cut])

    def start(self, node: str) -> None:
        self.running.add(node)
        self._network.start_node(node)
        for port, link in self._plan.ports[node].items():
            if penalty := self.penalties.get(link):
                self._network.command(node, FibreMeasured(port, penalty))
        for watcher in self.watchers:
            watcher.node_started(node)
        self._apply(self._plan.ports[node].values())

    def _apply(self, links: Iterable[Link]) -> None:
        """The auditor hears of all before any node does, so that they strike together."""
        news = []
        for link in links:
            alive = link.a in self.running and link.b in self.running
            state = self._declared[link] if alive and link not in self._struck else CUT
            if state != self.links[link]:
                self.links[link] = state
                self._auditor.link_changed(self._network.now, link, state)
                news.append(link)
        for link in news:
            self._network.set_link(link, self.links[link])
        for watcher in self.watchers:
            watcher.links_changed()

    def converged(self, statuses: Mapping[str, Status]) -> bool:
        """Each sound link has its adjacency and, if OSPF runs on it, the same LSAs at both ends."""
        if self._latest or any(
            node not in statuses or self.lags(node, statuses[node]) for node in self.running
        ):
            return False
        return not any(
            statuses[link.a].database != statuses[link.b].database and self._plan.floods(link)
            for link in self.links
            if self._sound(link)
        )

    def lags(self, node: str, status: Status) -> bool:
        """Whether this node by itself shows that routing has not converged."""
        return status.flooding or any(
            (port in status.adjacent) != self._sound(link)
            for port, link in self._plan.ports[node].items()
        )

    def _sound(self, link: Link) -> bool:
        state = self.links[link]
        if link in self._unwatched:
            return not (state.dark_ab or state.dark_ba)
        return state == CLEAR and self.controls[link].loss < 1
