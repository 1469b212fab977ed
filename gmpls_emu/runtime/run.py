"""Runs a lab in any mode."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol

from gmpls_emu.director.director import Director
from gmpls_emu.director.results import Result
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.live import run_live
from gmpls_emu.runtime.output import RunOutput
from gmpls_emu.runtime.posix import require_posix
from gmpls_emu.runtime.simulation import Simulation


class Watcher(Protocol):
    def starting(self) -> None:
        """Nothing stands in the way of the run, and its nodes are about to start."""

    def begun(self, director: Director) -> None:
        """It is time 0."""


def run(
    lab: Lab | str | Path | Mapping[str, Any],
    *,
    mode: str = "live",
    seed: int | None = None,
    out: str | Path | None = None,
    log: Callable[[Event], None] | None = None,
) -> Result:
    """Public. Play a lab to its end; with `out`, save its result, events and capture there."""
    return play(lab if isinstance(lab, Lab) else load_lab(lab), mode, seed, out, log)


def play(
    lab: Lab,
    mode: str,
    seed: int | None,
    out: str | Path | None,
    log: Callable[[Event], None] | None,
    watcher: Watcher | None = None,
) -> Result:
    seed = lab.seed if seed is None else seed
    if mode == "live":
        require_posix("live mode")
    if out is None:
        return _play(lab, mode, seed, None, log, watcher)
    with RunOutput(Path(out), build_plan(lab, seed)) as output:

        def record(event: Event) -> None:
            output.event(event)
            if log is not None:
                log(event)

        result = _play(lab, mode, seed, output, record, watcher)
        output.finish(result)
    return result


def _play(
    lab: Lab,
    mode: str,
    seed: int,
    output: RunOutput | None,
    log: Callable[[Event], None] | None,
    watcher: Watcher | None,
) -> Result:
    if watcher is not None:
        watcher.starting()
    if mode == "live":
        return run_live(lab, seed, output, log, None if watcher is None else watcher.begun)
    capture = None if output is None else lambda p: output.packet(p.time, p.link, p.datagram)
    simulation = Simulation(lab, mode, seed, log, capture)
    if watcher is not None:
        watcher.begun(simulation.director)
    return simulation.run()
