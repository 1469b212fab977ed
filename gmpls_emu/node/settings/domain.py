"""What a node is told about its domain, and about the way out of it."""

from ipaddress import IPv4Address
from typing import Literal

from pydantic import Field

from gmpls_emu.node.settings.units import Duration, Section

MAX_DOMAINS = 127  # compose labs number their fibres from 10.128.0.0
Disclosure = Literal["nothing", "vector", "routing-and-vector"]
Search = Literal["all", "bounded"]  # bounded: the first 1 + max(h1, h2) exits of a table


def domain_of(router: int) -> int:
    """Domain n has the router ids 10.n.0.0/16, so that an address tells its domain and no more."""
    return router >> 16 & 0xFF


class Borders(Section):
    """The section of a lab file."""

    conversion: bool = True
    disclosure: Disclosure = "nothing"
    next_hops: int = Field(5, ge=1, le=100)  # K
    search: Search = "all"
    reorder: bool = True
    update_delay: Duration | None = None  # None: the tables of exits never change


class Exit(Section):
    """A link out of the domain, with the path vector that the far end would announce."""

    border: IPv4Address
    port: int = Field(ge=1, le=65535)
    path: tuple[int, ...] = Field(min_length=1)  # from the next domain to the destination's


ExitTables = dict[int, tuple[Exit, ...]]  # by destination, best first


class DomainConfig(Section):
    name: str
    disclosure: Disclosure = "nothing"
    exits: ExitTables = Field(default_factory=dict)
    search: Search = "all"
    reorder: bool = True

    @property
    def closed(self) -> bool:
        """Whether routing stops at the border."""
        return self.disclosure != "routing-and-vector"
