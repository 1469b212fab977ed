"""What an operator asks of a node, and what the node says of itself."""

from dataclasses import dataclass, field
from typing import Any, Literal

from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.monitors import Signal
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.settings.domain import ExitTables
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.wire.messages import Hop


@dataclass(slots=True)
class Connect:
    name: str
    egress: int
    route: tuple[Hop, ...] | None = None
    wavelength: int | None = None
    bidirectional: bool = False
    holding: float | None = None  # if known beforehand
    bandwidth: float | None = None  # bits per second: a packet LSP, not a lightpath
    adjacency: bool = False  # a lightpath that is to carry packet LSPs
    extras: tuple[Any, ...] = ()  # objects for its Path
    rate: float | None = None  # bits per second, for the choice of a mode
    slots: int | None = None  # in place of `rate`
    protection: Literal["1+1", "shared"] | None = None
    priority: tuple[int, int] | None = None  # for set-up and for holding; None is the lowest
    again: bool = False  # it has been up, so it is better bare than blocked


@dataclass(slots=True)
class Disconnect:
    name: str
    at_egress: bool = False  # of a lightpath that another router has signalled to this node


@dataclass(slots=True)
class RestartControl:
    """Stop the control plane and start it again empty. The switch keeps its cross-connects."""

    down: float


@dataclass(slots=True)
class SetExits:
    """New tables of exits. They are configuration, so they outlast a control restart."""

    exits: ExitTables

    def applied_to(self, config: NodeConfig) -> NodeConfig:
        domain = config.domain and config.domain.model_copy(update={"exits": self.exits})
        return config.model_copy(update={"domain": domain})


@dataclass(slots=True)
class FibreMeasured:
    """From the optical plane: the GSNR of the port's fibres is now this far below their own."""

    port: int
    penalty: float


@dataclass(slots=True)
class LightMeasured:
    """From the optical plane: what now arrives at a client channel."""

    receiver: int
    signal: Signal


Measurement = FibreMeasured | LightMeasured
Command = Connect | Disconnect | RestartControl | SetExits | Measurement


@dataclass(slots=True)
class Status:
    """Cheap enough to poll."""

    adjacent: tuple[int, ...]  # the ports whose routing adjacency is Full
    database: int  # a digest: equal on nodes that hold the same LSAs
    flooding: bool  # LSAs are being exchanged or await acknowledgement
    signalling: bool  # a set-up, restoration, release or acknowledgement is outstanding


@dataclass(slots=True)
class Inventory:
    """All that a node holds, for the auditor's search for leftovers and for `show`."""

    cross_connects: list[CrossConnect]
    wavelengths_in: dict[int, int]  # per port, a bit mask of those in use
    wavelengths_out: dict[int, int]
    converters: int  # in use
    transmitters: int
    receivers: int
    state_blocks: list[str]  # the lightpath that each one names
    te_links: list[TeLink]
    counters: dict[str, int]
    extra: dict[str, Any] = field(default_factory=dict)  # JSON values from optional parts
    reservations: list[CrossConnect] = field(default_factory=list)  # planned, and not made
