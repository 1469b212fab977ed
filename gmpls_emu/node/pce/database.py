"""What a PCE knows of the network: LSAs and, if it is stateful, what it has been told or has said.

An LSA may be a hold-down out of date. For that long, what the PCE knows better overrides it.
"""

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from gmpls_emu.node.context import Context
from gmpls_emu.node.optics.fabric import Fabric
from gmpls_emu.node.optics.wavelengths import every
from gmpls_emu.node.pce.routes import Step
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.routing.telink import TeLink
from gmpls_emu.wire.messages import Interface

Use = tuple[Interface, int]  # a fibre by its upstream end, and a mask of labels; 0: not yet known
_FLOODING_TIME = 1.0  # seconds: more than an LSA takes to cross a network


def uses(steps: Sequence[Step]) -> Iterator[Use]:
    """A report names the upstream label of its first link alone. We take it to stay the same."""
    back = None
    for link, label, upstream_label, width in steps:
        yield link.local, 0 if label is None else every(width) << label
        if (back := back if upstream_label is None else upstream_label) is not None:
            yield link.remote, every(width) << back


class Database:
    """`ted` is for the routing policies. Call `refresh` before they read it."""

    def __init__(self, ctx: Context, heard: Callable[[], TeDatabase]) -> None:
        """`heard` gives the database that OSPF fills."""
        self._ctx = ctx
        self._heard = heard
        self.ted = TeDatabase(0, Fabric(ctx.config, None))  # type: ignore[arg-type]  # never switches
        routing = ctx.config.routing
        self._lag = routing.lsa_interval + routing.convergence + _FLOODING_TIME
        self._advertised: dict[Interface, TeLink] = {}
        self._stale: set[Interface] = set()
        self._claims: dict[Hashable, list[Use]] = {}
        self._claimed: dict[Interface, Counter[int]] = {}
        self._news: dict[Interface, dict[int, tuple[bool, float]]] = {}  # free?, and until when
        self._expiring: deque[tuple[float, Interface, int]] = deque()

    def claim(self, owner: Hashable, used: Iterable[Use]) -> None:
        """In place of what the owner held."""
        self.release(owner)
        self._claims[owner] = list(used)
        for fibre, labels in self._claims[owner]:
            self._claimed.setdefault(fibre, Counter())[labels] += 1
            self._stale.add(fibre)

    def release(self, owner: Hashable) -> None:
        for fibre, labels in self._claims.pop(owner, ()):
            claimed = self._claimed[fibre]
            claimed[labels] -= 1
            if not claimed[labels]:
                del claimed[labels]
            self._stale.add(fibre)

    def note(self, used: Iterable[Use], free: bool) -> None:
        """These labels are free, or taken, whatever the LSAs still say."""
        self._expire()
        until = self._ctx.now + self._lag
        for fibre, labels in used:
            news = self._news.setdefault(fibre, {})
            if news.pop(labels, None) is None:  # the newest comes last
                self._expiring.append((until, fibre, labels))
            news[labels] = free, until
            self._stale.add(fibre)

    def refresh(self) -> None:
        heard, ted = self._heard(), self.ted
        heard.catch_up()
        self._expire()
        if heard.links != self._advertised:
            version = ted.version
            for fibre in self._advertised.keys() - heard.links.keys():
                ted.remove(fibre)
            for fibre, link in heard.links.items():
                if link is not self._advertised.get(fibre):
                    ted.install(self._amended(link))
            self._advertised = dict(heard.links)
            if version != ted.version:
                self._doubt_broken()
        for fibre in self._stale & self._advertised.keys():
            ted.links[fibre] = self._amended(self._advertised[fibre])
        self._stale.clear()

    def free(self, fibre: Interface) -> int | None:
        """A mask of labels. None if nothing tells which are free."""
        return self.ted.links[fibre].available

    def look_from(self, source: int) -> None:
        """A policy asks its node's switch about the node's own links."""
        ted = self.ted
        ted.router = source
        own = (link for local, link in ted.links.items() if local.router == source)
        ted.fabric.free_out = {
            link.local.interface: every(link.free) if link.available is None else link.available
            for link in own
        }

    def _amended(self, link: TeLink) -> TeLink:
        claimed, news = self._claimed.get(link.local), self._news.get(link.local)
        if not (claimed or news):
            return link
        labels = every(link.wavelengths) if link.available is None else link.available
        for mask, (free, _) in (news or {}).items():
            labels = labels | mask if free else labels & ~mask
        for mask in claimed or ():
            labels &= ~mask
        labels &= every(link.wavelengths)
        count = max(0, labels.bit_count() - (claimed[0] if claimed else 0))
        if link.available is None:
            return link._replace(free=min(count, link.free))
        return link._replace(free=count, available=labels)

    def _expire(self) -> None:
        while self._expiring and self._expiring[0][0] <= self._ctx.now:
            _, fibre, labels = self._expiring.popleft()
            if (until := self._news[fibre][labels][1]) > self._ctx.now:
                self._expiring.append((until, fibre, labels))
            else:
                del self._news[fibre][labels]
                self._stale.add(fibre)

    def _doubt_broken(self) -> None:
        """The ingress of an LSP over a failed link may never report again: leave it to the LSAs."""
        whole = {local for ends in self.ted.graph.values() for local, _ in ends}
        for owner, used in list(self._claims.items()):
            if any(fibre not in whole for fibre, _ in used):
                self.release(owner)
                self.note(used, free=False)
