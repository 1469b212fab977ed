"""Runs one lab to its end and looks for anything wrong."""

import traceback
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from gmpls_emu.director.faults import CLEAR
from gmpls_emu.errors import InputError
from gmpls_emu.lab.schema import Lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire.messages import Interface, Switching

# A node counts these and goes on; between nodes of our own, each would be a bug.
_NEVER = ("malformed", "rejected")


class Failure(NamedTuple):
    kind: str
    detail: str


class Verdict(NamedTuple):
    failure: Failure | None
    exercised: Counter[str]  # how often each kind of event happened


def judge(lab: Lab) -> Verdict:
    exercised: Counter[str] = Counter()
    try:
        simulation = Simulation(lab, "virtual", log=lambda event: exercised.update([event.kind]))
        failure = _failure(simulation)
    except InputError:
        raise
    except Exception as error:  # finding these is the point
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}:{frame.lineno} in {frame.name}"
        failure = Failure("exception", f"{error!r} at {where}")
    return Verdict(failure, exercised)


def _failure(simulation: Simulation) -> Failure | None:
    result = simulation.run()
    if result.ok:  # let the last hold-downs end, and audit again
        simulation.run_until(simulation.time + simulation.lab.routing.lsa_interval)
        result = simulation.run()
    if result.violations:
        return Failure(result.violations[0].kind, str(result.violations[0]))
    if result.unmet:
        return Failure("unmet", result.unmet[0])
    for counter in _NEVER:
        if result.counters.get(counter):
            return Failure(counter, f"{result.counters[counter]} packets were {counter}")
    return _database_failure(simulation) or _domain_failure(simulation)


def _domain_failure(simulation: Simulation) -> Failure | None:
    """Where routing stops at borders, no link is known outside its domain, and no lightpath
    comes back to a domain that it has left."""
    plan = simulation.plan
    for node, inventory in simulation.network.inventories().items():
        for link in inventory.te_links:
            if plan.areas[owner := plan.names[link.local.router]] != plan.areas[node]:
                return Failure("disclosed", f"{node} knows a link of {owner}")
    for lightpath in simulation.director.lightpaths():
        visited = [area for area, _ in groupby(lightpath.route, plan.areas.get)]
        if len(set(visited)) < len(visited):
            return Failure("domain-twice", f"{lightpath.name} passes through {visited}")
    return None


def _database_failure(simulation: Simulation) -> Failure | None:
    """Neighbours hold equal TE databases, in which their own links are as the switch has them."""
    plan, inventories = simulation.plan, simulation.network.inventories()
    for link, state in simulation.director.links.items():
        if state != CLEAR:
            continue
        if plan.floods(link) and inventories[link.a].te_links != inventories[link.b].te_links:
            return Failure("databases-differ", f"{link.a} and {link.b} hold different TE links")
        for node in (link.a, link.b):
            port, held = link.port_at(node), inventories[node]
            free = link.wavelengths - held.wavelengths_out[port].bit_count()
            advertised = [
                each.free
                for each in held.te_links
                if each.local == Interface(plan.routers[node], port)
                and each.switching == Switching.LAMBDA
            ]
            if advertised != [free]:
                detail = f"{node} advertises {advertised} for {link.name}, which has {free} free"
                return Failure("database-stale", detail)
    return None
