"""What the packet layer keeps: both ends of a forwarding adjacency, and the LSPs that ride it."""

from collections.abc import Container
from dataclasses import dataclass, field
from ipaddress import IPv4Address
from typing import Final

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.context import LabelledHops, Port
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.node import PortConfig
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import (
    LAMBDA_RATE,
    Hop,
    Interface,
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


class ForwardingAdjacency(Port):
    """One end of a lightpath, as a link of the packet layer (RFC 4206 3)."""

    def __init__(self, local: Interface, remote: Interface) -> None:
        config = PortConfig.model_construct(
            id=local.interface, neighbor=IPv4Address(remote.router), neighbor_port=remote.interface
        )
        super().__init__(local.router, config)
        self.hops = _Uncached(self.hop)
        self.riders: dict[PathState, None] = {}


class _Uncached(LabelledHops):
    """There are too many MPLS labels to keep a hop for each."""

    def __missing__(self, label: int) -> Hop:
        return self.plain._replace(label=label)


class Adjacency(ForwardingAdjacency):
    """The head end. It learns the tail's interface id when the lightpath first comes up."""

    def __init__(self, request: Connect, local: Interface, permanent: bool) -> None:
        super().__init__(local, Interface(request.egress))
        self.request = request
        self.permanent = permanent  # an operator made it, so it stays when it is empty
        self.up = False
        self.route: tuple[Hop, ...] = ()
        self.metric = 1
        self.srlgs: tuple[int, ...] = ()
        self.unreserved = CAPACITY
        self.advertised: TeLink | None = None
        self.held_until = 0.0
        self.waiting = False  # for the hold-down to end

    @property
    def has_been_up(self) -> bool:
        return self.remote.interface != 0

    @property
    def name(self) -> str:
        return self.request.name

    @property
    def link(self) -> TeLink:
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


class Tail(ForwardingAdjacency):
    """The tail end. It outlives a lambda LSP that is being restored."""

    def __init__(self, local: Interface, head: Interface) -> None:
        super().__init__(local, head)
        self.carriers: set[PathState] = set()  # two, during make-before-break
        self.expires = 0.0  # while it has no carrier


@dataclass(slots=True, eq=False)
class PacketLsp:
    """A packet connection at its ingress. Each attempt signals a new LSP of the same tunnel."""

    request: Connect
    tunnel: int
    bandwidth: int
    started: float  # the set-up or restoration in progress
    state: PathState | None = None
    boarded: Adjacency | None = None  # the direct lightpath of the present attempt, if it has one
    evicted: str | None = None  # why, if that or another first lightpath has let it down
    established: bool = False  # it has been up
    up: bool = False
    attempts: int = 0
    first_cause: str | None = None
    excluded: set[Interface] = field(default_factory=set)  # ends of the lightpaths that refused it

    @property
    def name(self) -> str:
        return self.request.name
