"""Pydantic's schema of a model, widened from the values that it holds to what may be written."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from gmpls_emu.lab.schema import Lab
from gmpls_emu.schemas import forms
from gmpls_emu.schemas.descriptions import describe
from gmpls_emu.schemas.forms import Schema

DIALECT = "http://json-schema.org/draft-07/schema#"  # the newest that every editor knows
_FILES = ("Lab", "Study")
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class AsWritten(GenerateJsonSchema):
    def int_schema(self, schema: Any) -> Schema:
        return forms.number(super().int_schema(schema), hint="a whole number")

    def float_schema(self, schema: Any) -> Schema:
        return forms.number(super().float_schema(schema))

    def bool_schema(self, schema: Any) -> Schema:
        plain = super().bool_schema(schema)
        return plain if schema.get("strict") else forms.truth(plain)

    def tuple_schema(self, schema: Any) -> Schema:
        made = super().tuple_schema(schema)
        if items := made.pop("prefixItems", None):  # the name that draft 7 has for it
            made["items"] = items
        return made

    def function_before_schema(self, schema: Any) -> Schema:
        return forms.FORMS[_name_of(schema)](super().function_before_schema(schema))

    def function_plain_schema(self, schema: Any) -> Schema:
        return forms.FORMS[_name_of(schema)]({})

    def function_after_schema(self, schema: Any) -> Schema:
        registry = getattr(schema["function"]["function"], "__self__", None)
        if plug_ins := getattr(registry, "built_in", None):
            return forms.offering(plug_ins)
        return super().function_after_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: Any) -> Schema:
        made = super().model_schema(schema)
        made.pop("description", None)  # a docstring, for those who read the code
        made.pop("additionalProperties", None)  # it must stand beside the keys, not a short form
        _finish(
            next((each for each in made.get("anyOf", ()) if "properties" in each), made),
            schema["cls"],
        )
        return made


def _name_of(schema: Any) -> str:
    function = schema["function"]["function"]
    return str(getattr(function, "func", function).__qualname__)


def _bounded(schema: Schema) -> Schema:
    """Pydantic leaves a bound that follows a validator under its own name for it."""
    return {
        _BOUNDS.get(key, key): list(map(_bounded, value)) if key == "anyOf" else value
        for key, value in schema.items()
    }


def _finish(made: Schema, model: type[BaseModel]) -> None:
    made["additionalProperties"] = False
    keys, required = made["properties"], made.get("required", [])
    for name, field in model.model_fields.items():
        key = field.alias or name
        found = _bounded(keys[key])
        default = found.pop("default", None)
        if model.__name__ in _FILES and key not in required:  # a section with no lines under it
            found = forms.either(found, {"type": "null"})
        elif "$ref" in found:  # draft 7 ignores what stands beside it
            found = {"allOf": [found]}
        if isinstance(default, str | int | float):
            found["default"] = default
        keys[key] = found | {"description": describe(model, key)}
        if key != name:
            keys[name] = found | {"description": f"The same as `{key}`.", "doNotSuggest": True}
            required.remove(key)
            made.setdefault("allOf", []).append(
                forms.either(*({"required": [k]} for k in (key, name)))
            )
    if model.__name__ == "NamedNode":  # in a mapping, its key is its name
        required.remove("name")
    if not required:
        made.pop("required", None)


def lab_schema() -> Schema:
    """What depends on other keys or on files is left to the loader."""
    return file_schema("lab", definitions_of(Lab))


def file_schema(kind: str, definitions: dict[str, Schema]) -> Schema:
    root = definitions.pop(kind.capitalize())
    return {"$schema": DIALECT, **root, "title": f"gmpls-emu {kind}", "definitions": definitions}


def definitions_of(model: type[BaseModel]) -> dict[str, Schema]:
    _, made = models_json_schema(
        [(model, "validation")], ref_template="#/definitions/{model}", schema_generator=AsWritten
    )
    definitions: dict[str, Schema] = made["$defs"]
    return definitions
