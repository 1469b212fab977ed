"""What runs a test's lab: simulated time, or processes watched from a thread of their own."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

from gmpls_emu.director.results import Result
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.lab.plan import Link
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.posix import require_posix
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.runtime.virtual import POLL, VirtualNetwork

T = TypeVar("T")
Judge = Callable[[Sent], float | None]


class Virtual:
    """Time passes only in `wait` and `settle`."""

    patience = 600.0  # for the network to come to rest: several lifetimes of soft state
    unix_epoch = 0.0

    def __init__(
        self, lab: Lab, seed: int, log: Callable[[Event], None], tap: Callable[[Sent], None]
    ) -> None:
        self._simulation = Simulation(lab, "virtual", seed, log, tap)
        assert isinstance(self._simulation.network, VirtualNetwork)
        self._network = self._simulation.network
        self.director = self._simulation.director

    def submit(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        """Nothing here waits for the outside world, so one step runs the work to its end."""
        done: Future[T] = Future()
        try:
            work.send(None)
        except StopIteration as stop:
            done.set_result(stop.value)
        return done

    def call(self, function: Callable[[], T]) -> T:
        return function()

    async def start(self) -> None:
        pass

    def begin(self) -> None:
        pass

    def close(self) -> None:
        pass

    def apply(self, event: LabEvent) -> None:
        self.director.apply(event)

    def intercept(self, judge: Judge) -> None:
        self._network.intercept = judge

    def inject(self, link: Link, sender: str, datagram: bytes) -> None:
        self._network.inject(link, sender, datagram)

    async def wait(self, condition: Callable[[], object], timeout: float) -> bool:
        return self._simulation.run_while(lambda: not condition(), timeout)

    async def settle(self, timeout: float) -> bool:
        network = self._network
        end = network.now + timeout
        network.run_until(network.now)
        while not self.director.quiet(network.statuses()):
            if network.now >= end:
                return False
            network.run_until(min(end, network.now + POLL))
        return True

    async def inventories(self, *nodes: str) -> dict[str, Inventory]:
        running = self._network.nodes
        return {name: running[name].inventory() for name in nodes or running if name in running}

    async def result(self, patience: float) -> Result:
        return self._simulation.result(await self.settle(patience))


class Live(Supervisor):
    """The lab keeps running while the test blocks, and outlives the test's event loop."""

    patience = 60.0

    def __init__(
        self, lab: Lab, seed: int, log: Callable[[Event], None], tap: Callable[[Sent], None]
    ) -> None:
        require_posix("live mode")
        import uvloop

        super().__init__(lab, seed)
        self.on_event.append(log)
        self._open = contextlib.AsyncExitStack()
        self._open.enter_context(self.tap(tap))
        self._loop = uvloop.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    @property
    def unix_epoch(self) -> float:
        return self.clock.unix_epoch

    def submit(self, work: Coroutine[Any, Any, T]) -> Future[T]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def call(self, function: Callable[[], T]) -> T:
        """In the lab's thread, where a test's conditions and rules run too."""

        async def work() -> T:
            return function()

        inside = threading.current_thread() is self._thread
        return function() if inside else self.submit(work()).result()

    async def start(self) -> None:
        await self._open.enter_async_context(self)

    def close(self) -> None:
        async def stop() -> None:
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)
            await self._open.aclose()

        try:
            self.submit(stop()).result()
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()
