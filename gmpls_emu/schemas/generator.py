"""Pydantic's schema of a model, widened from the values that it holds to what may be written."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from gmpls_emu.lab.schema import Lab
from gmpls_emu.schemas import forms
from gmpls_emu.schemas.descriptions import describe
from gmpls_emu.schemas.forms import Schema
from gmpls_emu.study.schema import Study

DIALECT = "http://json-schema.org/draft-07/schema#"  # the newest that every editor knows
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _AsWritten(GenerateJsonSchema):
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
        found = _bounded(keys[key]) | forms.OF_KEYS.get(f"{model.__name__}.{key}", {})
        default = found.pop("default", None)
        if model in (Lab, Study) and key not in required:  # a section with no lines under it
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


def json_schema(kind: str) -> Schema:
    """Of a `lab` or a `study`. What depends on other keys or on files is left to the loader."""
    definitions = _definitions(Lab)
    if kind == "study":
        for each in definitions.values():  # `set` and `sweep` may supply any key of a study's lab
            each.pop("required", None)
        definitions |= _definitions(Study)
        _offer_dotted_keys(definitions)
    root = definitions.pop(kind.capitalize())
    return {"$schema": DIALECT, **root, "title": f"gmpls-emu {kind}", "definitions": definitions}


def _definitions(model: type[BaseModel]) -> dict[str, Schema]:
    _, made = models_json_schema(
        [(model, "validation")], ref_template="#/definitions/{model}", schema_generator=_AsWritten
    )
    definitions: dict[str, Schema] = made["$defs"]
    return definitions


def _offer_dotted_keys(definitions: dict[str, Schema]) -> None:
    """For completion alone: any other key is allowed too."""
    dotted = {}
    for key, field in Lab.model_fields.items():
        dotted[key] = {"description": describe(Lab, key)}
        for section in (field.annotation, *getattr(field.annotation, "__args__", ())):
            if isinstance(section, type) and issubclass(section, BaseModel) and key != "events":
                dotted |= {
                    f"{key}.{k}": {"description": describe(section, k)}
                    for k in section.model_fields
                }
    definitions["LabKeys"] = {"properties": dotted}
    for model in ("Study", "Quick"):
        for key in ("set", "sweep"):
            definitions[model]["properties"][key]["allOf"] = [{"$ref": "#/definitions/LabKeys"}]
