"""Signalling with no explicit route: each node picks only the next link."""

from typing import Protocol

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.crankback import Crankback
from gmpls_emu.node.signalling.layer import Extension, Refusal
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import NO_ROUTE, Path


class Routed(Protocol):
    @property
    def route_finder(self) -> Crankback: ...


class HopByHop(Extension):
    """A Path that starts or arrives with no ERO leaves with none."""

    def __init__(self, node: Routed) -> None:
        self._node = node
        self._next_hop: Route | None = None  # stands in for the ERO while the Path is made

    def routing(self, state: PathState, ero: Route) -> Route:
        if ero or (state.received is not None and state.received.ero):
            return ero
        finder = self._node.route_finder
        finder.ctx.spend(finder.ctx.timing.route_computation)
        route = finder.route(state, state.lsp.egress, by_labels=False)
        if route is None:
            raise Refusal(NO_ROUTE)
        self._next_hop = (route[0],)
        return self._next_hop

    def path_leaving(self, state: PathState, path: Path) -> None:
        if path.ero is self._next_hop:
            path.ero = ()
