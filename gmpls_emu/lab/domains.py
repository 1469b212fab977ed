"""Provisions a lab's domains: their members, their addresses and their tables of exits."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from ipaddress import IPv4Address

from gmpls_emu.lab.plan import Link
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.settings.domain import MAX_DOMAINS, DomainConfig, Exit, ExitTables, domain_of
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import some, suggest
from gmpls_emu.topology.model import NamedNode


def membership(lab: Lab, nodes: Mapping[str, NamedNode]) -> dict[str, str]:
    """Each node's domain; empty if the lab has none. Raises Misplaced."""
    listed: dict[str, str] = {}
    for domain, members in lab.domains.items():
        for index, name in enumerate(members):
            where = ("domains", domain, index)
            if name not in nodes:
                raise Misplaced(where, f"there is no node {name!r}{suggest(name, nodes)}")
            if listed.setdefault(name, domain) != domain:
                raise Misplaced(where, f"{name!r} is already in {listed[name]!r}; keep one")
    found = {name: of for name, node in nodes.items() if (of := listed.get(name, node.domain))}
    section = ("domains",) if lab.domains else ("topology",)
    if found and len(found) < len(nodes):
        outside = some(name for name in nodes if name not in found)
        raise Misplaced(section, f"give every node a domain, or none; these have none: {outside}")
    if (count := len(set(found.values()))) > MAX_DOMAINS:
        raise Misplaced(section, f"{count:,} domains; the limit is {MAX_DOMAINS}")
    return found


def router_id(index: int, domain: int = 0) -> IPv4Address:
    """10.0.0.1 to 10.0.0.254, then 10.0.1.1: never a last byte of 0 or 255."""
    return IPv4Address(bytes((10, domain, index // 254, index % 254 + 1)))


def router_ids(domains: Mapping[str, str]) -> dict[str, IPv4Address]:
    """Domains count from 1 in the order in which they first appear."""
    numbers = {domain: n for n, domain in enumerate(dict.fromkeys(domains.values()), 1)}
    sizes: Counter[str] = Counter()
    routers = {}
    for node, domain in domains.items():
        routers[node] = router_id(sizes[domain], numbers[domain])
        sizes[domain] += 1
    return routers


def provision(
    lab: Lab, domains: Mapping[str, str], routers: Mapping[str, IPv4Address], links: Sequence[Link]
) -> dict[str, DomainConfig]:
    """By node. The exits are what BGP would learn with every link up and no policy."""
    if not domains:
        return {}
    borders = lab.borders
    tables = exit_tables(routers, links, borders.next_hops)
    number = {node: domain_of(int(router)) for node, router in routers.items()}
    configs = {
        own: DomainConfig(
            name=name,
            disclosure=borders.disclosure,
            exits=tables[own],
            search=borders.search,
            reorder=borders.reorder,
        )
        for own, name in {number[node]: domains[node] for node in domains}.items()
    }
    return {node: configs[number[node]] for node in domains}


def exit_tables(
    routers: Mapping[str, IPv4Address], links: Iterable[Link], next_hops: int
) -> dict[int, ExitTables]:
    """By domain, what BGP would learn over these links. It takes each domain to be in one piece."""
    number = {node: domain_of(int(router)) for node, router in routers.items()}
    ways_out: dict[int, list[tuple[str, Link, int]]] = {n: [] for n in number.values()}
    for link in sorted(links, key=lambda link: link.km):
        if number[link.a] != number[link.b]:
            ways_out[number[link.a]].append((link.a, link, number[link.b]))
            ways_out[number[link.b]].append((link.b, link, number[link.a]))
    graph = {own: [way[2] for way in ways] for own, ways in ways_out.items()}
    tables = {}
    for own in ways_out:
        heard: dict[int, list[Exit]] = {}
        for border, link, neighbor in ways_out[own]:
            for destination, path in _path_vectors(graph, neighbor, own).items():
                way = Exit(border=routers[border], port=link.port_at(border), path=path)
                heard.setdefault(destination, []).append(way)
        tables[own] = {
            destination: tuple(sorted(ways, key=lambda way: len(way.path))[:next_hops])
            for destination, ways in sorted(heard.items())
        }
    return tables


def _path_vectors(
    graph: Mapping[int, list[int]], start: int, own: int
) -> dict[int, tuple[int, ...]]:
    """The shortest path from `start` to each domain that does not lead back through `own`."""
    paths: dict[int, tuple[int, ...]] = {start: (start,)}
    frontier = [start]
    for domain in frontier:
        for ahead in graph[domain]:
            if ahead != own and ahead not in paths:
                paths[ahead] = (*paths[domain], ahead)
                frontier.append(ahead)
    return paths
