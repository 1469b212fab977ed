"""All that is known of one lightpath: its events, cross-connects and messages."""

from dataclasses import dataclass, field
from typing import Any

Json = dict[str, Any]

ENDINGS = ("blocked", "lost", "released")
MOST_ITEMS = 3000  # events, cross-connects or messages of one lightpath; the oldest go first


@dataclass(slots=True, eq=False)
class Connection:
    """A cross-connect. A link of None is the add or drop side."""

    node: str
    in_link: str | None
    in_wavelength: int | None
    out_link: str | None
    out_wavelength: int | None
    start: float
    ready: float
    queued: bool = False  # it began when the switch had finished something else
    off: float | None = None
    slots: int | None = None  # on a flexible grid, where a wavelength is the first of them

    @property
    def ends(self) -> tuple[Any, ...]:
        return self.node, self.in_link, self.in_wavelength, self.out_link, self.out_wavelength


@dataclass(slots=True, eq=False)
class Message:
    """An RSVP message on one link."""

    number: int  # among all packets; its frame, unless the capture is in several files
    type: str
    link: str
    sender: str
    receiver: str
    sent: float
    arrives: float
    final: bool  # addressed to the receiver, which does not just forward it
    datagram: bytes
    previous: "Message | None" = None  # its last hop, or the transmission that it repeats

    @property
    def repeated(self) -> bool:
        return self.previous is not None and self.previous.sender == self.sender


@dataclass(slots=True, eq=False)
class Trace:
    id: int
    name: str
    start: float
    source: str | None = None
    target: str | None = None
    end: float | None = None
    whole: bool = True  # false if its beginning has been forgotten
    revision: int = 0
    events: list[Json] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    refreshes: int = 0
    bidirectional: bool = False
    protection: str | None = None
    priority: list[int] | None = None  # for set-up and for holding
    bandwidth: float | None = None  # of a packet LSP, in bits per second
    carriers: dict[str, "Trace"] = field(default_factory=dict)  # the lightpaths that it has ridden

    def trim(self) -> None:
        if max(len(self.events), len(self.connections), len(self.messages)) > MOST_ITEMS:
            half, self.whole = MOST_ITEMS // 2, False
            del self.events[:-half], self.messages[:-half]
            old = [each for each in self.connections[:-half] if each.off is None]
            self.connections[:-half] = old

    def ordered_events(self) -> list[Json]:
        """A node reports ahead of time, so the log is only nearly in order."""
        return sorted(self.events, key=lambda event: event["time"])

    def routes(self) -> list[Json]:
        """Each one that it has had. That of a packet LSP also changes with its lightpaths'."""
        found: list[Json] = []
        for event in self.ordered_events():
            if "over" in event:
                route = self._route_over(event["over"], event)
            elif event["kind"] == "light-on" and found and "over" in found[-1]:
                route = self._route_over(found[-1]["over"], event | {"route": found[-1]["route"]})
            elif event["kind"] in ("up", "rerouted") and event.get("route"):
                route = {key: event[key] for key in ("route", "links", "wavelengths")}
                # A repair in mid-route leaves the transmitter as it was.
                sent = (found[-1] if found else {}) | event
                route |= {key: sent[key] for key in ("slots", "mode") if sent.get(key)}
            else:
                continue
            if not found or any(found[-1].get(key) != route[key] for key in route):
                found.append({"time": event["time"], **route})
        return found

    def second_legs(self) -> list[Json]:
        """Each one that it has had, from `time` until `end`."""
        found: list[Json] = []
        for event in self.ordered_events() if self.protection else ():
            kind = event["kind"]
            if kind in ("protected", "unprotected", "rerouted", "down", *ENDINGS):
                # A first leg that is only recorded anew leaves the second as it was.
                taken = kind != "rerouted" or (found and found[-1]["links"] == event.get("links"))
                if found and found[-1]["end"] is None and taken:
                    found[-1]["end"] = event["time"]
            if kind == "protected" and event.get("route"):
                keys = ("time", "route", "links", "wavelengths", "wavelength_back")
                found.append({key: event.get(key) for key in keys} | {"end": None})
        return found

    def _route_over(self, names: list[str], event: Json) -> Json:
        found: Json = {"route": [self.source], "links": [], "wavelengths": [], "over": names}
        for name in names:
            routes = self.carriers[name].routes() if name in self.carriers else []
            if not (routes := [each for each in routes if each["time"] <= event["time"]]):
                return {"route": event["route"], "links": [], "wavelengths": [], "over": names}
            for key in ("route", "links", "wavelengths"):
                found[key] = [*found[key], *routes[-1][key][key == "route" :]]
        return found

    def states(self) -> list[tuple[float, str]]:
        """Each change. `dark` runs from the loss of light until the light is back."""
        states = [(self.start, "pending")]
        dark = False
        for event in self.ordered_events():
            kind = event["kind"]
            dark = kind == "light-off" or (dark and kind != "light-on")
            if kind in ENDINGS:
                return [*states, (event["time"], kind)]
            if kind in ("up", "light-off", "light-on"):
                state = "dark" if dark else "up"
                if state != states[-1][1]:
                    states.append((event["time"], state))
        return states

    @property
    def eventful(self) -> bool:
        """Whether anything but a plain set-up and release befell it."""
        plain: tuple[str, ...] = ("connect", "up", "released", "expect", "needs-lightpath")
        plain += ("pce-asked", "pce-computed", "pce-answered", "protected", "selector")
        return any(event["kind"] not in plain for event in self.events)
