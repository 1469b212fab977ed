"""Small labs for the tests of the packet layer."""

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation

MODES = ["fast", "virtual"]
SQUARE = "AB BC AD DC"


def lab(links, /, *events, **keys):
    """`links` is like "AB BC". Each is 200 km, and LSAs are not held down unless `keys` says so."""
    topology = {"links": [{"a": a, "b": b, "km": 200} for a, b in links.split()]}
    routing = {"policy": "fewest-hops", "lsa_interval": 0} | keys.pop("routing", {})
    return load_lab({"topology": topology, "routing": routing, "events": list(events), **keys})


def packets(at, name, ends, bandwidth="2.5G", **keys):
    request = {"name": name, "from": ends[0], "to": ends[1], "bandwidth": bandwidth}
    return {"at": at, "connect": request | keys}


def adjacency(name, route, at=0):
    request = {"name": name, "from": route[0], "to": route[-1], "route": list(route)}
    return {"at": at, "connect": request | {"adjacency": True}}


def play(lab, mode):
    """The result of a run whose audit is clean, its events, and the simulation."""
    events = []
    simulation = Simulation(lab, mode, log=events.append)
    result = simulation.run()
    assert (result.violations, result.unmet, result.quiet) == ([], [], True)
    return result, events, simulation


def of_kind(events, kind, name=None):
    return [e for e in events if e.kind == kind and name in (None, e.lightpath)]
