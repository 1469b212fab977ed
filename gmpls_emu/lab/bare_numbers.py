"""Finds durations and rates that lack a unit, and were hardly meant as seconds or bit/s."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gmpls_emu.node.settings.units import parse_duration, parse_rate
from gmpls_emu.reading.numbers import is_number
from gmpls_emu.reading.yamltree import Where

Doubt = tuple[Where, str]

# At this many times its usual value, a number is nearer to that value when read as milliseconds.
_FAR = 50
_USUAL = {
    "min_ls_arrival": 1.0,
    "hold_off": 0.1,
    "token_delay": 0.1,
    "notify_timer": 2.0,
}  # where the default is zero or nothing
_USUAL_OTHERWISE = 0.01
_ANY_LENGTH = ("at", "until", "holding", "interarrival")
_HOURS_BELOW = {"mtbf": 3600.0 * 24, "mttr": 100.0}  # the field quotes these in hours
_WHOLE_SECONDS = ("hello_interval", "dead_interval")
_SLOWEST_RATE = 56e3


def bare_numbers(written: Any, value: Any, where: Where = ()) -> Iterator[Doubt]:
    """`value` is what validation made of `written`."""
    if isinstance(value, BaseModel) and isinstance(written, Mapping):
        fields = _fields(type(value))
        for key, item in written.items():
            if key not in fields or item is None:
                continue
            name, field, parser = fields[key]
            if isinstance(item, Mapping | list | tuple):
                yield from bare_numbers(item, getattr(value, name), (*where, key))
            elif doubt := _doubt(name, field, parser, str(item).strip(), getattr(value, name)):
                yield (*where, key), doubt
    elif isinstance(value, list | tuple | dict) and isinstance(written, Mapping | list | tuple):
        items = written.items() if isinstance(written, Mapping) else enumerate(written)
        made = value.values() if isinstance(value, dict) else value
        for (key, item), each in zip(items, made, strict=False):
            yield from bare_numbers(item, each, (*where, key))


@cache
def _fields(model: type[BaseModel]) -> dict[str, tuple[str, FieldInfo, Any]]:
    """By each key that names it: a field, and the function that parses its unit."""
    return {
        key: (name, field, _parser([field.annotation, *field.metadata]))
        for name, field in model.model_fields.items()
        for key in (name, field.alias or name)
    }


def _parser(parts: Any) -> Any:
    for part in parts:
        found = getattr(part, "func", None) or _parser(get_args(part))
        if found in (parse_duration, parse_rate):
            return found
    return None


def _doubt(name: str, field: FieldInfo, parser: Any, text: str, value: Any) -> str | None:
    if parser is parse_rate and text.endswith("Bps"):
        return f"{text} was read as bits, not bytes, a second"
    if (parser is None and name not in _WHOLE_SECONDS) or not is_number(text):
        return None
    if not isinstance(value, int | float) or name in _ANY_LENGTH:
        return None
    if parser is parse_rate:
        meant = f"{text}{'G' if value < 100 else 'M'}b/s" if value < _SLOWEST_RATE else None
        return meant and f"{text} has no unit, so it is {text} bits a second; did you mean {meant}?"
    default = field.default if isinstance(field.default, int | float) else None
    if name in _HOURS_BELOW:
        unit = "h" if value < _HOURS_BELOW[name] else None
    elif value < _FAR * (default or _USUAL.get(name, _USUAL_OTHERWISE)):
        unit = None
    elif parser is None:
        return f"this is in whole seconds, so {text} is {value / 60:.3g} minutes"
    else:
        unit = "us" if name == "per_km" else "ms"
    return unit and f"{text} has no unit, so it is {text} seconds; write {text}{unit} or {text}s"
