"""Gives a random lab packet LSPs."""

import random
from typing import Any

_RATES = ("1Gb/s", "2.5Gb/s", "3.3333Gb/s", "6Gb/s", "10Gb/s")


def add_packets(lab: dict[str, Any], nodes: list[str], draw: random.Random) -> None:
    """Most requests become packet LSPs. They join few nodes, so that they share lightpaths."""
    routers = draw.sample(nodes, 4)
    lab["routing"]["grooming"] = draw.choice(("direct", "multi-hop", "multi-hop"))
    lab["restoration"]["reconfiguration"] = draw.choice((0.0, 0.025))
    if lab["restoration"]["scheme"] == "two-layer-sequential" and draw.random() < 0.3:
        lab["restoration"]["hold_off"] = draw.choice((0.0, 0.05, 0.5))
    if "traffic" in lab:
        lab["traffic"] |= {"bandwidth": draw.choice(_RATES), "erlang": 3 * len(nodes)}
    for event in lab["events"]:
        request = event.get("connect")
        if request is None or request.get("bidirectional") or "route" in request:
            continue
        request["from"], request["to"] = draw.sample(routers, 2)
        if draw.random() < 0.75:
            request["bandwidth"] = draw.choice(_RATES)
        else:
            request["adjacency"] = True


def vary_layers(lab: dict[str, Any], draw: random.Random) -> None:
    """The settings that say when one layer hands over to the other."""
    restoration = lab["restoration"]
    if restoration["scheme"] == "two-layer-concurrent":
        restoration["notify_timer"] = draw.choice((0.0, 0.1, 2.0, 10.0))
    elif restoration["scheme"] == "two-layer-sequential":
        restoration["token"] = draw.choice(("no-route", "retries-spent"))
        restoration["token_delay"] = draw.choice((0.0, 0.0, 0.02, 0.5))
