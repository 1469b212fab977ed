"""Turns what a user names as a topology into one. A file's content decides its format."""

import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading.document import Document
from gmpls_emu.reading.text import find_file, read_text, suggest, suggest_file
from gmpls_emu.topology.builtin import BUILT_IN, built_in
from gmpls_emu.topology.draft import Draft
from gmpls_emu.topology.edgelist import bracketed_matrix, read_adjacency_list, read_edge_list
from gmpls_emu.topology.gml import read_gml
from gmpls_emu.topology.gnpy import gnpy_example, gnpy_network, read_gnpy
from gmpls_emu.topology.markup import read_xml
from gmpls_emu.topology.model import Topology
from gmpls_emu.topology.multidomain import NAME, nsfnet_domains
from gmpls_emu.topology.nodelink import parse_json, read_node_link
from gmpls_emu.topology.sndlib import read_sndlib

_TOPOHUB = re.compile(
    r"(?:topohub[:/])?((?:sndlib|topozoo|gabriel|backbone|caida)(?:/[\w-]+)+)", re.I
)
_GENERATED = re.compile(NAME + r"(?:/([0-9]{1,18}))?", re.I)  # with its seed
_COMMENTS = re.compile(r"(?:\s*+(?:#|//)[^\n]*+)*+")
_GML = re.compile(r"(?:^|\s)graph\s*\[", re.IGNORECASE)
_SNDLIB = re.compile(r"^[ \t]*NODES[ \t]*\([ \t]*$", re.MULTILINE | re.IGNORECASE)
_NETWORKX = re.compile(r"#[^\n]*\n# GMT [^\n]*\n#")  # above each adjacency list that it writes
_YAML = re.compile(r"^(?:links|topology):", re.MULTILINE)


class IsALab(InputError):
    """The file is a whole lab, where a topology was wanted."""


def load_topology(source: str | Path, folders: Sequence[Path] = (Path(),)) -> Topology:
    """A built-in name, a file in one of `folders`, or a name of topohub's or GNPy's.

    Raises InputError.
    """
    if source in BUILT_IN:
        return built_in(str(source))
    if path := find_file(source, folders):
        return _read_file(path)
    if str(source).lower() in BUILT_IN:
        return built_in(str(source).lower())
    if match := _GENERATED.fullmatch(str(source)):
        return nsfnet_domains(int(match[1] or 1))
    if match := _TOPOHUB.fullmatch(str(source)):
        return _from_topohub(match[1])
    if path := gnpy_example(str(source)):
        return _read_file(path)
    hint = suggest_file(source, folders, (*BUILT_IN, NAME))
    if not hint.endswith("?"):
        hint += ", a file, or a topohub name such as sndlib/polska"
    raise InputError(f"there is no topology {str(source)!r}{hint}")


def _read_file(path: Path) -> Topology:
    draft = Draft(str(path), [])
    text = read_text(path, draft.warnings)
    # Blank the opening comments, such as the one that names an encoding, and keep the line count.
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    body = "\n" * text.count("\n", 0, start) + text[start:]
    first, suffix = body.lstrip()[:1], path.suffix.lower()
    if not first:
        raise InputError(f"{path} is empty")
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{path} is a Git LFS pointer; fetch the file itself with `git lfs pull`")
    if suffix in (".yaml", ".yml") or _YAML.search(body):
        return _own_format(Document.read(path), path)
    if suffix == ".adjlist" or _NETWORKX.match(text):
        read_adjacency_list(text, draft)
    elif matrix := bracketed_matrix(body):
        read_edge_list(matrix, draft)
    elif suffix in (".csv", ".tsv"):
        read_edge_list(text, draft)
    elif first == "<":
        read_xml(body, draft)
    elif first in "{[":
        data = parse_json(body, draft.source)
        if _is_own_format(data):
            return _own_format(Document(data, path, warnings=draft.warnings), path)
        if network := gnpy_network(data):
            read_gnpy(network, draft)
            return draft.finish(path.stem).model_copy(update={"gnpy_file": str(path.resolve())})
        read_node_link(data, draft)
    elif _SNDLIB.search(body):
        read_sndlib(body, draft)
    elif suffix == ".gml" or _GML.search(body):
        read_gml(body, draft)
    elif suffix in (".json", ".xml", ".graphml"):
        raise InputError(
            f"{path} is not {suffix[1:].upper()}: it starts with {body.lstrip()[:20]!r}"
        )
    elif re.match(r"\s*(strict\s+)?(di)?graph\b[^\n]*\{|\s*\*vertices", body, re.IGNORECASE):
        raise InputError(f"{path} is a Graphviz or Pajek file; convert it to GraphML or GML")
    else:
        read_edge_list(text, draft)
    return draft.finish(path.stem)


def _is_own_format(data: Any) -> bool:
    if not isinstance(data, dict):
        return False
    links, topology = data.get("links"), data.get("topology")
    if topology is not None:
        return isinstance(topology, str) or (
            isinstance(topology, dict) and _is_own_format(topology)
        )
    first = links[0] if isinstance(links, list) and links else None
    return isinstance(first, dict) and {"a", "b", "km"} <= first.keys()


def _own_format(document: Document, path: Path) -> Topology:
    if isinstance(document.data, dict) and "topology" in document.data:
        raise IsALab(f"{path} is a lab file; a topology file holds only `nodes` and `links`")
    topology = document.validate(Topology)
    warnings = [*topology.warnings, *document.warnings]
    return topology.model_copy(update={"name": topology.name or path.stem, "warnings": warnings})


def _from_topohub(name: str) -> Topology:
    try:
        import topohub
    except ImportError:
        raise InputError(
            f"{name!r} is no file; as a topohub name it needs `pip install 'gmpls-emu[topohub]'`"
        ) from None
    data = Path(str(resources.files(topohub))) / "data"
    names = (p.relative_to(data).with_suffix("").as_posix() for p in data.rglob("*.json"))
    known = {key.lower(): key for key in sorted(names)}
    if name.lower() not in known:
        raise InputError(f"topohub has no {name!r}{suggest(name, known.values())}")
    draft = Draft(name, [])
    read_node_link(topohub.get(known[name.lower()]), draft)
    return draft.finish(name)
