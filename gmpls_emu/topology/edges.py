"""The edges of a file, and which two of them are the directions of one fibre."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from gmpls_emu.reading.table import fold
from gmpls_emu.topology.attributes import Length

# "arc": one direction of a fibre. "fibre": both. "either": an arc if its opposite is listed.
Kind = Literal["arc", "fibre", "either"]
Couple = tuple["Edge", "Edge"]  # in the order of the file

_MOST_COMPARED = 50  # parallel arcs; more are paired in order of length


class Warn(Protocol):
    def __call__(self, message: str, examples: list[str] | None = None) -> None: ...


@dataclass(eq=False)
class Edge:
    where: str
    a: str
    b: str
    kind: Kind
    settings: dict[str, Any]  # as in a lab file's link
    identity: str = ""
    length: Length | None = None  # as it was read

    @property
    def km(self) -> float:
        return float(self.settings.get("km", 0))


def fibres_of(edges: list[Edge], names: dict[str, str], multigraph: bool, warn: Warn) -> list[Edge]:
    """One edge for each pair of opposite arcs, and every other edge as it is."""

    def called(edge: Edge) -> str:
        return f"{names[edge.a]}-{names[edge.b]}"

    ways = Counter((edge.a, edge.b) for edge in edges)
    # Some undirected files list every link in both directions all the same.
    mirrored = len(ways) > 2 and all(ways[b, a] == count for (a, b), count in ways.items())
    arcs = [e for e in edges if e.kind != "fibre" or (mirrored and not multigraph)]
    couples = list(_couples(arcs, lambda arc: arc.identity))
    paired = {arc for couple in couples for arc in couple}
    rest = list(_couples([arc for arc in arcs if arc not in paired], lambda _: None))
    rivals = [couple for couple in rest if _named_apart(couple, names)]
    if rivals and not _names_each_direction(rivals, len(arcs)):
        cables = [f"{one.identity} and {other.identity} ({other.where})" for one, other in rivals]
        warn("kept opposite links with different names as parallel fibres", cables)
        rest = [couple for couple in rest if not _named_apart(couple, names)]
    couples += rest
    paired |= {arc for couple in rest for arc in couple}
    if any(second.kind != "arc" for _, second in couples):
        warn(f"links listed in both directions became one fibre each ({len(couples)})")
    uneven: dict[str, list[str]] = {"km": [], "wavelengths": []}
    for first, second in couples:
        for key, values in _merge(first, second):
            uneven[key].append(f"{called(first)} ({values[0]:g} and {values[1]:g} {key})")
    warn("took the longer length where the two directions differ", uneven["km"])
    warn("took the fewer wavelengths where the two directions differ", uneven["wavelengths"])
    mostly_paired = 2 * len(paired) > len(arcs)
    lone = [a for a in arcs if a not in paired and (a.kind == "arc" or mostly_paired)]
    warn("links listed in one direction only became two-way fibres", list(map(called, lone)))
    dropped = {second for _, second in couples}
    return [edge for edge in edges if edge not in dropped]


def _couples(arcs: list[Edge], key: Callable[[Edge], Hashable]) -> Iterator[Couple]:
    """Opposite arcs with the same key. Parallel fibres pair up by length."""
    order = {arc: index for index, arc in enumerate(arcs)}
    groups: dict[Hashable, tuple[list[Edge], list[Edge]]] = defaultdict(lambda: ([], []))
    for arc in arcs:
        groups[frozenset((arc.a, arc.b)), key(arc)][arc.a < arc.b].append(arc)
    for group in groups.values():
        for one, other in _by_length(*sorted(group, key=len)):
            yield (one, other) if order[one] < order[other] else (other, one)


def _by_length(few: list[Edge], many: list[Edge]) -> list[Couple]:
    """Equal lengths first. Of the rest, those furthest from any opposite stay single."""
    equal = defaultdict(list)
    for arc in reversed(many):
        equal[arc.km].append(arc)
    found = {arc: equal[arc.km].pop() for arc in few if equal[arc.km]}
    few = sorted((arc for arc in few if arc not in found), key=lambda arc: arc.km)
    many = [arc for km in sorted(equal) for arc in reversed(equal[km])]
    while few and len(few) < len(many) <= _MOST_COMPARED:
        many.remove(max(reversed(many), key=lambda a: min(abs(a.km - b.km) for b in few)))
    return [*found.items(), *zip(few, many, strict=False)]


def _named_apart(couple: Couple, names: dict[str, str]) -> bool:
    """`A-B` and `B-A` name directions, and so does anything in a directed graph."""

    def stem(arc: Edge) -> str:
        return fold(arc.identity).replace(fold(names[arc.a]), "<").replace(fold(names[arc.b]), ">")

    one, other = couple
    if (one.identity + other.identity).isdecimal() and one.km == other.km:
        return False  # they only number the rows
    named = bool(one.identity and other.identity) and one.kind != "arc"
    return named and not ("<" in stem(one) and stem(one) == stem(other))


def _names_each_direction(rivals: list[Couple], arcs: int) -> bool:
    """Whether nearly every row has an opposite, of about its length, under another name."""
    alike = sum(abs(one.km - other.km) <= 0.1 * one.km for one, other in rivals)
    return len(rivals) > 1 and 2 * len(rivals) > 0.8 * arcs and 2 * alike > len(rivals)


def _merge(first: Edge, second: Edge) -> Iterator[tuple[str, list[float]]]:
    """Make the first arc the fibre. Gives each key that differed, with its two values."""
    one, other = first.settings, second.settings
    first.settings = other | one
    if "srlgs" in one and "srlgs" in other:
        first.settings["srlgs"] = one["srlgs"] + [
            g for g in other["srlgs"] if g not in one["srlgs"]
        ]
    for key, choose in (("km", max), ("wavelengths", min)):
        try:
            values = [float(one[key]), float(other[key])]
        except (KeyError, ValueError):  # validation names a value that is no number
            continue
        if values[0] != values[1]:
            first.settings[key] = choose(values)
            yield key, values
