"""What an EXCLUDE_ROUTE object rules out, in terms of the TE database (RFC 4874 3.2)."""

from collections.abc import Iterable

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.signalling.routes import in_prefix
from gmpls_emu.wire.messages import Excludes, Exclusion, Interface


def ruled_out(ctx: Context, ted: TeDatabase, exclusions: Iterable[Exclusion]) -> set[Interface]:
    """Link ends, and nodes as interface 0. A subobject that we cannot place is ignored."""
    ted.catch_up()
    groups = {link.local: link.srlgs for link in ted.links.values()}
    groups |= {port.local: port.config.srlgs for port in ctx.ports.values()}
    ends = {*groups, *(port.remote for port in ctx.ports.values())}
    found: set[Interface] = set()
    srlgs: set[int] = set()
    for each in exclusions:
        if each.kind == Excludes.SRLG:
            srlgs.add(each.number)
        elif each.kind == Excludes.NODE:
            found.update(Interface(end.router) for end in ends if _names(ted, each, end))
        elif each.kind == Excludes.INTERFACE:
            found.update(end for end in ends if _names(ted, each, end))
        elif each.kind == Excludes.SRLGS_OF:
            srlgs.update(*(groups[end] for end in groups if _names(ted, each, end)))
    return found | {end for end, its in groups.items() if not srlgs.isdisjoint(its)}


def _names(ted: TeDatabase, exclusion: Exclusion, end: Interface) -> bool:
    if exclusion.interface:
        return end == (exclusion.router, exclusion.interface)
    addresses = [ted.address_of(end), end.router if exclusion.kind == Excludes.NODE else None]
    return any(each and in_prefix(each, exclusion.router, exclusion.prefix) for each in addresses)
