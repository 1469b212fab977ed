"""The routes to one destination that are within a hop of the fewest, and the widest of them."""

from collections.abc import Iterable, Mapping

from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.ted import Graph
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Interface


class NearShortest:
    """A large network has hundreds of such routes on a few dozen links, so we keep only the links,
    each with the routes that avoid it. A set of routes is a bit mask, with the shortest lowest."""

    __slots__ = ("avoiding", "every", "narrowest", "onward", "own", "routes")

    def __init__(
        self,
        links: Mapping[Interface, TeLink],
        graph: Graph,
        distance: dict[int, int],
        destination: int,
    ) -> None:
        found = paths.near_shortest(graph, distance, destination)
        used = {local: links[local] for local in set[Interface]().union(*found)}
        km = {local: link.metric for local, link in used.items()}
        found.sort(key=lambda path: (len(path), sum(map(km.__getitem__, path)), path[0]))
        self.every = (1 << len(found)) - 1
        avoiding = dict.fromkeys(used, self.every)
        for index, path in enumerate(found):
            bit = 1 << index
            for local in path:
                avoiding[local] ^= bit
        # With one hop to spare no route turns back, so this is the order along each of them.
        ordered = sorted(
            used, key=lambda local: distance[local.router] + distance[used[local].remote.router]
        )
        self.own = tuple(local for local in ordered if not distance[local.router])
        self.onward = tuple(ordered[len(self.own) :])
        self.avoiding = tuple(map(avoiding.__getitem__, ordered))
        self.narrowest = min((link.wavelengths for link in used.values()), default=0)
        self.routes: dict[int, paths.Route] = {}  # by their bits, for the caller to fill

    def widest(self, among: int, free: Iterable[int]) -> tuple[int, int]:
        """The routes with most free wavelengths on their fullest link, and how many that is.
        `free` has the figure of each link, `own` and then `onward`."""
        best = most = 0
        for width, avoiding in sorted(zip(free, self.avoiding, strict=True)):
            if width > most:
                best, most = among, width
            among &= avoiding
            if not among:
                break
        return best, most

    def first(self, routes: int) -> list[Interface]:
        """The links of the shortest of these routes, by their upstream ends."""
        bit = routes & -routes
        pairs = zip(self.own + self.onward, self.avoiding, strict=True)
        return [local for local, avoiding in pairs if not avoiding & bit]
