"""Node-link JSON, as networkx, D3, Cytoscape and topohub write it."""

import json
import re
from itertools import accumulate
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.reading.table import ENDS, end_key
from gmpls_emu.topology.attributes import folded, label
from gmpls_emu.topology.draft import Draft
from gmpls_emu.topology.edges import Kind

_NOT_BRACKETS = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]+', re.DOTALL)


def parse_json(text: str, source: str) -> Any:
    """Numbers stay text, so that the ids 1 and "1" meet and a name 1.10 survives."""
    depths = accumulate(1 if c in "[{" else -1 for c in _NOT_BRACKETS.sub("", text))
    if any(depth > limits.NESTING for depth in depths):
        raise InputError(f"{source}: {limits.TOO_DEEP}")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) != value:
                raise InputError(f"{source}: the key {key!r} is twice in one object; keep one")
        return found

    try:
        return json.loads(
            text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=unique,
            strict=False,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}: not valid JSON ({error.msg})") from None


def read_node_link(data: Any, draft: Draft) -> None:
    graph = _graph(data, draft.source)
    nodes = graph.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = [{"id": k, **(v if isinstance(v, dict) else {})} for k, v in nodes.items()]
    edges: Any = next(
        (graph[k] for k in ("links", "edges") if isinstance(graph.get(k), list | dict)), []
    )
    if edges is graph.get("links") and isinstance(other := graph.get("edges"), list | dict):
        if not edges:
            edges = other
        elif other and other != edges:
            draft.warn("read `links`, and passed over `edges`")
    about = graph.get("graph")
    draft.describe(graph | about if isinstance(about, dict) else graph)
    draft.by_position = isinstance(about, list)  # as networkx 1 wrote it
    if not isinstance(nodes, list):
        raise InputError(f"{draft.source}: `nodes` must be a list")
    for index, node in enumerate(nodes):
        values = folded(node if isinstance(node, dict) else {"id": node})
        # Without ids, D3's links count nodes from 0, and other files use their names.
        values.setdefault("id", index if _by_position(edges, nodes) else label(values) or index)
        draft.add_node(_identity(values["id"]), values)
    flags = {key for key, value in graph.items() if value in (True, "true", "True", "1")}
    draft.multigraph = "multigraph" in flags
    kind: Kind = "arc" if "directed" in flags else "fibre" if draft.multigraph else "either"
    for number, edge in enumerate(edges.values() if isinstance(edges, dict) else edges, 1):
        where = f"{draft.source}, link {number}"
        a, b, values = _edge(edge, where)
        draft.add_edge(a, b, kind, values, where)


def _graph(data: Any, source: str) -> dict[str, Any]:
    if isinstance(data, list):
        return {"links": data}
    outer = folded(data) if isinstance(data, dict) else {}
    for inner in (outer, *(folded(v) for v in outer.values() if isinstance(v, dict))):
        if any(isinstance(inner.get(key), list | dict) for key in ("links", "edges")):
            return outer | inner
    raise InputError(f"{source} has no list of `links` or `edges`, and is not a GNPy network")


def _by_position(edges: Any, nodes: list[Any]) -> bool:
    if not isinstance(edges, list) or not edges or not isinstance(edges[0], dict):
        return False
    named = isinstance(nodes[0], dict) and label(folded(nodes[0])).isdecimal()
    return str(edges[0].get("source")).isdecimal() and not named


def _identity(value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("id", value.get("name"))
    if isinstance(value, list):  # networkx writes a grid's (row, column) so
        return "-".join(map(str, value))
    return str(value).strip()


def _edge(edge: Any, where: str) -> tuple[str, str, dict[str, Any]]:
    if isinstance(edge, list) and len(edge) in (2, 3):
        rest = edge[2] if len(edge) == 3 else {}
        return (
            _identity(edge[0]),
            _identity(edge[1]),
            rest if isinstance(rest, dict) else {"": rest},
        )
    if isinstance(edge, dict):
        values = folded(edge)
        ends = {end_key(key): value for key, value in values.items()}
        for a, b in ENDS:
            if a in ends and b in ends:
                return _identity(ends[a]), _identity(ends[b]), values
    raise InputError(f"{where}: it needs a `source` and a `target`")
