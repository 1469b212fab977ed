"""The OpenAPI 3.1 description of a lab's routes, derived from their annotations and models."""

import inspect
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from gmpls_emu.lab.events import ACTIONS, LabEvent
from gmpls_emu.runtime.answers import Answer, Error
from gmpls_emu.runtime.standing.client import WARNINGS
from gmpls_emu.runtime.standing.registry import FORMAT
from gmpls_emu.runtime.standing.routes import JSON, LINES, Route
from gmpls_emu.schemas.forms import Schema
from gmpls_emu.schemas.generator import AsWritten

ERRORS = {
    400: ("BadInput", "The request is malformed, or names what the lab lacks. Nothing changed."),
    401: ("NoToken", "The token is missing or wrong."),
    403: ("OtherSite", "`Host` is not loopback, or `Origin` is another site."),
    409: ("NotNow", "The lab cannot do this as it stands: a node is down or silent, say."),
    413: ("TooLarge", "The body is over 1 MB."),
    500: ("Bug", "A bug in gmpls-emu. The lab's log has the traceback."),
}
_ABOUT = (
    "Drives a standing or compose lab. `gmpls-emu api` prints its address and token. "
    "An unknown path is answered with status 404, and a wrong method with 405, each with an "
    "`Error`. Later versions may add fields to any answer, and kinds of line to the stream."
)
_WARNINGS = {
    "description": "Doubts about the request or the answer, as a JSON list of sentences.",
    "schema": {"type": "string"},
}
_SCHEMAS = "#/components/schemas/"
_FOR_EDITORS = ("patternErrorMessage", "doNotSuggest")


class _Plain(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


class _Answered(_Plain):
    def model_schema(self, schema: Any) -> Schema:
        made = super().model_schema(schema)
        made.pop("additionalProperties", None)
        for field in made["properties"].values():
            field.pop("default", None)
        if not issubclass(schema["cls"], Answer):  # a default makes it no less certain to be sent
            made["required"] = list(made["properties"])
            if ".director." in schema["cls"].__module__:
                made["description"] = "As in `result.json`: docs/results.md explains each field."
        return made


class _Asked(AsWritten):
    def tuple_schema(self, schema: Any) -> Schema:
        """As in JSON Schema 2020-12, which OpenAPI uses, and not in the editors' draft 7."""
        return GenerateJsonSchema.tuple_schema(self, schema)


def describe(routes: Sequence[Route], url: str) -> Schema:
    types = [*(route.answer for route in routes), Error]
    answers, made = TypeAdapter.json_schemas(
        [(index, "serialization", TypeAdapter(each)) for index, each in enumerate(types)],
        ref_template=_SCHEMAS + "{model}",
        schema_generator=_Answered,
    )
    paths: dict[str, Schema] = {}
    for index, route in enumerate(routes):
        operation = _operation(route, answers[index, "serialization"])
        paths.setdefault(route.path, {})[route.method.lower()] = operation
    error = {JSON: {"schema": {"$ref": _SCHEMAS + Error.__name__}}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "gmpls-emu", "version": str(FORMAT), "description": _ABOUT},
        "servers": [{"url": url}],
        "security": [{"token": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "headers": {WARNINGS: _WARNINGS},
            "responses": {
                name: {"description": text, "content": error} for name, text in ERRORS.values()
            },
            "schemas": made["$defs"] | _bodies([route.body for route in routes if route.body]),
        },
    }


def _operation(route: Route, answer: Schema) -> Schema:
    summary, _, description = (inspect.getdoc(route.handler) or "").partition("\n\n")
    done = {
        "description": "Each line is one of these." if route.streams else "Done.",
        "headers": {WARNINGS: {"$ref": f"#/components/headers/{WARNINGS}"}},
        "content": {LINES if route.streams else JSON: {"schema": answer}},
    }
    errors = {
        str(status): {"$ref": f"#/components/responses/{name}"}
        for status, (name, _) in ERRORS.items()
        if route.body or status != 413
    }
    operation: Schema = {
        "operationId": route.handler.__name__.strip("_"),
        "summary": summary,
        "description": description.replace("\n", " "),
        "parameters": _parameters(route.query),
        "responses": {"200": done, **errors},
    }
    if route.body:
        body = {"$ref": f"{_SCHEMAS}{route.body.__name__}Input"}
        operation["requestBody"] = {"required": True, "content": {JSON: {"schema": body}}}
    return {key: value for key, value in operation.items() if value}


def _parameters(query: type[BaseModel]) -> list[Schema]:
    made = query.model_json_schema(schema_generator=_Plain)
    return [
        {
            "name": name,
            "in": "query",
            "required": name in made.get("required", ()),
            "description": schema.pop("description"),
            "schema": _not_null(schema),  # a URL has no way to write null
        }
        for name, schema in made["properties"].items()
    ]


def _bodies(models: list[type[BaseModel]]) -> dict[str, Schema]:
    """With every short form and unit that a lab file allows."""
    _, made = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_SCHEMAS + "{model}Input",
        schema_generator=_Asked,
    )
    found = _without_hints(made.get("$defs", {}))
    if event := found.get(LabEvent.__name__):
        found[LabEvent.__name__] = _one_action(event["properties"])
    return {f"{name}Input": schema for name, schema in found.items()}


def _one_action(keys: Schema) -> Schema:
    """What `LabEvent._one_action` demands. There is no `at`, as the event happens now."""
    return {
        "description": "One event of a lab file, without its `at`.",
        "oneOf": [
            {
                "title": action,
                "type": "object",
                "properties": {action: _not_null(keys[action])},
                "required": [action],
                "additionalProperties": False,
            }
            for action in ACTIONS
        ],
    }


def _not_null(schema: Schema) -> Schema:
    rest = {key: value for key, value in schema.items() if key != "anyOf" and value is not None}
    forms = [_not_null(form) for form in schema.get("anyOf", ()) if form.get("type") != "null"]
    if len(forms) == 1:
        return forms[0] | rest
    return {"anyOf": forms, **rest} if forms else rest


def _without_hints(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_hints(v) for key, v in value.items() if key not in _FOR_EDITORS}
    return list(map(_without_hints, value)) if isinstance(value, list) else value
