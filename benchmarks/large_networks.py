"""Large networks in `fast` mode, in CPU time and peak memory. It needs the `topohub` extra.

python benchmarks/large_networks.py [start-up] [eurasia] [world] [limit]

With no name it runs the first two, in a minute or two. The others take a few minutes each.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from against_release import RELEASED, ROOT, unpack
from targets import ratio

from gmpls_emu import load_lab
from gmpls_emu.runtime.simulation import Simulation

ROUNDS = 5


def grid(rows: int, columns: int) -> dict:
    """Each node is joined to those beside it and to every other one below: three links a node."""
    draw = random.Random(1)
    pairs = [(f"{r}.{c}", f"{r}.{c + 1}") for r in range(rows) for c in range(columns - 1)]
    pairs += [
        (f"{r}.{c}", f"{r + 1}.{c}") for r in range(rows - 1) for c in range(r % 2, columns, 2)
    ]
    return {"links": [{"a": f"n{a}", "b": f"n{b}", "km": draw.randint(50, 300)} for a, b in pairs]}


def ring(copies: int) -> dict:
    """NSFNETs, each joined to the next. No node lies farther out than the rest, so the search for
    the time at which routing has converged can rule few of them out."""
    links = load_lab({"topology": "nsfnet"}).topology.links
    inner = [(f"{e.a}{n}", f"{e.b}{n}", e.km) for n in range(copies) for e in links]
    outer = [(f"Princeton{n}", f"Seattle{(n + 1) % copies}", 500) for n in range(copies)]
    return {"links": [{"a": a, "b": b, "km": km} for a, b, km in inner + outer]}


def start_up() -> None:
    def seconds(topology: dict) -> float:
        start = time.process_time()
        Simulation(load_lab({"topology": topology}), "fast")
        return time.process_time() - start

    for name, sizes in (
        ("a grid", (grid(10, 14), grid(35, 40))),
        ("a ring of NSFNETs", (ring(10), ring(100))),
    ):
        rounds = [[seconds(each) for each in sizes] for _ in range(ROUNDS)]
        small, large = map(min, zip(*rounds, strict=True))
        print(f"{name} starts in {small:.3f} s with 140 nodes, and {large:.3f} s with 1,400")
        ratio(f"Start-up of {name}, 1,400 nodes against 140", large / small, must=15, aim=11)


def command(lab: dict, tree: Path = ROOT) -> tuple[float, float, dict]:
    """The CPU seconds, the peak megabytes and the result of the whole `gmpls-emu run`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lab.json")
        path.write_text(json.dumps(lab))
        line = [sys.executable, "-m", "gmpls_emu", "run", path, "--mode", "fast", "--json"]
        environment = os.environ | {"PYTHONPATH": str(tree)}
        with subprocess.Popen(line, cwd=folder, env=environment, stdout=subprocess.PIPE) as process:
            printed = process.stdout.read()
            _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"the run failed, with wait status {status}")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return used.ru_utime + used.ru_stime, used.ru_maxrss / unit, json.loads(printed)


def eurasia() -> None:
    traffic = {"erlang": 1, "holding": "60s", "requests": 1, "warmup": 0}
    lab = {"topology": "backbone/eurasia", "traffic": traffic}
    seconds, megabytes, result = command(lab)
    with tempfile.TemporaryDirectory() as folder:
        unpack(RELEASED, Path(folder))
        then = command(lab, Path(folder))
    for key in ("established", "mean_hops", "mean_setup_ms"):
        assert result["traffic"][key] == then[2]["traffic"][key], key
    print(f"one request on backbone/eurasia: {seconds:.1f} s and {megabytes:.0f} MB")
    print(f"with {RELEASED}: {then[0]:.1f} s and {then[1]:.0f} MB")
    ratio(f"Its time, against {RELEASED}", seconds / then[0], must=20 / 44, aim=5 / 44)
    ratio("Its megabytes", megabytes, must=500, aim=250)


def loaded(name: str, topology: str | dict, requests: int, sample: int) -> None:
    """Half way through the requests, a link is cut: the one that most of the shortest routes
    from a `sample` of the nodes take."""
    import networkx as nx

    graph = nx.Graph((e.a, e.b) for e in load_lab({"topology": topology}).topology.links)
    use = nx.edge_betweenness_centrality(graph, k=sample, seed=1)
    traffic = {"erlang": 300, "holding": "60s", "requests": requests, "warmup": 0}
    events = [{"at": f"{requests / 10}s", "cut": max(use, key=use.get)}]
    seconds, megabytes, result = command(
        {"topology": topology, "traffic": traffic, "events": events}
    )
    traffic, cut = result["traffic"], result["restoration"] or {"affected": 0, "recovered": 0}
    print(
        f"{name}, {len(graph):,} nodes: {seconds:.0f} s and {megabytes:.0f} MB; "
        f"{traffic['established']:,} of {traffic['requests']:,} set up, "
        f"over a mean of {traffic['mean_hops']:.0f} hops; "
        f"{cut['recovered']} of {cut['affected']} restored; {len(result['violations'])} violations"
    )
    ratio(f"Megabytes for {requests:,} requests and a cut on {name}", megabytes, must=1500, aim=750)


CASES = {
    "start-up": start_up,
    "eurasia": eurasia,
    "world": lambda: loaded("backbone/world", "backbone/world", 10_000, 50),
    "limit": lambda: loaded("a grid", grid(100, 100), 1000, 200),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CASES))
    names = parser.parse_args().names or ["start-up", "eurasia"]
    if unknown := set(names) - set(CASES):
        parser.error(f"unknown case {unknown.pop()!r}")
    for name in names:
        CASES[name]()
