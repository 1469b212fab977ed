"""What a lab may ask of the packet layer."""

import re
from typing import Annotated

from pydantic import AfterValidator

from gmpls_emu.node.settings.units import Rate
from gmpls_emu.wire.messages import LAMBDA_RATE


def _fits_a_lightpath(rate: float) -> float:
    if rate > LAMBDA_RATE * 8:
        raise ValueError(f"{rate / 1e9:g}Gb/s is more than a lightpath's 10Gb/s; split it")
    return rate


PacketRate = Annotated[Rate, AfterValidator(_fits_a_lightpath)]


def check_request(
    name: str | None, bandwidth: float | None, bidirectional: bool, adjacency: bool = False
) -> None:
    """Raises ValueError."""
    if name is not None and re.search(r"/fa\d+$", name):
        raise ValueError(f"nodes give names like {name!r} to their own lightpaths; choose another")
    if bandwidth is not None and adjacency:
        raise ValueError("bandwidth asks for a packet LSP and adjacency for a lightpath; keep one")
    if bidirectional and (bandwidth is not None or adjacency):
        raise ValueError("packet LSPs and their lightpaths go one way; ask for one each way")
