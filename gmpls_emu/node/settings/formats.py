"""What all of users' versioned files have in common."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel


def readable(model: type[BaseModel], data: Any, noun: str, newest: int) -> Any:
    """Refuse a later format before its unknown keys are, and drop the sections that are empty."""
    if not isinstance(data, Mapping):
        return data
    written = str(data.get("format"))
    if written.isdecimal() and int(written) > newest:
        raise ValueError(
            f"this {noun} has format {written}, and this gmpls-emu reads up to format {newest}; "
            "upgrade gmpls-emu"
        )
    # A section whose lines are all commented out keeps its defaults.
    return {k: v for k, v in data.items() if v is not None or k not in model.model_fields}
