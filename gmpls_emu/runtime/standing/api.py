"""A standing lab's management API: JSON over HTTP on loopback, with a token.

GET  /api/lab       its name, nodes, links and clock
GET  /api/VIEW      what `show` prints (`views.VIEWS`); ?node= narrows it
GET  /api/result    as `run --json`, audited now
GET  /api/stream    JSON lines (`feed`); ?events=1, ?packets=1 and ?past=1 choose
POST /api/events    an event of a lab file, without `at`; ?wait=0 answers at once
POST /api/down

An incomplete answer, a doubtful event or a node's death on the way adds the header
`Gmpls-Warnings`: a JSON list of sentences.
"""

import asyncio
import contextlib
import hmac
import json
import os
import secrets
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

from aiohttp import web

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.reading.text import some
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.live.records import Tap
from gmpls_emu.runtime.live.supervisor import Supervisor
from gmpls_emu.runtime.standing import views
from gmpls_emu.runtime.standing.client import WARNINGS
from gmpls_emu.runtime.standing.feed import Feed, line
from gmpls_emu.runtime.standing.registry import FORMAT

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

SETUP_TIME = 60.0  # that `connect` waits for its answer
SETTLE_TIME = 20.0
BUSY_SETTLE_TIME = 2.0  # under traffic, a lab may never come to rest


class Api:
    """Add routes to `app` before `listening`; they are guarded like the rest."""

    def __init__(self, supervisor: Supervisor, name: str) -> None:
        self.supervisor = supervisor
        self.name = name
        self.token = secrets.token_urlsafe(32)
        self.feed = Feed(supervisor)
        self.stopping = asyncio.Event()
        self.address = ("127.0.0.1", 0)
        self.port = 0
        self.app = web.Application(middlewares=[self._guard], client_max_size=1 << 20)
        self.app.add_routes(
            [
                web.get("/api/lab", self._lab),
                web.get("/api/result", self._result),
                web.get("/api/stream", self._stream),
                web.get("/api/{view:" + "|".join(views.VIEWS) + "}", self._view),
                web.post("/api/events", self._event),
                web.post("/api/down", self._down),
            ]
        )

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
            return _error(401, "this request lacks the lab's token")
        try:
            return await handler(request)
        except GmplsError as error:
            return _error(400 if isinstance(error, InputError) else 409, str(error))
        except web.HTTPClientError as error:
            return _error(error.status, error.reason)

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
            "scripted": supervisor.director.scripted,
            "nodes": list(plan.sites),
            "routers": plan.routers,
            "links": [link.name for link in plan.links],
            "warnings": [*plan.warnings, *supervisor.warnings],
        }

    async def _lab(self, _: web.Request) -> web.Response:
        return web.json_response(self.describe())

    async def _view(self, request: web.Request) -> web.Response:
        view, node = request.match_info["view"], request.query.get("node")
        if node is not None:
            self.supervisor.plan.node(node)
            if view in views.OF_RUNNING_NODES and node not in self.supervisor.director.running:
                raise GmplsError(f"the node {node!r} is down")
        survey = views.Survey(self.supervisor)
        rows = await views.VIEWS[view](survey, node)
        if survey.silent and not rows and node is not None:
            raise GmplsError(_silence(survey.silent))
        warnings = [_silence(survey.silent)] if survey.silent else []
        if survey.restarting:
            warnings.append(f"the control plane of {some(survey.restarting)} is restarting")
        return _answer(rows, warnings)

    async def _result(self, _: web.Request) -> web.Response:
        if silent := await self.supervisor.silent():
            raise GmplsError(f"the lab cannot be audited: {_silence(silent)}")
        result = await self.supervisor.result(self._patience)
        return web.json_response(text=result.model_dump_json())

    async def _event(self, request: web.Request) -> web.Response:
        """Answers with the lightpaths that the event changed, once the network is done with it."""
        supervisor = self.supervisor
        director = supervisor.director
        warnings: list[str] = []
        event = requests.prepare(director, await _body(request), warnings)
        no_effect = requests.no_effect(director, event)
        before = requests.newest(director)
        warned, running = len(supervisor.warnings), set(director.running)
        retried = [] if event.retry is None else director.retries.missing(event.retry)
        supervisor.apply(event)
        started = (director.running - running) | {event.restart or ""}
        if event.restart_control:
            started.add(event.restart_control.node)
        asked = event.connect.name if event.connect else None
        if request.query.get("wait") == "0" or event.impair:
            settled = False
        elif asked:
            settled = await supervisor.wait(lambda: requests.answered(director, asked), SETUP_TIME)
        elif silent := await supervisor.silent():  # the lab cannot come to rest
            settled = False
            warnings.append(_silence(silent))
        else:
            settled = await supervisor.settle(self._patience)
        deaths = supervisor.warnings[warned:]
        if deaths and any(node and node not in director.running for node in started):
            raise GmplsError("; ".join(deaths))
        changed = [
            path.model_dump(mode="json")
            for name, path in requests.newest(director).items()
            if (name == asked if asked else path != before.get(name))
        ]
        answer: dict[str, Any] = {"settled": settled, "lightpaths": changed}
        answer["missing"] = requests.missing(director)
        if event.retry is not None:
            answer["retried"] = [record.name for record in retried]
        if no_effect:
            answer["no_effect"] = no_effect
        return _answer(answer, [*deaths, *warnings])

    async def _stream(self, request: web.Request) -> web.StreamResponse:
        events, packets, past = (
            request.query.get(key) == "1" for key in ("events", "packets", "past")
        )
        response = web.StreamResponse(headers={"Content-Type": "application/x-ndjson"})
        listening = self.feed.listen(events, packets, past)
        with listening as listener, contextlib.suppress(ConnectionError):
            await self.supervisor.silent()  # so every node has had the order to tap
            await response.prepare(request)
            await response.write(line({"type": "lab", **self.describe()}))
            while data := await listener.take():
                await response.write(data)
        return response

    async def _down(self, _: web.Request) -> web.Response:
        self.stopping.set()
        return web.json_response({})

    @property
    def _patience(self) -> float:
        return BUSY_SETTLE_TIME if self.supervisor.director.scripted else SETTLE_TIME


def _answer(value: object, warnings: list[str]) -> web.Response:
    headers = {WARNINGS: json.dumps([text[:1000] for text in warnings[:10]])} if warnings else {}
    return web.json_response(value, headers=headers)


def _silence(nodes: list[str]) -> str:
    return f"no answer from {some(nodes)}; `restart` replaces a node that is stopped or has hung"


def _error(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


async def _body(request: web.Request) -> dict[str, Any]:
    try:
        body = await request.json()
    except (ValueError, LookupError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("the request's body is not a JSON object")
    return body
