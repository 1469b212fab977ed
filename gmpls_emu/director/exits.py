"""Stands in for BGP: a while after a link between domains changes, nodes get new tables of exits.

No packet carries them. They are worked out from the true state of the links, and handed to each
node as an operator's command would be.
"""

from collections.abc import Callable

from gmpls_emu.director.faults import CLEAR, Faults
from gmpls_emu.director.network import Network
from gmpls_emu.lab.domains import exit_tables
from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.node.commands import SetExits
from gmpls_emu.node.settings.domain import Borders, domain_of


class ExitUpdates:
    def __init__(
        self,
        borders: Borders,
        plan: Plan,
        network: Network,
        faults: Faults,
        note: Callable[..., None],
    ) -> None:
        self._next_hops = borders.next_hops
        self._delay = borders.update_delay or 0.0
        self._plan = plan
        self._network = network
        self._faults = faults
        self._note = note
        self._routers = {name: site.config.router_id for name, site in plan.sites.items()}
        self._links = [link for link in plan.links if not plan.floods(link)]
        self._sound = self._links  # as of the latest change
        self._intact = exit_tables(self._routers, self._links, self._next_hops)
        self._tables = self._intact  # as handed out

    def links_changed(self) -> None:
        sound = [link for link in self._links if self._faults.links[link] == CLEAR]
        if sound != self._sound:
            self._sound = sound
            self._network.call_at(self._network.now + self._delay, self._hand_out, sound)

    def node_started(self, node: str) -> None:
        """It has only the tables that it was first given."""
        if self._links:
            self._network.command(node, SetExits(self._tables[self._domain(node)]))

    def _hand_out(self, sound: list[Link]) -> None:
        """The links as they were one delay ago, whatever has happened since."""
        old, self._tables = self._tables, self._intact
        if sound != self._links:
            self._tables = exit_tables(self._routers, sound, self._next_hops)
        news = {own: SetExits(exits) for own, exits in self._tables.items() if exits != old[own]}
        self._note("exits-updated", without=[e.name for e in self._links if e not in sound])
        for node in self._plan.sites:
            if node in self._faults.running and (command := news.get(self._domain(node))):
                self._network.command(node, command)

    def _domain(self, node: str) -> int:
        return domain_of(self._plan.routers[node])
