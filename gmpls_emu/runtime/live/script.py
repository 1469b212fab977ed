"""Plays a lab's events and traffic on the wall clock, to their end."""

import asyncio
import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import uvloop

from gmpls_emu.audit.violations import Violation
from gmpls_emu.director.director import Director
from gmpls_emu.director.results import Result
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.output import RunOutput

SETTLE_LIMIT = 7  # refresh periods: longer than soft state lives (RFC 2205 3.7)
SORTING_TIME = 5.0  # a node may lose the processor between sending a packet and reporting it


def run(
    lab: Lab,
    seed: int,
    output: RunOutput | None,
    log: Callable[[Event], None] | None,
    begun: Callable[[Director], None] | None = None,
) -> Result:
    work = play(Supervisor(lab, seed), output, log, begun)
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        return _in_a_thread(work)
    return uvloop.run(work)


def _in_a_thread(work: Coroutine[Any, Any, Result]) -> Result:
    """For a caller that has an event loop already, as a notebook has."""
    with contextlib.closing(uvloop.new_event_loop()) as loop, ThreadPoolExecutor(1) as thread:
        task = loop.create_task(work)
        try:
            return thread.submit(loop.run_until_complete, task).result()
        finally:
            loop.call_soon_threadsafe(task.cancel)  # after an interrupt, this ends the nodes


async def play(
    supervisor: Supervisor,
    output: RunOutput | None,
    log: Callable[[Event], None] | None,
    begun: Callable[[Director], None] | None = None,
) -> Result:
    lab, director, clock = supervisor.lab, supervisor.director, supervisor.clock

    def on_event(event: Event) -> None:
        if event.kind == "start":  # its `clock` is the capture's at time 0
            began = clock.unix_epoch + event.data["clock"]
            event = replace(event, data=event.data | {"clock": began})
        if log is not None:
            log(event)

    unwritten: list[tuple[float, int, Sent]] = []
    order = itertools.count()

    def on_packet(sent: Sent) -> None:
        heapq.heappush(unwritten, (sent.time, next(order), sent))
        write_until(sent.time - SORTING_TIME)

    def write_until(time: float) -> None:
        while output is not None and unwritten and unwritten[0][0] <= time:
            sent = heapq.heappop(unwritten)[2]
            output.packet(clock.unix_epoch + sent.time, sent.link, sent.datagram)

    supervisor.on_event.append(on_event)
    with supervisor.tap(on_packet) if output else contextlib.nullcontext():
        async with supervisor:
            supervisor.begin()
            if begun is not None:
                begun(director)
            if director.deadline is not None:
                await supervisor.wait(lambda: False, director.deadline - supervisor.now)
                result = await supervisor.result(0)
            else:
                await supervisor.wait(lambda: not director.scripted, math.inf)
                result = await supervisor.result(SETTLE_LIMIT * lab.longest_wait)
                if not result.quiet:
                    detail = "the network did not come to rest"
                    found = Violation(kind="restless", detail=detail, time=result.duration)
                    result.violations.append(found)
    write_until(math.inf)
    return result
