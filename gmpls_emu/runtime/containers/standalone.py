"""One ROADM by itself: no supervisor, no auditor. An interface's carrier stands for its light."""

import asyncio
import contextlib
import signal
import time
from collections.abc import Callable
from typing import Any

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.lab.plan import Link, LinkState
from gmpls_emu.node.commands import Connect, Disconnect
from gmpls_emu.node.settings.domain import domain_of
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.reading.text import suggest
from gmpls_emu.runtime.containers import interfaces
from gmpls_emu.runtime.containers.config import FORMAT, Lightpath, Standalone, link_end
from gmpls_emu.runtime.containers.rawip import RawTransport, require_linux
from gmpls_emu.runtime.live.host import NodeHost
from gmpls_emu.runtime.live.records import Record
from gmpls_emu.runtime.live.timers import Clock
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Hop, Interface

RETRY_TIME = 5.0  # before a configured lightpath that was blocked or lost is asked for again
_PARTING_TIME = 1.0  # for PathTears to be acknowledged

Entry = dict[str, Any]


class StandaloneNode:
    """Hands `log` each event, and on SIGUSR1 its state. SIGTERM and SIGINT end it.

    On SIGHUP it takes its lightpaths anew from `reread`.
    """

    def __init__(
        self,
        config: Standalone,
        log: Callable[[Entry], None],
        reread: Callable[[], Standalone] | None = None,
    ) -> None:
        require_linux()
        self._written = config
        self._reread = reread or (lambda: self._written)
        self._wanted = config.lightpaths
        self._config = config = _addressed(config)
        self._log = log
        self._names = {port.id: port.interface for port in config.ports}
        self._transport = RawTransport(config, self._names)
        self._lit = dict.fromkeys(self._names, True)
        self._asked_at: dict[str, float] = {}
        self._clock = Clock()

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
        send = self._transport.send
        self._host = host = NodeHost(
            self._config, _links(self._config), self._clock, send, self._report, incarnation
        )
        with (
            contextlib.closing(self._transport),
            contextlib.closing(host.timers),
            interfaces.watching(self._interfaces_changed),
        ):
            self._write("started", format=FORMAT, router_id=str(self._config.router_id))
            self._interfaces_changed()
            host.start()
            tasks = [
                asyncio.create_task(self._transport.listen(host.receive)),
                asyncio.create_task(self._keep_lightpaths(stopping)),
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

    async def _keep_lightpaths(self, stopping: asyncio.Event) -> None:
        while not stopping.is_set():
            self._ask_for_lightpaths()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(stopping.wait(), 0.25)
        await self._release_all()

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
                host.command(
                    Connect(path.name, int(path.to), route, path.wavelength, path.bidirectional)
                )

    def _reload(self) -> None:
        """A lightpath that has changed is released, and set up again."""
        try:
            config = self._reread()
        except InputError as error:
            self._write("reload-refused", error=str(error))
            return
        if config.model_copy(update={"lightpaths": self._written.lightpaths}) != self._written:
            error_text = "only `lightpaths` can change while the node runs; restart it"
            self._write("reload-refused", error=error_text)
            return
        self._write("reloaded")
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

    def _report(self, records: list[Record]) -> None:
        for _, kind, *fields in records:
            if kind == "event":
                event, lightpath, data = fields
                named = {} if lightpath is None else {"lightpath": lightpath}
                self._write(event, **named, **_readable(data))

    def _log_state(self) -> None:
        node = self._host.node
        inventory = node.inventory()
        self._write(
            "state",
            neighbors=[
                {
                    "interface": self._names[port],
                    "router_id": dotted(neighbor.port.neighbor),
                    "state": neighbor.state.name.lower(),
                }
                for port, neighbor in node.ospf.neighbors.items()
            ],
            lsas=[
                {"type": kind, "id": dotted(number), "router": dotted(router)}
                for (kind, number, router), entry in sorted(node.ospf.lsdb.entries.items())
                if not entry.flushed
            ],
            te_links=[
                _readable({"from": link.local, "to": link.remote, "free": link.free})
                for link in inventory.te_links
            ],
            cross_connects=[
                {"in": [c.in_port, c.in_channel], "out": [c.out_port, c.out_channel]}
                for c in inventory.cross_connects
            ],
            counters=inventory.counters | dict(self._transport.counters),
        )

    def _write(self, kind: str, /, **data: Any) -> None:
        now = round(self._clock.unix_epoch + self._clock.now, 6)
        self._log({"time": now, "node": self._config.name, "event": kind} | data)


def _addressed(config: Standalone) -> Standalone:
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


def _links(config: Standalone) -> dict[int, Link]:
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
