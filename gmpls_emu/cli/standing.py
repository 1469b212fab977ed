"""`up`, `down`, `labs` and `show`: labs that stay up."""

import json
import time
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmpls_emu.cli import tables
from gmpls_emu.cli.options import (
    Json,
    LabFile,
    Seed,
    Settings,
    StandingLab,
    names_of,
    standing_labs,
)
from gmpls_emu.errors import InputError

if TYPE_CHECKING:
    from gmpls_emu.lab.schema import Lab


class Subject(StrEnum):
    LIGHTPATHS = "lightpaths"
    LINKS = "links"
    NODES = "nodes"
    TED = "ted"
    CROSS_CONNECTS = "cross-connects"
    ADJACENCIES = "adjacencies"
    LABELS = "labels"
    AUDIT = "audit"


def register(app: typer.Typer) -> None:
    for name, command in (("up", up), ("down", down), ("labs", list_labs), ("show", show)):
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
    """Start a lab that stays up, and return when its TE databases agree."""
    from gmpls_emu.runtime import labs
    from gmpls_emu.runtime.standing import lifecycle

    def load() -> "Lab":
        from gmpls_emu.lab.loader import load_lab
        from gmpls_emu.reading.document import parse_overrides
        from gmpls_emu.runtime import requests

        overrides = parse_overrides(settings or ()) | ({} if name is None else {"name": name})
        lab = load_lab(source, overrides).model_copy(update={"until": None})
        return requests.idle(lab) if idle else lab

    started = time.monotonic()
    described = lifecycle.up(load, seed)
    took, name = time.monotonic() - started, described["name"]
    if as_json:
        print(json.dumps(described))
    else:
        _nodes(labs.client(name).get("nodes"))
        size = [tables.count(len(described[f"{noun}s"]), noun) for noun in ("node", "link")]
        print(f"\n{name} is up after {took:.1f} s: {', '.join(size)}.")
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
    """Take a standing lab down. It is no error if it is down already."""
    from gmpls_emu.reading.text import printable, suggest, tidy
    from gmpls_emu.runtime import labs

    name = lab if name is None else name
    known = labs.names(None if name is None or every else tidy(name))
    if name is None and len(known) > 1 and not every:
        raise InputError(f"there are several labs ({', '.join(known)}); name one, or give --all")
    ended = [n for n in (known if name is None or every else [tidy(name)]) if labs.down(n)]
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


def show(
    subject: Annotated[Subject, typer.Argument(help="What to show.")],
    node: Annotated[
        str | None,
        typer.Option(help="Only what concerns this node.", autocompletion=names_of("nodes")),
    ] = None,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Show the state of a standing lab. `ted` is one node's TE database."""
    from gmpls_emu.runtime import labs

    client = labs.client(lab)
    if subject is Subject.AUDIT:
        from gmpls_emu.cli.run import conclude
        from gmpls_emu.director.results import Result

        conclude(Result.model_validate(client.get("result")), as_json)
        return
    rows = client.get(subject, node=node)
    if as_json:
        print(json.dumps(rows))
    elif rows:
        _PRINTERS[subject](rows)
    else:
        print(f"No {'TE links' if subject is Subject.TED else subject}.")
    tables.warn(client.warnings)


def _nodes(rows: list[dict[str, Any]]) -> None:
    tables.table(
        ("node", "state", "router id", "address", "pid", "adjacencies", "cross-connects"),
        (
            (
                *(row[key] for key in ("name", "state", "router_id", "address", "pid")),
                None if row["adjacent"] is None else f"{row['adjacent']} of {row['links']}",
                row["cross_connects"],
            )
            for row in rows
        ),
    )


def _links(rows: list[dict[str, Any]]) -> None:
    tables.table(
        ("link", "a", "b", "km", "state", "wavelengths", "used a>b", "used b>a", "packet faults"),
        (
            (
                *(row[key] for key in ("name", "a", "b", "km", "state", "wavelengths")),
                *(None if row[key] is None else len(row[key]) for key in ("used_ab", "used_ba")),
                packet_faults(row["control"]),
            )
            for row in rows
        ),
    )


def packet_faults(control: dict[str, float]) -> str:
    return ", ".join(
        f"{key} {value * 1e3:g} ms" if key in ("delay", "jitter") else f"{key} {value * 100:g}%"
        for key, value in control.items()
        if value and key != "rate"
    )


def _ted(rows: list[dict[str, Any]]) -> None:
    print(f"The TE database of {rows[0]['node']}:")
    keys = ("from", "to", "link", "metric", "wavelengths", "free")
    tables.table(keys, ([row[key] for key in keys] for row in rows if row["unreserved"] is None))
    if lightpaths := [row for row in rows if row["unreserved"] is not None]:
        print("\nIts forwarding adjacencies:")
        tables.table(
            ("from", "to", "metric", "unreserved"),
            ((r["from"], r["to"], r["metric"], tables.rate(r["unreserved"])) for r in lightpaths),
        )


def _adjacencies(rows: list[dict[str, Any]]) -> None:
    tables.table(
        ("lightpath", "state", "route", "packet LSPs", "reserved", "unreserved"),
        (
            (
                *(row["name"], row["state"], tables.route(row["route"]), row["packet_lsps"]),
                *(tables.rate(row["reserved"]), tables.rate(row["unreserved"])),
            )
            for row in rows
        ),
    )


def _labels(rows: list[dict[str, Any]]) -> None:
    keys = ("node", "packet_lsp", "in_label", "out_label", "lightpath")
    tables.table(
        ("node", "packet LSP", "in label", "out label", "out on", "bandwidth"),
        ((*(row[key] for key in keys), tables.rate(row["bandwidth"])) for row in rows),
    )


def _cross_connects(rows: list[dict[str, Any]]) -> None:
    tables.table(
        ("node", "in", "wavelength", "out", "wavelength", "converts", "signal"),
        (
            (
                row["node"],
                row["in_link"] or "add",
                row["in_wavelength"],
                row["out_link"] or "drop",
                row["out_wavelength"],
                "yes" if row["converts"] else "no",
                row["signal"],
            )
            for row in rows
        ),
    )


_PRINTERS = {
    Subject.LIGHTPATHS: tables.lightpaths,
    Subject.LINKS: _links,
    Subject.NODES: _nodes,
    Subject.TED: _ted,
    Subject.CROSS_CONNECTS: _cross_connects,
    Subject.ADJACENCIES: _adjacencies,
    Subject.LABELS: _labels,
}
