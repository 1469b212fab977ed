"""Reads a lab and the files that it names, and checks it as a whole."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.checks import check_lab
from gmpls_emu.lab.doubts import doubts
from gmpls_emu.lab.schema import Lab
from gmpls_emu.reading.document import Document, Misplaced, Overrides, parse_overrides
from gmpls_emu.reading.shipped import find_shipped, shipped_names
from gmpls_emu.reading.text import suggest

Source = str | Path | Mapping[str, Any] | Lab

# Two ways to say one thing: overriding either drops the other.
_ALTERNATIVES = {
    "traffic.holding": "traffic.interarrival",
    "traffic.interarrival": "traffic.holding",
}


def load_lab(source: Source | Document, overrides: Overrides = ()) -> Lab:
    """A lab from a file, a shipped lab's name or a mapping. The result needs no files.

    `overrides` maps dotted keys to values, or lists `KEY=VALUE` strings. Raises InputError.
    """
    document = _document(source)
    changes = parse_overrides(overrides)
    for key, value in changes.items():
        other = _ALTERNATIVES.get(key)
        if other and value is not None and other not in changes:
            document.set(other, None)
        if key.startswith("nodes."):
            _key_nodes_by_name(document)
        document.set(key, value)
    lab = document.validate(Lab)
    try:
        plan = build_plan(lab, lab.seed)
        check_lab(lab, plan)
    except Misplaced as error:
        raise InputError(document.locate(error.where, error.message)) from None
    warnings = [*lab.warnings, *document.warnings, *doubts(document, lab, plan)]
    update: dict[str, Any] = {"warnings": warnings}
    if plan.physical:  # with what GNPy found
        update["physical"] = plan.physical
    if document.path and "name" not in lab.model_fields_set:
        stem = "".join(filter(str.isprintable, document.path.stem)).strip()
        update["name"] = stem[:50] or lab.name
    return lab.model_copy(update=update)


def find_lab(source: str | Path) -> Path:
    """The file at `source`, or else the shipped lab of that name."""
    if os.path.exists(source) and not os.path.isdir(source):
        return Path(source)
    if shipped := find_shipped(str(source)):
        return shipped
    hint = suggest(str(source), shipped_names())
    raise InputError(f"there is no lab file or shipped lab {str(source)!r}{hint}")


def _document(source: Source | Document) -> Document:
    if isinstance(source, Document):
        return source
    if isinstance(source, Lab):
        return Document(dict(source))
    if isinstance(source, Mapping):
        return Document(source)
    return Document.read(find_lab(source))


def _key_nodes_by_name(document: Document) -> None:
    """So that `nodes.Paris.converters` works however the lab lists its nodes."""
    if isinstance(document.data, Mapping) and isinstance(document.data.get("nodes"), list):
        nodes = {n.name: n.model_dump(exclude_none=True) for n in document.validate(Lab).nodes}
        document.data = {**document.data, "nodes": nodes}
