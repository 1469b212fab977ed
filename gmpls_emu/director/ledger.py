"""Keeps the story of each lightpath from what nodes report, and the statistics of all of them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address
from statistics import fmean
from typing import Any, Protocol

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.light import Clock, Outage
from gmpls_emu.audit.quality import Setting
from gmpls_emu.director.classes import Tally, downtime
from gmpls_emu.director.results import LightpathResult, RestorationResult, State, TrafficResult
from gmpls_emu.director.sizes import Sizes
from gmpls_emu.errors import InputError
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.context import Event

CAUSES = ("routing", "forward", "backward")
_LOWEST = 7, 7  # priorities


@dataclass(slots=True, eq=False)
class Record:
    name: str
    source: str
    target: str
    requested: float
    bidirectional: bool = False
    holding: float | None = None  # set for traffic
    counted: bool = False
    state: State = "pending"
    hops: Sequence[Sequence[Any]] = ()  # (router, interface, wavelength) after the ingress
    recorded: bool = True  # if not, signalling has told no route, and the light shows it
    setup: float | None = None
    attempts: int = 0
    crankbacks: int = 0
    cause: str | None = None
    outage: Outage | None = None  # the last one
    bandwidth: float | None = None  # set for a packet LSP
    over: Sequence["Record"] = ()  # the lightpaths that a packet LSP rides
    retries: int = 0  # how often it was asked for again, once lost or blocked
    induced: bool = False  # a lightpath that a node made for packet LSPs
    ahead: float = 0.0  # of the lab's clock, as its processor was when it made that
    rate: float | None = None  # as asked for
    asked_slots: int | None = None
    slots: int | None = None  # as last set up
    mode: str | None = None
    protection: str | None = None
    priority: tuple[int, int] | None = None
    protecting: Sequence[Sequence[Any]] = ()  # as `hops`
    outages: tuple[Outage, ...] = ()  # all, with those of the tries before
    tally: Tally | None = None  # of its class, if it is counted


class Above(Protocol):
    """The ledger of the packet layer."""

    def unrequested(self, event: Event) -> None: ...

    def describe(self, record: Record, plain: LightpathResult) -> LightpathResult: ...


class Ledger:
    def __init__(self, plan: Plan, auditor: Auditor, running: set[str], clock: Clock) -> None:
        self._clock = clock
        self.classes: dict[str, Tally] = {}
        self._plan = plan
        self._auditor = auditor
        self._running = running
        self.open: dict[str, Record] = {}  # pending or up
        self.listed: list[Record] = []  # those made by events
        self.above: Above | None = None
        self.unanswered = 0  # of the traffic's requests
        self.on_established: Callable[[Record, float], None] = lambda record, now: None
        self._blocked = Counter(dict.fromkeys(CAUSES, 0))
        self._first_attempt = self._blocked.copy()
        if any(site.config.add_drop_ports is not None for site in plan.sites.values()):
            self._blocked["ports"] = self._first_attempt["ports"] = 0
        if any(mode.limited for mode in plan.modes):
            self._blocked["quality"] = self._first_attempt["quality"] = 0
        self.sizes = Sizes(auditor) if plan.grid is not None or plan.modes else None
        self._established = self._hops = self._crankbacks = 0
        self._setup = 0.0
        self.handlers: dict[str, Callable[[Record, Event], None]] = {
            "up": self._up,
            "blocked": self._refused,
            "down": self._down,
            "transmitter-off": self._transmitter_off,
            "lost": self._lost,
            "restored": self._restored,
            "rerouted": self._rerouted,
            "protected": self._protected,
            "unprotected": self._protected,
            "pre-empted": self._preempted,
            "crankback": self._crankback,
            "attempt-failed": self._attempt_failed,
        }

    def add(self, record: Record) -> None:
        if record.name in self.open:
            raise InputError(f"{record.name!r} is taken; disconnect it first, or rename one")
        self.open[record.name] = record
        if record.holding is None:
            self.listed.append(record)
        else:
            self.unanswered += 1

    def find(self, name: str) -> Record | None:
        return next((record for record in reversed(self.listed) if record.name == name), None)

    def on_event(self, event: Event) -> None:
        record = self.open.get(event.lightpath or "")
        if record is not None and (handler := self.handlers.get(event.kind)) is not None:
            handler(record, event)
        elif record is None and self.above is not None:
            self.above.unrequested(event)

    def close(self, record: Record, state: State, cause: str | None = None) -> None:
        record.state, record.cause = state, cause
        del self.open[record.name]
        if state == "lost" and (outage := self._auditor.last_outage.get(record.name)):
            survives = record.source in self._running and record.target in self._running
            outage.end, outage.lost = None, cause if survives else "endpoint"
        self._auditor.ended(record.name)
        if record.outages or record.tally is not None or record.protecting:
            self._settle(record)
        if record.setup is None and record.holding is not None:
            self.unanswered -= 1
            if record.counted and cause is not None:
                self._blocked[cause] += 1
                if self.sizes is not None:
                    self.sizes.answered(_size(record), True)

    def _settle(self, record: Record) -> None:
        """A lightpath has ended. If it was lost, its holding time runs on in the dark."""
        now, lost, record.protecting = self._clock.now, record.state == "lost", ()
        if record.setup is not None and record.holding is not None and lost:
            now = max(now, record.requested + record.setup + record.holding)
        if record.holding is not None or record.state == "released":
            self.give_up(record, now)
        if (tally := record.tally) is not None:
            tally.lost += lost
            if record.setup is None:
                tally.blocked += record.cause is not None
            else:
                tally.wanted += now - record.requested - record.setup
                tally.dark += downtime(record.outages, now)

    def give_up(self, record: Record, now: float) -> None:
        """The last outage counts no further: the lightpath is back, or is not wanted."""
        if record.outages and (last := record.outages[-1]).end is None and last.given_up is None:
            last.given_up = now

    def ingress_failed(self, record: Record) -> None:
        if record.setup is not None:
            self.close(record, "lost", "endpoint")
        else:
            self._first_attempt["routing"] += record.counted
            self.close(record, "blocked", "routing")

    def outage_changed(self, outage: Outage) -> None:
        record = self.open.get(outage.lightpath)
        if record is not None and not (record.outages and record.outages[-1] is outage):
            record.outages += (outage,)
        if record is not None and (outage.fault or record.outage is None):
            record.outage = outage

    def _arrivals(self, record: Record) -> list[tuple[str, int]]:
        """The nodes after the ingress, each with its incoming port."""
        names = self._plan.names
        return [(names[hop[0]], hop[1]) for hop in record.hops if hop[0] in names]

    def _up(self, record: Record, event: Event) -> None:
        data, now = event.data, event.time
        record.state, record.hops, record.recorded = "up", data["route"], data.get("recorded", True)
        if record.retries and record.setup is None:
            self.give_up(record, now)
        elif record.protection and record.setup is None and not record.protecting:
            detail = f"{record.name} asked for protection, and is called up without it"
            self._auditor.violation("not-protected", now, detail, record.source, record.name)
        setting = None
        if "slots" in data:
            record.slots, record.mode = data["slots"], data["mode"]
            setting = Setting(record.rate, record.asked_slots, record.mode)
        self._auditor.called_up(
            now,
            record.name,
            record.source,
            record.target,
            record.bidirectional,
            lambda: self._arrivals(record),
            record.requested - record.ahead if record.setup is None else now - data["took"],
            record.recorded,
            setting,
        )
        if not (record.recorded or record.protection):
            self._observe(record)
        self.established(record, event)

    def _observe(self, record: Record) -> None:
        if self.open.get(record.name) is record and (real := self._auditor.route_of(record.name)):
            record.hops = [(self._plan.routers[node], *rest) for node, *rest in real]

    def established(self, record: Record, event: Event) -> None:
        data, now = event.data, event.time
        if record.setup is not None:
            return
        record.setup, record.attempts = now - record.requested, data["attempts"]
        if record.holding is not None:
            self.unanswered -= 1
            self.on_established(record, now)
        if record.counted:
            self._established += 1
            if record.tally is not None:
                record.tally.established += 1
            self._setup += record.setup
            self._hops += len(record.hops)
            self._crankbacks += record.crankbacks > 0
            if self.sizes is not None:
                self.sizes.answered(_size(record), False, record.mode)
            if data["first_cause"]:
                self._first_attempt[data["first_cause"]] += 1

    def _refused(self, record: Record, event: Event) -> None:
        if record.setup is not None:  # its ingress had to signal it anew after a restart
            self._lost(record, event)
            return
        record.attempts = event.data["attempts"]
        if record.counted:
            self._first_attempt[event.data["first_cause"]] += 1
        self.close(record, "blocked", event.data["cause"])

    def _down(self, record: Record, event: Event) -> None:
        record.state, record.protecting = "pending", ()

    def _transmitter_off(self, record: Record, event: Event) -> None:
        self._auditor.turned_off(event.time, record.name)

    def _lost(self, record: Record, event: Event) -> None:
        self.close(record, "lost", event.data["cause"])

    def _restored(self, record: Record, event: Event) -> None:
        if (outage := self._auditor.last_outage.get(record.name)) is not None:
            outage.restored_by = event.data["by"]

    def _rerouted(self, record: Record, event: Event) -> None:
        record.hops, record.recorded = event.data["route"], event.data.get("recorded", True)
        self._auditor.rerouted(event.time, record.name)
        if not (record.recorded or record.protection):
            self._observe(record)

    def _protected(self, record: Record, event: Event) -> None:
        record.protecting = event.data.get("route", ())

    def _preempted(self, record: Record, event: Event) -> None:
        self._auditor.preempted(event.time, record.name)
        if record.tally is not None:
            record.tally.preempted += 1
        if (taker := self.open.get(event.data["by"])) is not None:
            setup, holding = (taker.priority or _LOWEST)[0], (record.priority or _LOWEST)[1]
            if setup >= holding:
                detail = f"{taker.name}, of priority {setup}, pre-empts {record.name}, of {holding}"
                self._auditor.violation("wrong-victim", event.time, detail, event.node, record.name)

    def _crankback(self, record: Record, event: Event) -> None:
        if record.setup is None:
            record.crankbacks += 1
        elif (outage := self._auditor.last_outage.get(record.name)) is not None:
            outage.crankbacks += 1

    def _attempt_failed(self, record: Record, event: Event) -> None:
        if record.setup is not None and (outage := self._auditor.last_outage.get(record.name)):
            outage.refused_label = event.data["wavelength"]

    def named_hops(self, record: Record) -> list[tuple[str, int]]:
        if record.protection is None and not record.recorded:
            self._observe(record)
        return self._named(self._legs(record)[0])

    def protecting_hops(self, record: Record) -> list[tuple[str, int]]:
        return self._named(self._legs(record)[1])

    def _legs(self, record: Record) -> tuple[Sequence[Sequence[Any]], Sequence[Sequence[Any]]]:
        """The one that the selector takes comes first, whichever the ingress believes that is."""
        legs = record.hops, record.protecting
        if record.protection is None or self.open.get(record.name) is not record:
            return legs
        real = [(self._plan.routers[n], *rest) for n, *rest in self._auditor.route_of(record.name)]
        if [hop[:2] for hop in real] == [tuple(hop[:2]) for hop in record.protecting] != []:
            legs = legs[::-1]
        unrecorded = not record.recorded or any(hop[2] is None for hop in legs[0])
        return (real, legs[1]) if real and unrecorded else legs

    def _named(self, hops: Sequence[Sequence[Any]]) -> list[tuple[str, int]]:
        """A forged Resv may name a router that the lab lacks, or no wavelength, which is -1."""
        return [
            (
                self._plan.names.get(router) or str(IPv4Address(router)),
                -1 if label is None else label,
            )
            for router, _, label, *_ in hops
        ]

    def protected(self) -> dict[str, list[str]]:
        """The nodes of each second leg."""
        return {
            name: [record.source, *(node for node, _ in self.protecting_hops(record))]
            for name, record in self.open.items()
            if record.protecting
        }

    def describe(self, record: Record) -> LightpathResult:
        hops, outage = self.named_hops(record), record.outage
        dark = record.state == "up" and not self._auditor.shines(record.name)
        restore = None if outage is None or outage.end is None else outage.end - outage.start
        # Light that is on its way back ends the outage at a known time, as in `restore`.
        known = max([self._clock.now, *(last.end or 0.0 for last in record.outages[-1:])])
        found = LightpathResult(
            name=record.name,
            state="pending" if dark else record.state,
            route=[record.source, *(node for node, _ in hops)] if hops else [],
            wavelengths=[wavelength for _, wavelength in hops],
            setup_ms=_ms(record.setup, 1),
            restore_ms=_ms(restore, 1),
            restored_by=outage.restored_by if outage and restore is not None else None,
            source=record.source,
            target=record.target,
            attempts=record.attempts,
            cause=record.cause,
            retries=record.retries,
            slots=record.slots if self._plan.grid is not None else None,
            mode=record.mode,
            protection=record.protection,
            priority=record.priority and record.priority[0],
            downtime_ms=round(1000 * downtime(record.outages, known), 1),
        )
        if second := self.protecting_hops(record):
            found.protecting_route = [record.source, *(node for node, _ in second)]
            found.protecting_wavelengths = [wavelength for _, wavelength in second]
        if self.open.get(record.name) is record and (gsnr := self._auditor.gsnr(record.name)):
            needed = next((m.gsnr for m in self._plan.modes if m.name == record.mode), None)
            found.gsnr_db = round(gsnr, 2)
            found.margin_db = None if needed is None else round(gsnr - needed, 2)
        return self.above.describe(record, found) if self.above and record.bandwidth else found

    def traffic(self) -> TrafficResult:
        established = self._established
        return TrafficResult(
            requests=established + self._blocked.total(),
            blocked=self._blocked,
            mean_setup_ms=_ms(self._setup / established, 4) if established else None,
            established=established,
            first_attempt=self._first_attempt,
            mean_hops=self._hops / established if established else None,
            crankbacks=self._crankbacks,
            classes={name: e.result(self._running_times(e)) for name, e in self.classes.items()},
            **({} if self.sizes is None else self.sizes.figures()),
        )

    def _running_times(self, tally: Tally) -> list[tuple[float, float]]:
        now = self._clock.now
        return [
            (now - record.requested - record.setup, downtime(record.outages, now))
            for record in self.open.values()
            if record.tally is tally and record.setup is not None
        ]

    def restoration(self) -> RestorationResult | None:
        return summarise(self._auditor.outages)


def _size(record: Record) -> float:
    return record.rate or record.asked_slots or record.bandwidth or 1


def summarise(outages: Sequence[Outage]) -> RestorationResult | None:
    struck = [o for o in outages if o.fault and (o.end is not None or o.lost)]
    if not struck:
        return None
    recovered = [outage for outage in struck if outage.end is not None]
    times = [outage.end - outage.start for outage in struck if outage.end is not None]
    return RestorationResult(
        affected=len(struck),
        recovered=len(recovered),
        lost=Counter(outage.lost for outage in struck if outage.lost),
        restored_by=Counter(outage.restored_by for outage in recovered if outage.restored_by),
        crankbacks=sum(outage.crankbacks > 0 for outage in recovered),
        mean_restore_ms=_ms(fmean(times), 4) if times else None,
        max_restore_ms=_ms(max(times), 4) if times else None,
        mean_hops=fmean(outage.hops for outage in recovered) if recovered else None,
    )


def _ms(seconds: float | None, digits: int) -> float | None:
    return None if seconds is None else round(seconds * 1000, digits)
