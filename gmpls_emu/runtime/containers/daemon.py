"""A router by itself, on real interfaces. An interface's carrier stands for its light."""

import asyncio
import contextlib
import signal
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.node import Node
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.reading.text import suggest
from gmpls_emu.runtime.containers import interfaces
from gmpls_emu.runtime.containers.config import FORMAT, Router
from gmpls_emu.runtime.containers.rawip import RawTransport, require_linux
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.live.records import Record
from gmpls_emu.runtime.live.timers import Clock
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Hop, Interface

FAREWELL_TIME = 0.05  # for the Close of a PCEP session to leave

C = TypeVar("C", bound=Router)
Entry = dict[str, Any]


class Daemon(ABC, Generic[C]):
    """Hands `log` each event, and on SIGUSR1 its state. SIGTERM and SIGINT end it.

    On SIGHUP it takes its lightpaths anew from `reread`.
    """

    kind = Node

    def __init__(
        self, config: C, log: Callable[[Entry], None], reread: Callable[[], C] | None = None
    ) -> None:
        require_linux()
        self._written = config
        self._reread = reread or (lambda: self._written)
        self._config = config = _addressed(config)
        self._log = log
        self._names = {port.id: port.interface for port in config.ports}
        self._transport = RawTransport(config, self._names) if config.ports else _NoWires()
        self._lit = dict.fromkeys(self._names, True)
        self._clock = Clock()

    @abstractmethod
    async def _prepare(self) -> None:
        """Before the node starts."""

    @abstractmethod
    async def _serve(self, stopping: asyncio.Event) -> None:
        """Until that is set, and then take leave."""

    @abstractmethod
    def _want(self, config: C) -> None:
        """Its lightpaths, from now on."""

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        failure: asyncio.Future[None] = loop.create_future()
        stopping = asyncio.Event()

        def fail(_: object, context: dict[str, Any]) -> None:
            if not failure.done():
                failure.set_exception(context.get("exception") or GmplsError(context["message"]))

        loop.set_exception_handler(fail)  # a node that raised is in an unknown state
        loop.add_signal_handler(signal.SIGUSR1, self._log_state)
        loop.add_signal_handler(signal.SIGHUP, self._reload)
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, stopping.set)
        incarnation = time.time_ns() // 1_000_000
        config, send = self._config, self._transport.send
        self._host = host = NodeHost(
            config, _links(config), self._clock, send, self._report, incarnation, self.kind
        )
        with (
            contextlib.closing(self._transport),
            contextlib.closing(host.timers),
            interfaces.watching(self._interfaces_changed),
        ):
            await self._prepare()
            self._write("started", format=FORMAT, router_id=str(self._config.router_id))
            self._interfaces_changed()
            host.start()
            tasks = [
                asyncio.create_task(self._transport.listen(host.receive)),
                asyncio.create_task(self._serve(stopping)),
            ]
            done, _ = await asyncio.wait([failure, *tasks], return_when=asyncio.FIRST_COMPLETED)
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            for finished in done:
                finished.result()
        self._write("stopped")

    def _interfaces_changed(self) -> None:
        self._transport.refresh()
        for port, name in self._names.items():
            if (lit := interfaces.has_carrier(name)) != self._lit[port]:
                self._lit[port] = lit
                self._host.set_link(port, LinkState(not lit, not lit))

    def _reload(self) -> None:
        try:
            config = self._reread()
        except InputError as error:
            self._write("reload-refused", error=str(error))
            return
        if dict(config, lightpaths=()) != dict(self._written, lightpaths=()):
            error_text = "only `lightpaths` can change while the node runs; restart it"
            self._write("reload-refused", error=error_text)
            return
        self._write("reloaded")
        self._want(config)

    def _report(self, records: list[Record]) -> None:
        for _, kind, *fields in records:
            if kind == "event":
                event, lightpath, data = fields
                named = {} if lightpath is None else {"lightpath": lightpath}
                self._write(event, **named, **_readable(data))

    def _log_state(self) -> None:
        self._write("state", **self._state())

    def _state(self) -> Entry:
        node = self._host.node
        inventory = node.inventory()
        return {
            "neighbors": [
                {
                    "interface": self._names[port],
                    "router_id": dotted(neighbor.port.neighbor),
                    "state": neighbor.state.name.lower(),
                }
                for port, neighbor in node.ospf.neighbors.items()
            ],
            "lsas": [
                {"type": kind, "id": dotted(number), "router": dotted(router)}
                for (kind, number, router), entry in sorted(node.ospf.lsdb.entries.items())
                if not entry.flushed
            ],
            "te_links": [
                _readable({"from": link.local, "to": link.remote, "free": link.free})
                for link in inventory.te_links
            ],
            "cross_connects": list(map(self._setting, inventory.cross_connects)),
            "reservations": list(map(self._setting, inventory.reservations)),
            "counters": inventory.counters | dict(self._transport.counters),
        }

    def _setting(self, made: CrossConnect) -> Entry:
        ends = {"in": [made.in_port, made.in_channel], "out": [made.out_port, made.out_channel]}
        return ends if self._config.grid is None else {**ends, "slots": made.width}

    def _write(self, kind: str, /, **data: Any) -> None:
        now = round(self._clock.unix_epoch + self._clock.now, 6)
        self._log({"time": now, "node": self._config.name, "event": kind} | data)


class _NoWires:
    """The transport of a router without ports, which so needs no privilege."""

    def __init__(self) -> None:
        self.counters: Counter[str] = Counter()

    def send(self, port: int, datagram: bytes) -> None:
        raise KeyError(port)

    async def listen(self, receive: Callable[[int, bytes], None]) -> None:
        await asyncio.Event().wait()

    def refresh(self) -> None:
        pass

    def close(self) -> None:
        pass


def _addressed(config: C) -> C:
    """A port without an `address` or an `mtu` takes its interface's."""
    present = interfaces.names()
    for port in config.ports:
        if port.interface not in present:
            hint = suggest(port.interface, present)
            raise InputError(f"port {port.id}: there is no interface {port.interface!r}{hint}")
    ports = tuple(
        port.model_copy(
            update={
                "address": port.address or interfaces.address(port.interface),
                "mtu": port.mtu or min(interfaces.mtu(port.interface), 0xFFFF),
            }
        )
        for port in config.ports
    )
    return config.model_copy(update={"ports": ports})


def _links(config: Router) -> dict[int, Link]:
    return {
        port.id: Link(
            name=port.interface,
            a=config.name,
            a_port=port.id,
            b=f"neighbour of {config.name}",
            b_port=port.remote_id,
            km=port.metric,
            delay=port.delay,
            wavelengths=port.wavelengths,
            control=Control(),
        )
        for port in config.ports
    }


def _readable(value: Any) -> Any:
    """With each link's end as `ROUTER/PORT`."""
    if isinstance(value, Hop):
        return {"to": _readable(Interface(*value[:2])), "wavelength": value[2]}
    if isinstance(value, Interface):
        return f"{dotted(value.router)}/{value.interface}"
    if isinstance(value, dict):
        return {key: _readable(item) for key, item in value.items()}
    return [_readable(item) for item in value] if isinstance(value, list | tuple) else value
