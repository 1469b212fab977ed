"""Plays a lab's events and traffic on a network, whatever runs it, and draws up the result."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, pairwise
from typing import Any

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.light import Outage
from gmpls_emu.director import expectations, traffic
from gmpls_emu.director.classes import Tally
from gmpls_emu.director.eventlog import EventLog, numbered_ends, resolve_addresses
from gmpls_emu.director.exits import ExitUpdates
from gmpls_emu.director.faults import Faults
from gmpls_emu.director.ledger import Ledger, Record
from gmpls_emu.director.network import Network
from gmpls_emu.director.packet_ledger import PacketLedger
from gmpls_emu.director.pce import PceWatch
from gmpls_emu.director.probes import Probes
from gmpls_emu.director.random_failures import RandomFailures
from gmpls_emu.director.results import LightpathResult, Result
from gmpls_emu.director.retries import Retries
from gmpls_emu.errors import InputError
from gmpls_emu.lab.classes import TrafficClass
from gmpls_emu.lab.events import (
    ConnectEvent,
    ControlRestart,
    Degradation,
    Expectation,
    Impairment,
    LabEvent,
    LinkChoice,
    Probe,
)
from gmpls_emu.lab.patch_panel import InUse, PatchPanel
from gmpls_emu.lab.plan import PCE, Link, Plan
from gmpls_emu.lab.regions import Region
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.commands import Connect, Disconnect, Inventory, RestartControl, Status
from gmpls_emu.node.context import Event
from gmpls_emu.reading.text import suggest
from gmpls_emu.wire.messages import Hop


class Director:
    def __init__(
        self,
        lab: Lab,
        plan: Plan,
        network: Network,
        mode: str,
        seed: int,
        log: Callable[[Event], None] | None = None,
    ) -> None:
        self.lab = lab
        self.plan = plan
        self.network = network
        self.mode = mode
        self.seed = seed
        self.auditor = Auditor(plan, network if mode in ("fast", "virtual") else None)
        self.faults = Faults(plan, network, self.auditor)
        if lab.borders.update_delay is not None:
            updates = ExitUpdates(lab.borders, plan, network, self.faults, self.note)
            self.faults.watchers.append(updates)
        self.pce = None if plan.pce is None else PceWatch(plan, network, self.faults)
        if self.pce is not None:
            self.faults.watchers.append(self.pce)
        self.links = self.faults.links
        self.running = self.faults.running
        self.ledger = Ledger(plan, self.auditor, self.running, network)
        self.ledger.on_established = self._hold
        self.auditor.on_outage = self._outage_changed
        self.packets: PacketLedger | None = None  # until a request needs the packet layer
        self.panel = PatchPanel(lab.hosts, plan)
        self.probes = Probes(self.auditor, network)
        self.epoch = 0.0  # the lab's time 0 on the network's clock
        self.deadline: float | None = None
        self.unmet: list[str] = []
        self._events_left = 0
        self._thwarted = False
        self._requests: Iterator[traffic.Request] | None = None
        self._sizes: Iterator[tuple[float | None, int | None]] | None = None
        self._classes: Iterator[TrafficClass] | None = None
        self._failures = RandomFailures(self)
        self.retries = Retries(self)
        self._numbers = count(1)
        self._reserved = {event.connect.name for event in lab.events if event.connect}
        self._numbered = numbered_ends(plan)
        self._log = None if log is None else EventLog(plan, log)
        if self._log is not None:
            for switch in self.auditor.switches.values():
                switch.log, switch.log_selection = self._log.switched, self._log.selected

    def begin(self) -> None:
        """Routing has converged: this is time 0."""
        lab, self.epoch = self.lab, self.network.now
        if self._log is not None:
            scheme = lab.restoration.scheme
            about = {"lab": lab.name, "mode": self.mode, "seed": self.seed, "scheme": scheme}
            if lab.hosts:
                about["hosts"] = [
                    {"name": name, "node": host.node, "interfaces": host.addresses}
                    for name, host in lab.hosts.items()
                ]
            if self.pce is not None:
                about["pce"] = self.pce.node
            self._log.begin(self.epoch, **about)
        if lab.until is not None:
            self.deadline = self.epoch + lab.until
        for event in lab.events:
            if lab.until is None or event.at <= lab.until:
                self._events_left += 1
                self.network.call_at(self.epoch + event.at, self._play, event)
            elif event.expect:
                self.unmet.append(f"{event.expect.lightpath}: expected after `until`, so unchecked")
        if lab.traffic is not None:
            self._requests = traffic.requests(lab.traffic, list(self.plan.sites), self.seed)
            if lab.traffic.rate or lab.traffic.slots:
                self._sizes = traffic.sizes(lab.traffic, self.seed)
            if lab.traffic.services:
                self._classes = traffic.classes(lab.traffic, self.seed)
                self.ledger.classes = {each.label: Tally() for each in lab.traffic.services}
            self._schedule_request(self.epoch)
        self._failures.schedule_next()

    @property
    def scripted(self) -> bool:
        """Whether events, requests, failures or their repairs are still to come."""
        return self._events_left > 0 or self._requests is not None or self._failures.pending > 0

    def on_event(self, event: Event) -> None:
        if self._numbered:
            resolve_addresses(event, self._numbered)
        if self._log is not None:
            self._log.from_node(event)
        if event.kind == "retry":
            self.retries.by_ingress(event)
        elif self.pce is not None:
            self.pce.on_event(event)
        self.ledger.on_event(event)

    def note(self, kind: str, node: str = "", lightpath: str | None = None, **data: Any) -> None:
        if self._log is not None:
            self._log.add(self.network.now, node, kind, lightpath, **data)

    def apply(self, event: LabEvent) -> None:
        """Do it now. Raises InputError if it names something that is not there."""
        getattr(self, event.action)(getattr(event, event.action))

    def _play(self, event: LabEvent) -> None:
        self._events_left -= 1
        try:
            self.apply(event)
        except InputError as error:
            # An operator has taken a host first. Later events may name the lightpath that was not.
            self._thwarted |= isinstance(error, InUse)
            if not self._thwarted:
                raise
            self.unmet.append(f"at {event.at:.3f} s, {error}")

    def connect(self, event: ConnectEvent) -> None:
        plan = self.plan
        event, cords = self.panel.resolve(event, self.ledger.open)
        source, target = plan.node(event.source), plan.node(event.target)
        if source == target:
            raise InputError(f"from and to are both {source!r}; change one")
        route = event.route and tuple(self._hop(a, b) for a, b in pairwise(event.route))
        name = event.name or self._new_name("lp")
        command = Connect(
            name,
            plan.routers[target],
            route or None,
            event.wavelength,
            event.bidirectional,
            bandwidth=event.bandwidth,
            adjacency=event.adjacency,
            rate=event.rate,
            slots=event.slots,
            protection=event.protection,
            priority=event.priorities,
        )
        record = Record(name, source, target, self.network.now, event.bidirectional)
        if name not in self.ledger.open:
            self.probes.stop(name)
            self.panel.unplug(name)
            for ousted in self.panel.plug(name, cords) if cords else ():
                self.retries.withdraw(ousted)  # it is lost or blocked, and has no hosts now
        self.retries.want(record, command)
        self.request(record, command)

    def retry(self, names: Sequence[str]) -> None:
        self.retries.by_operator([self._known(name).name for name in names])

    def enter(self, record: Record, command: Connect) -> None:
        """Put a request on the books, without sending it to its ingress."""
        self.ledger.add(record)
        record.protection, record.priority = command.protection, command.priority
        if self.ledger.sizes is not None:
            record.rate, record.asked_slots = command.rate, command.slots
            if record.counted:
                self.ledger.sizes.arrived()
        if command.bandwidth is not None or command.adjacency:
            record.bandwidth = command.bandwidth
            if self.packets is None:
                network = self.network
                self.packets = PacketLedger(
                    self.ledger, self.auditor, self.plan, network, self._log
                )
        if self._log is not None:
            more: dict[str, Any] = {"bandwidth": record.bandwidth} if record.bandwidth else {}
            asked = {
                "rate": command.rate,
                "slots": command.slots,
                "protection": command.protection,
                "priority": command.priority and list(command.priority),
            }
            more |= {key: value for key, value in asked.items() if value is not None}
            if record.bidirectional:
                more["bidirectional"] = True
            if record.retries:
                more["retries"] = record.retries
            about = record.requested, record.source, "connect", record.name
            self._log.add(*about, target=record.target, **more)

    def request(self, record: Record, command: Connect) -> None:
        self.enter(record, command)
        if record.source in self.running:
            self.network.command(record.source, command)
        else:
            self.retries.crashed([record.source])
            self.ledger.ingress_failed(record)
            self.note(record.state, record.source, record.name, cause=record.cause)

    def disconnect(self, name: str) -> None:
        self.retries.withdraw(name)
        self.probes.stop(name)
        self._release(self.ledger.open.get(name) or self._known(name))
        self.panel.unplug(name)

    def probe(self, probe: Probe) -> None:
        record = self._known(probe.lightpath)
        if record.state != "released":
            self.probes.start(record, probe.every)

    def cut(self, choice: LinkChoice) -> None:
        self._change(choice, "cut")

    def repair(self, choice: LinkChoice) -> None:
        self._change(choice, "repair")

    def _change(self, choice: LinkChoice, kind: str) -> None:
        for link in choice.links(self.plan):
            way: dict[str, Any] = {"from": choice.a} if choice.direction == "one-way" else {}
            self.note(kind, link=link.name, only=choice.only, **way)
        self.faults.change(choice, broken=kind == "cut")

    def impair(self, impairment: Impairment) -> None:
        for link in impairment.links(self.plan):
            control = self.faults.controls[link] = impairment.control(link)
            self.note("impair", link=link.name, **control.model_dump(exclude={"rate"}))
            self.network.set_control(link, control)
        if self.pce is not None:
            self.pce.links_changed()

    def degrade(self, degradation: Degradation) -> None:
        for link in degradation.links(self.plan):
            self.note("degrade", link=link.name, db=degradation.db)
            self.faults.degrade(link, degradation.db)

    def fail(self, region: Region) -> None:
        nodes, links = region.find(self.plan, self.seed)
        for link in links:
            self.note("cut", link=link.name, only=None)
        self.crash(*nodes, cut=links)

    def mend(self, region: Region) -> None:
        nodes, links = region.find(self.plan, self.seed)
        for link in links:
            self.repair(LinkChoice(link=link.name))
        for node in nodes:
            if node not in self.running:
                self.restart(node)

    def crash(self, *nodes: str, cut: Sequence[Link] = ()) -> None:
        if self.pce is not None and nodes == (PCE,):
            self.note("pce-crash", self.pce.node)
            self.pce.set_crashed(True)
            return
        for node in nodes:
            self.note("crash", self.plan.node(node))
        self.faults.crash(nodes, cut)
        self.retries.crashed(nodes)
        for record in [record for record in self.ledger.open.values() if record.source in nodes]:
            self.ledger.ingress_failed(record)
            self.note(record.state, record.source, record.name, cause=record.cause)

    def restart(self, node: str) -> None:
        if self.pce is not None and node == PCE:  # if its node is down, it starts with that
            if self.pce.running:
                self.crash(PCE)
            self.note("pce-restart", self.pce.node)
            self.pce.set_crashed(False)
            return
        if self.plan.node(node) in self.running:
            self.crash(node)
        self.note("restart", node)
        if self.pce is not None and self.pce.crashed and node == self.pce.node:
            self.note("pce-restart", node)
        self.faults.start(node)

    def restart_control(self, event: ControlRestart) -> None:
        if self.mode == "fast":
            raise InputError("restart_control needs Hellos, which fast mode omits; use virtual")
        if self.plan.node(event.node) not in self.running:
            raise InputError(f"{event.node!r} has crashed, switch and all; restart it whole")
        self.note("restart-control", event.node, down=event.down)
        for port, link in self.plan.ports[event.node].items():
            if not all(self.plan.sites[end].config.signalling.hello for end in (link.a, link.b)):
                self.auditor.forgot(self.network.now, event.node, port)
        self.network.command(event.node, RestartControl(event.down))

    def expect(self, expected: Expectation) -> None:
        found = self.ledger.describe(self._known(expected.lightpath))
        differences = expectations.unmet(expected, found)
        self.note("expect", lightpath=found.name, unmet=differences)
        self.unmet += [f"at {self.network.now - self.epoch:.3f} s, {text}" for text in differences]

    def _known(self, name: str) -> Record:
        if (record := self.ledger.find(name)) is None:
            hint = suggest(name, (record.name for record in self.ledger.listed))
            raise InputError(f"there is no lightpath {name!r}{hint}")
        return record

    def _hop(self, a: str, b: str) -> Hop:
        """Of parallel links, the node takes its pick."""
        links = self.plan.between(a, b)
        return Hop(self.plan.routers[b], links[0].port_at(b) if len(links) == 1 else 0)

    def _new_name(self, prefix: str) -> str:
        while True:
            name = f"{prefix}{next(self._numbers)}"
            if name not in self._reserved and name not in self.ledger.open:
                return name

    def _schedule_request(self, after: float) -> None:
        request = next(self._requests, None) if self._requests else None
        if request is None:
            self._requests = None
        else:
            due = after + request.gap
            self.network.call_at(due, self._arrive, (due, request))

    def _arrive(self, arrival: tuple[float, traffic.Request]) -> None:
        due, (_, source, target, holding, counted) = arrival
        self._schedule_request(due)
        settings, name = self.lab.traffic, self._new_name("t")
        assert settings is not None
        both, egress = settings.bidirectional, self.plan.routers[target]
        command = Connect(name, egress, None, None, both, holding, settings.bandwidth)
        if self._sizes is not None:
            command.rate, command.slots = next(self._sizes)
        record = Record(name, source, target, self.network.now, both, holding, counted)
        if self._classes is not None:
            kind = next(self._classes)
            command.protection, command.priority = kind.protection, kind.priorities
            record.tally = self.ledger.classes[kind.label] if counted else None
        self.request(record, command)

    def _hold(self, record: Record, now: float) -> None:
        self.network.call_at(now + (record.holding or 0.0), self._depart, record)

    def _depart(self, record: Record) -> None:
        # When the script is over, what is up stays up for the last audit.
        if self.scripted or self.ledger.unanswered or self.deadline is not None:
            self._release(record)

    def _release(self, record: Record) -> None:
        if self.ledger.open.get(record.name) is record:
            self.ledger.close(record, "released")
            self.network.command(record.source, Disconnect(record.name))

    def _outage_changed(self, outage: Outage) -> None:
        self.ledger.outage_changed(outage)
        if self._log is not None:
            self._log.outage_changed(outage)

    def converged(self, statuses: Mapping[str, Status]) -> bool:
        return self.faults.converged(statuses)

    def quiet(self, statuses: Mapping[str, Status]) -> bool:
        return self.converged(statuses) and not any(s.signalling for s in statuses.values())

    def lightpaths(self) -> list[LightpathResult]:
        return [self.ledger.describe(record) for record in self.ledger.listed]

    def result(self, inventories: Mapping[str, Inventory], quiet: bool) -> Result:
        """May be asked for more than once: the search for leftovers leaves no trace."""
        auditor, now = self.auditor, self.network.now
        before = len(auditor.violations)
        if quiet:
            auditor.audit_at_rest(now, inventories, self.ledger.protected())
            if self.packets is not None:
                self.packets.audit_at_rest(now, inventories)
            for name, record in self.ledger.open.items():
                if record.state == "pending":
                    detail = f"{name} was neither set up nor refused"
                    auditor.violation("unanswered", now, detail, record.source, name)
                else:
                    auditor.check_route(now, name, self.ledger.named_hops(record))
        violations = [
            v.model_copy(update={"time": v.time - self.epoch}) for v in auditor.violations
        ]
        del auditor.violations[before:]
        counters: Counter[str] = Counter()
        for inventory in inventories.values():
            counters.update(inventory.counters)
        counters["cross_connects"] = sum(each.operations for each in auditor.switches.values())
        return Result(
            mode=self.mode,
            seed=self.seed,
            lab=self.lab.name,
            lightpaths=self.lightpaths(),
            traffic=self.ledger.traffic() if self.lab.traffic else None,
            restoration=self.ledger.restoration(),
            violations=violations,
            packet=None if self.packets is None else self.packets.result(),
            probes=self.probes.results(),
            pce=None if self.pce is None else self.pce.result(),
            unmet=self.unmet,
            quiet=quiet,
            duration=round(now - self.epoch, 6),
            counters=dict(sorted(counters.items())),
            warnings=list(self.plan.warnings),
        )
