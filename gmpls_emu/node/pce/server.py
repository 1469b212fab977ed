"""The path computation element. Connections, timers and the time go in; no I/O, no clock."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from gmpls_emu.node.context import Callback, Context, Event
from gmpls_emu.node.pce.clients import Client
from gmpls_emu.node.pce.database import Database
from gmpls_emu.node.pce.initiation import Initiation, Wanted
from gmpls_emu.node.pce.planner import Planner
from gmpls_emu.node.pce.reports import Reports
from gmpls_emu.node.pce.requests import Requests
from gmpls_emu.node.pce.restoration import Restoration
from gmpls_emu.node.pce.session import Session
from gmpls_emu.node.pce.work import Work
from gmpls_emu.node.routing.ted import TeDatabase
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.wire.ip import dotted
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p


class Runtime(Protocol):
    def call_at(self, when: float, callback: Callable[[Any], None], argument: Any) -> None:
        """Call `callback(argument)`, and not before `when`."""

    def emit(self, event: Event) -> None: ...


class Pce:
    def __init__(
        self,
        network: NodeConfig,
        config: PceConfig,
        heard: Callable[[], TeDatabase],
        runtime: Runtime,
    ) -> None:
        """Of `network` it takes the name, the grid and the policies. `heard` gives the TE database
        that OSPF fills. It has a processor of its own."""
        self.config = config
        self._runtime = runtime
        self._stopped = False
        self.ctx = ctx = Context(network.model_copy(update={"ports": ()}), self)  # type: ignore[arg-type]  # sends no datagrams
        self.clients: dict[int, Client] = {}  # by router id; each has one session at most
        self._of: dict[Session, Client] = {}
        self._sessions = 0
        self.database = database = Database(ctx, heard)
        planner = Planner(ctx, config, database)
        self.work = work = Work(ctx, config, database, planner, self._relieve)
        restoration = Restoration(config, database, work, self.clients.values())
        self._requests = Requests(ctx, config, database, planner, work, restoration)
        self._reports = Reports(ctx, config, database, work, restoration)
        self._initiation = Initiation(
            ctx, config, database, work, restoration, self.clients.values()
        )

    def accept(self, router: int) -> Session:
        """For a connection from a client that is allowed. The runtime then calls its `opened`."""
        self._sessions += 1
        session = Session(self.ctx, self.config, self._sessions, self)
        self._of[session] = client = Client(router, session)
        if self.clients.setdefault(router, client) is not client:
            session.refusal = codes.SECOND_SESSION
        return session

    def want(self, now: float, lightpaths: Iterable[Wanted]) -> None:
        """Have clients set these up, and remove any other that a PCE has asked them for."""
        self.ctx.now = now
        self._initiation.want(lightpaths)

    def sessions(self) -> list[dict[str, Any]]:
        """As JSON values."""
        return [
            {
                "router_id": dotted(router),
                "state": client.session.state,
                "stateful": client.session.stateful,
                "synchronised": client.synchronised,
                "lightpaths": [lsp.name for lsp in client.lsps.values()],
                "delegated": [lsp.name for lsp in client.lsps.values() if lsp.delegated],
                "requests": len(client.requests),
            }
            for router, client in sorted(self.clients.items())
        ]

    def stop(self, now: float, politely: bool = False) -> None:
        self.ctx.now = now
        for session in list(self._of):
            if politely:
                session.close(why="the PCE is stopping")
            session.abort(now)
        self._stopped = True

    # Its context's host

    def call_at(self, when: float, callback: Callback, argument: Any) -> None:
        self._runtime.call_at(when, self._wake, (when, callback, argument))

    def emit(self, event: Event) -> None:
        self._runtime.emit(event)

    def _wake(self, timer: tuple[float, Callback, Any]) -> None:
        if not self._stopped:
            self.ctx.now, callback, argument = timer
            callback(argument)

    # Its sessions' handler

    def session_up(self, session: Session) -> None:
        router = dotted(self._of[session].router)
        self.ctx.emit("pcc-up", ingress=router, stateful=session.stateful)

    def session_down(self, session: Session, why: str) -> None:
        client = self._of.pop(session)
        self.ctx.emit("pcc-down", ingress=dotted(client.router), why=why)
        if self.clients[client.router] is client:
            del self.clients[client.router]
            for job in [*client.requests.values(), *(j for o in client.offers.values() for j in o)]:
                self.work.drop(job)
            self._reports.forget(client)

    def on_message(self, session: Session, message: p.Message) -> None:
        client = self._of[session]
        self._reports.place_the_rest()
        if isinstance(message, p.Requests):
            self._requests.receive(client, message)
        elif isinstance(message, p.Report):
            self._reports.receive(client, message)
            if session in self._of:
                self._initiation.reported(client, message.lsp)
        elif isinstance(message, p.Notification):
            if message.code == codes.PCC_CANCELS:
                self._requests.cancel(client, message.requests)
        elif isinstance(message, p.PcepError):
            error = codes.in_words(message.code)
            self.ctx.emit("pcep-error", ingress=dotted(client.router), error=error)
        else:
            session.unexpected()

    def _relieve(self) -> None:
        """Not at once, or the state would flap (RFC 5440 7.14)."""
        if self.work.waiting <= self.config.queue // 2:
            for client in self.clients.values():
                if client.told_of_overload:
                    client.told_of_overload = False
                    client.session.send(p.Notification(codes.NO_LONGER_OVERLOADED))
