"""What the RSVP engine, and the ingress, ask of the parts that are built on them."""

from typing import Protocol

from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.state import Bid, Lightpath, Pair, PathState
from gmpls_emu.wire.messages import Error, Notify, PathErr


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


class Restorer(Protocol):
    """The part of a restoration scheme that the ingress calls."""

    protection: int | None

    @property
    def shares(self) -> bool: ...

    def failed(self, lightpath: Lightpath, error: Error) -> None: ...

    def attempt_failed(self, lightpath: Lightpath, report: PathErr) -> None: ...

    def restored(self, lightpath: Lightpath) -> None: ...

    def moved(self, lightpath: Lightpath, done: bool) -> None: ...

    def released(self, lightpath: Lightpath) -> None: ...


class Client(Protocol):
    """The packet layer, which uses lightpaths as its links."""

    def lightpath_up(self, lightpath: Lightpath) -> None: ...

    def lightpath_moved(self, lightpath: Lightpath) -> None: ...

    def lightpath_down(self, lightpath: Lightpath) -> None: ...

    def lightpath_ended(self, lightpath: Lightpath, cause: str) -> None: ...


class FailureReports(Protocol):
    def on_report(self, state: PathState, notify: Notify) -> None: ...


class Users(Protocol):
    """The parts that are built on an ingress, and that it reports to."""

    @property
    def scheme(self) -> Restorer: ...

    @property
    def failures(self) -> FailureReports: ...

    @property
    def packets(self) -> Client | None: ...

    def pair(self, lightpath: Lightpath) -> Pair: ...

    def bid(self, lightpath: Lightpath) -> Bid: ...
