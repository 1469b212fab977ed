"""Runs one lab to its end and looks for anything wrong."""

import traceback
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

from gmpls_emu.audit.beams import Beams, Transponder
from gmpls_emu.audit.light import TOLERANCE
from gmpls_emu.chaos.pce import out_of_step
from gmpls_emu.director.faults import CLEAR
from gmpls_emu.director.results import Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.context import Event
from gmpls_emu.node.optics.wavelengths import every
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire.messages import Interface, Switching

# Beside the auditor's kinds. Each has a planted bug in tests/audit/test_planted_bugs.py.
Check = Literal[
    "exception",
    "unmet",
    "malformed",
    "rejected",
    "databases-differ",
    "database-stale",
    "disclosed",
    "domain-twice",
    "frames-astray",
    "pce-out-of-step",
]

# A node counts these and goes on; between nodes of our own, each would be a bug.
_NEVER: tuple[Check, ...] = ("malformed", "rejected")
_MOST_WAITS = 4  # for a hold-down in which no switch works

Inventories = dict[str, Inventory]


class Failure(NamedTuple):
    kind: str
    detail: str


class Verdict(NamedTuple):
    failure: Failure | None
    exercised: Counter[str]  # how often each kind of event happened


def judge(lab: Lab) -> Verdict:
    exercised: Counter[str] = Counter()

    def count(event: Event) -> None:
        exercised[event.kind] += 1

    try:
        simulation = Simulation(lab, "virtual", log=count)
        failure = _failure(simulation)
    except InputError:
        raise
    except Exception as error:  # finding these is the point
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}:{frame.lineno} in {frame.name}"
        failure = _found("exception", f"{error!r} at {where}")
    return Verdict(failure, exercised)


def _failure(simulation: Simulation) -> Failure | None:
    beams = simulation.director.auditor.beams(simulation.network)
    result = _run_past_hold_downs(simulation)
    if result.ok and result.pce is not None:
        at_rest = simulation.time
        if (difference := out_of_step(simulation)) is not None:
            return _found("pce-out-of-step", difference)
        if simulation.time > at_rest:  # the PCE had to catch up, and may have moved lightpaths
            result = _run_past_hold_downs(simulation)
    if result.violations:
        return Failure(result.violations[0].kind, str(result.violations[0]))
    if result.unmet:
        return _found("unmet", result.unmet[0])
    for counter in _NEVER:
        if result.counters.get(counter):
            return _found(counter, f"{result.counters[counter]} packets were {counter}")
    inventories = simulation.network.inventories()
    return (
        _database_failure(simulation, inventories)
        or _domain_failure(simulation, inventories)
        or _frame_failure(simulation, beams)
    )


def _found(check: Check, detail: str) -> Failure:
    return Failure(check, detail)


def _run_past_hold_downs(simulation: Simulation) -> Result:
    """Let the last hold-downs end, and audit again. If a run of lost refreshes ends an LSP
    meanwhile, new hold-downs have begun."""
    result = simulation.run()
    for _ in range(_MOST_WAITS):
        if not result.ok:
            break
        before = _use_of_switches(simulation)
        routing = simulation.lab.routing
        hold_down = max(routing.lsa_interval, routing.convergence)
        simulation.run_until(simulation.time + _backlog(simulation) + hold_down)
        result = simulation.run()
        if _use_of_switches(simulation) == before:
            break
    return result


def _backlog(simulation: Simulation) -> float:
    """A hold-down begins when the node's processor gets to it."""
    network = simulation.network
    done = (network.roadm_of(node).ctx.busy_until for node in simulation.director.running)
    return max(0.0, max(done, default=0.0) - network.now) + TOLERANCE


def _use_of_switches(simulation: Simulation) -> list[object]:
    """How many cross-connects each has made, how many it has now, and what it has reserved."""
    director, roadm_of = simulation.director, simulation.network.roadm_of
    return [
        *((each.operations, len(each.inputs)) for each in director.auditor.switches.values()),
        *(list(roadm_of(node).fabric.reservations) for node in director.running),
    ]


def _frame_failure(simulation: Simulation, beams: Beams) -> Failure | None:
    """Hosts and probes would be heard at the far end of each lightpath that is up, and only so."""
    ledger = simulation.director.ledger
    for name in dict.fromkeys(record.name for record in ledger.listed):
        wanted = []
        if (record := ledger.open.get(name)) and record.state == "up" and not record.bandwidth:
            ends = Transponder(name, record.source), Transponder(name, record.target)
            wanted = [ends, ends[::-1]][: 1 + record.bidirectional]
        found = [(beam.source, beam.sink) for beam in beams.of(name)]
        if sorted(found) != sorted(wanted):
            ways = ", ".join(f"from {a.node} to {b.node}" for a, b in found) or "nowhere"
            return _found("frames-astray", f"the frames of {name} pass {ways}")
    return None


def _domain_failure(simulation: Simulation, inventories: Inventories) -> Failure | None:
    """Where routing stops at borders, no link is known outside its domain, and no lightpath
    comes back to a domain that it has left."""
    plan = simulation.plan
    for node, inventory in inventories.items():
        for link in inventory.te_links:
            if plan.areas[owner := plan.names[link.local.router]] != plan.areas[node]:
                return _found("disclosed", f"{node} knows a link of {owner}")
    for lightpath in simulation.director.lightpaths():
        visited = [area for area, _ in groupby(lightpath.route, plan.areas.get)]
        if len(set(visited)) < len(visited):
            return _found("domain-twice", f"{lightpath.name} passes through {visited}")
    return None


def _database_failure(simulation: Simulation, inventories: Inventories) -> Failure | None:
    """Neighbours hold equal TE databases, in which their own links are as the switch has them,
    and those that have failed are gone."""
    plan = simulation.plan
    for link, state in simulation.director.links.items():
        flooded = state == CLEAR and plan.floods(link)
        if flooded and inventories[link.a].te_links != inventories[link.b].te_links:
            return _found("databases-differ", f"{link.a} and {link.b} hold different TE links")
        for node in (link.a, link.b):
            if (held := inventories.get(node)) is None:
                continue
            port = link.port_at(node)
            advertised = [
                each
                for each in held.te_links
                if each.local == Interface(plan.routers[node], port)
                and each.switching == Switching.LAMBDA
            ]
            free = every(link.wavelengths) & ~held.wavelengths_out[port]
            if state.dark_ab or state.dark_ba or (state.control_cut and plan.watches_control(link)):
                wrong = f"{link.name}, which has failed" if advertised else None
            elif (counts := [each.free for each in advertised]) != [free.bit_count()]:
                wrong = f"{counts} for {link.name}, which has {free.bit_count()} free"
            elif (labels := advertised[0].available) not in (None, free):
                wrong = f"the labels {labels:#b} for {link.name}, which has {free:#b} free"
            else:
                wrong = None
            if wrong:
                return _found("database-stale", f"{node} advertises {wrong}")
    return None
