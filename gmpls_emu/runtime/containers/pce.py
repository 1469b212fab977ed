"""A PCE by itself, and its configuration file. docs/pce.md describes every key."""

import asyncio
from collections.abc import Mapping
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any

from pydantic import Field, model_validator

from gmpls_emu.lab.classes import Service
from gmpls_emu.node.commands import Connect
from gmpls_emu.node.listener import Listener
from gmpls_emu.node.pce.demands import attributes_of
from gmpls_emu.node.pce.initiation import Wanted
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.settings.transceiver import LineRate, Width, check_demand
from gmpls_emu.node.settings.units import Section
from gmpls_emu.reading.document import Document, Misplaced, Overrides
from gmpls_emu.runtime.containers.config import Router, distinct, load_router
from gmpls_emu.runtime.containers.daemon import FAREWELL_TIME, Daemon, Entry
from gmpls_emu.runtime.live.tcp import Ends, Server
from gmpls_emu.topology.fields import Name
from gmpls_emu.wire.pcep.codes import PORT

MOST_CLIENTS = 1000
_OF_A_NODE = ("pce", "domain", "converters", "add_drop_ports", "timing", "restoration")


class Client(Section):
    address: IPv4Address  # from which it connects
    router_id: IPv4Address

    @model_validator(mode="before")
    @classmethod
    def _from_address(cls, value: Any) -> Any:
        keys = dict(value) if isinstance(value, Mapping | Client) else {"address": value}
        return {"router_id": keys["address"]} | keys if "address" in keys else keys


class Lightpath(Service):
    name: Name
    source: IPv4Address = Field(alias="from")
    to: IPv4Address
    bidirectional: bool = False
    rate: LineRate | None = None
    slots: Width | None = None
    through: tuple[IPv4Address, ...] = Field((), max_length=255)


class PceFile(Router, PceConfig):
    listen: IPv4Address = IPv4Address("127.0.0.1")
    port: int = Field(PORT, ge=1, le=65535)
    clients: tuple[Client, ...] = Field(min_length=1, max_length=MOST_CLIENTS)
    lightpaths: tuple[Lightpath, ...] = ()


def load_pce(path: Path, overrides: Overrides = ()) -> PceFile:
    """Raises InputError."""
    return load_router(path, overrides, PceFile, _checked)


def _checked(config: PceFile, document: Document) -> PceFile:
    for key in _OF_A_NODE:
        if getattr(config, key) != PceFile.model_fields[key].default:
            raise Misplaced((key,), "this is a key of a node; a PCE has no use for it")
    for key in ("address", "router_id"):
        distinct("clients", key, (getattr(client, key) for client in config.clients))
    distinct("lightpaths", "name", (path.name for path in config.lightpaths))
    for index, path in enumerate(config.lightpaths):
        if not config.stateful:
            raise Misplaced(("lightpaths",), "only a stateful PCE can set lightpaths up")
        if all(client.router_id != path.source for client in config.clients):
            raise Misplaced(("lightpaths", index, "from"), f"no client has the id {path.source}")
        if path.to == path.source:
            raise Misplaced(("lightpaths", index, "to"), f"both ends are {path.to}; change one")
        if path.through and path.protection:
            why = "the PCE picks both routes of a protected lightpath; leave out one of these keys"
            raise Misplaced(("lightpaths", index, "through"), why)
        try:
            check_demand(config.transceiver, config.grid, path.rate, path.slots)
        except ValueError as error:
            raise Misplaced(("lightpaths", index), str(error)) from None
    return config


class StandalonePce(Daemon[PceFile]):
    kind = Listener

    async def _prepare(self) -> None:
        config = self._config
        clients = {
            Ends(str(each.address), str(config.listen), config.port): int(each.router_id)
            for each in config.clients
        }
        self._server = Server(self._host, config, clients)
        await self._server.listen()
        self._want(config)

    async def _serve(self, stopping: asyncio.Event) -> None:
        """The lightpaths that it has set up stay lit."""
        await stopping.wait()
        self._server.stop(politely=True)
        await asyncio.sleep(FAREWELL_TIME)

    def _want(self, config: PceFile) -> None:
        wanted = []
        for path in config.lightpaths:
            ends, through = (int(path.source), int(path.to)), tuple(map(int, path.through))
            request = Connect(path.name, ends[1], rate=path.rate, slots=path.slots)
            request.bidirectional = path.bidirectional
            request.protection, request.priority = path.protection, path.priorities
            attributes = attributes_of(config, request, gmpls=True)
            wanted.append(Wanted(path.name, *ends, path.bidirectional, through, attributes))
        self._host.input(self._server.pce.want, wanted)

    def _state(self) -> Entry:
        state, pce = super()._state(), self._server.pce
        del state["cross_connects"]
        return state | {"counters": state["counters"] | pce.ctx.counters, "clients": pce.sessions()}
