"""The shortest-path tree (RFC 2328 16.1), which gives control packets their next hop."""

from functools import lru_cache
from heapq import heapify, heappop, heappush

from gmpls_emu.node.context import Port
from gmpls_emu.node.routing.ospf.lsdb import Lsdb
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ospf.lsa import LsaType
from gmpls_emu.wire.ospf.router import MAX_METRIC, POINT_TO_POINT, decode_router


def next_hops(root: int, adjacent: list[Port], lsdb: Lsdb) -> dict[int, Port]:
    """The first port toward each router that can be reached. Ties go to the lowest port."""

    def links(router: int) -> dict[int, int]:
        entry = lsdb.entries.get((LsaType.ROUTER, router, router))
        return {} if entry is None or entry.flushed else _metrics(entry.body)

    ports = {port.id: port for port in adjacent}
    # A Full adjacency is two-way, whether or not the neighbour's LSA says so yet.
    candidates = [(min(p.config.metric, MAX_METRIC), p.id, p.neighbor) for p in adjacent]
    heapify(candidates)
    hops: dict[int, Port] = {}
    while candidates:
        distance, first, router = heappop(candidates)
        if router in hops or router == root:
            continue
        hops[router] = ports[first]
        for other, metric in links(router).items():
            if other not in hops and router in links(other):
                heappush(candidates, (distance + metric, first, other))
    return hops


@lru_cache(maxsize=512)
def _metrics(body: bytes) -> dict[int, int]:
    """The least metric to each neighbour in a router LSA."""
    try:
        links = decode_router(body).links
    except DecodeError:
        return {}
    longest_first = sorted(links, key=lambda link: -link.metric)
    return {link.id: link.metric for link in longest_first if link.type == POINT_TO_POINT}
