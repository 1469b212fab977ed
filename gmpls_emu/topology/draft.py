"""What a reader found in a file, and the rules that make a topology of it in any format."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.reading.document import Document
from gmpls_emu.reading.text import some, tidy, uncoloured
from gmpls_emu.topology import attributes
from gmpls_emu.topology.doubts import misspelt_nodes
from gmpls_emu.topology.edges import Edge, Kind, fibres_of
from gmpls_emu.topology.ends import resolve_ends
from gmpls_emu.topology.fields import is_control
from gmpls_emu.topology.geography import great_circle_km
from gmpls_emu.topology.lengths import convert_metres, without_marks
from gmpls_emu.topology.model import Topology

Place = tuple[float, float]


@dataclass
class _Node:
    label: str
    place: Place | None = None


@dataclass
class Draft:
    source: str
    warnings: list[str]
    decimal_mark: str | None = "."
    multigraph: bool = False  # the file says that it has parallel links
    matrix: bool = False  # it has a cell for every pair of nodes, linked or not
    by_position: bool = False  # it says that links count the nodes, whatever their ids
    unit: str = ""  # that it gives for all its lengths
    nodes: dict[str, _Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)

    def add_node(self, key: str, values: Mapping[str, Any], where: str | None = None) -> None:
        where = where or f"{self.source}, node {key!r}"
        if key in self.nodes:
            raise InputError(f"{where}: two nodes have the id {key!r}; change one")
        if len(self.nodes) >= limits.NODES:
            raise InputError(f"{self.source} has more nodes than the limit of {limits.NODES:,}")
        found = attributes.folded(values)
        self.nodes[key] = _Node(attributes.label(found) or key, attributes.place(found))

    def add_edge(
        self, a: str, b: str, kind: Kind, values: Mapping[str, Any], where: str | None = None
    ) -> None:
        where = where or f"{self.source}, link from {a!r} to {b!r}"
        if len(self.edges) >= 2 * limits.LINKS:
            raise InputError(f"{self.source} has more links than the limit of {limits.LINKS:,}")
        found = attributes.folded(values)
        length = attributes.length(values, self.decimal_mark, where, self.warn, self.unit)
        settings = attributes.link_settings(found) | ({"km": length.km} if length else {})
        if kind != "either":
            found.pop("id", None)  # networkx numbers the parallel edges of each direction so
        self.edges.append(Edge(where, a, b, kind, settings, attributes.identity(found), length))

    def describe(self, values: Mapping[str, Any]) -> None:
        """Take the keys of the graph as a whole."""
        if (unit := attributes.unit(attributes.folded(values))) in attributes.KM_PER:
            self.unit = unit

    def warn(self, message: str, examples: list[str] | None = None) -> None:
        """Once; and with `examples`, only if there are any."""
        if examples:
            message = f"{message} ({len(examples)}): {some(examples)}"
        if examples != [] and message not in self.warnings:
            self.warnings.append(message)

    def finish(self, name: str) -> Topology:
        listed = set(self.nodes)
        self._resolve_ends()
        self.edges = without_marks(self.edges, len(self.nodes), self.matrix, self.warn)
        if not self.edges:
            raise InputError(f"{self.source} has no links")
        names = self._unique_names()
        self.warn("dropped self-loops", [names[e.a] for e in self.edges if e.a == e.b])
        edges = [edge for edge in self.edges if edge.a != edge.b]
        convert_metres(edges, {k: n.place for k, n in self.nodes.items() if n.place}, self.warn)
        fibres = fibres_of(edges, names, self.multigraph, self.warn)
        ends = [(names[edge.a], names[edge.b]) for edge in fibres]
        for index, doubt in misspelt_nodes(ends, {names[key] for key in listed}):
            self.warn(f"{fibres[index].where}: {doubt}")
        places = self._real_places(fibres)
        nodes = [
            {"name": names[key], **dict(zip(("lon", "lat"), places.get(key, ()), strict=False))}
            for key in self.nodes
        ]
        uses = Counter(edge.settings.get("name") for edge in fibres)
        shared = [name for name, count in uses.items() if name and count > 1]
        self.warn("links that share a name are named by their ends instead", shared)
        links = [{"a": names[e.a], "b": names[e.b], **e.settings} for e in fibres]
        for link in links:
            if uses[link.get("name")] > 1:
                link["name"] = None
        document = Document(
            {"name": name, "nodes": nodes, "links": links, "warnings": self.warnings}
        )
        document.origins = {("links", index): edge.where for index, edge in enumerate(fibres)}
        return document.validate(Topology)

    def _resolve_ends(self) -> None:
        """A link may name its ends by label, or name nodes that the file does not list."""
        labels = {key: node.label for key, node in self.nodes.items()}
        keys = resolve_ends(self.edges, labels, self.by_position, self.warn)
        listed = len(self.nodes)
        for edge in self.edges:
            edge.a, edge.b = keys[edge.a], keys[edge.b]
            for end in (edge.a, edge.b):
                if end not in self.nodes:
                    self.add_node(end, {})
        if listed:
            self.warn("added nodes that only links mention", list(self.nodes)[listed:])

    def _unique_names(self) -> dict[str, str]:
        wanted = {key: _clean(node.label) or "unnamed" for key, node in self.nodes.items()}
        changed = [
            wanted[key] for key, node in self.nodes.items() if wanted[key] != tidy(node.label)
        ]
        self.warn("shortened names, or removed control characters from them", changed)
        taken = set(wanted.values())
        uses: Counter[str] = Counter()
        names = {}
        for key, label in wanted.items():
            uses[label] += 1
            while uses[label] > 1 and f"{label}-{uses[label]}" in taken:
                uses[label] += 1
            names[key] = label if uses[label] == 1 else f"{label}-{uses[label]}"
            taken.add(names[key])
        self.warn("renamed duplicate nodes", [n for key, n in names.items() if n != wanted[key]])
        cases = Counter(name.casefold() for name in names.values())
        alike = [name for name in names.values() if cases[name.casefold()] > 1]
        self.warn("kept apart nodes whose names differ only in letter case", alike)
        return names

    def _real_places(self, fibres: list[Edge]) -> dict[str, Place]:
        """The coordinates, unless they are only positions in a drawing."""
        places = {key: node.place for key, node in self.nodes.items() if node.place}
        wrong = [key for key, (lon, lat) in places.items() if abs(lon) > 180 or abs(lat) > 90]
        real = {key: places[key] for key in places.keys() - wrong}
        stretches = [
            great_circle_km(real[edge.a], real[edge.b]) / edge.settings["km"]
            for edge in fibres
            if edge.a in real and edge.b in real and edge.settings.get("km")
        ]
        if 10 * len(wrong) > len(places):
            why = "they are not degrees of longitude and latitude"
        elif places and all(abs(lon) <= 1 and abs(lat) <= 1 for lon, lat in places.values()):
            why = "they all lie between -1 and 1, as in a drawing"
        elif stretches and median(stretches) > 2:
            why = "they lie much further apart than the links are long"
        else:
            self.warn("ignored coordinates out of range", [self.nodes[key].label for key in wrong])
            return real
        self.warn(f"ignored the coordinates: {why}")
        return {}


def _clean(label: str) -> str:
    name = tidy("".join(c for c in tidy(uncoloured(label[:2000])) if not is_control(c)))
    if len(name.encode()) > limits.NAME_BYTES:
        return name.encode()[: limits.NAME_BYTES - 10].decode(errors="ignore").strip()
    return name
