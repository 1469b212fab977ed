"""The shortest-path tree (RFC 2328 16.1), which gives control packets their next hop."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from heapq import heapify, heappop, heappush

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.ospf.lsdb import Lsdb
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ospf.lsa import LsaType
from gmpls_emu.wire.ospf.router import (
    MAX_METRIC,
    POINT_TO_POINT,
    STUB,
    TRANSIT,
    RouterLink,
    decode_network,
    decode_router,
)

# The type of the links that lead to it, and its id. Other routers may be joined by networks.
_Vertex = tuple[int, int]


class RoutingTable:
    """Holds until the database changes. Ties go to the lowest port."""

    def __init__(self, root: int, adjacent: list[Port], lsdb: Lsdb) -> None:
        self._lsdb = lsdb
        self._root = root
        self._adjacent = adjacent
        self._ports = {port.id: port for port in adjacent}
        self._tree: dict[_Vertex, tuple[int, int]] = {}  # distance, first port
        # A Full adjacency is two-way, whether or not the neighbour's LSA says so yet.
        candidates = [
            (min(p.config.metric, MAX_METRIC), p.id, (POINT_TO_POINT, p.neighbor)) for p in adjacent
        ]
        heapify(candidates)
        while candidates:
            distance, first, vertex = heappop(candidates)
            if vertex in self._tree or vertex == (POINT_TO_POINT, root):
                continue
            self._tree[vertex] = (distance, first)
            for other, metric in self._edges(vertex).items():
                if other not in self._tree and vertex in self._edges(other):
                    heappush(candidates, (distance + metric, first, other))

    def next_hop(self, address: int) -> Port | None:
        if (found := self._tree.get((POINT_TO_POINT, address))) is not None:
            return self._ports[found[1]]
        own = (int(port.config.address.ip) for port in self._adjacent if port.config.address)
        if address == self._root or address in own:
            return None
        for mask, networks in self._prefixes:
            if (port := networks.get(address & mask)) is not None:
                return self._ports[port]
        return None

    @cached_property
    def _prefixes(self) -> list[tuple[int, dict[int, int]]]:
        """For each mask, longest first, the port toward each network."""
        masks: dict[int, dict[int, int]] = {}
        for _, port, network, mask in sorted(self._destinations()):
            masks.setdefault(mask, {}).setdefault(network & mask, port)
        return sorted(masks.items(), reverse=True)

    def _destinations(self) -> Iterator[tuple[int, int, int, int]]:
        """Distance, first port, network and mask."""
        for port in self._adjacent:
            if (address := port.config.address) is not None:
                yield 0, port.id, int(address.ip), int(address.netmask)
        for (kind, number), (distance, first) in self._tree.items():
            if kind == TRANSIT:
                yield distance, first, number, self._networks[number][0]
                continue
            for link in _links(self._router_lsa(number)):
                if link.type == STUB:
                    yield distance + link.metric, first, link.id, link.data

    def _edges(self, vertex: _Vertex) -> dict[_Vertex, int]:
        kind, number = vertex
        if kind == POINT_TO_POINT:
            return _metrics(self._router_lsa(number))
        return self._networks[number][1] if number in self._networks else {}

    def _router_lsa(self, router: int) -> bytes:
        entry = self._lsdb.entries.get((LsaType.ROUTER, router, router))
        return b"" if entry is None or entry.flushed else entry.body

    @cached_property
    def _networks(self) -> dict[int, tuple[int, dict[_Vertex, int]]]:
        """The mask and the routers of each network, by the address of its designated router."""
        networks = {}
        for (kind, number, _), entry in self._lsdb.entries.items():
            if kind == LsaType.NETWORK and not entry.flushed:
                try:
                    mask, routers = decode_network(entry.body)
                except DecodeError:
                    continue
                networks[number] = (mask, {(POINT_TO_POINT, router): 0 for router in routers})
        return networks


def _links(body: bytes) -> tuple[RouterLink, ...]:
    try:
        return decode_router(body).links
    except DecodeError:
        return ()


@lru_cache(maxsize=512)
def _metrics(body: bytes) -> dict[_Vertex, int]:
    """The least metric to each router and network in a router LSA."""
    longest_first = sorted(_links(body), key=lambda link: -link.metric)
    onward = (POINT_TO_POINT, TRANSIT)
    return {(link.type, link.id): link.metric for link in longest_first if link.type in onward}
