"""A history as the JSON that the page reads."""

import json
from collections.abc import Sequence

from gmpls_emu.view.history import History
from gmpls_emu.view.quality import readings
from gmpls_emu.view.story import tell
from gmpls_emu.view.trace import Json, Message, Trace
from gmpls_emu.wire.describe import describe_datagram

FORMAT = 1
_NODE_KEYS = ("name", "router_id", "lon", "lat", "converters", "domain")
_LINK_KEYS = ("name", "a", "b", "km", "wavelengths", "gsnr")
_NOTES = {"crankback": "crankback", "light-on": "restored", "pre-empted": "pre-empted"}


def network(history: History) -> Json:
    start = history.start
    return {
        "format": FORMAT,
        **{key: start[key] for key in ("lab", "mode", "seed")},
        "packets": history.has_packets,
        "nodes": [{key: node.get(key) for key in _NODE_KEYS} for node in start["nodes"]],
        "hosts": start.get("hosts", []),
        "pce": start.get("pce"),
        "links": [{key: link.get(key) for key in _LINK_KEYS} for link in start["links"]],
        "flexible": history.channels.flexible,
        "modes": list(start.get("modes", ())),
    }


def outline(history: History, trace: Trace) -> Json:
    """Enough to draw the lightpath at any time."""
    return {
        "id": trace.id,
        "revision": trace.revision,
        "name": trace.name,
        "source": trace.source,
        "target": trace.target,
        "bandwidth": trace.bandwidth,
        "carriers": {name: carrier.id for name, carrier in trace.carriers.items()},
        "states": trace.states(),
        "routes": trace.routes(),
        "protection": trace.protection,
        "priority": trace.priority,
        "legs": trace.second_legs(),
        "connections": [[*c.ends, c.start, c.ready, c.off, c.slots] for c in trace.connections],
        "readings": readings(history, trace),
        "notes": [(e["time"], _NOTES[e["kind"]]) for e in trace.events if e["kind"] in _NOTES],
    }


class Details:
    """Stories and decoded messages. Most objects recur, so messages refer to one table of them."""

    def __init__(self, history: History, captures: Sequence[tuple[int, str]]) -> None:
        """`captures` has each file's name, after the number of its first packet."""
        self._history = history
        self._captures = captures
        self._numbers: dict[str, int] = {}
        self.objects: list[Json] = []

    def of(self, trace: Trace, messages: bool = True) -> Json:
        return {
            **tell(self._history, trace),
            "refreshes": trace.refreshes,
            "messages": list(map(self._message, trace.messages)) if messages else None,
        }

    def _message(self, message: Message) -> Json:
        found = describe_datagram(message.datagram, self._history.channels) or {}
        files = [each for each in self._captures if each[0] <= message.number]
        return {
            "id": message.number,
            "frame": message.number - files[-1][0] + 1 if files else None,
            "capture": files[-1][1] if files else None,
            "type": message.type,
            "link": message.link,
            "from": message.sender,
            "to": message.receiver,
            "sent": message.sent,
            "arrives": round(message.arrives, 9),
            "repeated": message.repeated,
            "ip": [found.get("source"), found.get("destination")],
            "summary": found.get("summary", ""),
            "objects": [self._number(item) for item in found.get("objects", ())],
        }

    def _number(self, item: Json) -> int:
        number = self._numbers.setdefault(json.dumps(item), len(self.objects))
        if number == len(self.objects):
            self.objects.append(item)
        return number
