"""What `make bench` runs: each benchmark in turn, and then all their ratios together.

python benchmarks/ratios.py [NAME]...

It takes about ten minutes, and needs an idle machine. `convergence` also needs root and FRR,
and `host_traffic` ping and iperf3.
"""

import subprocess
import sys
from pathlib import Path

from targets import MARK

NAMES = (
    "request_cost",
    "against_release",
    "large_networks",
    "study_scaling",
    "decode",
    "live_timing",
    "host_traffic",
    "convergence",
    "start_up",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
    ratios, failed = [], []
    for name in names or NAMES:
        print(f"\n# {name}", flush=True)
        command = [sys.executable, "-u", str(Path(__file__).with_name(f"{name}.py"))]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            for line in process.stdout or ():
                if line.startswith(MARK):
                    ratios.append(line.removeprefix(MARK).rstrip())
                print(line, end="", flush=True)
        if process.returncode:
            failed.append(f"{name} failed, with status {process.returncode}")
    print("\n# All ratios", *ratios, *failed, sep="\n")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
