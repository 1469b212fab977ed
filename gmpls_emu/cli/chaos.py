"""`gmpls-emu chaos`."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json
from gmpls_emu.errors import GmplsError, InputError

if TYPE_CHECKING:
    from gmpls_emu.chaos.checkpoint import Verdicts

_SHOWN = (
    "up",
    "blocked",
    "crankback",
    "cut",
    "crash",
    "restart-control",
    "restored",
    "lost",
    "retry",
)


def register(app: typer.Typer) -> None:
    app.command()(chaos)


def chaos(
    replay: Annotated[
        list[str] | None,
        typer.Argument(metavar="[LAB]...", help="Judge these labs in place of random ones."),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="How many random labs.")] = 200,
    seed: Annotated[int, typer.Option(min=0, help="Of the first; the others count up.")] = 1,
    scheme: Annotated[
        list[str] | None,
        typer.Option(help="A restoration scheme, or module:Class; may be repeated. [default: all]"),
    ] = None,
    loss: Annotated[float, typer.Option(min=0, max=0.5, help="The worst packet loss.")] = 0.1,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For failing labs, and the seeds that are done.")
    ] = Path("out/chaos"),
    jobs: Annotated[int | None, typer.Option(min=1, help="[default: all cores]")] = None,
    as_json: Json = False,
    shrink: Annotated[
        int, typer.Option(min=0, help="How many failures to shrink and save; 0 for none.")
    ] = 5,
    always: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="FEATURE", help="Put this in every lab, such as spectrum."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the labs on this Dask cluster.")
    ] = None,
) -> None:
    """Run random labs with random faults, under the auditor.

    They have traffic, cuts, crashes and packet faults, and run in virtual time. A campaign that
    was interrupted resumes.
    """
    from rich.console import Console
    from rich.progress import track

    from gmpls_emu.chaos.campaign import Campaign, save_shrunk
    from gmpls_emu.chaos.labs import FEATURES
    from gmpls_emu.chaos.verdict import judge
    from gmpls_emu.lab.build import build_plan
    from gmpls_emu.lab.loader import load_lab
    from gmpls_emu.node.settings.plugins import SCHEMES
    from gmpls_emu.reading.text import printable

    try:
        schemes = [SCHEMES.check(name) for name in scheme or SCHEMES.built_in]
    except ValueError as error:
        raise InputError(str(error)) from None
    for feature in always or ():
        if feature not in FEATURES:
            raise InputError(f"unknown feature {feature!r}; choose from {', '.join(FEATURES)}")
    if "pce" in (always or ()):  # it serves one domain
        schemes = [name for name in schemes if not name.startswith("domain-")]
        if not schemes:
            raise InputError("a PCE serves one domain, and these schemes need several")
    tables.warn(text for name in schemes for text in SCHEMES.warnings(name))
    exercised: Counter[str] = Counter()
    failures: list[dict[str, object]] = []
    if replay:
        runs = len(replay)
        for name in replay:
            lab = load_lab(name)
            tables.warn(build_plan(lab, lab.seed).warnings)
            failure, seen = judge(lab)
            exercised += seen
            if failure:
                failures.append({"lab": name, **failure._asdict()})
    else:
        with _verdicts(out) as verdicts:
            campaign = Campaign(range(seed, seed + runs), schemes, loss, always or (), verdicts)
            if campaign.resumed:
                print(f"{campaign.resumed} seeds resumed from {verdicts.path}", file=sys.stderr)
            console = Console(stderr=True)
            hidden = not console.is_terminal
            with closing(campaign.runs(jobs, scheduler)) as work:
                bar = track(work, "chaos", runs, console=console, transient=True, disable=hidden)
                for run in bar:
                    exercised += run.exercised
                    if run.failure:
                        # At once, so that a long campaign that is stopped has still told of it.
                        console.out(f"seed {run.seed} failed: {run.failure.kind}", highlight=False)
                        saved = str(save_shrunk(run, out)) if len(failures) < shrink else None
                        about = {"lab": saved, "seed": run.seed, "scheme": run.recipe.scheme}
                        failures.append(about | run.failure._asdict())
    if as_json:
        json.dump(
            {"format": 1, "runs": runs, "failures": failures, "events": exercised}, sys.stdout
        )
        print()
    else:
        print(f"{runs} runs: " + ", ".join(f"{exercised[kind]} {kind}" for kind in _SHOWN))
        for each in failures:
            print(printable(f"{each['lab'] or 'seed ' + str(each['seed'])}: {each['detail']}"))
        if not failures:
            print("No violation, no exception, no unanswered request, and equal TE databases.")
    if failures:
        raise GmplsError(
            f"{len(failures)} of {runs} runs failed; `gmpls-emu chaos LAB` replays one"
        )


@contextmanager
def _verdicts(out: Path) -> Iterator["Verdicts"]:
    """A campaign that finds no failure has no need of the folder, so it runs without one."""
    from gmpls_emu.chaos.checkpoint import Verdicts
    from gmpls_emu.study.journal import Unwritable

    try:
        verdicts = Verdicts(out / "seeds.jsonl")
    except Unwritable as error:
        tables.warn([f"{error}; to be able to resume this campaign, give it another --out"])
        verdicts = Verdicts(None)
    with verdicts:
        try:
            yield verdicts
        except KeyboardInterrupt:
            kept = "; finished seeds are kept, and this command resumes" if verdicts.path else ""
            print(f"interrupted{kept}", file=sys.stderr)
            raise typer.Exit(130) from None
