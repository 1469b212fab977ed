"""Field types that lab files and topologies share."""

import unicodedata
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, WrapSerializer

from gmpls_emu.reading import limits
from gmpls_emu.reading.text import tidy
from gmpls_emu.wire.messages import MAX_WAVELENGTHS


def as_text(value: Any) -> Any:
    """What was written, even where it looks like a number or a truth value."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float) else value


def _name(value: Any) -> Any:
    value = as_text(value)
    if not isinstance(value, str):
        return value
    name = tidy(value)
    if not name:
        raise ValueError("a name cannot be empty")
    if not name.isprintable() and any(map(is_control, name)):
        raise ValueError(f"the name {name[:60]!r} holds a control character")
    if len(name.encode()) > limits.NAME_BYTES:
        raise ValueError(f"this name is longer than the limit of {limits.NAME_BYTES} bytes")
    return name


def is_control(character: str) -> bool:
    overrides_direction = "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069"
    return overrides_direction or unicodedata.category(character) in ("Cc", "Cs")


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, found {as_text(value)}")
    return value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _only_what_was_set(section: BaseModel | None, dump: Any) -> Any:
    if section is None:
        return None
    return {key: value for key, value in dump(section).items() if key in section.model_fields_set}


Text = Annotated[str, BeforeValidator(as_text)]
Name = Annotated[str, BeforeValidator(_name)]
ONE_OR_MANY = BeforeValidator(_listed)
Names = Annotated[list[Name], ONE_OR_MANY]
_NUMERIC = BeforeValidator(_not_a_truth_value)
Count = Annotated[int, Field(ge=0, le=1_000_000), _NUMERIC]
Wavelengths = Annotated[int, Field(ge=1, le=MAX_WAVELENGTHS), _NUMERIC]
Wavelength = Annotated[int, Field(ge=0, lt=MAX_WAVELENGTHS), _NUMERIC]
Km = Annotated[float, Field(ge=0, le=limits.KM, allow_inf_nan=False), _NUMERIC]
Amount = Annotated[float, Field(ge=0, allow_inf_nan=False), _NUMERIC]

# Marks a section that overrides only the keys that it names, and must still do so once stored.
PARTIAL = WrapSerializer(_only_what_was_set)
