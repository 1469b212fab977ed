"""`up`, `down`, `labs` and `api`: labs that stay up."""

import json
import re
import shlex
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmpls_emu.cli import hosts, show
from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import (
    Json,
    LabFile,
    Seed,
    Settings,
    StandingLab,
    standing_labs,
)
from gmpls_emu.errors import InputError

if TYPE_CHECKING:
    from gmpls_emu.lab.schema import Lab


def register(app: typer.Typer) -> None:
    for name, command in (("up", up), ("down", down), ("labs", list_labs), ("api", api)):
        app.command(name)(command)


def up(
    source: LabFile,
    name: Annotated[str | None, typer.Option(help="[default: the lab's own]")] = None,
    seed: Seed = None,
    settings: Settings = None,
    idle: Annotated[
        bool, typer.Option("--idle", help="Leave out the lab file's events and traffic.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Start a lab that stays up.

    It returns when the nodes' TE databases agree. LAB may also be a topology, such as nsfnet.
    """
    from gmpls_emu.runtime import labs
    from gmpls_emu.runtime.standing import lifecycle

    def load() -> "Lab":
        from gmpls_emu.cli.common.sources import read_lab
        from gmpls_emu.reading.document import parse_overrides
        from gmpls_emu.runtime import requests

        overrides = parse_overrides(settings or ()) | ({} if name is None else {"name": name})
        lab = read_lab(source, overrides).model_copy(update={"until": None})
        return requests.idle(lab) if idle else lab

    started = time.monotonic()
    described = lifecycle.up(load, seed)
    took, name = time.monotonic() - started, described["name"]
    if as_json:
        print(json.dumps(described))
    else:
        show.nodes(labs.client(name).get("nodes"))
        if described["hosts"]:
            print()
            hosts.show_hosts(labs.client(name).get("hosts"))
        size = [tables.count(len(described[f"{noun}s"]), noun) for noun in ("node", "link")]
        print(f"\n{name} is up after {took:.1f} s: {', '.join(size)}.")
        if (scale := described["time_scale"]) != 1:
            print(f"It runs {scale:g} times slower, and gives all times as its own clock has them.")
        if described["scripted"]:
            print("It is playing the lab file's events and traffic; --idle leaves them out.")
    tables.warn(described["warnings"])


def down(
    name: Annotated[
        str | None, typer.Argument(help="[default: the only one]", autocompletion=standing_labs)
    ] = None,
    lab: StandingLab = None,
    every: Annotated[bool, typer.Option("--all", help="All of your labs.")] = False,
    as_json: Json = False,
) -> None:
    """Take a standing lab down.

    It is no error if it is down already, unless its name is a slip for one that is up.
    """
    from gmpls_emu.reading.text import printable, suggest, tidy
    from gmpls_emu.runtime import labs

    name = lab if name is None else name
    known = labs.names(None if name is None or every else tidy(name))
    if name is None and len(known) > 1 and not every:
        raise InputError(f"there are several labs ({', '.join(known)}); name one, or give --all")
    ended = [n for n in (known if name is None or every else [tidy(name)]) if labs.down(n)]
    if name is not None and not ended and not every:
        for other in (other for other in known if _is_slip(name, other)):
            raise InputError(
                f"no lab named {name!r} is up; did you mean {other!r}, which still is?"
            )
    if as_json:
        print(json.dumps({"down": ended}))
    elif ended:
        print("\n".join(f"{name} is down." for name in ended))
    elif name is None:
        print("No lab is up.")
    else:
        print(printable(f"No lab named {name!r} is up{suggest(name, known) or '.'}"))
    if every or not ended:
        tables.warn(labs.out_of_reach())


def _is_slip(typed: str, name: str) -> bool:
    """Its file's name, or its own with a letter missing, doubled or swapped. Not `lab1` for `lab2`
    or `ring` for `rings`: a script may take down labs like those, one after another."""
    typed, name = re.sub(r"\.ya?ml$", "", Path(typed).name.casefold()), name.casefold()
    slips = {name}
    for at in (at for at in range(len(name)) if name[at].isalpha()):
        slips.add(name[: at + 1] + name[at:])
        if name[at + 1 : at + 2].isalpha():
            slips |= {
                name[:at] + name[at + 1 :],
                name[:at] + name[at + 1] + name[at] + name[at + 2 :],
            }
    return typed == name or (len(name) > 3 and typed in slips)


def list_labs(as_json: Json = False) -> None:
    """List your standing labs."""
    from gmpls_emu.runtime import labs

    rows = [
        {
            "name": entry.name,
            "state": ("up" if entry.port else "starting") if entry.alive else "dead",
            "mode": entry.mode,
            "nodes": entry.nodes,
            "pid": entry.pid,
            "started": time.strftime("%Y-%m-%dT%H:%M:%S%z", time.localtime(entry.started)),
        }
        for entry in labs.entries()
    ]
    if as_json:
        print(json.dumps(rows))
    elif rows:
        tables.table(list(rows[0]), (list(row.values()) for row in rows))
    else:
        print("No lab is up.")
    tables.warn(labs.out_of_reach())


def api(lab: StandingLab = None, as_json: Json = False) -> None:
    """Print the address and token of a standing lab's HTTP API.

    In a shell, eval "$(gmpls-emu api)" sets $url and $token.
    """
    from gmpls_emu.runtime import labs

    client = labs.client(lab)
    client.get("lab")  # or it is still starting, or has hung
    access = {"url": client.entry.url, "token": client.entry.token}
    if as_json:
        print(json.dumps(access))
    else:
        print("\n".join(f"{key}={shlex.quote(value)}" for key, value in access.items()))
        print("# With the header `Authorization: Bearer $token`, GET $url/api/openapi.json")
