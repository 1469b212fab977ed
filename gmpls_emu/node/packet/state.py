"""What the packet layer keeps: both ends of a forwarding adjacency, and the LSPs that ride it."""

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Final

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.optics.labeltable import LabelEntry
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import (
    LAMBDA_RATE,
    Hop,
    Interface,
    LspId,
    LspSpec,
    Path,
    Resv,
    Switching,
)

CAPACITY: Final = int(LAMBDA_RATE)  # of a lightpath, in bytes per second
INTERFACES: Final = range(1 << 16, 1 << 24)  # above every fibre's, and fit for a TE LSA's instance
LABELS: Final = range(16, 1 << 20)  # RFC 3032 2.1
LSP_IDS: Final = range(1, 1 << 16)


def wire_rate(rate: float) -> int:
    """Rounded down to what a 32-bit float holds, so that every mode books the same amounts."""
    whole = int(rate)
    lost = max(0, whole.bit_length() - 24)
    return whole >> lost << lost


class Numbers:
    """Hands out identifiers in rotation, so that a late message does not meet a new owner.

    It starts from the time, so that a node that has restarted avoids those of its last life.
    """

    def __init__(self, among: range, now: float) -> None:
        self._among = among
        self._index = int(now * 1000)

    def take(self, in_use: Container[object] = ()) -> int:
        for _ in self._among:
            self._index += 1
            if (number := self._among[self._index % len(self._among)]) not in in_use:
                return number
        raise OverflowError("every identifier is in use")


@dataclass(slots=True, eq=False)
class Adjacency:
    """A lightpath at its head end, as a link of the packet layer."""

    request: Connect
    local: Interface
    permanent: bool  # an operator made it, so it stays when it is empty
    remote: Interface | None = None  # known once the lightpath has been up
    up: bool = False
    route: tuple[Hop, ...] = ()
    metric: int = 1
    srlgs: tuple[int, ...] = ()
    riders: dict["PacketState", None] = field(default_factory=dict)
    unreserved: int = CAPACITY
    advertised: TeLink | None = None
    held_until: float = 0.0
    waiting: bool = False  # for the hold-down to end

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def link(self) -> TeLink:
        assert self.remote is not None
        return TeLink(
            self.local,
            self.remote,
            self.metric,
            wavelengths=0,
            free=0,
            srlgs=self.srlgs,
            switching=Switching.PACKET,
            capacity=CAPACITY,
            unreserved=wire_rate(self.unreserved),
        )


@dataclass(slots=True, eq=False)
class Tail:
    """A forwarding adjacency at its tail end. It outlives a lambda LSP that is being restored."""

    head: Interface
    local: Interface
    carriers: set[PathState] = field(default_factory=set)  # two, during make-before-break
    riders: dict["PacketState", None] = field(default_factory=dict)
    expires: float = 0.0  # while it has no carrier


@dataclass(slots=True, eq=False)
class PacketState:
    """A packet LSP's path and reservation state at one node. It is reserved once it has `entry`."""

    lsp: LspId
    spec: LspSpec
    bandwidth: int
    arrives_on: Tail | None = None
    received: Path | None = None
    leaves_on: Adjacency | None = None
    sent: Path | None = None  # None while it waits for a new lightpath
    resv: Resv | None = None
    entry: LabelEntry | None = None
    owner: "PacketLsp | None" = None  # at the ingress


@dataclass(slots=True, eq=False)
class PacketLsp:
    """A packet connection at its ingress. Each attempt signals a new LSP of the same tunnel."""

    request: Connect
    tunnel: int
    bandwidth: int
    started: float  # the set-up or restoration in progress
    state: PacketState | None = None
    established: bool = False  # it has been up
    up: bool = False
    attempts: int = 0
    first_cause: str | None = None
    excluded: set[Interface] = field(default_factory=set)  # ends of the lightpaths that refused it

    @property
    def name(self) -> str:
        return self.request.name
