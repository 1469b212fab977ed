"""`gmpls-emu node` and `pce`: one stand-alone ROADM on raw IP, or a PCE."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from gmpls_emu.cli.common import tables

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key; may be repeated."),
]
Check = Annotated[
    bool, typer.Option("--check", help="Only check the file, and print it in full as JSON.")
]


def register(app: typer.Typer) -> None:
    app.command()(node)
    app.command()(pce)


def node(
    path: Annotated[Path, typer.Argument(metavar="CONFIG", help="The node's configuration file.")],
    settings: Settings = None,
    check: Check = False,
) -> None:
    """Run one ROADM on real interfaces, with raw IP (NET_RAW).

    It prints a line of JSON for each event, and on SIGUSR1 one with its state.
    On SIGHUP it reads its lightpaths from the file again.
    """
    from gmpls_emu.node.settings.plugins import warnings_about
    from gmpls_emu.runtime.containers.config import load_config
    from gmpls_emu.runtime.posix import require_posix

    config = load_config(path, settings or ())
    tables.warn(warnings_about(config))
    if check:
        print(json.dumps(json.loads(config.model_dump_json()), indent=2))
    else:
        require_posix("a stand-alone node")
        import uvloop

        from gmpls_emu.runtime.containers.standalone import StandaloneNode

        uvloop.run(StandaloneNode(config, _log, lambda: load_config(path, settings or ())).run())


def pce(
    path: Annotated[Path, typer.Argument(metavar="CONFIG", help="The PCE's configuration file.")],
    settings: Settings = None,
    check: Check = False,
) -> None:
    """Run a path computation element by itself, for PCEP clients.

    It prints a line of JSON for each event, and on SIGUSR1 one with its state.
    On SIGHUP it reads its lightpaths from the file again.
    """
    from gmpls_emu.node.settings.plugins import warnings_about
    from gmpls_emu.runtime.posix import require_posix

    require_posix("a stand-alone PCE")
    import uvloop

    from gmpls_emu.runtime.containers.pce import StandalonePce, load_pce

    config = load_pce(path, settings or ())
    tables.warn(warnings_about(config))
    if not config.ports:
        tables.warn(["with no `ports` it hears no OSPF, and so knows no route"])
    if check:
        print(json.dumps(json.loads(config.model_dump_json(by_alias=True)), indent=2))
    else:
        uvloop.run(StandalonePce(config, _log, lambda: load_pce(path, settings or ())).run())


def _log(entry: dict[str, Any]) -> None:
    print(json.dumps(entry), flush=True)
