"""Follows light from each transmitter through the real cross-connects.

It reads no signalling state. It hears what the switches do and which lightpaths are called up.
"""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace

from gmpls_emu.audit import survival
from gmpls_emu.audit.beams import Beams
from gmpls_emu.audit.leftovers import leftovers
from gmpls_emu.audit.legs import Legs
from gmpls_emu.audit.light import (
    TOLERANCE,
    Above,
    Clock,
    Light,
    Outage,
    Switch,
    Trail,
    answering,
    trail_of,
)
from gmpls_emu.audit.quality import Measured, Receivers, Setting
from gmpls_emu.audit.spectrum import Spectrum
from gmpls_emu.audit.violations import Kind, Violation
from gmpls_emu.lab.plan import Link, LinkState, Plan
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.optics.crossconnect import CrossConnect
from gmpls_emu.node.optics.monitors import Signal

MAX_VIOLATIONS = 1000


class Auditor:
    def __init__(self, plan: Plan, clock: Clock | None = None) -> None:
        """`clock` is that of simulated time, in which journals are written with no delay."""
        self.switches: dict[str, Switch] = {}
        for name, site in plan.sites.items():
            config = site.config
            transponders = math.inf if config.add_drop_ports is None else config.add_drop_ports
            self.switches[name] = Switch(
                name, config.timing.cross_connect, config.converters, transponders, self, clock
            )
            self.switches[name].serial = config.timing.queueing
            self.switches[name].selector_time = config.timing.selector
            self.switches[name].spectrum = None if config.grid is None else Spectrum()
        for link in plan.links:
            a, b = self.switches[link.a], self.switches[link.b]
            a.attach(link.a_port, b, link.b_port, link)
            b.attach(link.b_port, a, link.a_port, link)
        self.lights: dict[str, Light] = {}
        self.dark: dict[Light, set[Switch]] = {}  # with the switches that could change that
        self.outages: list[Outage] = []
        self.last_outage: dict[str, Outage] = {}
        self.violations: list[Violation] = []
        self.on_outage: Callable[[Outage], None] = lambda outage: None  # it began, or ended
        self.above: Above | None = None
        self.on_measured: Measured = lambda time, switch, connection, signal: None
        self.receivers: Receivers | None = None
        if plan.grid is not None or plan.modes or plan.physical is not None:
            self.receivers = Receivers(plan, self, self._measured)
        self._legs = Legs(self, self._measured, self._is_poor)
        self._preempted: dict[str, float] = {}  # when each last lost a cross-connect so
        self._beams: Beams | None = None  # until hosts or probes need them
        self._last_cut = -math.inf
        self._cut_under: dict[str | None, float] = {}  # when a cut last met each one's hardware
        self._in_fault = False

    def _measured(self, now: float, switch: Switch, leg: CrossConnect, signal: Signal) -> None:
        self.on_measured(now, switch, leg, signal)

    def journal(self, node: str) -> Switch:
        return self.switches[node]

    def beams(self, clock: Clock) -> Beams:
        if self._beams is None:
            self._beams = Beams(clock)
            for light in self.lights.values():
                for each in (light, light.twin) if light.twin else (light,):
                    self._trace(each, clock.now)
        return self._beams

    def violation(
        self, kind: Kind, time: float, detail: str, node: str | None, lightpath: str | None = None
    ) -> None:
        if len(self.violations) < MAX_VIOLATIONS:
            found = Violation(kind=kind, detail=detail, time=time, node=node, lightpath=lightpath)
            self.violations.append(found)

    def called_up(
        self,
        now: float,
        name: str,
        source: str,
        target: str,
        bidirectional: bool,
        route: Callable[[], Sequence[tuple[str, int]]],
        since: float,
        recorded: bool = True,
        setting: Setting | None = None,
    ) -> None:
        """The ingress turns its transmitter on. It cannot know yet of a cut on the `route`, a list
        of nodes with their incoming ports, during the set-up, which began at `since`. A route
        that was not `recorded` is only what the ingress asked for."""
        light = self.lights.get(name)
        if light is None:
            light = self.lights[name] = Light(name, self.switches[source], self.switches[target])
            if bidirectional:
                light.twin = Light(name, light.sink, light.source, twin=light)
            if light.source.bridges and light.source.legs_of(name, transmitting=True):
                light.legs = {}
                if light.twin:
                    light.twin.legs = {}
        cut = self._last_cut >= since and (
            self._struck(route(), since, bidirectional)
            or (not recorded and self._cut_under.get(name, -math.inf) >= since)
        )
        struck = cut or (bool(self._preempted) and self._preempted.get(name, -math.inf) >= since)
        bypassed = cut and setting is not None and _leaves(light, route())
        for each in (light, light.twin) if light.twin else (light,):
            transmitter = each.source.transmitters.get(name) if each is light else answering(each)
            if each.legs is not None:
                each.setting = setting or each.setting
                self._legs.retuned(each)
                self._legs.review(now, each)
            elif transmitter is not each.transmitter:
                each.transmitter, each.on_since = transmitter, now
            poor = setting is not None and self._retune(now, each, setting, since, bypassed)
            # Whatever has happened on the way, the ingress knows its own switch.
            if self._trace(each, now, (light.source,) if struck else None) is None:
                waits = each.legs is not None and self._legs.any_arrives(each)  # for the selector
                if poor or waits or (struck and light.transmitter is not None):
                    self._begin_outage(each, now, fault=True)
                else:
                    self._missing(each, now)

    def _retune(
        self, now: float, light: Light, setting: Setting, since: float, bypassed: bool
    ) -> bool:
        """Returns whether the light arrives, but too poor to be read."""
        assert self.receivers is not None
        light.setting = setting
        # Each new leg. One that an ingress has forgotten in a restart was not made for this mode.
        legs = [leg for first, leg in (light.legs or {}).items() if first.started >= since]
        if (outage := self.last_outage.get(light.name)) is not None and outage.end is None:
            since = min(since, outage.start)  # a node reads its monitors before it pays for a step
        trail, _, arrival = whole = trail_of(light)
        for way, _, arrives in [whole] if light.legs is None else map(trail_of, legs):
            if arrives is not None:
                self.receivers.check_new(now, light, way, since, bypassed)
        if poor := arrival is not None and self._is_poor(light, trail):
            light.poor_at = None  # its receiver tries the new signal, and alarms again
        return poor

    def _is_poor(self, light: Light, trail: Trail) -> bool:
        return self.receivers is not None and self.receivers.shortfall(light, trail) is not None

    def preempted(self, now: float, name: str) -> None:
        """A switch takes what the lightpath holds. Its ingress cannot know that at once."""
        self._preempted[name] = now

    def forgot(self, now: float, node: str, port: int) -> None:
        """A control plane restarts, and with no Hellos on this port nobody will remind it. It
        will remove what comes in there, as a cut would end it."""
        switch = self.switches[node]
        self._mark_cut(now, switch, port, (e for e in switch.inputs.values() if e.in_port == port))

    def _mark_cut(self, now: float, into: Switch, port: int, met: Iterable[CrossConnect]) -> None:
        self._last_cut = into.last_cut[port] = now
        for connection in met:
            self._cut_under[connection.trace] = now

    def legs_changed(self, now: float, name: str | None, by_selector: bool = False) -> None:
        if (light := self.lights.get(name or "")) is not None and light.legs is not None:
            was_dark = not self.shines(light.name)
            for each in (light, light.twin) if light.twin else (light,):
                self.follow(each, now)
            outage = self.last_outage.get(light.name)
            if by_selector and was_dark and outage is not None and self.shines(light.name):
                outage.restored_by = "protection"

    def degraded(self, now: float, link: Link, penalty: float) -> None:
        assert self.receivers is not None
        self.receivers.degrade(now, link, penalty)
        self._in_fault = True
        for node in (link.a, link.b):
            self._follow_out(now, self.switches[node], link.port_at(node))
        self._in_fault = False

    def gsnr(self, name: str) -> float | None:
        """At the lightpath's receiver, or the worse of its two. None if no light arrives."""
        light = self.lights.get(name)
        if light is None or self.receivers is None:
            return None
        trails = [trail_of(each) for each in (light, light.twin or light)]
        found = [self.receivers.gsnr(trail) for trail, _, arrival in trails if arrival is not None]
        return min((each for each in found if each is not None), default=None)

    def _struck(self, route: Sequence[tuple[str, int]], since: float, both_ways: bool) -> bool:
        for node, port in route:
            switch = self.switches[node]
            if switch.last_cut.get(port, -math.inf) >= since:
                return True
            if both_ways and port in switch.fibres:
                far, far_port, _ = switch.fibres[port]
                if far.last_cut.get(far_port, -math.inf) >= since:
                    return True
        return False

    def turned_off(self, now: float, name: str) -> None:
        """The ingress keeps its cross-connect, but sends no light until it calls it up again."""
        if (light := self.lights.get(name)) is not None:
            light.transmitter = None
            self.follow(light, now)

    def rerouted(self, now: float, name: str) -> None:
        """An ingress that has pointed its transmitter at a bypass turns it on again."""
        light = self.lights.get(name)
        if light is not None and light.transmitter is None:
            light.transmitter, light.on_since = light.source.transmitters.get(name), now
            self.follow(light, now)

    def ended(self, name: str) -> None:
        """The lightpath was released or given up."""
        if (light := self.lights.pop(name, None)) is not None:
            if self._beams is not None:
                self._beams.ended(light)
            light.wanted = False
            if light.twin:
                light.twin.wanted = False
            if light.legs is not None:
                self._legs.ended(light)
                self._legs.ended(light.twin or light)
            if self.last_outage:
                self.last_outage.pop(name, None)
            if self.dark:
                self.dark.pop(light, None)
                self.dark.pop(light.twin or light, None)
        if self._preempted:
            self._preempted.pop(name, None)
        if self._cut_under:
            self._cut_under.pop(name, None)
        if self.above is not None:
            self.above.ended(name, light is not None)

    def shines(self, name: str) -> bool:
        light = self.lights.get(name)
        return light is not None and light.arrives and (light.twin or light).arrives

    def link_changed(self, now: float, link: Link, state: LinkState) -> None:
        for node in (link.a, link.b):
            switch, port = self.switches[node], link.port_at(node)
            if not state.dark_from(link, node):
                if port in switch.dark_ports:
                    switch.dark_ports.remove(port)
                    self._follow_out(now, switch, port)  # what was not shuttered shines again
            elif port not in switch.dark_ports:
                switch.dark_ports.add(port)
                far, far_port, _ = switch.fibres[port]
                leaving = (each for each in switch.inputs.values() if each.out_port == port)
                self._mark_cut(now, far, far_port, leaving)
                self._in_fault = True
                self._follow_out(now, switch, port)
                self._in_fault = False

    def _follow_out(self, now: float, switch: Switch, port: int) -> None:
        for connection, light in list(switch.carrying.items()):
            if connection.out_port == port and light.wanted:
                self.follow(light, now)

    def node_stopped(self, now: float, node: str) -> None:
        switch = self.switches[node]
        self._in_fault = True
        for port, channel in list(switch.inputs):
            switch.darkened(now, port, channel)
        self._in_fault = False
        switch.free_at = 0.0
        if self.above is not None:
            self.above.node_stopped(now, node)

    def follow(self, light: Light, now: float) -> None:
        light = light.whole or light
        if not light.wanted:  # a leg that it had lost earlier is being taken down
            return
        arrived = light.arrives
        arrival = self._trace(light, now)
        if arrival is None:
            if arrived:
                self._begin_outage(light, now, self._in_fault)
        elif (back := light.twin) and not back.transmitter and self.lights.get(light.name) is light:
            # The egress was switched anew, unknown to the ingress. Its transponder answers light.
            back.transmitter, back.on_since = answering(back), arrival
            self._trace(back, now)

    def _trace(
        self, light: Light, now: float, ready: Container[Switch] | None = ()
    ) -> float | None:
        """The switches in `ready` must be done by now; with None, all must."""
        if light.legs is not None:
            self._legs.review(now, light)
        trail, end, arrival = trail_of(light)
        for switch, connection in trail:
            switch.carrying[connection] = light
            if connection.ready > now + TOLERANCE and (ready is None or switch in ready):
                detail = f"{light.name} was called up before the switch at {switch.name} was done"
                self.violation("too-fast", now, detail, switch.name, light.name)
        if light.legs is not None and arrival is not None:
            since = self._legs.passes(light, trail[-1][1])
            arrival = None if since is None or self._is_poor(light, trail) else max(arrival, since)
        elif self.receivers is not None and arrival is not None and end is light.sink:
            ours = trail[-1][1].trace == light.name
            if ours and not self.receivers.readable(max(now, arrival), light, trail):
                arrival = None
        if self._beams is not None:
            self._beams.traced(now, light, trail, arrival)
        if arrival is not None and (end is not light.sink or trail[-1][1].trace != light.name):
            detail = f"the light of {light.name} reaches {trail[-1][1].trace}'s receiver"
            self.violation("wrong-receiver", now, f"{detail} at {end.name}", end.name, light.name)
            arrival = None
        light.arrives = arrival is not None
        if arrival is None:
            self.dark[light] = {end, *(switch for switch, _ in trail)}
        elif self.dark and self.dark.pop(light, None) is not None:
            outage = self.last_outage.get(light.name)
            if outage is not None and self.shines(light.name):
                outage.end, outage.hops = max(arrival, now), len(trail) - 1
                self.on_outage(outage)
            if self.above is not None:
                self.above.light_changed(now, light.name, False)
        return arrival

    def _begin_outage(self, light: Light, now: float, fault: bool) -> None:
        outage = self.last_outage.get(light.name)
        if outage is not None and (outage.end is None or outage.end > now):
            outage.end = None  # the light had not come back yet
            outage.fault |= fault
        else:
            outage = self.last_outage[light.name] = Outage(light.name, now, fault)
            self.outages.append(outage)
            self.on_outage(outage)
        if self.above is not None:
            self.above.light_changed(now, light.name, outage.fault)

    def _missing(self, light: Light, now: float) -> None:
        trail, end, arrival = trail_of(light)
        if (
            arrival is not None
            and self.receivers
            and (why := self.receivers.shortfall(light, trail))
        ):
            self.violation("poor-signal", now, f"{light.name} {why}", end.name, light.name)
        else:
            detail = f"{light.name} is called up, but its light stops at {end.name}"
            self.violation("no-light", now, detail, end.name, light.name)

    def route_of(self, name: str) -> list[tuple[str, int, int]]:
        """The nodes after the ingress, each with the port and wavelength on which the light comes
        in. Empty if it does not arrive."""
        trail = trail_of(self.lights[name])[0][1:] if self.shines(name) else []
        return [(switch.name, each.in_port, each.in_channel) for switch, each in trail]

    def check_route(self, now: float, name: str, hops: list[tuple[str, int]]) -> None:
        """The nodes after the ingress, each with its incoming wavelength, as signalled."""
        if self.shines(name):
            real = [(node, wavelength) for node, _, wavelength in self.route_of(name)]
            if real != hops:
                detail = f"{name} reports {hops}, but its light takes {real}"
                self.violation("wrong-route", now, detail, None, name)

    def audit_at_rest(
        self,
        now: float,
        inventories: Mapping[str, Inventory],
        protected: Mapping[str, list[str]] | None = None,
    ) -> None:
        """Once the network is quiet, all that a node holds must carry a lightpath's light, or
        stand by for it. `protected` has the nodes of each second leg that an ingress reports."""
        used: dict[str, list[CrossConnect]] = {name: [] for name in self.switches}
        planned: dict[str, list[CrossConnect]] = {name: [] for name in self.switches}
        blocks: dict[str, Counter[str]] = {name: Counter() for name in self.switches}
        backups: dict[Light, Trail] = {}
        for light in self.lights.values():
            for each in (light, light.twin) if light.twin else (light,):
                if self._trace(each, now) is None:
                    self._missing(each, now)
                trails = [(used, trail_of(each)[0])]
                if (route := (protected or {}).get(light.name)) is not None:
                    reserved = survival.reserved_trail(each, inventories)
                    standby = self._standby(now, each, reserved, route if each is light else None)
                    trails.append((planned if standby is reserved[0] else used, standby))
                    if standby is reserved[0]:
                        backups[each] = standby
                for holder, trail in trails:
                    for switch, connection in trail:
                        holder[switch.name].append(connection)
                        blocks[switch.name][light.name] += each is light
        for light, why in survival.contests(backups):
            self._not_protected(now, light, why)
        for node, inventory in inventories.items():
            journalled = self.switches[node].inputs.values()
            for what in leftovers(inventory, journalled, used[node], planned[node], blocks[node]):
                self.violation("leftover", now, f"{node} holds {what}", node)

    def _standby(
        self, now: float, light: Light, reserved: tuple[Trail, bool], route: list[str] | None
    ) -> Trail:
        """The second leg of a lightpath that is called protected, once it has been checked."""
        if not (found := survival.standby_trails(light, reserved)):
            self._not_protected(now, light, "it has no second leg that is whole")
            return []
        trail, working = found[0], trail_of(light)[0]
        why = survival.flaw(working, trail) if working else None
        if why is None and self.receivers and (poor := self.receivers.shortfall(light, trail)):
            why = f"on its second leg it {poor}"
        if why is not None:
            self._not_protected(now, light, why)
        elif route is not None and route != (real := [switch.name for switch, _ in trail]):
            detail = f"{light.name} reports the second leg {route}, but has {real}"
            self.violation("wrong-route", now, detail, None, light.name)
        return trail

    def _not_protected(self, now: float, light: Light, why: str) -> None:
        detail = f"{light.name} is called protected, but {why}"
        self.violation("not-protected", now, detail, light.source.name, light.name)


def _leaves(light: Light, route: Sequence[tuple[str, int]]) -> bool:
    """Whether the switches lead the lightpath's newest transmitter off that route."""
    trail = trail_of(replace(light, transmitter=light.source.transmitters.get(light.name)))[0]
    return any((switch.name, each.in_port) not in route for switch, each in trail[1:])
