"""How long a lab's script lasts, known before it is played."""

from collections import deque
from itertools import islice

from gmpls_emu.director.random_failures import failures
from gmpls_emu.director.traffic import warm_up
from gmpls_emu.lab.plan import Plan
from gmpls_emu.lab.schema import Lab

_SAMPLE = 1000  # failures; the time of any more is extrapolated


def expected_duration(lab: Lab, plan: Plan, seed: int) -> float:
    """Seconds of the lab's own time. With traffic it is the mean over seeds."""
    if lab.until is not None:
        return lab.until
    ends = [event.at for event in lab.events]
    if traffic := lab.traffic:
        ends.append((warm_up(traffic) + traffic.requests) * traffic.mean_holding / traffic.erlang)
    elif lab.failures and (count := lab.failures.count):
        for last in deque(islice(failures(lab, plan, seed), _SAMPLE), maxlen=1):
            ends.append(last.start * max(1, count / _SAMPLE) + last.end - last.start)
    return max(ends, default=0.0)
