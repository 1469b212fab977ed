"""A node's end of its management link: carries out the supervisor's orders."""

import asyncio
import contextlib
import gc
import os
import socket
import traceback
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

from gmpls_emu.errors import OUT_OF_MEMORY, PluginError
from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.commands import Disconnect, RestartControl
from gmpls_emu.node.inspection import inspect
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.runtime.live import garbage
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.live.records import (
    CONNECT,
    EXITS,
    INVENTORY,
    MEASUREMENT,
    STATUS,
    Record,
    Tap,
    Unpacker,
    pack,
)
from gmpls_emu.runtime.live.timers import Clock, Lateness

if TYPE_CHECKING:
    from gmpls_emu.runtime.live.pce import LivePcep


class Transport(Protocol):
    """Carries IP datagrams between a node and its neighbours."""

    counters: Counter[str]

    def send(self, port: int, datagram: bytes) -> None:
        """Never blocks or raises: a packet that cannot leave is lost."""

    async def listen(self, receive: Callable[[int, bytes], None]) -> None:
        """Call `receive(port, datagram)` for ever."""


class Agent:
    """Runs a node from the order `start` until the supervisor hangs up."""

    def __init__(
        self,
        config: NodeConfig,
        links: Mapping[int, Link],
        transport: Transport,
        management: socket.socket,
    ) -> None:
        self._config = config
        self._links = links
        self._transport = transport
        self._socket = management
        self._unpacker = Unpacker()
        self._loop = asyncio.get_running_loop()
        self._done: asyncio.Future[None] = self._loop.create_future()
        self._listener: asyncio.Task[None] | None = None
        self._pcep: LivePcep | None = None
        self.host: NodeHost

    async def run(self) -> None:
        # Writes block: a report must be with the supervisor before the next packet leaves.
        self._socket.setblocking(True)
        self._loop.set_exception_handler(
            lambda _, context: self._fail(context.get("exception") or Exception(context["message"]))
        )
        self._report([[0.0, "hello", os.getpid()]])
        self._loop.add_reader(self._socket.fileno(), self._read)
        tidying = asyncio.create_task(garbage.collect(self._busy))
        try:
            await self._done
        finally:
            tidying.cancel()
            self._loop.remove_reader(self._socket.fileno())
            if self._listener is not None:
                self._listener.cancel()
                self.host.timers.close()

    def _busy(self) -> bool:
        return self._listener is None or self.host.node.roadm.busy

    def _read(self) -> None:
        try:
            data = self._socket.recv(1 << 16)
        except OSError:
            data = b""
        if not data:
            self._hang_up()
            return
        for verb, *arguments in self._unpacker.feed(data):
            getattr(self, f"_on_{verb}")(*arguments)

    def _report(self, records: list[Record]) -> None:
        try:
            self._socket.sendall(b"".join(map(pack, records)))
        except OSError:
            self._hang_up()

    def _hang_up(self) -> None:
        if not self._done.done():
            self._done.set_result(None)

    def _fail(self, error: BaseException) -> NoReturn:
        """A node that raised is in an unknown state, so it ends as a crashed one does."""
        with contextlib.suppress(Exception):
            if isinstance(error, PluginError | MemoryError):
                detail = str(error) if isinstance(error, PluginError) else OUT_OF_MEMORY
            else:
                detail = "".join(traceback.format_exception(error))
            self._report([[0.0, "failed", detail]])
        os._exit(1)

    async def _listen(self) -> None:
        try:
            await self._transport.listen(self.host.receive)
        except Exception as error:
            self._fail(error)

    def _reply(self, number: int, answer: Any) -> None:
        self.host.record("reply", number, answer)
        self.host.flush()

    # Orders

    def _on_start(self, epoch: float, scale: float, incarnation: int, *pcep: Any) -> None:
        if not incarnation:
            gc.disable()  # the first flood makes many objects that last, and little garbage
        send = self._transport.send
        clock = Clock(epoch, scale)
        self.host = NodeHost(self._config, self._links, clock, send, self._report, incarnation)
        if pcep:
            from gmpls_emu.runtime.live.pce import LivePcep

            self._pcep = LivePcep(self.host, self._fail, *pcep)
        self.host.start()
        self._listener = asyncio.create_task(self._listen())

    def _on_quicken(self, scale: float, since: float) -> None:
        """The rush of the lab's start is over."""
        self.host.clock.quicken(scale, since)
        self.host.timers.rearm()
        gc.freeze()
        gc.enable()

    def _on_connect(self, fields: dict[str, Any]) -> None:
        self.host.command(CONNECT.validate_python(fields))

    def _on_disconnect(self, name: str) -> None:
        self.host.command(Disconnect(name))

    def _on_restart_control(self, down: float) -> None:
        self.host.command(RestartControl(down))

    def _on_exits(self, fields: dict[str, Any]) -> None:
        self.host.command(EXITS.validate_python(fields))

    def _on_measured(self, fields: dict[str, Any]) -> None:
        self.host.command(MEASUREMENT.validate_python(fields))

    def _on_link(self, port: int, state: list[bool]) -> None:
        self.host.set_link(port, LinkState(*state))

    def _on_control(self, port: int, fields: dict[str, float]) -> None:
        self.host.set_control(port, Control.model_validate(fields))

    def _on_pce(self, running: bool, way: list[float] | None) -> None:
        assert self._pcep is not None
        self._pcep.set(running, way)

    def _on_tap(self, tap: int, intercepting: bool) -> None:
        self.host.tap = Tap(tap)
        self.host.intercepting = intercepting

    def _on_verdict(self, number: int, delay: float | None) -> None:
        self.host.verdict(number, delay)

    def _on_inject(self, port: int, datagram: str) -> None:
        self.host.inject(port, bytes.fromhex(datagram))

    def _on_status(self, number: int) -> None:
        self._reply(number, STATUS.dump_python(self.host.status()))

    def _on_inventory(self, number: int, te_links: bool) -> None:
        inventory = INVENTORY.dump_python(self.host.node.inventory(te_links))
        counters = Counter(inventory["counters"])
        counters.update(self._transport.counters)
        counters.update(self._pcep.counters if self._pcep else {})
        inventory["counters"] = counters
        self._reply(number, inventory)

    def _on_inspect(self, number: int, subject: str) -> None:
        if subject == "pce":
            server = self._pcep.server if self._pcep else None
            self._reply(number, server.pce.sessions() if server else [])
            return
        self._reply(number, inspect(self.host.node, subject, self.host.clock.now))

    def _on_lateness(self, number: int) -> None:
        """Since it was last asked for."""
        lateness, self.host.timers.lateness = self.host.timers.lateness, Lateness()
        self._reply(number, lateness.bins)
