"""`gmpls-emu explain`: what befell a lightpath, and where the time went."""

import contextlib
import json
import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json, StandingLab, names_of
from gmpls_emu.errors import GmplsError, InputError


def register(app: typer.Typer) -> None:
    app.command()(explain)


def explain(
    lightpath: Annotated[str, typer.Argument(autocompletion=names_of("lightpaths"))],
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="A run saved by --out. [default: the standing lab]"),
    ] = None,
    steps: Annotated[bool, typer.Option("--steps", help="Time each step, not each kind.")] = False,
    lab: StandingLab = None,
    as_json: Json = False,
) -> None:
    """Say why a lightpath was blocked, or how it recovered.

    It also shows where each millisecond went.
    """
    from gmpls_emu.reading.text import printable, suggest, tidy
    from gmpls_emu.view.story import as_text, tell

    name, warnings = tidy(lightpath), []
    if folder is not None:
        from gmpls_emu.view.saved import load_one

        if not folder.exists() and os.path.isdir(lightpath):
            right = shlex.join([str(folder), lightpath])
            raise InputError(f"the lightpath comes first: `gmpls-emu explain {right}`")
        run, trace = load_one(folder, name)
        story, warnings = tell(run.history, trace), run.warnings
        probes = (run.result or {}).get("probes", [])
    else:
        from gmpls_emu.runtime import labs
        from gmpls_emu.view.standing import Follower

        try:
            client = labs.client(lab)
        except InputError as error:
            raise InputError(f"{error}; for a saved run, name its folder too") from None
        with contextlib.closing(Follower(client)) as follower:
            follower.catch_up()
        history = follower.history
        if (found := history.find(name)) is None:
            knows = "no longer remembers a" if history.since else "has no"
            raise InputError(f"the lab {knows} lightpath {name!r}{suggest(name, history.named)}")
        story, probes = tell(history, found), []
        with contextlib.suppress(GmplsError):  # a lab that an older version started has none
            probes = client.get("probes")
    if newest := {each["source"]: each for each in probes if each["lightpath"] == name}:
        story["probes"] = list(newest.values())
    print(json.dumps(story) if as_json else "\n".join(map(printable, as_text(story, steps))))
    tables.warn(warnings)
