"""Routes as PCEP spells them, and as links of a TE database."""

from collections.abc import Sequence
from typing import NamedTuple

from gmpls_emu.node.routing.paths import Route, links_of
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Hop, HopDetail, Interface
from gmpls_emu.wire.pcep.codes import Granularity

MOST_HOPS = 255


class Step(NamedTuple):
    link: TeLink
    label: int | None = None
    upstream_label: int | None = None
    width: int = 1  # of the labels, in slots


def follow(ted: TeDatabase, source: int, hops: Route, width: int = 1) -> tuple[list[Step], Route]:
    """The links that an ERO or RRO names, as far as the database has them, and the hops after that.

    A hop may name a node, or a link by either end; its labels are for the link that it names.
    """
    steps: list[Step] = []
    here = source
    for index, hop in enumerate(hops):
        detail = hop.detail or HopDetail()
        strict = not (hop.loose or detail.unread or detail.prefix < 32)
        if not strict or len(steps) >= MOST_HOPS:
            return steps, hops[index:]
        named = Interface(hop.router, hop.interface)
        labels = hop.label, detail.upstream_label
        if hop.router != here:
            onward = [ted.links[a] for a, b in ted.graph.get(here, ()) if b.router == hop.router]
            if not onward:
                return steps, hops[index:]
            link = max(onward, key=lambda each: (each.remote == named, each.free))
            steps.append(Step(link))
            here = hop.router
        if steps and named in (steps[-1].link.remote, Interface(here)):
            if labels != (None, None):
                steps[-1] = Step(steps[-1].link, *labels, width)
        elif hop.interface:
            if named not in ted.links:
                return steps, hops[index:]
            steps.append(Step(ted.links[named], *labels, width))
            here = steps[-1].link.remote.router
    return steps, ()


def spell(steps: Sequence[Step], granularity: int) -> Route:
    """An ERO. A label follows the upstream end of its link (RFC 3473 5.1.1)."""
    if granularity == Granularity.NODE:
        return tuple(Hop(step.link.remote.router) for step in steps)
    hops = [Hop(*link.local, label, detail=_upstream(back)) for link, label, back, _ in steps]
    return (*hops, Hop(steps[-1].link.remote.router))


def as_ero(ted: TeDatabase, route: Route) -> Route:
    """From a route as an ingress names it."""
    steps, rest = follow(ted, ted.router, route)
    if not steps:
        return rest
    ero = spell(steps, Granularity.LABEL)
    return (*ero[:-1], *rest) if rest else ero


def to_signal(ted: TeDatabase, ero: Route) -> Route:
    """As an ingress names a route. The upstream label of its first link is kept to from there."""
    ted.catch_up()
    steps, rest = follow(ted, ted.router, ero)
    route = tuple(Hop(*step.link.remote, step.label) for step in steps)
    return (*with_upstream_label(route, steps[0].upstream_label), *rest) if steps else rest


def are_disjoint(ted: TeDatabase, route: Route, partner: Route) -> bool:
    """Whether they end at the same node and share no link or SRLG, as far as the database shows."""

    def risks(hops: Route) -> set[object]:
        return {risk for link in links_of(ted, hops) for risk in (*link[:2], *link.srlgs)}

    strict = bool(partner) and all(hop.interface for hop in partner)
    return strict and partner[-1].router == route[-1].router and not risks(route) & risks(partner)


def with_upstream_label(route: Route, label: int | None) -> Route:
    """On its first link."""
    return (route[0]._replace(detail=_upstream(label)), *route[1:]) if route else ()


def _upstream(label: int | None) -> HopDetail | None:
    return None if label is None else HopDetail(upstream_label=label)
