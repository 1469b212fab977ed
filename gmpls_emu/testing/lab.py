"""A running lab, as a test holds it."""

import asyncio
import dataclasses
import functools
import inspect
import math
import subprocess
import warnings
from collections import Counter
from collections.abc import Awaitable, Callable, Coroutine, Mapping
from pathlib import Path
from typing import Any, SupportsBytes, TypeVar

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.director.results import InterfaceResult, LightpathResult, ProbeResult, Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.node.settings.units import parse_duration
from gmpls_emu.reading.text import suggest
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.live.processes import Processes
from gmpls_emu.testing import commands, names
from gmpls_emu.testing.drivers import Live, Virtual
from gmpls_emu.testing.packets import Match, Packet, Rule, Sessions, datagram_of

T = TypeVar("T")
Time = float | str  # seconds, or text such as "50ms"
TIMEOUT = 60.0
_NAMELESS = (
    "Hello",
    "Ack",
    "ospf",
    "OspfHello",
    "DatabaseDescription",
    "LsRequest",
    "LsUpdate",
    "LsAck",
)
_DRIVERS: dict[str, type[Live | Virtual]] = {"virtual": Virtual, "live": Live}


class RunningLab:
    """Public. Made by the `start_lab` fixture; docs/pytest.md is the guide.

    Times are the lab's own: simulated in `virtual` mode. A wait that runs out raises TimeoutError.
    """

    def __init__(
        self,
        lab: Lab,
        mode: str,
        seed: int,
        audit: bool,
        warn: Callable[[str], None] = warnings.warn,
    ) -> None:
        if mode not in _DRIVERS:
            raise InputError(f"a test's lab runs in virtual or live mode, not {mode!r}")
        self.mode = mode
        self._audit = audit
        self._started = self._begun = False
        self._events: list[Event] = []
        self._sent: list[Sent] = []
        self._packets: list[Packet] = []  # as many of those as have been asked about
        self._sessions = Sessions()
        self._rules: list[Rule] = []
        self._driver = _DRIVERS[mode](lab, seed, self._events.append, self._sent.append)
        self._director = self._driver.director
        self._plan = self._director.plan
        self._warn = warn
        self._kinds = names.event_kinds(self._plan)
        self._counters = names.counter_names(self._plan)
        self._lightpaths = names.Lightpaths(lambda: self._driver.call(self._lightpath_names))

    # Actions. Each takes the keys of its event in a lab file.

    async def connect(
        self, source: str, target: str, *, wait: bool = True, **keys: Any
    ) -> LightpathResult:
        """Ask for a lightpath, and return it once it is up or blocked."""
        event = await self._apply({"connect": {"from": source, "to": target, **keys}}, wait=False)
        name = event.connect.name if event.connect else None
        assert name is not None
        if wait:
            answered = functools.partial(requests.answered, self._director, name)
            await self.wait_for(answered, what=f"an answer to {name}")
        return self.lightpath(name)

    async def disconnect(self, name: str, *, wait: bool = True) -> None:
        await self._apply({"disconnect": name}, wait)

    async def retry(self, *names: str, wait: bool = True) -> None:
        """Ask again for these lost or blocked lightpaths; with no name, for all of them."""
        await self._apply({"retry": list(names)}, wait)

    async def cut(self, *ends: str, wait: bool = True, **keys: Any) -> None:
        """Cut the fibre between two nodes, and return when the network has dealt with it."""
        await self._apply({"cut": _link(ends) | keys}, wait)

    async def repair(self, *ends: str, wait: bool = True, **keys: Any) -> None:
        await self._apply({"repair": _link(ends) | keys}, wait)

    async def degrade(self, *ends: str, db: float, wait: bool = True, **keys: Any) -> None:
        """Put a link's GSNR so far below its own; `db=0` mends it."""
        await self._apply({"degrade": _link(ends) | keys | {"db": db}}, wait)

    async def impair(self, *ends: str, **keys: Any) -> None:
        await self._apply({"impair": _link(ends) | keys}, wait=False)

    async def crash(self, node: str, *, wait: bool = True) -> None:
        await self._apply({"crash": node}, wait)

    async def restart(self, node: str, *, wait: bool = True) -> None:
        await self._apply({"restart": node}, wait)

    async def restart_control(self, node: str, *, wait: bool = True, **keys: Any) -> None:
        """Restart the control plane alone, with the light left on (RFC 3473 section 9)."""
        await self._apply({"restart_control": {"node": node, **keys}}, wait)

    async def probe(self, name: str, **keys: Any) -> None:
        """Start a stream of frames on a lightpath, or start it afresh. `probes` counts them."""
        await self._apply({"probe": {"name": name, **keys}}, wait=False)

    async def exec(
        self,
        host: str,
        *command: object,
        input: str = "",
        timeout: Time = TIMEOUT,
        check: bool = False,
    ) -> subprocess.CompletedProcess[str]:
        """In `live` mode, run a program in a host. A command in one string goes to the shell."""
        if not isinstance(self._driver, Live):
            raise InputError('only a live lab runs commands; give mode="live", or use lab.probe')
        words = commands.words(command)
        door = await self._run(self._driver.door(host))
        return await commands.run(door, words, input, _seconds(timeout), check)

    async def apply(self, event: Mapping[str, Any], *, wait: bool = True) -> None:
        """Any event of a lab file, without its `at`."""
        await self._apply(event, wait)

    async def inject(self, packet: SupportsBytes | bytes, sender: str, receiver: str) -> None:
        """Send a packet, such as scapy's, to a neighbour. Bare RSVP or OSPF gets an IP header."""
        link = self._plan.between(sender, receiver)[0]
        routers = self._plan.routers
        datagram = datagram_of(bytes(packet), routers[sender], routers[receiver])
        self._now(lambda: self._driver.inject(link, sender, datagram))

    def drop(self, type: str | None = None, *, times: int | None = 1, **match: Any) -> Rule:
        """Lose the next packets that match, as for `packets`; with `times=None`, all of them."""
        return self._add(Rule(self._match(type, match), None, times))

    def delay(
        self, type: str | None = None, *, by: Time, times: int | None = 1, **match: Any
    ) -> Rule:
        """Hold back the next packets that match. Later ones overtake them."""
        return self._add(Rule(self._match(type, match), _seconds(by), times))

    # Waits

    async def wait_for(
        self, condition: Callable[[], T | Awaitable[T]], timeout: Time = TIMEOUT, what: str = ""
    ) -> T:
        """Run until the condition, a plain or async function, is true, and return its value."""
        limit = _seconds(timeout)
        value: Any = None

        def holds() -> object:
            nonlocal value
            return (value := condition())

        end = self.time + limit
        await self._run(self._driver.wait(holds, limit))
        if inspect.isawaitable(value):  # which is true, whatever its result
            value = await value
            while not value and self.time < end:
                await self.run_for(0.01)
                value = await value if inspect.isawaitable(holds()) else value
        if not value:
            raise self._timeout(what or "the condition", limit)
        found: T = value
        return found

    async def run_for(self, time: Time) -> None:
        """Let the lab's time pass, as to show that something does not happen."""
        await self._run(self._driver.wait(lambda: False, _seconds(time)))

    async def settle(self, timeout: Time = TIMEOUT) -> None:
        """Run until routing has converged and no signalling is outstanding."""
        if not await self._run(self._driver.settle(_seconds(timeout))):
            raise self._timeout("the network to come to rest", _seconds(timeout))

    async def finish(self) -> Result:
        """Play the rest of the lab's own events and traffic, and return the audited result."""
        director, driver = self._director, self._driver
        if (until := director.lab.until) is not None:
            await self.run_for(max(0.0, until - self.time))
            return await self._run(driver.result(0))
        await self._run(driver.wait(lambda: not director.scripted, math.inf))
        return await self._run(driver.result(driver.patience))

    # Questions

    @property
    def time(self) -> float:
        """Seconds since routing converged."""
        return self._now(lambda: self._director.network.now - self._director.epoch)

    def lightpath(self, name: str) -> LightpathResult:
        ledger = self._director.ledger

        def describe() -> LightpathResult:
            if (record := ledger.find(name)) is None:
                known = (record.name for record in ledger.listed)
                raise InputError(f"there is no lightpath {name!r}{suggest(name, known)}")
            return ledger.describe(record)

        return self._now(describe)

    def probes(self, name: str) -> list[ProbeResult]:
        """The counts of that lightpath's probe so far: from its ingress, and then back."""
        found = [p for p in self._now(self._director.probes.results) if p.lightpath == name]
        if not found:
            raise InputError(f"{self.lightpath(name).name!r} has no probe; lab.probe starts one")
        return list({(p.source, p.target): p for p in found}.values())  # of a name, the newest

    async def interface(self, host: str, name: str | None = None) -> InterfaceResult:
        """In `live` mode, the carrier and counters of a host's interface; by default, its first."""
        self._director.panel.host(host)
        rows = await self._run(self._live().interfaces())
        found = {row.interface: row for row in rows if row.host == host}
        if name is not None and name not in found:
            raise InputError(f"{host!r} has no interface {name!r}{suggest(name, found)}")
        return found[name or next(iter(found))]

    def packets(self, type: str | None = None, **match: Any) -> list[Packet]:
        """Those sent so far, by `type`, `sender`, `receiver`, `lightpath` and `where(packet)`."""
        wanted = self._match(type, match)
        return self._now(lambda: list(filter(wanted, self._seen())))

    def events(self, kind: str | None = None, lightpath: str | None = None) -> list[Event]:
        """Those so far, as in `events.jsonl`."""
        events = self._now(self._events.copy)
        if kind is not None:
            self._kinds.check(kind, (event.kind for event in events))
        if lightpath is not None:
            self._lightpaths.check(lightpath)
        return [e for e in events if kind in (None, e.kind) and lightpath in (None, e.lightpath)]

    async def counters(self, *nodes: str) -> Counter[str]:
        """Retransmissions, malformed packets and so on, summed over those nodes, or over all."""
        found = await self._run(self._driver.inventories(*map(self._plan.node, nodes)))
        counts = sum((Counter(each.counters) for each in found.values()), Counter[str]())
        return names.Counters.of(counts, self._counters)

    def router_id(self, node: str) -> str:
        return str(self._plan.sites[self._plan.node(node)].config.router_id)

    def pid(self, node: str) -> int | None:
        """In `live` mode, the node's process, unless it has crashed."""
        return self._live().pid(self._plan.node(node))

    def address(self, node: str) -> tuple[str, int]:
        """In `live` mode, the node's UDP socket."""
        fleet = self._live().fleet
        assert isinstance(fleet, Processes)
        return fleet.addresses.of(self._plan.node(node))

    def save_capture(self, path: str | Path) -> Path:
        links = {name: index for index, name in enumerate(self._plan.interfaces)}
        with open(path, "wb") as stream:
            writer = CaptureWriter(stream, list(links), self._plan.routers)
            for sent in self._sent.copy():
                time = self._driver.unix_epoch + sent.time
                writer.write(links[sent.link.name], time, sent.datagram)
        return Path(path)

    # For the plugin

    async def start(self) -> None:
        await asyncio.wrap_future(self._driver.submit(self._driver.start()))
        self._started = True
        for text in self._plan.warnings:
            self._warn(text)

    def misspelt(self) -> list[str]:
        """The test's names for lightpaths that never were. One like no other is only warned of."""
        findings = self._lightpaths.never_seen()
        for text in (text for text, close in findings if not close):
            self._warn(text)
        return [text for text, close in findings if close]

    def final_audit(self) -> list[str]:
        """What is wrong, once the test's rules are lifted and the network has come to rest."""
        if not (self._started and self._audit):
            return []
        for rule in self._rules:
            rule.cancel()
        scripted = self._now(lambda: self._director.scripted)
        patience = 2.0 if scripted else self._driver.patience
        result = self._driver.submit(self._driver.result(patience)).result()
        restless = [] if result.quiet or scripted else ["the network did not come to rest"]
        return [*map(str, result.violations), *result.unmet, *restless]

    def close(self) -> None:
        self._driver.close()

    def _live(self) -> Live:
        if not isinstance(self._driver, Live):
            raise InputError("only a live lab has processes and sockets")
        return self._driver

    def _now(self, function: Callable[[], T]) -> T:
        """The lab's own events start at its first use, so that rules made before catch them."""

        def call() -> T:
            if not self._begun:
                self._begun = True
                self._driver.begin()
            return function()

        return self._driver.call(call)

    async def _run(self, work: Coroutine[Any, Any, T]) -> T:
        self._now(lambda: None)
        return await asyncio.wrap_future(self._driver.submit(work))

    async def _apply(self, fields: Mapping[str, Any], wait: bool) -> LabEvent:
        doubts: list[str] = []

        def apply() -> LabEvent:
            event = requests.prepare(self._director, fields, doubts)
            if why := requests.no_effect(self._director, event):
                doubts.append(f"this {event.action} changes nothing: {why}")
            self._driver.apply(event)
            return event

        event = self._now(apply)
        for text in doubts:
            self._warn(text)
        if wait:
            await self.settle()
        return event

    def _match(self, type: str | None, keys: dict[str, Any]) -> Match:
        """Refuses what no packet could match."""
        allowed = [field.name for field in dataclasses.fields(Match)]
        for key in keys.keys() - allowed:
            raise InputError(f"packets are not chosen by {key!r}{suggest(key, allowed)}")
        match = Match(type, **keys)
        given = [end for end in (match.sender, match.receiver) if end is not None]
        ends = [self._plan.node(end) for end in given if not self._plan.is_pce(end)]
        if len(ends) == 2:
            self._plan.between(*ends)
        if match.lightpath is not None:
            if type in _NAMELESS:
                raise InputError(f"packets of type {type!r} belong to no lightpath")
            self._lightpaths.check(match.lightpath)
        if inspect.iscoroutinefunction(match.where):
            raise InputError("`where` must be a plain function; an async one would match all")
        return match

    def _lightpath_names(self) -> list[str]:
        """Those that the lab's events will ask for too, and any in an injected Path."""
        scripted = (each.connect.name for each in self._director.lab.events if each.connect)
        seen = [event.lightpath for event in self._events]
        if self._begun:  # until then, packets have no time
            seen += (packet.lightpath for packet in self._seen())
        return [name for name in dict.fromkeys((*scripted, *seen)) if name is not None]

    def _add(self, rule: Rule) -> Rule:
        if rule.times is not None and rule.times < 0:
            raise InputError("`times` is a count; None takes every packet that matches")
        if not (rule.delay or 0) >= 0:
            raise InputError("a packet cannot be delayed by less than nothing")
        if rule.match.wants_pcep:
            raise InputError(
                "PCEP runs over TCP, which loses nothing; cut or impair its way instead"
            )
        self._rules.append(rule)
        self._driver.call(lambda: self._driver.intercept(self._judge))
        return rule

    def _judge(self, sent: Sent) -> float | None:
        if self._begun and (rules := [rule for rule in self._rules if rule.active]):
            self._seen()  # earlier Paths give this one's lightpath its name
            packet = self._packet(sent)
            if rule := next((rule for rule in rules if rule.match(packet)), None):
                rule.hits.append(packet)
                return rule.delay
        return 0.0

    def _seen(self) -> list[Packet]:
        self._packets += map(self._packet, self._sent[len(self._packets) :])
        return self._packets

    def _packet(self, sent: Sent) -> Packet:
        time, link, sender, datagram = sent
        ends = sender, link.far_end(sender)[0]
        packet = Packet(
            time - self._director.epoch, link.name, *ends, datagram, self._plan.channels
        )
        return self._sessions.label(packet)

    def _timeout(self, what: str, limit: float) -> TimeoutError:
        paths = self._now(lambda: requests.newest(self._director))
        states = "".join(f"; {name} is {path.state}" for name, path in paths.items())
        return TimeoutError(f"waited {limit:g} s of {self.mode} time for {what}{states}")


def _link(ends: tuple[str, ...]) -> dict[str, Any]:
    if len(ends) not in (0, 2):
        raise InputError("name the link's two ends, or give link= or srlg=")
    return dict(zip("ab", ends, strict=False))


def _seconds(time: Time) -> float:
    return parse_duration(time) if isinstance(time, str) else time
