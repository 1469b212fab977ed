"""Sorts a lab's events by lightpath, and keeps a bounded stretch of them."""

import itertools
import math
from collections import deque
from collections.abc import Iterator

from gmpls_emu.node.settings.sections import Timing
from gmpls_emu.view.trace import ENDINGS, Connection, Json, Trace
from gmpls_emu.wire.rsvp import DEFAULT_CHANNELS, Channels

EPSILON = 2e-6  # seconds; a float keeps Unix time to a quarter of a microsecond
MOST_FAULTS = 10_000
_SIDES = ("in_link", "in_wavelength", "out_link", "out_wavelength")
_TROUBLES = ("attempt-failed", "crankback", "blocked", "lost")
# A packet LSP's life is told in the same terms as a lightpath's.
_SYNONYMS = {
    "packet-up": "up",
    "packet-off": "light-off",
    "packet-on": "light-on",
    "adjacency-idle": "released",
}


class History:
    """Complete from `since` on. Beyond `limit` events of ended lightpaths, the oldest go."""

    def __init__(self, start: Json, limit: int) -> None:
        self.start = start
        self.nodes: dict[str, Json] = {node["name"]: node for node in start["nodes"]}
        self.links: dict[str, Json] = {link["name"]: link for link in start["links"]}
        plan = start.get("channels")  # the first frequency and the spacing, in GHz
        self.channels = Channels.from_gigahertz(*plan) if plan else DEFAULT_CHANNELS
        self.traces: dict[int, Trace] = {}
        self.named: dict[str, list[Trace]] = {}
        self.faults: deque[Json] = deque(maxlen=MOST_FAULTS)
        self.has_packets: bool = start["mode"] != "fast"
        self.since = self.now = 0.0
        self.keep_from = math.inf  # a lightpath that ends later is never forgotten
        self.forgotten = 0
        self.revision = 0
        self.faults_revision = 0
        self._limit = limit
        self._ids = itertools.count(1)
        self._ended: deque[tuple[Trace, int]] = deque()
        self._held = 0
        self._standing: dict[tuple[str, str, str | None], Json] = {}  # faults not yet mended
        self._degraded: dict[str, Json] = {}  # by link
        self._lit: dict[tuple[object, ...], tuple[Connection, Trace]] = {}
        self._users: dict[tuple[str, str], dict[int, str]] = {}  # by link and sending end
        self._arrivals: dict[tuple[str, int], dict[str, str]] = {}  # by node and wavelength
        self._switch: dict[str, tuple[float, float]] = {}  # busy until, and since
        self._defaults = Timing().model_dump()

    def cost(self, node: str, what: str) -> float:
        """What the node's configuration says that a step takes."""
        return float(self.nodes[node].get("timing", {}).get(what, self._defaults.get(what, 0.0)))

    def far_end(self, link: str, node: str) -> str:
        ends = self.links[link]
        return str(ends["b"] if node == ends["a"] else ends["a"])

    def find(self, name: str, time: float = math.inf) -> Trace | None:
        """The lightpath that had the name at that time."""
        traces = self.named.get(name, ())
        return next((t for t in reversed(traces) if t.start <= time + EPSILON), None)

    def touch(self, trace: Trace) -> None:
        trace.revision = self.revision = self.revision + 1
        trace.trim()

    def add(self, event: Json) -> None:
        """An event as `events.jsonl` has it."""
        if event["kind"] in _SYNONYMS:
            event = event | {"kind": _SYNONYMS[event["kind"]]}
        kind, name = event["kind"], event["lightpath"]
        self.now = max(self.now, event["time"])
        if "slots" in event and not self.channels.flexible:
            event = event | {"slots": None}
        if kind in ("cut", "repair", "crash", "restart"):
            self._fault(event)
        elif kind in ("pce-crash", "pce-restart"):
            self._pce_fault(event)
        elif kind == "degrade":
            self._degrade(event["link"], event["db"], event["time"])
        elif kind == "cross-connect-off":
            self._disconnected(event)
        elif kind == "adjacency-wanted":
            self._wanted(event)
        elif (
            kind != "adjacency-up"
            and name is not None
            and (trace := self._trace(event)) is not None
        ):
            if kind == "cross-connect":
                self._connected(trace, event)
            else:
                self._note(trace, event)
            self.touch(trace)

    def _wanted(self, event: Json) -> None:
        """A packet LSP has its ingress, or a node on its way, set up a lightpath."""
        name = event["lightpath"]
        if self.find(name) is None:  # the request itself may be logged after this
            self.add(event | {"kind": "connect"})
        if (rider := self.find(event["by"])) is not None and rider.end is None:
            rider.carriers[name] = self.named[name][-1]
            needs = {"kind": "needs-lightpath", "lightpath": rider.name, "carrier": name}
            self.add(event | needs)

    def _trace(self, event: Json) -> Trace | None:
        name, kind = event["lightpath"], event["kind"]
        trace = self.find(name)
        if event.get("induced") and trace is not None and trace.end is None:
            return None
        if kind == "connect" or (trace is None and kind not in (*ENDINGS, "expect")):
            if trace is not None and trace.end is None:
                self._close(trace, event["time"])
            trace = Trace(next(self._ids), name, event["time"], whole=kind == "connect")
            self.traces[trace.id] = trace
            self.named.setdefault(name, []).append(trace)
        return trace

    def _note(self, trace: Trace, event: Json) -> None:
        kind = event["kind"]
        if kind == "connect":
            trace.source, trace.target = event["node"], event["target"]
            trace.bidirectional = event.get("bidirectional", False)
            trace.bandwidth = event.get("bandwidth")
            trace.protection, trace.priority = event.get("protection"), event.get("priority")
        elif kind == "pre-empted" and (taker := self.find(event.get("by", ""))) is not None:
            told = {"kind": "pre-empts", "lightpath": taker.name, "victim": trace.name}
            taker.events.append(event | told)
            self.touch(taker)
        elif kind == "up" and event.get("route"):
            trace.source, trace.target = event["route"][0], event["route"][-1]
            trace.bandwidth = event.get("bandwidth")
            for name in event.get("over", ()):
                if (carrier := self.find(name)) is not None and carrier.bandwidth is None:
                    trace.carriers[name] = carrier
        elif kind in _TROUBLES:
            if kind == "blocked" and any(each["kind"] == "up" for each in trace.events):
                event = event | {"kind": "lost"}  # signalled anew after a restart, in vain
            event = event | {"truth": self._truth(trace, event)}
        trace.events.append(event)
        if kind in ENDINGS and trace.end is None:
            self._close(trace, event["time"])

    def _truth(self, trace: Trace, event: Json) -> Json:
        """What was really in the way, which the node that was blocked may not know."""
        if event.get("cause") == "routing":
            full = (
                link
                for (link, _), users in self._users.items()
                if len(users) >= self.links[link]["wavelengths"]
            )
            broken = (name for what, name, _ in self._standing if what != "outage")
            return {"full": list(dict.fromkeys(full)), "broken": list(dict.fromkeys(broken))}
        place = event.get("blocked_at") or {}
        link, node = place.get("link"), place.get("node")
        if link not in self.links or node not in self.nodes:
            return {}
        users = self._users.get((link, node), {})
        number = event.get("wavelength", -1)
        # A node reports the link ahead, though it may have lost the wavelength on the one behind.
        holders = {**self._arrivals.get((node, number), {}), link: users.get(number)}
        return {
            "full": len(users) >= self.links[link]["wavelengths"],
            "holders": {
                key: name for key, name in holders.items() if name not in (None, trace.name)
            },
            "broken": any(
                name in (link, self.far_end(link, node)) for _, name, _ in self._standing
            ),
        }

    def _close(self, trace: Trace, time: float) -> None:
        trace.end = time
        size = len(trace.events) + 2 * len(trace.connections)
        self._ended.append((trace, size))
        self._held += size
        while self._held > self._limit and (self._ended[0][0].end or 0.0) < self.keep_from:
            old, size = self._ended.popleft()
            self._held -= size
            self._forget(old)

    def _forget(self, trace: Trace) -> None:
        self.since = max(self.since, trace.end or 0, *(c.off or 0 for c in trace.connections))
        self.forgotten += 1
        del self.traces[trace.id]
        self.named[trace.name].remove(trace)
        if not self.named[trace.name]:
            del self.named[trace.name]

    def _connected(self, trace: Trace, event: Json) -> None:
        node, time = event["node"], event["time"]
        busy_until, busy_since = self._switch.get(node, (-math.inf, -math.inf))
        queued = busy_since < time - EPSILON and time <= busy_until + EPSILON
        in_link, in_wavelength, out_link, out_wavelength = (event[side] for side in _SIDES)
        ready = round(time + event["took"], 9)
        made = Connection(
            node, in_link, in_wavelength, out_link, out_wavelength, time, ready, queued
        )
        made.slots = event.get("slots")
        self._switch[node] = (ready, time)
        self._disconnected(event, releasing=False)  # one that a snapshot has told of already
        self._lit[(trace.name, *made.ends)] = (made, trace)
        trace.connections.append(made)
        for slot in range(made.slots or 1):
            if in_link is not None:
                self._arrivals.setdefault((node, in_wavelength + slot), {})[in_link] = trace.name
            if out_link is not None:
                self._users.setdefault((out_link, node), {})[out_wavelength + slot] = trace.name

    def _disconnected(self, event: Json, releasing: bool = True) -> None:
        node, time = event["node"], event["time"]
        key = (event["lightpath"], node, *(event[side] for side in _SIDES))
        if (found := self._lit.pop(key, None)) is None:
            return
        connection, trace = found
        connection.off = time
        in_link, in_wavelength, out_link, out_wavelength = (event[side] for side in _SIDES)
        for slot in range(connection.slots or 1):
            if in_link is not None:
                self._arrivals.get((node, in_wavelength + slot), {}).pop(in_link, None)
            if out_link is not None:
                self._users.get((out_link, node), {}).pop(out_wavelength + slot, None)
        if releasing:
            until, since = self._switch.get(node, (time, time))
            done = max(until, time) + self.cost(node, "release")
            self._switch[node] = (done, since if until > time else time)
        self.touch(trace)

    def _fault(self, event: Json) -> None:
        kind, way = event["kind"], event.get("from")
        what = "crash" if kind in ("crash", "restart") else event.get("only") or "cut"
        name = event["node"] if what == "crash" else event["link"]
        key = (what, name, way)
        if kind in ("cut", "crash"):
            self._begin_fault(key, event["time"])
        elif what == "cut" and way is None:  # a plain repair mends all that is wrong
            for each in [k for k in self._standing if k[0] != "crash" and k[1] == name]:
                self._standing.pop(each)["end"] = event["time"]
        else:
            if key in self._standing:
                self._standing.pop(key)["end"] = event["time"]
            if what == "cut" and way and (both := self._standing.pop((what, name, None), None)):
                both["end"] = event["time"]
                self._begin_fault((what, name, self.far_end(name, way)), event["time"])
        self.faults_revision = self.revision = self.revision + 1

    def _pce_fault(self, event: Json) -> None:
        key = ("outage", "the PCE", None)
        if event["kind"] == "pce-crash":
            self._begin_fault(key, event["time"])
        elif key in self._standing:
            self._standing.pop(key)["end"] = event["time"]
        self.faults_revision = self.revision = self.revision + 1

    def _degrade(self, link: str, db: float, time: float) -> None:
        if (old := self._degraded.pop(link, None)) is not None:
            old["end"] = time
        if db:
            fault = {"kind": "degrade", "name": link, "from": None, "start": time, "end": None}
            self._degraded[link] = fault | {"db": db}
            self.faults.append(self._degraded[link])
        self.faults_revision = self.revision = self.revision + 1
        for name in {
            name for (each, _), on in self._users.items() if each == link for name in on.values()
        }:
            if (trace := self.find(name)) is not None:
                self.touch(trace)  # its GSNR has changed

    def _begin_fault(self, key: tuple[str, str, str | None], time: float) -> None:
        if key not in self._standing:
            what, name, way = key
            fault = {"kind": what, "name": name, "from": way, "start": time, "end": None}
            self._standing[key] = fault
            self.faults.append(fault)

    def faults_between(self, start: float, end: float) -> Iterator[Json]:
        for fault in self.faults:
            if fault["start"] <= end and (fault["end"] is None or fault["end"] > start):
                yield fault
