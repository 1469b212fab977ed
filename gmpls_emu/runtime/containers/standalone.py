"""One ROADM by itself: no supervisor, no auditor."""

import asyncio
import contextlib

from gmpls_emu.director.network import Way
from gmpls_emu.node.commands import Connect, Disconnect
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.runtime.containers.config import Lightpath, Standalone, link_end
from gmpls_emu.runtime.containers.daemon import FAREWELL_TIME, Daemon
from gmpls_emu.wire.messages import Hop

RETRY_TIME = 5.0  # before a configured lightpath that was blocked or lost is asked for again
_PARTING_TIME = 1.0  # for PathTears to be acknowledged


class StandaloneNode(Daemon[Standalone]):
    async def _prepare(self) -> None:
        self._wanted = self._config.lightpaths
        self._asked_at: dict[str, float] = {}
        if (pce := self._config.pce) is not None:
            from gmpls_emu.runtime.live.tcp import Dialler, Ends

            ends = Ends(None if pce.source is None else str(pce.source), str(pce.address), pce.port)
            access = Dialler(self._host, ends).access
            access.set_way(self._clock.now, Way())  # the network's delays are real
            self._host.dial = access.dial

    async def _serve(self, stopping: asyncio.Event) -> None:
        while not stopping.is_set():
            self._ask_for_lightpaths()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), 0.25)
        await self._release_all()
        if (pcc := self._host.node.roadm.pcc) is not None and pcc.session is not None:
            pcc.session.close(why="the node is stopping")
            await asyncio.sleep(FAREWELL_TIME)

    async def _release_all(self) -> None:
        """The lightpaths that start here, and those that end here."""
        host, signalling = self._host, self._config.signalling
        roadm = host.node.roadm
        for name in list(roadm.ingress.lightpaths):
            host.command(Disconnect(name))
        for name in dict.fromkeys(state.spec.name for state in roadm.rsvp.states.blocks()):
            host.command(Disconnect(name, at_egress=True))
        end = self._clock.now + _PARTING_TIME
        if signalling.graceful_deletion:
            end += signalling.deletion_timeout
        while host.status().signalling and self._clock.now < end:
            await asyncio.sleep(0.01)

    def _ask_for_lightpaths(self) -> None:
        host, now = self._host, self._clock.now
        for path in self._wanted:
            if path.name in host.node.roadm.ingress.lightpaths:
                continue
            rested = now >= self._asked_at.get(path.name, -RETRY_TIME) + RETRY_TIME
            if rested and self._can_leave(path) and not host.status().flooding:
                self._asked_at[path.name] = now
                route = tuple(map(self._hop, path.route)) or None
                asked = Connect(path.name, int(path.to), route, path.wavelength, path.bidirectional)
                asked.rate, asked.slots = path.rate, path.slots
                asked.protection, asked.priority = path.protection, path.priorities
                host.command(asked)

    def _want(self, config: Standalone) -> None:
        """A lightpath that has changed is released, and set up again."""
        for path in self._wanted:
            if path not in config.lightpaths:
                self._asked_at.pop(path.name, None)
                self._host.command(Disconnect(path.name))
        self._wanted = config.lightpaths

    def _hop(self, text: str) -> Hop:
        """An address that no LSA has told of goes into the ERO as it is."""
        end, node = link_end(text), self._host.node
        if (port := self._config.port_to(end)) is not None:
            return Hop(*node.ctx.ports[port.id].remote)
        return Hop(*end if end.interface else node.roadm.ted.interface_of(end.router) or end)

    def _can_leave(self, path: Lightpath) -> bool:
        first = self._config.port_to(link_end(path.route[0])) if path.route else None
        return self._host.node.ctx.ports[first.id].usable if first else self._knows(int(path.to))

    def _knows(self, router: int) -> bool:
        """Whether there may be a route: a node in another domain is in no TE database."""
        graph, domain = self._host.node.roadm.ted.graph, self._config.domain
        return router in graph or (domain is not None and domain_of(router) in domain.exits)
