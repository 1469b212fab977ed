"""What a lightpath needs, as PCEP's attributes say it."""

from gmpls_emu.node.commands import Connect
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.transceiver import check_demand
from gmpls_emu.wire.messages import LAMBDA_RATE
from gmpls_emu.wire.pcep.messages import Attributes


def attributes_of(config: NodeConfig, request: Connect) -> Attributes:
    """A rate fits the plain BANDWIDTH object. Only a width needs that of RFC 8779."""
    if config.grid is None and not config.transceiver:
        return Attributes(LAMBDA_RATE)
    return Attributes((request.rate or 0.0) / 8, request.slots)


def rate_and_slots(config: NodeConfig, attributes: Attributes) -> tuple[float | None, int | None]:
    """Raises ValueError if no route could serve it."""
    rate = None
    if attributes.bandwidth and (config.transceiver or attributes.bandwidth > LAMBDA_RATE):
        rate = float(f"{attributes.bandwidth * 8:.6g}")  # the wire keeps about seven digits
    check_demand(config.transceiver, config.grid, rate, attributes.slots)
    return rate, attributes.slots
