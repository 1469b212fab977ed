"""The process in a compose lab's `lab` container: director, auditor, management API and capture."""

import asyncio
import contextlib
import itertools
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Mapping
from functools import partial
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any

import uvloop

from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.runtime.answers import Services
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.containers.fleet import Containers, HostContainers
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.standing import registry
from gmpls_emu.runtime.standing.api import Api, EventQuery
from gmpls_emu.runtime.standing.client import Client
from gmpls_emu.runtime.standing.daemon import keep
from gmpls_emu.runtime.standing.recorder import Recorder

_CAPTURE_BYTES, _CAPTURE_FILES = 100_000_000, 10


def lab_from(environment: Mapping[str, str]) -> Lab:
    parts = (environment.get(layout.LAB_PART.format(number)) for number in itertools.count(1))
    keys = json.loads("".join(map(str, itertools.takewhile(bool, parts))))
    return load_lab({"warnings": []} | keys)  # it was checked as its writer spelt it


class Keeper:
    def __init__(self, lab: Lab, block: IPv4Network) -> None:
        fleet, housing = partial(Containers, lab, block), partial(HostContainers, lab)
        self._supervisor = Supervisor(lab, lab.seed, fleet, housing)
        assert isinstance(self._supervisor.fleet, Containers)
        self._fleet = self._supervisor.fleet
        self._api = Api(self._supervisor, lab.name)
        self._api.address = ("0.0.0.0", layout.API_PORT)  # Docker publishes it on loopback only
        self._api.add("GET", "/api/containers", self._containers)
        self._api.vet = self._refuse_hopeless_restart
        self._recording = threading.Thread(target=self._record, daemon=True)
        self.ready = False

    async def run(self) -> None:
        name = self._api.name
        print(f"Waiting for the {len(self._fleet.services)} nodes of {name}.", flush=True)
        try:
            await keep(self._supervisor, name, self._ready, "containers", self._api)
        finally:
            if self._recording.is_alive():
                await asyncio.to_thread(self._recording.join, 2)

    def _ready(self, description: dict[str, Any]) -> None:
        self.ready = True
        self._fleet.on_return = self._returned
        self._recording.start()
        for warning in description["warnings"]:
            print(f"warning: {warning}", file=sys.stderr)
        print(f"{self._api.name} is up. Try `gmpls-emu show nodes`.", flush=True)

    def _returned(self, node: str) -> None:
        """Whoever starts a node's container restarts the node."""
        self._supervisor.apply(LabEvent(at=0, restart=node))

    def _record(self) -> None:
        stem = layout.compose_names("lab", [self._api.name])[self._api.name]
        path = Path(layout.CAPTURES, f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}.pcapng")
        try:
            recorder = Recorder(path, _CAPTURE_BYTES, _CAPTURE_FILES)
            (entry,) = registry.entries()  # the container's own
            recorder.record(Client(entry), True, None, None, lambda: None)
        except GmplsError as error:
            print(f"warning: the capture folder gets no more: {error}", file=sys.stderr)
            if not os.access(layout.CAPTURES, os.W_OK):
                print("Let Docker make that folder, or `chmod o+w` it.", file=sys.stderr)

    async def _containers(self) -> Services:
        """The services for a client with Docker to start, and those that should have ended."""
        fleet, running = self._fleet, self._supervisor.director.running
        down = [node for node in fleet.services if node not in running]
        return Services(
            wanted=[fleet.services[node] for node in fleet.wanted],
            ended=[fleet.services[node] for node in down if node not in fleet.scripted],
        )

    def _refuse_hopeless_restart(self, event: LabEvent, query: EventQuery) -> None:
        supervisor, fleet = self._supervisor, self._fleet
        mended = event.mend.find(supervisor.plan, supervisor.seed).nodes if event.mend else []
        nodes = {event.restart, *(set(mended) - supervisor.director.running)} - fleet.scripted
        services = [service for node, service in fleet.services.items() if node in nodes]
        if services and not query.docker:
            raise GmplsError(
                "a container cannot be started from here; on the Docker host, run "
                f"`gmpls-emu restart` or `docker compose restart {' '.join(services)}`"
            )


def main() -> None:
    async def beat() -> None:
        while True:
            await asyncio.sleep(1)
            if keeper.ready:
                Path(layout.HEARTBEAT).touch()

    async def serve() -> None:
        task, heart = asyncio.create_task(keeper.run()), asyncio.create_task(beat())
        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        with contextlib.suppress(asyncio.CancelledError):
            await task
        heart.cancel()

    try:
        keeper = Keeper(lab_from(os.environ), IPv4Network(os.environ[layout.SUBNETS]))
        uvloop.run(serve())
    except GmplsError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
