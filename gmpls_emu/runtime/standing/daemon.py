"""The process that keeps a standing lab, from `up` until `down`."""

import asyncio
import contextlib
import json
import logging
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

import uvloop
from aiohttp.http import HttpProcessingError

from gmpls_emu.errors import OUT_OF_MEMORY, GmplsError, InputError
from gmpls_emu.runtime.live import garbage
from gmpls_emu.runtime.live.processes import Processes
from gmpls_emu.runtime.live.spawn import Zygote
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.standing import registry
from gmpls_emu.runtime.standing.api import Api


async def keep(
    supervisor: Supervisor,
    name: str,
    ready: Callable[[dict[str, Any]], None],
    mode: str = "live",
    api: Api | None = None,
) -> None:
    """Run the lab under that name until it is taken down or this task is cancelled."""
    api = api or Api(supervisor, name)
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    nodes = len(supervisor.plan.sites)
    entry = registry.Entry(name, os.getpid(), 0, api.token, nodes, time.time(), mode)
    with registry.Claim(entry) as claim, contextlib.ExitStack() as stack:
        stack.callback(asyncio.create_task(_renew(claim)).cancel)
        async with supervisor, api.listening():
            stack.callback(asyncio.create_task(garbage.collect()).cancel)
            supervisor.begin()
            claim.listening(api.port)
            ready(api.describe())
            logged = 0
            while not api.stopping.is_set():
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(api.stopping.wait(), 1)
                for failure in supervisor.failures[logged:]:
                    print(failure.detail, file=sys.stderr, flush=True)
                logged = len(supervisor.failures)
                supervisor.check()


def _is_our_fault(record: logging.LogRecord) -> bool:
    """Bad HTTP needs no token, so a traceback for each would let any user fill the lab's log."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


async def _renew(claim: registry.Claim) -> None:
    while True:
        await asyncio.sleep(registry.RENEW_TIME)
        claim.renew()


def main(zygote: Zygote) -> None:
    """Reads its orders from `up` on standard input, and answers with one line of JSON."""
    try:
        lab, seed = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return  # `up` has given up

    def answer(message: dict[str, Any]) -> None:
        with contextlib.suppress(OSError):
            os.write(1, json.dumps(message).encode() + b"\n")
        os.dup2(2, 1)

    def ready(description: dict[str, Any]) -> None:
        asyncio.get_running_loop().remove_reader(0)
        answer(description)

    async def serve() -> None:
        loop = asyncio.get_running_loop()
        supervisor = Supervisor(lab, seed, lambda plan: Processes(plan, zygote))
        task = asyncio.create_task(keep(supervisor, lab.name, ready))

        def abandon() -> None:
            loop.remove_reader(0)
            task.cancel()

        loop.add_reader(0, abandon)  # `up` has gone before the lab was ready
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, abandon)
        await task

    try:
        uvloop.run(serve())
    except asyncio.CancelledError:
        answer({"error": "the lab was taken down while it started", "input": False})
    except MemoryError:
        print(OUT_OF_MEMORY, file=sys.stderr)
        answer({"error": OUT_OF_MEMORY, "input": False})
    except GmplsError as error:
        answer({"error": str(error), "input": isinstance(error, InputError)})
