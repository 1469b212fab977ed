"""A lightpath's GSNR over time, worked out from its routes and from what befell their links."""

import math
from typing import NamedTuple

from gmpls_emu.view.history import History
from gmpls_emu.view.trace import Json, Trace
from gmpls_emu.wire.quality import gsnr_of, noise_of


class Reading(NamedTuple):
    time: float
    gsnr: float
    margin: float | None  # above what its mode needs


def reading(history: History, trace: Trace, route: Json, time: float) -> Reading | None:
    """At the receiver, or at the worse of two. None in a lab that has no GSNR."""
    terminals = history.start.get("terminal_noise")
    if terminals is None or "over" in route or not all(map(history.links.get, route["links"])):
        return None
    penalties = {
        fault["name"]: fault["db"]
        for fault in history.faults_between(time, time)
        if fault["kind"] == "degrade"
    }
    there = back = terminals
    for node, name in zip(route["route"], route["links"], strict=False):
        link, penalty = history.links[name], penalties.get(name, 0.0)
        there += noise_of(link["gsnr"][node != link["a"]] - penalty)
        back += noise_of(link["gsnr"][node == link["a"]] - penalty)
    gsnr = gsnr_of(max(there, back) if trace.bidirectional else there)
    needed = history.start.get("modes", {}).get(route.get("mode"))
    return Reading(time, round(gsnr, 2), None if needed is None else round(gsnr - needed, 2))


def readings(history: History, trace: Trace) -> list[Reading]:
    """One for each change."""
    routes = trace.routes() if "terminal_noise" in history.start else []
    if not routes:
        return []
    first, end = routes[0]["time"], math.inf if trace.end is None else trace.end
    times = {route["time"] for route in routes}
    for fault in history.faults_between(first, end):
        if fault["kind"] == "degrade":
            times |= {
                t for t in (fault["start"], fault["end"]) if t is not None and first < t < end
            }
    found: list[Reading] = []
    for time in sorted(times):
        route = next(route for route in reversed(routes) if route["time"] <= time)
        now = reading(history, trace, route, time)
        if now is not None and not (found and found[-1][1:] == now[1:]):
            found.append(now)
    return found
