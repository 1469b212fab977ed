"""The route of a working LSP, as its secondary LSP tells it to the nodes on its way."""

from collections.abc import Sequence

from gmpls_emu.wire.messages import Hop
from gmpls_emu.wire.rsvp.codes import ClassNum
from gmpls_emu.wire.rsvp.labels import MPLS
from gmpls_emu.wire.rsvp.objects import Route
from gmpls_emu.wire.rsvp.registry import rsvp_object
from gmpls_emu.wire.rsvp.routes import is_label, read_hops, write_hops


@rsvp_object(ClassNum.PRIMARY_PATH_ROUTE, 1)
class PrimaryPathRoute(Route):
    """RFC 4872 15."""


def ppro_of(hops: Sequence[Hop]) -> PrimaryPathRoute:
    """Only the routers and interfaces of the hops are kept."""
    return PrimaryPathRoute(write_hops([Hop(hop.router, hop.interface) for hop in hops], MPLS))


def hops_of(ppro: PrimaryPathRoute) -> tuple[Hop, ...]:
    """Labels are left out. A subobject that is not IPv4 is a hop whose `router` is 0."""
    return read_hops([item for item in ppro.subobjects if not is_label(item)], MPLS, False)
