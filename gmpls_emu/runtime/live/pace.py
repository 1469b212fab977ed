"""How slowly a live lab's clock must run for the machine to keep up."""

import itertools
from collections import Counter

from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import MAX_TIME_SCALE
from gmpls_emu.runtime.live.timers import Lateness

TOO_LATE = 0.004  # for the slowest twentieth of the timers: twice the longest processing time
_NODES_IN_REAL_TIME = 25
_BACKLOG = 0.05  # real seconds


def at_start(plan: Plan, scale: float) -> float:
    """In the first flood, each process waits for all the others. In real time, the nodes of a
    large lab would take that for loss, send everything again, and give up their neighbours."""
    nodes = max(Counter(plan.areas.values()).values())  # that one LSA reaches
    return max(scale, nodes / _NODES_IN_REAL_TIME)


def rush_is_over(lateness: Lateness, scale: float) -> bool:
    return lateness.quantile(0.95) * scale < _BACKLOG


def warnings(lateness: Lateness, scale: float) -> list[str]:
    late = lateness.quantile(0.95)
    if late <= TOO_LATE + 0.0001:
        return []
    # The same real delays count for less in a slower lab, and less work queues up as well.
    steps = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    better = next(step for step in steps if step >= scale * late / TOO_LATE)
    slower = f"`--set time_scale={better}` gives it more time, and " * (better <= MAX_TIME_SCALE)
    return [
        f"the machine was too busy for these times to be trusted: one timer in twenty ran "
        f"more than {late * 500:.0f} ms late; {slower}`--mode virtual` gives exact times"
    ]
