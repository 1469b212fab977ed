"""Mixes protected lightpaths and priorities into a random lab."""

import random
from typing import Any


def add_classes(lab: dict[str, Any], draw: random.Random, surely: bool) -> None:
    if draw.random() > 0.3 and not surely:
        return
    kinds: list[dict[str, Any]] = [{}]
    while len(kinds) < 4:
        kind: dict[str, Any] = {}
        if draw.random() < 0.65:
            kind["protection"] = draw.choice(("1+1", "shared"))
        if draw.random() < 0.5:
            kind["priority"] = draw.choice((0, 3, {"setup": 5, "holding": 1}))
        kinds.append(kind)
    for event in lab["events"]:
        if "connect" in event and "bandwidth" not in event["connect"]:
            event["connect"] |= draw.choice(kinds)
    if "traffic" in lab and "bandwidth" not in lab["traffic"]:
        lab["traffic"]["classes"] = [each | {"name": f"c{n}"} for n, each in enumerate(kinds)]
    for link in lab["topology"]["links"] if draw.random() < 0.4 else ():
        if draw.random() < 0.3:
            link["srlgs"] = [draw.choice(("duct", "bridge"))]
