"""Cuts a message that is about several LSPs into one for each."""

from dataclasses import replace

from gmpls_emu.wire.rsvp.codes import ClassNum as C
from gmpls_emu.wire.rsvp.codes import MessageType as T
from gmpls_emu.wire.rsvp.labels import width_of
from gmpls_emu.wire.rsvp.objects import Label, SsonFlowspec
from gmpls_emu.wire.rsvp.packet import Packet
from gmpls_emu.wire.rsvp.registry import Object, Opaque

_WITH_FILTERS = frozenset(map(int, (T.Resv, T.ResvErr, T.ResvTear, T.ResvConf, T.Notify)))
_NOTIFY = int(T.Notify)
_OF_ALL_SESSIONS = (C.ERROR_SPEC, C.MESSAGE_ID, C.MESSAGE_ID_ACK)
# What belongs to the FILTER_SPEC before it (RFC 3209 3.2, RFC 4873 7, RFC 5420 9).
OF_ONE_FILTER = frozenset((C.LABEL, C.RECORD_ROUTE, C.SECONDARY_RECORD_ROUTE, C.LSP_ATTRIBUTES))


def split(packet: Packet) -> list[Packet]:
    """The order of objects matters only where there are several sessions or filters."""
    if packet.type not in _WITH_FILTERS:
        return [packet]
    types = list(map(type, packet.objects))
    if len(set(types)) == len(types) and Opaque not in types:  # the usual case: nothing repeats
        return [packet]
    sessions = _by_session(packet.objects) if packet.type == _NOTIFY else [packet.objects]
    flows = [flow for session in sessions for flow in _by_filter(session)]
    return [packet] if len(flows) == 1 else [replace(packet, objects=flow) for flow in flows]


def _by_session(items: list[Object]) -> list[list[Object]]:
    """RFC 3473 4.3.1."""
    common: list[Object] = []
    sessions: list[list[Object]] = []
    for item in items:
        class_num = item.code >> 8
        if class_num == C.SESSION:
            sessions.append([item])
        elif sessions and class_num not in _OF_ALL_SESSIONS:
            sessions[-1].append(item)
        else:
            common.append(item)
    return [common + session for session in sessions] or [items]


def _by_filter(items: list[Object]) -> list[list[Object]]:
    """A FLOWSPEC holds for the filters after it, up to the next one (RFC 2205 3.1.4)."""
    classes = [item.code >> 8 for item in items]
    if classes.count(C.FILTER_SPEC) < 2:
        return [items]
    common: list[Object] = []
    flows: list[list[Object]] = []
    flowspec = [items[classes.index(C.FLOWSPEC)]] if C.FLOWSPEC in classes else []
    for item, class_num in zip(items, classes, strict=True):
        if class_num == C.FLOWSPEC:
            flowspec = [item]
        elif class_num == C.FILTER_SPEC:
            flows.append([*flowspec, item])
        elif flows and class_num in OF_ONE_FILTER:
            flows[-1].append(item)
        else:
            common.append(item)
    return [common + _own_width(flow) for flow in flows]


def _own_width(flow: list[Object]) -> list[Object]:
    """Senders that share a FLOWSPEC may be narrower than it is. Their labels say how wide."""
    shared = flow[0]
    if type(shared) is SsonFlowspec:
        width = next((width_of(item.label) for item in flow if type(item) is Label), None)
        if width and width < shared.slots:
            return [SsonFlowspec(width), *flow[1:]]
    return flow
