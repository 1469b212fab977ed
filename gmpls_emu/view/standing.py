"""Follows a standing lab through its management API, in processes or in containers."""

import contextlib
import http.client
import json
from collections.abc import Callable, Iterator
from itertools import count, pairwise

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.live.records import Tap
from gmpls_emu.runtime.standing.client import Client
from gmpls_emu.view.history import History
from gmpls_emu.view.messages import MessageSorter
from gmpls_emu.view.trace import Json

EVENTS_KEPT = 6000  # of lightpaths that have ended
_SIDES = ("in_link", "in_wavelength", "out_link", "out_wavelength")


class Follower:
    """`catch_up` reads all that the lab remembers. Then pass each of `items` to `take`."""

    history: History

    def __init__(self, client: Client) -> None:
        self.client = client
        query: dict[str, object] = {"events": 1, "packets": 1, "past": 1}
        self._response = client.open("GET", "stream", query=query, timeout=None)
        self.items = self._read()
        self.lab = next(self.items)
        self.on_packet: Callable[[int, float, str, bytes], None] = lambda *_: None
        self._frames = count(1)

    def close(self) -> None:
        self._response.close()

    def _read(self) -> Iterator[Json]:
        """The stream's lines; `{}` for each second of silence."""
        with contextlib.suppress(OSError, ValueError, http.client.HTTPException):
            for line in self._response:
                item = json.loads(line) if line.strip() else {}
                if item.get("type") == "end":
                    raise GmplsError(item["error"] or "the lab has been taken down")
                yield item
        raise GmplsError("the lab has died")

    def catch_up(self) -> None:
        early = []
        for item in self.items:
            if item.get("kind") == "start":
                break
            early.append(item)
        self.history = History(item["data"], EVENTS_KEPT)
        self._sorter = MessageSorter(self.history)
        for each in early:
            self.take(each)
        for item in self.items:
            self.take(item)
            if not item or (item["type"] == "packet" and item["time"] > self.lab["time"]):
                break
        if self.history.start.get("forgotten"):
            self._adopt()

    def take(self, item: Json) -> None:
        history = self.history
        if item.get("type") == "event":
            head = {key: item[key] for key in ("time", "kind", "lightpath")}
            history.add({**head, "node": item["node"] or None, **item["data"]})
        elif item.get("type") == "packet":
            time, data = item["time"] - self.lab["origin"], bytes.fromhex(item["datagram"])
            history.now = max(history.now, time)
            if Tap.NO_HELLOS.takes(data):
                frame = next(self._frames)
                self._sorter.add(frame, time, item["link"], data)
                self.on_packet(frame, self.lab["unix_epoch"] + item["time"], item["link"], data)

    def _adopt(self) -> None:
        """The lab has forgotten how it came to be as it is, so ask how it is."""
        history, get = self.history, self.client.get
        now = history.since = history.now

        def add(kind: str, node: str | None, lightpath: str | None = None, **data: object) -> None:
            history.add({"time": now, "kind": kind, "node": node, "lightpath": lightpath, **data})

        down = [node["name"] for node in get("nodes") if node["state"] == "down"]
        for name in down:
            add("crash", name)
        for link in get("links"):
            if link["a"] not in down and link["b"] not in down:
                dark = [link[end] for end, way in (("a", "ab"), ("b", "ba")) if link[f"dark_{way}"]]
                if dark:
                    way = {"from": dark[0]} if len(dark) == 1 else {}
                    add("cut", None, link=link["name"], **way)
                if link["control_cut"]:
                    add("cut", None, link=link["name"], only="control")
            if link.get("degraded_db"):
                add("degrade", None, link=link["name"], db=link["degraded_db"])

        paths = {path["name"]: path for path in get("lightpaths")}
        signals: dict[str, list[Json]] = {}
        for row in get("cross-connects"):
            signals.setdefault(row["signal"], []).append(row)
        for name, rows in signals.items():
            trace = history.find(name)
            if trace is not None and (trace.whole or trace.end is not None):
                continue
            known = {each.ends for each in trace.connections} if trace else ()
            for row in rows:
                if (row["node"], *(row[side] for side in _SIDES)) not in known:
                    sides = {key: row.get(key) for key in (*_SIDES, "slots")}
                    add("cross-connect", row["node"], name, took=0, **sides)
            path = paths.get(name, {})
            # With two legs lit, a transmitter alone does not say which is the first.
            nodes = path["route"] if path.get("protecting_route") else None
            route = self._route(rows, path.get("source"), nodes)
            if route and not (trace and trace.routes()):
                route |= {"slots": rows[0].get("slots"), "mode": path.get("mode")}
                add("up", route["route"][0], name, adopted=True, **route)
            if path.get("protection") and (trace := history.find(name)) is not None:
                trace.protection = path["protection"]
                if nodes and not trace.second_legs():
                    add("protected", nodes[0], name, adopted=True, **self._second_leg(path))

    def _second_leg(self, path: Json) -> Json:
        """Of parallel links, the last: the first leg most likely has the first."""
        nodes, between = path["protecting_route"], self.history.links.items()
        names = {frozenset((link["a"], link["b"])): name for name, link in between}
        links = [names.get(frozenset(hop)) for hop in pairwise(nodes)]
        return {"route": nodes, "links": links, "wavelengths": path["protecting_wavelengths"]}

    def _route(self, rows: list[Json], source: str | None, nodes: list[str] | None) -> Json | None:
        """From a transmitter through the cross-connects, if they lead to a receiver."""
        far_end = self.history.far_end
        rows = [
            row
            for row in rows
            if nodes is None or row["in_link"] or far_end(row["out_link"], row["node"]) == nodes[1]
        ]
        inputs = {(row["node"], row["in_link"], row["in_wavelength"]): row for row in rows}
        source = source or next((row["node"] for row in rows if row["in_link"] is None), None)
        found: Json = {"route": [source], "links": [], "wavelengths": []}
        row = inputs.pop((source, None, None), None)
        while row is not None and (link := row["out_link"]) is not None:
            found["route"].append(self.history.far_end(link, row["node"]))
            found["links"].append(link)
            found["wavelengths"].append(row["out_wavelength"])
            row = inputs.pop((found["route"][-1], link, row["out_wavelength"]), None)
        return found if row is not None else None
