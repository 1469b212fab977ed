"""The ways of writing a value that a model's validators take, beyond the value's own type."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from gmpls_emu.topology.builtin import BUILT_IN

Schema = dict[str, Any]

_NUMBER = r"[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?"
_TEXT = ["string", "number", "boolean"]  # a name stays as written, be it 7 or true
_NAME: Schema = {"type": _TEXT}
_SETTINGS: Schema = {"type": ["object", "null"]}
_LABEL: Schema = {"type": [*_TEXT, "null"]}


def _pattern(words: str, number: str = "") -> str:
    """JSON Schema has no flag to ignore case."""
    spelt = re.sub("[a-z]", lambda m: f"[{m[0]}{m[0].upper()}]", words)
    return rf"^\s*{number}\s*({spelt})\s*$"


def number(schema: Schema, units: str = "", hint: str = "a number") -> Schema:
    """Or text that spells one. The bounds hold only for a bare number."""
    own = schema["type"] if isinstance(schema["type"], str) else schema["type"][0]
    return schema | {
        "type": [own, "string"],
        "pattern": _pattern(units, _NUMBER),
        "patternErrorMessage": f"Write {hint}.",
    }


def truth(schema: Schema) -> Schema:
    words = {"type": "string", "pattern": _pattern("true|false|yes|no|on|off|t|f|y|n|0|1")}
    return either(schema, words, {"type": "integer", "minimum": 0, "maximum": 1})


def either(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def offering(names: Iterable[str]) -> Schema:
    """Any text, with these for an editor to offer."""
    return either({"enum": list(names)}, {"type": "string"})


def _duration(schema: Schema) -> Schema:
    return number(
        {"minimum": 0} | schema, "|(n|u|µ|μ|m)?s|min|h|d", "a time like 10ms, 1.5s or 2min"
    )


def _one_or_many(schema: Schema) -> Schema:
    return either(schema, schema["items"])


def _nodes(schema: Schema) -> Schema:
    by_name = {"type": "object", "additionalProperties": either(schema["items"], {"type": "null"})}
    listed = schema | {"items": either({"allOf": [schema["items"]], "required": ["name"]}, _NAME)}
    return either(by_name, listed, {"type": "null"})


def _same(schema: Schema) -> Schema:
    return schema


# By the name of the validator that sees the value first. Each is given the schema of its result.
FORMS: dict[str, Callable[[Schema], Schema]] = {
    "parse_duration": _duration,
    "parse_whole_seconds": _duration,
    "parse_rate": lambda s: number(s, "(k|m|g|t)?(b/s|bps|bit/s)?", "a rate like 625Mb/s or 10G"),
    "parse_percent": lambda s: number(s, "%?", "a chance like 0.05 or 5%"),
    "parse_decibels": lambda s: number(s, "|db", "decibels like 16.5 or 3dB"),
    "_osnr": lambda s: either(s, {"enum": [None]}, FORMS["parse_decibels"]({"type": "number"})),
    "_both_ways": lambda s: either(s, s["items"][0]),
    "frequency": lambda s: number(s, "|ghz|thz", "a frequency like 193.1THz or 50GHz"),
    "as_text": lambda s: s | _NAME,
    "_name": lambda s: s | _NAME,
    "_listed": _one_or_many,
    "_spelt": _one_or_many,
    "_upper": lambda s: either(s, {"type": "string", "pattern": _pattern("fs[12]")}),
    "_node_list": _nodes,
    "_not_a_truth_value": _same,
    "_a_level": _same,
    "_spelling": lambda s: either(s, {"enum": ["none", False]}),
    "Priority._one_for_both": lambda s: either(
        s, number({"type": "integer", "minimum": 0, "maximum": 7})
    ),
    "check_axis": lambda _: either(
        {"type": "array", "items": _LABEL, "minItems": 1},
        {"type": "object", "additionalProperties": _SETTINGS, "minProperties": 1},
    ),
    "_lab": lambda _: either({"$ref": "#/definitions/Lab"}, {"type": "string"}),
    "Lab._read_topology": lambda s: either(s, offering(BUILT_IN)),
    "Traffic._read_matrix": lambda s: either(s, {"type": ["string", "null"]}),
    "LabEvent._all": lambda s: either(s, {"const": "all"}),
    "Signalling._spell_out_plain": _same,
    "Lab._readable": _same,
    "Study._readable": _same,
    "LinkChoice._from_pair": lambda s: either(
        s, {"type": "array", "items": _NAME, "minItems": 2, "maxItems": 2}
    ),
    "ControlRestart._from_name": lambda s: either(s, _NAME),
    "Probe._from_name": lambda s: either(s, _NAME),
    "LabPce._from_name": lambda s: either(s, _NAME),
    "Region._short_forms": lambda s: either(
        s, offering(["FS1", "FS2"]), {"type": "array", "items": _NAME}
    ),
    "Trials._fill_in": lambda s: either(s, number({"type": "integer", "minimum": 1})),
}
