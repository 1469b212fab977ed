"""Finds, drives and removes compose labs from the Docker host.

A lab's token is read with `docker exec`, so only those who may use Docker can control it.
"""

import contextlib
import json
import os
import re
import shutil
import subprocess
import time
from collections import Counter
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.standing.client import Client
from gmpls_emu.runtime.standing.registry import Entry

_PROJECT, _SERVICE = "com.docker.compose.project", "com.docker.compose.service"
_LABELS = (f'{{{{.Label "{label}"}}}}' for label in (_PROJECT, _SERVICE, layout.LABEL))
_COLUMNS = "\t".join(("{{.ID}}", "{{.State}}", "{{.Ports}}", *_LABELS))
_NODE_EVENTS = ("crash", "restart", "fail", "mend")
_DEFAULT_SOCKET = "/var/run/docker.sock"
START_TIME = 120.0  # that a command waits for a lab that is coming up


@dataclass(frozen=True)
class Engine:
    program: str  # Docker's client
    address: str

    @property
    def local(self) -> bool:
        """Another machine's labs are not ours to remove, and its loopback is not ours."""
        return self.address.startswith("unix://")

    @property
    def environment(self) -> dict[str, str]:
        """For a client of this engine, even if the current context has changed since."""
        kept = {key: value for key, value in os.environ.items() if key != "DOCKER_CONTEXT"}
        return kept | {"DOCKER_HOST": self.address}

    def __call__(self, *arguments: str, timeout: float = 120) -> str:
        return _output([self.program, *arguments], self.environment, timeout)


@dataclass(frozen=True)
class ComposeEntry(Entry):
    engine: Engine = field(kw_only=True)
    project: str = ""
    label: str = ""  # the lab's own name; `name` may have the project added
    keeper: str = ""  # its container, while that runs

    @property
    def alive(self) -> bool:
        return bool(self.keeper)

    @property
    def log(self) -> str:
        return f"`docker compose -p {self.project} logs {layout.KEEPER}`"

    @property
    def filters(self) -> list[str]:
        labels = (f"{_PROJECT}={self.project}", f"{layout.LABEL}={self.label}")
        return [f"--filter=label={label}" for label in labels]


def current_engine() -> Engine | None:
    """The one that Docker's client is set to, by its environment or by its current context."""
    program = shutil.which(os.environ.get("GMPLS_EMU_DOCKER", "docker"))
    if program is None:
        return None
    if (host := os.environ.get("DOCKER_HOST")) and not os.environ.get("DOCKER_CONTEXT"):
        return Engine(program, host)
    settings = os.environ.get("DOCKER_CONFIG") or os.path.expanduser("~/.docker")
    if not os.path.isdir(f"{settings}/contexts"):  # Docker Desktop and rootless Docker have some
        if host or os.access(_DEFAULT_SOCKET, os.W_OK):
            return Engine(program, host or f"unix://{_DEFAULT_SOCKET}")
        return None
    try:  # this reads the client's own files, and calls no engine
        asking = [program, "context", "inspect", "--format={{.Endpoints.docker.Host}}"]
        return Engine(program, _output(asking, None, 10).strip())
    except GmplsError:
        return None


def _output(command: list[str], environment: dict[str, str] | None, timeout: float) -> str:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=timeout,
            env=environment,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise GmplsError(f"`docker {command[1]}` failed: {error}") from error
    if done.returncode:
        raise GmplsError(f"`docker {command[1]}` failed: {done.stderr.strip()}")
    return done.stdout


def entries(taken: Collection[str]) -> list[Entry]:
    """Where a name is `taken`, or is two labs', the lab is called `NAME@PROJECT`."""
    docker = current_engine()
    if docker is None or not docker.local:
        return []
    try:
        listing = docker(
            "ps", "--all", f"--filter=label={layout.LABEL}", f"--format={_COLUMNS}", timeout=10
        )
    except GmplsError:
        return []  # an engine that is off has no labs, and must not stop the others
    labs: dict[tuple[str, str], ComposeEntry] = {}
    for row in (line.split("\t") for line in listing.split("\n") if line.count("\t") == 5):
        container, state, ports, project, service, name = row
        blank = ComposeEntry(
            name, 0, 0, "", 0, time.time(), "containers", project, name, engine=docker
        )
        entry = labs.get((project, name), blank)
        if service.startswith(layout.ROADM):
            entry = replace(entry, nodes=entry.nodes + 1)
        elif service == layout.KEEPER and state == "running":
            entry = _asked(replace(entry, keeper=container), ports)
        labs[project, name] = entry
    uses = Counter([*taken, *(name for _, name in labs)])
    return [
        replace(entry, name=f"{name}@{project}") if uses[name] > 1 else entry
        for (project, name), entry in labs.items()
    ]


def _asked(entry: ComposeEntry, ports: str) -> ComposeEntry:
    """With the token and the port, once the keeper has them."""
    published = re.search(rf"127\.0\.0\.1:(\d+)->{layout.API_PORT}/tcp", ports)
    with contextlib.suppress(GmplsError, ValueError, KeyError):
        read = f"cat {layout.STATE_FOLDER}/*.json"
        record = json.loads(entry.engine("exec", entry.keeper, "sh", "-c", read, timeout=20))
        port = int(published[1]) if published and record["port"] else 0
        return replace(entry, port=port, token=record["token"], started=record["started"])
    return entry


def down(entry: ComposeEntry) -> None:
    """What `docker compose down --volumes` does, without the file. Captures and the image stay."""
    docker = entry.engine
    if containers := docker("ps", "--all", "--quiet", *entry.filters).split():
        docker("rm", "--force", *containers, timeout=600)
    for kind in ("volume", "network"):
        if found := docker(kind, "ls", "--quiet", *entry.filters).split():
            docker(kind, "rm", *found, timeout=600)


class ComposeClient(Client):
    """Also does for the keeper what takes Docker."""

    entry: ComposeEntry

    def __init__(self, entry: ComposeEntry) -> None:
        """`docker compose up -d` returns before routing has converged, so this waits."""
        end = time.monotonic() + START_TIME
        while not entry.port and time.monotonic() < end:
            time.sleep(0.3)
            same = (e for e in entries(()) if isinstance(e, ComposeEntry))
            if (now := next((e for e in same if e.keeper == entry.keeper), None)) is None:
                raise GmplsError(f"the lab {entry.name!r} ended as it started; see {entry.log}")
            entry = replace(now, name=entry.name)
        super().__init__(entry)

    def post(self, path: str, body: object = None, timeout: float = 120, **query: object) -> Any:
        post, docker = super().post, self.entry.engine
        if not (isinstance(body, dict) and any(map(body.get, _NODE_EVENTS))):
            return post(path, body, timeout, **query)
        started = set()
        with ThreadPoolExecutor(1) as pool:
            answer = pool.submit(post, path, body, timeout, docker=1, **query)
            while True:  # the keeper gives up wanting a container after a while
                answered = wait([answer], 0.2).done
                services = self.get("containers")
                for service in services["wanted"]:
                    docker("start", self.container(service))  # nothing, if it has yet to end
                    started.add(service)
                if answered and not services["wanted"]:
                    break
                time.sleep(0.2 if answered else 0)
        result = answer.result()
        for service in services["ended"]:
            if service in started:
                raise GmplsError(f"the node did not come back; see the log of {service}")
            docker("stop", "--time=0", self.container(service))  # even one that hangs
        return result

    def container(self, service: str) -> str:
        only = f"--filter=label={_SERVICE}={service}"
        if found := self.entry.engine("ps", "--all", "--quiet", *self.entry.filters, only).split():
            return found[0]
        raise GmplsError(f"the container {service} was removed; `docker compose up -d` makes it")
