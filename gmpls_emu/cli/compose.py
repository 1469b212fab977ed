"""`gmpls-emu compose`: a lab as a compose file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import LabFile, Seed, Settings
from gmpls_emu.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(compose)


def compose(
    source: LabFile,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="[default: standard output]"),
    ] = None,
    name: Annotated[str | None, typer.Option(help="[default: the lab's own]")] = None,
    seed: Seed = None,
    settings: Settings = None,
    idle: Annotated[
        bool, typer.Option("--idle", help="Leave out the lab file's events and traffic.")
    ] = False,
    subnet: Annotated[
        str | None,
        typer.Option(metavar="CIDR", help="For the fibres. [default: within 10.128.0.0/9]"),
    ] = None,
) -> None:
    """Write a Docker Compose file for a lab.

    It has a container for each ROADM, and a network for each fibre.
    """
    from ipaddress import IPv4Network

    from gmpls_emu.cli.common.sources import read_lab
    from gmpls_emu.lab.build import build_plan
    from gmpls_emu.reading.document import parse_overrides
    from gmpls_emu.runtime import requests
    from gmpls_emu.runtime.containers.compose import HEADER, compose_file

    try:
        block = None if subnet is None else IPv4Network(subnet)
    except ValueError as error:
        raise InputError(f"--subnet: {error}; write it like 10.200.0.0/16") from None
    given = {key: value for key, value in (("name", name), ("seed", seed)) if value is not None}
    lab = read_lab(source, parse_overrides(settings or ()) | given)
    tables.warn(build_plan(lab, lab.seed).warnings)
    lab = (requests.idle(lab) if idle else lab).model_copy(update={"until": None})
    out = None if str(out) == "-" else out
    if out is not None and out.is_dir():
        out /= "docker-compose.yml"
    text = compose_file(lab, out and out.parent, block).encode()
    if out is None:
        sys.stdout.buffer.write(text)
        return
    try:
        if out.is_file() and out.stat().st_size and HEADER.encode() not in out.read_bytes():
            raise InputError(f"{out} was not written by this command; remove it, or name another")
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(text)
    except OSError as error:
        raise InputError(f"cannot write {out}: {error.strerror}") from error
    print(f"Wrote {out}. In its folder, `docker compose up` starts the lab.")
