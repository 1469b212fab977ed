"""GraphML and SNDlib's XML. Entities are refused, never expanded."""

import io
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.topology.draft import Draft


def read_xml(text: str, draft: Draft) -> None:
    root = _parse(text, draft.source)
    if root.tag == "graphml":
        _read_graphml(root, draft)
    elif (structure := root.find(".//networkstructure")) is not None:
        _read_sndlib(structure, draft)
    else:
        raise InputError(f"{draft.source} is XML with the root <{root.tag}>, not GraphML or SNDlib")


def _parse(text: str, source: str) -> Element:
    """The tree, with tags in lower case and without their namespaces."""
    # The text is already decoded, whatever its declaration says.
    text = re.sub(r"<\?xml\s[^>]*>", "", text, count=1)
    depth = 0
    root = Element("")
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise InputError(f"{source}: {limits.TOO_DEEP}")
            element.tag = element.tag.rpartition("}")[2].lower()
            root = element
    except DefusedXmlException:
        raise InputError(
            f"{source} declares XML entities, which are never expanded; remove them"
        ) from None
    except ParseError as error:
        cause = str(error).partition(":")[0]
        raise InputError(f"{source}, line {error.position[0]}: not valid XML ({cause})") from None
    return root


def _required(value: str | None, what: str, draft: Draft) -> str:
    if not value or not value.strip():
        raise InputError(f"{draft.source}: {what} is missing")
    return value.strip()


def _read_graphml(root: Element, draft: Draft) -> None:
    graphs = root.findall("graph")
    if not graphs:
        raise InputError(f"{draft.source} has no <graph>")
    if len(graphs) > 1:
        draft.warn(f"read only the first of {len(graphs)} graphs")
    keys = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in root.iter("key")}
    defaults = {
        tag: {
            keys[k.get("id")]: k.findtext("default")
            for k in root.iter("key")
            if k.get("for", "all") in (tag, "all")
        }
        for tag in ("graph", "node", "edge")
    }

    def values(element: Element) -> dict[str, Any]:
        found = {key: value for key, value in defaults[element.tag].items() if value}
        if drawn := element.findtext("data//nodelabel", "").strip():  # yEd
            found["label"] = drawn
        for data in element.findall("data"):
            if data.text and data.text.strip():
                found[keys.get(data.get("key")) or data.get("key", "")] = data.text
        return {**element.attrib, **found}

    draft.describe(values(graphs[0]))
    ends = {edge.get(end) for edge in graphs[0].iter("edge") for end in ("source", "target")}
    for node in graphs[0].iter("node"):
        if node.find("graph") is None or node.get("id") in ends:  # otherwise only a group
            draft.add_node(_required(node.get("id"), "a node's id", draft), values(node))
    directed = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    for edge in graphs[0].iter("edge"):
        a, b = (_required(edge.get(end), f"an edge's {end}", draft) for end in ("source", "target"))
        draft.add_edge(
            a,
            b,
            "arc" if edge.get("directed", directed) in ("true", "1") else "fibre",
            values(edge),
        )
    draft.warn("dropped hyperedges", [edge.get("id", "?") for edge in root.iter("hyperedge")])


def _read_sndlib(structure: Element, draft: Draft) -> None:
    pixels = structure.find("nodes[@coordinatesType='pixel']") is not None
    if pixels:
        draft.warn("ignored the coordinates: they are pixels")
    for node in structure.iterfind("nodes/node"):
        place = {"lon": node.findtext("coordinates/x"), "lat": node.findtext("coordinates/y")}
        draft.add_node(_required(node.get("id"), "a node's id", draft), {} if pixels else place)
    for link in structure.iterfind("links/link"):
        a, b = (
            _required(link.findtext(end), f"a link's {end}", draft) for end in ("source", "target")
        )
        draft.add_edge(a, b, "either", {"name": link.get("id"), "length": link.findtext("length")})
