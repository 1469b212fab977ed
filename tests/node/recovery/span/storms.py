"""Seeded random labs in which faults strike faster than they can be repaired."""

import random

from gmpls_emu.lab.loader import load_lab

KINDS = ["cut", "repair", "crash", "restart", "connect", "disconnect", "restart_control"]


def storm(seed, loss=0.0, control_restarts=0):
    draw = random.Random(seed)
    nodes = [f"n{i}" for i in range(draw.randint(4, 7))]
    links = [(a, b) for a, b in zip(nodes, nodes[1:] + nodes[:1], strict=True)]
    links += [tuple(draw.sample(nodes, 2)) for _ in range(draw.randint(1, 5))]
    events, names, dead, now = [], [], set(), 0.0

    def connect():
        source, target = draw.sample(nodes, 2)
        names.append(f"p{len(events)}")
        both = draw.random() < 0.05
        return {"connect": {"name": names[-1], "from": source, "to": target, "bidirectional": both}}

    for _ in range(draw.randint(3, 10)):
        now += draw.choice([0.0, 0.1])
        events.append({"at": now, **connect()})
    cuts = []
    for _ in range(draw.randint(2, 14)):
        now += draw.choice([0.0, 0.002, 0.01, 0.03, 0.03, 0.1, 0.5, 3.0]) * draw.uniform(0.5, 1.5)
        kind = draw.choices(KINDS, [8, 4, 1, 2, 2, 1, control_restarts])[0]
        event = None
        if kind == "cut":
            index = draw.randrange(len(links))
            a, b = draw.sample(links[index], 2)
            way = "one-way" if draw.random() < 0.1 else "both"
            cuts.append({"link": f"l{index}"})
            event = {"cut": {"a": a, "b": b, "direction": way, **cuts[-1]}}
        elif kind == "repair" and cuts:
            event = {"repair": cuts.pop(draw.randrange(len(cuts)))}
        elif kind == "crash" and len(dead) < 2:
            event = {"crash": draw.choice(sorted(set(nodes) - dead))}
            dead.add(event["crash"])
        elif kind == "restart" and dead:
            event = {"restart": draw.choice(sorted(dead))}
            dead.remove(event["restart"])
        elif kind == "connect":
            event = connect()
        elif kind == "disconnect" and names:
            event = {"disconnect": names.pop(draw.randrange(len(names)))}
        elif kind == "restart_control":
            event = {
                "restart_control": {"node": draw.choice(sorted(set(nodes) - dead)), "down": 0.3}
            }
        if event:
            events.append({"at": now, **event})
    selection = draw.choice(["first-fit", "sv-converters", "sv-converters", "random", "sv-ff-lf"])
    return load_lab(
        {
            "seed": seed,
            "topology": {
                "links": [
                    {"name": f"l{i}", "a": a, "b": b, "km": draw.choice([10, 200, 1500])}
                    for i, (a, b) in enumerate(links)
                ]
            },
            "wavelengths": draw.choice([3, 6, 12]),
            "converters": draw.choice([0, 1, 4]),
            "control": {"loss": loss},
            "signalling": {
                "selection": selection,
                "crankback": draw.choice(["end-to-end", "segment"]),
                "early_cross_connect": draw.random() < 0.2,
                "refresh": draw.choice([1.0, 3.0]),
            },
            "restoration": {"scheme": "span", "stub_aware": draw.random() < 0.7, "attempts": 5},
            "events": events,
        }
    )
