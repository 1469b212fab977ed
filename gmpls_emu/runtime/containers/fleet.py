"""A lab's node containers, as its keeper sees them.

The keeper has no access to Docker, which would be root on the host. A node's container ends when
the keeper hangs up on it, and comes back when something outside starts it and it calls again.
"""

import asyncio
import contextlib
import socket
from collections.abc import Callable
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any

from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.containers.briefing import (
    LENGTH,
    Briefing,
    fibre_subnets,
    framed,
    pce_network,
)
from gmpls_emu.runtime.live.hosts.doors import Door

FIRST_START_TIME = 600.0  # Compose takes its time over a large lab
RESTART_TIME = 45.0  # within the supervisor's patience


def restarted_by_script(lab: Lab, plan: Plan) -> set[str]:
    """With no command there to start their containers, these get a restart policy."""
    if lab.failures and lab.failures.nodes:
        return set(plan.sites)
    regions = (event.mend.find(plan, lab.seed) for event in lab.events if event.mend)
    mended = {node for region in regions for node in region.nodes}
    return mended | {event.restart for event in lab.events if event.restart}


class Containers:
    """A `Fleet` whose nodes call in over a Unix socket, on a volume that they share."""

    slack = 0.0

    def __init__(self, lab: Lab, block: IPv4Network, plan: Plan) -> None:
        self.warnings: list[str] = []
        self.services = layout.services(plan.sites)
        self.scripted = restarted_by_script(lab, plan)  # they come back at once, and wait
        self.wanted: dict[str, asyncio.Future[socket.socket]] = {}
        self.on_return: Callable[[str], None] = lambda node: None  # one came back unasked
        self._plan = plan
        self._block = block
        self._subnets = fibre_subnets(plan, block)
        self._waiting: dict[str, socket.socket] = {}
        self._launched: set[str] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._listener = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)

    async def open(self) -> None:
        try:
            Path(layout.SOCKET).unlink(missing_ok=True)
            self._listener.bind(layout.SOCKET)
        except OSError as error:
            raise GmplsError(f"cannot listen on {layout.SOCKET}: {error.strerror}") from error
        self._listener.listen(len(self.services))
        self._listener.setblocking(False)
        self._tasks.add(asyncio.create_task(self._accept()))

    async def launch(self, node: str) -> socket.socket:
        loop = asyncio.get_running_loop()
        patience = RESTART_TIME if node in self._launched else FIRST_START_TIME
        self._launched.add(node)
        links = self._plan.ports[node]
        briefing = Briefing(
            config=self._plan.sites[node].config,
            links=links,
            subnets={port: self._subnets[link] for port, link in links.items()},
        )
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(patience):
                while True:
                    sock = self._waiting.pop(node, None) or await self._next_call(node)
                    with contextlib.suppress(OSError):  # its container has been stopped since
                        await loop.sock_sendall(sock, framed(briefing.model_dump_json()))
                        return sock
                    sock.close()
        raise GmplsError(f"the container {self.services[node]} did not start in {patience:.0f} s")

    def kill(self, node: str) -> None:
        """The supervisor hangs up next, and that ends the container."""
        if (call := self.wanted.pop(node, None)) is not None:
            call.cancel()

    def describe(self, node: str) -> str:
        return self.services[node]

    def pcep_ends(self) -> dict[str, tuple[str, str, int]]:
        from gmpls_emu.wire.pcep.codes import PORT

        assert self._plan.pce is not None
        own = pce_network(self._plan, self._block)[1]
        return {node: (own[node], own[self._plan.pce.node], PORT) for node in own}

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        for sock in (self._listener, *self._waiting.values()):
            sock.close()

    async def _next_call(self, node: str) -> socket.socket:
        self.wanted[node] = asyncio.get_running_loop().create_future()
        call = self.wanted[node]
        try:
            return await call
        finally:
            if self.wanted.get(node) is call:
                del self.wanted[node]

    async def _accept(self) -> None:
        while True:
            sock, _ = await asyncio.get_running_loop().sock_accept(self._listener)
            task = asyncio.create_task(self._greet(sock))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def _greet(self, sock: socket.socket) -> None:
        node = None
        with contextlib.suppress(OSError):
            greeting = await asyncio.get_running_loop().sock_recv(sock, 4096)
            node = greeting[LENGTH.size :].decode(errors="replace")
        if node not in self.services:
            sock.close()
        elif (call := self.wanted.pop(node, None)) is not None and not call.done():
            call.set_result(sock)
        else:
            if (stale := self._waiting.pop(node, None)) is not None:
                stale.close()
            self._waiting[node] = sock
            if node not in self.scripted:
                self.on_return(node)


class HostContainers:
    """A `Housing` that Compose starts and ends."""

    patience = FIRST_START_TIME

    def __init__(self, lab: Lab) -> None:
        self._services = layout.host_services(lab.hosts)

    async def open(self) -> socket.socket:
        while True:
            sock = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
            with contextlib.suppress(OSError):
                sock.connect(layout.RELAY_SOCKET)
                return sock
            sock.close()
            await asyncio.sleep(0.1)

    def door(self, host: str, told: dict[str, Any]) -> Door:
        return Door(service=self._services[host])

    async def close(self) -> None:
        pass
