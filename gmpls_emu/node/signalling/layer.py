"""What the RSVP engine asks of a switching layer, and of the parts that add to its messages."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import TypeVar

from gmpls_emu.node.context import Context, Port
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.state import ANY, PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.messages import Error, Hop, Interface, Path, PathErr, Problem, Resv

T = TypeVar("T")


class Refusal(Exception):
    """An LSP cannot go on at this node. The engine turns this into the error message."""

    def __init__(
        self,
        problem: Problem,
        port: Port | None = None,
        label: int | None = None,
        acceptable: int | None = None,
        excluded: tuple[Interface, ...] = (),
    ) -> None:
        self.problem = problem
        self.port = port  # the link to blame
        self.label = label
        self.acceptable = acceptable  # the Upstream Labels that would do
        self.excluded = excluded  # what to avoid, if it is none of our links


class NotYet(Exception):
    """A Path must wait. Whoever raises this calls `Rsvp.review_waiting` when it may go on."""


class SwitchingLayer(ABC):
    """One kind of label, and the hardware that switches on it.

    A label is an integer, and a set of them a bit mask. How much a label takes (a wavelength, a run
    of slots, a share of a link) follows from `state.spec`, and only the layer knows it. A method
    that cannot do as asked raises `Refusal`.
    """

    def __init__(self, ctx: Context, ted: TeDatabase, mpls: bool = False) -> None:
        self.ctx = ctx
        self.ted = ted
        self.mpls = mpls  # whether its labels are MPLS labels on the wire
        self.suggests = False  # whether `suggest` has anything to do
        self.anticipates = False  # the same for `anticipate`, if the ERO has no label
        self.next_hops: dict[Hop, Port] = {}  # a short cut past `port_toward`, for fixed links

    # As the Path passes

    def unrestricted(self, port: Port, path: Path) -> int:
        """The labels with which an LSP can arrive if its Path has no Label Set."""
        return ANY

    @abstractmethod
    def admit(self, state: PathState, port: Port) -> None:
        """Whether such an LSP may come in by `port`."""

    @abstractmethod
    def port_toward(self, hop: Hop) -> Port:
        """The link that leads to a strict hop, or our own that the hop names."""

    @abstractmethod
    def offer(self, state: PathState, port: Port, explicit: int | None) -> int | None:
        """The Label Set for `port`, or None for any label. `explicit` is the ERO's label."""

    def connect_upstream(self, state: PathState, port: Port | None, explicit: int | None) -> int:
        """Connect the other direction (RFC 3473 3.1). Returns the Upstream Label for `port`."""
        raise Refusal(m.UNACCEPTABLE_LABEL, state.in_port)

    def suggest(self, state: PathState, path: Path) -> None:  # noqa: B027
        """Add preferences among the labels to the Path that is about to leave."""

    def anticipate(self, state: PathState, path: Path, explicit: int | None) -> None:  # noqa: B027
        """The Path is final. Switching may begin on its Suggested Label (RFC 3471 3.4)."""

    # As the Resv returns

    @abstractmethod
    def terminate(self, state: PathState, path: Path) -> None:
        """At the egress: pick `state.in_label`, and connect it to the client."""

    @abstractmethod
    def reserve(self, state: PathState, resv: Resv) -> None:
        """Pick `state.in_label`, and connect it to the Resv's label on `state.out_port`."""

    def rivals(self, state: PathState) -> Sequence[PathState]:
        """The secondary LSPs that lose their reservation if this one is activated."""
        return ()

    def activate(self, state: PathState, path: Path) -> None:
        """Switch what a secondary LSP has reserved. `path` is its last, received or else sent."""
        raise Refusal(m.UNSUPPORTED_LSP_PROTECTION)

    def sharers(self, state: PathState) -> Sequence[PathState]:
        """The other LSPs of its Shared Explicit session."""
        return ()

    def ready(self, state: PathState) -> float:
        """When the hardware has done its work for this LSP; infinity if it has lost that."""
        return 0.0

    # When the LSP goes

    @abstractmethod
    def release(self, state: PathState) -> None:
        """Free what was taken for the downstream half, unless another LSP shares it."""

    def forget(self, state: PathState) -> Sequence[PathState]:
        """The state block is gone. Returns other LSPs that have lost their hardware to this one."""
        return ()

    def hold_input(self, state: PathState) -> Callable[[], None]:
        """Keep a removed LSP's incoming label until the returned function is called."""
        return lambda: None

    def guard_way_back(self, state: PathState) -> Callable[[], None]:
        """The same for the label on which a two-way LSP's signal comes back."""
        return lambda: None

    def way_back_wanted(self, state: PathState) -> bool:
        """Whether a set-up under way could be given that label."""
        return False

    def blame(self, problem: Problem, port: Port | None, label: int | None) -> Error:
        """An error that names the link so that this layer's ingress can avoid it."""
        return Error(self.ctx.router, problem, port.local if port else None, label, True)


class Extension:
    """Adds objects to messages, and keeps its own state for them. The engine calls only the
    methods that a subclass overrides."""

    def routing(self, state: PathState, ero: Route) -> Route:
        """Before a Path is sent along `ero`, each time."""
        return ero

    def path_leaving(self, state: PathState, path: Path) -> None:
        """The Path may still be changed."""

    def arriving(self, state: PathState, path: Path) -> None:
        """At the egress, before it picks a label for a Path that has further objects."""

    def terminated(self, state: PathState, path: Path) -> None:
        """At the egress, for a Path that has further objects."""

    def resv_leaving(self, state: PathState, resv: Resv) -> None:
        """The Resv may still be changed."""

    def answered(self, state: PathState, message: Resv | PathErr) -> None:
        """Before the engine acts on an answer to a pending Path that has further objects."""

    def reporting(self, report: PathErr, port: Port | None) -> None:
        """An error that starts at this node."""

    def error_leaving(self, state: PathState, report: PathErr) -> PathErr:
        """An error that ends the LSP here."""
        return report

    def removed(self, state: PathState) -> None:
        """The state block is gone."""


def find(extras: m.Extras, kind: type[T]) -> T | None:
    for extra in extras:
        if type(extra) is kind:
            return extra
    return None


def without(extras: m.Extras, kind: type) -> m.Extras:
    return tuple([extra for extra in extras if type(extra) is not kind])
