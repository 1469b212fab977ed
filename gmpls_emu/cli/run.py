"""`gmpls-emu run`: play a lab to its end."""

from __future__ import annotations

import contextlib
import json
import signal
from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gmpls_emu.cli import hosts
from gmpls_emu.cli.common import tables
from gmpls_emu.cli.common.options import Json, LabFile, Seed, Settings

if TYPE_CHECKING:
    from gmpls_emu.director.results import Result


class Mode(StrEnum):
    LIVE = "live"
    VIRTUAL = "virtual"
    FAST = "fast"


ModeOption = Annotated[
    Mode, typer.Option(help="Processes in real time, simulated time, or that without bytes.")
]


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    source: LabFile,
    mode: ModeOption = Mode.LIVE,
    seed: Seed = None,
    settings: Settings = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save result, events, capture and report.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Play a lab's events and traffic, under the auditor."""
    from gmpls_emu.api import run_quietly as play
    from gmpls_emu.cli.common.progress import Progress
    from gmpls_emu.cli.common.sources import read_lab
    from gmpls_emu.reading.document import parse_overrides
    from gmpls_emu.reading.text import printable

    lab = read_lab(source, parse_overrides(settings or ()), scripted=True)
    end_like_ctrl_c()
    with contextlib.closing(Progress(lab, mode.value, seed, as_json)) as progress:
        result = play(lab, mode=mode.value, seed=seed, out=out, watcher=progress)
    conclude(result, as_json, printable(f"Saved in {out}") if out else None)


def end_like_ctrl_c() -> None:
    """Have `kill` and a closed terminal remove unfinished files too."""
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # Windows has the last in place of SIGHUP
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is signal.SIG_DFL:  # not under nohup
            signal.signal(number, signal.default_int_handler)


def conclude(result: Result, as_json: bool, last_line: str | None = None) -> None:
    """Print a result, and exit with status 1 if an expectation or the audit failed."""
    if as_json:
        # With non-ASCII escaped, so that it is JSON whatever the encoding of standard output.
        print(json.dumps(json.loads(result.model_dump_json())))
    else:
        if result.lightpaths:
            tables.lightpaths(path.model_dump() for path in result.lightpaths)
            print()
        if result.probes:
            hosts.show_probes(probe.model_dump() for probe in result.probes)
            print()
        print("\n".join(filter(None, [*_statistics(result), *verdict(result), last_line])))
    tables.warn(result.warnings)
    if not result.ok:
        raise typer.Exit(1)


def verdict(result: Result) -> list[str]:
    from gmpls_emu.reading.text import printable

    if result.violations:
        lines = [f"The audit found {tables.count(len(result.violations), 'violation')}:"]
        lines += [f"  {violation}" for violation in result.violations]
    elif result.quiet:
        lines = ["The audit is clean."]
    else:
        lines = ["The audit is clean so far; the network is busy, so leftovers were not sought."]
    if result.unmet:
        lines += ["Expectations that failed:", *(f"  {text}" for text in result.unmet)]
    return [printable(line) for line in lines]


def _statistics(result: Result) -> list[str]:
    lines = []
    if (traffic := result.traffic) and traffic.requests:
        blocked = sum(traffic.blocked.values())
        mean = (
            "" if traffic.mean_setup_ms is None else f"; mean set-up {traffic.mean_setup_ms:.1f} ms"
        )
        lines.append(
            f"Traffic: {tables.count(traffic.requests, 'request')}, {blocked:,} blocked, "
            f"or {blocked / traffic.requests:.2%}{_causes(traffic.blocked)}{mean}."
        )
        if traffic.spectrum_use is not None:
            lines.append(
                f"Spectrum: {traffic.bandwidth_blocking or 0:.2%} of the bandwidth blocked; "
                f"{traffic.spectrum_use:.1%} of slots in use; "
                f"fragmentation {traffic.fragmentation or 0:.1%}."
            )
        for name, each in traffic.classes.items():
            lit = "" if each.availability is None else f"; availability {each.availability:.4%}"
            lines.append(
                f"  {name}: {tables.count(each.requests, 'request')}, {each.blocked:,} blocked, "
                f"{each.preempted:,} pre-empted, {each.lost:,} lost{lit}."
            )
    if restored := result.restoration:
        mean = f"; mean {restored.mean_restore_ms:.1f} ms" if restored.recovered else ""
        lines.append(
            f"Restoration: {restored.recovered:,} of {restored.affected:,} recovered, "
            f"{sum(restored.lost.values()):,} lost{_causes(restored.lost)}{mean}."
        )
    if pce := result.pce:
        own = f"; ingresses computed {sum(pce.fallbacks.values()):,}{_causes(pce.fallbacks)}"
        lines.append(f"The PCE computed {tables.count(pce.computed, 'route')}{own}.")
    if result.packet and (struck := result.packet.restoration):
        last = f"; the last after {struck.curve[-1].ms} ms" if struck.curve else ""
        lines.append(
            f"Packet LSPs: {sum(struck.recovered.values()):,} of {struck.affected:,} recovered"
            f"{_causes(struck.recovered)}, {sum(struck.lost.values()):,} lost"
            f"{_causes(struck.lost)}{last}."
        )
    return lines


def _causes(counts: Mapping[str, int]) -> str:
    text = ", ".join(f"{cause} {number:,}" for cause, number in counts.items() if number)
    return f" ({text})" if text else ""
