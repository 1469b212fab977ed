"""Divides a random lab into domains, and adds regional failures to its events."""

import random
from typing import Any


def divide(lab: dict[str, Any], ring: list[str], draw: random.Random) -> None:
    """Each domain is an arc of the ring, so it is connected."""
    starts = [0, *sorted(draw.sample(range(1, len(ring)), draw.randint(1, 3)))]
    arcs = zip(starts, [*starts[1:], len(ring)], strict=True)
    lab["domains"] = {f"d{n}": ring[start:end] for n, (start, end) in enumerate(arcs)}
    lab["borders"] = {
        "conversion": draw.random() < 0.6,
        "disclosure": draw.choice(("nothing", "nothing", "vector", "routing-and-vector")),
        "next_hops": draw.choice((1, 2, 5, 5)),
    }
    tables = random.Random(f"{lab['seed']}/exits")  # its own stream leaves the rest as it is
    lab["borders"] |= {
        "search": tables.choice(("all", "bounded")),
        "reorder": tables.random() < 0.5,
    }
    if tables.random() < 0.6:
        lab["borders"]["update_delay"] = tables.choice((0.0, 0.0, 0.02, 0.3))
    lab["signalling"] |= {"h1": draw.choice((0, 1, 3)), "h2": draw.choice((0, 1, 3))}
    if draw.random() < 0.75:
        lab["signalling"]["crankback"] = "boundary"
    for event in draw.choices(lab["events"], k=draw.randint(0, 2)):
        link = draw.choice(lab["topology"]["links"])
        region = {
            "scenario": "FS1",
            "nodes": draw.sample(ring, draw.randint(0, 1)),
            "links": [[link["a"], link["b"]]][: draw.randint(0, 1)],
        }
        at = round(event["at"] + draw.choice((0.01, 0.05, 0.3)), 4)
        # The control plane of a node that may have crashed cannot be restarted.
        lab["events"] = [e for e in lab["events"] if e["at"] <= at or "restart_control" not in e]
        lab["events"].append({"at": at, "fail": region})
        if draw.random() < 0.6:
            lab["events"].append({"at": at + draw.choice((0.02, 0.5, 6)), "mend": region})
    lab["events"].sort(key=lambda event: event["at"])
