"""A router's `show`: what a node's protocols hold, as JSON values. Routers are given by id."""

from collections.abc import Callable
from typing import Any

from gmpls_emu.node.context import Port
from gmpls_emu.node.node import Node
from gmpls_emu.node.routing.ospf.lsdb import Entry
from gmpls_emu.node.routing.ospf.neighbor import State
from gmpls_emu.node.signalling.phases import PENDING
from gmpls_emu.node.signalling.state import PathState
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.ospf.lsa import LsaType
from gmpls_emu.wire.ospf.router import POINT_TO_POINT, decode_router
from gmpls_emu.wire.ospf.te import is_te

Rows = list[dict[str, Any]]

_LSA_TYPES = {each.value: each.name.lower().replace("_", "-") for each in LsaType}


def neighbors(node: Node, now: float) -> Rows:
    """RFC 2328 10. A port on which OSPF does not run, at a domain's border, has none."""
    dead = node.ctx.config.routing.dead_interval
    return [
        {
            "router_id": dotted(each.port.neighbor),
            "port": port,
            "state": "ExStart" if each.state is State.EXSTART else each.state.name.title(),
            "dead_in": max(0.0, round(each.heard + dead - now, 3)) if each.state else None,
            "retransmit_list": len(each.unacknowledged),
            "request_list": len(each.requests),
            "lit": each.lit,
        }
        for port, each in node.ospf.neighbors.items()
    ]


def lsdb(node: Node, now: float) -> Rows:
    return [_lsa(entry, now) for _, entry in sorted(node.ospf.lsdb.entries.items())]


def _lsa(entry: Entry, now: float) -> dict[str, Any]:
    header = entry.header_at(now)
    return {
        "type": header.type,
        "kind": "te" if is_te(header.key) else _LSA_TYPES.get(header.type, "unknown"),
        "id": dotted(header.id),
        "router_id": dotted(header.router),
        "age": header.age,
        "sequence": f"0x{header.sequence & 0xFFFFFFFF:08x}",
        "checksum": f"0x{header.checksum:04x}",
        "length": header.length,
        "flushed": entry.flushed,
        "links_to": [dotted(router) for router in _links_to(entry)],
    }


def _links_to(entry: Entry) -> list[int]:
    if entry.header.type != LsaType.ROUTER or entry.flushed:
        return [link.remote.router for link in entry.links]
    try:
        return [link.id for link in decode_router(entry.body).links if link.type == POINT_TO_POINT]
    except DecodeError:  # another router's, which is flooded whatever it holds
        return []


def sessions(node: Node, now: float) -> Rows:
    """One row for each path state block (RFC 2209), of both layers."""
    roadm = node.roadm
    router = node.ctx.router
    rows = [_session(state, "optical", router) for state in roadm.rsvp.states.blocks()]
    if node.ctx.config.grid is not None:
        for row, state in zip(rows, roadm.rsvp.states.blocks(), strict=True):
            row["slots"] = state.spec.slots
    if roadm.packets is not None:
        rows += [_session(each, "packet", router) for each in roadm.packets.rsvp.states.blocks()]
    return rows


def _session(state: PathState, layer: str, router: int) -> dict[str, Any]:
    lsp, received, resv = state.lsp, state.received, state.resv
    ends_here = lsp.egress == router and state.sent is None

    def beyond(port: Port | None) -> str | None:
        return None if port is None else dotted(port.neighbor)

    priority = [state.spec.setup_priority, state.spec.holding_priority]
    return {
        "name": state.spec.name,
        "layer": layer,
        "role": "ingress" if received is None else "egress" if ends_here else "transit",
        "state": state.phase,
        "failed": [
            side
            for side, broken in (("upstream", state.broken_in), ("downstream", state.broken_out))
            if broken
        ],
        "sender": dotted(lsp.sender),
        "endpoint": dotted(lsp.egress),
        "tunnel_id": lsp.tunnel_id,
        "lsp_id": lsp.lsp_id,
        "previous_hop": beyond(state.in_port),
        "in_label": None if received is None or state.phase is PENDING else state.in_label,
        "next_hop": beyond(state.out_port),
        "out_label": None if resv is None else resv.label,
        "leg": _leg(state.spec),
        "priority": None if min(priority) == m.LOWEST_PRIORITY else priority,
    }


def _leg(spec: m.LspSpec) -> str | None:
    if spec.protection not in m.PAIRED:
        return None
    if spec.secondary:
        return "secondary"
    detail = spec.protection_detail
    return "protecting" if detail is not None and detail.flags & m.PROTECTING else "working"


SUBJECTS: dict[str, Callable[[Node, float], Rows]] = {
    "neighbors": neighbors,
    "lsdb": lsdb,
    "sessions": sessions,
}


def inspect(node: Node, subject: str, now: float) -> Rows | None:
    """None while the control plane is down."""
    return None if node.stopped else SUBJECTS[subject](node, now)
