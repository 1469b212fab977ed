"""Protection and pre-emption in a lightpath's story."""

from collections.abc import Callable

from gmpls_emu.view.trace import Json, Trace

_KINDS = {"1+1": "1+1 protection", "shared": "a shared backup"}

_TOGETHER = 0.05  # seconds; a busy node reports ahead of its switch

MARKS = {"protection-switch": "other leg"}


def asked(event: Json) -> str | None:
    """What a `connect` event asks for beyond a bare lightpath."""
    wishes = [_KINDS.get(event.get("protection") or "")]
    if levels := event.get("priority"):
        setup, holding = levels
        apart = f" for set-up and {holding} for holding" if holding != setup else ""
        wishes.append(f"priority {setup}{apart}")
    return f"It asked for {' and '.join(filter(None, wishes))}." if any(wishes) else None


def in_order(trace: Trace) -> list[Json]:
    """Its events as a story tells them: what put the light out comes after the loss of light,
    which opens an episode, and a second leg after the first."""
    events = trace.ordered_events()
    for index in range(len(events) - 1, 0, -1):
        one, other = events[index - 1 : index + 1]
        if other["time"] - one["time"] > _TOGETHER:
            continue
        if (one["kind"], other["kind"]) == ("pre-empted", "light-off"):
            events[index - 1 : index + 1] = other | {"pre-empted": True}, one
        elif (one["kind"], other["kind"]) in (("selector", "light-off"), ("protected", "up")):
            events[index - 1 : index + 1] = other, one
    return events


def _surveyed(event: Json) -> str:
    victims = event["victims"]
    cost = f"{victims} victim{'s' * (victims != 1)}" if victims else "no victim"
    return f"{event['node']} surveyed {' > '.join(event['route'])}: it would cost {cost}."


def _where(event: Json) -> str:
    link = event["at"].get("link")
    return f"At {event['node']}" + (f", on {link}" if link else "")


SENTENCES: dict[str, Callable[[Json], str | None]] = {
    "unprotected": lambda e: "It no longer had a second leg.",
    "protection-switch": lambda e: f"{e['node']} took the other leg as the working one.",
    "selector": lambda e: f"The selector at {e['node']} turned to the light from {e['link']}.",
    "surveyed": _surveyed,
    "pre-empted": lambda e: f"{_where(e)}, {e['by']} pre-empted it.",
    "pre-empts": lambda e: f"{_where(e)}, it pre-empted {e['victim']}.",
}
