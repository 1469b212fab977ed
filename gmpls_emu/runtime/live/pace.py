"""Whether a live lab kept up with its clock, and the slow motion at which it would."""

import itertools

from gmpls_emu.lab.schema import MAX_TIME_SCALE
from gmpls_emu.runtime.live.timers import Lateness

TOO_LATE = 0.004  # for the slowest twentieth of the timers: twice the longest processing time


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
