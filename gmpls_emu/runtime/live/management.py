"""The supervisor's ends of the management links, merged into one stream in causal order.

A node stamps each report with the clock, and writes it before it sends its next packet. So once
every link has been read at time T, all causes of the reports stamped up to T are here as well.
"""

import asyncio
import contextlib
import heapq
import itertools
import selectors
import socket
from collections.abc import Callable, Iterable
from typing import Any

from gmpls_emu.runtime.live.records import Record, Unpacker, pack
from gmpls_emu.runtime.live.timers import Clock

BACKLOG = 8 << 20  # bytes of orders that may wait for one node


class ManagementLink:
    """To one life of one node. Orders wait until there is a socket, and until it has room."""

    def __init__(self, node: str) -> None:
        self.node = node
        self.pid: int | None = None
        self.socket: socket.socket | None = None
        self.started = False
        self.closed = False
        self.unpacker = Unpacker()
        self._unsent = bytearray()
        self._waiting = False

    def order(self, *record: object) -> None:
        if not self.closed:
            self._unsent += pack(list(record))
            if not self._waiting:
                self.write()
            elif len(self._unsent) > BACKLOG and self.socket is not None:
                self._unsent.clear()
                with contextlib.suppress(OSError):  # the node has hung; reading will find its end
                    self.socket.shutdown(socket.SHUT_RDWR)

    def write(self) -> None:
        if self.socket is None:
            return
        try:
            del self._unsent[: self.socket.send(self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent.clear()  # the node has gone, as reading will find
        self._await_room(bool(self._unsent))

    def close(self) -> None:
        self.closed = True
        if self.socket is not None:
            self._await_room(False)
            self.socket.close()
            self.socket = None

    def _await_room(self, wanted: bool) -> None:
        if self.socket is not None and wanted != self._waiting:
            self._waiting = wanted
            loop = asyncio.get_running_loop()
            if wanted:
                loop.add_writer(self.socket.fileno(), self.write)
            else:
                loop.remove_writer(self.socket.fileno())


class Questions:
    """The orders that await a node's reply."""

    def __init__(self) -> None:
        self._numbers = itertools.count()
        self._open: dict[int, tuple[ManagementLink, asyncio.Future[Any]]] = {}

    async def ask(
        self, links: Iterable[ManagementLink], patience: float, verb: str, *about: object
    ) -> tuple[dict[str, Any], list[str]]:
        """The answers that came in time, and the nodes that gave none."""
        loop = asyncio.get_running_loop()
        asked = {next(self._numbers): (link, loop.create_future()) for link in links}
        self._open |= asked
        try:
            for number, (link, answer) in asked.items():
                link.order(verb, number, *about)
                if link.closed:
                    answer.set_result(None)
            if asked:
                await asyncio.wait([answer for _, answer in asked.values()], timeout=patience)
        finally:
            for number in asked:
                del self._open[number]
        waited = [(link.node, answer) for link, answer in asked.values() if not link.closed]
        answers = {node: answer.result() for node, answer in waited if answer.done()}
        return answers, [node for node, answer in waited if not answer.done()]

    def answered(self, number: int, answer: Any) -> None:
        if number in self._open:
            self._open[number][1].set_result(answer)

    def give_up(self, link: ManagementLink) -> None:
        for asked, answer in self._open.values():
            if asked is link and not answer.done():
                answer.set_result(None)


class Collector:
    """Calls `deliver(link, report)` in order of time; a link's last is `[time, "ended"]`.

    Where reports take a while to arrive, as through a proxy, each is held for `slack` seconds.
    """

    def __init__(
        self, clock: Clock, deliver: Callable[[ManagementLink, Record], None], slack: float = 0.0
    ) -> None:
        self._clock = clock
        self._deliver = deliver
        self._slack = slack
        self._heap: list[tuple[float, int, ManagementLink, Record]] = []
        self._order = itertools.count()
        self._draining = False
        self._later: asyncio.TimerHandle | None = None
        self._loop = asyncio.get_running_loop()
        self._selector = selectors.DefaultSelector()
        self._fd = self._selector.fileno()  # epoll or kqueue
        self._loop.add_reader(self._fd, self.drain)

    def attach(self, link: ManagementLink, sock: socket.socket) -> None:
        if link.closed:
            sock.close()
            return
        sock.setblocking(False)
        link.socket = sock
        self._selector.register(sock, selectors.EVENT_READ, link)
        link.write()

    def detach(self, link: ManagementLink) -> None:
        if link.socket is not None:
            self._selector.unregister(link.socket)
        link.close()

    def drain(self) -> None:
        """Deliver all that has happened until now."""
        if self._draining:
            return
        self._draining = True
        try:
            horizon = self._clock.now - self._slack
            for key, _ in self._selector.select(0):
                self._read(key.data)
            while self._heap and self._heap[0][0] <= horizon:
                _, _, link, report = heapq.heappop(self._heap)
                self._deliver(link, report)
        finally:
            self._draining = False
        if self._heap and self._later is None:
            self._later = self._loop.call_later(self._slack / 2, self._resume)

    def close(self) -> None:
        if self._later is not None:
            self._later.cancel()
        self._loop.remove_reader(self._fd)
        self._selector.close()

    def _resume(self) -> None:
        self._later = None
        self.drain()

    def _read(self, link: ManagementLink) -> None:
        while link.socket is not None:
            try:
                data = link.socket.recv(1 << 16)
            except BlockingIOError:
                return
            except OSError:
                data = b""
            if not data:
                self.detach(link)
            ended: Record = [self._clock.now, "ended"]
            for report in link.unpacker.feed(data) if data else [ended]:
                heapq.heappush(self._heap, (report[0], next(self._order), link, report))
