"""Puts events into the words of `events.jsonl`: names for addresses, and the lab's own time."""

from collections.abc import Callable, Sequence
from typing import Any

from gmpls_emu.audit.light import Outage, Switch
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.context import Event
from gmpls_emu.node.optics.crossconnect import CLIENT, CrossConnect
from gmpls_emu.wire.messages import Interface
from gmpls_emu.wire.rsvp import DEFAULT_CHANNELS

FORMAT = 1
_PLACES = ("at", "blocked_at", "failed_at", "neighbour")  # each holds a router and its interface


def numbered_ends(plan: Plan) -> dict[int, Interface]:
    """The link's end that each address stands for."""
    return {
        int(port.local_address): Interface(plan.routers[name], port.id)
        for name, site in plan.sites.items()
        for port in site.config.ports
        if port.local_address is not None
    }


def resolve_addresses(event: Event, ends: dict[int, Interface]) -> None:
    """A node reports the numbered links that its database lacks, in other domains, by address."""
    data = event.data
    for key in _PLACES:
        if key in data:
            data[key] = ends.get(data[key][0], data[key])
    if hops := data.get("route"):
        data["route"] = tuple((*ends.get(hop[0], hop[:2]), *hop[2:]) for hop in hops)


class EventLog:
    def __init__(self, plan: Plan, write: Callable[[Event], None]) -> None:
        self._plan = plan
        self._write = write
        self._epoch: float | None = None
        self.wording: dict[str, Callable[[Event], dict[str, Any]]] = {}  # for special kinds

    def begin(self, now: float, **about: Any) -> None:
        """The first event describes the network, so that the log stands alone."""
        self._epoch = now
        nodes = [
            {
                "name": name,
                "router_id": str(site.config.router_id),
                "lon": site.lon,
                "lat": site.lat,
                "domain": site.domain,
                "converters": site.config.converters,
                "timing": site.config.timing.model_dump(),
            }
            for name, site in self._plan.sites.items()
        ]
        keys = ("name", "a", "a_port", "b", "b_port", "km", "delay", "wavelengths")
        links = [
            {key: getattr(link, key) for key in keys}
            | {"control_delay": link.control.delay, "control_rate": link.control.rate}
            for link in self._plan.links
        ]
        for entry, link in zip(links, self._plan.links, strict=True):
            if link.gsnr is not None:
                entry["gsnr"] = list(link.gsnr)
        if modes := self._plan.modes:
            about["modes"] = {mode.name: mode.gsnr for mode in modes}
        if physical := self._plan.physical:
            about["terminal_noise"] = physical.terminal_noise
        if self._plan.channels != DEFAULT_CHANNELS:
            about["channels"] = list(self._plan.channels.gigahertz)
        self.add(
            now, "", "start", None, format=FORMAT, clock=now, nodes=nodes, links=links, **about
        )

    def add(self, now: float, node: str, kind: str, lightpath: str | None, /, **data: Any) -> None:
        if self._epoch is not None:
            self._write(Event(round(now - self._epoch, 9), node, kind, lightpath, data))

    def from_node(self, event: Event) -> None:
        if (word := self.wording.get(event.kind)) is not None:
            self.add(event.time, event.node, event.kind, event.lightpath, **word(event))
            return
        data = dict(event.data)
        for key in _PLACES:
            if key in data:
                data[key] = self._place(*data[key])
        if hops := data.get("route"):
            places = [self._place(hop[0], hop[1]) for hop in hops]
            data["route"] = [event.node, *(place["node"] for place in places)]
            data["links"] = [place["link"] for place in places]
            data["wavelengths"] = [hop[2] for hop in hops]
        self.add(event.time, event.node, event.kind, event.lightpath, **data)

    def switched(self, switch: Switch, connection: CrossConnect, off_at: float | None) -> None:
        ends: dict[str, Any] = {}
        sides: Sequence[tuple[str, int, int]] = (
            ("in", connection.in_port, connection.in_channel),
            ("out", connection.out_port, connection.out_channel),
        )
        for side, port, channel in sides:
            ends[f"{side}_link"] = None if port == CLIENT else switch.fibres[port][2].name
            ends[f"{side}_wavelength"] = None if port == CLIENT else channel
        if switch.spectrum is not None:
            ends["slots"] = connection.width
        if off_at is None:
            ends["took"] = round(connection.ready - connection.started, 9)
        kind = "cross-connect" if off_at is None else "cross-connect-off"
        time = connection.started if off_at is None else off_at
        self.add(time, switch.name, kind, connection.trace, **ends)

    def selected(self, switch: Switch, leg: CrossConnect, now: float, ready: float) -> None:
        link, took = switch.fibres[leg.in_port][2].name, round(ready - now, 9)
        self.add(now, switch.name, "selector", leg.trace, link=link, took=took)

    def outage_changed(self, outage: Outage) -> None:
        if outage.end is None:
            self.add(outage.start, "", "light-off", outage.lightpath, fault=outage.fault)
        else:
            took = round(outage.end - outage.start, 9)
            self.add(outage.end, "", "light-on", outage.lightpath, took=took)

    def _place(self, router: int, port: int) -> dict[str, str | None]:
        node = self._plan.names.get(router)
        link = self._plan.ports[node].get(port) if node else None
        return {"node": node, "link": link.name if link else None}
