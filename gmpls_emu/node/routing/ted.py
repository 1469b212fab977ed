"""The TE database: what advertisements have told this node about the network."""

from collections.abc import Callable, Collection, Iterator, Sequence

from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.optics.wavelengths import starts
from gmpls_emu.node.routing.telink import OTHER_SWITCHING, TeLink
from gmpls_emu.wire.messages import Interface, Switching

# Per router, the two ends of each link that leaves it.
Graph = dict[int, list[tuple[Interface, Interface]]]

_PACKET = Switching.PACKET  # an enum's members are slow to look up
_MAX_ADDRESSES = 400_000  # the two ends of as many links as OSPF stores
_DISTANCES_KEPT = 1_000_000  # all those of 1,000 nodes


class _Shape:
    """What follows from the topology alone, worked out when it is first needed."""

    __slots__ = ("distances", "graph")

    def __init__(self) -> None:
        self.graph: Graph | None = None
        self.distances: dict[int, dict[int, int]] = {}


def hop_counts(graph: Graph, source: int) -> dict[int, int]:
    distance = {source: 0}
    frontier = [source]
    for router in frontier:
        onward = distance[router] + 1
        for _, far in graph.get(router, ()):
            if (neighbor := far[0]) not in distance:
                distance[neighbor] = onward
                frontier.append(neighbor)
    return distance


class TeDatabase:
    def __init__(self, router: int, fabric: Fabric) -> None:
        self.router = router
        self.fabric = fabric
        self.links: dict[Interface, TeLink] = {}  # fibres
        self.packet_links: dict[Interface, TeLink] = {}  # forwarding adjacencies
        self.down: set[Interface] = set()  # own links that have failed, but are still advertised
        self.version = 0  # changes when a fibre comes or goes, or its quality changes
        self.watchers: list[Callable[[], None]] = []  # called when it does
        # `fast` mode applies the LSAs that have reached this node only when it looks.
        self.catch_up: Callable[[], None] = lambda: None
        self.shared = False  # with others that say the same; `unshare` before any change
        self._shape = _Shape()
        # These outlive the link's LSA: a failure report may name a link that is withdrawn.
        self._interfaces: dict[int, Interface] = {}
        self.addresses: dict[Interface, int] = {}  # only `number` changes it

    def interface_of(self, address: int) -> Interface | None:
        """The end of a numbered link that has this address."""
        return self._interfaces.get(address)

    def address_of(self, interface: Interface) -> int | None:
        """None for the end of an unnumbered or unknown link."""
        return self.addresses.get(interface)

    def in_srlgs(self, srlgs: Collection[int]) -> list[Interface]:
        """Both ends of each fibre in one of these SRLGs, for a view to exclude."""
        self.catch_up()
        at_risk = (link for link in self.links.values() if any(n in srlgs for n in link.srlgs))
        return sorted({end for link in at_risk for end in link[:2] if end.interface})

    def number(self, interface: Interface, address: int) -> None:
        """Note the address of a link's end; 0 if it has none."""
        if self.addresses.get(interface, 0) == address:
            return
        if self.shared:
            self.unshare()
        self._interfaces.pop(self.addresses.pop(interface, 0), None)
        if address:
            if (former := self._interfaces.pop(address, None)) is not None:
                del self.addresses[former]
            elif len(self._interfaces) >= _MAX_ADDRESSES:
                del self.addresses[self._interfaces.pop(next(iter(self._interfaces)))]
            self._interfaces[address], self.addresses[interface] = interface, address

    def install(self, link: TeLink) -> None:
        if self.shared:
            self.unshare()
        if link.addresses is not None:
            self.number(link.local, link.addresses[0])
            if link.addresses[1]:
                self.number(link.remote, link.addresses[1])
        elif self.addresses:
            self.number(link.local, 0)
        if link.switching == _PACKET:
            self.packet_links[link.local] = link
            return
        if link.switching == OTHER_SWITCHING:
            return
        old = self.links.get(link.local)
        self.links[link.local] = link
        if (
            old is None
            or old.remote != link.remote
            or old.metric != link.metric
            or old.quality != link.quality
        ):
            self._topology_changed()

    def remove(self, local: Interface) -> None:
        if self.shared:
            self.unshare()
        self.packet_links.pop(local, None)
        if self.links.pop(local, None) is not None:
            self._topology_changed()

    def back_up(self, own: Interface) -> None:
        """If the link is back before it was withdrawn, no LSA will tell the watchers."""
        if own in self.down:
            self.down.remove(own)
            self._tell_of_change()

    def agrees_with(self, other: "TeDatabase") -> bool:
        return (
            self.links == other.links
            and self.packet_links == other.packet_links
            and self.addresses == other.addresses
        )

    def share(self, other: "TeDatabase", changed: bool) -> None:
        """Hold what `other` does, with no copy. `changed`: that is a new topology to this node."""
        self.links, self.packet_links = other.links, other.packet_links
        self.addresses, self._interfaces = other.addresses, other._interfaces
        self._shape = other._shape
        self.shared = other.shared = True
        if changed:
            self._tell_of_change()

    def unshare(self) -> None:
        self.links, self.packet_links = self.links.copy(), self.packet_links.copy()
        self.addresses, self._interfaces = self.addresses.copy(), self._interfaces.copy()
        self.shared = False

    @property
    def graph(self) -> Graph:
        """The fibres that both of their ends advertise."""
        graph = self._shape.graph
        if graph is None:
            graph = self._shape.graph = {}
            for local, link in sorted(self.links.items()):
                back = self.links.get(link.remote)
                if back is not None and back.remote == local:
                    graph.setdefault(local.router, []).append((local, link.remote))
        return graph

    def distances(self, source: int) -> dict[int, int]:
        """The fewest hops to each router within reach. Do not change it."""
        kept = self._shape.distances
        if (found := kept.get(source)) is None:
            if len(kept) * len(self.graph) > _DISTANCES_KEPT:
                del kept[next(iter(kept))]
            found = kept[source] = hop_counts(self.graph, source)
        return found

    def _topology_changed(self) -> None:
        self._shape = _Shape()
        self._tell_of_change()

    def _tell_of_change(self) -> None:
        self.version += 1
        for watcher in self.watchers:
            watcher()


class TeView:
    """The TE database as one path computation sees it, from `source`.

    `excluded` holds link ends, and nodes as interface 0. `reusable` holds the downstream ends of
    links on which the lightpath has, or has just freed, a wavelength that no LSA shows as free.
    `width` is the fewest slots that the lightpath takes; on a fixed grid, one wavelength.
    """

    __slots__ = ("demand", "excluded", "reusable", "source", "ted", "width")

    def __init__(
        self,
        ted: TeDatabase,
        excluded: Collection[Interface] = (),
        reusable: Collection[Interface] = (),
        width: int = 1,
    ) -> None:
        ted.catch_up()
        self.ted = ted
        self.source = ted.router
        self.excluded = ted.down.union(excluded) if ted.down else excluded
        self.reusable = reusable
        self.width = width
        self.demand: Callable[[Sequence[TeLink]], int | None] | None = None

    def allows(self, local: Interface, remote: Interface) -> bool:
        excluded = self.excluded
        return not (local in excluded or remote in excluded or (remote.router, 0) in excluded)

    def free(self, link: TeLink) -> int:
        """Free wavelengths, or slots. The node's own links need no LSA: it asks its switch."""
        own = link.local.router == self.source
        free = self.ted.fabric.free_out[link.local.interface].bit_count() if own else link.free
        return free + self.width if link.remote in self.reusable else free

    def available(self, link: TeLink) -> int | None:
        """The free wavelengths or slots as a bit mask, if that is known."""
        if link.remote in self.reusable:
            return None
        own = link.local.router == self.source
        return self.ted.fabric.free_out[link.local.interface] if own else link.available

    def width_on(self, route: Sequence[TeLink]) -> int | None:
        """The slots that the lightpath would take on a route. None if no mode works on it."""
        return self.width if self.demand is None else self.demand(route)

    def has_room(self, link: TeLink, width: int) -> bool:
        """Whether so many slots may be free side by side."""
        if self.free(link) < width and link.remote not in self.reusable:
            return False
        return width == 1 or (free := self.available(link)) is None or starts(free, width) != 0

    def continuous(self, route: Sequence[TeLink], width: int) -> bool:
        """Whether the same wavelength, or run of slots, may be free on every link."""
        common = -1
        for link in route:
            if (free := self.available(link)) is not None:
                common &= free
            elif not self.has_room(link, width):
                return False
        return starts(common, width) != 0

    def links_from(self, router: int) -> Iterator[TeLink]:
        """The links out of `router` that are up, not excluded and not full."""
        for local, remote in self.ted.graph.get(router, ()):
            link = self.ted.links[local]
            if self.allows(local, remote) and self.has_room(link, self.width):
                yield link
