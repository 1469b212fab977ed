"""NSFNET from start to converged, and memory per node, beside FRR: python benchmarks/convergence.py

It needs root, FRR and an idle machine. Ours is the whole of `gmpls-emu up`, from before Python
starts. FRR's clock starts with its first daemon, once its namespaces and links are there, and stops
when every router holds every TE link LSA.
"""

import argparse
import contextlib
import json
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from procfs import megabytes, parent_of
from targets import ratio

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.plan import Plan
from tests.node.routing.frr.router import DAEMONS, DEAD, HELLO, Frr
from tests.runtime.containers.namespaces import COMMAND, Namespace, run, until

LAB = {"topology": "nsfnet", "routing": {"hello_interval": HELLO, "dead_interval": DEAD}}
NO_LSA_HOLDS = ("timers throttle lsa all 0", "timers lsa min-arrival 0")
CAVEATS = """
Not like for like:
- FRR keeps RFC 2328's MinLSInterval (5 s) and MinLSArrival (1 s), and so mostly waits. We have
  neither, and answer a new neighbour's Hello at once. The third row turns FRR's two holds off.
- FRR also computes IP routes and installs them in the kernel, over veth pairs. Our nodes use
  loopback UDP, emulate fibre and processing delays, and also run RSVP-TE.
- Our nodes are forks of one process and share most of its memory; FRR's daemons share only their
  program text. "All" adds our lab's own two processes, of which FRR has none."""


def ours(plan: Plan, byte_code: str) -> tuple[float, float, float]:
    """Seconds, and MB per node without and with the lab's own processes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nsfnet.yaml")
        path.write_text(json.dumps(LAB))
        private = os.environ | {"GMPLS_EMU_STATE": folder, "GMPLS_EMU_DOCKER": ""}
        private |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": byte_code}

        def command(*words: object) -> str:
            return str(run(*COMMAND, *words, "--json", env=private).stdout)

        start = time.perf_counter()
        lab = json.loads(command("up", path))
        seconds = time.perf_counter() - start
        try:
            pids = [node["pid"] for node in json.loads(command("show", "nodes"))]
            for node in plan.sites:
                held = json.loads(command("show", "ted", "--node", node))
                assert len(held) == 2 * len(plan.links), f"{node} holds {len(held)} TE links"
            nodes = megabytes(*pids)
            rest = megabytes(lab["pid"], *set(map(parent_of, pids)))
        finally:
            command("down")
    return seconds, nodes / len(pids), (nodes + rest) / len(pids)


def frr(plan: Plan, timers: tuple[str, ...] = ()) -> tuple[float, float, float]:
    with contextlib.ExitStack() as stack:
        spaces = {name: Namespace(stack) for name in plan.sites}
        for index, link in enumerate(plan.links):
            addresses = (f"10.1.{index}.1/30", f"10.1.{index}.2/30")
            spaces[link.a].join(f"p{link.a_port}", spaces[link.b], f"p{link.b_port}", addresses)
        routers = [
            Frr(
                stack,
                spaces[name],
                site.config.router_id,
                [f"p{n}" for n in plan.ports[name]],
                timers,
            )
            for name, site in plan.sites.items()
        ]
        start = time.perf_counter()
        for daemon in ("zebra", "ospfd"):
            for router in routers:
                router.start(daemon)
        for router in routers:
            until(lambda r=router: len(r.te_lsas()) == 2 * len(plan.links), 120, pause=0.02)
        seconds = time.perf_counter() - start
        processes = [process for router in routers for process in router.processes]
        memory = megabytes(*(process.pid for process in processes)) / len(routers)
        for process in processes:
            process.kill()
    return seconds, memory, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="of each; medians are printed")
    runs = max(1, parser.parse_args().runs)
    if os.geteuid() != 0 or not (DAEMONS / "ospfd").exists():
        print("convergence: skipped, as it needs root and FRR")
        return
    plan = build_plan(load_lab(LAB), 1)
    cases = {
        "gmpls-emu, live": lambda: ours(plan, byte_code),
        "FRR": lambda: frr(plan),
        "FRR, no LSA holds": lambda: frr(plan, NO_LSA_HOLDS),
    }
    with tempfile.TemporaryDirectory() as byte_code:
        ours(plan, byte_code)  # compiles our modules, as pip does when it installs them
        rounds = [[case() for case in cases.values()] for _ in range(runs)]
    print(f"NSFNET, {len(plan.sites)} nodes and {len(plan.links)} links; median of {runs}")
    print(f"{'':20}{'converged, s':>14}{'range':>14}{'PSS a node, MB':>16}{'all, MB':>10}")
    medians = []
    for name, results in zip(cases, zip(*rounds, strict=True), strict=True):
        seconds, node, whole = map(statistics.median, zip(*results, strict=True))
        spread = f"{min(results)[0]:.2f}-{max(results)[0]:.2f}"
        print(f"{name:20}{seconds:14.2f}{spread:>14}{node:16.1f}{whole:10.1f}")
        medians.append((seconds, node, whole))
    us, standard, tuned = medians
    ratio("Start to converged, times faster than FRR", standard[0] / us[0], must=4, aim=10)
    print(f"  with FRR's LSA holds off: {tuned[0] / us[0]:.1f} times")
    ratio("Memory a node, against FRR's", us[1] / standard[1], must=2, aim=1)
    print(f"  with the lab's own processes: {us[2] / standard[2]:.2f} times")
    print(CAVEATS)


if __name__ == "__main__":
    main()
