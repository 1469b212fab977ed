"""What a TE LSA says about one direction of a link, and how it gets to other nodes."""

from typing import NamedTuple, Protocol

from gmpls_emu.wire.messages import Interface, Switching
from gmpls_emu.wire.quality import Quality

OTHER_SWITCHING = 0  # a link that carries neither of our kinds of LSP: only its addresses count


class TeLink(NamedTuple):
    local: Interface  # the advertising end
    remote: Interface
    metric: int  # km
    wavelengths: int  # on the flexible grid, this and what follows count slots
    free: int  # wavelengths; on the wire, unreserved bandwidth in units of LAMBDA_RATE
    srlgs: tuple[int, ...] = ()
    available: int | None = None  # bit mask of the free wavelengths (RFC 7688), if advertised
    switching: int = Switching.LAMBDA
    # A packet-switched link is a forwarding adjacency (RFC 4206), with bytes/s and no wavelengths.
    capacity: float = 0.0
    unreserved: float = 0.0
    addresses: tuple[int, int] | None = None  # of a numbered link: local, remote (0: unknown)
    quality: Quality | None = None
    # For each set-up priority from 0 to 7, what is free or held by a lower one: masks like
    # `available`, or without that, counts like `free`. None if nothing could be pre-empted.
    by_priority: tuple[int, ...] | None = None


class Flooding(Protocol):
    """Carries a node's advertisements to the other TE databases of its domain."""

    def advertise(self, link: TeLink) -> None: ...

    def withdraw(self, local: Interface) -> None: ...


class TeLinkSink(Protocol):
    """Where advertisements arrive, the node's own included."""

    def install(self, link: TeLink) -> None: ...

    def remove(self, local: Interface) -> None: ...
