"""What a lab may do, but its writer hardly meant. Each doubt becomes a warning."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from gmpls_emu.lab.bare_numbers import Doubt, bare_numbers
from gmpls_emu.lab.damage import Damage
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab
from gmpls_emu.reading.document import Document
from gmpls_emu.topology.doubts import doubts_about

_MOST = 10  # of one kind
_UNDONE_BY = {"cut": "repair", "fail": "mend", "crash": "restart"}


def doubts(document: Document, lab: Lab, plan: Plan) -> list[str]:
    """Those that the lab does not carry yet, with their places in the file."""
    numbers = list(bare_numbers(document.data, lab))
    if isinstance(document.data, Mapping) and "warnings" in document.data:
        # A lab that was loaded before has all its numbers bare, in seconds.
        numbers = [doubt for doubt in numbers if document.is_overridden(doubt[0])]
    network = [(("topology", *where), text) for where, text in doubts_about(lab.topology)]
    known = (*lab.warnings, *lab.topology.warnings)
    found = []
    for kind in (numbers, network, list(_events(lab, plan))):
        new = [d for d in kind[:_MOST] if not any(old.endswith(d[1]) for old in known)]
        found += [document.locate(*doubt) for doubt in new]
        if new and len(kind) > _MOST:
            found.append(f"and {len(kind) - _MOST} more like that")
    return found


def _events(lab: Lab, plan: Plan) -> Iterator[Doubt]:
    ordered = sorted(enumerate(lab.events), key=lambda item: item[1].at)
    to_come: dict[tuple[str, str], list[float]] = defaultdict(list)
    for _, event in reversed(ordered):
        if event.action in _UNDONE_BY:
            to_come[_UNDONE_BY[event.action], _subject(event, plan)].append(event.at)
    undoings = Counter(
        (event.action, _subject(event, plan))
        for _, event in ordered
        if event.action in _UNDONE_BY.values()
    )
    damage, released = Damage(plan, lab.seed), set()
    for index, event in ordered:
        action, where = event.action, ("events", index, event.action)
        if lab.until is not None and event.at > lab.until:
            if not event.expect:  # which fails the run
                yield where, f"at {event.at:g} s is after `until`, so it never happens"
            continue
        key = _UNDONE_BY.get(action, action), _subject(event, plan)
        later = to_come[key]
        if action in _UNDONE_BY:
            later.pop()
        undoings[key] -= action in _UNDONE_BY.values()
        reboot = event.restart and event.restart not in damage.stopped
        why = damage.play(event)
        if event.disconnect:
            why = (
                f"{event.disconnect} is already released" if event.disconnect in released else None
            )
            released.add(event.disconnect)
        elif event.connect:
            released.discard(event.connect.name or "")
        if why:
            early = later and action not in _UNDONE_BY
            hint = f"; it comes before the failure at {later[-1]:g} s" if early else ""
            yield where, f"at {event.at:g} s this changes nothing: {why}{hint}"
        elif reboot and later and not undoings[key] and not lab.failures:
            yield (
                where,
                f"at {event.at:g} s {event.restart} is running, so this reboots it; "
                f"it then crashes at {later[-1]:g} s and stays down",
            )


def _subject(event: LabEvent, plan: Plan) -> str:
    """The same for a failure and for the event that undoes it."""
    if choice := event.cut or event.repair:
        return choice.links(plan)[0].name
    return str(event.crash or event.restart or event.fail or event.mend)
