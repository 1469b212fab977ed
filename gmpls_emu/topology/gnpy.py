"""GNPy networks, where a link is a chain of fibres, amplifiers and splices between two ROADMs."""

import re
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading.text import suggest
from gmpls_emu.topology.attributes import folded, length, place
from gmpls_emu.topology.draft import Draft

NEEDS_GNPY = "needs `pip install 'gmpls-emu[gnpy]'`, on Python 3.11 or 3.12"


def gnpy_example(name: str) -> Path | None:
    """The file that comes with GNPy, if `name` is like gnpy/CORONET_CONUS_Topology."""
    match = re.fullmatch(r"gnpy/([\w-]+)(?:\.json)?", name, re.IGNORECASE)
    if match is None:
        return None
    package = find_spec("gnpy")  # importing it takes over a second
    if package is None or package.origin is None:
        raise InputError(f"{name!r} is no file; as one of GNPy's examples it {NEEDS_GNPY}")
    files = sorted(Path(package.origin).with_name("example-data").glob("*.json"))
    for file in files:
        if file.stem.lower() == match[1].lower():
            return file
    raise InputError(f"GNPy has no {name!r}{suggest(name, [f'gnpy/{f.stem}' for f in files])}")


def gnpy_network(data: Any) -> dict[str, Any] | None:
    """The network in `data`, which GNPy's YANG form wraps in one more object."""
    for candidate in (data, *data.values()) if isinstance(data, dict) else ():
        if isinstance(candidate, dict) and isinstance(candidate.get("elements"), list):
            return candidate
    return None


def read_gnpy(network: dict[str, Any], draft: Draft) -> None:
    elements, following = _index(network, draft.source)
    kinds = {
        uid: str(element.get("type")).lower().rpartition(":")[2]
        for uid, element in elements.items()
    }
    ends = {uid for uid, kind in kinds.items() if kind in ("roadm", "transceiver")}
    used: set[str] = set()
    unit = "km"  # until a fibre gives none
    arcs: list[tuple[str, str, float | None]] = []
    for start in (uid for uid in elements if uid in ends):
        for uid in following[start]:
            lengths = []
            while uid not in ends and uid not in used and len(following[uid]) == 1:
                used.add(uid)
                if "fiber" in kinds[uid]:
                    where = f"{draft.source}, element {uid!r}"
                    found = length(elements[uid], ".", where, draft.warn)
                    lengths.append(found.km if found else None)
                    unit = "" if found and not found.stated else unit
                uid = following[uid][0]
            if uid not in ends:
                draft.warn(f"dropped a chain from {start!r} that ends or branches at {uid!r}")
            elif lengths or kinds[start] == kinds[uid] == "roadm":  # otherwise an add or a drop
                known = [km for km in lengths if km is not None]
                arcs.append((start, uid, sum(known) if len(known) == len(lengths) else None))
    loose = [uid for uid, kind in kinds.items() if "fiber" in kind and uid not in used]
    draft.warn("dropped fibres that join no two nodes", loose)
    # A transceiver is a node only where a fibre reaches it without a ROADM.
    linked = {end for arc in arcs for end in arc[:2]}
    for uid, element in elements.items():
        if kinds[uid] == "roadm" or uid in linked:
            name = re.sub(r"(?i)^roadm[ _]+(?=\D)", "", uid)
            position = place(element)
            draft.add_node(uid, {"name": name, "pos": position if position != (0, 0) else None})
    for a, b, km in arcs:
        draft.add_edge(a, b, "arc", {f"length {unit}": km})


def _index(
    network: dict[str, Any], source: str
) -> tuple[dict[str, dict[str, Any]], dict[str, list[str]]]:
    elements: dict[str, dict[str, Any]] = {}
    for number, element in enumerate(network["elements"], 1):
        if not isinstance(element, dict) or "uid" not in element:
            raise InputError(f"{source}: element {number} has no `uid`")
        if str(element["uid"]) in elements:
            raise InputError(f"{source}: two elements have the uid {element['uid']!r}")
        elements[str(element["uid"])] = folded(element)
    if not isinstance(network.get("connections"), list):
        raise InputError(f"{source} has `elements` but no list of `connections`")
    following: dict[str, list[str]] = defaultdict(list)
    for number, connection in enumerate(network["connections"], 1):
        values = connection if isinstance(connection, dict) else {}
        a, b = str(values.get("from_node")), str(values.get("to_node"))
        for uid in (a, b):
            if uid not in elements:
                raise InputError(
                    f"{source}: connection {number} names {uid!r}, which is no element"
                )
        if b not in following[a]:
            following[a].append(b)
    return elements, following
