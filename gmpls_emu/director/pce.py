"""A lab's PCE: whether it runs, how each node reaches it, and what it has done."""

from collections import Counter
from heapq import heappop, heappush

from gmpls_emu.director.faults import CLEAR, Faults
from gmpls_emu.director.network import Network, Way
from gmpls_emu.director.results import PceResult
from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.context import Event


class PceWatch:
    def __init__(self, plan: Plan, network: Network, faults: Faults) -> None:
        assert plan.pce is not None
        self.node = plan.pce.node
        self.crashed = False  # by itself; it also stops with its node
        self.ways: dict[str, Way] = {}  # of the nodes that can reach it
        self._plan = plan
        self._network = network
        self._faults = faults
        self._told: tuple[bool, dict[str, Way]] | None = None
        self._have_met: set[str] = set()
        self._computed = self._no_path = self._most_together = 0
        self._waited = 0.0
        self._fallbacks: Counter[str] = Counter()

    @property
    def running(self) -> bool:
        return not self.crashed and self.node in self._faults.running

    @property
    def met_by_all(self) -> bool:
        return self._have_met >= self.ways.keys()

    def set_crashed(self, crashed: bool) -> None:
        self.crashed = crashed
        self.links_changed()

    def node_started(self, node: str) -> None:
        self._told = None
        self.crashed &= node != self.node

    def links_changed(self) -> None:
        self.ways = self._quickest_ways()
        if self._told != (self.running, self.ways):
            self._told = self.running, self.ways
            self._network.set_pce(*self._told)

    def _quickest_ways(self) -> dict[str, Way]:
        """TCP needs control channels that work in both directions."""
        faults, ways = self._faults, dict[str, Way]()
        queue = [(Way(), self.node)] if self.node in faults.running else []
        while queue:
            way, node = heappop(queue)
            if ways.setdefault(node, way) is way:
                for link in self._plan.ports[node].values():
                    control = faults.controls[link]
                    if faults.links[link] == CLEAR and control.loss < 1:
                        heappush(queue, (way.then(link.delay, control), link.far_end(node)[0]))
        return ways

    def on_event(self, event: Event) -> None:
        if event.kind == "pce-computed":
            self._computed += 1
            self._no_path += not event.data["found"]
            self._waited += event.data["waited"]
            self._most_together = max(self._most_together, event.data["together"])
        elif event.kind == "pce-fallback":
            self._fallbacks[event.data["why"]] += 1
        elif event.kind == "pce-up":
            self._have_met.add(event.node)

    def result(self) -> PceResult:
        return PceResult(
            computed=self._computed,
            no_path=self._no_path,
            mean_wait_ms=round(self._waited / self._computed * 1000, 3) if self._computed else None,
            most_together=self._most_together,
            fallbacks=dict(sorted(self._fallbacks.items())),
        )
