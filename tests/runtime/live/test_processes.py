"""How a node's sockets reach the process that forks it."""

import asyncio
import io
import os
import socket
from types import SimpleNamespace

from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.live.processes import Processes
from gmpls_emu.runtime.live.spawn import RECEIVED, REQUEST


def test_a_socket_stays_open_until_the_zygote_has_it():
    """macOS may lose one that is closed on its way."""

    async def launch(control, far):
        zygote = SimpleNamespace(control=control, plan=io.BytesIO(), close=lambda: None)
        fleet = Processes(build_plan(load_lab("square"), 1), zygote)
        await fleet.open()
        launching = asyncio.create_task(fleet.launch("A"))
        for _ in range(10):
            await asyncio.sleep(0)
        assert not launching.done()
        for descriptor in socket.recv_fds(far, REQUEST.size, 10)[1]:
            os.close(descriptor)
        far.send(RECEIVED)
        with await launching as ours:
            assert ours.recv(1) == b""  # no copy of the other end is left
        await fleet.close()

    control, far = socket.socketpair()
    with control, far:
        asyncio.run(launch(control, far))
