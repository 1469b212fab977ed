"""What a lightpath needs: as PCEP's attributes say it, and as the planner takes it."""

from collections.abc import Set
from dataclasses import dataclass, field

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.protection.pair import protection_type
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.tuning import Demand
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.transceiver import check_demand
from gmpls_emu.wire.messages import LAMBDA_RATE, LOWEST_PRIORITY, PRE_PLANNED, SECONDARY, Interface
from gmpls_emu.wire.pcep.messages import NO_ATTRIBUTES, Attributes

_LOWEST = LOWEST_PRIORITY, LOWEST_PRIORITY


@dataclass(eq=False)
class Need:
    """What one lightpath asks for, in the terms of the database. It owns what it is given."""

    source: int
    destination: int
    attributes: Attributes = NO_ATTRIBUTES
    bidirectional: bool = False
    labelled: bool = True
    excluded: Set[Interface] = frozenset()
    avoided: Set[Interface] = frozenset()
    through: Route = ()
    labels: int = -1  # that it may have on every link
    labels_on: dict[Interface, int] = field(default_factory=dict)  # and on these
    held: dict[Interface, int] = field(default_factory=dict)  # its own, which LSAs show as taken
    demand: Demand = field(init=False)  # the planner's reading of its attributes
    single_only: bool = False  # it could have had a route, but for the other leg

    @property
    def priority(self) -> int:
        """RFC 5440 7.11."""
        return min((self.attributes.priorities or (0,))[0], LOWEST_PRIORITY)

    @property
    def bound(self) -> bool:
        """To certain labels."""
        return self.labels != -1 or bool(self.labels_on)

    @property
    def secondary(self) -> bool:
        """It may share a wavelength with others like it (RFC 4872 9)."""
        return self.attributes.protection == PRE_PLANNED and bool(self.attributes.role & SECONDARY)


def attributes_of(config: NodeConfig, request: Connect, gmpls: bool) -> Attributes:
    """A rate fits the plain BANDWIDTH object; a width and protection need RFC 8779. The priorities
    are always there, as their absence would mean the highest (RFC 5440 7.11)."""
    fixed = config.grid is None and not config.transceiver
    return Attributes(
        LAMBDA_RATE if fixed else (request.rate or 0.0) / 8,
        request.slots if gmpls and not fixed else None,
        request.priority or _LOWEST,
        protection=protection_type(request) if gmpls and request.protection else None,
    )


def rate_and_slots(config: NodeConfig, attributes: Attributes) -> tuple[float | None, int | None]:
    """Raises ValueError if no route could serve it."""
    rate = None
    if attributes.bandwidth and (config.transceiver or attributes.bandwidth > LAMBDA_RATE):
        rate = float(f"{attributes.bandwidth * 8:.6g}")  # the wire keeps about seven digits
    check_demand(config.transceiver, config.grid, rate, attributes.slots)
    return rate, attributes.slots
