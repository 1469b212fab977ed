"""Random labs with packet traffic and faults. `python -m tests.node.packet.shake FIRST LAST` runs
many more seeds than the tests do."""

import random
import sys

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation

NODES = "ABCDEF"
LINKS = ["AB", "BC", "CD", "DE", "EF", "FA", "AD", "BE"]
SCHEMES = [
    {"scheme": "two-layer-concurrent"},
    {"scheme": "two-layer-concurrent", "reconfiguration": 0},
    {"scheme": "two-layer-sequential"},
    {"scheme": "two-layer-sequential", "hold_off": "60ms"},
    {"scheme": "two-layer-optical"},
    {"scheme": "reroute"},
    {"scheme": "make-before-break", "revert": True},
    {"scheme": "span"},
    {"scheme": "none"},
]


def random_lab(seed, loss):
    draw = random.Random(seed)
    events = [
        {"at": 0, "connect": {"name": "fixed", "from": "A", "to": "C", "adjacency": True}},
        {"at": 0, "connect": {"name": "plain", "from": "B", "to": "F"}},
        {"at": draw.uniform(1, 4), "disconnect": "fixed"},
    ]
    for _ in range(draw.randint(2, 5)):
        at = draw.uniform(0.5, 3.5)
        back = at + draw.choice([0.005, 0.05, 0.5, 7])
        if draw.random() < 0.25:
            node = draw.choice(NODES)
            events += [{"at": at, "crash": node}, {"at": back, "restart": node}]
        else:
            a, b = draw.choice(LINKS)
            how = draw.choice([{}, {}, {}, {"direction": "one-way"}, {"only": "control"}])
            events.append({"at": at, "cut": {"a": a, "b": b} | how})
            if how or draw.random() < 0.8:
                events.append({"at": back, "repair": [a, b]})
    return {
        "seed": seed,
        "topology": {"links": [{"a": a, "b": b, "km": draw.randint(50, 900)} for a, b in LINKS]},
        "wavelengths": draw.choice([2, 3, 5]),
        "converters": draw.choice([0, 1, 8]),
        "control": {"loss": loss, "duplicate": loss / 2, "reorder": loss / 2},
        "routing": {
            "grooming": draw.choice(["direct", "multi-hop"]),
            "lsa_interval": draw.choice([0, 0.2, 5]),
        },
        "signalling": {"refresh": draw.choice([3, 30])},
        "restoration": SCHEMES[seed % len(SCHEMES)],
        "events": events,
        "traffic": {
            "erlang": 30,
            "holding": 1.5,
            "requests": 80,
            "warmup": 0,
            "bandwidth": draw.choice(["2.5G", "1G", "3.3333G"]),
        },
    }


def shake(seed, mode, loss=0.0):
    return Simulation(load_lab(random_lab(seed, loss)), mode).run()


if __name__ == "__main__":
    failed = 0
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        for mode, loss in (("fast", 0), ("virtual", 0.1)):
            try:
                result = shake(seed, mode, loss)
            except Exception as error:
                failed += 1
                print(seed, mode, repr(error), sep="; ")
                continue
            if result.violations or not result.quiet:
                failed += 1
                scheme = SCHEMES[seed % len(SCHEMES)]["scheme"]
                print(seed, mode, scheme, result.quiet, *result.violations[:2], sep="; ")
    sys.exit(f"{failed} runs failed" if failed else 0)
