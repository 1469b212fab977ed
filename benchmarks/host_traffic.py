"""ping and iperf3 over a lightpath: round trip, gap at a cut, throughput, and set-up under load.

python benchmarks/host_traffic.py [KEY=VALUE]...     brings the lab `ping` up, with these settings
python benchmarks/host_traffic.py --running          uses the one that is up and idle, as in Compose
"""

import json
import re
import subprocess
import sys
import time
from itertools import pairwise
from statistics import median

from targets import ratio

from gmpls_emu import load_lab
from gmpls_emu.lab.build import build_plan
from gmpls_emu.runtime import labs

COMMAND = [sys.executable, "-m", "gmpls_emu"]
FAR = "192.0.2.2"
CUTS, ROUNDS, SET_UPS = 10, 4, 10
# While replies are missing, one ping sends only every 10 ms, whatever its interval. So several run.
PINGS = 25
PLAN = build_plan(load_lab("ping"), 1)


class Lab:
    def __init__(self, name: str) -> None:
        self.name, self.client = name, labs.client(name)

    def do(self, **event: object) -> list[dict]:
        return self.client.post("events", event)["lightpaths"]

    def start(self, host: str, line: str) -> subprocess.Popen:
        command = [*COMMAND, "exec", "--lab", self.name, host, "--", "sh", "-c", line]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def run(self, host: str, line: str) -> str:
        return self.start(host, line).communicate()[0]

    def await_rate(self, bits: float) -> None:
        end = time.monotonic() + 20
        while self.client.get("hosts")[0]["send_rate"] < bits and time.monotonic() < end:
            time.sleep(0.1)

    def wire(self) -> dict:
        return [path for path in self.client.get("lightpaths") if path["name"] == "wire"][-1]

    def cut_and_repair(self) -> dict:
        link = self.wire()["route"][:2]
        self.do(cut=link)
        self.do(repair=link)
        return self.wire()


def fibre_ms(route: list[str]) -> float:
    return 1000 * sum(PLAN.between(a, b)[0].delay for a, b in pairwise(route))


def round_trip(lab: Lab) -> None:
    printed = lab.run("h1", f"ping -n -c 101 -i 0.02 {FAR}")
    times = sorted(float(each) for each in re.findall(r"time=([\d.]+)", printed)[1:])  # less ARP's
    light = 2 * fibre_ms(lab.wire()["route"])
    print(f"Round trip: median {median(times):.2f} ms, {times[0]} to {times[-1]}; light {light:g}")
    ratio("Round trip beyond twice the fibres' delay, ms", median(times) - light, 1, 0.3)


def gaps(lab: Lab, how: str = "re-routing") -> None:
    """The replies of all the pings together, and those of the first alone, which is quicker."""
    ping = f"ping -nD -w 60 {FAR} -i"
    pings = lab.start(
        "h1",
        f"d=$(mktemp -d); {ping} 0.002 > $d/one & all=$!; for n in $(seq {PINGS}); do "
        f'{ping} 0.0$((20 + n % 7)) > $d/$n & all="$all $!"; done; '
        'for f in $d/*; do timeout 20 sh -c "until grep -q time= $f; do sleep 0.05; done"; done; '
        "echo ready; read _; kill $all; cat $d/one; echo others; cat $d/[0-9]*; rm -r $d",
    )
    assert pings.stdout.readline() == "ready\n"
    cuts = []
    for _ in range(CUTS):
        begun, path = time.time(), lab.cut_and_repair()
        time.sleep(0.1)
        cuts.append((begun, time.time(), path["restore_ms"]))
    printed = pings.communicate("\n")[0]
    print(f"Restoration by {how}: median {median(restore for *_, restore in cuts):.1f} ms")
    for title, text in (("one ping", printed.partition("others")[0]), ("all pings", printed)):
        replies = sorted(map(float, re.findall(r"\[([\d.]+)\] \d+ bytes", text)))
        excess = [
            1000 * max(b - a for a, b in pairwise(replies) if start < b < end) - restore
            for start, end, restore in cuts
        ]
        print(f"Gap less restore_ms, {title}:", *(f"{each:.1f}" for each in sorted(excess)))
    ratio(f"Longest gap beyond restore_ms under {how}, ms", median(excess), 5, 3)


def set_up_ms(lab: Lab) -> list[float]:
    times = []
    for _ in range(SET_UPS):
        (path,) = lab.do(connect={"name": "other", "from": "A", "to": "C", "route": list("ABC")})
        times.append(path["setup_ms"])
        lab.do(disconnect="other")
    return times


def load(lab: Lab) -> None:
    """Idle and loaded in turn, so that a change in the machine's other work falls on both."""
    lab.run("h2", "iperf3 --server --daemon")
    idle, loaded, rates = [], [], []
    for _ in range(ROUNDS):
        idle += set_up_ms(lab)
        client = lab.start("h1", f"iperf3 --client {FAR} --time 4 --json")
        lab.await_rate(1e8)
        loaded += set_up_ms(lab)
        assert client.poll() is None, "the load ended before the set-ups did; is the machine busy?"
        rates.append(json.loads(client.communicate()[0])["end"]["sum_received"]["bits_per_second"])
        time.sleep(1)  # over which `await_rate` would still see it
    print(f"Set-up: {median(idle):.1f} ms idle, {median(loaded):.1f} ms under load")
    ratio("TCP over a lightpath, Mb/s", median(rates) / 1e6, 500, 900)
    ratio("Set-up under that load against idle", median(loaded) / median(idle), 1.1, 1.02)

    client = lab.start("h1", f"iperf3 --client {FAR} --time 3 --interval 0.5 --json")
    time.sleep(1.5)
    lab.cut_and_repair()
    rates = [i["sum"]["bits_per_second"] for i in json.loads(client.communicate()[0])["intervals"]]
    print("TCP across a cut, Mb/s each half second:", *(f"{rate / 1e6:.0f}" for rate in rates))

    printed = lab.run("h1", f"iperf3 --client {FAR} --udp --bitrate 1G --time 2 --json")
    received = json.loads(printed)["end"]["sum_received"]
    frames = (received["packets"] - received["lost_packets"]) / received["seconds"]
    print(f"UDP: {received['bits_per_second'] / 1e6:.0f} Mb/s, {frames:,.0f} frames a second")


def main(arguments: list[str]) -> bool:
    name = "ping" if arguments == ["--running"] else "host-traffic"
    if name != "ping":
        settings = [f"--set={each}" for each in arguments]
        up = [*COMMAND, "up", "ping", "--idle", "--name", name, *settings]
        subprocess.run(up, check=True, stdout=subprocess.DEVNULL)
    try:
        lab = Lab(name)
        lab.do(connect={"name": "wire", "from": "h1", "to": "h2"})
        for measure in (round_trip, gaps, load):
            measure(lab)
        lab.do(disconnect="wire")
        lab.do(connect={"name": "wire", "from": "h1", "to": "h2", "protection": "1+1"})
        gaps(lab, "1+1")
        lab.do(disconnect="wire")
        result = lab.client.get("result")
    finally:
        if name != "ping":
            labs.down(name)
    print(f"{len(result['violations'])} violations", *result["warnings"], sep="\n  ")
    return not result["violations"]


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
