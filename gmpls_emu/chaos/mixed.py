"""Mixes plain nodes, numbered links, Srefresh and graceful deletion into a random lab."""

import random
from typing import Any

from gmpls_emu.node.settings.sections import EXTENSIONS


def mix(lab: dict[str, Any], nodes: list[str], draw: random.Random) -> None:
    if draw.random() < 0.3:
        lab["nodes"] = {
            node: {"signalling": _lacks(draw)} for node in draw.sample(nodes, draw.randint(1, 3))
        }
    if draw.random() < 0.25:
        for number, link in enumerate(lab["topology"]["links"]):
            if draw.random() < 0.6:
                link["addresses"] = [f"192.0.2.{4 * number + end}" for end in (1, 2)]
    if draw.random() < 0.25:
        lab["signalling"]["summary_refresh"] = True
    if draw.random() < 0.2:
        lab["signalling"] |= {"graceful_deletion": True, "deletion_timeout": 2.0}


def _lacks(draw: random.Random) -> dict[str, bool]:
    if draw.random() < 0.3:
        return {"plain": True}
    return dict.fromkeys(draw.sample(EXTENSIONS, draw.randint(1, 3)), False)
