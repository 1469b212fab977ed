"""Small crowded networks under random failures.

Run as a module with `MODE FIRST LAST`, it runs those seeds and prints each one whose audit fails.
"""

import random
import sys
from collections import Counter

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation

# A ladder: routes are long, and a detour keeps most of them.
LINKS = ["AB", "BC", "CD", "DE", "FG", "GH", "HI", "IJ", "AF", "BG", "CH", "DI", "EJ"]


def storm(seed, mode):
    """The seed also picks the settings."""
    pick = random.Random(seed).choice
    links = [
        {"a": a, "b": b, "km": pick([20, 200, 900]), "srlgs": [pick("uvwxy")]} for a, b in LINKS
    ]
    pace = pick([1, 5])
    return load_lab(
        {
            "seed": seed,
            "topology": {"links": links},
            "wavelengths": pick([2, 4, 8]),
            "converters": pick([0, 1, 4]),
            "add_drop_ports": pick([None, None, 3]),
            "control": {"loss": pick([0, 0.1]) if mode == "virtual" else 0},
            "routing": {"policy": "load-balancing", "lsa_interval": pick([0.05, 2])},
            "signalling": {
                "selection": pick(["first-fit", "random", "sv-ff-rd", "cwl"]),
                "crankback": pick(["none", "end-to-end", "segment", "segment"]),
                "resv_crankback": pick([True, False]),
                "early_cross_connect": pick([True, False]),
            },
            "restoration": {
                "scheme": pick(["make-before-break"] * 3 + ["reroute"]),
                "hold": pick([0.04, 5, 5]),
                "revert": pick([True, False]),
                "wait_to_restore": pick([0, 0.1]),
            },
            "traffic": {
                "erlang": 12,
                "holding": pace,
                "requests": 60,
                "warmup": 15,
                "bidirectional": pick([False, False, False, True]),
            },
            "failures": {
                "links": {"mtbf": 4 * pace, "mttr": pick([0.02, 0.3])},
                "nodes": {"mtbf": 20 * pace, "mttr": 0.3},
                "srlgs": {"mtbf": 10 * pace, "mttr": 0.3},
            },
        }
    )


def main(mode="virtual", first="0", last="200"):
    total = Counter()
    for seed in range(int(first), int(last)):
        try:
            result = Simulation(storm(seed, mode), mode).run()
        except Exception:
            print(f"seed {seed} raised:")
            raise
        if result.violations or not result.quiet:
            total["failed audits"] += 1
            print(seed, *result.violations[:2], sep="; ", flush=True)
        total["runs"] += 1
        total.update(result.restoration.restored_by if result.restoration else {})
    print(dict(total))
    return bool(total["failed audits"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
