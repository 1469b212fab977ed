"""A standing lab's management API: JSON over HTTP on loopback, with a token.

docs/http-api.md is its manual, and `routes` says how a route is written. The handlers' docstrings
appear in the OpenAPI description.
"""

import asyncio
import contextlib
import functools
import hmac
import os
import secrets
import traceback
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from typing import Annotated, Any, get_type_hints

from aiohttp import web
from pydantic import Field

from gmpls_emu.director.results import Result
from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.lab.events import LabEvent
from gmpls_emu.reading.text import some, suggest
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.answers import Done, Error, LabInfo, Line, Missing, Outcome
from gmpls_emu.runtime.live.hosts.doors import Door
from gmpls_emu.runtime.live.records import Tap
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.standing import views
from gmpls_emu.runtime.standing.feed import Feed, line
from gmpls_emu.runtime.standing.registry import FORMAT
from gmpls_emu.runtime.standing.routes import Query, Route

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

SETUP_TIME = 60.0  # that `connect` waits for its answer
SETTLE_TIME = 20.0
BUSY_SETTLE_TIME = 2.0  # under traffic, a lab may never come to rest
LONGEST_WAIT = 90.0  # real seconds, in slow motion too: a client gives up after 120


class ViewQuery(Query):
    node: str | None = None
    """Only what concerns this node."""


class EventQuery(Query):
    wait: bool = True
    """Answer when the network has dealt with the event. If false, answer at once."""
    docker: bool = False
    """To a compose lab: the caller will start the containers that /api/containers wants."""


class StreamQuery(Query):
    events: bool = False
    """Send what happens to lightpaths, links and nodes."""
    packets: bool = False
    """Send the control packets."""
    host: list[str] = Field(default_factory=list)
    """Send the frames that these hosts send and receive."""
    past: bool = False
    """Begin with the last 20,000 events and packets, less the Hellos."""
    follow: bool = True
    """Go on until the lab is taken down. If false, end after the past."""


class DoorQuery(Query):
    host: str
    """The host's name."""


class Api:
    """`add` routes before `listening`; they are guarded and described like the rest."""

    def __init__(self, supervisor: Supervisor, name: str) -> None:
        self.supervisor = supervisor
        self.name = name
        self.token = secrets.token_urlsafe(32)
        self.feed = Feed(supervisor)
        self.stopping = asyncio.Event()
        self.address = ("127.0.0.1", 0)
        self.port = 0
        self.vet: Callable[[LabEvent, EventQuery], None] = lambda *_: None  # may refuse an event
        self.routes: list[Route] = []
        self.app = web.Application(middlewares=[self._guard], client_max_size=1 << 20)
        self.add("GET", "/api/lab", self._lab)
        for subject in views.VIEWS:
            self.add("GET", f"/api/{subject}", self._view_of(subject))
        self.add("GET", "/api/result", self._result)
        self.add("GET", "/api/stream", self._stream)
        self.add("GET", "/api/door", self._door)
        self.add("POST", "/api/events", self._apply)
        self.add("POST", "/api/down", self._down)
        self.add("GET", "/api/openapi.json", self._openapi)

    def add(self, method: str, path: str, handler: Callable[..., Any]) -> None:
        self.routes.append(route := Route(method, path, handler))
        self.app.add_routes([web.route(method, path, route.serve)])

    @contextlib.asynccontextmanager
    async def listening(self) -> AsyncIterator[None]:
        runner = web.AppRunner(self.app, access_log=None, shutdown_timeout=1)
        await runner.setup()
        try:
            try:
                await web.TCPSite(runner, *self.address).start()
            except OSError as error:
                raise GmplsError(f"cannot listen on 127.0.0.1: {error.strerror}") from error
            self.port = runner.addresses[0][1]
            with self.supervisor.tap(self.feed.past.append, Tap.NO_HELLOS):
                yield
        finally:
            self.feed.close()
            await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")  # with any port: Docker publishes ours as another
        local = host.rpartition(":")[0] in ("127.0.0.1", "localhost")
        if not local or request.headers.get("Origin") not in (None, f"http://{host}"):
            return _error(403, "this request comes from another site")
        offered = request.headers.get("Authorization", "").encode(errors="replace")
        if not hmac.compare_digest(offered, f"Bearer {self.token}".encode()):
            challenge = {"WWW-Authenticate": "Bearer"}
            return _error(401, "this request lacks the lab's token", challenge)
        try:
            return await handler(request)
        except GmplsError as error:
            return _error(400 if isinstance(error, InputError) else 409, str(error))
        except web.HTTPNotFound:
            hint = suggest(request.path, (route.path for route in self.routes))
            return _error(404, f"there is no route {request.path!r}{hint}")
        except web.HTTPMethodNotAllowed as error:
            allowed = ", ".join(sorted(error.allowed_methods))
            return _error(405, f"{request.path} takes only {allowed}", {"Allow": allowed})
        except web.HTTPClientError as error:
            return _error(error.status, error.reason)
        except ConnectionError:
            raise  # the caller has gone
        except Exception as error:
            traceback.print_exc()
            return _error(500, f"a bug in gmpls-emu ({error!r}); the lab's log has the traceback")

    def describe(self) -> dict[str, Any]:
        supervisor = self.supervisor
        plan = supervisor.plan
        return {
            "format": FORMAT,
            "name": self.name,
            "pid": os.getpid(),
            "seed": supervisor.seed,
            "time": supervisor.now,
            "origin": supervisor.director.epoch,
            "unix_epoch": supervisor.clock.unix_epoch,
            "time_scale": supervisor.clock.scale,
            "scripted": supervisor.director.scripted,
            "nodes": list(plan.sites),
            "routers": plan.routers,
            "links": [link.name for link in plan.links],
            "hosts": {name: list(host.addresses) for name, host in supervisor.lab.hosts.items()},
            "pce": None if plan.pce is None else plan.pce.node,
            "warnings": [*plan.warnings, *supervisor.warnings],
        }

    async def _lab(self) -> LabInfo:
        """The lab's name, nodes, links and clock."""
        return LabInfo.model_validate(self.describe())

    def _view_of(self, subject: str) -> Callable[..., Any]:
        view = views.VIEWS[subject]

        @functools.wraps(view, assigned=("__name__", "__doc__"))
        async def handler(query: ViewQuery, warnings: list[str]) -> Any:
            if (node := query.node) is not None:
                self.supervisor.plan.node(node)
                running = node in self.supervisor.director.running
                if subject in views.OF_RUNNING_NODES and not running:
                    raise GmplsError(f"the node {node!r} is down")
            survey = views.Survey(self.supervisor)
            rows = await view(survey, node)
            if survey.silent:
                if not rows and node is not None:
                    raise GmplsError(_silence(survey.silent))
                warnings.append(_silence(survey.silent))
            if survey.restarting:
                warnings.append(f"the control plane of {some(survey.restarting)} is restarting")
            return rows

        handler.__annotations__["return"] = get_type_hints(view)["return"]
        return handler

    async def _door(self, query: DoorQuery) -> Door:
        """Where `gmpls-emu exec` finds a host. To enter it takes the owner's rights, too."""
        return await self.supervisor.door(query.host)

    async def _result(self) -> Result:
        """The lab's result so far, audited now.

        It waits for the network to come to rest, for up to 20 s.
        """
        if silent := await self.supervisor.silent():
            raise GmplsError(f"the lab cannot be audited: {_silence(silent)}")
        return await self.supervisor.result(self._patience)

    async def _apply(
        self, query: EventQuery, body: Annotated[dict[str, Any], LabEvent], warnings: list[str]
    ) -> Outcome:
        """Make an event happen now: ask for a lightpath, cut a fibre, crash a node and so on.

        A lightpath that is blocked is a result, and no error: look at its `state`.
        """
        supervisor = self.supervisor
        director = supervisor.director
        if body.get("at"):
            warnings.append("`at` is ignored: the event happens now")
        event = requests.prepare(director, body, warnings)
        self.vet(event, query)
        no_effect = requests.no_effect(director, event)
        before = requests.newest(director)
        warned, running = len(supervisor.warnings), set(director.running)
        retried = [] if event.retry is None else director.retries.missing(event.retry)
        supervisor.apply(event)
        started = (director.running - running) | {event.restart or ""}
        started &= supervisor.plan.sites.keys()  # not the PCE
        if event.restart_control:
            started.add(event.restart_control.node)
        asked = event.connect.name if event.connect else None
        if not query.wait or event.impair:
            settled = False
        elif asked:
            patience = supervisor.at_most(LONGEST_WAIT, SETUP_TIME)
            settled = await supervisor.wait(lambda: requests.answered(director, asked), patience)
        elif silent := await supervisor.silent():  # the lab cannot come to rest
            settled = False
            warnings.append(_silence(silent))
        else:
            settled = await supervisor.settle(self._patience)
        deaths = supervisor.warnings[warned:]
        if deaths and any(node and node not in director.running for node in started):
            raise GmplsError("; ".join(deaths))
        changed = [
            path
            for name, path in requests.newest(director).items()
            if (name == asked if asked else path != before.get(name))
        ]
        missing = list(map(Missing.model_validate, requests.missing(director)))
        outcome = Outcome(settled=settled, lightpaths=changed, missing=missing)
        if event.retry is not None:
            outcome.retried = [record.name for record in retried]
        if no_effect:
            outcome.no_effect = no_effect
        warnings[:0] = deaths
        return outcome

    async def _stream(self, query: StreamQuery) -> Annotated[AsyncGenerator[bytes, None], Line]:
        """The lab's events and packets as they happen, one JSON object a line.

        An empty line is sent after each second of silence.
        """
        with self.feed.listen(query.events, query.packets, query.past, query.host) as listener:
            if not query.follow:
                listener.end()
            await self.supervisor.silent()  # so every node has had the order to tap
            await self.supervisor.interfaces()  # and so has the relay
            yield line({"type": "lab", **self.describe()})
            while data := await listener.take():
                yield data

    async def _down(self) -> Done:
        """Take the lab down."""
        self.stopping.set()
        return Done()

    async def _openapi(self, request: web.Request) -> dict[str, Any]:
        """This description."""
        from gmpls_emu.runtime.standing import openapi  # few labs are ever asked for it

        return openapi.describe(self.routes, f"http://{request.host}")

    @property
    def _patience(self) -> float:
        busy = self.supervisor.director.scripted
        return self.supervisor.at_most(LONGEST_WAIT, BUSY_SETTLE_TIME if busy else SETTLE_TIME)


def _silence(nodes: list[str]) -> str:
    return f"no answer from {some(nodes)}; `restart` replaces a node that is stopped or has hung"


def _error(status: int, message: str, headers: dict[str, str] | None = None) -> web.Response:
    return web.json_response(Error(error=message).model_dump(), status=status, headers=headers)
