"""The least that an idle live lab could cost: processes that only trade its Hellos. Linux.

python benchmarks/bare_hellos.py NODES

They have the layout of `live_scale.py`, and wake as often as its nodes do: twice a second to
send, again when a packet has had its fibre's delay, and for each packet that arrives. They have a
node's event loop, socket and timers, and no protocol.
"""

import gc
import os
import random
import signal
import socket
import sys
import time

import asyncio_dgram
import uvloop
from live_scale import IDLE, brick_wall
from procfs import cpu_seconds

from gmpls_emu.runtime.live.timers import Clock, Timers

DELAY = 0.0005  # of 100 km
SETTLE = 4


async def trade(own: socket.socket, neighbours: list[tuple[str, int]]) -> None:
    timers = Timers(Clock())
    asked = [each for each in neighbours if each > own.getsockname()]  # one end of a link asks

    def send(_: float, packet: tuple[bytes, list]) -> None:
        for receiver in packet[1]:
            own.sendto(packet[0], receiver)

    def tick(when: float, kind: bytes) -> None:
        ospf = kind == b"ospf"
        timers.call_at(when + (random.uniform(0.9, 1) if ospf else 1), tick, kind)
        if receivers := neighbours if ospf else asked:
            timers.call_at(when + DELAY, send, (kind, receivers))

    for kind in (b"ospf", b"rsvp"):
        timers.call_at(random.random(), tick, kind)
    stream = await asyncio_dgram.from_socket(own.dup())
    while True:
        kind, sender = await stream.recv()
        if kind == b"rsvp":
            timers.call_at(timers.clock.now + DELAY, send, (b"ack", [sender]))


def main(size: int) -> None:
    links = [{link["a"], link["b"]} for link in brick_wall(size)["links"]]
    sockets = {name: socket.socket(type=socket.SOCK_DGRAM) for name in set().union(*links)}
    for each in sockets.values():
        each.bind(("127.0.0.1", 0))
    pids = []
    gc.freeze()
    for name, own in sockets.items():
        far = [sockets[end] for link in links if name in link for end in link - {name}]
        if not (pid := os.fork()):
            try:
                signal.alarm(int(SETTLE + IDLE) + 60)  # should we be killed
                uvloop.run(trade(own, [each.getsockname() for each in far]))
            finally:
                os._exit(1)
        pids.append(pid)
    time.sleep(SETTLE)
    before = cpu_seconds(*pids)
    time.sleep(IDLE)
    print(
        f"{size} processes with no protocol: {(cpu_seconds(*pids) - before) / IDLE:.1%} of one core"
    )
    for pid in pids:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
