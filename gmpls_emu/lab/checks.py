"""Finds the events and demands that a lab's own network makes impossible."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise, product
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import NO_PACKET_PROBES, ConnectEvent, LabEvent
from gmpls_emu.lab.patch_panel import PatchPanel
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab, RateRange, Traffic
from gmpls_emu.node.settings.transceiver import carriers, check_demand
from gmpls_emu.reading.document import Misplaced
from gmpls_emu.reading.text import suggest

ONE_DOMAIN = "a packet LSP and its lightpaths must stay inside one domain that routing covers"
_NONE: Any = [None]
NO_GSNR = "no link has a GSNR; give each a `gsnr`, or set physical.gsnr or physical.model"


def check_lab(lab: Lab, plan: Plan) -> None:
    """Raises Misplaced at the first fault."""
    for site in plan.sites.values():
        signalling = site.config.signalling
        by_domains = site.config.domain is not None or signalling.crankback == "boundary"
        if by_domains and signalling.hop_by_hop != "never":
            why = "domains and boundary crankback need explicit routes; leave hop_by_hop out"
            raise Misplaced(("signalling", "hop_by_hop"), why)
    _check_optics(lab, plan)
    held: dict[str, bool] = {}  # each lightpath so far, and whether it is still wanted
    panel = PatchPanel(lab.hosts, plan)
    panel.check()
    packet_lsps: dict[str | None, bool] = {}
    for index, event in sorted(enumerate(lab.events), key=lambda item: item[1].at):
        with _at("events", index, event.action):
            _check_event(_between_nodes(event, index, panel), plan, held)
            if event.connect:
                packet_lsps[event.connect.name] = bool(event.connect.bandwidth)
            elif event.probe and packet_lsps[event.probe.lightpath]:
                raise InputError(NO_PACKET_PROBES.format(event.probe.lightpath))
    if lab.traffic:
        with _at("traffic"):
            _check_traffic(lab.traffic, plan)
    if failures := lab.failures:
        if not (lab.traffic or failures.count) and lab.until is None:
            raise Misplaced(("failures",), "they would never end; give count, traffic or until")
        if failures.srlgs and not any(link.srlgs for link in plan.links):
            raise Misplaced(("failures", "srlgs"), "no link is in a group; give some links srlgs")


def _check_optics(lab: Lab, plan: Plan) -> None:
    if lab.grid is not None:
        for key, instead in (("wavelengths", "slots"), ("channels", "first")):
            if getattr(lab, key) != Lab.model_fields[key].default:
                raise Misplaced((key,), f"a lab with `grid` has no {key}; use grid.{instead}")
    for index, mode in enumerate(lab.transceiver):
        if mode.gsnr is not None and plan.physical is None and plan.links:
            raise Misplaced(("transceiver", index, "gsnr"), NO_GSNR)


def _check_demand(
    plan: Plan, rate: float | None, slots: int | None, for_packets: bool = False
) -> int:
    """Returns the fewest slots that such a lightpath takes."""
    if for_packets and (rate is not None or slots is not None):
        raise InputError("rate and slots are for lightpaths; packets ride those of the lowest mode")
    try:
        check_demand(plan.modes, plan.grid, rate, slots)
    except ValueError as error:
        raise InputError(str(error)) from None
    return carriers(plan.modes, plan.grid, rate, slots)[0].slots


def check_command(event: LabEvent, plan: Plan, held: dict[str, bool]) -> None:
    """The same for an event given to a running lab. Raises InputError.

    `held` has each lightpath so far, and whether it is still wanted.
    """
    try:
        _check_event(event, plan, held)
    except Misplaced as error:
        about = "route: " if error.where[:1] == ("route",) else ""
        raise InputError(about + error.message) from None


def _between_nodes(event: LabEvent, index: int, panel: PatchPanel) -> LabEvent:
    """In a file, a lightpath holds its hosts' interfaces until it is disconnected."""
    if event.disconnect:
        panel.unplug(event.disconnect)
    elif event.connect:
        connect, cords = panel.resolve(event.connect, panel.cords)
        if cords:
            panel.plug(connect.name or f"event {index + 1}", cords)
            return event.model_copy(update={"connect": connect})
    return event


@contextmanager
def _at(*where: str | int) -> Iterator[None]:
    try:
        yield
    except Misplaced as error:
        raise Misplaced((*where, *error.where), error.message) from None
    except InputError as error:
        raise Misplaced(where, str(error)) from None


def _node(name: str, plan: Plan, *where: str | int) -> None:
    if name not in plan.sites:
        raise Misplaced(where, f"there is no node {name!r}{suggest(name, plan.sites)}")


def _check_event(event: LabEvent, plan: Plan, held: dict[str, bool]) -> None:
    if connect := event.connect:
        _check_connect(connect, plan)
        if connect.name:
            if held.get(connect.name):
                raise InputError(f"{connect.name!r} is taken; disconnect it first, or rename one")
            held[connect.name] = True
    elif event.retry:
        for wanted in event.retry:
            if wanted not in held:
                raise InputError(f"no earlier connect is named {wanted!r}{suggest(wanted, held)}")
    elif choice := event.cut or event.repair or event.impair or event.degrade:
        choice.links(plan)
        if event.degrade and plan.physical is None:
            raise InputError(NO_GSNR)
    elif region := event.fail or event.mend:
        region.find(plan, seed=0)
    elif event.restart_control:
        _node(event.restart_control.node, plan)
    elif node := event.crash or event.restart:
        if not plan.is_pce(node):
            _node(node, plan)
    elif name := about.lightpath if (about := event.expect or event.probe) else event.disconnect:
        if name not in held:
            raise InputError(f"no earlier connect is named {name!r}{suggest(name, held)}")
        if event.disconnect:
            held[name] = False
        elif event.expect and event.expect.route:
            _route_width(event.expect.route, plan)


def _check_connect(connect: ConnectEvent, plan: Plan) -> None:
    _node(connect.source, plan, "from")
    _node(connect.target, plan, "to")
    ends = [connect.source, connect.target]
    if connect.source == connect.target:
        raise InputError(f"from and to are both {connect.source!r}; change one")
    if (connect.bandwidth or connect.adjacency) and len({plan.areas[end] for end in ends}) > 1:
        raise InputError(ONE_DOMAIN)
    if (route := connect.route) is None:
        width = min(
            max((link.wavelengths for link in plan.ports[end].values()), default=0) for end in ends
        )
    else:
        width = _route_width(route, plan)
        if route[:1] + route[-1:] != ends:
            raise Misplaced(("route",), f"it must start at {ends[0]!r} and end at {ends[1]!r}")
        if len(set(route)) < len(route):
            raise Misplaced(("route",), "it visits a node twice; take the loop out")
    slots = _check_demand(plan, connect.rate, connect.slots, connect.bandwidth is not None)
    if plan.grid and connect.wavelength is not None and connect.wavelength + slots > width:
        raise Misplaced(
            ("wavelength",),
            f"{slots} slots from {connect.wavelength} do not fit: the way has {width}, from 0",
        )
    if connect.wavelength is not None and connect.wavelength >= width:
        raise Misplaced(
            ("wavelength",),
            f"there is no wavelength {connect.wavelength}: the way has {width}, counted from 0",
        )


def _route_width(route: list[str], plan: Plan) -> int:
    """How many wavelengths every hop has."""
    for index, name in enumerate(route):
        _node(name, plan, "route", index)
    with _at("route"):
        hops = [plan.between(a, b) for a, b in pairwise(route)]
    return min((max(link.wavelengths for link in hop) for hop in hops), default=0)


def _check_traffic(traffic: Traffic, plan: Plan) -> None:
    if len(plan.sites) < 2:
        raise InputError("traffic needs at least two nodes")
    rates = traffic.rate
    if isinstance(rates, RateRange):
        rates = [rates.gigabits[0] * 1e9, rates.gigabits[-1] * 1e9]
    for rate, slots in product(rates or _NONE, traffic.slots or _NONE):
        _check_demand(plan, rate, slots, traffic.bandwidth is not None)
    if traffic.bandwidth:
        groups = [[demand.source, demand.target] for demand in traffic.matrix] or [list(plan.sites)]
        if any(len({plan.areas[n] for n in nodes if n in plan.sites}) > 1 for nodes in groups):
            raise Misplaced(("bandwidth",), ONE_DOMAIN)
    for index, demand in enumerate(traffic.matrix):
        _node(demand.source, plan, "matrix", index, "from")
        _node(demand.target, plan, "matrix", index, "to")
        if demand.source == demand.target:
            raise Misplaced(("matrix", index), f"from and to are both {demand.source!r}")
