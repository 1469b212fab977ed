"""Flooding for `fast` mode: LSAs go into one log, and a node reads those that have reached it.

An LSA reaches a node after the delay of the quickest flooding path at the time it was sent. From
time to time all nodes read what has finished spreading. Those whose databases then say the same
share one, and a node makes a copy of its own when it next has something to write there.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from math import inf
from typing import Any

from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.runtime.agenda import Agenda
from gmpls_emu.runtime.delays import Delays
from gmpls_emu.wire.messages import Interface, Switching

TRIM_AT = 4096  # entries
FAR_BEHIND = 100  # entries; from here on it is quicker to copy the whole database
COPIED = 2_000_000  # links in the nodes' own copies, after which they look for sharing again
_PACKET = Switching.PACKET


class _Reader:
    __slots__ = ("cursor", "in_step", "number", "seen", "ted")

    def __init__(self, number: int, ted: TeDatabase, cursor: int) -> None:
        self.number = number
        self.ted = ted
        self.cursor = cursor  # it has read the entries before this
        self.seen = cursor  # and none from this on
        self.in_step = False  # it has missed none


class FloodLog:
    def __init__(
        self,
        clock: Agenda,
        numbers: Mapping[str, int],
        delays: Callable[[], Delays],
        on_news: Callable[[float, list[int]], None],
    ) -> None:
        """`delays` gives those of the moment, which know nodes by their `numbers`. `on_news` is
        called when fibres come, go or change in quality, with the time and each LSA's origin."""
        self._clock = clock
        self._numbers = numbers
        self._delays = delays
        self._on_news = on_news
        self._lsas: list[tuple[Interface, Any]] = []  # a TeLink, or None for a withdrawal
        self._sent: list[tuple[float, int, Delays]] = []  # when, and from where
        self._unusual: list[int] = []  # the entries that are more than new figures for everyone
        self._last_news = -1  # the last entry that changes the topology
        self._settled = 0  # the entries before this have arrived wherever they will
        self._fibres: dict[Interface, TeLink] = {}  # what those entries add up to
        self._current: dict[str, dict[Interface, TeLink | None]] = {}
        self._readers: dict[str, _Reader] = {}
        self._copied = 0

    def join(self, node: str, ted: TeDatabase) -> None:
        self._readers[node] = _Reader(self._numbers[node], ted, len(self._lsas))
        self._current[node] = dict.fromkeys(self._current.get(node, ()))

    def leave(self, node: str) -> None:
        del self._readers[node]

    def publish(self, now: float, origin: str, local: Interface, link: TeLink | None) -> None:
        current, number = self._current[origin], self._numbers[origin]
        old = current.get(local)
        current[local] = link
        if link is None or old is None or link.quality != old.quality:
            self._append(now, number, local, link, True)
            self._on_news(now, [number])
        else:
            self._append(now, number, local, link, False)

    def exchange(self, now: float) -> None:
        """Send all LSAs again, as the database exchange does when two parts join."""
        origins = []
        for origin, reader in self._readers.items():
            for local, link in self._current[origin].items():
                self._append(now, reader.number, local, link, True)
                origins.append(reader.number)
        self._on_news(now, origins)

    def _append(
        self, now: float, origin: int, local: Interface, link: TeLink | None, news: bool
    ) -> None:
        if self._settled >= TRIM_AT:
            self._trim()
        delays = self._delays()
        if news:
            self._last_news = len(self._lsas)
        if (
            news
            or link is None
            or link.switching == _PACKET
            or len(delays.members[delays.parts[origin]]) < len(self._readers)
        ):
            self._unusual.append(len(self._lsas))
        self._lsas.append((local, link))
        self._sent.append((now, origin, delays))

    def converged(self) -> None:
        """Call when the first LSAs have all arrived."""
        self._settle(inf)
        blank = None
        for reader in self._readers.values():
            if not reader.seen:
                blank = blank or reader.ted
                reader.ted.share(blank, False)
        self._share()

    def catch_up(self, node: str, now: float) -> None:
        reader, clock = self._readers[node], self._clock.now
        if reader.ted.shared and self._copied > COPIED:
            self._trim()
        end = len(self._lsas)
        if reader.cursor < end:
            if self._settled < end:
                self._settle(clock)
            if reader.ted.shared:
                self._copied += len(reader.ted.links)
            if reader.cursor < self._settled:
                self._read_settled(reader)
            if reader.cursor < end:
                self._read_spreading(reader, max(now, clock))
            reader.seen = end

    def _settle(self, clock: float) -> None:
        """New figures may count as spreading for too long, as each node still reads them on time.
        The exact end takes a search, and is found only where the topology changes."""
        lsas, sent, fibres = self._lsas, self._sent, self._fibres
        settled, end = self._settled, len(lsas)
        while settled < end:
            time, origin, delays = sent[settled]
            if time + delays.at_most[origin] > clock:
                exact = settled <= self._last_news
                if time + (delays.longest(origin) if exact else delays.bound(origin)) > clock:
                    break
            local, link = lsas[settled]
            if link is None:
                fibres.pop(local, None)
            elif link.switching != _PACKET:
                fibres[local] = link
            settled += 1
        self._settled = settled

    def _read_settled(self, reader: _Reader) -> None:
        lsas, unusual, settled = self._lsas, self._unusual, self._settled
        ted, cursor = reader.ted, reader.cursor
        reader.cursor = settled
        if ted.shared:
            ted.unshare()
        far_behind = settled - cursor >= FAR_BEHIND
        if unusual and unusual[-1] >= cursor:
            reader.in_step = far_behind = False
            for index in unusual[bisect_left(unusual, cursor) : bisect_left(unusual, settled)]:
                if cursor < index:
                    ted.links.update(lsas[cursor:index])
                _, origin, delays = self._sent[index]
                if delays.parts[origin] == delays.parts[reader.number]:
                    _apply(ted, *lsas[index])
                cursor = index + 1
        if far_behind and reader.in_step:
            ted.links.clear()  # an empty dict copies another without hashing its keys
            ted.links.update(self._fibres)
            return
        ted.links.update(lsas[cursor:settled])
        if far_behind and ted.links == self._fibres:
            reader.in_step = True

    def _read_spreading(self, reader: _Reader, now: float) -> None:
        """The cursor stays, so these are read again next time."""
        arrived: dict[Interface, TeLink | None] = {}
        for index in range(reader.cursor, len(self._lsas)):
            time, origin, delays = self._sent[index]
            if delays.has_arrived(origin, reader.number, time, now):
                local, link = self._lsas[index]
                arrived[local] = link
        for local, link in arrived.items():
            _apply(reader.ted, local, link)

    def _share(self) -> None:
        """Bring all up to the settled entries. Nodes that share a database, and that the same
        entries reach, would do the same work: the first does it, and the others follow."""
        settled = self._settled
        states = list({self._sent[index][2]: None for index in self._unusual if index < settled})
        distinct: list[_Reader] = []
        first: dict[tuple[int, ...], tuple[_Reader, bool]] = {}  # and whether its topology changed
        for reader in self._readers.values():
            ted = reader.ted
            if reader.seen > settled:  # it may know more than those entries say
                self._copied = 0  # no trimming within this one
                ted.catch_up()
                continue
            lot = (id(ted.links), reader.cursor, *[each.parts[reader.number] for each in states])
            if lot not in first:
                version = ted.version
                if reader.cursor < settled:
                    self._read_settled(reader)
                twin = next((each for each in distinct if each.ted.agrees_with(ted)), reader)
                if twin is reader:
                    distinct.append(reader)
                    reader.in_step = ted.links == self._fibres
                first[lot], changed = (twin, ted.version != version), False
            else:
                twin, changed = first[lot]
            reader.cursor = reader.seen = settled
            reader.in_step = twin.in_step
            ted.share(twin.ted, changed)

    def _trim(self) -> None:
        self._copied = 0
        self._settle(self._clock.now)
        self._share()
        done = self._settled
        del self._lsas[:done], self._sent[:done]
        self._unusual = [index - done for index in self._unusual if index >= done]
        for reader in self._readers.values():
            reader.cursor -= done
            reader.seen -= done
        self._last_news -= done
        self._settled = 0


def _apply(ted: TeDatabase, local: Interface, link: TeLink | None) -> None:
    if link is None:
        ted.remove(local)
    else:
        ted.install(link)
