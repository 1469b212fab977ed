"""The lab's end of the relay: it passes on what the auditor sees, and asks for counters."""

import asyncio
import contextlib
import itertools
import json
import math
import socket
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, Protocol

from gmpls_emu.audit.beams import Beam
from gmpls_emu.director.director import Director
from gmpls_emu.director.results import InterfaceResult
from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.patch_panel import Port
from gmpls_emu.runtime.live.hosts.doors import Door, program
from gmpls_emu.runtime.live.timers import Clock

ANSWER_TIME = 20.0
_LONGEST_WAY = 0.25  # seconds of fibre, for which the relay keeps frames that found no light
_NEWS_TIME = 0.05  # and more, as it may hear of light only after that has arrived


class Frames(NamedTuple):
    """Some that hosts have sent or received."""

    rows: list[tuple[Port, float, int, str]]  # the time, the length, and its first bytes in hex
    left_out: int  # as there were too many


class Housing(Protocol):
    """Where the relay and the hosts run."""

    patience: float  # for them to start

    async def open(self) -> socket.socket:
        """A stream to the relay."""

    def door(self, host: str, told: dict[str, Any]) -> Door: ...

    async def close(self) -> None:
        """After the stream is closed. Leave nothing behind, even after an `open` that failed."""


class Namespaces:
    """A `Housing` on this machine."""

    patience = 120.0

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    async def open(self) -> socket.socket:
        if sys.platform != "linux":
            raise GmplsError(
                "hosts are Linux network namespaces, which this system lacks; use `gmpls-emu "
                "compose`, or do without frames in virtual mode"
            )
        ours, theirs = socket.socketpair()
        with theirs:
            try:
                self._process = subprocess.Popen(
                    program("namespaces", f"main(socket.socket(fileno={theirs.fileno()}))"),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    start_new_session=True,  # Ctrl-C reaches only us
                )
            except OSError as error:
                ours.close()
                raise GmplsError(f"cannot start the lab's hosts: {error.strerror}") from error
        return ours

    def door(self, host: str, told: dict[str, Any]) -> Door:
        return Door(**told)

    async def close(self) -> None:
        if self._process is not None:
            try:
                self._process.wait(10)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()


class Hosts:
    def __init__(
        self, director: Director, clock: Clock, housing: Housing, warn: Callable[[str], None]
    ) -> None:
        self._director = director
        self._hosts = director.lab.hosts
        self._clock = clock
        self._housing = housing
        self._warn = warn
        self.ports = [Port(n, each) for n, host in self._hosts.items() for each in host.addresses]
        self._numbers: dict[Port | None, int] = {port: n for n, port in enumerate(self.ports)}
        self._keys = itertools.count()
        self._beams: dict[Beam, int] = {}
        self._questions: dict[int, asyncio.Future[Any]] = {}
        self._taps: dict[Callable[[Frames], None], Collection[str]] = {}
        self._doors: dict[str, dict[str, Any]] = {}
        self._status: list[dict[str, Any]] = []
        self._socket: socket.socket | None = None
        self._writer: asyncio.StreamWriter | None = None
        self._listener: asyncio.Task[None] | None = None

    async def open(self) -> None:
        """Returns when every host has its interfaces."""
        try:
            async with asyncio.timeout(self._housing.patience):
                self._socket = await self._housing.open()
                stream = asyncio.open_connection(sock=self._socket.dup(), limit=32 << 20)
                reports, self._writer = await stream
                self._writer.write(json.dumps(self._briefing()).encode() + b"\n")
                kind, told = json.loads(await reports.readline())
        except TimeoutError:
            raise GmplsError(f"the hosts did not start in {self._housing.patience:.0f} s") from None
        except (ValueError, ConnectionError):
            raise GmplsError("the hosts' relay ended as it started") from None
        if kind == "failed":
            raise GmplsError(told)
        self._doors = told
        self._listener = asyncio.create_task(self._listen(reports))
        self._director.auditor.beams(self._clock).listeners.append(self._follow)
        await self._ask(False)

    async def close(self) -> None:
        if self._listener is not None:
            self._listener.cancel()
        if self._writer is not None:
            self._writer.close()
        if self._socket is not None:
            with self._socket, contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)  # now, and not at the loop's next turn
        await self._housing.close()

    async def door(self, host: str) -> Door:
        """Once the lightpaths that are up have brought their carriers."""
        await self._ask(True)
        return self._housing.door(host, self._doors[host])

    async def interfaces(self) -> list[InterfaceResult]:
        """If the relay has gone, as it last told."""
        with contextlib.suppress(GmplsError):
            await self._ask(False)
        users = {port: name for name, ends in self._director.panel.cords.items() for port in ends}
        return [
            InterfaceResult(
                **port._asdict(),
                node=self._hosts[port.host].node,
                addresses=self._hosts[port.host].addresses[port.interface],
                lightpath=users.get(port),
                **status,
            )
            for port, status in zip(self.ports, self._status, strict=True)
        ]

    @contextlib.contextmanager
    def tap(self, listener: Callable[[Frames], None], hosts: Collection[str]) -> Iterator[None]:
        """Hear what these hosts send and receive."""
        self._taps[listener] = hosts
        self._set_taps()
        try:
            yield
        finally:
            del self._taps[listener]
            self._set_taps()

    def _briefing(self) -> dict[str, Any]:
        hosts, fibres = self._hosts, sum(link.delay for link in self._director.plan.links)
        return {
            "epoch": self._clock.epoch,
            "scale": self._clock.scale,
            "horizon": min(fibres, _LONGEST_WAY) + _NEWS_TIME,
            "commands": {name: host.command for name, host in hosts.items()},
            "interfaces": [
                port._asdict()
                | hosts[port.host].model_dump(include={"rate", "hold_off"})
                | {"addresses": hosts[port.host].addresses[port.interface]}
                for port in self.ports
            ],
        }

    def _order(self, *fields: object) -> None:
        if self._writer is not None and not self._writer.is_closing():
            self._writer.write(json.dumps(fields).encode() + b"\n")

    def _follow(self, beam: Beam) -> None:
        if beam.until != math.inf:
            if beam in self._beams:
                self._order("dark", self._beams.pop(beam), beam.until)
            return
        port_at = self._director.panel.port_at
        ends = [self._numbers.get(port_at(*end)) for end in (beam.source, beam.sink)]
        if ends != [None, None]:
            self._beams[beam] = next(self._keys)
            self._order("light", self._beams[beam], *ends, beam.since, beam.delay)

    def _set_taps(self) -> None:
        wanted = {host for hosts in self._taps.values() for host in hosts}
        self._order("tap", [n for n, port in enumerate(self.ports) if port.host in wanted])

    async def _ask(self, settle: bool) -> None:
        assert self._listener is not None
        number = next(self._keys)
        answer = self._questions[number] = asyncio.get_running_loop().create_future()
        self._order("status", number, settle)
        try:
            first = asyncio.FIRST_COMPLETED
            await asyncio.wait([answer, self._listener], timeout=ANSWER_TIME, return_when=first)
        finally:
            del self._questions[number]
        if not answer.done():
            raise GmplsError("the hosts' relay has ended or hung; bring the lab up again")

    async def _listen(self, reports: asyncio.StreamReader) -> None:
        with contextlib.suppress(ConnectionError):
            while (text := await reports.readline()).endswith(b"\n"):
                self._handle(*json.loads(text))
        self._warn("the hosts' relay has ended, so no frames pass; bring the lab up again")
        idle = {"carrier": False, "send_rate": 0, "receive_rate": 0}
        self._status = [status | idle for status in self._status]

    def _handle(self, kind: str, *fields: Any) -> None:
        match kind:
            case "reply":
                self._status = fields[1]
                if fields[0] in self._questions:
                    self._questions[fields[0]].set_result(None)
            case "carrier":
                port = self.ports[fields[0]]
                node = self._hosts[port.host].node
                self._director.note("carrier", node, **port._asdict(), on=fields[1])
            case "frames":
                rows = [(self.ports[number], *rest) for number, *rest in fields[0]]
                for listener, hosts in self._taps.items():
                    listener(Frames([row for row in rows if row[0].host in hosts], fields[1]))
            case "ended" if fields[1]:
                self._warn(f"the command of the host {fields[0]!r} failed with status {fields[1]}")
