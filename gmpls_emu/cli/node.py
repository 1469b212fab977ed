"""`gmpls-emu node`: one stand-alone ROADM on raw IP."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from gmpls_emu.cli.common import tables


def register(app: typer.Typer) -> None:
    app.command()(node)


def node(
    path: Annotated[Path, typer.Argument(metavar="CONFIG", help="The node's configuration file.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key; may be repeated."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only check the file, and print it in full as JSON.")
    ] = False,
) -> None:
    """Run one ROADM on real interfaces, with raw IP (NET_RAW).

    It prints a line of JSON for each event, and on SIGUSR1 one with its state.
    On SIGHUP it reads its lightpaths from the file again.
    """
    from gmpls_emu.node.settings.plugins import warnings_about
    from gmpls_emu.runtime.containers.config import load_config
    from gmpls_emu.runtime.posix import require_posix

    def log(entry: dict[str, Any]) -> None:
        print(json.dumps(entry), flush=True)

    config = load_config(path, settings or ())
    tables.warn(warnings_about(config))
    if check:
        print(json.dumps(json.loads(config.model_dump_json()), indent=2))
    else:
        require_posix("a stand-alone node")
        import uvloop

        from gmpls_emu.runtime.containers.standalone import StandaloneNode

        uvloop.run(StandaloneNode(config, log, lambda: load_config(path, settings or ())).run())
