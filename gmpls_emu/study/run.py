"""Runs a study or a reproduction from its files to its report."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gmpls_emu.reading.document import Overrides
from gmpls_emu.reading.shipped import shipped_folder
from gmpls_emu.study import findings, output, plots, report
from gmpls_emu.study.charts import Chart, draw
from gmpls_emu.study.checkpoint import Checkpoint
from gmpls_emu.study.claims import Claim, Headline
from gmpls_emu.study.papers import load_paper
from gmpls_emu.study.points import SHIPPED, Design, load_study
from gmpls_emu.study.results import Results
from gmpls_emu.study.runner import Progress, run_points

Listener = Callable[[Progress], None]


@dataclass(frozen=True)
class Reproduction:
    claims: Sequence[Claim]
    studies: Mapping[str, Results]
    out: Path
    headlines: Sequence[Headline] = ()

    @property
    def violations(self) -> list[str]:
        return [text for results in self.studies.values() for text in results.violations]

    def summary(self) -> dict[str, Any]:
        """What `reproduce --json` prints."""
        return {
            "format": 1,
            "claims": [claim.record() for claim in self.claims],
            "headlines": [headline._asdict() for headline in self.headlines],
            "tally": findings.tally(self.claims),
            "violations": self.violations,
        }


def run_study(
    source: str | Path | Mapping[str, Any] | Design,
    overrides: Overrides = (),
    *,
    out: str | Path | None = None,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Results:
    """Public. Runs the trials that `out` lacks and writes its files; without `out`, none."""
    design = source if isinstance(source, Design) else load_study(source, overrides, quick=quick)
    folder = None if out is None else Path(out)
    with ExitStack() as stack:
        (results,) = _run(stack, [(design, folder)], jobs, scheduler, progress)
        if folder:
            title = design.study.title or design.name
            _publish(folder, title, [(results, folder)], plots.charts(results))
    return results


def reproduce(
    name: str,
    *,
    out: str | Path | None = None,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Reproduction:
    """Public. Runs a paper's studies and judges its claims. Files go to `out` or out/NAME."""
    paper = load_paper(name)
    folder = default_folder(name, quick) if out is None else Path(out)
    files = [shipped_folder(SHIPPED) / f"{study}.yaml" for study in paper.studies]
    designs = [(load_study(file, quick=quick), folder / file.stem) for file in files]
    with ExitStack() as stack:
        finished = _run(stack, designs, jobs, scheduler, progress)
        studies = dict(zip(paper.studies, finished, strict=True))
        claims, headlines = paper.claims(studies), paper.headlines(studies)
        tables, conclusion = findings.tables(claims, headlines), findings.conclusion(claims)
        charts = [c for r in finished if r.design.study.plots for c in plots.charts(r)]
        charts += paper.charts(studies)
        command = f"gmpls-emu reproduce {name}{' --quick' if quick else ''}"
        output.write(folder / "claims.md", findings.document(claims, headlines))
        _publish(
            folder,
            paper.title,
            [(results, folder / study) for study, results in studies.items()],
            charts,
            tables,
            [f"{paper.about}.", paper.citation, conclusion, f"Made by: {command}"],
        )
        done = Reproduction(claims, studies, folder, headlines)
        outcomes = [outcome for results in finished for outcome in results.outcomes]
        record = done.summary() | {
            "name": name,
            "about": paper.about,
            "quick": quick,
            "conclusion": conclusion,
            "tables": [table._asdict() for table in tables],
            "points": len(outcomes),
            "trials": sum(len(outcome.trials) for outcome in outcomes),
            "plots": {chart.name: chart.title for chart in charts},
        }
        output.write(folder / "claims.json", json.dumps(record, indent=1) + "\n")
    return done


def default_folder(name: str, quick: bool) -> Path:
    return Path("out", f"{name}-quick" if quick else name)


def _run(
    stack: ExitStack,
    designs: Sequence[tuple[Design, Path | None]],
    jobs: int | None,
    scheduler: str | None,
    progress: Listener | None,
) -> list[Results]:
    """All the studies share the workers, so that none waits for the last trial of another."""
    work = []
    for design, folder in designs:
        checkpoint = stack.enter_context(Checkpoint(folder / "trials.jsonl" if folder else None))
        work += [(point, checkpoint) for point in design.points]
    outcomes = iter(run_points(work, jobs=jobs, scheduler=scheduler, progress=progress))
    return [Results(design, [next(outcomes) for _ in design.points]) for design, _ in designs]


def _publish(
    folder: Path,
    title: str,
    studies: Sequence[tuple[Results, Path]],
    charts: Sequence[Chart],
    tables: Sequence[findings.Table] = (),
    notes: Sequence[str] = (),
) -> None:
    repeats = []
    for results, place in studies:
        repeats.append((results, output.settings(results.design)))
        output.write(place / "results.csv", output.table(results))
        output.write(place / "repeat.yaml", repeats[-1][1])
    figures = [(chart, draw(chart)) for chart in charts]
    for chart, files in figures:
        for suffix, content in files.items():
            output.write(folder / f"{chart.name}.{suffix}", content)
    output.write(folder / "report.html", report.page(title, repeats, figures, tables, notes))
