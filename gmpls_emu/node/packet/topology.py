"""Routes over the virtual topology, and an ingress's own bookings against a topology."""

from collections.abc import Collection

from gmpls_emu.node.packet.adjacencies import Heads
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Interface

ROUNDING = 128  # bytes per second: what an LSA's 32-bit float can fall short of the true figure


class Bookings:
    """What this node has taken from links, or given back, that their figures do not show yet.

    A figure that moves the way a booking would move it is taken to include that booking.
    """

    def __init__(self) -> None:
        self.pending: dict[Interface, tuple[float, float]] = {}  # the figure, and the change due

    def left(self, link: Interface, figure: float) -> float:
        if link not in self.pending:
            return figure
        seen, due = self.pending[link]
        moved = figure - seen
        if moved * due > 0:
            due = due - moved if abs(moved) < abs(due) else 0
        self.pending[link] = figure, due
        return figure + due

    def change(self, link: Interface, figure: float, by: float) -> None:
        self.pending[link] = figure, self.left(link, figure) - figure + by

    def cancel(self, link: Interface, amount: float) -> None:
        """An attempt that booked `amount` has failed."""
        seen, due = self.pending.get(link, (0, 0))
        if due < 0:
            self.pending[link] = seen, min(0, due + amount)


class VirtualTopology:
    """The lightpaths as this node knows them now: its own at first hand, the rest from LSAs."""

    def __init__(self, ted: TeDatabase, heads: Heads, bookings: Bookings | None = None) -> None:
        ted.catch_up()
        self._source = ted.router
        self._bookings = bookings or Bookings()
        self._links: dict[int, list[TeLink]] = {}
        for _, link in sorted(ted.packet_links.items()):
            self._links.setdefault(link.local.router, []).append(link)
        self._links[ted.router] = [each.link for each in heads.by_name.values() if each.up]

    def route(
        self, egress: int, bandwidth: int, excluded: Collection[Interface]
    ) -> list[TeLink] | None:
        """The cheapest way with room. A lightpath costs 1, and up to 1 more as it fills."""
        left = self._bookings.left

        def with_room(router: int) -> list[TeLink]:
            return [
                link
                for link in self._links.get(router, ())
                if left(link.local, link.unreserved) + ROUNDING > bandwidth
                and link.local not in excluded
                and link.remote not in excluded
            ]

        def cost(link: TeLink) -> float:
            return 2 - min(1, left(link.local, link.unreserved) / link.capacity)

        return paths.cheapest(with_room, self._source, egress, cost)

    def book(self, route: list[TeLink], bandwidth: int) -> None:
        for link in route:
            self._bookings.change(link.local, link.unreserved, -bandwidth)
