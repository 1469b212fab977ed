"""PCEP over real TCP, on the event loop of a node's process."""

import asyncio
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, cast

from gmpls_emu.errors import GmplsError
from gmpls_emu.node.context import Event
from gmpls_emu.node.pce.server import Pce
from gmpls_emu.node.pce.stream import ByteStream
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.pcep.access import Access, Arrival, Call
from gmpls_emu.runtime.pcep.recording import Recording

CONNECT_TIME = 60.0  # RFC 5440 appendix A
MOST_UNSENT = 16 << 20  # bytes that may wait for a peer that does not read


class Ends(NamedTuple):
    """Of one client's connections."""

    source: str | None  # None: the kernel chooses
    address: str
    port: int


class _Socket(asyncio.Protocol):
    transport: asyncio.Transport

    def write(self, now: float, data: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(data)
            if self.transport.get_write_buffer_size() > MOST_UNSENT:
                self.transport.abort()

    def close(self, now: float) -> None:
        self.transport.close()
        if self.transport.get_write_buffer_size():  # or it would be kept until the peer reads
            asyncio.get_running_loop().call_later(CONNECT_TIME, self.transport.abort)


class Dialler:
    """An ingress's connections. `record` gets their segments, as `Recording` gives them."""

    def __init__(
        self, host: NodeHost, ends: Ends, record: Callable[[float, bool, bytes], None] | None = None
    ) -> None:
        config = host.node.ctx.config
        self._host, self._ends, self._record = host, ends, record
        self._task: asyncio.Task[None] | None = None
        self.access = Access(self._call_at, f"{config.seed}/{config.name}", self._connect)

    def _call_at(
        self,
        when: float,
        deliver: Callable[[float, Arrival, Any], None],
        arrival: Arrival,
        item: Any,
    ) -> None:
        self._host.timers.call_at(when, lambda now, _: deliver(now, arrival, item), None)

    def _connect(self, now: float, call: Call) -> None:
        self._task = asyncio.create_task(self._open(call))

    async def _open(self, call: Call) -> None:
        source, address, port = self._ends
        try:
            async with asyncio.timeout(CONNECT_TIME):
                await asyncio.get_running_loop().create_connection(
                    lambda: _ToPce(self._host, call, self._recording),
                    address,
                    port,
                    local_addr=(source, 0) if source else None,
                )
        except OSError as error:
            cause = os.strerror(error.errno).lower() if error.errno else "no answer"
            self._host.input(call.ended, f"cannot connect to {address}:{port}: {cause}")

    def _recording(self, port: int) -> Recording | None:
        ctx = self._host.node.ctx
        assert ctx.config.pce is not None
        pce = int(ctx.config.pce.address)
        return self._record and Recording(ctx.router, port, pce, self._record)


class _ToPce(_Socket):
    """A `FarEnd`."""

    def __init__(
        self, host: NodeHost, call: Call, recording: Callable[[int], Recording | None]
    ) -> None:
        self._host, self._call, self._recording = host, call, recording

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        recording = self._recording(transport.get_extra_info("sockname")[1])
        self._host.input(self._call.accepted, self, recording)

    def data_received(self, data: bytes) -> None:
        self._host.input(self._call.answer, data)

    def connection_lost(self, error: Exception | None) -> None:
        self._host.input(self._call.ended)


class Server:
    """A PCE that listens. `clients` gives the router id for each `Ends` that it accepts."""

    def __init__(self, host: NodeHost, config: PceConfig, clients: Mapping[Ends, int]) -> None:
        self.host = host
        self.clients = clients
        self.pce = Pce(host.node.ctx.config, config, lambda: host.node.roadm.ted, self)
        self.stopped = False
        self._listeners: list[asyncio.Server] = []

    async def listen(self) -> None:
        loop = asyncio.get_running_loop()
        for address, port in dict.fromkeys(ends[1:] for ends in self.clients):
            try:
                self._listeners.append(
                    await loop.create_server(
                        lambda at=(address, port): _FromClient(self, *at),  # type: ignore[misc]
                        address,
                        port,
                    )
                )
            except OSError as error:
                cause = os.strerror(error.errno or 0).lower()
                raise GmplsError(f"the PCE cannot listen on {address}:{port}: {cause}") from None

    def stop(self, politely: bool = False) -> None:
        self.stopped = True
        for listener in self._listeners:
            listener.close()
        self.host.input(self.pce.stop, politely)

    # The PCE's runtime

    def call_at(self, when: float, callback: Callable[[Any], None], argument: Any) -> None:
        self.host.timers.call_at(when, lambda _, item: callback(item), argument)

    def emit(self, event: Event) -> None:
        self.host.emit(event)


class _FromClient(_Socket):
    def __init__(self, server: Server, address: str, port: int) -> None:
        self._server, self._at = server, (address, port)
        self._stream: ByteStream | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport, server = cast(asyncio.Transport, transport), self._server
        peer = transport.get_extra_info("peername") or ("",)  # none, if it has gone already
        router = server.clients.get(Ends(peer[0], *self._at))
        if router is None or server.stopped:
            if router is None:
                server.pce.ctx.count("pcep-strangers")
            self.transport.abort()
            return
        self._session = server.pce.accept(router)
        self._stream = ByteStream(self._session, self.write, self.close)
        server.host.input(self._session.opened, self._stream)

    def data_received(self, data: bytes) -> None:
        if self._stream is not None:
            self._server.host.input(self._stream.feed, data)

    def connection_lost(self, error: Exception | None) -> None:
        if self._stream is not None:
            self._server.host.input(self._session.closed)
