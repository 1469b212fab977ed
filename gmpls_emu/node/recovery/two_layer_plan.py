"""An ingress's own copy of the two topologies: the matrices χ and ψ of Ghimire et al."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

from gmpls_emu.node.packet.layer import PacketLayer
from gmpls_emu.node.packet.state import PacketLsp
from gmpls_emu.node.packet.topology import Bookings, VirtualTopology
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeDatabase, TeView
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.ingress import Ingress
from gmpls_emu.node.signalling.state import Lightpath
from gmpls_emu.wire.messages import Interface


@dataclass(slots=True, eq=False)
class Job:
    """The restoration of one lightpath or packet LSP, with its timer and its counter."""

    deadline: float
    turns: int  # plans left
    due: float = math.inf  # of its next plan; never, while an attempt is under way
    booked: list[Interface] = field(default_factory=list)  # by that attempt
    handed_over: bool = False  # the token has arrived, or the hold-off timer has run out
    abandoned: bool = False  # the optical layer gave up before that

    def take_turn(self, now: float) -> bool:
        if self.due > now:
            return False
        self.due = math.inf
        self.turns -= 1
        return True

    def spent(self, now: float) -> bool:
        return self.turns <= 0 or now >= self.deadline


class _BookedView(TeView):
    """Free wavelengths, less those that this ingress has planned to take."""

    __slots__ = ("_bookings",)

    def __init__(self, ted: TeDatabase, excluded: Collection[Interface], booked: Bookings) -> None:
        # A policy asks the view, not the database, if any link's figure may differ.
        super().__init__(ted, excluded, booked.pending)
        self._bookings = booked

    def free(self, link: TeLink) -> int:
        return max(0, int(self._bookings.left(link.local, _figure(self.ted, link))))


def _figure(ted: TeDatabase, link: TeLink) -> int:
    own = link.local.router == ted.router
    return ted.fabric.free_out[link.local.interface].bit_count() if own else link.free


class Planner:
    """Each route is booked as it is found, so that the next does not count on the same capacity."""

    def __init__(self, ingress: Ingress) -> None:
        self._ctx = ingress.ctx
        self._ted = ingress.ted
        self._policy = ingress.policy
        self.clear()

    def clear(self) -> None:
        self._wavelengths = Bookings()
        self._bandwidth = Bookings()
        self.refresh()

    def refresh(self) -> None:
        """Read the virtual topology again for the next packet route."""
        self._virtual: VirtualTopology | None = None

    def freed(self, lightpath: Lightpath) -> None:
        """Call before its LSP is torn down: the LSAs that say so may be held down for long."""
        self._ted.catch_up()
        for link in self._fibres(lightpath.route):
            if link.local.router != self._ted.router:
                self._wavelengths.change(link.local, link.free, +1)

    def optical_route(self, egress: int, excluded: Collection[Interface] = ()) -> Route | None:
        """Over the wavelengths that no plan has booked. It books none itself."""
        self._ctx.spend(self._ctx.timing.route_computation)
        view = _BookedView(self._ted, excluded, self._wavelengths)
        return self._policy.explicit_route(view, egress)

    def packet_route(self, layer: PacketLayer, lsp: PacketLsp) -> list[TeLink] | None:
        """Likewise, over the lightpaths as they are now."""
        self._ctx.spend(self._ctx.timing.route_computation)
        virtual = VirtualTopology(self._ted, layer.heads, self._bandwidth)
        return virtual.route(lsp.request.egress, lsp.bandwidth, lsp.excluded)

    def lightpath(self, lightpath: Lightpath, job: Job) -> Route | None:
        excluded = lightpath.history.excluded if lightpath.history else ()
        route = self.optical_route(lightpath.lsp.egress, excluded)
        links = self._fibres(route or ())
        for link in links:
            self._wavelengths.change(link.local, _figure(self._ted, link), -1)
        job.booked = [link.local for link in links]
        return route

    def packets(
        self, layer: PacketLayer, lsp: PacketLsp, excluded: Collection[Interface]
    ) -> list[TeLink] | None:
        self._ctx.spend(self._ctx.timing.route_computation)
        if self._virtual is None:
            self._virtual = VirtualTopology(self._ted, layer.heads, self._bandwidth)
        route = self._virtual.route(lsp.request.egress, lsp.bandwidth, excluded)
        if route is not None:
            self._virtual.book(route, lsp.bandwidth)
        return route

    def cancel_lightpath(self, job: Job) -> None:
        while job.booked:
            self._wavelengths.cancel(job.booked.pop(), 1)

    def cancel_packets(self, lsp: PacketLsp, job: Job) -> None:
        while job.booked:
            self._bandwidth.cancel(job.booked.pop(), lsp.bandwidth)

    def _fibres(self, route: Route) -> list[TeLink]:
        """Those of the route that the database has. A route names each by its downstream end."""
        links = self._ted.links
        backward = (links.get(Interface(*hop[:2])) for hop in route)
        return [links[back.remote] for back in backward if back and back.remote in links]
