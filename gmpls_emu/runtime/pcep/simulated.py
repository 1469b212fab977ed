"""A lab's PCE and its connections, in simulated time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from gmpls_emu.director.network import Way
from gmpls_emu.lab.plan import PCE, Plan
from gmpls_emu.node.commands import Inventory
from gmpls_emu.node.context import Event
from gmpls_emu.node.pce.server import Pce
from gmpls_emu.node.pce.session import CLOSED, Session
from gmpls_emu.node.pce.stream import ByteStream
from gmpls_emu.node.roadm import Roadm
from gmpls_emu.node.settings.pce import DEAD_AFTER
from gmpls_emu.runtime.agenda import Agenda
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.pcep.access import Access, Call
from gmpls_emu.runtime.pcep.recording import Recording

_EPHEMERAL = range(49152, 65536)


class SimulatedPcep:
    """Without `listeners` it is for `fast` mode, which must run out of things to do. So messages
    are objects, no Keepalive is sent, and a connection to a PCE that is down waits for it."""

    def __init__(
        self,
        plan: Plan,
        agenda: Agenda,
        emit: Callable[[Event], None],
        roadm_of: Callable[[str], Roadm],
        listeners: Sequence[Callable[[Sent], None]] | None = None,
    ) -> None:
        assert plan.pce is not None
        self.pce: Pce | None = None
        self.emit = emit
        self.call_at = agenda.call_at
        self._plan, self._site, self._agenda = plan, plan.pce, agenda
        self._heard = lambda: roadm_of(self._site.node).ted
        self._listeners = listeners
        self._network = plan.sites[plan.pce.node].config
        self._counters: dict[str, int] = {}
        self._waiting: list[Call] = []
        self._connections = 0
        self._cuts = dict.fromkeys(plan.sites, 0)
        self._as_bytes = as_bytes = listeners is not None
        seed = self._network.seed
        self.accesses = {
            name: Access(agenda.add, f"{seed}/{name}", partial(self._connect, name), as_bytes)
            for name in plan.sites
        }

    @property
    def busy(self) -> bool:
        working = self.pce is not None and self.pce.work.computing
        return working or any(each.busy for each in self.accesses.values())

    def set(self, running: bool, ways: Mapping[str, Way]) -> None:
        now = self._agenda.now
        if not running:
            self._stop()
        elif self.pce is None:
            self.pce = Pce(self._network, self._site.config, self._heard, self)
            self.pce.ctx.counters = self._counters
            waiting, self._waiting = self._waiting, []
            for call in waiting:
                call.reach_pce(now)
        for name, access in self.accesses.items():
            way = ways.get(name)
            if not self._as_bytes:
                way = way and way._replace(jitter=0.0, loss=0.0)
                if way is None and access.up.way is not None:
                    self._cuts[name] += 1
                    dead = now + self._site.config.keepalive * DEAD_AFTER
                    self._agenda.add(dead, self._dead_timer, name, self._cuts[name])
            access.set_way(now, way)

    def node_stopped(self, node: str) -> None:
        if (call := self.accesses[node].call) is not None:
            call.session.abort(self._agenda.now)
        if node == self._site.node:
            self._stop()

    def add_counters(self, inventories: Mapping[str, Inventory]) -> None:
        if (inventory := inventories.get(self._site.node)) is not None:
            for name, count in self._counters.items():
                inventory.counters[name] = inventory.counters.get(name, 0) + count

    def _stop(self) -> None:
        if self.pce is not None:
            self.pce.stop(self._agenda.now)
            self.pce = None

    def _dead_timer(self, now: float, node: str, cut: int) -> None:
        access = self.accesses[node]
        if cut == self._cuts[node] and access.up.way is None and (call := access.call):
            if isinstance(call.far, _PceEnd):
                call.far.session.closed(now, "dead timer expired")
            if call.session.heard > 0:
                call.session.closed(now, "dead timer expired")

    def _connect(self, node: str, now: float, call: Call) -> None:
        if self.pce is not None:
            end = _PceEnd(self.pce.accept(self._plan.routers[node]), call, self._as_bytes)
            call.accepted(now, end, self._recording(node) if self._listeners else None)
            end.session.opened(now, end.connection)
        elif self._as_bytes:
            call.ended(now, "the connection was refused")
        else:
            self._waiting = [*(e for e in self._waiting if e.session.state is not CLOSED), call]

    def _recording(self, node: str) -> Recording:
        def record(now: float, to_pce: bool, datagram: bytes) -> None:
            for listener in self._listeners or ():
                listener(Sent(now, self._plan.to_pce[node], node if to_pce else PCE, datagram))

        routers, port = self._plan.routers, _EPHEMERAL[self._connections % len(_EPHEMERAL)]
        self._connections += 1
        return Recording(routers[node], port, routers[self._site.node], record)


class _PceEnd:
    """A `FarEnd`."""

    def __init__(self, session: Session, call: Call, as_bytes: bool) -> None:
        self.session = session
        self.connection: Any = _Objects(call)
        self.write: Callable[[float, Any], None] = session.received
        if as_bytes:
            self.connection = ByteStream(session, call.answer, call.ended)
            self.write = self.connection.feed

    def close(self, now: float) -> None:
        self.session.closed(now)


class _Objects:
    """A `Connection`."""

    timed = False

    def __init__(self, call: Call) -> None:
        self.send, self.close = call.answer, call.ended
