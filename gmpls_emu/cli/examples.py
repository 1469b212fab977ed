"""`examples`, `new` and `schema`: where a lab or a study of one's own starts."""

import json
import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json
from gmpls_emu.errors import InputError


class Kind(StrEnum):
    LAB = "lab"
    STUDY = "study"


_STUDIES = "studies/"


def register(app: typer.Typer) -> None:
    for command in (examples, new, schema):
        app.command()(command)


def _shipped() -> list[tuple[Kind, str, Path]]:
    """The labs first. One in a subfolder has that in its name."""
    from gmpls_emu.reading.shipped import shipped_folder

    root = shipped_folder("labs")
    paths = {p.relative_to(root).with_suffix("").as_posix(): p for p in root.rglob("*.yaml")}
    return sorted(
        (Kind.STUDY if name.startswith(_STUDIES) else Kind.LAB, name.removeprefix(_STUDIES), path)
        for name, path in paths.items()
    )


def examples(as_json: Json = False) -> None:
    """List the shipped labs and studies."""
    from gmpls_emu.reading.document import Document

    rows = []
    for kind, name, path in _shipped():
        keys = Document.read(path).data
        about = " ".join(str(keys.get("description") or keys.get("title") or "").split())
        rows.append({"kind": kind.value, "name": name, "description": about, "path": str(path)})
    if as_json:
        print(json.dumps(rows))
        return
    for kind in Kind:
        listed = [(row["name"], row["description"]) for row in rows if row["kind"] == kind]
        tables.table((kind.value, "what it shows"), listed)
        print()
    print("Run one with `gmpls-emu run LAB` or `gmpls-emu study STUDY`.")
    print("`gmpls-emu new NAME` copies one, to start from.")


def _names(incomplete: str) -> list[str]:
    return sorted({name for _, name, _ in _shipped() if name.startswith(incomplete)})


def new(
    name: Annotated[
        str, typer.Argument(help="A shipped lab or study: see `examples`.", autocompletion=_names)
    ],
    file: Annotated[
        Path | None, typer.Argument(help="The copy, or a folder for it. [default: NAME.yaml]")
    ] = None,
    study: Annotated[
        bool, typer.Option("--study", help="The study, where a lab has the same name.")
    ] = False,
) -> None:
    """Copy a shipped lab or study, to start from.

    Its JSON Schema is written beside it, so that editors complete and check it.
    """
    from gmpls_emu.reading.text import printable, suggest

    offered = [each for each in _shipped() if each[0] is Kind.STUDY or not study]
    found = [each for each in offered if each[1] == name.removesuffix(".yaml")]
    if not found:
        hint = suggest(name, (each[1] for each in offered))
        raise InputError(f"no shipped {'study' if study else 'lab or study'} is {name!r}{hint}")
    kind, _, source = found[0]
    try:
        target = _target(file, source)
        beside = target.with_name(f"gmpls-emu.{kind}.schema.json")
        text = _renamed(source.read_text(encoding="utf-8"), source, target)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            raise InputError(f"{str(target)!r} exists already; name another file")
        beside.write_text(_schema_text(kind) + "\n", encoding="utf-8")
        with target.open("x", encoding="utf-8") as copy:
            copy.write(f"# yaml-language-server: $schema={beside.name}\n{text}")
    except OSError as error:
        raise InputError(f"cannot write {error.filename or file!r}: {error.strerror}") from None
    command = f"gmpls-emu {'run' if kind is Kind.LAB else 'study'} {shlex.quote(str(target))}"
    print(printable(f"Wrote {target}, and {beside.name} for your editor. Run it with:"))
    print(printable(f"    {command}"))
    if len(found) > 1:
        print("That is the lab; `--study` copies the study of the same name.")


def _target(file: Path | None, source: Path) -> Path:
    if file is None or file.is_dir():
        return (file or Path()) / source.name
    return file if file.suffix else file.with_suffix(".yaml")


def _renamed(text: str, source: Path, target: Path) -> str:
    """Without a `name`, it is called after its file."""
    own = f"name: {source.stem}\n"
    lines = text.splitlines(keepends=True)
    return "".join(line for line in lines if line != own or source.stem == target.stem)


def schema(kind: Annotated[Kind, typer.Argument(help="The kind of file.")] = Kind.LAB) -> None:
    """Print the JSON Schema of lab or study files, for editors."""
    print(_schema_text(kind))


def _schema_text(kind: Kind) -> str:
    from gmpls_emu.schemas.generator import lab_schema
    from gmpls_emu.study.json_schema import study_schema

    return json.dumps(lab_schema() if kind is Kind.LAB else study_schema(), indent=1)
