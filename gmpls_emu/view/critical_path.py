"""Where the time of a set-up or an outage went.

Walks back from its end, each time to what that step had to wait for: a cross-connect, a message or
a timer. The steps meet end to end, so they add up to the time measured.
"""

import contextlib
import math
from itertools import accumulate
from typing import NamedTuple

from gmpls_emu.view import pce
from gmpls_emu.view.history import EPSILON, History
from gmpls_emu.view.trace import Connection, Json, Message, Trace
from gmpls_emu.wire import rsvp
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import decode_datagram, dotted
from gmpls_emu.wire.messages import Path

KINDS = {
    "switching": "switching",
    "processing": "processing messages",
    "fibre": "in the fibre",
    "routing": "choosing routes and wavelengths",
    "signalling": "messages: fibre and processing",  # fast mode cannot tell them apart
    "waiting": "queueing and waiting",
    "back-off": "backing off",
    "pce": "asking the PCE",
}
_COSTS = {
    "Path": "path",
    "Resv": "resv",
    "PathErr": "path_err",
    "ResvTear": "path_tear",
    "Notify": "notify",
}
# What can set off each effect. Tear-downs and ResvErr are never waited for.
_TRIGGERS = {
    "switch": ("Path", "Resv"),
    "Resv": ("Path", "Resv", "switch"),
    "up": ("Resv", "switch"),
    "Path": ("Path", "PathErr", "Resv", "ResvTear", "Notify", "timer", "carrier", "pce"),
    "PathErr": ("Path", "PathErr", "Resv", "Notify", "timer"),
    "Notify": ("PathErr", "Resv", "switch", "timer"),
}
_ANY = (*_COSTS, "switch", "timer", "carrier", "pce")
_ROUTED = ("connect", "down", "crankback", "attempt-failed", "back-off", "bypass")
_Work = tuple[float, str, str]  # seconds, kind, text


class Step(NamedTuple):
    start: float
    end: float
    kind: str
    node: str | None
    text: str
    message: int | None = None  # its number in the run


class _Cause(NamedTuple):
    time: float  # at which it was complete
    kind: str
    node: str
    item: Message | Connection | Json
    carrier: Trace | None = None  # whose event it is, if not the trace's own


def critical_path(history: History, trace: Trace, start: float, last: Json) -> list[Step]:
    """The steps from `start` to the event `last`."""
    for carrier in trace.carriers.values() if last.get("layer") == "optical" else ():
        for event in carrier.events:
            if event["kind"] == "light-on" and abs(event["time"] - last["time"]) < EPSILON:
                return critical_path(history, carrier, start, event | {"time": last["time"]})
    return _Walk(history, trace, start, last).steps[::-1]


class _Walk:
    def __init__(self, history: History, trace: Trace, start: float, last: Json) -> None:
        self.steps: list[Step] = []
        self._history = history
        self._trace = trace
        self._start = start
        self._time: float = last["time"]
        # Live, a packet is stamped a little after the moment for which it was due.
        self._slack = 0.0005 if history.start["mode"] == "live" else EPSILON
        self._events = [e for e in trace.events if start <= e["time"] <= self._time + EPSILON]
        self._weighs_stubs = history.start.get("scheme") == "make-before-break"
        # A shared backup has had its route and its wavelength all along.
        self._activates = any(e.get("by") == "protection" for e in self._events)
        self._causes = self._gather()
        node, effect = last["node"], last["kind"]
        if effect == "light-on" and self._selected():
            return
        if effect == "light-on":
            node, effect = self._light()
        while node is not None and (cause := self._take(node, effect)) is not None:
            self._between(cause, node, effect)
            node, effect = self._through(cause)
        self._between(None, node, effect)

    def _gather(self) -> list[_Cause]:
        start = self._start - EPSILON
        causes = [
            _Cause(each.arrives, each.type, each.receiver, each)
            for each in self._trace.messages
            if each.sent >= start and each.final
        ]
        causes += [
            _Cause(each.ready, "switch", each.node, each)
            for each in self._trace.connections
            if each.ready > start
        ]
        causes += [
            _Cause(event["time"] + event["seconds"], "timer", event["node"], event)
            for event in self._events
            if event["kind"] == "back-off"
        ]
        causes += [
            _Cause(event["time"], "carrier", event["node"], event, carrier)
            for carrier in self._trace.carriers.values()
            for event in carrier.events
            if event["kind"] in ("up", "blocked", "recovery-token") and event["time"] > start
        ]
        causes += [_Cause(e["time"], "pce", e["node"], e) for e in pce.waits(self._events)]
        return causes

    def _back_to(
        self, time: float, kind: str, node: str | None, text: str, message: int | None = None
    ) -> None:
        time = min(max(time, self._start), self._time)
        if self._time - time < EPSILON and self.steps:  # only rounding
            self.steps[-1] = self.steps[-1]._replace(start=time)
        elif time < self._time:
            self.steps.append(Step(time, self._time, kind, node, text, message))
        self._time = time

    def _selected(self) -> bool:
        """Account for an outage that a selector has ended, with no signalling."""
        for event in self._events:
            if event["kind"] == "selector" and self._time - event["time"] - event["took"] < EPSILON:
                node, time = event["node"], event["time"]
                if any(each["kind"] == "up" for each in self._events):
                    return False
                self._back_to(time, "switching", node, f"the selector at {node} moves")
                if any(each["kind"] == "reverting" for each in self._events):
                    self._back_to(self._start, "signalling", node, f"signalling to {node}")
                else:
                    self._back_to(self._start, "fibre", node, f"the last light travels to {node}")
                return True
        return False

    def _light(self) -> tuple[str | None, str]:
        """Light returns from the last switch to close, or from the transmitter as it turns on."""
        links = self._history.links
        lit = [
            each
            for each in self._trace.connections
            if each.start <= self._time and (each.off is None or each.off > self._time)
        ]
        following = {(c.node, c.in_link, c.in_wavelength): c for c in lit}

        def to_receiver(connection: Connection | None) -> float:
            delay = 0.0
            for _ in lit:
                if connection is None or (link := connection.out_link) is None:
                    break
                delay += links[link]["delay"]
                far = self._history.far_end(link, connection.node)
                connection = following.get((far, link, connection.out_wavelength))
            return delay

        ups = [event for event in self._events if event["kind"] == "up"]
        options = [(c.ready, c) for c in lit if self._start <= c.ready <= self._time + EPSILON]
        for event in ups:
            if transmitter := following.get((event["node"], None, None)):
                options.append((event["time"], transmitter))
        if not options and ups:  # a packet LSP, which has no cross-connects
            node = ups[-1]["node"]
            self._back_to(ups[-1]["time"], "fibre", node, f"packets travel on from {node}")
            return node, "up"
        if not options:
            return None, "up"
        time, source = min(options, key=lambda o: abs(self._time - o[0] - to_receiver(o[1])))
        self._back_to(time, "fibre", source.node, f"light travels on from {source.node}")
        return source.node, "up"

    def _take(self, node: str, effect: str) -> _Cause | None:
        """The last thing to happen that could have set off the effect."""
        triggers = _TRIGGERS.get(effect, _ANY)
        if effect in ("Path", "timer", "pce") and not self._awaits_notify(node):
            triggers = tuple(kind for kind in triggers if kind != "Notify")
        unseen = not self._history.has_packets  # so anything may have acted through a message
        options = [
            cause
            for cause in self._causes
            if self._in_time(cause) and ((cause.node == node and cause.kind in triggers) or unseen)
        ]
        # Only make-before-break waits for a second Notify, once the ingress knows.
        if not self._weighs_stubs:
            knew = [e["time"] for e in self._events if e["kind"] == "down" and e["node"] == node]
            late = min(knew, default=math.inf) + self._slack
            options = [each for each in options if each.kind != "Notify" or each.time <= late]
        if not options:
            return None
        cause = max(options, key=lambda each: each.time)
        self._causes.remove(cause)
        return cause

    def _awaits_notify(self, node: str) -> bool:
        """Whether the node has yet to send its first Path."""
        return not any(
            each.type == "Path" and each.sender == node and self._start <= each.sent < self._time
            for each in self._trace.messages
        )

    def _in_time(self, cause: _Cause) -> bool:
        if self._slack > EPSILON and isinstance(cause.item, Message) and cause.kind != "Notify":
            return cause.item.sent <= self._time  # live nodes make up for a late timer
        return cause.time + self._cost(cause) <= self._time + self._slack

    def _cost(self, cause: _Cause) -> float:
        return self._history.cost(cause.node, _COSTS[cause.kind]) if cause.kind in _COSTS else 0.0

    def _between(self, cause: _Cause | None, node: str | None, effect: str) -> None:
        """Account for the time from the cause, or from the start, to the effect at `node`."""
        since = self._start if cause is None else cause.time
        if node is None:
            self._back_to(since, "waiting", None, "waiting")
            return
        history = self._history
        if not history.has_packets:
            source = f" from {cause.node}" if cause and cause.node != node else ""
            asked = [e["node"] for e in self._events if e["kind"] == "connect" and cause is None]
            routed = since + sum(history.cost(each, "route_computation") for each in asked)
            self._back_to(routed, "signalling", node, f"signalling{source} to {node}")
            for each in asked:
                self._back_to(since, "routing", each, f"{each} computes a route")
            return
        work: list[_Work] = []
        if cause is not None and cause.kind in _COSTS:
            work.append((self._cost(cause), "processing", f"{node} processes the {cause.kind}"))
        work += self._choices(cause, node, effect)
        spare = self._time - since - sum(each[0] for each in work)
        if spare > EPSILON or not work:
            if reason := self._wait(node, effect):
                work.append((spare, "waiting", reason))
            else:  # first come, first served
                late = ", or a late timer" if self._slack > EPSILON else ""
                work.insert(0, (spare, "waiting", f"other work at {node}{late}"))
        marks = accumulate((each[0] for each in work[:-1]), initial=since)
        for mark, (_, kind, text) in list(zip(marks, work, strict=True))[::-1]:
            self._back_to(mark, kind, node, text)

    def _choices(self, cause: _Cause | None, node: str, effect: str) -> list[_Work]:
        """The route or wavelength that the node had to choose between the cause and the effect."""
        if self._activates:
            return []
        history, since = self._history, self._start if cause is None else cause.time
        path = _path_in(cause.item, history.channels) if cause and cause.kind == "Path" else None
        if effect in ("switch", "Resv", "up", "Notify"):
            last = path and dotted(path.lsp.egress) == history.nodes[node]["router_id"]
            if not last or self._trace.bandwidth is not None:
                return []
            cost = history.cost(node, "wavelength_selection")
            return [(cost, "routing", f"{node} picks a wavelength")]
        if effect == "pce":
            return []
        told = {
            event["kind"]
            for event in self._events
            if event["node"] == node and since <= event["time"] <= self._time + self._slack
        }
        if effect == "timer":  # a back-off may come before any search for a route
            searched = "attempt-failed" in told or (self._weighs_stubs and "back-off" in told)
        else:
            expands = path is not None and (len(path.ero) < 2 or path.ero[1].loose)
            resumes = cause is not None and cause.kind in ("timer", "Notify", "pce")
            searched = expands or resumes or not told.isdisjoint(_ROUTED)
        cost = history.cost(node, "route_computation")
        spare = self._time - since - (self._cost(cause) if cause else 0.0)
        if searched and spare >= cost - self._slack:
            return [(cost, "routing", f"{node} computes a route")]
        return []

    def _wait(self, node: str, effect: str) -> str | None:
        """What held the effect back once the node's processor was done, if anything did."""
        if effect == "switch" and any(
            each.queued and each.node == node and abs(each.start - self._time) < EPSILON
            for each in self._trace.connections
        ):
            return f"the switch at {node} is busy"
        # Delivery is reliable and in order, so one message about an LSP waits for the one before.
        sent = [m for m in self._trace.messages if m.sender == node and m.sent <= self._time]
        if len(sent) > 1 and effect == sent[-1].type and self._slack == EPSILON:
            before, round_trip = sent[-2], 2 * (sent[-2].arrives - sent[-2].sent)
            if before.link == sent[-1].link and before.sent + 2 * round_trip > self._time:
                return f"{node} waits until its {before.type} is acknowledged"
        return None

    def _through(self, cause: _Cause) -> tuple[str, str]:
        """Account for the cause itself. Returns where it began, and as what."""
        item, node = cause.item, cause.node
        if isinstance(item, Connection):
            self._back_to(item.start, "switching", node, f"{node} cross-connects")
            return node, "switch"
        if not isinstance(item, Message):
            if cause.kind == "pce":
                for began, text in pce.steps_back(item, self._events):
                    self._back_to(began, "pce", node, text)
                return node, "pce"
            if (carrier := cause.carrier) is None:
                self._back_to(item["time"], "back-off", node, f"{node} backs off")
                return node, "timer"
            start = max(self._start, carrier.start)
            for step in critical_path(self._history, carrier, start, item)[::-1]:
                self._back_to(step.start, step.kind, step.node, f"{carrier.name}: {step.text}")
            return node, "Path"
        while True:
            text = f"{item.type} travels from {item.sender} to {item.receiver}"
            self._back_to(item.sent, "fibre", item.receiver, text, item.number)
            while item.previous is not None and item.repeated:
                text = f"{item.sender} waits to send the {item.type} again"
                self._back_to(item.previous.sent, "waiting", item.sender, text)
                item = item.previous
            if item.previous is None:
                return item.sender, item.type
            text = f"{item.sender} forwards the {item.type} after other work"
            self._back_to(item.previous.arrives, "waiting", item.sender, text)
            item = item.previous


def _path_in(item: object, channels: rsvp.Channels) -> Path | None:
    with contextlib.suppress(DecodeError, rsvp.Rejected):
        if isinstance(item, Message):
            message = rsvp.decode(decode_datagram(item.datagram).payload, channels).message
            return message if isinstance(message, Path) else None
    return None


def totals(steps: list[Step], total_ms: float) -> list[tuple[str, float]]:
    """Milliseconds by kind, largest first, rounded to tenths that add up to `total_ms`."""
    exact = dict.fromkeys(KINDS, 0.0)
    for step in steps:
        exact[step.kind] += (step.end - step.start) * 10_000
    tenths = {kind: math.floor(value) for kind, value in exact.items()}
    by_remainder = sorted(exact, key=lambda kind: tenths[kind] - exact[kind])
    for kind in by_remainder[: max(0, round(total_ms * 10) - sum(tenths.values()))]:
        tenths[kind] += 1
    return sorted(((k, n / 10) for k, n in tenths.items() if n), key=lambda pair: -pair[1])
