"""All that a ROADM is told before it starts: its own hardware, and how to behave."""

from ipaddress import IPv4Address, IPv4Interface

from pydantic import Field

from gmpls_emu.node.settings.domain import DomainConfig
from gmpls_emu.node.settings.sections import Restoration, Routing, Signalling, Timing
from gmpls_emu.node.settings.units import Section
from gmpls_emu.wire.messages import MAX_WAVELENGTHS


class PortConfig(Section):
    """A fibre pair. Its far end is provisioned, as LMP would otherwise find it."""

    id: int = Field(ge=1, le=65535)
    neighbor: IPv4Address  # router id
    neighbor_port: int = Field(ge=0, le=65535)
    wavelengths: int = Field(32, ge=1, le=MAX_WAVELENGTHS)
    metric: int = Field(1, ge=1)  # TE metric: the length in km
    srlgs: tuple[int, ...] = ()
    address: IPv4Interface | None = None  # of the control channel; None: unnumbered
    border: bool = False  # it leads to another domain


class NodeConfig(Section):
    name: str
    router_id: IPv4Address
    ports: tuple[PortConfig, ...]
    converters: int = Field(0, ge=0)
    add_drop_ports: int | None = Field(None, ge=0)  # transmitters, and as many receivers
    seed: int = 1
    timing: Timing = Timing()
    routing: Routing = Routing()
    signalling: Signalling = Signalling()
    restoration: Restoration = Restoration()
    domain: DomainConfig | None = None

    @property
    def closed_ports(self) -> frozenset[int]:
        """Those at which routing stops."""
        closed = self.domain is not None and self.domain.closed
        return frozenset(port.id for port in self.ports if closed and port.border)
