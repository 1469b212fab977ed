"""Gives a random lab a PCE that fails too, and checks in the end what that PCE believes."""

import random
from collections.abc import Iterator
from typing import Any

from gmpls_emu.node.routing.numbered import NumberedLinks
from gmpls_emu.node.routing.paths import Route
from gmpls_emu.node.signalling.phases import RESERVED
from gmpls_emu.node.signalling.state import Lightpath
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire.pcep.codes import LIT

SHARE = 0.2  # of the labs with one domain
_CATCHING_UP = 600.0  # seconds: a dead timer, the longest back-off, and TCP's retransmissions


def add_pce(lab: dict[str, Any], draw: random.Random, always: bool) -> None:
    if "domains" in lab or not (draw.random() < SHARE or always):
        return
    lab["signalling"].pop("hop_by_hop", None)
    lab["pce"] = {
        "node": draw.choice(lab["topology"]["links"])["a"],
        "stateful": draw.random() < 0.75,
        "delegate": draw.random() < 0.5,
        "labels": draw.random() < 0.8,
        "computation": draw.choice((0.0, 0.001, 0.001, 0.03)),
        "queue": draw.choice((1, 3, 1000, 1000)),
        "timeout": draw.choice((0.02, 0.5, 0.5)),
        "retry": draw.choice((0.01, 0.2)),
        "keepalive": draw.choice((1, 30)),
    }
    events = lab["events"]
    for after in draw.choices(events, k=draw.randint(1, 3)):
        at = round(after["at"] + draw.choice((0.0005, 0.003, 0.02, 0.3)), 4)
        events.append({"at": at, "crash": "pce"})
        if draw.random() < 0.9:
            events.append({"at": round(at + draw.choice((0.0, 0.01, 1.0)), 4), "restart": "pce"})
    events.sort(key=lambda event: event["at"])


def out_of_step(simulation: Simulation) -> str | None:
    """Each ingress that can reach the PCE must come to have a session with it, and a stateful PCE
    to know the route and labels of each of that ingress's lightpaths, and of no other."""
    end = simulation.time + _CATCHING_UP
    while (found := _difference(simulation)) and simulation.time < end:
        simulation.run_until(simulation.time + 0.5)
    return found


def _difference(simulation: Simulation) -> str | None:
    network, watch = simulation.network, simulation.director.pce
    if watch is None or network.pcep is None or (pce := network.pcep.pce) is None:
        return None
    for node in watch.ways:
        roadm = network.roadm_of(node)
        client = pce.clients.get(roadm.ctx.router)
        if client is None or roadm.pcc is None or not roadm.pcc.up:
            return f"{node} has no session with the PCE"
        own_words = NumberedLinks(roadm.ted).inbound.hop
        known = {
            lsp.name: sorted(
                (each is not lsp.lit, [own_words(hop)[:3] for hop in each.hops])
                for each in lsp.incarnations.values()
                if each.status in LIT
            )
            for lsp in client.lsps.values()
        }
        held = {
            name: [(standby, [own_words(hop)[:3] for hop in route]) for standby, route in legs]
            for name, each in roadm.ingress.lightpaths.items()
            for legs in [_legs(each)]
        }
        for name in sorted(known.keys() | held.keys()) if pce.config.stateful else ():
            if known.get(name) != held.get(name):
                return f"the PCE has {name} on {known.get(name)}, and {node} on {held.get(name)}"
    return None


def _legs(lightpath: Lightpath) -> Iterator[tuple[bool, Route]]:
    """Those that are up, each with whether it is the standby."""
    if lightpath.working is not None:
        yield False, lightpath.route
    pair = lightpath.pair
    if pair is not None and pair.standby is not None and pair.standby.phase is RESERVED:
        yield True, pair.route
