"""Which node a link's end stands for: by id, by label, as another spelling, or by position."""

from collections import Counter

from gmpls_emu.reading.numbers import as_whole, is_number
from gmpls_emu.topology.edges import Edge, Warn


def resolve_ends(
    edges: list[Edge], labels: dict[str, str], by_position: bool, warn: Warn
) -> dict[str, str]:
    """The key of each end's node. `labels` has the listed nodes, by key, in their order."""
    ends = list(dict.fromkeys(end for edge in edges for end in (edge.a, edge.b)))
    uses = Counter(labels.values())
    known = {label: key for key, label in labels.items() if uses[label] == 1}
    known |= {key: key for key in labels}
    keys = {end: known.get(end, end) for end in ends}
    respelt = _whole_numbers([end for end in ends if end not in known], [*known, *ends])
    keys |= {end: known.get(name, name) for end, name in respelt.items()}
    strangers = sum(key not in labels for key in keys.values())
    if labels and (strangers or by_position):
        sure = by_position or strangers == len(ends)
        if (found := _positions(ends, list(labels), sure)) and found[1] != keys:
            start, keys = found
            warn(
                f"took the links' ends for positions in the list of nodes, counted from {start}, "
                f"not for ids: {ends[0]} is {labels[keys[ends[0]]]!r}"
            )
            return keys
    warn("read node numbers as whole ones", [f"{end} as {name}" for end, name in respelt.items()])
    return keys


def _whole_numbers(ends: list[str], names: list[str]) -> dict[str, str]:
    """`2.0` is `2` if the file has both, unless it also has names like `2.1`."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(as_whole(name), []).append(name)
    if any(is_number(name) and "." in name for name in spellings):
        return {}
    twice = any(len(spelt) > 1 for spelt in spellings.values())
    found, unlisted = {}, set(ends)
    for end in ends:
        whole = as_whole(end)
        first = spellings[whole][0]  # as the list of nodes has it, if it is there
        name = whole if first in unlisted or whole in spellings[whole] else first
        if name != end and (twice or "e" in end):
            found[end] = name
    return found


def _positions(ends: list[str], nodes: list[str], sure: bool) -> tuple[int, dict[str, str]] | None:
    """Where some ends are ids, they count as positions only if that reaches every node."""
    if not all(end.isascii() and as_whole(end).isdecimal() and len(end) < 30 for end in ends):
        return None
    numbers = {end: int(as_whole(end)) for end in ends}
    for start in (0, 1):
        fits = all(0 <= number - start < len(nodes) for number in numbers.values())
        if ends and fits and (sure or len(set(numbers.values())) == len(nodes)):
            return start, {end: nodes[number - start] for end, number in numbers.items()}
    return None
