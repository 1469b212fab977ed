"""`exec` and `probe`: traffic over a standing lab's lightpaths."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import StandingLab, names_of

Rows = Iterable[Mapping[str, Any]]


def register(app: typer.Typer) -> None:
    app.command("exec", context_settings={"ignore_unknown_options": True})(execute)
    app.command()(probe)


def execute(
    host: Annotated[str, typer.Argument(help="A host.", autocompletion=names_of("hosts"))],
    command: Annotated[
        list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="[default: a shell]")
    ] = None,
    lab: StandingLab = None,
) -> None:
    """Run a command in a host.

    Its input, output, signals and exit status are the command's.
    """
    from gmpls_emu.runtime import labs
    from gmpls_emu.runtime.containers import docker, execution
    from gmpls_emu.runtime.live.hosts.doors import Door, entering

    client = labs.client(lab)
    door = Door(**client.get("door", host=host))
    if isinstance(client, docker.ComposeClient) and door.service:
        container = client.container(door.service)
        raise typer.Exit(execution.execute(client.entry.engine, container, command or ()))
    program = entering(door, command or [os.environ.get("SHELL") or "sh"])
    os.execv(program[0], program)


def probe(
    lightpath: Annotated[str, typer.Argument(autocompletion=names_of("lightpaths"))],
    every: Annotated[str, typer.Option(metavar="TIME", help="Between two frames.")] = "1ms",
    lab: StandingLab = None,
) -> None:
    """Start a stream of test frames on a lightpath.

    `show probes` counts them. To count afresh, start it again.
    """
    from gmpls_emu.runtime import labs

    client = labs.client(lab)
    answer = client.post("events", {"probe": {"name": lightpath, "every": every}}, wait=0)
    if why := answer.get("no_effect"):
        tables.heading(f"Nothing changed: {why}.")
    else:
        tables.heading(f"Probing {lightpath}; `gmpls-emu show probes` counts its frames.")
    tables.warn(client.warnings)


def show_hosts(rows: Rows) -> None:
    counts = ("sent", "received", "dark", "overflow")
    tables.table(
        (
            *("host", "interface", "node", "address", "lightpath", "carrier"),
            *(*counts, "out Mb/s", "in Mb/s"),
        ),
        (
            (
                *(row["host"], row["interface"], row["node"], " ".join(row["addresses"])),
                *(row["lightpath"], "on" if row["carrier"] else "off"),
                *(row[key] for key in counts),
                *(row[key] / 1e6 for key in ("send_rate", "receive_rate")),
            )
            for row in rows
        ),
    )


def show_probes(rows: Rows) -> None:
    counts = ("sent", "delivered", "lost", "longest_gap_ms")
    tables.table(
        ("probe on", "way", "every ms", "sent", "delivered", "lost", "longest gap ms"),
        (
            (
                *(row["lightpath"], tables.route([row["source"], row["target"]])),
                f"{row['every_ms']:g}",
                *(row[key] for key in counts),
            )
            for row in rows
        ),
    )
