"""Takes out of a failing lab all that its failure does not need."""

from collections.abc import Callable, Iterator

from gmpls_emu.chaos.labs import Json

MAX_TRIES = 400
_OPTIONAL = ("traffic", "control", "add_drop_ports", "converters", "routing", "nodes", "pce")


def shrink(lab: Json, still_fails: Callable[[Json], bool]) -> Json:
    tries = 0
    chunk = max(1, len(lab["events"]) // 2)
    while tries < MAX_TRIES:
        before, index = lab, 0
        while tries < MAX_TRIES and index < len(candidates := list(_smaller(lab, chunk))):
            tries += 1
            if still_fails(candidates[index]):
                lab = candidates[index]
            else:
                index += 1
        if chunk == 1 and lab is before:
            break
        chunk = max(1, chunk // 2)
    return lab


def _smaller(lab: Json, chunk: int) -> Iterator[Json]:
    for key in _OPTIONAL:
        if key in lab:
            yield _without(lab, key)
    events = lab["events"]
    for start in reversed(range(0, len(events), chunk)):
        yield lab | {"events": events[:start] + events[start + chunk :]}
    if chunk == 1:
        for section in ("control", "signalling", "nodes", "pce"):
            for key in lab.get(section, ()):
                yield lab | {section: _without(lab[section], key)}
        links = lab["topology"]["links"]
        for index in reversed(range(len(links))):
            yield lab | {"topology": {"links": links[:index] + links[index + 1 :]}}


def _without(mapping: Json, key: str) -> Json:
    return {other: value for other, value in mapping.items() if other != key}
