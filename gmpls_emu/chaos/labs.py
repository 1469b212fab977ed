"""Makes a small, crowded and ill-fated lab from a seed."""

import random
from collections.abc import Collection
from itertools import combinations
from typing import Any

from gmpls_emu.chaos.classes import add_classes
from gmpls_emu.chaos.domains import divide
from gmpls_emu.chaos.mixed import mix
from gmpls_emu.chaos.packets import add_packets, vary_layers
from gmpls_emu.chaos.pce import add_pce
from gmpls_emu.chaos.retries import add_retries
from gmpls_emu.chaos.spectrum import add_spectrum
from gmpls_emu.node.settings.plugins import POLICIES, SELECTIONS

Json = dict[str, Any]

# Each is in some labs by chance, and in all if it is asked for.
FEATURES = {"spectrum": add_spectrum, "classes": add_classes, "pce": add_pce}

# Most gaps are shorter than a set-up, so that faults strike in the middle of signalling.
_GAPS = (0.0, 0.002, 0.01, 0.01, 0.03, 0.03, 0.1, 0.5, 2.0)
_WEIGHTS = {
    "connect": 10,
    "disconnect": 3,
    "cut": 4,
    "repair": 3,
    "crash": 1,
    "restart": 1.5,
    "restart_control": 1,
    "impair": 0.5,
}


def random_lab(seed: int, scheme: str, max_loss: float, always: Collection[str] = ()) -> Json:
    """`always` names those of FEATURES that the lab must have."""
    draw = random.Random(f"{seed}/chaos")
    nodes = [f"n{index}" for index in range(draw.randint(4, 9))]
    links = _links(draw, nodes)
    lab: Json = {
        "format": 1,
        "name": f"chaos-{seed}",
        "seed": seed,
        "topology": {"links": links},
        "wavelengths": draw.choice((1, 2, 2, 3, 4, 8)),
        "converters": draw.choice((0, 0, 1, 3)),
        "control": _packet_faults(draw, max_loss),
        "routing": {
            "policy": draw.choice(list(POLICIES.built_in)),
            "lsa_interval": draw.choice((0.0, 0.5, 5.0)),
        },
        "signalling": {
            "selection": draw.choice(list(SELECTIONS.built_in)),
            "crankback": draw.choice(("none", "end-to-end", "segment", "segment")),
            "early_cross_connect": draw.random() < 0.25,
            "refresh": draw.choice((2.0, 30.0)),
        },
        "restoration": {"scheme": scheme},
    }
    if draw.random() < 0.15:
        lab["add_drop_ports"] = draw.randint(1, 4)
    if draw.random() < 0.3:
        lab["traffic"] = {"erlang": len(nodes), "holding": 0.7, "requests": 30, "warmup": 0}
    lab["events"] = _Script(draw, nodes, links, max_loss).write(draw.randint(10, 45))
    divided = scheme in ("none", "reroute") and draw.random() < 0.25 and "pce" not in always
    if scheme.startswith("domain-") or divided:
        divide(lab, nodes, draw)
    elif scheme.startswith("two-layer-") or draw.random() < 0.15:
        add_packets(lab, nodes, draw)
    if draw.random() < 0.3:
        lab["restoration"] |= {"revert": True, "wait_to_restore": draw.choice((0.0, 0.1))}
    if draw.random() < 0.15:
        lab["failures"] = {"links": {"mtbf": 10.0, "mttr": 0.2}, "count": 6}
    mix(lab, nodes, random.Random(f"{seed}/mixed"))  # its own stream leaves the rest as it is
    vary_layers(lab, random.Random(f"{seed}/layers"))
    if random.Random(f"{seed}/queueing").random() < 0.2:
        lab["timing"] = {"queueing": False}
    _vary_signalling(lab, random.Random(f"{seed}/chaos/signalling"))
    add_retries(lab, random.Random(f"{seed}/retries"))
    for name, add in FEATURES.items():
        add(lab, random.Random(f"{seed}/{name}"), name in always)
    return lab


def _vary_signalling(lab: Json, draw: random.Random) -> None:
    """From a stream of its own, so that the rest of a seed's lab stays as it is."""
    signalling = lab["signalling"]
    if draw.random() < 0.3:
        lab["routing"]["convergence"] = draw.choice((0.02, 0.3, 3.0))
    if draw.random() < 0.3 and "domains" not in lab:
        signalling["hop_by_hop"] = draw.choice(("always", "always", "after-back-off"))
    if draw.random() < 0.6 and signalling["early_cross_connect"]:
        signalling["displace_suggested"] = True
    if draw.random() < 0.25:
        signalling["convert_sparingly"] = True


def _links(draw: random.Random, nodes: list[str]) -> list[Json]:
    """A ring with chords, some of which run parallel to another link."""
    ring = list(zip(nodes, nodes[1:] + nodes[:1], strict=True))
    chords = draw.choices(list(combinations(nodes, 2)), k=draw.randint(1, len(nodes)))
    return [
        {"name": f"f{index}", "a": a, "b": b, "km": draw.choice((10, 100, 400, 1500))}
        for index, (a, b) in enumerate(ring + chords)
    ]


def _packet_faults(draw: random.Random, max_loss: float) -> Json:
    return {
        "loss": max_loss * draw.choice((0, 0.2, 1, 1)),
        "jitter": draw.choice((0.0, 0.0, 0.005)),
        "duplicate": draw.choice((0.0, 0.0, 0.05)),
        "reorder": draw.choice((0.0, 0.0, 0.1)),
    }


class _Script:
    """Each method returns the argument of an event, or None if none is possible now."""

    def __init__(
        self, draw: random.Random, nodes: list[str], links: list[Json], max_loss: float
    ) -> None:
        self._draw = draw
        self._nodes = nodes
        self._links = links
        self._max_loss = max_loss
        self._made = 0
        self._open: list[str] = []
        self._cut: list[str] = []
        self._crashed: list[str] = []

    def write(self, length: int) -> list[Json]:
        draw, at = self._draw, 0.0
        events = []
        for action in ["connect"] * 3 + draw.choices([*_WEIGHTS], [*_WEIGHTS.values()], k=length):
            at = round(at + draw.choice(_GAPS) * 2 * draw.random(), 4)
            if (argument := getattr(self, action)()) is not None:
                events.append({"at": at, action: argument})
        if draw.random() < 0.5:
            at = round(at + draw.choice((0.05, 1, 10)), 4)
            events += [{"at": at, "repair": {"link": name}} for name in self._cut]
            events += [{"at": at, "restart": node} for node in self._crashed]
        return events

    def connect(self) -> Json:
        self._made += 1
        self._open.append(f"p{self._made}")
        source, target = self._draw.sample(self._nodes, 2)
        request: Json = {"name": self._open[-1], "from": source, "to": target}
        if self._draw.random() < 0.15:
            request["bidirectional"] = True
        return request

    def disconnect(self) -> str | None:
        return self._take(self._open)

    def cut(self) -> Json:
        link = self._draw.choice(self._links)
        self._cut.append(link["name"])
        a, b = self._draw.sample((link["a"], link["b"]), 2)
        partly = ({"only": "control"}, {"a": a, "b": b, "direction": "one-way"})
        return {"link": link["name"], **self._draw.choice([{}] * 5 + [*partly])}

    def repair(self) -> Json | None:
        name = self._take(self._cut)
        return None if name is None else {"link": name}

    def crash(self) -> str | None:
        node = self._running()
        if node is not None:
            self._crashed.append(node)
        return node

    def restart(self) -> str | None:
        return self._take(self._crashed) or self._running()

    def restart_control(self) -> Json | None:
        node = self._running()
        return None if node is None else {"node": node, "down": self._draw.choice((0.01, 1, 10))}

    def impair(self) -> Json:
        name = self._draw.choice(self._links)["name"]
        return {"link": name, **_packet_faults(self._draw, self._max_loss)}

    def _running(self) -> str | None:
        return self._take([node for node in self._nodes if node not in self._crashed])

    def _take(self, items: list[str]) -> str | None:
        return items.pop(self._draw.randrange(len(items))) if items else None
