"""The story of packet LSPs and of the lightpaths that nodes make for them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from gmpls_emu.audit.auditor import Auditor
from gmpls_emu.audit.frames import REMEMBERED, Flow, PacketAuditor, PacketOutage
from gmpls_emu.director.eventlog import EventLog
from gmpls_emu.director.ledger import Ledger, Record
from gmpls_emu.director.network import Network
from gmpls_emu.director.packet_results import AdjacencyResult, Fate, PacketResult, summarise
from gmpls_emu.director.results import LightpathResult
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.context import Event
from gmpls_emu.wire.messages import LAMBDA_RATE


class PacketLedger:
    """It joins a lab's ledger, auditor and log when the lab first asks for the packet layer."""

    def __init__(
        self, ledger: Ledger, auditor: Auditor, plan: Plan, network: Network, log: EventLog | None
    ) -> None:
        self._plan = plan
        self._ledger = ledger
        self._optical = auditor
        self._network = network
        self._log = log
        self.auditor = PacketAuditor(auditor, lambda: network.now)
        self.auditor.on_outage = self._outage_changed
        self._by_tail: dict[tuple[int, int], Record] = {}
        self._prune_at = 2 * REMEMBERED
        ledger.above = self
        handlers = ledger.handlers
        handlers["packet-crankback"] = handlers["crankback"]
        handlers["packet-up"] = self._up
        handlers["adjacency-up"] = self._adjacency_up
        handlers["adjacency-idle"] = lambda record, _: ledger.close(record, "released")
        if log is not None:
            log.wording |= {
                "packet-up": self._word_up,
                "packet-attempt-failed": self._word_failure,
                "adjacency-wanted": self._word_wanted,
                "adjacency-up": lambda event: {},
            }

    def unrequested(self, event: Event) -> None:
        """An event about a lightpath that the ledger does not have."""
        if event.kind == "adjacency-wanted" and event.lightpath is not None:
            name, target = event.lightpath, self._plan.names[event.data["egress"]]
            ahead = max(0.0, event.time - self._network.now)
            record = Record(name, event.node, target, event.time, induced=True, ahead=ahead)
            self._ledger.open[name] = record
            if self._log is not None:
                self._log.add(event.time, event.node, "connect", name, target=target, induced=True)

    def _adjacency_up(self, record: Record, event: Event) -> None:
        router, interface = event.data["tail"]
        self._by_tail[router, interface] = record
        if len(self._by_tail) >= self._prune_at:
            ended = [key for key, each in self._by_tail.items() if not self._is_open(each)]
            for key in ended[:-REMEMBERED]:
                del self._by_tail[key]
            self._prune_at = 2 * len(self._by_tail)

    def _is_open(self, record: Record) -> bool:
        return self._ledger.open.get(record.name) is record

    def _beneath(self, event: Event) -> list[Record]:
        found = (self._by_tail.get((hop[0], hop[1])) for hop in event.data["hops"])
        return [record for record in found if record is not None]

    def _up(self, record: Record, event: Event) -> None:
        assert record.bandwidth is not None
        record.state, record.hops, record.over = "up", event.data["hops"], self._beneath(event)
        since = event.time - event.data["took"]
        flow = Flow(record.name, record.source, record.target, record.bandwidth)
        self.auditor.called_up(event.time, flow, [each.name for each in record.over], since)
        self._ledger.established(record, event)

    def _outage_changed(self, outage: PacketOutage) -> None:
        self._ledger.outage_changed(outage)
        if self._log is None:
            return
        if outage.end is None:
            self._log.add(outage.start, "", "packet-off", outage.lightpath, fault=outage.fault)
        else:
            took, layer = round(outage.end - outage.start, 9), _layer(outage)
            self._log.add(outage.end, "", "packet-on", outage.lightpath, took=took, layer=layer)

    def _word_up(self, event: Event) -> dict[str, Any]:
        data, over = dict(event.data), self._beneath(event)
        hops, names = data.pop("hops"), self._plan.names
        record = self._ledger.open.get(event.lightpath or "")
        return data | {
            "bandwidth": record.bandwidth if record else None,
            "routers": [event.node, *(names.get(hop[0]) for hop in hops)],
            "labels": [hop[2] for hop in hops],
            "over": [lightpath.name for lightpath in over],
            "route": [event.node, *(node for node, _ in self._fibre_hops(over))],
        }

    def _word_failure(self, event: Event) -> dict[str, Any]:
        return event.data | {"node": self._plan.names.get(event.data["node"])}

    def _word_wanted(self, event: Event) -> dict[str, Any]:
        return {"target": self._plan.names.get(event.data["egress"]), "by": event.data["by"]}

    def _fibre_hops(self, over: list[Record]) -> list[tuple[str, int]]:
        return [hop for lightpath in over for hop in self._ledger.named_hops(lightpath)]

    def describe(self, record: Record, plain: LightpathResult) -> LightpathResult:
        """A packet LSP's route and wavelengths are those of its lightpaths, end to end."""
        hops, outage = self._fibre_hops(list(record.over)), record.outage
        silent = record.state == "up" and not self.auditor.arrives(record.name)
        plain.state = "pending" if silent else record.state
        plain.route = [record.source, *(node for node, _ in hops)] if hops else []
        plain.wavelengths = [wavelength for _, wavelength in hops]
        plain.bandwidth = record.bandwidth
        plain.over = [lightpath.name for lightpath in record.over]
        if isinstance(outage, PacketOutage) and outage.end is not None and outage.beneath:
            plain.restored_by = outage.beneath.restored_by
        return plain

    def audit_at_rest(self, now: float, inventories: Mapping[str, Inventory]) -> None:
        self.auditor.audit_at_rest(now, inventories)
        for name, record in self._ledger.open.items():
            if record.induced and not self.auditor.booked[name]:
                detail = f"{record.source} holds {name}, which no packet LSP rides"
                self._optical.violation("leftover", now, detail, record.source, name)
            elif self.auditor.arrives(name):
                real = [entry.lightpath for _, entry in self.auditor.flows[name].entries[:-1]]
                if real != (told := [lightpath.name for lightpath in record.over]):
                    detail = f"{name} reports {told}, but its packets take {real}"
                    self._optical.violation("wrong-route", now, detail, None, name)

    def adjacencies(self) -> list[AdjacencyResult]:
        tables = self.auditor.tables.values()
        riders = Counter(entry.lightpath for table in tables for entry in table.values())
        found = []
        for record in dict.fromkeys(filter(self._is_open, self._by_tail.values())):
            lightpath, reserved = self._ledger.describe(record), self.auditor.booked[record.name]
            found.append(
                AdjacencyResult(
                    name=record.name,
                    state=lightpath.state,
                    route=lightpath.route,
                    wavelengths=lightpath.wavelengths,
                    reserved=reserved * 8,
                    unreserved=(LAMBDA_RATE - reserved) * 8,
                    packet_lsps=riders[record.name],
                    permanent=not record.induced,
                )
            )
        return found

    def fates(self) -> Iterator[Fate]:
        """Of each packet LSP that a fault has struck, each time."""
        for outage in self.auditor.outages:
            if outage.fault and outage.end is not None:
                ms = (outage.end - outage.start) * 1000
                yield Fate(outage.bandwidth, _layer(outage), ms, None)
            elif outage.fault and outage.lost:
                yield Fate(outage.bandwidth, None, None, outage.lost)

    def result(self) -> PacketResult:
        return PacketResult(
            lsps=sum(flow.arrives for flow in self.auditor.flows.values()),
            adjacencies=self.adjacencies(),
            restoration=summarise(self.fates()),
        )


def _layer(outage: PacketOutage) -> str:
    return "packet" if outage.restored_by == "packet-layer" else "optical"
