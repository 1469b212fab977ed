"""An ingress asks again for what the operator still wants, once it was lost or blocked."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gmpls_emu.node.commands import Command, Connect, Disconnect
from gmpls_emu.node.context import Callback, Context, Event, Host
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.settings.domain import domain_of

_HOPELESS = "no-packet-layer"  # the egress will be no router the next time either


@dataclass(slots=True)
class _Wanted:
    request: Connect
    missing: bool = False  # lost or blocked, with no new set-up under way
    tries: int = 0  # since a fibre last came or went
    due: bool = False  # a timer runs


class Retries:
    """Up to `restoration.retries` new set-ups for each state of the topology.

    None is spent while the TE database shows no fibres to the egress, so a repair is awaited for
    as long as it takes. Random traffic is left alone: its callers do not wait.
    """

    def __init__(self, ctx: Context, ted: TeDatabase, connect: Callable[[Connect], None]) -> None:
        self._ctx = ctx
        self._ted = ted
        self._connect = connect
        self._settings = ctx.config.restoration
        self._wanted: dict[str, _Wanted] = {}
        self._not_before = 0.0
        ted.watchers.append(self._topology_changed)
        # Both layers and every scheme report an ending, so their reports are the one place to look.
        ctx.host = _Overheard(ctx.host, self._reported)

    @property
    def busy(self) -> bool:
        return any(each.due for each in self._wanted.values())

    def told(self, command: Command) -> None:
        if isinstance(command, Connect) and command.holding is None:
            self._wanted[command.name] = _Wanted(command)
        elif isinstance(command, Disconnect) and not command.at_egress:
            self._wanted.pop(command.name, None)

    def inherit(self, old: "Retries") -> None:
        """Requests are configuration, and outlive a control plane. They wait out its recovery."""
        self._not_before = self._ctx.now + self._ctx.config.signalling.recovery_time
        for name, each in old._wanted.items():
            self._wanted[name] = _Wanted(each.request, each.missing)
        self._topology_changed()

    def _reported(self, event: Event) -> None:
        if (wanted := self._wanted.get(event.lightpath or "")) is None:
            return
        if event.kind == "released" or event.data.get("cause") == _HOPELESS:
            del self._wanted[wanted.request.name]
        elif event.kind in ("lost", "blocked"):
            wanted.missing = True
            if event.kind == "lost":
                wanted.request = replace(wanted.request, again=True)
            self._schedule(wanted)

    def _topology_changed(self) -> None:
        for wanted in self._wanted.values():
            wanted.tries = 0
            self._schedule(wanted)

    def _schedule(self, wanted: _Wanted) -> None:
        if wanted.missing and not wanted.due and wanted.tries < self._settings.retries:
            ctx, wanted.due = self._ctx, True
            # At random, or those that collided once would collide each time.
            wait = self._settings.retry_interval * (1 + ctx.random.random() / 2)
            ctx.after(wait + max(0.0, self._not_before - ctx.now), self._try, wanted)

    def _try(self, wanted: _Wanted) -> None:
        self._ted.catch_up()
        request, wanted.due = wanted.request, False
        if self._wanted.get(request.name) is wanted and self._may_reach(request.egress):
            wanted.missing = False
            wanted.tries += 1
            self._ctx.emit("retry", request.name)
            self._connect(request)

    def _may_reach(self, egress: int) -> bool:
        router, domain = self._ctx.router, self._ctx.config.domain
        if domain is not None and domain.closed and domain_of(egress) != domain_of(router):
            return True  # only signalling can tell
        graph, seen, frontier = self._ted.graph, {router}, [router]
        while frontier:
            for _, remote in graph.get(frontier.pop(), ()):
                if remote.router not in seen:
                    seen.add(remote.router)
                    frontier.append(remote.router)
        return egress in seen


class _Overheard:
    """A host, with a listener to what the node reports."""

    def __init__(self, host: Host, listener: Callable[[Event], None]) -> None:
        self._host = host
        self._listener = listener

    def transmit(self, at: float, port: int, datagram: bytes) -> None:
        self._host.transmit(at, port, datagram)

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        self._host.call_at(when, callback, argument)

    def emit(self, event: Event) -> None:
        self._listener(event)
        self._host.emit(event)

    def dial(self, session: Any) -> None:
        self._host.dial(session)
