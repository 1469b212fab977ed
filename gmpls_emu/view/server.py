"""Serves the page for a standing lab, on loopback, to those who have the lab's token."""

import asyncio
import contextlib
import hmac
import io
import threading
from collections.abc import Awaitable, Callable

from aiohttp import web

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.output import CAPTURE
from gmpls_emu.runtime.standing.client import Client
from gmpls_emu.view import content
from gmpls_emu.view.document import document
from gmpls_emu.view.standing import Follower
from gmpls_emu.view.trace import Json

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

CAPTURE_BYTES = 32 << 20  # then the capture begins anew
_POLL = 1.0  # the longest that a request for changes waits
_GATHER = 0.1  # so that a burst of events is drawn once
_BACKLOG = 1000  # lines read from the lab, and not yet taken
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Viewer:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._follower = follower = Follower(client)
        self._links = {name: index for index, name in enumerate(follower.lab["links"])}
        self._new_capture(1)
        follower.on_packet = self._record
        follower.catch_up()
        self._history = follower.history
        self._ended: str | None = None
        self._port = 0

    async def serve(self, port: int, ready: Callable[[str], None]) -> str:
        """Until the lab ends. Returns how it did."""
        app = web.Application(middlewares=[self._guard], client_max_size=1 << 16)
        app.add_routes(
            [
                web.get("/", self._page),
                web.get("/capture.pcapng", self._download),
                web.get("/api/network", self._network),
                web.get("/api/changes", self._changes),
                web.get("/api/lightpath", self._lightpath),
                web.get("/api/ted", self._ted),
                web.post("/api/events", self._event),
            ]
        )
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=2)
        await runner.setup()
        try:
            try:
                await web.TCPSite(runner, "127.0.0.1", port).start()
            except OSError as error:
                raise InputError(f"cannot listen on port {port}: {error.strerror}") from error
            self._port = runner.addresses[0][1]
            loop = asyncio.get_running_loop()
            ended: asyncio.Future[str] = loop.create_future()
            threading.Thread(target=self._follow, args=(loop, ended), daemon=True).start()
            ready(f"http://127.0.0.1:{self._port}/?token={self._client.entry.token}")
            self._ended = await ended
            await asyncio.sleep(3 * _GATHER)  # open pages hear of it
            return self._ended
        finally:
            await runner.cleanup()

    def _follow(self, loop: asyncio.AbstractEventLoop, ended: asyncio.Future[str]) -> None:
        """The client blocks, so it reads in a thread. Only the loop touches the history."""
        room = threading.Semaphore(_BACKLOG)

        def take(item: Json) -> None:
            room.release()
            self._follower.take(item)

        def end(how: str) -> None:
            if not ended.done():
                ended.set_result(how)

        with contextlib.suppress(RuntimeError):  # the loop has closed
            try:
                for item in self._follower.items:
                    room.acquire()
                    loop.call_soon_threadsafe(take, item)
            except GmplsError as error:
                loop.call_soon_threadsafe(end, str(error))

    def _new_capture(self, first_frame: int) -> None:
        self._first_frame, self._capture = first_frame, io.BytesIO()
        self._writer = CaptureWriter(self._capture, list(self._links))

    def _record(self, frame: int, time: float, link: str, datagram: bytes) -> None:
        if self._capture.tell() > CAPTURE_BYTES:
            self._new_capture(frame)
        self._writer.write(self._links[link], time, datagram)

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        response = await self._answer(request, handler)
        response.headers.update(_HEADERS)
        return response

    async def _answer(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host")
        ours = host in (f"127.0.0.1:{self._port}", f"localhost:{self._port}")
        if not ours or request.headers.get("Origin") not in (None, f"http://{host}"):
            return _error(403, "this request comes from another site")
        # A link cannot carry a header. Any site can make a link, so a link changes nothing.
        offered = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if request.method == "GET":
            offered = offered or request.query.get("token", "")
        token = self._client.entry.token
        if not hmac.compare_digest(offered.encode(errors="replace"), token.encode()):
            return _error(401, "this lacks the lab's token; use the address that `view` printed")
        try:
            return await handler(request)
        except GmplsError as error:
            return _error(400 if isinstance(error, InputError) else 409, str(error))
        except web.HTTPClientError as error:
            return _error(error.status, error.reason)

    async def _page(self, _: web.Request) -> web.Response:
        return web.Response(text=document(self._client.entry.name, None), content_type="text/html")

    async def _download(self, _: web.Request) -> web.Response:
        return web.Response(body=self._capture.getvalue(), content_type="application/x-pcapng")

    async def _network(self, _: web.Request) -> web.Response:
        entry = self._client.entry
        about = {"lab": entry.name, "mode": entry.mode}
        return web.json_response(content.network(self._history) | about)

    async def _changes(self, request: web.Request) -> web.Response:
        """What has changed since a revision, as soon as anything has."""
        history, seen = self._history, _number(request, "after")
        for _ in range(round(_POLL / _GATHER) if seen >= 0 else 0):
            await asyncio.sleep(_GATHER)
            if history.revision != seen or self._ended:
                break
        interfaces = None
        if history.start.get("hosts") and not self._ended:
            with contextlib.suppress(GmplsError):  # the next answer tells that the lab has ended
                interfaces = await asyncio.to_thread(self._client.get, "hosts")
        changed = [trace for trace in history.traces.values() if trace.revision > seen]
        faults = history.faults_between(history.since, history.now)
        return web.json_response(
            {
                "revision": history.revision,
                "since": history.since,
                "now": history.now,
                "lightpaths": [content.outline(history, trace) for trace in changed],
                "ids": list(history.traces) if changed else None,
                "faults": list(faults) if history.faults_revision > seen else None,
                "interfaces": interfaces,
                "ended": self._ended,
            }
        )

    async def _lightpath(self, request: web.Request) -> web.Response:
        if (trace := self._history.traces.get(_number(request, "id"))) is None:
            raise GmplsError("this lightpath is no longer remembered")
        details = content.Details(self._history, [(self._first_frame, CAPTURE)])
        return web.json_response({**details.of(trace), "objects": details.objects})

    async def _ted(self, request: web.Request) -> web.Response:
        node = request.query.get("node", "")
        return web.json_response(await asyncio.to_thread(self._client.get, "ted", node=node))

    async def _event(self, request: web.Request) -> web.Response:
        """The lab checks the event, as it does those of any command."""
        try:
            event = await request.json()
        except (ValueError, LookupError, RecursionError):
            raise InputError("the request's body is not JSON") from None
        answer = await asyncio.to_thread(self._client.post, "events", event, wait=0)
        return web.json_response(answer)


def _number(request: web.Request, key: str) -> int:
    try:
        return int(request.query.get(key, ""))
    except ValueError:
        raise InputError(f"{key} must be a whole number") from None


def _error(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)
