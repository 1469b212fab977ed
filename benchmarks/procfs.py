"""For the benchmarks: what Linux says of processes."""

import re
from pathlib import Path


def megabytes(*pids: int, kind: str = "Pss") -> float:
    """Their proportional set size: a page that several share is divided among them."""
    texts = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in pids)
    return sum(int(re.findall(rf"^{kind}: +(\d+)", text, re.M)[0]) for text in texts) * 1024 / 1e6


def cpu_seconds(*pids: int) -> float:
    return sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in pids) / 1e9


def parent_of(pid: int) -> int:
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])


def named_child(pid: int, name: str) -> int:
    """The first of that name among its children, their children and so on."""
    family = [pid]
    for each in family:
        if Path(f"/proc/{each}/comm").read_text().strip() == name:
            return each
        family += map(int, Path(f"/proc/{each}/task/{each}/children").read_text().split())
    raise LookupError(name)
