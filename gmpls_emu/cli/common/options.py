"""Options that several commands share, and their shell completion."""

import contextlib
from collections.abc import Callable
from typing import Annotated

import typer

from gmpls_emu.errors import GmplsError


def _lab_files(incomplete: str) -> list[str]:
    import glob

    from gmpls_emu.reading.shipped import shipped_names

    start = glob.escape(incomplete)
    files = [*glob.glob(f"{start}*.y*ml"), *glob.glob(f"{start}*/")]
    return [name for name in shipped_names() if name.startswith(incomplete)] + sorted(files)


def standing_labs(incomplete: str) -> list[str]:
    with contextlib.suppress(GmplsError):
        from gmpls_emu.runtime.labs import entries

        return [entry.name for entry in entries() if entry.name.startswith(incomplete)]
    return []


def names_of(what: str) -> Callable[[typer.Context, str], list[str]]:
    """Completes the names of a standing lab's `nodes`, `links`, `hosts` or `lightpaths`."""

    def complete(ctx: typer.Context, incomplete: str) -> list[str]:
        with contextlib.suppress(GmplsError):
            from gmpls_emu.runtime import labs

            client = labs.client(ctx.params.get("lab"))
            if what == "lightpaths":
                names = [path["name"] for path in client.get(what)]
            else:
                names = client.get("lab").get(what, ())
            return [name for name in names if name.startswith(incomplete)]
        return []

    return complete


LabFile = Annotated[
    str,
    typer.Argument(
        metavar="LAB", help="A lab file, or the name of a shipped lab.", autocompletion=_lab_files
    ),
]
Seed = Annotated[int | None, typer.Option(min=0, help="[default: the lab's own]")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the lab; may be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
StandingLab = Annotated[
    str | None,
    typer.Option(
        "--lab",
        metavar="NAME",
        envvar="GMPLS_EMU_LAB",
        help="The standing lab. [default: the only one]",
        autocompletion=standing_labs,
    ),
]
NodeName = Annotated[str, typer.Argument(help="A node.", autocompletion=names_of("nodes"))]
