"""The least that an idle live lab could cost: processes that only trade its Hellos. Linux.

python benchmarks/bare_hellos.py NODES

They have the layout of `live_scale.py`, and wake as often as its nodes do: twice a second to
send, again when a packet has had its fibre's delay, and for each packet that arrives. They have no
event loop and no protocol.
"""

import heapq
import os
import random
import select
import signal
import socket
import sys
import time

from live_scale import IDLE, brick_wall
from procfs import cpu_seconds

DELAY = 0.0005  # of 100 km
SETTLE = 3


def trade(own: socket.socket, neighbours: list[tuple[str, int]]) -> None:
    asked = [each for each in neighbours if each > own.getsockname()]  # one end of a link asks
    due = sorted((time.monotonic() + random.random(), kind, []) for kind in (b"ospf", b"rsvp"))
    while True:
        if select.select([own], [], [], max(0, due[0][0] - time.monotonic()))[0]:
            kind, sender = own.recvfrom(100)
            if kind == b"rsvp":
                heapq.heappush(due, (time.monotonic() + DELAY, b"ack", [sender]))
            continue
        when, kind, receivers = heapq.heappop(due)
        for each in receivers:
            own.sendto(kind, each)
        if not receivers:
            ospf = kind == b"ospf"
            heapq.heappush(due, (when + (random.uniform(0.9, 1) if ospf else 1), kind, []))
            if receivers := neighbours if ospf else asked:
                heapq.heappush(due, (when + DELAY, kind, receivers))


def main(size: int) -> None:
    links = [{link["a"], link["b"]} for link in brick_wall(size)["links"]]
    sockets = {name: socket.socket(type=socket.SOCK_DGRAM) for name in set().union(*links)}
    for each in sockets.values():
        each.bind(("127.0.0.1", 0))
    pids = []
    for name, own in sockets.items():
        far = [sockets[end] for link in links if name in link for end in link - {name}]
        if not (pid := os.fork()):
            try:
                signal.alarm(int(SETTLE + IDLE) + 60)  # should we be killed
                trade(own, [each.getsockname() for each in far])
            finally:
                os._exit(1)
        pids.append(pid)
    time.sleep(SETTLE)
    before = cpu_seconds(*pids)
    time.sleep(IDLE)
    print(f"{size} bare processes: {(cpu_seconds(*pids) - before) / IDLE:.1%} of one core")
    for pid in pids:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
