"""A lab's network with every default filled in: names, addresses, ports and fibres."""

import difflib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from gmpls_emu.errors import InputError
from gmpls_emu.lab.physical import Physical
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.node.settings.sections import Control
from gmpls_emu.node.settings.transceiver import Grid, Transceiver
from gmpls_emu.wire.rsvp import Channels

PCE = "pce"  # what events call a lab's PCE, and captures its interface


@dataclass(frozen=True)
class Site:
    config: NodeConfig
    lon: float | None = None
    lat: float | None = None

    @property
    def domain(self) -> str | None:
        return None if self.config.domain is None else self.config.domain.name


@dataclass(frozen=True, eq=False)
class Link:
    """A fibre pair. Parallel links differ in their names."""

    name: str
    a: str
    a_port: int
    b: str
    b_port: int
    km: float
    delay: float  # of light, one way
    wavelengths: int
    control: Control
    srlgs: tuple[str, ...] = ()
    gsnr: tuple[float, float] | None = None  # from a, and from b

    def gsnr_from(self, node: str) -> float | None:
        """Of the fibre that leaves `node`, in dB in 0.1 nm. None if the lab has no GSNR."""
        return None if self.gsnr is None else self.gsnr[node != self.a]

    def far_end(self, node: str) -> tuple[str, int]:
        return (self.b, self.b_port) if node == self.a else (self.a, self.a_port)

    def port_at(self, node: str) -> int:
        return self.a_port if node == self.a else self.b_port


class LinkState(NamedTuple):
    """The faults on a link. A dark direction carries no control packets either."""

    dark_ab: bool = False
    dark_ba: bool = False
    control_cut: bool = False

    def dark_from(self, link: Link, node: str) -> bool:
        return self.dark_ab if node == link.a else self.dark_ba

    def blocks_packets_from(self, link: Link, node: str) -> bool:
        return self.control_cut or self.dark_from(link, node)


@dataclass(frozen=True)
class PceSite:
    node: str  # beside which it stands: it hears that node's OSPF, and stops when that does
    config: PceConfig


@dataclass(frozen=True)
class Plan:
    sites: dict[str, Site]
    links: tuple[Link, ...]
    warnings: tuple[str, ...] = ()
    physical: Physical | None = None  # None unless the links have a GSNR, and then all do
    pce: PceSite | None = None

    @cached_property
    def interfaces(self) -> list[str]:
        """Those of a capture."""
        return [link.name for link in self.links] + [PCE] * (self.pce is not None)

    @cached_property
    def to_pce(self) -> dict[str, Link]:
        """For each node, what stands for its connection where a packet needs a link."""
        return {name: Link(PCE, name, 0, PCE, 0, 0.0, 0.0, 0, Control()) for name in self.sites}

    def is_pce(self, name: str | None) -> bool:
        return self.pce is not None and name == PCE

    @cached_property
    def routers(self) -> dict[str, int]:
        return {name: int(site.config.router_id) for name, site in self.sites.items()}

    @cached_property
    def channels(self) -> Channels:
        """They are the same at every node."""
        return next(iter(self.sites.values())).config.label_space

    @cached_property
    def grid(self) -> Grid | None:
        """The flexible grid, if the lab has one. A link's `wavelengths` then counts its slots."""
        return next(iter(self.sites.values())).config.grid

    @cached_property
    def modes(self) -> Transceiver:
        return next(iter(self.sites.values())).config.transceiver

    @cached_property
    def names(self) -> dict[int, str]:
        return {router: name for name, router in self.routers.items()}

    @cached_property
    def ports(self) -> dict[str, dict[int, Link]]:
        """Each node's links, by port."""
        ports: dict[str, dict[int, Link]] = {name: {} for name in self.sites}
        for link in self.links:
            ports[link.a][link.a_port] = ports[link.b][link.b_port] = link
        return ports

    @cached_property
    def borders(self) -> list[str]:
        """The nodes with a link to another domain."""
        return [n for n, site in self.sites.items() if any(p.border for p in site.config.ports)]

    @cached_property
    def areas(self) -> dict[str, str | None]:
        """Flooding reaches the nodes that have the same value here."""
        domains = {name: site.config.domain for name, site in self.sites.items()}
        return {name: d.name if d and d.closed else None for name, d in domains.items()}

    def crosses_border(self, link: Link) -> bool:
        return self.sites[link.a].domain != self.sites[link.b].domain

    def floods(self, link: Link) -> bool:
        return self.areas[link.a] == self.areas[link.b]

    def watches_control(self, link: Link) -> bool:
        """Whether OSPF, or else RSVP's Hello, would find the link's control channel down."""
        ends = (self.sites[link.a], self.sites[link.b])
        return self.floods(link) or all(end.config.signalling.hello for end in ends)

    def node(self, name: str) -> str:
        """`name`, once it is known to be a node's."""
        if name not in self.sites:
            close = difflib.get_close_matches(name, self.sites, n=1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise InputError(f"there is no node {name!r}{hint}")
        return name

    def between(self, a: str, b: str) -> list[Link]:
        """The links that join two nodes: at least one."""
        links = self.ports[self.node(a)].values()
        self.node(b)
        found = [link for link in links if link.far_end(a)[0] == b]
        if not found:
            neighbors = ", ".join(sorted({link.far_end(a)[0] for link in links})) or "none"
            raise InputError(f"no link joins {a!r} and {b!r}; the neighbours of {a!r}: {neighbors}")
        return found
