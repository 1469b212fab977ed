"""The state that a node keeps for an LSP, and that an ingress keeps for a lightpath."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final, Protocol

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.wire.messages import Hop, Interface, LspId, LspMessage, LspSpec, Path, Resv

if TYPE_CHECKING:
    from gmpls_emu.node.signalling.crankback import History
    from gmpls_emu.wire.rsvp.extensions.domains import CrankbackCounters

# The phases of an LSP at one node. A repair takes it from SWITCHING back to PENDING.
PENDING: Final = "pending"  # the Path has gone on; no Resv yet
SWITCHING: Final = "switching"  # the wavelength is taken; the switch is at work
RESERVED: Final = "reserved"  # the Resv has gone upstream
REMOVED: Final = "removed"

ANY: Final = -1  # the set of all wavelengths


class Transport(Protocol):
    """Delivers messages reliably, and those of one LSP in order."""

    def send(self, port: Port, message: LspMessage) -> None:
        """To the neighbour at the far end of the port's fibre."""

    def send_then(self, port: Port, message: LspMessage, done: Callable[[], None]) -> None:
        """The same; `done` is called once the neighbour has it, or never will."""

    def send_to(self, router: int, message: LspMessage) -> None:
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
        "counters",
        "ends",
        "history",
        "in_label",
        "in_labels",
        "in_port",
        "lightpath",
        "lsp",
        "out_port",
        "phase",
        "received",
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
        self.in_labels = in_labels  # the wavelengths on which the light may arrive
        self.in_label = 0  # the one on which it does, once reserved
        self.out_port: Port | None = None
        self.sent: Path | None = None
        self.resv: Resv | None = None  # the last one from downstream
        self.phase: str = PENDING
        self.connection: CrossConnect | None = None
        self.reverse: CrossConnect | None = None  # of a bidirectional LSP
        self.broken_in = False  # the fibre or neighbour on that side has failed
        self.broken_out = False
        self.history: History | None = None  # if this node has tried a repair
        self.counters: CrankbackCounters | None = None  # of boundary crankback, as last heard
        self.ends: float | None = None  # when the lightpath is due to be released, if known
        self.lightpath: Lightpath | None = None  # at the ingress


class Lightpath:
    """A connection at its ingress. It outlives its LSPs: each restoration signals a new one."""

    __slots__ = (
        "attempt",
        "attempts",
        "failed_links",
        "first_cause",
        "history",
        "lsp",
        "name",
        "notes",
        "released",
        "request",
        "requested",
        "restoring",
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
        self.working: PathState | None = None
        self.attempt: PathState | None = None
        self.route: tuple[Hop, ...] = ()  # of the last working LSP, with its wavelengths
        self.restoring = False
        self.released = False
        # These describe the set-up or restoration in progress.
        self.started = now
        self.attempts = 0
        self.tried: tuple[Hop, ...] = ()
        self.first_cause: str | None = None
        self.history: History | None = None
        self.failed_links: tuple[Interface, ...] = ()  # reported while the attempt was under way
        self.notes: Any = None  # the restoration scheme's own
