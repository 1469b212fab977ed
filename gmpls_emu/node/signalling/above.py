"""What the RSVP engine asks of the parts that are built on it."""

from typing import Protocol

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import PathErr


class Head(Protocol):
    """Where the messages that reach the ingress of an LSP end up."""

    def reserved(self, state: PathState) -> None: ...

    def resv_changed(self, state: PathState, rerouted: bool) -> None: ...

    def reported(self, state: PathState, report: PathErr) -> None:
        """A PathErr that has removed nothing."""

    def removed(self, state: PathState, report: PathErr) -> None: ...


class RouteFinder(Protocol):
    """Finds a way on where the ERO gives none, or where the one that it gave is blocked."""

    def expand(self, state: PathState, ero: Route) -> Route:
        """Strict hops in place of a loose or exhausted ERO (RFC 3209 4.3.4.1)."""

    def repair(self, state: PathState, report: PathErr, tried: Route) -> PathErr | None:
        """Signal the LSP again from here, or return the error to pass upstream."""


class Above(Protocol):
    """The parts that are built on an engine, and that it calls in turn."""

    @property
    def head(self) -> Head: ...

    @property
    def route_finder(self) -> RouteFinder: ...
