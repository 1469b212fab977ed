"""All that a ROADM is told before it starts: its own hardware, and how to behave."""

from ipaddress import IPv4Address, IPv4Interface
from typing import Self

from pydantic import Field, model_validator

from gmpls_emu.node.settings.channels import ChannelPlan
from gmpls_emu.node.settings.domain import DomainConfig
from gmpls_emu.node.settings.pce import PccConfig
from gmpls_emu.node.settings.sections import Restoration, Routing, Signalling, Timing
from gmpls_emu.node.settings.transceiver import Grid, Transceiver, check_modes
from gmpls_emu.node.settings.units import Decibels, Gsnr, Section
from gmpls_emu.wire.messages import MAX_WAVELENGTHS
from gmpls_emu.wire.rsvp import Channels


def check_link_address(address: IPv4Address) -> None:
    # Nothing in 0.0.0.0/8 either, so that an address is never taken for a port's id.
    if address.packed[0] in (0, 127) or address.packed[0] >= 224:
        raise ValueError(f"{address} cannot be the address of a link's end")


class PortConfig(Section):
    """A fibre pair. Its far end is provisioned, as LMP would otherwise find it."""

    id: int = Field(ge=1, le=65535)
    neighbor: IPv4Address  # router id
    neighbor_port: int | None = Field(None, ge=0, le=0xFFFFFFFF)  # a numbered link needs none
    wavelengths: int = Field(32, ge=1, le=MAX_WAVELENGTHS)  # or slots
    metric: int = Field(1, ge=1)  # TE metric: the length in km
    km: float | None = Field(None, ge=0, le=4e6)  # for a mode's reach; None: the metric
    gsnr: tuple[Gsnr, Gsnr] | None = None  # of the fibre that leaves, and of the one that arrives
    srlgs: tuple[int, ...] = ()
    address: IPv4Interface | None = None  # of the control channel; None: unnumbered
    mtu: int | None = Field(None, ge=68, le=65535)  # of the control channel; None: 1500
    border: bool = False  # it leads to another domain
    hello: bool = True  # False: the far end sends no RSVP Hello, so none watches a closed border
    # The two ends of a numbered data link (RFC 3630 2.5.3, 2.5.4).
    local_address: IPv4Address | None = None
    remote_address: IPv4Address | None = None

    @model_validator(mode="after")
    def _far_end_is_named(self) -> Self:
        if (self.local_address is None) != (self.remote_address is None):
            raise ValueError("a numbered link needs both local_address and remote_address")
        if self.local_address is None or self.remote_address is None:
            if self.neighbor_port is None:
                raise ValueError(
                    "give neighbor_port, or for a numbered link local_address and remote_address"
                )
        elif self.local_address == self.remote_address:
            raise ValueError("local_address and remote_address are the same; change one")
        else:
            check_link_address(self.local_address)
            check_link_address(self.remote_address)
        return self

    @property
    def remote_id(self) -> int:
        """The far end's interface id. Where none is given, its address stands for it."""
        return self.neighbor_port or int(self.remote_address or 0)


class NodeConfig(Section):
    name: str
    router_id: IPv4Address
    ports: tuple[PortConfig, ...]
    channels: ChannelPlan = ChannelPlan()
    grid: Grid | None = None  # in place of `channels`
    transceiver: Transceiver = ()
    margin: Decibels = 0.0  # that a new lightpath's GSNR must have above its mode's
    terminal_gsnr: Gsnr | None = None  # of the transmitter, adding and dropping together
    converters: int = Field(0, ge=0)
    add_drop_ports: int | None = Field(None, ge=0)  # transmitters, and as many receivers
    seed: int = 1
    timing: Timing = Timing()
    routing: Routing = Routing()
    signalling: Signalling = Signalling()
    restoration: Restoration = Restoration()
    domain: DomainConfig | None = None
    pce: PccConfig | None = None
    names: dict[IPv4Address, str] = Field(default_factory=dict)  # by router id, for a user's class

    @model_validator(mode="after")
    def _modes_fit_the_grid(self) -> Self:
        check_modes(self.transceiver, self.grid)
        return self

    @property
    def label_space(self) -> Channels:
        """What the codec takes."""
        return self.channels.grid if self.grid is None else self.grid.channels

    @property
    def closed_ports(self) -> frozenset[int]:
        """Those at which routing stops."""
        closed = self.domain is not None and self.domain.closed
        return frozenset(port.id for port in self.ports if closed and port.border)
