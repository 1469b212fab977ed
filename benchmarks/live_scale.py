"""A live lab's time to come up, its memory and idle CPU, and its restoration of a cut. Linux.

python benchmarks/live_scale.py [NODES [TIME_SCALE]]

Without NODES it is NSFNET. With, it is one domain laid out as a brick wall, of degree about 3.
The same lightpath is then cut in `virtual` mode, for its times.
"""

import math
import sys
import time

from procfs import cpu_seconds, megabytes
from standing_lab import processes, standing
from targets import ratio

from gmpls_emu import run

IDLE = 10.0  # seconds


def brick_wall(nodes: int) -> dict:
    width = round(math.sqrt(2 * nodes))
    along = [(n, n + 1) for n in range(nodes - 1) if (n + 1) % width]
    across = [
        (n, n + width)
        for n in range(nodes - width)
        if (n // width + n % width) % 2 == 0
        or n % width in (0, width - 1)
        or n + width == nodes - 1
    ]
    return {"links": [{"a": f"N{a}", "b": f"N{b}", "km": 100} for a, b in along + across]}


def in_virtual(lab: dict, request: dict, link: list[str]) -> tuple[float, float]:
    events = [{"at": 0} | request, {"at": 1, "cut": link}]
    (path,) = run(lab | {"events": events, "until": 3}, mode="virtual").lightpaths
    return path.setup_ms, path.restore_ms


def main(size: int | None = None, scale: float = 1) -> bool:
    file = {"topology": brick_wall(size) if size else "nsfnet", "time_scale": scale}
    with standing(file) as (client, took):
        lab = client.get("lab")
        names, (nodes, supervisor) = lab["nodes"], processes(client)
        busy = cpu_seconds(*nodes, supervisor)
        print(f"{len(names)} nodes, {len(lab['links'])} links")
        print(f"`up`, to converged: {took:.2f} s, in which the lab used {busy:.1f} s of CPU")
        time.sleep(IDLE)
        print(f"Idle: {(cpu_seconds(*nodes, supervisor) - busy) / IDLE:.1%} of one core")

        request = {"connect": {"from": names[0], "to": names[len(names) * 2 // 3]}}
        (path,) = client.post("events", request)["lightpaths"]
        link = path["route"][(len(path["route"]) - 1) // 2 :][:2]
        time.sleep(0.2 * scale)  # for its advertisements to be flooded
        (moved,) = client.post("events", {"cut": link})["lightpaths"]
        print(f"{len(path['route']) - 1} hops set up in {path['setup_ms']} ms")
        print(f"After a cut: {moved['state']}, restored in {moved['restore_ms']} ms")

        size_of_nodes, size_of_supervisor = megabytes(*nodes), megabytes(supervisor)
        print(
            f"Memory (PSS): {size_of_nodes / len(names):.1f} MB a node, with their parent's; "
            f"{size_of_nodes + size_of_supervisor:.0f} MB in all, with the supervisor's "
            f"{size_of_supervisor:.0f} MB"
        )
        result = client.get("result")
        print(f"{len(result['violations'])} violations", *result["warnings"], sep="\n")
    set_up, restored = in_virtual(file, request, link)
    print(f"In virtual mode: set up in {set_up} ms, and restored in {restored} ms")
    if scale > 1:
        ratio("Restoration in slow motion against virtual", moved["restore_ms"] / restored, 1.1, 1)
    return moved["state"] == "up" and result["quiet"] and not result["violations"]


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
