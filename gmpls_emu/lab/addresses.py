"""The addresses of a lab's numbered links."""

from collections.abc import Mapping
from ipaddress import IPv4Address, IPv4Network

from gmpls_emu.node.settings.node import check_link_address
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.topology.model import LinkSpec

_POOL = IPv4Network("100.64.0.0/10")  # RFC 6598: apart from router ids and Docker's networks


def link_addresses(
    specs: Mapping[str, LinkSpec], number_all: bool, routers: Mapping[str, IPv4Address]
) -> dict[str, tuple[IPv4Address, IPv4Address]]:
    """By link: a's address, then b's. Raises Misplaced."""
    given = {name: spec.addresses for name, spec in specs.items() if spec.addresses}
    users = {router: f"the router id of {node!r}" for node, router in routers.items()}
    for name, pair in given.items():
        for address in pair:
            try:
                check_link_address(address)
            except ValueError as error:
                raise Misplaced((), f"link {name!r}: {error}") from None
            if address in users:
                raise Misplaced((), f"link {name!r}: {address} is already {users[address]}")
            users[address] = f"an address of link {name!r}"
    if not number_all:
        return given
    pairs = ((subnet[1], subnet[2]) for subnet in _POOL.subnets(new_prefix=30))
    unused = (pair for pair in pairs if users.keys().isdisjoint(pair))
    return {name: given.get(name) or next(unused) for name in specs}
