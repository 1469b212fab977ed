"""The public functions."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gmpls_emu.director.results import Result
from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.reading.text import log_warnings
from gmpls_emu.runtime.run import Watcher, play
from gmpls_emu.study.run import reproduce, run_study

__all__ = ["load_lab", "reproduce", "run", "run_study"]


def run(
    lab: Lab | str | Path | Mapping[str, Any],
    *,
    mode: str = "live",
    seed: int | None = None,
    out: str | Path | None = None,
    log: Callable[[Event], None] | None = None,
) -> Result:
    """Public. Play a lab to its end; with `out`, save its result, events, capture and report."""
    result = run_quietly(lab, mode=mode, seed=seed, out=out, log=log)
    log_warnings(result.warnings)
    return result


def run_quietly(
    lab: Lab | str | Path | Mapping[str, Any],
    *,
    mode: str = "live",
    seed: int | None = None,
    out: str | Path | None = None,
    log: Callable[[Event], None] | None = None,
    watcher: Watcher | None = None,
) -> Result:
    """For a command, which prints the warnings below its result."""
    result = play(lab if isinstance(lab, Lab) else load_lab(lab), mode, seed, out, log, watcher)
    if out is not None:
        from gmpls_emu.view.report import write_report

        try:
            write_report(Path(out))
        except InputError as error:  # the run itself is saved, and its result is still wanted
            result.warnings.append(f"there is no report: {error}")
    return result
