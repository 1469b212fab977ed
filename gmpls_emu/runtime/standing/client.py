"""Calls a standing lab's management API. It uses the standard library, to start quickly."""

import contextlib
import http.client
import json
from collections.abc import Generator, Mapping
from typing import Any
from urllib.parse import urlencode

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.runtime.standing import registry

WARNINGS = "Gmpls-Warnings"


class Client:
    def __init__(self, entry: registry.Entry) -> None:
        self.entry = entry
        self.warnings: list[str] = []  # that came with the answers

    def get(self, path: str, **query: object) -> Any:
        return self._json(self.open("GET", path, query=query))

    def post(self, path: str, body: object = None, timeout: float = 120, **query: object) -> Any:
        return self._json(self.open("POST", path, body, query, timeout))

    def stream(
        self, what: str, query: Mapping[str, object]
    ) -> Generator[dict[str, Any], None, None]:
        """The lines of /api/stream, with `{}` for each second of silence. `what` is for errors."""
        response = self.open("GET", "stream", query=dict(query), timeout=None)
        with response, contextlib.suppress(OSError, ValueError, http.client.HTTPException):
            for text in response:
                item = json.loads(text) if text.strip() else {}
                if item.get("type") != "end":
                    yield item
                elif item["error"]:
                    raise GmplsError(f"the {what} ends here: {item['error']}")
                else:
                    return
        raise GmplsError(f"the {what} ends here: the lab has died")

    def open(
        self,
        method: str,
        path: str,
        body: object = None,
        query: dict[str, object] | None = None,
        timeout: float | None = 120,
    ) -> http.client.HTTPResponse:
        """The response, once it is known to be no error."""
        if not self.entry.port:
            raise GmplsError(f"the lab {self.entry.name!r} is still starting")
        given = {key: value for key, value in (query or {}).items() if value is not None}
        connection = http.client.HTTPConnection("127.0.0.1", self.entry.port, timeout=timeout)
        headers = {"Authorization": f"Bearer {self.entry.token}", "Connection": "close"}
        try:
            connection.request(
                method,
                f"/api/{path}?{urlencode(given, doseq=True, errors='replace')}",
                json.dumps(body) if method == "POST" else None,
                headers | {"Content-Type": "application/json"},
            )
            response = connection.getresponse()
        except (OSError, http.client.HTTPException) as error:
            connection.close()
            raise self._silent(error) from error
        if response.status != 200:
            message = self._refusal(response)
            raise InputError(message) if response.status == 400 else GmplsError(message)
        if warnings := response.getheader(WARNINGS):
            self.warnings = [*self.warnings, *json.loads(warnings)][-10:]
        return response

    def _json(self, response: http.client.HTTPResponse) -> Any:
        try:
            with response:
                return json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise self._silent(error) from error

    def _refusal(self, response: http.client.HTTPResponse) -> str:
        """There is no `error` for an overlong URL, or if a tunnel leads to another server."""
        with contextlib.suppress(GmplsError, LookupError, TypeError):
            return str(self._json(response)["error"])
        return f"{self.entry.url} answers {response.status} {response.reason}"

    def _silent(self, error: Exception) -> GmplsError:
        entry = self.entry
        by_address = entry.name.startswith("http://") and not entry.pid  # its log is not ours
        hint = "" if by_address else f"; see {entry.log}"
        return GmplsError(f"the lab {entry.name!r} does not answer ({error}){hint}")
