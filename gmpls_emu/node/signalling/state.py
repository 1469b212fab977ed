"""The state that a node keeps for an LSP, and that an ingress keeps for a lightpath."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final, Protocol

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.node.routing.tuning import Demand
from gmpls_emu.node.signalling import phases
from gmpls_emu.node.signalling.history import History
from gmpls_emu.node.signalling.phases import LIGHTPATH, LSP, IllegalTransition
from gmpls_emu.wire.messages import (
    Extras,
    Hop,
    Interface,
    LspId,
    LspMessage,
    LspSpec,
    Path,
    PathErr,
    Resv,
    ResvConf,
)

ANY: Final = -1  # the set of all labels


class Transport(Protocol):
    """Delivers messages reliably, and those of one LSP in order."""

    def send(self, port: Port, message: LspMessage) -> None:
        """To the neighbour at the far end of the port's link."""

    def send_then(self, port: Port, message: LspMessage, done: Callable[[], None]) -> None:
        """The same; `done` is called once the neighbour has it, or never will."""

    def acknowledges(self, port: Port) -> bool:
        """Whether that is soon known. If not, `done` waits until the state has timed out."""

    def send_to(self, router: int, message: LspMessage | ResvConf) -> None:
        """To any node, over the control network."""


class PathState:
    """A path state block and its reservation state block (RFC 2209).

    The upstream half is `received` on `in_port`; the downstream half is `sent` on `out_port`. The
    ingress has no upstream half and the egress no downstream one.
    """

    __slots__ = (
        "broken_in",
        "broken_out",
        "connection",
        "history",
        "in_label",
        "in_labels",
        "in_port",
        "lightpath",
        "lsp",
        "out_port",
        "phase",
        "received",
        "replaces",
        "resv",
        "reverse",
        "sent",
        "spec",
    )

    def __init__(
        self, lsp: LspId, spec: LspSpec, in_port: Port | None, received: Path | None, in_labels: int
    ) -> None:
        self.lsp = lsp
        self.spec = spec
        self.in_port = in_port
        self.received = received
        self.in_labels = in_labels  # the labels with which the signal may arrive
        self.in_label = 0  # the one with which it does, once reserved
        self.out_port: Port | None = None
        self.sent: Path | None = None
        self.resv: Resv | None = None  # the last one from downstream
        self.phase: str = phases.PENDING
        self.connection: CrossConnect | None = None  # of an optical LSP
        self.reverse: CrossConnect | None = None  # if that is bidirectional
        self.replaces: LspId | None = None  # the LSP whose resources it may share
        self.broken_in = False  # the fibre or neighbour on that side has failed
        self.broken_out = False
        self.history: History | None = None  # if this node has tried a repair
        self.lightpath: Lightpath | None = None  # at the ingress of an optical LSP

    def advance(self, event: str) -> None:
        try:
            self.phase = LSP[self.phase][event]
        except KeyError:
            raise IllegalTransition(self.spec.name, self.phase, event) from None


class States(dict[LspId, PathState]):
    """The state blocks of one layer. Where two LSPs are stitched together (RFC 5150), the halves of
    one block belong to different LSPs, and it is found under both."""

    __slots__ = ()

    def blocks(self) -> list[PathState]:
        return list(dict.fromkeys(self.values()))

    def add(self, state: PathState) -> None:
        self.update(dict.fromkeys(_lsps(state), state))

    def unstitch(self, state: PathState) -> None:
        """Its downstream half is about to go."""
        if state.sent is not None and state.sent.lsp != state.lsp:
            del self[state.sent.lsp]

    def of_session(self, lsp: LspId) -> list[LspId]:
        return [each for each in self if each[:3] == lsp[:3]]

    @contextmanager
    def restitching(self, state: PathState) -> Iterator[None]:
        """While either half is given to another LSP."""
        for lsp in _lsps(state):
            del self[lsp]
        yield
        self.add(state)


def _lsps(state: PathState) -> tuple[LspId, ...]:
    stitched = state.sent is not None and state.sent.lsp != state.lsp
    return (state.lsp, state.sent.lsp) if stitched and state.sent else (state.lsp,)


class Pair(Protocol):
    """The protection of a lightpath. A method that returns True has dealt with the matter."""

    standby: "PathState | None"
    route: Route  # of the standby
    to_blame: bool  # the protecting leg, for the last attempt's failure

    @property
    def busy(self) -> bool: ...

    @property
    def is_new(self) -> bool: ...

    @property
    def activating(self) -> bool: ...

    def search(self, view: TeView) -> Route | None: ...

    def given(self, route: Route, partner: Route, single_only: bool) -> None:
        """A PCE's answer, in place of a search. `single_only`: it found one route, but no two."""

    def plan(self, route: Route | None, spec: LspSpec) -> tuple[Route | None, Route]:
        """Before an attempt. Returns its route, and that of the leg that goes with it."""

    def attempted(self) -> None: ...

    def reserved(self, state: "PathState") -> bool: ...

    def working_up(self) -> str | None:
        """Returns how the lightpath was restored, if it was the pair's doing."""

    def failed(self, state: "PathState", report: PathErr) -> bool: ...

    def release(self) -> None: ...


class Bid(Protocol):
    """A lightpath's use of a set-up priority above the lowest."""

    @property
    def label(self) -> int | None:
        """That the attempt is to take."""

    @property
    def surveying(self) -> bool: ...

    @property
    def taking(self) -> bool: ...

    def takeable(self) -> set[Interface]: ...

    def objects(self) -> Extras: ...

    def reserved(self, state: "PathState") -> bool: ...

    def attempt_failed(self, report: PathErr) -> PathErr | None:
        """None if it has made another attempt; else the error for the ingress to act on."""


class Lightpath:
    """A connection at its ingress. It outlives its LSPs: each restoration signals a new one."""

    __slots__ = (
        "attempt",
        "attempts",
        "bid",
        "degraded",
        "demand",
        "failed_links",
        "first_cause",
        "history",
        "lsp",
        "name",
        "notes",
        "pair",
        "phase",
        "preempted",
        "recorded",
        "request",
        "requested",
        "route",
        "started",
        "tried",
        "working",
    )

    def __init__(self, request: Connect, lsp: LspId, now: float) -> None:
        self.request = request
        self.requested = now
        self.name = request.name
        self.lsp = lsp  # of the newest LSP
        self.phase: str = phases.SETTING_UP
        self.working: PathState | None = None
        self.attempt: PathState | None = None
        self.route: tuple[Hop, ...] = ()  # of the last working LSP, with its wavelengths
        self.recorded = False  # an RRO gave all of that route; if not, it is a guess
        # These describe the set-up or restoration in progress.
        self.started = now
        self.attempts = 0
        self.tried: tuple[Hop, ...] = ()
        self.first_cause: str | None = None
        self.history: History | None = None
        self.failed_links: tuple[Interface, ...] = ()  # reported while the attempt was under way
        self.demand: Demand | None = None  # where the lab has slots or modes
        self.degraded = False  # why it last moved; if not, to revert
        self.pair: Pair | None = None
        self.bid: Bid | None = None
        self.preempted = False  # since it was last up
        self.notes: Any = None  # the restoration scheme's own

    def advance(self, event: str) -> None:
        try:
            self.phase = LIGHTPATH[self.phase][event]
        except KeyError:
            raise IllegalTransition(self.name, self.phase, event) from None

    @property
    def restoring(self) -> bool:
        return self.phase is phases.RESTORING

    @property
    def released(self) -> bool:
        return self.phase is phases.ENDED
