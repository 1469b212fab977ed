import asyncio
import gc
import weakref

from gmpls_emu.runtime.live import garbage


class Knot:
    def __init__(self):
        self.itself = self


async def test_old_cycles_are_collected_once_the_node_is_not_busy(monkeypatch):
    monkeypatch.setattr(garbage, "PERIOD", 0)
    monkeypatch.setattr(gc, "freeze", lambda: None)  # it would outlast this test
    gc.collect()
    knot = Knot()
    gc.collect(1)  # which makes it old
    left = weakref.ref(knot)
    del knot
    for busy in (True, False):
        task = asyncio.create_task(garbage.collect(lambda busy=busy: busy))
        for _ in range(3):
            await asyncio.sleep(0)
        task.cancel()
        assert (left() is not None) == busy
