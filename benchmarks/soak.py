"""A live NSFNET with a PCE, protection and hosts, under traffic, cuts and crashes. Linux.

python benchmarks/soak.py [MINUTES]

Does its memory level off, and is its audit clean?
"""

import itertools
import random
import subprocess
import sys
import time
from collections.abc import Iterator

from procfs import megabytes, named_child
from standing_lab import processes, standing

from gmpls_emu.runtime.standing.client import Client

RATE = 1  # requests a second
HOLDING = 15  # seconds
FAULT_PERIOD = 10  # seconds from one fault to the next; it is mended half-way
HEAP = "Pss_Anon"  # without libraries, whose share moves with whatever else the machine runs
SETTLE = 240  # seconds: state whose removal a fault stopped has timed out by then
FLAT = 1.02  # the most that memory may grow over the last third
PARTS = ("nodes", "supervisor", "relay")
CRASHED = "Seattle"  # always the same: a restart empties it, which would hide a leak in the others
WIRE = {"name": "wire", "from": "h1", "to": "h2", "protection": "1+1", "priority": 0}


def lab_of(minutes: float) -> dict:
    return {
        "topology": "nsfnet",
        "wavelengths": 16,
        "routing": {"lsa_interval": "30s"},
        "signalling": {"crankback": "segment"},
        "pce": {"node": "Houston"},
        "hosts": {
            "h1": {
                "node": "Boulder",
                "address": "192.0.2.1/24",
                "command": "ping -qi.02 192.0.2.2",
            },
            "h2": {"node": "Ithaca", "address": "192.0.2.2/24"},
        },
        "events": [{"at": 0, "connect": WIRE}, {"at": 0, "probe": "wire"}],
        "traffic": {
            "erlang": RATE * HOLDING,
            "holding": HOLDING,
            "warmup": 0,
            "requests": round(RATE * minutes * 60),
            "classes": [{"protection": "1+1"}, {"protection": "shared"}, {"priority": 3}, {}],
        },
    }


def faults(links: list[str]) -> Iterator[tuple[dict, dict]]:
    draw = random.Random(1)
    for turn in itertools.count():
        if turn % 6 == 4:
            yield {"crash": CRASHED}, {"restart": CRASHED}
        elif turn % 60 == 13:  # seldom, or a leak in the PCE would not show
            yield {"crash": "pce"}, {"restart": "pce"}
        else:
            link = {"link": draw.choice(links)}
            yield {"cut": link}, {"repair": link}


def memory(client: Client) -> list[float]:
    nodes, supervisor = processes(client)
    relay = named_child(supervisor, "relay")
    return [megabytes(*pids, kind=HEAP) for pids in (nodes, [supervisor], [relay])]


def answers() -> bool:
    command = [sys.executable, "-m", "gmpls_emu", "exec", "h2", "--", "ping", "-c1", "-w5"]
    return subprocess.run([*command, "192.0.2.1"], stdout=subprocess.DEVNULL).returncode == 0


def main(minutes: float) -> bool:
    sizes, answered = [], []
    with standing(lab_of(minutes)) as (client, _):
        print("seconds", *(f"{part + ' MB':>14}" for part in PARTS))
        for turn, pair in enumerate(faults(client.get("lab")["links"])):
            now = client.get("lab")
            if turn % 6 == 3 or not now["scripted"]:
                sizes.append(memory(client))
                answered.append(answers())
                cells = (f"{size:14.2f}" for size in sizes[-1])
                print(f"{now['time'] - now['origin']:7.0f}", *cells, flush=True)
            if not now["scripted"]:
                break
            for event in pair:
                client.post("events", event, wait=0)
                time.sleep(FAULT_PERIOD / 2)
        end = time.monotonic() + SETTLE
        while not (result := client.get("result"))["quiet"] and time.monotonic() < end:
            pass  # each request waits a while for the network to come to rest

    traffic, struck, probe = result["traffic"], result["restoration"], result["probes"][0]
    print(f"{traffic['requests']} requests, {traffic['established']} set up; {turn} faults")
    print(f"{struck['affected']} struck: {struck['recovered']} recovered, {struck['lost']}")
    print(f"The PCE computed {result['pce']['computed']} routes")
    print(f"{sum(answered)} of {len(answered)} pings answered; frames:", end=" ")
    print(f"{result['hosts'][0]['sent']}, longest gap {probe['longest_gap_ms']} ms")
    growth = [b / a for a, b in zip(sizes[len(sizes) * 2 // 3], sizes[-1], strict=True)]
    print("Memory over the last third:", *map("{} x{:.3f}".format, PARTS, growth))
    print(f"{len(result['violations'])} violations; searched for leftovers: {result['quiet']}")
    print(*result["violations"], *result["warnings"], sep="\n")
    return result["quiet"] and not result["violations"] and all(answered) and max(growth) <= FLAT


if __name__ == "__main__":
    sys.exit(not main(float(sys.argv[1]) if len(sys.argv) > 1 else 30))
