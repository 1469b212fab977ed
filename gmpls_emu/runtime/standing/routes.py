"""A route of the HTTP API: a function whose annotations say what it takes and answers.

    async def lit(query: NodeChoice, warnings: list[str]) -> list[Link]:
        '''The summary. Any further paragraphs are the description.'''

Each argument is optional, and known by its name:

    query      a `Query`, made from the URL's parameters
    body       a model, made from the JSON body; or `Annotated[dict, Model]`, to check it yourself
    warnings   sentences that are appended to it travel in the header `Gmpls-Warnings`
    request    aiohttp's own

An async generator of JSON lines is annotated `Annotated[AsyncGenerator[bytes, None], Model]`.
InputError is answered with status 400, and any other GmplsError with 409.
"""

import contextlib
import inspect
import json
from collections.abc import AsyncGenerator, Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from aiohttp import web
from pydantic import BaseModel, ConfigDict
from pydantic_core import to_json

from gmpls_emu.errors import InputError
from gmpls_emu.reading.document import Document
from gmpls_emu.reading.text import suggest
from gmpls_emu.runtime.answers import Answer
from gmpls_emu.runtime.standing.client import WARNINGS

JSON, LINES = "application/json", "application/x-ndjson"


class Query(BaseModel):
    """A field that is a list may be repeated in the URL."""

    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)


@dataclass
class Route:
    method: str
    path: str
    handler: Callable[..., Any]

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler, include_extras=True)

    @property
    def query(self) -> type[Query]:
        model: type[Query] = self._hints.get("query", Query)
        return model

    @property
    def body(self) -> type[BaseModel] | None:
        model: type[BaseModel] | None = _described(self._hints.get("body"))
        return model

    @property
    def streams(self) -> bool:
        return inspect.isasyncgenfunction(self.handler)

    @property
    def answer(self) -> Any:
        """Its type, or that of each line."""
        return _described(self._hints["return"])

    async def serve(self, request: web.Request) -> web.StreamResponse:
        warnings: list[str] = []
        given = {"request": request, "warnings": warnings, "query": self._query(request, warnings)}
        if model := self.body:
            fields = await _object(request)
            checked = model is self._hints["body"]
            given["body"] = Document(fields).validate(model) if checked else fields
        call = self.handler(**{name: given[name] for name in self._hints if name != "return"})
        if self.streams:
            return await _stream(request, call, warnings)
        value = await call
        return web.json_response(text=_text(value), headers=_headers(warnings))

    def _query(self, request: web.Request, warnings: list[str]) -> Query:
        fields, given = self.query.model_fields, dict[str, object]()
        for key in dict.fromkeys(request.query):
            values = request.query.getall(key)
            if key not in fields:
                warnings.append(f"the parameter {key!r} is ignored{suggest(key, fields)}")
            elif get_origin(fields[key].annotation) is list:
                given[key] = values
            elif len(set(values)) > 1:
                raise InputError(f"the parameter {key!r} has {len(values)} values; give one")
            else:
                given[key] = values[0]
        return Document(given).validate(self.query)


def _described(hint: Any) -> Any:
    return get_args(hint)[1] if get_origin(hint) is Annotated else hint


async def _object(request: web.Request) -> dict[str, Any]:
    try:
        body = await request.json()
    except (ValueError, LookupError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("the request's body is not a JSON object")
    return body


def _text(value: object) -> str:
    absent = None
    if isinstance(value, Answer):
        absent = set(type(value).model_fields) - value.model_fields_set
    return to_json(value, by_alias=True, exclude=absent, inf_nan_mode="null").decode()


def _headers(warnings: list[str]) -> dict[str, str]:
    return {WARNINGS: json.dumps([text[:1000] for text in warnings[:10]])} if warnings else {}


async def _stream(
    request: web.Request, lines: AsyncGenerator[bytes, None], warnings: list[str]
) -> web.StreamResponse:
    async with contextlib.aclosing(lines):
        first = await anext(lines)  # until then, an error can still have its status
        response = web.StreamResponse(headers={"Content-Type": LINES, **_headers(warnings)})
        with contextlib.suppress(ConnectionError):
            await response.prepare(request)
            await response.write(first)
            async for data in lines:
                await response.write(data)
    return response
