"""Set-up and restoration times on the wall clock, against the same lab in simulated time.

python benchmarks/live_timing.py [LIGHTPATHS]
"""

import random
import sys
from statistics import median

from targets import ratio

from gmpls_emu import load_lab, run
from gmpls_emu.lab.build import build_plan


def two_hops(count: int) -> dict:
    events = []
    for index in range(count):
        at, name = index * 0.2, f"lp{index}"
        events.append({"at": at, "connect": {"name": name, "from": "A", "to": "C"}})
        events.append({"at": at + 0.12, "disconnect": name})
    links = [{"a": a, "b": b, "km": 200} for a, b in ("AB", "BC")]
    return {"topology": {"links": links}, "events": events}


def nsfnet(count: int, **service: str) -> dict:
    """One lightpath at a time, between random nodes, is set up and has a random hop cut."""
    lab = {"topology": "nsfnet", "routing": {"policy": "shortest"}}
    nodes, draw, events = list(build_plan(load_lab(lab), 1).sites), random.Random(1), []
    for index in range(count):
        at, name = index * 2.0, f"lp{index}"
        connect = dict(
            zip(("from", "to"), draw.sample(nodes, 2), strict=True), name=name, **service
        )
        alone = run(lab | {"events": [{"at": 0, "connect": connect}]}, mode="fast")
        route = alone.lightpath(name).route
        hop = draw.randrange(len(route) - 1)
        events += [
            {"at": at, "connect": connect},
            {"at": at + 0.3, "cut": route[hop : hop + 2]},
            {"at": at + 0.8, "disconnect": name},
            {"at": at + 0.9, "repair": route[hop : hop + 2]},
        ]
    return lab | {"events": events}


def compare(title: str, lab: dict, targets: dict[str, float | None]) -> bool:
    """Whether the audit was clean, which includes that no cross-connect was early."""
    live, virtual = run(lab, mode="live"), run(lab, mode="virtual")
    for key, target in targets.items():
        both = zip(live.lightpaths, virtual.lightpaths, strict=True)
        pairs = [(getattr(ours, key), getattr(theirs, key)) for ours, theirs in both]
        real, exact = ([pair[side] for pair in pairs if pair[0]] for side in (0, 1))
        if missed := len(pairs) - len(real):
            print(f"{title}, {key}: {missed} were not done before the next event; is the CPU busy?")
        if not real:
            continue
        ratios = [ours / theirs for ours, theirs in zip(real, exact, strict=True)]
        print(
            f"{title}, {key}: median {median(real):.1f} live, {median(exact):.1f} virtual; "
            f"each of {len(ratios)} from {min(ratios):.3f} to {max(ratios):.3f}"
        )
        if target is None:  # a few milliseconds, of which a ratio says little
            apart = abs(median(real) - median(exact))
            ratio(f"{title}, {key}, ms between live and virtual", apart, must=2, aim=1)
            continue
        ratio(f"{title}, {key}, live against virtual", median(real) / median(exact), target, 1.02)
    print(
        f"{title}: {len(live.violations)} violations", *live.violations, *live.warnings, sep="\n  "
    )
    return live.ok


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 15
    clean = compare("Two hops of 200 km", two_hops(2 * count), {"setup_ms": 1.15})
    clean &= compare("NSFNET", nsfnet(count), {"setup_ms": 1.10, "restore_ms": 1.10})
    clean &= compare("NSFNET, 1+1", nsfnet(count, protection="1+1"), {"restore_ms": None})
    sys.exit(not clean)
