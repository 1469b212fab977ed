"""Numbers that are no lengths in km: marks for "no link", and metres."""

from statistics import median

from gmpls_emu.reading.numbers import looks_infinite
from gmpls_emu.topology.edges import Edge, Warn
from gmpls_emu.topology.geography import LONGEST_KM, Place, great_circle_km

_APART = 3  # a mark is over this many times the longest real link
_METRES = (500, 5000)  # times the great circle: a fibre is one to a few times as long


def without_marks(edges: list[Edge], nodes: int, matrix: bool, warn: Warn) -> list[Edge]:
    """A file with an entry for every pair of nodes needs a mark for those that have no link."""
    between = [edge for edge in edges if edge.a != edge.b]
    full = len({frozenset((e.a, e.b)) for e in between}) == nodes * (nodes - 1) // 2
    loops = [edge for edge in edges if edge.a == edge.b and edge.length and not edge.km]
    if full and loops and len(loops) == nodes:  # a matrix, written out as a list
        empty = [edge for edge in edges if edge.length and not edge.km]
        warn(f"{empty[0].where}: took 0 for no link ({len(empty)})")
        edges, matrix = [edge for edge in edges if edge.km or not edge.length], True
    lengths = sorted({edge.km for edge in edges if edge.km})
    if len(lengths) < 2:
        return edges
    *_, longest, top = lengths
    marked = [edge for edge in edges if edge.km == top]
    where, far = marked[0].where, top > _APART * longest
    # Where other cells are empty, or a triangle has one long side, 999 may well be a length.
    room = (full and nodes > 3) or ((matrix or full) and top > LONGEST_KM)
    if looks_infinite(top) and ((far and room) or all(e.a == e.b for e in marked)):
        warn(f"{where}: took {top:.12g} for no link, not for a length ({len(marked)})")
        return [edge for edge in edges if edge.km != top]
    often = len({frozenset((e.a, e.b)) for e in marked}) > 1
    if top <= LONGEST_KM and (far if looks_infinite(top) else far and often and full):
        warn(f"{where}: took {top:g} for a length; if it means no link, leave it out")
    elif looks_infinite(top) and often and full:
        warn(f"{where}: took {top:.12g} for a length; if it means no link, leave it out")
    return edges


def convert_metres(edges: list[Edge], places: dict[str, Place], warn: Warn) -> None:
    """Lengths with no unit are km, unless the coordinates or the Earth's size say otherwise."""
    bare = [(e, e.length) for e in edges if e.km and e.length and not e.length.stated]
    if not bare:
        return
    real = {key: at for key, at in places.items() if abs(at[0]) <= 180 and abs(at[1]) <= 90}
    detours = [
        edge.km / straight
        for edge, _ in bare
        if edge.a in real and edge.b in real
        if (straight := great_circle_km(real[edge.a], real[edge.b]))
    ]
    example, length = bare[0]
    if detours and _METRES[0] < median(detours) < _METRES[1]:
        why = "the coordinates"
    elif not length.stands_in and median(edge.km for edge, _ in bare) > LONGEST_KM:
        why = "their size"
    else:
        return
    warn(
        f"{example.where}: took the lengths for metres, not km, by {why}: "
        f"{example.km:.12g} is {example.km / 1000:g} km. A key such as `length_km` says which"
    )
    for edge, _ in bare:
        edge.settings["km"] = round(edge.km / 1000, 6)
