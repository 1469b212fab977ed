"""How long a message takes from one node to another in `fast` mode, by the quickest way.

The delays from one node take a search of the whole network, and those from all nodes take memory
by the square of its size. So they are found when they are needed, and bounds serve where they can.
"""

from array import array
from bisect import bisect
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import accumulate
from math import inf

KEPT = 8_000_000  # delays: all those of 2,800 nodes
_SLOW, _MANY = 4, 64  # searches for the diameter, and nodes that they leave in question
_ROUNDING = 1e-11  # the most by which sums of the same delays differ in another order, relatively


class Delays:
    """For one state of the control channels. Nodes go by their numbers, from 0."""

    def __init__(self, links: Iterable[tuple[int, int, float]], work: list[float]) -> None:
        """A link has two ends and a latency. `work` is what each node adds to a message's time."""
        self._work = work
        self._ways: list[list[tuple[int, float, float]]] = [[] for _ in work]
        for a, b, latency in links:
            self._ways[a].append((b, latency, work[b]))
            self._ways[b].append((a, latency, work[a]))
        self._rows: dict[int, array[float]] = {}
        self._longest: dict[int, float] = {}
        self.parts = [-1] * len(work)  # the same number for nodes that can reach each other
        self.members: list[list[int]] = []  # of each part
        self.at_most = [inf] * len(work)  # no delay from the node is longer
        for node in range(len(work)):
            if self.parts[node] < 0:
                self._add_part(node)

    def _add_part(self, first: int) -> None:
        parts, members = self.parts, [first]
        part = parts[first] = len(self.members)
        for node in members:
            for far, _, _ in self._ways[node]:
                if parts[far] < 0:
                    parts[far] = part
                    members.append(far)
        self.members.append(members)

    def row(self, origin: int) -> "array[float]":
        """To each node; infinite to those out of reach."""
        if (known := self._rows.get(origin)) is not None:
            return known
        ways = self._ways
        best = [inf] * len(ways)
        best[origin] = longest = 0.0
        queue = [(0.0, origin)]
        while queue:
            delay, node = heappop(queue)
            if delay == best[node]:
                longest = delay
                for far, latency, work in ways[node]:
                    if (later := delay + latency + work) < best[far]:
                        best[far] = later
                        heappush(queue, (later, far))
        if len(self._rows) * len(ways) > KEPT:
            del self._rows[next(iter(self._rows))]
        row = self._rows[origin] = array("d", best)
        self._longest[origin] = self.at_most[origin] = longest
        return row

    def forget(self) -> None:
        """Free the memory, once the channels have changed and few questions are left."""
        self._rows.clear()

    def longest(self, origin: int) -> float:
        """To the farthest node within reach."""
        if origin not in self._longest:
            self.row(origin)
        return self._longest[origin]

    def bound(self, origin: int) -> float:
        """At least `longest(origin)`. One search serves a whole part."""
        if self.at_most[origin] == inf:
            self._tighten(origin, self.members[self.parts[origin]])
        return self.at_most[origin]

    def _tighten(self, via: int, nodes: list[int]) -> None:
        """No node is farther from another than by way of `via`."""
        row, work, at_most = self.row(via), self._work, self.at_most
        onward = self._longest[via] + work[via]
        for node in nodes:
            if (bound := (row[node] - work[node] + onward) * (1 + _ROUNDING)) < at_most[node]:
                at_most[node] = bound

    def _tighten_round(self, origin: int, nodes: list[int]) -> None:
        """On a ring, a bound by way of one node fits only that node. By the better of two, half
        way out on either side of `origin`, it is exact for all that lie between them."""
        part, row, work = self.members[self.parts[origin]], self.row(origin), self._work
        a = self._half_way(row, max(part, key=row.__getitem__))
        from_a = self.row(a)
        not_past_a = (e for e in part if row[a] + from_a[e] > row[e] * (1 + _ROUNDING))
        b = self._half_way(row, max(not_past_a, key=row.__getitem__, default=a))
        from_b = self.row(b)
        # Whatever the start, those best reached by way of `a` come first in this order.
        ordered = sorted(part, key=lambda each: from_a[each] - from_b[each])
        leads = [from_a[each] - from_b[each] for each in ordered]
        past_a = list(accumulate([from_a[each] for each in ordered], max, initial=-inf))
        past_b = list(accumulate([from_b[each] for each in reversed(ordered)], max, initial=-inf))
        for node in nodes:
            to_a, to_b = from_a[node] - work[node] + work[a], from_b[node] - work[node] + work[b]
            split = bisect(leads, to_b - to_a)
            bound = max(to_a + past_a[split], to_b + past_b[len(part) - split])
            self.at_most[node] = min(self.at_most[node], bound * (1 + _ROUNDING))

    def _half_way(self, row: "array[float]", end: int) -> int:
        """Along the quickest way to `end`, from the origin of `row`."""
        node = end
        for _ in row:
            if row[node] <= row[end] / 2:
                break
            node = min(self._ways[node], key=lambda way: row[way[0]] + way[1])[0]
        return node

    def diameter(self) -> float:
        """The longest delay of all. Searches start in turn from the node that may lie farthest
        out and the one that may lie most central, until no other can matter (Takes and Kosters)."""
        found, at_most = 0.0, self.at_most
        at_least = [0.0] * len(at_most)
        for left in self.members:
            turn, tie = 0, 1.0
            while left:
                if turn % 2:
                    node = min(left, key=at_least.__getitem__)
                else:
                    node = max(left, key=at_most.__getitem__)
                self._tighten(node, left)
                if turn >= _SLOW and len(left) > _MANY and not turn % 2:
                    self._tighten_round(node, left)
                    tie = 1 + 2 * _ROUNDING  # a regular ring has hundreds that are as far out
                row, longest = self.row(node), self._longest[node]
                found, turn = max(found, longest), turn + 1
                left = [each for each in left if at_most[each] > found * tie]
                for each in left:
                    at_least[each] = max(at_least[each], row[each], longest - row[each])
        return found

    def has_arrived(self, origin: int, node: int, sent: float, now: float) -> bool:
        """A node asks this of many origins, so its own delays to them stand in where they can."""
        if origin not in self._rows:
            if origin == node:
                return sent <= now
            work = self._work
            about = sent + self.row(node)[origin] - work[origin] + work[node]
            if abs(about - now) > _ROUNDING * now:
                return about < now
        return sent + self.row(origin)[node] <= now
