"""Follows packet LSPs through the routers' label tables and the light beneath.

Like the auditor of light, it reads no signalling state: the tables come from the hardware.
"""

import math
from collections import Counter, OrderedDict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.light import Light, Outage, trail_of
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.optics.labeltable import LabelEntry, key_of
from gmpls_emu.wire.messages import LAMBDA_RATE

MAX_HOPS = 255  # the TTL
LABELS = range(16, 1 << 20)  # 20 bits, of which the first values are reserved (RFC 3032 2.1)
REMEMBERED = 4096  # lightpaths that have ended, for a Resv that was already on its way

Watched = tuple[str, int | str] | str  # a router's label entry, or a lightpath


@dataclass(slots=True)
class PacketOutage(Outage):
    bandwidth: float = 0.0  # bits per second
    # If the same labels carry the traffic again: the outage of the lightpath that came back.
    beneath: Outage | None = None


@dataclass(slots=True, eq=False)
class Flow:
    """The traffic of a packet LSP that was called up."""

    name: str
    source: str
    target: str
    bandwidth: float
    arrives: bool = False
    entries: list[tuple[str, LabelEntry]] = field(default_factory=list)  # as far as it gets
    watched: list[Watched] = field(default_factory=list)
    stops_at: str = ""


class PacketAuditor:
    def __init__(self, auditor: Auditor, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._auditor = auditor
        self.tables: dict[str, dict[int | str, LabelEntry]] = {n: {} for n in auditor.switches}
        self.booked: Counter[str] = Counter()  # per lightpath, bytes per second
        self.flows: dict[str, Flow] = {}
        self.outages: list[PacketOutage] = []
        self.on_outage: Callable[[PacketOutage], None] = lambda outage: None  # it began, or ended
        self._watchers: dict[Watched, dict[Flow, None]] = {}
        self._ended_at: OrderedDict[str, float] = OrderedDict()
        auditor.above = self

    # What the auditor of light passes on

    def labelled(self, now: float, node: str, entry: LabelEntry, installed: bool) -> None:
        table, key = self.tables[node], key_of(entry)
        if (old := table.pop(key, None)) is not None:
            self._count(old, -1)
            if installed:
                detail = f"{node} gave {old.trace}'s label {key} to {entry.trace}"
                self._auditor.violation("label-used-twice", now, detail, node, entry.trace)
        if installed:
            table[key] = entry
            self._count(entry, +1)
            if entry.in_label is not None and entry.in_label not in LABELS:
                detail = f"{node} gave {entry.trace} the label {entry.in_label}"
                self._auditor.violation("no-such-label", now, detail, node, entry.trace)
            name = entry.lightpath
            if name is not None and self.booked[name] > LAMBDA_RATE:
                detail = f"{name} carries {self.booked[name] * 8e-9:g} Gb/s with {entry.trace}"
                self._auditor.violation("overbooked", now, detail, node, name)
        if not installed or entry.in_label is not None:  # a push counts once it is called up
            self._follow_all((node, key), now, fault=False)

    def light_changed(self, now: float, name: str, fault: bool) -> None:
        self._follow_all(name, now, fault)

    def ended(self, name: str, was_lit: bool) -> None:
        if was_lit:
            self._ended_at[name] = self._clock()
            self._ended_at.move_to_end(name)
            if len(self._ended_at) > REMEMBERED:
                self._ended_at.popitem(last=False)
        if (flow := self.flows.pop(name, None)) is not None:
            self._unwatch(flow)
            self._auditor.last_outage.pop(name, None)
        self._follow_all(name, self._clock(), fault=False)

    def node_stopped(self, now: float, node: str) -> None:
        table, self.tables[node] = self.tables[node], {}
        for key, entry in table.items():
            self._count(entry, -1)
            self._follow_all((node, key), now, fault=True)

    def _count(self, entry: LabelEntry, sign: int) -> None:
        if (name := entry.lightpath) is not None:
            self.booked[name] += sign * entry.bandwidth
            if not self.booked[name]:
                del self.booked[name]

    def called_up(self, now: float, flow: Flow, over: Sequence[str], since: float) -> None:
        """The ingress starts to send. It cannot know yet that a lightpath on the way was dark
        during the set-up, which began at `since`; it does know its own table. The labels show
        the way as far as the packets get, and `over` names the rest."""
        flow = self.flows.setdefault(flow.name, flow)
        if not self._trace(flow, now):
            entered = [entry.lightpath for _, entry in flow.entries if entry.lightpath]
            if entered and any(self._was_dark(name, since) for name in (*entered, *over)):
                self._begin_outage(flow, now, fault=True)
            else:
                self._missing(flow, now)

    def _was_dark(self, lightpath: str, since: float) -> bool:
        outage = self._auditor.last_outage.get(lightpath)
        if outage is not None and (outage.end is None or outage.end >= since):
            return True
        return self._ended_at.get(lightpath, -math.inf) >= since

    def arrives(self, name: str) -> bool:
        return name in self.flows and self.flows[name].arrives

    def _follow_all(self, watched: Watched, now: float, fault: bool) -> None:
        for flow in list(self._watchers.get(watched, ())):
            arrived = flow.arrives
            if not self._trace(flow, now, watched) and arrived:
                self._begin_outage(flow, now, fault)

    def _trace(self, flow: Flow, now: float, changed: Watched | None = None) -> bool:
        self._unwatch(flow)
        arrived, flow.entries = flow.arrives, []
        flow.arrives = self._walk(flow, now)
        for watched in flow.watched:
            self._watchers.setdefault(watched, {})[flow] = None
        outage = self._auditor.last_outage.get(flow.name)
        if flow.arrives and not arrived and isinstance(outage, PacketOutage):
            outage.end, outage.hops = self._first_arrival(flow, now), len(flow.entries) - 1
            outage.beneath = None
            if changed is None:  # the ingress has called up a new LSP
                outage.restored_by = "packet-layer"
            elif isinstance(changed, str):
                outage.beneath = self._auditor.last_outage.get(changed)
            self.on_outage(outage)
        return flow.arrives

    def _walk(self, flow: Flow, now: float) -> bool:
        node = flow.source
        key: int | str = flow.name
        needed = flow.bandwidth / 8 * (1 - 2**-23) - 1  # whole bytes, in a 32-bit float (RFC 2210)
        for _ in range(MAX_HOPS):
            flow.stops_at = node
            flow.watched.append((node, key))
            if (entry := self.tables[node].get(key)) is None:
                return False
            flow.entries.append((node, entry))
            if entry.lightpath is None or entry.out_label is None:
                if (node, entry.trace) == (flow.target, flow.name):
                    return True
                detail = f"the packets of {flow.name} leave as {entry.trace}'s at {node}"
                self._auditor.violation("wrong-receiver", now, detail, node, flow.name)
                return False
            if entry.bandwidth < needed:
                detail = f"{node} lets through {entry.bandwidth * 8e-9:g} Gb/s of {flow.name}'s"
                detail += f" {flow.bandwidth * 1e-9:g}"
                self._auditor.violation("underbooked", now, detail, node, flow.name)
            flow.watched.append(entry.lightpath)
            light = self._auditor.lights.get(entry.lightpath)
            if light is None or not light.arrives or light.source.name != node:
                return False
            node, key = light.sink.name, entry.out_label
        return False

    def _unwatch(self, flow: Flow) -> None:
        for watched in flow.watched:
            if (flows := self._watchers.get(watched)) is not None:
                flows.pop(flow, None)
                if not flows:
                    del self._watchers[watched]
        flow.watched = []

    def _first_arrival(self, flow: Flow, now: float) -> float:
        """When packets reach the egress again. Light that is back may still be on its way."""
        time = now
        for _, entry in flow.entries[:-1]:
            light = self._auditor.lights[entry.lightpath or ""]
            time = max(time + _delay(light), trail_of(light)[2] or 0.0)
        return time

    def _begin_outage(self, flow: Flow, now: float, fault: bool) -> None:
        outage = self._auditor.last_outage.get(flow.name)
        if outage is not None and (outage.end is None or outage.end > now):
            outage.end, outage.restored_by = None, None  # no packet had arrived yet
            outage.fault |= fault
        else:
            outage = PacketOutage(flow.name, now, fault, bandwidth=flow.bandwidth)
            self._auditor.last_outage[flow.name] = outage
            self.outages.append(outage)
            self.on_outage(outage)

    def _missing(self, flow: Flow, now: float) -> None:
        detail = f"{flow.name} is called up, but its packets stop at {flow.stops_at}"
        self._auditor.violation("no-traffic", now, detail, flow.stops_at, flow.name)

    def audit_at_rest(self, now: float, inventories: Mapping[str, Inventory]) -> None:
        """Once the network is quiet, every label, state block and booking must carry traffic."""
        used: dict[str, list[LabelEntry]] = {node: [] for node in self.tables}
        for flow in self.flows.values():
            if not self._trace(flow, now):
                self._missing(flow, now)
            for node, entry in flow.entries:
                used[node].append(entry)
        for node, inventory in inventories.items():
            for what in self._leftovers(node, inventory.extra.get("packet", {}), used[node]):
                self._auditor.violation("leftover", now, f"{node} holds {what}", node)

    def _leftovers(self, node: str, held: Mapping[str, Any], used: list[LabelEntry]) -> list[str]:
        idle = set(self.tables[node].values()).difference(used)
        found = sorted(f"a label for {entry.trace} that carries nothing" for entry in idle)
        blocks, needed = Counter(held.get("state_blocks", ())), Counter(e.trace for e in used)
        found += [f"a packet state block for {name}" for name in blocks - needed]
        found += [f"no packet state block for {name}" for name in needed - blocks]
        for name, booked in held.get("booked", {}).items():
            if booked != self.booked[name]:
                real = self.booked[name]
                found.append(f"{booked * 8} b/s of {name}, where its labels need {real * 8}")
        return found


def _delay(light: Light) -> float:
    return sum(switch.fibres[each.out_port][2].delay for switch, each in trail_of(light)[0][:-1])
