"""`gmpls-emu capture`: a standing lab's packets, as they are sent."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import StandingLab, names_of
from gmpls_emu.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(capture)


def capture(
    target: Annotated[
        str, typer.Option("--write", "-w", metavar="FILE", help="A file, or - for a pipe.")
    ] = "-",
    past: Annotated[
        bool, typer.Option("--past", help="Begin with the recent packets, other than Hellos.")
    ] = False,
    count: Annotated[
        int | None, typer.Option("--count", "-c", min=1, help="Stop after this many packets.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="TIME", help="Stop after this time, such as 10s.")
    ] = None,
    rotate: Annotated[
        float, typer.Option(metavar="MB", min=0, max=1e9, help="A new file at this size; 0: never.")
    ] = 100,
    keep: Annotated[int, typer.Option(min=1, help="The newest files to keep.")] = 10,
    hosts: Annotated[
        list[str] | None,
        typer.Option(
            "--host",
            metavar="NAME",
            help="Add the frames that this host sends and receives; may be repeated.",
            autocompletion=names_of("hosts"),
        ),
    ] = None,
    lab: StandingLab = None,
) -> None:
    """Capture every link of a standing lab.

    To watch it live: gmpls-emu capture -w - | wireshark -k -i -
    """
    from gmpls_emu.node.settings.units import parse_duration
    from gmpls_emu.runtime import labs
    from gmpls_emu.runtime.standing.recorder import Recorder

    try:
        seconds = None if duration is None else parse_duration(duration)
        limit = round(rotate * 1e6)
    except ValueError as error:
        raise InputError(str(error)) from None
    if target == "-" and sys.stdout.isatty():
        raise InputError("a capture is binary; give -w FILE, or pipe it to `wireshark -k -i -`")
    client = labs.client(lab)
    recorder = Recorder(sys.stdout.buffer if target == "-" else Path(target), limit, keep)
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    def started() -> None:
        print(f"Capturing {client.entry.name}; Ctrl-C stops.", file=sys.stderr, flush=True)

    try:
        recorder.record(client, past, count, seconds, started, hosts or ())
    except KeyboardInterrupt:
        pass
    except BrokenPipeError:  # Wireshark was closed
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    print(f"{tables.count(recorder.packets, 'packet')} captured.", file=sys.stderr)
    if recorder.left_out:
        frames = tables.count(recorder.left_out, "frame")
        tables.warn([f"left out {frames} that came too fast; for all, run tcpdump in the host"])
