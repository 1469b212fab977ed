"""PCEP at one node of a live lab: the node's connection and, at one node, the PCE."""

import asyncio
from collections.abc import Callable
from typing import Any

from gmpls_emu.director.network import Way
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.live.tcp import Dialler, Ends, Server


class LivePcep:
    """The ingress's end adds the control network's delays, in both directions."""

    def __init__(
        self,
        host: NodeHost,
        fail: Callable[[BaseException], None],
        ends: list[Any],
        config: dict[str, Any] | None = None,
        clients: list[list[Any]] | None = None,
    ) -> None:
        """`clients` has the router id and the ends of each."""
        self.server: Server | None = None
        self.counters: dict[str, int] = {}
        self._host = host
        self._fail = fail
        self._config = None if config is None else PceConfig.model_validate(config)
        self._clients = {Ends(*each): router for router, *each in clients or ()}
        self._access = Dialler(host, Ends(*ends), self._record).access
        self._starting: asyncio.Task[None] | None = None
        host.dial = self._access.dial

    def set(self, running: bool, way: list[float] | None) -> None:
        if self._config is not None and running and self.server is None:
            self.server = Server(self._host, self._config, self._clients)
            self.server.pce.ctx.counters = self.counters
            self._starting = asyncio.create_task(self._listen(self.server, self._starting))
        elif self.server is not None and not running:
            self.server.stop()
            self.server = None
        self._host.input(self._access.set_way, way and Way(*way))

    async def _listen(self, server: Server, earlier: asyncio.Task[None] | None) -> None:
        try:
            if earlier is not None:
                await earlier
            await server.listen()
            if server.stopped:  # meanwhile
                server.stop()
        except Exception as error:
            self._fail(error)

    def _record(self, now: float, to_pce: bool, datagram: bytes) -> None:
        if self._host.tap.takes(datagram):
            self._host.record("pcep", to_pce, datagram.hex())
