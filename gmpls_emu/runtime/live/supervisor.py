"""A lab on the wall clock: the director's `Network`, over a management link to each node."""

import asyncio
import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Self

from gmpls_emu.audit.violations import Violation
from gmpls_emu.director.director import Director
from gmpls_emu.director.network import Way
from gmpls_emu.director.results import InterfaceResult, Result
from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.plan import PCE, Link, LinkState, Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.commands import (
    Command,
    Connect,
    Inventory,
    Measurement,
    RestartControl,
    SetExits,
    Status,
)
from gmpls_emu.node.context import Event
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.reading.text import some
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.live import pace
from gmpls_emu.runtime.live.fleet import Fleet
from gmpls_emu.runtime.live.hosts.doors import Door
from gmpls_emu.runtime.live.hosts.manager import Hosts, Housing, Namespaces
from gmpls_emu.runtime.live.management import Collector, ManagementLink, Questions
from gmpls_emu.runtime.live.processes import Processes
from gmpls_emu.runtime.live.records import (
    CONNECT,
    EXITS,
    INVENTORY,
    MEASUREMENT,
    STATUS,
    Record,
    Tap,
    replay,
)
from gmpls_emu.runtime.live.timers import Clock, Lateness, Timers

ANSWER_TIME = 60.0  # a node that takes longer is stuck, not slow
GLANCE_TIME = 5.0  # that a person's question waits for a node


class Supervisor:
    """`async with` starts the nodes and waits for routing to converge; `begin` starts the script.

    Times and timeouts are the lab's own, which `time_scale` stretches.
    Listeners are called in order of time. What one of them raises, the next wait raises again.
    """

    def __init__(
        self,
        lab: Lab,
        seed: int,
        fleet: Callable[[Plan], Fleet] = Processes,
        housing: Callable[[], Housing] = Namespaces,
    ) -> None:
        self.lab = lab
        self.seed = seed
        self.plan = build_plan(lab, seed)
        self.clock = Clock(scale=pace.at_start(self.plan, lab.time_scale))
        self.fleet = fleet(self.plan)
        self.on_event: list[Callable[[Event], None]] = []
        self.controls = {link: link.control for link in self.plan.links}
        self.lateness = Lateness()  # since `begin`, as of the last result
        self.warnings: list[str] = []
        self.failures: list[Violation] = []  # nodes that raised, with their tracebacks
        self.director = Director(lab, self.plan, self, "live", seed, self._log)
        self.hosts: Hosts | None = None
        if lab.hosts:
            self.hosts = Hosts(self.director, self.clock, housing(), self.warnings.append)
        self._on_packet: dict[Callable[[Sent], None], Tap] = {}
        self._intercept: Callable[[Sent], float | None] | None = None
        self._links: dict[str, ManagementLink] = {}
        self._lives: Counter[str] = Counter()
        self._questions = Questions()
        self._launches: set[asyncio.Task[None]] = set()
        self._activity = 0
        self._converged = False
        self._error: Exception | None = None
        self._resources = contextlib.AsyncExitStack()

    async def __aenter__(self) -> Self:
        try:
            await self._start()
        except BaseException:
            await self._resources.aclose()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._resources.aclose()

    async def _start(self) -> None:
        self._collector = Collector(self.clock, self._deliver, self.fleet.slack)
        self._resources.callback(self._collector.close)
        self._timers = Timers(self.clock, before=self._collector.drain)
        self._resources.callback(self._timers.close)
        self._resources.push_async_callback(self.fleet.close)
        self._resources.callback(self._hang_up)
        await self.fleet.open()
        self._pcep_ends = self.fleet.pcep_ends() if self.plan.pce else {}
        self.warnings += self.fleet.warnings
        self._links = {name: ManagementLink(name) for name in self.plan.sites}
        for link in self._links.values():
            self._collector.attach(link, await self.fleet.launch(link.node))
        # All start together, so that no first Hello is lost and waited for again.
        links = self._links.values()
        if not await self.wait(lambda: all(link.pid for link in links), self.at_most(ANSWER_TIME)):
            raise GmplsError(f"the nodes did not start within {ANSWER_TIME:.0f} s")
        for link in self._links.values():
            self._boot(link)
        patience = ANSWER_TIME + 2 * len(self._links)
        if not (await self._start_slowly(patience) or await self._converge(patience)):
            raise GmplsError(f"routing did not converge within {patience:.0f} s")
        if self.hosts is not None:
            self._resources.push_async_callback(self.hosts.close)
            await self.hosts.open()
        if (pce := self.director.pce) is not None:
            self.set_pce(True, {})  # so that it listens before the first node calls
            await self.statuses(pce.node)
            pce.links_changed()
            if not await self.wait(lambda: pce.met_by_all, patience):
                raise GmplsError(f"the nodes did not reach the PCE within {patience:.0f} s")
        self._converged = True
        await self._lateness()  # the rush of start-up says nothing of the run

    async def _start_slowly(self, patience: float) -> bool:
        """Whether routing converged in the rush, after which the clock has the lab's own scale."""
        clock, scale = self.clock, self.lab.time_scale
        end, converged = self.now + self.at_most(patience * scale), False
        while not converged and self.now < end:
            converged = await self._converge(1.0)
            if not converged and pace.rush_is_over(await self._lateness(), clock.scale):
                break  # what is left to wait for is a timer
        clock.quicken(scale, since := self.now)
        self._timers.rearm()
        for link in self._links.values():
            link.order("quicken", scale, since)
        return converged

    async def _converge(self, timeout: float) -> bool:
        return await self._poll(self.director.converged, timeout)

    async def _lateness(self) -> Lateness:
        """Of all nodes' timers, since this was last asked."""
        lateness = Lateness()
        for bins in (await self._ask_all("lateness")).values():
            lateness.merge(Lateness(bins))
        return lateness

    def _hang_up(self) -> None:
        for task in self._launches:
            task.cancel()
        for link in self._links.values():
            self._drop(link)

    # For those who drive the lab

    def begin(self) -> None:
        self._collector.drain()
        self.director.begin()

    def apply(self, event: LabEvent) -> None:
        self._collector.drain()
        self.director.apply(event)

    def at_most(self, real: float, lab: float = math.inf) -> float:
        """A timeout that ends after `real` seconds of the wall clock, or `lab` of the lab's."""
        return min(real / self.clock.scale, lab)

    def pid(self, node: str) -> int | None:
        return self._links[node].pid if node in self._links else None

    @contextlib.contextmanager
    def tap(self, listener: Callable[[Sent], None], which: Tap = Tap.ALL) -> Iterator[None]:
        """Hear the packets sent. Nodes report them only while someone listens."""
        self._on_packet[listener] = which
        self._set_taps()
        try:
            yield
        finally:
            del self._on_packet[listener]
            self._set_taps()

    def intercept(self, judge: Callable[[Sent], float | None] | None) -> None:
        """Have each packet wait for `judge`, which returns a delay, or None to drop it."""
        self._intercept = judge
        self._set_taps()

    def inject(self, link: Link, sender: str, datagram: bytes) -> None:
        self._order(sender, "inject", link.port_at(sender), datagram.hex())

    async def wait(self, condition: Callable[[], object], timeout: float) -> bool:
        """Whether the condition came true in time."""
        end = self.now + timeout
        while True:
            self._collector.drain()
            self.check()
            if condition():
                return True
            if self.now >= end:
                return False
            await self.clock.sleep(self.at_most(0.01, end - self.now))

    async def settle(self, timeout: float) -> bool:
        """Whether the network came to rest in time."""
        return await self._poll(self.director.quiet, timeout)

    async def statuses(self, *nodes: str) -> dict[str, Status]:
        answers = await self._ask_all("status", nodes)
        return {name: STATUS.validate_python(answer) for name, answer in answers.items()}

    async def inventories(self, *nodes: str, te_links: bool = True) -> dict[str, Inventory]:
        """Of those nodes, or of all; a node that is down has none."""
        answers = await self._ask_all("inventory", nodes, te_links)
        return {name: INVENTORY.validate_python(answer) for name, answer in answers.items()}

    async def inspect(self, subject: str, *nodes: str) -> dict[str, list[dict[str, Any]] | None]:
        """One of `node.inspection.SUBJECTS`, from those nodes or from all."""
        return await self._ask_all("inspect", nodes, subject)

    async def interfaces(self) -> list[InterfaceResult]:
        return [] if self.hosts is None else await self.hosts.interfaces()

    async def door(self, host: str) -> Door:
        self._collector.drain()
        self.director.panel.host(host)
        assert self.hosts is not None
        return await self.hosts.door(host)

    async def silent(self, *nodes: str) -> list[str]:
        """Of those nodes, or of all, the ones that have started and do not answer: stopped, say."""
        started = tuple(name for name in nodes or self._links if self.pid(name))
        return (await self._ask("status", started, GLANCE_TIME))[1] if started else []

    async def result(self, patience: float) -> Result:
        """The lab's result. It searches for leftovers only if the network comes to rest in time."""
        self.lateness.merge(await self._lateness())
        quiet = await self.settle(patience)
        activity = self._activity
        inventories = await self.inventories(te_links=False)
        result = self.director.result(inventories, quiet and activity == self._activity)
        result.hosts = await self.interfaces()
        violations = [*result.violations, *self.failures]
        warnings = [
            *result.warnings,
            *self.warnings,
            *pace.warnings(self.lateness, self.clock.scale),
        ]
        return result.model_copy(update={"warnings": warnings, "violations": violations})

    def check(self) -> None:
        if self._error is not None:
            raise self._error

    # Network

    @property
    def now(self) -> float:
        return self.clock.now

    def call_at(self, when: float, callback: Callable[[Any], None], argument: Any) -> None:
        self._timers.call_at(when, self._call, (callback, argument))

    def command(self, node: str, command: Command) -> None:
        if isinstance(command, Connect):
            self._order(node, "connect", CONNECT.dump_python(command))
        elif isinstance(command, RestartControl):
            self._order(node, "restart_control", command.down)
        elif isinstance(command, SetExits):
            self._order(node, "exits", EXITS.dump_python(command, mode="json"))
        elif isinstance(command, Measurement):
            self._order(node, "measured", MEASUREMENT.dump_python(command, mode="json"))
        else:
            self._order(node, "disconnect", command.name)

    def set_link(self, link: Link, state: LinkState) -> None:
        for end in (link.a, link.b):
            self._order(end, "link", link.port_at(end), state)

    def set_control(self, link: Link, control: Control) -> None:
        self.controls[link] = control
        for end in (link.a, link.b):
            self._order(end, "control", link.port_at(end), control.model_dump())

    def set_pce(self, running: bool, ways: Mapping[str, Way]) -> None:
        for node in self._links:
            self._order(node, "pce", running, ways.get(node))

    def stop_node(self, node: str) -> None:
        self._activity += 1
        self.fleet.kill(node)
        self._drop(self._links.pop(node))

    def start_node(self, node: str) -> None:
        self._lives[node] += 1
        link = self._links[node] = ManagementLink(node)
        self._boot(link)
        task = asyncio.create_task(self._launch(link))
        self._launches.add(task)
        task.add_done_callback(self._launches.discard)

    # Orders

    async def _launch(self, link: ManagementLink) -> None:
        try:
            if not link.closed:
                self._collector.attach(link, await self.fleet.launch(link.node))
        except GmplsError as error:
            self._died(link, f"could not restart: {error}")

    def _boot(self, link: ManagementLink) -> None:
        node, clock = link.node, self.clock
        link.order("start", clock.epoch, clock.scale, self._lives[node], *self._pcep_briefing(node))
        self._set_tap(link)
        for port, fibre in self.plan.ports[node].items():
            if self.controls[fibre] != fibre.control:
                link.order("control", port, self.controls[fibre].model_dump())
            if any(state := self.director.links[fibre]):
                link.order("link", port, state)
        link.started = True

    def _pcep_briefing(self, node: str) -> list[Any]:
        """The arguments of its `LivePcep`."""
        ends, pce = self._pcep_ends, self.plan.pce
        if pce is None or node != pce.node:
            return [ends[node]] if ends else []
        clients = [(self.plan.routers[name], *each) for name, each in ends.items()]
        return [ends[node], pce.config.model_dump(), clients]

    def _order(self, node: str, *record: object) -> None:
        self._activity += 1
        if node in self._links:
            self._links[node].order(*record)

    def _set_taps(self) -> None:
        for link in self._links.values():
            if link.started:
                self._set_tap(link)

    def _set_tap(self, link: ManagementLink) -> None:
        tap = max(self._on_packet.values(), default=Tap.NONE)
        link.order("tap", tap, self._intercept is not None)

    def _drop(self, link: ManagementLink) -> None:
        self._collector.detach(link)
        self._questions.give_up(link)

    async def _ask_all(
        self, verb: str, nodes: tuple[str, ...] = (), *about: object
    ) -> dict[str, Any]:
        answers, silent = await self._ask(verb, nodes, ANSWER_TIME, *about)
        if silent:
            raise GmplsError(f"no answer from {some(silent)} within {ANSWER_TIME:.0f} s")
        return answers

    async def _ask(
        self, verb: str, nodes: tuple[str, ...], patience: float, *about: object
    ) -> tuple[dict[str, Any], list[str]]:
        """The answers that came in time, and the nodes that gave none."""
        links = [link for name, link in self._links.items() if not nodes or name in nodes]
        answers = await self._questions.ask(links, patience, verb, *about)
        self.check()
        return answers

    async def _poll(self, condition: Callable[[dict[str, Status]], bool], timeout: float) -> bool:
        """Nodes answer at different moments, so it must hold twice, with no event in between."""
        end = self.now + timeout
        held_at = None
        while True:
            started, activity = self.now, self._activity
            statuses = await self.statuses()
            holds = statuses.keys() == self._links.keys() and condition(statuses)
            if holds and held_at == self._activity:
                return True
            if self.now >= end and (held_at is not None or not holds):
                return False
            held_at = activity if holds else None
            if holds:
                await self.clock.sleep(0.005)
            elif lagging := [
                n for n, each in statuses.items() if self.director.faults.lags(n, each)
            ]:
                await self._await_routing(lagging, end)
            else:  # asking takes the nodes' time, and more of it on a busy machine
                pause = 0.02 + 0.002 * len(statuses) + 2 * (self.now - started) * self.clock.scale
                await self.clock.sleep(self.at_most(min(pause, 2.0), max(0.0, end - self.now)))

    async def _await_routing(self, nodes: list[str], end: float) -> None:
        """While one node's routing is at work, the others need not be asked."""
        for node in nodes:
            while self.now < end:
                status = (await self.statuses(node)).get(node)
                if status is None or not self.director.faults.lags(node, status):
                    break
                await self.clock.sleep(self.at_most(0.02, max(0.0, end - self.now)))

    # Reports

    def _call(self, _: float, call: tuple[Callable[[Any], None], Any]) -> None:
        try:
            call[0](call[1])
        except Exception as error:
            self._error = self._error or error

    def _log(self, event: Event) -> None:
        for listener in self.on_event:
            listener(event)

    def _deliver(self, link: ManagementLink, report: Record) -> None:
        try:
            if self._links.get(link.node) is link:  # else a life that has been ended
                self._handle(link, *report)
        except Exception as error:
            self._error = self._error or error

    def _handle(self, link: ManagementLink, time: float, kind: str, *fields: Any) -> None:
        node = link.node
        match kind:
            case "packet" | "pcep":
                over = (
                    self.plan.to_pce[node] if kind == "pcep" else self.plan.ports[node][fields[0]]
                )
                sender = PCE if kind == "pcep" and not fields[0] else node
                sent = Sent(time, over, sender, bytes.fromhex(fields[1]))
                for listener, which in self._on_packet.items():
                    if which.takes(sent.datagram):
                        listener(sent)
            case "event":
                self._activity += 1
                self.director.on_event(Event(time, node, *fields))
            case "connected" | "darkened" | "selected" | "labelled":
                self._activity += 1
                replay(self.director.auditor.journal(node), kind, fields)
            case "held":
                sent = Sent(time, self.plan.ports[node][fields[1]], node, bytes.fromhex(fields[2]))
                link.order("verdict", fields[0], self._intercept(sent) if self._intercept else 0.0)
            case "reply":
                self._questions.answered(*fields)
            case "hello":
                link.pid = fields[0]
            case "failed":
                cause = fields[0].rstrip()
                gap = "\n" if "\n" in cause else " "
                detail = f"the node {node!r} failed:{gap}{cause}"
                when = self.now - self.director.epoch  # this report has no time of its own
                self.failures.append(
                    Violation(kind="exception", detail=detail, time=when, node=node)
                )
                self._died(link, f"failed: {fields[0].strip().splitlines()[-1]}")
            case "ended":
                self._died(link, "ended or hung")

    def _died(self, link: ManagementLink, how: str) -> None:
        message = f"the node {link.node!r} {how}"
        if not self._converged:
            self._error = self._error or GmplsError(f"the lab did not start: {message}")
            self._drop(link)
        elif self._links.get(link.node) is link:
            self.warnings.append(f"{message}, and is treated as crashed")
            self.director.crash(link.node)
