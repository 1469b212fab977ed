"""`gmpls-emu reproduce`."""

import json
from typing import Annotated

import typer

from gmpls_emu.cli.study import Jobs, Json, Out, Quick, Scheduler, finish, print_table, watching

_NAMES = "contention, make-before-break, span, multi-domain or two-layer."


def register(app: typer.Typer) -> None:
    app.command()(reproduce)


def reproduce(
    name: Annotated[str, typer.Argument(help=_NAMES)],
    quick: Quick = False,
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Reproduce a paper, and judge its claims.

    It runs the paper's studies, draws its figures, and judges each claim from the data.
    """
    from gmpls_emu.cli.common.sources import expecting
    from gmpls_emu.study import findings, papers, run

    with expecting("paper", name):
        papers.load_paper(name)
    with watching() as progress:
        done = run.reproduce(
            name, out=out, quick=quick, jobs=jobs, scheduler=scheduler, progress=progress
        )
    if as_json:
        print(json.dumps(done.summary()))
    else:
        # The detail comes first, so that the claims are what stays on the screen.
        tables = findings.tables(done.claims, done.headlines)
        for table in sorted(tables, key=lambda table: table.name != "parts"):
            print(table.title)
            print_table(table.header, table.rows, lines=table.name in ("claims", "ours"))
        print(findings.conclusion(done.claims))
    finish(done.out, done.violations)
