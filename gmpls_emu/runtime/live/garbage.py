"""Keeps the memory of a process that runs for days level."""

import asyncio
import gc
from collections.abc import Callable

PERIOD = 60.0  # real seconds


async def collect(busy: Callable[[], bool] = lambda: False) -> None:
    """An ended lightpath is a cycle of old objects. Python by itself looks for those only after
    some 70,000 have gathered, which takes a node hours, and then at any moment."""
    gc.freeze()  # the code and the plan, which would make each pause ten times as long
    while True:
        await asyncio.sleep(PERIOD)
        grown = any(gc.get_count()[1:])
        if grown and not busy():
            gc.collect()
