"""What `show` prints. Each of `VIEWS` is a route, described by its docstring and its type."""

from collections.abc import Awaitable, Callable, Sequence
from ipaddress import IPv4Address
from typing import Any

from pydantic import BaseModel

from gmpls_emu.director.packet_results import AdjacencyResult
from gmpls_emu.director.results import InterfaceResult, LightpathResult, ProbeResult
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.optics.crossconnect import CLIENT
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.runtime import answers
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.quality import gsnr_of


class Survey:
    """Asks nodes for one view. One that has hung is left out, and is then in `silent`."""

    def __init__(self, lab: Supervisor) -> None:
        self.lab = lab
        self.silent: list[str] = []
        self.restarting: list[str] = []  # their control plane is down

    async def inspect(self, subject: str, *nodes: str) -> list[dict[str, Any]]:
        """What those nodes, or all, say of their protocols. Each row names its node."""
        self.silent = await self.lab.silent(*nodes)
        rest = [name for name in nodes or self.lab.plan.sites if name not in self.silent]
        said = await self.lab.inspect(subject, *rest) if rest else {}
        self.restarting = [name for name, rows in said.items() if rows is None]
        return [{"node": name, **row} for name in rest for row in said.get(name) or ()]

    def name(self, router_id: str) -> str:
        """A router that is not the lab's keeps its id."""
        return self.lab.plan.names.get(int(IPv4Address(router_id)), router_id)

    async def inventories(self, *nodes: str, te_links: bool = False) -> dict[str, Inventory]:
        """Of those nodes, or of all."""
        self.silent = await self.lab.silent(*nodes)
        rest = [name for name in nodes or self.lab.plan.sites if name not in self.silent]
        return await self.lab.inventories(*rest, te_links=te_links) if rest else {}


async def lightpaths(survey: Survey, node: str | None) -> list[LightpathResult]:
    """The lightpaths and packet LSPs that were asked for, with those that have ended."""
    lab = survey.lab
    found = lab.director.lightpaths()
    return [path for path in found if node in (None, *path.route, *path.protecting_route)]


async def links(survey: Survey, node: str | None) -> list[answers.Link]:
    """The fibres, their faults, and the wavelengths in use."""
    lab = survey.lab
    inventories = await survey.inventories()

    def used(end: str, port: int) -> list[int] | None:
        if end in survey.silent:
            return None
        return _members(inventories[end].wavelengths_out.get(port, 0)) if end in inventories else []

    rows = []
    for link in lab.plan.links if node is None else lab.plan.ports[node].values():
        state = lab.director.links[link]
        word: answers.LinkCondition
        if state.dark_ab or state.dark_ba:
            word = "dark" if state.dark_ab and state.dark_ba else "dark-one-way"
        else:
            word = "control-cut" if state.control_cut else "up"
        penalty = lab.director.faults.penalties.get(link, 0.0)
        rows.append(
            answers.Link(
                name=link.name,
                a=link.a,
                b=link.b,
                km=link.km,
                state=word,
                **state._asdict(),
                wavelengths=link.wavelengths,
                used_ab=used(link.a, link.a_port),
                used_ba=used(link.b, link.b_port),
                control=lab.controls[link],
                flexible=lab.plan.grid is not None,
                gsnr_db=link.gsnr and (link.gsnr[0] - penalty, link.gsnr[1] - penalty),
                degraded_db=penalty,
            )
        )
    return rows


async def nodes(survey: Survey, node: str | None) -> list[answers.Node]:
    """The nodes, with their state and their counters."""
    lab = survey.lab
    names = list(lab.plan.sites) if node is None else [node]
    inventories = await survey.inventories(*names)
    statuses = await lab.statuses(*inventories) if inventories else {}
    rows = []
    for name in names:
        site, status, inventory = lab.plan.sites[name], statuses.get(name), inventories.get(name)
        running = name in lab.director.running
        nothing = None if name in survey.silent else 0  # what a silent node holds is not known
        rows.append(
            answers.Node(
                name=name,
                router_id=str(site.config.router_id),
                state="silent" if name in survey.silent else "up" if running else "down",
                pid=lab.pid(name),
                address=lab.fleet.describe(name),
                lon=site.lon,
                lat=site.lat,
                links=len(site.config.ports),
                adjacent=len(status.adjacent) if status else nothing,
                cross_connects=len(inventory.cross_connects) if inventory else nothing,
                converters=site.config.converters,
                converters_used=inventory.converters if inventory else nothing,
                counters=inventory.counters if inventory else {},
            )
        )
    return rows


async def ted(survey: Survey, node: str | None) -> list[answers.TeLink]:
    """One node's TE database; without a name, that of the first node that answers."""
    lab = survey.lab
    inventories: dict[str, Inventory] = {}
    for name in [node] if node else lab.plan.sites:
        if inventories := await survey.inventories(name, te_links=True):
            break
    plan = lab.plan
    return [
        answers.TeLink(
            node=name,
            source=_router(plan, link.local),
            target=_router(plan, link.remote),
            link=_link(plan, link.local),
            metric=link.metric,
            wavelengths=link.wavelengths,
            free=link.free,
            available=None if link.available is None else _members(link.available),
            srlgs=list(link.srlgs),
            unreserved=link.unreserved * 8 if link.capacity else None,
            flexible=plan.grid is not None,
            gsnr_db=round(gsnr_of(link.quality.noise), 2)
            if link.quality and link.quality.noise
            else None,
            by_priority=_by_priority(link),
        )
        for name, inventory in inventories.items()
        for link in sorted(inventory.te_links, key=lambda link: link.local)
    ]


async def neighbors(survey: Survey, node: str | None) -> list[answers.Neighbor]:
    """Each node's OSPF neighbours."""
    ports = survey.lab.plan.ports
    return [
        answers.Neighbor(
            **row, neighbor=survey.name(row["router_id"]), link=ports[row["node"]][row["port"]].name
        )
        for row in await survey.inspect("neighbors", *filter(None, [node]))
    ]


async def lsdb(survey: Survey, node: str | None) -> list[answers.Lsa]:
    """One node's LSAs; without a name, those of the first node that answers."""
    for name in [node] if node else survey.lab.plan.sites:
        if rows := await survey.inspect("lsdb", name):
            break
    return [
        answers.Lsa(
            **row | {"links_to": list(map(survey.name, row["links_to"]))},
            router=survey.name(row["router_id"]),
        )
        for row in rows
    ]


async def sessions(survey: Survey, node: str | None) -> list[answers.Session]:
    """The RSVP state at each node."""
    routers = ("sender", "endpoint", "previous_hop", "next_hop")
    return [
        answers.Session(**row | {key: survey.name(row[key]) for key in routers if row[key]})
        for row in await survey.inspect("sessions", *filter(None, [node]))
    ]


async def cross_connects(survey: Survey, node: str | None) -> list[answers.CrossConnect]:
    """What the switches have connected."""
    lab = survey.lab

    def side(name: str, port: int) -> str | None:
        link = lab.plan.ports[name].get(port)
        return None if link is None else link.name

    return [
        answers.CrossConnect(
            node=name,
            in_link=side(name, connection.in_port),
            in_wavelength=None if connection.in_port == CLIENT else connection.in_channel,
            out_link=side(name, connection.out_port),
            out_wavelength=None if connection.out_port == CLIENT else connection.out_channel,
            converts=connection.converts,
            signal=connection.trace,
            slots=None if lab.plan.grid is None else connection.width,
        )
        for name, inventory in (await survey.inventories(*filter(None, [node]))).items()
        for connection in inventory.cross_connects
    ]


async def adjacencies(survey: Survey, node: str | None) -> list[AdjacencyResult]:
    """The packet layer's forwarding adjacencies: lightpaths that carry packet LSPs."""
    lab = survey.lab
    found = lab.director.packets.adjacencies() if lab.director.packets else []
    return [each for each in found if node is None or node in each.route]


async def labels(survey: Survey, node: str | None) -> list[answers.Label]:
    """The packet layer's MPLS label tables."""
    lab = survey.lab
    tables = lab.director.packets.auditor.tables if lab.director.packets else {}
    return [
        answers.Label(
            node=name,
            packet_lsp=entry.trace,
            in_label=entry.in_label,
            out_label=entry.out_label,
            lightpath=entry.lightpath,
            bandwidth=entry.bandwidth * 8,
        )
        for name, table in tables.items()
        if node in (None, name)
        for entry in table.values()
    ]


async def hosts(survey: Survey, node: str | None) -> list[InterfaceResult]:
    """The hosts' interfaces, with their carriers, counters and rates."""
    return [each for each in await survey.lab.interfaces() if node in (None, each.node)]


async def probes(survey: Survey, node: str | None) -> list[ProbeResult]:
    """What became of the frames of each probe stream."""
    found = survey.lab.director.probes.results()
    return [each for each in found if node in (None, each.source, each.target)]


async def pce(survey: Survey, node: str | None) -> list[answers.PceSession]:
    """Each node's PCEP session, as the PCE has it. Empty if the lab has no PCE."""
    if (watch := survey.lab.director.pce) is None:
        return []
    said = await survey.inspect("pce", watch.node) if watch.running else []
    known = {survey.name(row["router_id"]): row for row in said}
    absent = {"state": "none" if watch.running else "the PCE is down"}
    return [
        answers.PceSession.model_validate(
            known.get(name, absent)
            | {
                "node": name,
                "router_id": str(site.config.router_id),
                "delay_ms": round(watch.ways[name].delay * 1e3, 3) if name in watch.ways else None,
            }
        )
        for name, site in survey.lab.plan.sites.items()
        if node in (None, name)
    ]


VIEWS: dict[str, Callable[[Survey, str | None], Awaitable[Sequence[BaseModel]]]] = {
    "lightpaths": lightpaths,
    "links": links,
    "nodes": nodes,
    "neighbors": neighbors,
    "lsdb": lsdb,
    "ted": ted,
    "sessions": sessions,
    "cross-connects": cross_connects,
    "adjacencies": adjacencies,
    "labels": labels,
    "hosts": hosts,
    "probes": probes,
    "pce": pce,
}
OF_RUNNING_NODES = ("neighbors", "lsdb", "ted", "sessions", "cross-connects")


def _members(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def _by_priority(link: TeLink) -> list[int] | None:
    if link.by_priority is None:
        return None
    return [each if link.available is None else each.bit_count() for each in link.by_priority]


def _router(plan: Plan, end: Interface) -> str:
    return plan.names.get(end.router) or dotted(end.router)


def _link(plan: Plan, end: Interface) -> str | None:
    link = plan.ports.get(_router(plan, end), {}).get(end.interface)
    return None if link is None else link.name
