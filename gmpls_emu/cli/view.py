"""`gmpls-emu view`: a standing lab, or a saved run, in the browser."""

import contextlib
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.cli.common.options import StandingLab
from gmpls_emu.errors import InputError

_REDIRECT_TIME = 120.0  # for the browser to start


def register(app: typer.Typer) -> None:
    app.command()(view)


def view(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[DIR]",
            help="A run saved by --out, whose report is written anew. [default: the standing lab]",
        ),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The part of a long saved run to replay.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="On 127.0.0.1. [default: any free one]")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open it, if there is a screen.")] = True,
    lab: StandingLab = None,
) -> None:
    """Open a standing lab or a saved run in the browser.

    A standing lab can be operated there, and a saved run is replayed.
    """
    browser = browser and _has_screen()
    if folder is not None:
        _replay(folder, at, browser)
    elif at is not None:
        raise InputError("--at is for a saved run; name its folder")
    else:
        _serve(lab, port, browser)


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser in this terminal."""
    displays = {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    graphical = sys.platform in ("darwin", "win32") or displays
    return bool(graphical) and sys.stdout.isatty()


def _replay(folder: Path, at: str | None, browser: bool) -> None:
    import webbrowser

    from gmpls_emu.node.settings.units import parse_duration
    from gmpls_emu.reading.text import printable
    from gmpls_emu.view.report import write_report

    try:
        time = None if at is None else parse_duration(at)
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    path = write_report(folder, time)
    print(printable(f"Wrote {path}"))
    if browser:
        if _has_snaps() and not _snaps_can_read(path.resolve()):
            print(
                "warning: a Snap browser opens only what is in your home folder and not hidden; "
                "copy the report there if it does not show",
                file=sys.stderr,
            )
        webbrowser.open(path.resolve().as_uri())


def _has_snaps() -> bool:
    return any(map(os.path.isdir, (os.path.expanduser("~/snap"), "/var/lib/snapd/snaps")))


def _snaps_can_read(path: Path) -> bool:
    home = Path.home().resolve()
    return path.is_relative_to(home) and not path.relative_to(home).parts[0].startswith(".")


def redirect_file(address: str) -> Path:
    """Other users can read a browser's command line, so the token goes by way of a private file.

    A Snap, as Ubuntu's Firefox and Chromium are, has its own /tmp and sees no hidden folder.
    """
    import tempfile

    from gmpls_emu.runtime.standing import registry

    at_home = _has_snaps() and os.access(os.path.expanduser("~"), os.W_OK)
    folder = Path.home() if at_home else registry.folder()
    descriptor, name = tempfile.mkstemp(".html", "gmpls-emu-view-", folder)
    with open(descriptor, "w") as file:
        file.write(f'<meta http-equiv="refresh" content="0; url={address}">')
    return Path(name)


def _serve(lab: str | None, port: int, browser: bool) -> None:
    import asyncio
    import webbrowser

    from gmpls_emu.reading.text import printable
    from gmpls_emu.runtime import labs
    from gmpls_emu.view.server import Viewer

    client = labs.client(lab)
    files = contextlib.ExitStack()

    def ready(address: str) -> None:
        print(address, flush=True)
        print(printable(f"Showing {client.entry.name}; Ctrl-C stops."), file=sys.stderr, flush=True)
        if browser:
            forward, loop = redirect_file(address), asyncio.get_running_loop()
            files.callback(forward.unlink, missing_ok=True)
            loop.call_later(_REDIRECT_TIME, files.close)
            loop.run_in_executor(None, webbrowser.open, forward.as_uri())

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with files, contextlib.suppress(KeyboardInterrupt):
        ended = asyncio.run(Viewer(client).serve(port, ready))
        print(f"Stopped: {ended}.", file=sys.stderr)
