"""What the keeper tells a node that joins: its own configuration and its own fibres, no more."""

from ipaddress import IPv4Network
from itertools import islice
from struct import Struct

from pydantic import BaseModel

from gmpls_emu.lab.plan import Link, Plan
from gmpls_emu.node.settings.node import NodeConfig

LENGTH = Struct("!I")  # before the node's name, and before the briefing that answers it
FIBRE_PREFIX = 29  # Docker's gateway, the two nodes, and room for a user's own container


class Briefing(BaseModel):
    config: NodeConfig
    links: dict[int, Link]  # by port
    subnets: dict[int, IPv4Network]  # by which the node finds each port's interface


def framed(text: str) -> bytes:
    data = text.encode()
    return LENGTH.pack(len(data)) + data


def fibre_subnets(plan: Plan, block: IPv4Network) -> dict[Link, IPv4Network]:
    subnets = islice(block.subnets(new_prefix=FIBRE_PREFIX), len(plan.links))
    return dict(zip(plan.links, subnets, strict=True))


def subnets_needed(plan: Plan) -> int:
    """Of a fibre's size. A PCE's network takes the second half of the block."""
    fibres = len(plan.links)
    return fibres if plan.pce is None else 2 * max(fibres, len(plan.sites))


def pce_network(plan: Plan, block: IPv4Network) -> tuple[IPv4Network, dict[str, str]]:
    """The one network on which all nodes are, for TCP, and their addresses after Docker's own."""
    subnet = list(block.subnets())[1]
    return subnet, {name: str(subnet[index]) for index, name in enumerate(plan.sites, 2)}
