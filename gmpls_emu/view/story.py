"""A lightpath's life in episodes: its set-up, each outage, and its release."""

import math
from dataclasses import dataclass, field

from gmpls_emu.view import pce, protection, wording
from gmpls_emu.view.critical_path import KINDS, critical_path, totals
from gmpls_emu.view.history import EPSILON, History
from gmpls_emu.view.quality import reading
from gmpls_emu.view.trace import ENDINGS, Json, Trace

FORMAT = 1
_MOST_LINES = 12
_MOMENT = 0.1  # seconds
_MARKED = {
    **pce.MARKS,
    **protection.MARKS,
    "light-off": "light lost",
    "light-on": "light back",
    "attempt-failed": "failed",
    "connect": "request",
    "down": None,
    "packet-attempt-failed": "failed",
    "packet-crankback": None,
}
_MEASURED = {"outage": "light-on", "switch-over": "light-on", "second-leg": "protected"}
_PACKETS_MARKED = {"light-off": "traffic stops", "light-on": "traffic back"}
_TROUBLES = ("attempt-failed", "packet-attempt-failed", "crankback", "blocked", "lost")
_UNMARKED = (
    "expect",
    "restored",
    "reverted",
    "exit-congested",
    "transmitter-off",
    "retry",
    "pce-computed",
)


@dataclass
class _Episode:
    kind: str  # set-up, outage, switch-over, reversion, second-leg, release, or other
    start: float
    events: list[Json] = field(default_factory=list)
    last: Json | None = None  # the event that ends the time measured

    def first(self, kind: str) -> Json | None:
        return next((event for event in self.events if event["kind"] == kind), None)


def tell(history: History, trace: Trace) -> Json:
    """What `explain --json` prints, and the page shows."""
    episodes = _episodes(trace)
    ends = [*(episode.start for episode in episodes[1:]), math.inf]
    return {
        "format": FORMAT,
        "name": trace.name,
        "source": trace.source,
        "target": trace.target,
        "state": trace.states()[-1][1],
        "bandwidth": trace.bandwidth,
        "whole": trace.whole,
        "episodes": [
            _describe(history, trace, episode, until)
            for episode, until in zip(episodes, ends, strict=False)
        ],
    }


def _episodes(trace: Trace) -> list[_Episode]:
    episodes: list[_Episode] = []
    for event in protection.in_order(trace):
        kind, time = event["kind"], event["time"]
        if event.get("adopted") or (kind == "expect" and not event["unmet"]):
            continue
        current = episodes[-1] if episodes else None
        over = current is None or current.last is not None
        is_new = current is not None and current.kind == "set-up" and not over
        if kind == "selector" and (is_new or trace.protection != "1+1"):
            continue  # it turns to the first leg that is connected, or to the only one
        if kind == "connect":
            episodes.append(_Episode("set-up", time))
        elif kind == "light-off" and (
            event["fault"] or over or (current and current.kind == "second-leg")
        ):
            struck = event["fault"] or event.get("pre-empted")
            episodes.append(_Episode("outage" if struck else "switch-over", time))
        elif over and current and trace.protection and _takes_second_leg(kind, current):
            episodes.append(_Episode("second-leg", time))
        elif kind == "released" and (over or (current and current.kind == "second-leg")):
            episodes.append(_Episode("release", time))
        elif kind == "reverting":
            episodes.append(_Episode("reversion", time))
        elif current is None or (over and kind in ("down", "lost")):
            episodes.append(_Episode("other", time))
        current = episodes[-1]
        current.events.append(event)
        measured = _MEASURED.get(current.kind, "up")
        if current.kind == "reversion" and trace.protection == "1+1":
            measured = "light-on"
        if current.last is None and (kind == measured or kind in ENDINGS):
            current.last = event
        elif kind == "light-on" and current.last and current.last["kind"] == kind:
            current.last = event  # the auditor has corrected itself: the light was cut off again
    return episodes


def _takes_second_leg(kind: str, before: _Episode) -> bool:
    """Signalling may learn of a selector's move only when the light is back."""
    belated = before.kind == "outage" and not before.first("unprotected")
    return kind == "pre-empted" or (kind == "unprotected" and not belated)


def _describe(history: History, trace: Trace, episode: _Episode, until: float) -> Json:
    last = episode.last
    timed = last is not None and episode.kind not in ("release", "second-leg")
    steps = critical_path(history, trace, episode.start, last) if last and timed else []
    total = round((last["time"] - episode.start) * 1000, 1) if last and timed else None
    marked = _MARKED if trace.bandwidth is None else _MARKED | _PACKETS_MARKED
    lines = [*_cause(history, trace, episode)]
    changes_legs = trace.protection and episode.kind == "reversion"
    for event in episode.events:
        if changes_legs and event["kind"] in ("down", "unprotected"):
            continue
        if event["kind"] == "down":
            lines += _learnt(history, trace, episode, event)
        elif event["kind"] == "light-on" and event is not last and "took" in event:
            lines.append(f"It was dark for {wording.ms(event['took'])} as it changed over.")
        elif text := wording.sentence(_in_context(history, trace, event)):
            lines.append(text)
    lines += _reuse(trace, episode)
    if len(lines) > _MOST_LINES:
        left_out = len(lines) - _MOST_LINES + 1
        lines[_MOST_LINES - 4 : -3] = [f"({left_out} more steps are left out.)"]
    return {
        "kind": episode.kind,
        "outcome": last["kind"] if last else None,
        "start": episode.start,
        "end": last["time"] if last else None,
        "until": None if until == math.inf else until,
        "title": _title(episode),
        "lines": lines,
        "total_ms": total,
        "breakdown": [
            {"kind": kind, "text": KINDS[kind], "ms": value}
            for kind, value in totals(steps, total or 0.0)
        ],
        "steps": [step._asdict() for step in steps],
        "marks": [
            {
                "time": event["time"],
                "node": event["node"] or trace.target,
                "kind": event["kind"],
                "text": marked.get(event["kind"], event["kind"].replace("-", " ")),
                "trouble": event["kind"] in _TROUBLES,
                "blocked_at": (event.get("blocked_at") or {}).get("node"),
            }
            for event in episode.events
            if event["kind"] not in _UNMARKED
        ],
    }


def _in_context(history: History, trace: Trace, event: Json) -> Json:
    """With the egress, the link by which the Path came to the node that blocked it, the kind of
    grid, and the quality of a new route."""
    event = event | {"flexible": history.channels.flexible}
    if event["kind"] == "protected":
        sent = [r for r in trace.routes() if r["time"] <= event["time"] + EPSILON]
        width = sent[-1].get("slots") if sent else None
        event |= {"reserved": trace.protection == "shared", "slots": width}
    if event["kind"] in ("up", "rerouted"):
        route = next((r for r in reversed(trace.routes()) if r["time"] <= event["time"]), None)
        if route is not None:
            event |= {key: route[key] for key in ("slots", "mode") if key in route}
            event["reading"] = reading(history, trace, route, event["time"])
    node = (event.get("blocked_at") or {}).get("node")
    ways = [
        {"entered_by": message.link}
        for message in (trace.messages if node else ())
        if (message.type, message.receiver) == ("Path", node) and message.sent <= event["time"]
    ]
    return event | {"egress": trace.target} | (ways[-1] if ways else {})


def _title(episode: _Episode) -> str:
    if episode.kind == "release":
        return "Released"
    if episode.last is None:
        unfinished = {"set-up": "Being set up", "reversion": "Tried to revert", "other": "Changed"}
        unfinished["second-leg"] = "Lost its second leg"
        return unfinished.get(episode.kind, "Dark")
    outcome, took = episode.last["kind"], wording.ms(episode.last["time"] - episode.start)
    if outcome in ENDINGS:
        return f"{outcome.capitalize()} after {took}"
    if episode.kind == "set-up":
        return f"Set up in {took}"
    if episode.kind == "second-leg":
        return f"Without a second leg for {took}"
    if episode.kind == "reversion":
        return f"Reverted in {took}"
    if episode.kind != "outage":
        return f"Dark for {took} while it moved" if outcome == "light-on" else f"Moved in {took}"
    by = episode.last.get("layer") or (episode.first("restored") or {}).get("by")
    by = by or (episode.first("selector") and "selector")
    return f"Restored in {took}" + (f" by {wording.scheme(by)}" if by else "")


def _cause(history: History, trace: Trace, episode: _Episode) -> list[str]:
    if episode.kind == "second-leg":
        return _struck_second_leg(history, trace, episode)
    if episode.kind != "outage" or episode.events[0].get("pre-empted"):
        return []
    routes = [each for each in trace.routes() if each["time"] <= episode.start + EPSILON]
    if not routes:
        return []
    # An ingress beside the cut may take its other leg in the same instant.
    swapped = trace.protection and routes[1:] and routes[-1]["time"] >= episode.start - EPSILON
    route = routes[-2 if swapped else -1]
    # Live, the light goes a moment after the order to cut.
    struck = [
        fault
        for fault in history.faults_between(episode.start - EPSILON, episode.start + EPSILON)
        if fault["name"] in route["route" if fault["kind"] == "crash" else "links"]
        and fault["kind"] != "control"
    ]
    broken = [fault for fault in struck if fault["kind"] != "degrade"]
    worse = [fault for fault in struck if fault["start"] > episode.start - _MOMENT]
    if not broken and worse and (left := reading(history, trace, route, episode.start + EPSILON)):
        what = " and ".join(map(wording.fault, worse[:3]))
        return [f"{what[0].upper()}{what[1:]}, which left it {wording.signal(*left[1:])}."]
    struck = broken
    where = wording.route(route["route"])
    if "over" in route:
        where = f"its way over {' and '.join(route['over'])}"
    if not struck:
        return [f"The light on {where} went out."]
    what = " and ".join(map(wording.fault, struck[:3]))
    return [f"{what[0].upper()}{what[1:]}, which darkened {where}."]


def _struck_second_leg(history: History, trace: Trace, episode: _Episode) -> list[str]:
    legs = [leg for leg in trace.second_legs() if leg["time"] < episode.start]
    for fault in history.faults_between(episode.start, episode.start) if legs else ():
        on_it = fault["name"] in legs[-1]["route" if fault["kind"] == "crash" else "links"]
        if on_it and fault["start"] > legs[-1]["time"]:
            return [f"On its second leg, {wording.fault(fault)}."]
    home = [route["route"] for route in trace.routes()[:1]]
    if episode.last and episode.last.get("route") in home and not episode.first("pre-empted"):
        return ["Its first route was whole again, and was to become the second leg."]
    return []


def _learnt(history: History, trace: Trace, episode: _Episode, event: Json) -> list[str]:
    """How the ingress came to know of the failure."""
    node, time, failed = event["node"], event["time"], event.get("failed_at") or {}
    after, reporter = wording.ms(time - episode.start), failed.get("node") or "?"
    if trace.bandwidth is not None:
        return [f"After {after}, {node} set out to re-route it in the packet layer."]
    paths = (m.sent for m in trace.messages if m.type == "Path" and m.sent >= time - EPSILON)
    acted = min(paths, default=math.inf)
    news = [
        message
        for message in trace.messages
        if message.type in ("Notify", "PathErr", "ResvTear")
        and (message.receiver, message.final) == (node, True)
        and episode.start - EPSILON <= message.sent <= acted
    ]
    if reporter == node and episode.first("pre-empted"):
        lines = []
    elif reporter == node:
        lines = [f"{node} saw the failure of {wording.place(failed)} for itself."]
    elif news and news[0].sent <= time:
        lines = [f"A {news.pop(0).type} from {reporter} told {node} after {after}."]
    elif episode.kind == "outage":
        lines = [f"{node} heard of the failure from {reporter} after {after}."]
    else:
        lines = [f"{node} heard from {reporter} that it had failed."]
    if history.start.get("scheme") == "make-before-break" and news and news[0].type == "Notify":
        lines.append(f"{node} waited for a Notify from the other side of the failure too.")
    return lines


def _reuse(trace: Trace, episode: _Episode) -> list[str]:
    if episode.kind != "outage" or episode.last is None or episode.last["kind"] != "light-on":
        return []
    end = episode.last["time"]
    if episode.last.get("layer") == "optical":
        return ["It stayed on its lightpaths, and came back when their light did."]
    if episode.first("moving") or trace.protection:  # the other LSP's would be counted too
        return []
    lit = [c for c in trace.connections if c.start <= end and (c.off is None or c.off > end)]
    kept = sum(each.ready <= episode.start for each in lit)
    return [f"It kept {kept} of its {len(lit)} cross-connects as they were."] if kept else []


_PROBE = (
    "Its probe from {source} to {target} lost {lost:,} of {sent:,} frames; "
    "the longest gap was {longest_gap_ms:.1f} ms."
)


def as_text(story: Json, steps: bool = False) -> list[str]:
    ends = f", from {story['source']} to {story['target']}," if story["target"] else ""
    if story["bandwidth"] is not None:
        ends = f", a packet LSP of {story['bandwidth'] / 1e9:g} Gb/s{ends[1:] or ','}"
    lines = [f"{story['name']}{ends} is {story['state']}."]
    if not story["whole"]:
        lines.append("Its beginning is no longer remembered.")
    for episode in story["episodes"]:
        lines += ["", f"At {episode['start']:.3f} s: {episode['title']}."]
        lines += [f"  {line}" for line in episode["lines"]]
        if steps:
            rows = [((s["end"] - s["start"]) * 1000, s["text"]) for s in episode["steps"]]
            lines += [f"  {value:10.3f} ms  {text}" for value, text in rows]
        else:
            lines += [f"  {p['ms']:8.1f} ms  {p['text']}" for p in episode["breakdown"]]
    if probes := [probe for probe in story.get("probes", ()) if probe["sent"]]:
        lines += ["", *map(_PROBE.format_map, probes)]
    return lines
