"""What `fast` mode costs, in CPU time: python benchmarks/request_cost.py [--memory | --grids]

The baselines and the cases take turns, several times over, and each keeps its best time.
"""

import argparse
import random
import resource
import time
from functools import partial

import simpy
from targets import ratio

from gmpls_emu import load_lab
from gmpls_emu.runtime.simulation import Simulation

ROUNDS = 5
PANEURO = {
    "topology": "paneuro",
    "routing": {"lsa_interval": "30s"},
    "signalling": {"attempts": 1},
    "traffic": {"erlang": 250, "holding": "60s", "requests": 10**9},
}

# As many lightpaths fit as on the fixed grid: 32 of the mean width, which is 4 slots.
FLEXIBLE = {"grid": {"slots": 128}, "traffic.slots": [2, 3, 4, 5, 6]}
MODES = {
    "grid": {"slots": 128, "guard": 1},
    "transceiver": [
        {"name": "near", "rate_per_slot": "50Gb/s", "reach_km": 1000},
        {"name": "far", "rate_per_slot": "25Gb/s"},
    ],
    "traffic.rate": {"min": "25Gb/s", "max": "125Gb/s"},
}


def simpy_timeout(count: int = 300_000) -> float:
    def tick(environment):
        for _ in range(count):
            yield environment.timeout(1)

    environment = simpy.Environment()
    environment.process(tick(environment))
    start = time.process_time()
    environment.run()
    return (time.process_time() - start) / count


class Case:
    """A lab in its steady state, timed over a further stretch of requests at each call."""

    def __init__(self, overrides: dict, warm_up: int = 10_000) -> None:
        self.lab = load_lab(PANEURO, overrides)
        self.simulation = Simulation(self.lab, "fast")
        self._play(warm_up)

    def _play(self, requests: int) -> None:
        traffic = self.lab.traffic
        self.simulation.run_until(
            self.simulation.time + requests * traffic.mean_holding / traffic.erlang
        )

    def per_request(self, requests: int = 10_000) -> float:
        before, start = self.simulation.director.ledger.traffic().requests, time.process_time()
        self._play(requests)
        spent = time.process_time() - start
        return spent / (self.simulation.director.ledger.traffic().requests - before)

    def per_message(self) -> float:
        """A Path, a Resv and a PathTear for each hop; blocking is too rare to count."""
        spent = self.per_request()
        return spent / (3 * self.simulation.director.ledger.traffic().mean_hops)


def tenfold() -> dict:
    """270 nodes with paneuro's mean degree: ten copies in a ring, each joined to the next four
    times. Routes are longer, so less than ten times the load fills each fibre as much."""
    links = load_lab(PANEURO).topology.links
    draw = random.Random(1)
    copies = [
        {"a": f"{link.a}-{copy}", "b": f"{link.b}-{copy}", "km": link.km}
        for copy in range(10)
        for link in links
    ]
    for copy in range(10):
        for link in draw.sample(links, 4):
            copies.append({"a": f"{link.a}-{copy}", "b": f"{link.b}-{(copy + 1) % 10}", "km": 500})
    return {"topology": {"links": copies}, "traffic.erlang": 400}


def best(*measures):
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def costs() -> None:
    plain, vector = Case({}), Case({"signalling.selection": "sv-ff-lf"})
    timeout, first_fit, suggested = best(simpy_timeout, plain.per_request, vector.per_request)
    print(f"a bare SimPy timeout: {timeout * 1e6:.2f} µs; a request: {first_fit * 1e6:.0f} µs")
    ratio("A request in fast mode, in SimPy timeouts", first_fit / timeout, must=200, aim=90)
    ratio("SV-FF/LF against first-fit", suggested / first_fit, must=1.5, aim=1.2)

    # Long enough for every pair of nodes to have its candidate routes, as in a real study.
    large = Case(tenfold(), warm_up=200_000)
    wide = Case({"wavelengths": 320, "traffic.erlang": 2500}, warm_up=20_000)
    small, nodes, wavelengths = best(plain.per_message, large.per_message, wide.per_message)
    print(f"a message: {small * 1e6:.1f} µs")
    ratio("A message, with 270 nodes against 27", nodes / small, must=2, aim=1.3)
    ratio("A message, with 320 wavelengths against 32", wavelengths / small, must=2, aim=1.3)


def grids() -> None:
    cases = [Case(keys, warm_up=5_000) for keys in ({}, FLEXIBLE, MODES)]
    fixed, *flexible = best(*(partial(case.per_request, 4_000) for case in cases))
    for what, cost in zip(("mixed widths", "rates and modes"), flexible, strict=True):
        ratio(f"A flexi-grid request with {what}, against fixed", cost / fixed, must=2, aim=1.5)
    blocked = (case.simulation.director.ledger.traffic() for case in cases)
    print("blocked:", ", ".join(f"{1 - each.established / each.requests:.2%}" for each in blocked))


def memory() -> None:
    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    case = Case({}, warm_up=100_000)
    early = peak()
    case.per_request(900_000)
    print(f"peak memory: {early:.1f} MB at 100,000 requests, {peak():.1f} MB at 1,000,000")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="run a million requests instead")
    parser.add_argument("--grids", action="store_true", help="only the flexible grid's cost")
    options = parser.parse_args()
    for part in [memory] if options.memory else [grids] if options.grids else [costs, grids]:
        part()
