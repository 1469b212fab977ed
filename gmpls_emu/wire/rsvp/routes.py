"""The subobjects of an ERO, RRO and XRO as hops and exclusions, and back.

Nothing here is an error: a subobject troubles only the node that must act on it (RFC 3209 4.3.6).
"""

from collections.abc import Iterable

from gmpls_emu.wire.messages import NUMBERED, Excludes, Exclusion, Hop, HopDetail, Interface
from gmpls_emu.wire.rsvp.codes import (
    SUBOBJECT_AS,
    SUBOBJECT_LABEL,
    SUBOBJECT_SRLG,
    UPSTREAM,
)
from gmpls_emu.wire.rsvp.labels import LabelSpace
from gmpls_emu.wire.rsvp.parts import HopLabel, Ipv4Prefix, OtherSubobject, Subobject, Unnumbered

_new = tuple.__new__  # makes a NamedTuple in half the time
_USUAL = HopDetail()
_INTERFACE, _NODE = int(Excludes.INTERFACE), int(Excludes.NODE)


def read_hops(
    subobjects: Iterable[Subobject], space: LabelSpace, recorded: bool
) -> tuple[Hop, ...]:
    """`recorded` is for an RRO. What is a flag there is padding in an ERO."""
    hops: list[Hop] = []
    for item in subobjects:
        if type(item) is Unnumbered:
            detail = HopDetail(flags=item.flags) if item.flags and recorded else None
            hops.append(_new(Hop, (item.router, item.interface, None, item.loose, detail)))
        elif type(item) is Ipv4Prefix and item.prefix_length <= 32:
            flags = item.flags if recorded else 0
            usual = item.prefix_length == 32 and not flags
            detail = None if usual else HopDetail(item.prefix_length, flags=flags)
            hops.append(_new(Hop, (item.address, 0, None, item.loose, detail)))
        elif hops and (recorded or is_label(item)):
            hops[-1] = _followed_by(hops[-1], item, space)
        elif (number := _as_number(item)) is not None and not recorded:
            hops.append(Hop(0, 0, None, _loose(item), HopDetail(as_number=number)))
        else:
            hops.append(Hop(0, 0, None, _loose(item), HopDetail(unknown=item)))
    return tuple(hops)


def is_label(item: Subobject) -> bool:
    return type(item) is HopLabel or (type(item) is OtherSubobject and item.type == SUBOBJECT_LABEL)


def _loose(item: Subobject) -> bool:
    return not isinstance(item, HopLabel) and item.loose


def _as_number(item: Subobject) -> int | None:
    if type(item) is OtherSubobject and item.type == SUBOBJECT_AS and len(item.body) == 2:
        return int.from_bytes(item.body)
    return None


def _followed_by(hop: Hop, item: Subobject, space: LabelSpace) -> Hop:
    """A hop has a label for each direction at most (RFC 3473 5.1.1)."""
    router, interface, own, loose, detail = hop
    more = detail or _USUAL
    if type(item) is HopLabel and item.c_type == space.c_type and not more.unread:
        label = space.label(item.label)
        if label is not None and not item.flags & UPSTREAM and own is None:
            if item.flags or more.upstream_label is not None:
                first = more.upstream_label is not None
                detail = more._replace(label_flags=item.flags, upstream_first=first)
            return _new(Hop, (router, interface, label, loose, detail))
        if label is not None and item.flags & UPSTREAM and more.upstream_label is None:
            more = more._replace(upstream_label=label, upstream_flags=item.flags ^ UPSTREAM)
            return hop._replace(detail=more)
    return hop._replace(detail=more._replace(unread=(*more.unread, item)))


def write_hops(hops: Iterable[Hop], space: LabelSpace) -> tuple[Subobject, ...]:
    out: list[Subobject] = []
    for router, interface, label, loose, detail in hops:
        more = detail or _USUAL
        if interface > 0:
            out.append(Unnumbered(router, interface, more.flags, 0, loose))
        elif more.unknown is not None:
            out.append(more.unknown)
        elif more.as_number is not None:
            out.append(OtherSubobject(SUBOBJECT_AS, more.as_number.to_bytes(2), loose))
        else:
            out.append(Ipv4Prefix(router, more.prefix, more.flags, loose))
        start = len(out)
        if label is not None:
            out.append(HopLabel(space.word(label), space.c_type, more.label_flags))
        if more.upstream_label is not None:
            word, flags = space.word(more.upstream_label), more.upstream_flags | UPSTREAM
            at = start if more.upstream_first else len(out)
            out.insert(at, HopLabel(word, space.c_type, flags))
        out += more.unread
    return tuple(out)


def read_xro(
    subobjects: Iterable[Subobject],
) -> tuple[tuple[Interface, ...], tuple[Exclusion, ...]]:
    """The nodes and interfaces that must be excluded, and all that those do not say."""
    plain: list[Interface] = []
    rest: list[Exclusion] = []
    for item in subobjects:
        if type(item) is Ipv4Prefix and item.prefix_length == 32 and not item.loose:
            if item.flags in (_INTERFACE, _NODE):
                plain.append(Interface(item.address, 0 if item.flags == _NODE else NUMBERED))
                continue
        elif type(item) is Unnumbered and not item.loose:
            if item.attribute == _INTERFACE and item.interface:
                plain.append(Interface(item.router, item.interface))
                continue
            if item.attribute == _NODE:  # it is named by an interface, and is passed on so
                plain.append(Interface(item.router))
                if not item.interface:
                    continue
        rest.append(_exclusion(item))
    return tuple(plain), tuple(rest)


def _exclusion(item: Subobject) -> Exclusion:
    avoid = _loose(item)
    if type(item) is Unnumbered and item.attribute <= Excludes.SRLGS_OF:
        if item.interface:
            return Exclusion(Excludes(item.attribute), item.router, item.interface, avoid=avoid)
        if item.attribute == Excludes.NODE:
            return Exclusion(Excludes.NODE, item.router, avoid=avoid)
    if type(item) is Ipv4Prefix and item.flags <= Excludes.SRLGS_OF and item.prefix_length <= 32:
        return Exclusion(Excludes(item.flags), item.address, 0, item.prefix_length, avoid=avoid)
    if type(item) is OtherSubobject and item.type == SUBOBJECT_SRLG and len(item.body) == 6:
        return Exclusion(Excludes.SRLG, number=int.from_bytes(item.body[:4]), avoid=avoid)
    if (number := _as_number(item)) is not None:
        return Exclusion(Excludes.AS, number=number, avoid=avoid)
    return Exclusion(Excludes.UNKNOWN, avoid=avoid, unknown=item)


def write_xro(plain: Iterable[Interface], rest: tuple[Exclusion, ...]) -> tuple[Subobject, ...]:
    named = {e.router for e in rest if e.kind == Excludes.NODE and e.interface > 0 and not e.avoid}
    out: list[Subobject] = []
    for router, interface in plain:
        if interface > 0:
            out.append(Unnumbered(router, interface, 0, _INTERFACE))
        elif interface == NUMBERED:
            out.append(Ipv4Prefix(router, 32, _INTERFACE))
        elif router not in named:
            out.append(Ipv4Prefix(router, 32, _NODE))
    for kind, router, interface, prefix, number, avoid, unknown in rest:
        if kind == Excludes.UNKNOWN:
            out.append(unknown)
        elif kind == Excludes.SRLG:
            out.append(OtherSubobject(SUBOBJECT_SRLG, number.to_bytes(4) + bytes(2), avoid))
        elif kind == Excludes.AS:
            out.append(OtherSubobject(SUBOBJECT_AS, number.to_bytes(2), avoid))
        elif interface > 0:
            out.append(Unnumbered(router, interface, 0, int(kind), avoid))
        else:
            out.append(Ipv4Prefix(router, prefix, int(kind), avoid))
    return tuple(out)
