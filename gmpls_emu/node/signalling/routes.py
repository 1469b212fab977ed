"""Routes as a node thinks of them, and as EROs and RROs spell them.

A node names each link by its downstream end, with the label on that link. An ERO puts a label after
the link's upstream end (RFC 3473 5.1.1), and a peer may name each node by any of its interfaces.
"""

from itertools import groupby

from gmpls_emu.node.context import Context
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire.messages import Hop, Interface


def without_labels(route: Route) -> Route:
    return tuple(hop if hop.label is None else hop._replace(label=None) for hop in route)


def without_details(rro: Route) -> Route:
    """Its flags and further subobjects belong in no ERO, and in no event."""
    return tuple(hop if hop.detail is None else hop._replace(detail=None) for hop in rro)


def crosses(route: Route, downstream_end: Interface) -> bool:
    return any(hop[:2] == downstream_end for hop in route)


def one_hop_each(ero: Route, here: int) -> Route:
    """The first subobject of each node after this one."""
    nodes = groupby(ero, lambda hop: hop.router)
    return tuple(next(hops) for router, hops in nodes if router != here)


def spell_labels(ted: TeDatabase, route: Route) -> Route:
    """The ERO for a route with labels. Our own link's label becomes the Label Set, and stays.
    So does that of a link which the database lacks."""
    ero = list(route[:1])
    for hop in route[1:]:
        before = ero[-1].router
        links = _links_into(ted, hop, before) if hop.label is not None else ()
        if link := max(links, key=lambda link: link.free, default=None):
            ero += Hop(*link.local, hop.label), Hop(*link.remote)
        else:
            ero.append(hop)
    return tuple(ero)


def _links_into(ted: TeDatabase, hop: Hop, before: int) -> list[TeLink]:
    return [
        ted.links[local]
        for local, remote in ted.graph.get(before, ())
        if remote.router == hop.router and hop.interface in (0, remote.interface)
    ]


def is_recorded(route: Route, egress: int) -> bool:
    """Whether it names each link and its label all the way, and says nothing else."""
    for hop in route:
        if not hop.interface or hop.label is None or hop.detail:
            return False
    return bool(route) and route[-1].router == egress


def route_taken(ted: TeDatabase, state: PathState) -> Route:
    """From this node on, as far as it is known: by the RRO, else by the ERO that was sent."""
    assert state.resv is not None and state.sent is not None and state.out_port is not None
    asked = [hop for hop in one_hop_each(state.sent.ero, ted.router) if not hop.loose]
    recorded = [hop for hop in state.resv.rro if hop.router]
    if not recorded or recorded[0].router != state.out_port.neighbor:
        recorded = list(without_labels(tuple(asked)))
    ted.catch_up()
    route = [Hop(*state.out_port.remote, state.resv.label)]
    for router, group in groupby(recorded, lambda hop: hop.router):
        if router == route[-1].router:
            continue
        hops = list(group)
        label = next((hop.label for hop in hops if hop.label is not None), None)
        ends = [link.remote for link in _links_into(ted, Hop(router), route[-1].router)]
        named = [Interface(*hop[:2]) for hop in (*hops, *asked) if hop.router == router]
        known = [end for end in named if end in ends] or (ends if len(ends) == 1 else named)
        route.append(Hop(*max(known, key=lambda end: end.interface != 0), label))
    return tuple(route)


def includes(hop: Hop, ctx: Context) -> bool:
    """Whether this node is part of the abstract node (RFC 3209 4.3.2)."""
    if hop.router == ctx.router:
        return True
    if hop.detail is None or hop.detail.prefix == 32:
        return False
    addresses = [ctx.router, *(port.local_address for port in ctx.ports.values())]
    return any(in_prefix(each, hop.router, hop.detail.prefix) for each in addresses if each)


def in_prefix(address: int, prefix: int, length: int) -> bool:
    return not (address ^ prefix) >> max(0, 32 - length)


def is_group(hop: Hop) -> bool:
    return hop.detail is not None and hop.detail.prefix < 32
