"""Writes a study's table and the settings that repeat it."""

import csv
import io
import math
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.reading.document import Document
from gmpls_emu.study.code import engine_digest
from gmpls_emu.study.points import Design
from gmpls_emu.study.results import Results

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")


def write(path: Path, content: str | bytes) -> None:
    """Whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def table(results: Results) -> str:
    rows = list(results.rows())
    has_curve = any(row["time"] is not None for row in rows)
    columns = [name for row in rows[:1] for name in row if has_curve or name != "time"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row[name]) for name in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"  # or a spreadsheet would run it
    return value


def settings(design: Design) -> str:
    """A study file that needs no lab file, and spells out the defaults that it ran with."""
    study = design.study
    content = study.model_dump(mode="json", exclude_defaults=True) | {
        "lab": _whole_lab(design.lab),
        "seed": study.seed,
        "trials": study.trials.model_dump(mode="json", exclude_none=True),
    }
    # JSON would turn an axis's numeric names into text.
    content |= {key: value for key in ("variants", "sweep") if (value := getattr(study, key))}
    content.pop("quick", None)
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width = 100
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _: True
    yaml.Representer.add_multi_representer(float, _as_written)
    yaml.dump({"format": study.format, "name": study.name} | content, text)
    return (
        f"# Run with gmpls-emu {_version()} (engine {engine_digest()}) "
        f"on Python {platform.python_version()}.\n{text.getvalue()}"
    )


def _version() -> str:
    try:
        return metadata.version("gmpls-emu")
    except metadata.PackageNotFoundError:
        return "from a checkout that is not installed"


def _as_written(representer: Any, number: float) -> Any:
    """A number from a YAML file remembers its spelling, such as `0.10`."""
    return representer.represent_scalar("tag:yaml.org,2002:float", str(number))


def _whole_lab(document: Document) -> Any:
    try:
        lab = load_lab(Document(document.data, document.path))
    except InputError:  # only the points' settings complete it
        return document.data
    whole = lab.model_dump(mode="json", by_alias=True, exclude_none=True)
    topology = document.data["topology"]
    if isinstance(topology, str) and not any((f / topology).is_file() for f in document.folders):
        whole["topology"] = topology  # a built-in one
    return whole
