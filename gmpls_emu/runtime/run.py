"""Runs a lab in any mode."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from gmpls_emu.director.results import Result
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.lab.schema import Lab
from gmpls_emu.node.context import Event
from gmpls_emu.runtime.live import run_live
from gmpls_emu.runtime.output import RunOutput
from gmpls_emu.runtime.posix import require_posix
from gmpls_emu.runtime.simulation import Simulation


def run(
    lab: Lab | str | Path | Mapping[str, Any],
    *,
    mode: str = "live",
    seed: int | None = None,
    out: str | Path | None = None,
    log: Callable[[Event], None] | None = None,
) -> Result:
    """Public. Play a lab to its end; with `out`, save its result, events and capture there."""
    lab = lab if isinstance(lab, Lab) else load_lab(lab)
    seed = lab.seed if seed is None else seed
    if mode == "live":
        require_posix("live mode")
    if out is None:
        if mode == "live":
            return run_live(lab, seed, None, log)
        return Simulation(lab, mode, seed, log).run()
    with RunOutput(Path(out), build_plan(lab, seed)) as output:

        def record(event: Event) -> None:
            output.event(event)
            if log is not None:
                log(event)

        if mode == "live":
            result = run_live(lab, seed, output, record)
        else:
            result = Simulation(
                lab, mode, seed, record, lambda p: output.packet(p.time, p.link, p.datagram)
            ).run()
        output.finish(result)
    return result
