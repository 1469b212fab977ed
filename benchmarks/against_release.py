"""What a request costs in `fast` mode, against its cost in a released commit.

python benchmarks/against_release.py [COMMIT] [--instructions] [--compiled FOLDER]

A process for each version plays the same requests. They take short turns on one core, so both
meet the same load, and the result is the median ratio of their CPU times. Fresh processes take
over a few times, as each has its own luck with memory.
"""

import argparse
import contextlib
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from targets import ratio

ROOT = Path(__file__).resolve().parent.parent
RELEASED = "79b5e2e"
WARM_UP, TURN = 3000, 1000  # requests
PAIRS, TURNS = 5, 12
SECONDS = 45  # on a busy machine, it stops here with the turns that it has
COUNTED = 3  # turns under valgrind


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        sys.exit(f"cannot take {commit} from git: {archive.stderr.decode().strip()}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def serve(tree: str) -> None:
    """Plays a turn for each line that it reads, and answers with the CPU time of a request."""
    sys.path.insert(0, tree)
    from request_cost import Case

    loaded = sys.modules["gmpls_emu"].__file__
    assert Path(loaded).parent.parent == Path(tree), f"{loaded} is not the version in {tree}"
    case = Case({}, WARM_UP)
    print("ready", flush=True)
    for _ in sys.stdin:
        print(case.per_request(TURN), flush=True)


def player(tree: Path) -> list[str]:
    return [sys.executable, __file__, "--serve", str(tree)]


def answer(process: subprocess.Popen) -> str:
    return process.stdout.readline() or sys.exit("a version could not play the lab")


def turns(trees: list[Path], deadline: float) -> Iterator[list[float]]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        processes = [stack.enter_context(subprocess.Popen(player(t), **pipes)) for t in trees]
        for process in processes:
            answer(process)
            if hasattr(os, "sched_setaffinity"):  # cores differ in speed, by their other load
                os.sched_setaffinity(process.pid, {max(os.sched_getaffinity(0))})
        for turn in range(TURNS):
            costs = {}
            for process in processes[:: 1 if turn % 2 else -1]:
                print(file=process.stdin, flush=True)
                costs[process] = float(answer(process))
            yield [costs[process] for process in processes]
            if time.monotonic() > deadline and turn:
                return


def by_time(trees: list[Path]) -> float:
    deadline, costs = time.monotonic() + SECONDS, []
    for _ in range(PAIRS):
        if not costs or time.monotonic() < deadline - 10:
            costs += turns(trees, deadline)
    then, now = (statistics.median(each) * 1e6 for each in zip(*costs, strict=True))
    low, median, high = statistics.quantiles([new / old for old, new in costs])
    print(f"a request: {then:.0f} µs then, {now:.0f} µs now")
    print(f"half of the {len(costs)} turns gave between {low:.3f} and {high:.3f}")
    return median


def by_instructions(trees: list[Path]) -> float:
    def count(tree: Path, played: int) -> int:
        tool = ["--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={os.devnull}"]
        done = subprocess.run(
            ["valgrind", *tool, *player(tree)],
            input="\n" * played,
            env=os.environ | {"PYTHONHASHSEED": "0"},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(re.search(r"I\s+refs:\s+([\d,]+)", done.stderr)[1].replace(",", ""))

    if not shutil.which("valgrind"):
        sys.exit("--instructions needs valgrind")
    for tree in trees:  # or the first count would include compiling the package
        subprocess.run(player(tree), input=b"", capture_output=True, check=True)
    then, now = ((count(tree, COUNTED) - count(tree, 0)) / (COUNTED * TURN) for tree in trees)
    print(f"a request: about {then:,.0f} instructions then, {now:,.0f} now")
    return now / then


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default=RELEASED)
    parser.add_argument(
        "--instructions", action="store_true", help="count them with valgrind; takes minutes"
    )
    parser.add_argument("--compiled", type=Path, help="a folder that .ci/compiled has made")
    parser.add_argument("--serve", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        return serve(arguments.serve)
    with tempfile.TemporaryDirectory() as folder:
        unpack(arguments.commit, Path(folder))
        measure = by_instructions if arguments.instructions else by_time
        found = measure([Path(folder), (arguments.compiled or ROOT).resolve()])
    if arguments.compiled:
        ratio(f"Speed of the compiled build, against {arguments.commit}", 1 / found, 1.6, 3)
    else:
        ratio(f"A request in fast mode, against {arguments.commit}", found, must=1.1, aim=1.0)


if __name__ == "__main__":
    main()
