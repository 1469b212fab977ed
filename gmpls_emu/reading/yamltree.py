"""YAML as plain values with their line numbers, within limits.

Only `true`, `false`, `null` and decimal numbers are anything but text, and `str` of a number
gives back what was written. So `NO`, `on`, `007` and `1.10` survive as names.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.reading.text import printable

Where = tuple[str | int, ...]

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,30}")
_REAL = re.compile(
    r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)"
)


class _Written(float):
    """A number that remembers its spelling."""

    text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text


def parse_yaml(text: str, source: str) -> tuple[Any, dict[Where, int]]:
    """The value, and the line of each key and list item."""
    text = text.replace("\xa0", " ")  # copied from a web page
    reader = _Reader(YAML(typ="safe", pure=True).parse(text), source)
    try:
        return reader.document(), reader.lines
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        # ruamel asserts on a %YAML version, and passes any escape to chr().
        raise InputError(_syntax_message(error, text, source)) from None


def _syntax_message(error: Exception, text: str, source: str) -> str:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    begun = getattr(error, "context_mark", None)
    hint = "check the indentation, brackets and quotes"
    if "\t" in "".join(text.split("\n")[line - 1 : line]):
        hint = "use spaces, not tabs"
    elif begun and begun.line + 1 != line:
        hint += f" from line {begun.line + 1} on"
    return f"{source}, line {line}: not valid YAML ({printable(problem)}); {hint}"


@dataclass
class _Reader:
    stream: Iterator[Any]
    source: str
    lines: dict[Where, int] = field(default_factory=dict)
    anchors: dict[str, tuple[Any, int]] = field(default_factory=dict)  # value, size
    size: int = 0

    def document(self) -> Any:
        found = None
        for event in self.stream:
            if isinstance(event, events.NodeEvent):
                value = self.value(event, ())
                if value is not None and found is not None:
                    raise self.error(event, "a second YAML document starts here; remove the ---")
                found = found if value is None else value
        return found

    def error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.source}, line {event.start_mark.line + 1}: {message}")

    def value(self, event: Any, where: Where) -> Any:
        if len(where) > limits.NESTING:
            raise self.error(event, limits.TOO_DEEP)
        before = self.size
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"no finished anchor is called {event.anchor!r}")
            value, size = self.anchors[event.anchor]
            self.size += size
        else:
            self.size += 1
            if event.tag and not re.search(r":(str|int|float|bool|null|map|seq)$", str(event.tag)):
                raise self.error(event, f"the YAML tag {str(event.tag)!r} is not supported")
            if isinstance(event, events.ScalarEvent):
                quoted = event.style or str(event.tag).endswith(":str")
                value = event.value if quoted else _scalar(event.value)
            elif isinstance(event, events.SequenceStartEvent):
                value = self.sequence(where)
            else:
                value = self.mapping(where)
            if event.anchor:
                self.anchors[event.anchor] = value, self.size - before
        if self.size > limits.YAML_VALUES:
            raise self.error(
                event, f"over the limit of {limits.YAML_VALUES:,} values, with aliases expanded"
            )
        return value

    def sequence(self, where: Where) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            self.lines[*where, len(items)] = event.start_mark.line + 1
            items.append(self.value(event, (*where, len(items))))
        return items

    def mapping(self, where: Where) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self.error(event, "a key must be a plain word")
            key = event.value
            if key in own:
                first = self.lines[*where, key]
                raise self.error(event, f"the key {key!r} is already on line {first}; keep one")
            self.lines[*where, key] = event.start_mark.line + 1
            own[key] = self.value(next(self.stream), (*where, key))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error(event, "<< can merge only mappings")
            own = other | own
        return own


def _scalar(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 40 and _REAL.fullmatch(text):
        return float(text) if str(float(text)) == text else _Written(text)
    return text
