"""Gives a random lab a flexible grid, modes, noisy links and soft failures."""

import random
from typing import Any

Json = dict[str, Any]

_LIMITS = ((500, 22.0), (2000, 17.0), (6000, 12.0))  # the reach and the GSNR of three modes
_RATES = ("25Gb/s", "50Gb/s", "100Gb/s")


def add_spectrum(lab: Json, draw: random.Random, surely: bool) -> None:
    if draw.random() > 0.3 and not surely:
        return
    flexible = draw.random() < 0.8 or surely
    limit = "gsnr" if surely else draw.choice(("gsnr", "gsnr", "reach_km", None))
    if flexible:
        del lab["wavelengths"]
        lab["grid"] = {"slots": draw.choice((10, 12, 20, 40)), "guard": draw.choice((0, 1))}
    if limit is not None:
        lab["transceiver"] = [
            {"name": f"m{n}", limit: values[limit == "gsnr"]}
            | ({"rate_per_slot": f"{50 / 2**n}Gb/s"} if flexible else {"rate": "100Gb/s"})
            for n, values in enumerate(_LIMITS)
        ]
    requests = [event["connect"] for event in lab["events"] if "connect" in event]
    for request in requests:
        if "bandwidth" not in request and draw.random() < 0.9:
            if flexible and (limit is None or draw.random() < 0.3):
                request["slots"] = draw.randint(2, 6)
            elif limit is not None:
                request["rate"] = draw.choice(_RATES)
    if "traffic" in lab and "bandwidth" not in lab["traffic"]:
        if limit is not None:
            lab["traffic"]["rate"] = {"min": _RATES[0], "max": _RATES[-1]}
        elif flexible:
            lab["traffic"]["slots"] = [2, 3, 5]
    if limit == "gsnr":
        _add_noise(lab, draw)


def _add_noise(lab: Json, draw: random.Random) -> None:
    links, events = lab["topology"]["links"], lab["events"]
    lab["physical"] = {"margin": draw.choice((0, 1))}
    for link in links:
        link["gsnr"] = [draw.choice((20, 24, 30)) + draw.choice((0, 0, -1)) for _ in range(2)]
    for after in draw.choices(events, k=draw.randint(2, 8)):
        at = round(after["at"] + draw.choice((0.001, 0.02, 0.1, 1.0)), 4)
        name = draw.choice(links)["name"]
        events.append({"at": at, "degrade": {"link": name, "db": draw.choice((2, 4, 7, 15))}})
        if draw.random() < 0.4:
            at = round(at + draw.choice((0.002, 0.03, 1.0)), 4)
            events.append({"at": at, "degrade": {"link": name, "db": 0}})
    events.sort(key=lambda event: event["at"])
