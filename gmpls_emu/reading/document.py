"""A user's YAML file as a pydantic model, with errors that name the file, line and key."""

import importlib
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from gmpls_emu.errors import InputError
from gmpls_emu.reading import limits
from gmpls_emu.reading.keys import meant
from gmpls_emu.reading.text import log_warnings, printable, read_text, suggest
from gmpls_emu.reading.yamltree import Where, parse_yaml

M = TypeVar("M", bound=BaseModel)
Overrides = Mapping[str, Any] | Sequence[str]

_MOST_ERRORS = 10
_PLUG_IN = re.compile(r"([^\W\d]\w*)[\w.]*:\w+")
_EXPECTED = {
    "model_type": "keys and values",
    "dict_type": "keys and values",
    "list_type": "a list, such as [A, B]",
    "tuple_type": "a list, such as [A, B]",
    "string_type": "text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


class Misplaced(InputError):
    """A value that is wrong in the light of the rest of its document."""

    def __init__(self, where: Where, message: str) -> None:
        super().__init__(where, message)
        self.where, self.message = where, message

    def __str__(self) -> str:
        return f"{_dotted(self.where)}: {self.message}"


@dataclass
class Document:
    data: Any
    path: Path | None = None
    lines: dict[Where, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    overridden: list[Where] = field(default_factory=list)
    origins: dict[Where, str] = field(default_factory=dict)  # of values read from other files

    @classmethod
    def read(cls, path: Path) -> "Document":
        warnings: list[str] = []
        data, lines = parse_yaml(read_text(path, warnings, limit=limits.YAML_BYTES), str(path))
        if data is None:
            raise InputError(f"{path} is empty")
        return cls(data, path, lines, warnings)

    @property
    def folders(self) -> list[Path]:
        """Where the files that it names are looked for."""
        return [self.path.parent, Path()] if self.path else [Path()]

    def set(self, key: str, value: Any) -> None:
        """Override a dotted key; a number in it counts list items from 0."""
        where = tuple(key.split("."))
        if not all(where) or len(where) > limits.NESTING:
            raise InputError(f"cannot set {key!r}; write a key like signalling.attempts")
        self.data = _replaced(self.data, where, value, key)
        self.overridden.append(where)

    def validate(self, model: type[M]) -> M:
        """Validators find this document in their context: see `document_of`."""
        self._expose_plug_ins()
        try:
            return model.model_validate(self.data, context=self)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        # A misspelt key is also reported as missing; the misspelling is the cause.
        misspelt = {e["loc"][:-1] for e in errors if e["type"] == "extra_forbidden"}
        errors = [e for e in errors if e["type"] != "missing" or e["loc"][:-1] not in misspelt]
        messages = [self.locate(e["loc"], _explain(e, model)) for e in errors[:_MOST_ERRORS]]
        if len(errors) > _MOST_ERRORS:
            messages.append(f"and {len(errors) - _MOST_ERRORS} more errors")
        raise InputError("\n".join(messages))

    def locate(self, where: Where, message: str) -> str:
        """`message`, after the file, line and key that it is about."""
        where = self._as_written(where)
        if origin := self.origins.get(where) or self.origins.get(where[:-1]):
            return printable(f"{origin}: {message}")
        key = tuple(map(str, where))
        known = (where[:n] for n in range(len(where), 0, -1) if where[:n] in self.lines)
        if key and any(
            key[: len(o)] == o[: len(key)] and self._blames(o, where) for o in self.overridden
        ):
            place = "override"
        elif self.path:
            place = f"{self.path}, line {self.lines.get(next(known, ()), 1)}"
        else:
            place = ""
        return printable(": ".join(filter(None, (place, _dotted(where), message))))

    def is_overridden(self, where: Where) -> bool:
        key = tuple(map(str, where))
        return any(key[: len(override)] == override for override in self.overridden)

    def _as_written(self, where: Where) -> Where:
        """A mapping by name may be validated as a list: turn its indexes back into names."""
        data, written = self.data, []
        for part in (part for part in where if part != "[key]"):
            if isinstance(data, Mapping):
                if isinstance(part, int) and part < len(data):
                    part = list(data)[part]
                data = data.get(part)
            elif isinstance(data, list) and isinstance(part, int) and part < len(data):
                data = data[part]
            else:
                data = None
            written.append(part)
        return tuple(written)

    def _blames(self, override: Where, where: Where) -> bool:
        return len(override) <= len(where) or where not in self.lines

    def _expose_plug_ins(self) -> None:
        """Let `module:Class` be found beside the file or in the current directory."""
        for module in {m[1] for text in _texts(self.data) if (m := _PLUG_IN.fullmatch(text))}:
            for folder in self.folders:
                if (folder / f"{module}.py").is_file() or (folder / module).is_dir():
                    if str(folder.resolve()) not in sys.path:
                        sys.path.append(str(folder.resolve()))  # last: it shadows nothing
                    importlib.invalidate_caches()
                    break


def load_document(path: str | Path, model: type[M], overrides: Overrides = ()) -> M:
    """Read and validate a YAML file. Raises InputError."""
    document = Document.read(Path(path))
    for key, value in parse_overrides(overrides).items():
        document.set(key, value)
    result = document.validate(model)
    log_warnings(document.warnings)
    return result


def document_of(info: ValidationInfo) -> Document:
    return info.context if isinstance(info.context, Document) else Document(None)


def parse_overrides(overrides: Overrides) -> dict[str, Any]:
    """Dotted keys and their values, from `KEY=VALUE` strings whose values are YAML."""
    if isinstance(overrides, Mapping):
        return dict(overrides)
    parsed = {}
    for item in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{item!r} is not KEY=VALUE; write it like signalling.attempts=2")
        parsed[key.strip()] = parse_yaml(value, f"the value of {key!r}")[0]
    return parsed


def _replaced(data: Any, where: tuple[str, ...], value: Any, key: str) -> Any:
    """A copy along the path only: aliases and the caller's own data stay as they were."""
    if not where:
        return value
    head, rest = where[0], where[1:]
    if isinstance(data, BaseModel):
        data = data.model_dump(by_alias=True, exclude_unset=True)
    if data is None or isinstance(data, Mapping):
        copy = {str(name): item for name, item in (data or {}).items()}
        return copy | {head: _replaced(copy.get(head), rest, value, key)}
    if not isinstance(data, list | tuple):
        raise InputError(f"cannot set {key!r}: {data!r} has no key {head!r}")
    if head not in map(str, range(len(data))):
        raise InputError(f"cannot set {key!r}: that list has {len(data)} items, counted from 0")
    items = list(data)
    items[int(head)] = _replaced(items[int(head)], rest, value, key)
    return items


def _texts(data: Any, depth: int = 0) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, Mapping | list | tuple) and depth < limits.NESTING:
        for item in data.values() if isinstance(data, Mapping) else data:
            yield from _texts(item, depth + 1)


def _dotted(where: Where) -> str:
    return ".".join(map(str, where))


def _explain(error: ErrorDetails, model: type[BaseModel]) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    shown = "nothing" if value is None else repr(value)[:60]
    if isinstance(value, Mapping | list):
        shown = "a list" if isinstance(value, list) else "keys and values"
    if kind == "extra_forbidden":
        key = str(error["loc"][-1])
        if value is None and key[:1].isdigit():
            return "unknown key; if this follows a decimal comma, write a point"
        if value is None and ":" in key:
            return "unknown key; put a space after the colon"
        return "unknown key" + meant(model, error["loc"])
    if kind == "missing":
        return "this key is required; add it"
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        choices = re.findall(r"'([^']*)'", context["expected"])
        if choices:
            return f"{shown} is not allowed{suggest(str(value), choices)}"
    if kind in _EXPECTED:
        comma = isinstance(value, str) and re.fullmatch(r"[-\d.]+,[\d,.]+", value)
        hint = "; write a decimal point and no thousands separator" if comma else ""
        return f"expected {_EXPECTED[kind]}, found {shown}{hint}"
    if kind == "too_long":
        return f"{context['actual_length']} items are over the limit of {context['max_length']:,}"
    return f"{error['msg'].removeprefix('Input ')}, found {shown}"
