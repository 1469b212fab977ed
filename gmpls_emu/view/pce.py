"""A PCE's part in a lightpath's story: its sentences, and where the time of an answer went."""

from collections.abc import Callable, Iterator, Sequence

from gmpls_emu.view.trace import Json

_FALLBACKS = {
    "no-session": "had no session with the PCE",
    "timeout": "got no answer from the PCE in time",
    "silent": "had not heard from the PCE since it last failed to answer",
    "overloaded": "was told that the PCE is overloaded",
    "unknown": "was told that the PCE does not know one of its ends",
    "refused": "got no route from the PCE that it could use",
    "delegated": "could not ask about a lightpath that the PCE had made",
}


def _computed(event: Json) -> str | None:
    others = event["together"] - 1
    lightpaths = "1 other lightpath" if others == 1 else f"{others} other lightpaths"
    return f"The PCE planned it together with {lightpaths}." if others else None


def _answered(event: Json) -> str:
    if not event.get("route"):
        return f"The PCE told {event['node']} that there was no route."
    return f"The PCE gave {event['node']} the route {' > '.join(n or '?' for n in event['route'])}."


SENTENCES: dict[str, Callable[[Json], str | None]] = {
    "pce-asked": lambda e: None,
    "pce-computed": _computed,
    "pce-answered": _answered,
    "pce-fallback": lambda e: f"{e['node']} {_FALLBACKS[e['why']]}, so it chose a route itself.",
}
MARKS = {"pce-asked": "asks the PCE", "pce-answered": "PCE answers", "pce-fallback": "no PCE"}


def waits(events: Sequence[Json]) -> Iterator[Json]:
    """The events that end a wait for the PCE, each with the time at which it was `asked`."""
    asked = None
    for event in sorted(events, key=lambda each: each["time"]):
        if event["kind"] == "pce-asked":
            asked = event["time"]
        elif event["kind"] in ("pce-answered", "pce-fallback") and asked is not None:
            yield event | {"asked": asked}
            asked = None


def steps_back(wait: Json, events: Sequence[Json]) -> Iterator[tuple[float, str]]:
    """When each part of the wait began, and what it was, from the last to the first."""
    node, asked = wait["node"], wait["asked"]
    done = [e for e in events if e["kind"] == "pce-computed" and asked <= e["time"] <= wait["time"]]
    if wait["kind"] == "pce-fallback" or not done:
        yield asked, f"{node} waits for the PCE"
        return
    time, took, waited = (done[-1][key] for key in ("time", "took", "waited"))
    yield time, f"the answer travels from the PCE to {node}"
    yield time - took, "the PCE computes"
    yield time - took - waited, "the PCE has other work, or waits for more news of the failure"
    yield asked, f"the request travels from {node} to the PCE"
