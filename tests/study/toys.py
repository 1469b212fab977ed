"""Study kinds whose true values are known, and that cost nothing."""

import os
import random
import time
from pathlib import Path

from gmpls_emu.node.settings.units import Section
from gmpls_emu.study.measures import Curve, Mean, Share, Trial


class Options(Section):
    chance: float = 0.1
    log: str = ""
    shuffle: bool = False
    violate: int = 0
    crash: int = 0
    gate: str = ""


def coins(lab, seed, options: Options):
    if options.log:
        with open(options.log, "a") as log:
            log.write(f"{os.getpid()} {options.chance} {seed}\n")
    if options.shuffle:
        time.sleep(random.SystemRandom().random() * 0.03)
    for _ in range(1200):  # from the fourth seed on, wait until the test opens the gate
        if not options.gate or seed < 4 or Path(options.gate).exists():
            break
        time.sleep(0.1)
    if seed == options.crash:
        raise ZeroDivisionError("a bug in the kind")
    rng = random.Random(seed)
    draws = [rng.random() for _ in range(500)]
    measures = {
        "heads": Share(sum(draw < options.chance for draw in draws), len(draws)),
        "wavelengths": Mean(lab.wavelengths, 1),
        "by_time": Curve.cumulative((0.25, 0.5, 1.0), draws, len(draws)),
    }
    return Trial(measures, ["light at the wrong receiver"] if seed == options.violate else [])


def study(**changes):
    return {
        "lab": {"topology": {"links": [{"a": "A", "b": "B", "km": 100}]}},
        "kind": "tests.study.toys:coins",
        "sweep": {"options.chance": [0.1, 0.3]},
        "trials": 4,
    } | changes
