"""Flooding for `fast` mode: LSAs go into one log, and a node reads those that have reached it.

An LSA reaches a node after the delay of the quickest flooding path at the time it was sent.
"""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Interface, Switching

TRIM_AT = 4096  # entries
FAR_BEHIND = 100  # entries; from here on it is quicker to copy the whole database
_PACKET = Switching.PACKET


class FloodLog:
    def __init__(
        self, clock: Callable[[], float], delays: Callable[[str], dict[str, float]]
    ) -> None:
        """`delays(origin)` gives the flooding delay to each node within reach, nearest first."""
        self._clock = clock
        self._delays = delays
        self._lsas: list[tuple[Interface, Any]] = []  # a TeLink, or None for a withdrawal
        self._sent: list[tuple[float, dict[str, float], float]] = []  # time, delays, arrived by
        self._unusual: list[int] = []  # the entries that are more than new figures for everyone
        self._settled = 0  # the entries before this have arrived wherever they will
        self._fibres: dict[Interface, TeLink] = {}  # what those entries add up to
        self._in_step: set[str] = set()  # nodes that have missed none of them
        self._current: dict[str, dict[Interface, TeLink | None]] = {}
        self._readers: dict[str, TeDatabase] = {}
        self._cursors: dict[str, int] = {}
        # Called when a fibre comes or goes, with the time at which each node hears of it.
        self.on_news: Callable[[float, dict[str, float]], None] = lambda time, delays: None

    def join(self, node: str, ted: TeDatabase) -> None:
        self._readers[node], self._cursors[node] = ted, len(self._lsas)
        self._current[node] = dict.fromkeys(self._current.get(node, ()))

    def leave(self, node: str) -> None:
        del self._readers[node], self._cursors[node]
        self._in_step.discard(node)

    def publish(self, now: float, origin: str, local: Interface, link: TeLink | None) -> None:
        current = self._current[origin]
        news = link is None or current.get(local) is None
        current[local] = link
        self._append(now, origin, local, link, news)

    def exchange(self, now: float) -> None:
        """Send all LSAs again, as the database exchange does when two parts join."""
        for origin in self._readers:
            for local, link in self._current[origin].items():
                self._append(now, origin, local, link, True)

    def _append(
        self, now: float, origin: str, local: Interface, link: TeLink | None, news: bool
    ) -> None:
        if self._settled >= TRIM_AT:
            self._trim()
        delays = self._delays(origin)
        plain = link is not None and link.switching != _PACKET
        if news or not plain or len(delays) < len(self._readers):
            self._unusual.append(len(self._lsas))
        self._lsas.append((local, link))
        self._sent.append((now, delays, now + next(reversed(delays.values()))))
        if news:
            self.on_news(now, delays)

    def catch_up(self, node: str, ted: TeDatabase, now: float) -> None:
        lsas, sent, cursor = self._lsas, self._sent, self._cursors[node]
        end, settled, clock = len(lsas), self._settled, self._clock()
        while settled < end and sent[settled][2] <= clock:
            local, link = lsas[settled]
            if link is None:
                self._fibres.pop(local, None)
            elif link.switching != _PACKET:
                self._fibres[local] = link
            settled += 1
        self._settled = settled
        if cursor < settled:
            self._read_settled(node, ted, cursor)
            cursor = self._cursors[node] = settled
        if cursor < end:  # still spreading: read again next time
            arrived = {}
            now = max(now, clock)
            for (local, link), (time, delays, _) in zip(lsas[cursor:], sent[cursor:], strict=True):
                if node in delays and time + delays[node] <= now:
                    arrived[local] = link
            for local, link in arrived.items():
                _apply(ted, local, link)

    def _read_settled(self, node: str, ted: TeDatabase, cursor: int) -> None:
        lsas, unusual, settled = self._lsas, self._unusual, self._settled
        far_behind = settled - cursor >= FAR_BEHIND
        if unusual and unusual[-1] >= cursor:
            self._in_step.discard(node)
            far_behind = False
            for index in unusual[bisect_left(unusual, cursor) : bisect_left(unusual, settled)]:
                ted.links.update(lsas[cursor:index])
                if node in self._sent[index][1]:
                    _apply(ted, *lsas[index])
                cursor = index + 1
        if far_behind and node in self._in_step:
            ted.links.clear()  # an empty dict copies another without hashing its keys
            ted.links.update(self._fibres)
            return
        ted.links.update(lsas[cursor:settled])
        if far_behind and ted.links == self._fibres:
            self._in_step.add(node)

    def _trim(self) -> None:
        for ted in self._readers.values():
            ted.catch_up()
        done = min(self._settled, *self._cursors.values())
        del self._lsas[:done], self._sent[:done]
        self._unusual = [index - done for index in self._unusual if index >= done]
        self._cursors = {node: cursor - done for node, cursor in self._cursors.items()}
        self._settled -= done


def _apply(ted: TeDatabase, local: Interface, link: TeLink | None) -> None:
    if link is None:
        ted.remove(local)
    else:
        ted.install(link)
