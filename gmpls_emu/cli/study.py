"""`gmpls-emu study`, and what it shares with `reproduce`."""

import json
import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gmpls_emu.errors import GmplsError

if TYPE_CHECKING:
    from gmpls_emu.study.results import Results
    from gmpls_emu.study.run import Listener
    from gmpls_emu.study.runner import Progress

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where to write, and resume from. [default: out/NAME]"),
]
Quick = Annotated[bool, typer.Option("--quick", help="Fewer points and trials.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Trials at once. [default: all cores]")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask cluster.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]

_LOG_EVERY = 15.0
_MOST_SHOWN = 10


def register(app: typer.Typer) -> None:
    app.command()(study)


def study(
    file: Annotated[str, typer.Argument(help="A study file, or the name of a shipped study.")],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change a lab key, seed, trials or options."
        ),
    ] = None,
    out: Out = None,
    quick: Quick = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Sweep a lab's settings over many seeds, and plot the results.

    It writes a table with 95% intervals, plots and a report.
    """
    from gmpls_emu.cli.common.sources import expecting
    from gmpls_emu.study.points import load_study
    from gmpls_emu.study.run import default_folder, run_study

    with watching() as progress:
        with expecting("study", file):
            design = load_study(file, settings or (), quick=quick)
        out = out or default_folder(design.name, quick)
        results = run_study(design, out=out, jobs=jobs, scheduler=scheduler, progress=progress)
    if as_json:
        rows = [{key: _finite(value) for key, value in row.items()} for row in results.rows()]
        print(json.dumps({"format": 1, "rows": rows, "violations": results.violations}))
    else:
        _summarise(results)
    finish(out, results.violations)


@contextmanager
def watching() -> Iterator["Listener"]:
    """Shows progress on standard error: a bar on a terminal, and else a line now and then."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    columns = (BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    bar = Bar(*columns, console=console, transient=True, refresh_per_second=2)
    task = bar.add_task("", total=None)
    logged = -math.inf

    def show(now: "Progress") -> None:
        nonlocal logged
        text = f"{now.trials} of at most {now.at_most} trials, "
        text += f"{now.points_done} of {now.points} points done"
        text += f" ({now.resumed} trials resumed)" if now.resumed else ""
        if console.is_terminal:
            bar.update(task, description=text, completed=now.trials, total=now.at_most)
            bar.start()
        elif time.monotonic() - logged > _LOG_EVERY or now.points_done == now.points:
            logged = time.monotonic()
            print(text, file=sys.stderr)

    try:
        with redirect_stdout(sys.stderr):  # a plug-in's prints must not land in --json
            try:
                yield show
            finally:
                if console.is_terminal:
                    bar.stop()
    except KeyboardInterrupt:
        print("interrupted; finished trials are kept, and this command resumes", file=sys.stderr)
        raise typer.Exit(130) from None


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], *, lines: bool) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from gmpls_emu.reading.text import printable

    def text(cell: str) -> Text:
        return Text("\n".join(map(printable, cell.split("\n"))))

    table = Table(box=box.HORIZONTALS if lines else box.SIMPLE_HEAD, show_lines=lines)
    for name in header:
        table.add_column(text(name), overflow="fold")
    for row in rows:
        table.add_row(*map(text, row))
    Console(width=None if sys.stdout.isatty() else 160).print(table)


def finish(out: Path, violations: Sequence[str]) -> None:
    from gmpls_emu.reading.text import printable
    from gmpls_emu.study.results import count_failures

    print(f"wrote {out / 'report.html'}, with tables and plots beside it", file=sys.stderr)
    if violations:
        shown = "\n".join(f"  {printable(text)}" for text in violations[:_MOST_SHOWN])
        raise GmplsError(f"{count_failures(violations)}; the first:\n{shown}")


def _summarise(results: "Results") -> None:
    study = results.design.study
    asked = [*study.trials.measures, *(name for plot in study.plots for name in plot.y)]
    measures = list(dict.fromkeys(asked or results.outcomes[0].measures[:1]))[:3]
    rows = [
        [*o.point.labels.values(), len(o.trials), *(results.final(o, m) for m in measures)]
        for o in results.outcomes
    ]
    header = [*study.axes, "trials", *measures]
    print_table(header, [list(map(str, row)) for row in rows], lines=False)


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
