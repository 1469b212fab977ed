"""Fills in a lab's defaults: addresses, ports, lengths, delays and each node's settings."""

from collections.abc import Iterable
from ipaddress import IPv4Address
from typing import TypeVar

from pydantic import BaseModel

from gmpls_emu.lab.addresses import link_addresses
from gmpls_emu.lab.domains import membership, provision, router_ids
from gmpls_emu.lab.domains import router_id as router_id
from gmpls_emu.lab.gsnr.links import link_gsnrs
from gmpls_emu.lab.pce import with_pce
from gmpls_emu.lab.plan import Link, Plan, Site
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.domain import DomainConfig
from gmpls_emu.node.settings.node import NodeConfig, PortConfig
from gmpls_emu.node.settings.plugins import named_in, warnings_about
from gmpls_emu.node.settings.transceiver import check_modes
from gmpls_emu.reading import limits
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import some, suggest
from gmpls_emu.topology.geography import DEFAULT_KM, great_circle_km
from gmpls_emu.topology.model import LinkSpec, NamedNode
from gmpls_emu.wire.quality import gsnr_of

M = TypeVar("M", bound=BaseModel)


def build_plan(lab: Lab, seed: int) -> Plan:
    """Raises InputError where the topology and its overrides do not fit together."""
    try:
        check_modes(lab.transceiver, lab.grid)
    except ValueError as error:
        raise Misplaced(("transceiver",), str(error)) from None
    nodes = _nodes(lab)
    domains = membership(lab, nodes)
    routers = router_ids(domains) or {name: router_id(index) for index, name in enumerate(nodes)}
    specs = _links(lab, nodes)
    warnings = [*lab.warnings, *lab.topology.warnings]
    lengths = _lengths(specs, nodes, warnings)
    physical, gsnrs = link_gsnrs(lab.physical, lab.topology, specs, lengths, warnings)
    lab = lab.model_copy(update={"physical": physical})
    groups = _srlg_numbers(group for spec in specs.values() for group in spec.srlgs or ())
    addresses = link_addresses(specs, lab.numbered, routers)
    hellos = {name: _over(lab.signalling, node.signalling).hello for name, node in nodes.items()}
    ports: dict[str, list[PortConfig]] = {name: [] for name in nodes}
    links = []
    channels = lab.wavelengths if lab.grid is None else lab.grid.slots
    for name, spec in specs.items():
        km = lengths[name]
        delays = (spec.delay, lab.link_delay, km * lab.timing.per_km)
        link = Link(
            name,
            spec.a,
            len(ports[spec.a]) + 1,
            spec.b,
            len(ports[spec.b]) + 1,
            km,
            next(delay for delay in delays if delay is not None),
            spec.wavelengths or min(nodes[end].wavelengths or channels for end in (spec.a, spec.b)),
            _over(lab.control, spec.control),
            tuple(dict.fromkeys(spec.srlgs or ())),
            gsnrs.get(name),
        )
        links.append(link)
        own = dict(zip((link.a, link.b), addresses.get(name, ()), strict=False))
        for end in (link.a, link.b):
            neighbor, neighbor_port = link.far_end(end)
            port = PortConfig(
                id=link.port_at(end),
                neighbor=routers[neighbor],
                neighbor_port=neighbor_port,
                wavelengths=link.wavelengths,
                metric=max(1, round(km)),
                km=km if lab.transceiver else None,
                gsnr=link.gsnr and (link.gsnr if end == link.a else link.gsnr[::-1]),
                srlgs=tuple(groups[group] for group in link.srlgs),
                border=domains.get(end) != domains.get(neighbor),
                hello=hellos[neighbor],
                local_address=own.get(end),
                remote_address=own.get(neighbor),
            )
            ports[end].append(port)
    lab = _with_priorities(_with_available_labels(lab, nodes.values()))
    provisioned = provision(lab, domains, routers, links)
    names = {router: name for name, router in routers.items()}
    sites = {}
    for name, node in nodes.items():
        config = _config(lab, node, routers[name], ports[name], seed, provisioned.get(name))
        if any(named_in(config)):
            config = config.model_copy(update={"names": names})
        sites[name] = Site(config, node.lon, node.lat)
    warnings += warnings_about(*(site.config for site in sites.values()))
    warnings += _disconnection("the network", nodes, links)
    for domain in dict.fromkeys(domains.values()):
        inside = [link for link in links if domains[link.a] == domains[link.b] == domain]
        members = (name for name in nodes if domains[name] == domain)
        warnings += _disconnection(f"the domain {domain!r}", members, inside)
    plan = Plan(sites, tuple(links), tuple(warnings), lab.physical if gsnrs else None)
    return plan if lab.pce is None else with_pce(plan, lab.pce)


def _with_available_labels(lab: Lab, nodes: Iterable[NamedNode]) -> Lab:
    """`most-used` or `k-shortest` at any node needs them from all, and so does a PCE's choice."""
    if lab.routing.available_labels or (
        not (lab.pce and lab.pce.labels)
        and not any(
            _over(lab.signalling, node.signalling).selection == "most-used"
            or _over(lab.routing, node.routing).policy == "k-shortest"
            for node in nodes
        )
    ):
        return lab
    routing = lab.routing.model_copy(update={"available_labels": True})
    return lab.model_copy(update={"routing": routing})


def _with_priorities(lab: Lab) -> Lab:
    """Every node advertises by priority from the start, if any request is to have one."""
    requests = [*(e.connect for e in lab.events), *(lab.traffic.services if lab.traffic else ())]
    if not any(each and each.priorities for each in requests):
        return lab
    return lab.model_copy(update={"routing": lab.routing.model_copy(update={"by_priority": True})})


def _config(
    lab: Lab,
    node: NamedNode,
    router: IPv4Address,
    ports: list[PortConfig],
    seed: int,
    domain: DomainConfig | None,
) -> NodeConfig:
    converters, noise = lab.converters, lab.physical.terminal_noise
    if lab.borders.conversion and any(port.border for port in ports):
        converters = sum(port.wavelengths for port in ports)
    return NodeConfig(
        name=node.name,
        router_id=router,
        ports=tuple(ports),
        channels=lab.channels,
        grid=lab.grid,
        transceiver=lab.transceiver,
        margin=lab.physical.margin,
        terminal_gsnr=gsnr_of(noise) if noise and any(port.gsnr for port in ports) else None,
        converters=converters if node.converters is None else node.converters,
        add_drop_ports=lab.add_drop_ports if node.add_drop_ports is None else node.add_drop_ports,
        seed=seed,
        timing=_over(lab.timing, node.timing),
        routing=_over(lab.routing, node.routing),
        signalling=_over(lab.signalling, node.signalling),
        restoration=_over(lab.restoration, node.restoration),
        domain=domain,
    )


def _over(section: M, partial: M | None) -> M:
    if partial is None:
        return section
    return section.model_copy(update={k: getattr(partial, k) for k in partial.model_fields_set})


def _overridden(spec: M, override: BaseModel, keep: tuple[str, ...] = ()) -> M:
    changes = {}
    for key, value in override:
        if value is not None and key not in keep:
            old = getattr(spec, key)
            changes[key] = _over(old, value) if isinstance(old, BaseModel) else value
    return spec.model_copy(update=changes)


def _nodes(lab: Lab) -> dict[str, NamedNode]:
    nodes: dict[str, NamedNode] = {}
    for index, node in enumerate(lab.topology.nodes):
        if node.name in nodes:
            raise Misplaced(
                ("topology", "nodes", index), f"{node.name!r} is listed twice; keep one"
            )
        nodes[node.name] = node
    for link in lab.topology.links:
        for end in (link.a, link.b):
            if end not in nodes:
                nodes[end] = NamedNode(name=end)
    if not 0 < len(nodes) <= limits.NODES:
        raise Misplaced(("topology",), f"{len(nodes):,} nodes; the limit is 1 to {limits.NODES:,}")
    for index, node in enumerate(lab.nodes):
        _known(node.name, nodes, "nodes", index)
        nodes[node.name] = _overridden(nodes[node.name], node)
    return nodes


def _known(name: str, nodes: dict[str, NamedNode], *where: str | int) -> None:
    if name not in nodes:
        raise Misplaced(where, f"there is no node {name!r}{suggest(name, nodes)}")


def _links(lab: Lab, nodes: dict[str, NamedNode]) -> dict[str, LinkSpec]:
    """By name: the user's, or `A-B`, then `A-B#2` for a parallel one."""
    chosen = {spec.name for spec in lab.topology.links}
    specs: dict[str, LinkSpec] = {}
    between: dict[frozenset[str | None], list[str]] = {}
    for index, spec in enumerate(lab.topology.links):
        if spec.a == spec.b:
            raise Misplaced(("topology", "links", index), f"both ends are {spec.a!r}; change one")
        if spec.name in specs:
            raise Misplaced(("topology", "links", index), f"two links are called {spec.name!r}")
        parallel = between.setdefault(frozenset((spec.a, spec.b)), [])
        name, number = spec.name, len(parallel)
        while name is None or (spec.name is None and (name in specs or name in chosen)):
            number += 1
            name = f"{spec.a}-{spec.b}" + (f"#{number}" if number > 1 else "")
        specs[name] = spec
        parallel.append(name)
    for index, override in enumerate(lab.links):
        where = ("links", index)
        names = list(specs)
        if override.a and override.b:
            _known(override.a, nodes, *where, "a")
            _known(override.b, nodes, *where, "b")
            names = between.get(frozenset((override.a, override.b)), [])
            if not names:
                raise Misplaced(
                    where,
                    f"no link joins {override.a!r} and {override.b!r}; "
                    "this list changes links, and topology.links makes them",
                )
        elif override.a or override.b or not override.name:
            raise Misplaced(where, "say which link: give a and b, or its name")
        if override.name and override.name not in names:
            hint = suggest(override.name, names)
            raise Misplaced((*where, "name"), f"there is no link {override.name!r}{hint}")
        for name in [override.name] if override.name else names:
            specs[name] = _overridden(specs[name], override, keep=("a", "b", "name"))
            if override.a == specs[name].b:  # its pairs are in its own order
                pairs = {key: getattr(override, key) for key in ("addresses", "gsnr")}
                turned = {key: pair[::-1] for key, pair in pairs.items() if pair}
                specs[name] = specs[name].model_copy(update=turned)
    return specs


def _lengths(
    specs: dict[str, LinkSpec], nodes: dict[str, NamedNode], warnings: list[str]
) -> dict[str, float]:
    places = {
        k: (n.lon, n.lat) for k, n in nodes.items() if n.lon is not None and n.lat is not None
    }
    lengths, measured, unknown = {}, [], []
    for name, spec in specs.items():
        if spec.km is not None:
            lengths[name] = spec.km
        elif spec.a in places and spec.b in places:
            lengths[name] = great_circle_km(places[spec.a], places[spec.b])
            measured.append(name)
        else:
            lengths[name] = DEFAULT_KM
            unknown.append(name)
    for names, guess in ((measured, "the great-circle distance"), (unknown, f"{DEFAULT_KM:g} km")):
        if names:
            warnings.append(
                f"no length for {len(names)} of {len(specs)} links; using {guess}: {some(names, 3)}"
            )
    return lengths


def _srlg_numbers(groups: Iterable[str]) -> dict[str, int]:
    """The 32-bit values of RFC 4203 section 1.3: the names themselves if all are such numbers."""
    names = list(dict.fromkeys(groups))
    if all(n.isdecimal() and n == str(int(n)) and int(n) < 2**32 for n in names):
        return {name: int(name) for name in names}
    return {name: number for number, name in enumerate(names, 1)}


def _disconnection(what: str, nodes: Iterable[str], links: list[Link]) -> list[str]:
    part_of = {name: [name] for name in nodes}
    for link in links:
        small, large = sorted((part_of[link.a], part_of[link.b]), key=len)
        if small is not large:
            large += small
            part_of.update(dict.fromkeys(small, large))
    parts = sorted({id(part): part for part in part_of.values()}.values(), key=len, reverse=True)
    if len(parts) == 1:
        return []
    outside = some(name for part in parts[1:] for name in part)
    return [f"{what} is disconnected, in {len(parts)} parts; outside the largest: {outside}"]
