"""`gmpls-emu topology`: shows a topology as a lab would use it."""

import json
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from gmpls_emu.lab.plan import Plan
    from gmpls_emu.lab.schema import Lab


def register(app: typer.Typer) -> None:
    app.command()(topology)


def topology(
    source: Annotated[
        str,
        typer.Argument(
            help="A built-in name (nsfnet), a file, a topohub name (sndlib/polska) or a lab."
        ),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print JSON, which is itself a topology file.")
    ] = False,
) -> None:
    """Read a topology, and show its links.

    Warnings name all that was guessed or dropped.
    """
    from gmpls_emu.lab.build import build_plan

    lab = _lab(source)
    plan = build_plan(lab, lab.seed)
    if as_json:
        print(json.dumps(_described(lab, plan), indent=1))
    else:
        _print(lab.topology.name or lab.name, plan)


def _lab(source: str) -> "Lab":
    from pathlib import Path

    from gmpls_emu.lab.loader import load_lab
    from gmpls_emu.reading.shipped import find_shipped
    from gmpls_emu.topology.builtin import BUILT_IN
    from gmpls_emu.topology.source import IsALab, load_topology

    if source not in BUILT_IN and find_shipped(source) and not Path(source).is_file():
        return load_lab(source)
    try:
        return load_lab({"topology": load_topology(source)})
    except IsALab:
        return load_lab(source)


def _described(lab: "Lab", plan: "Plan") -> dict[str, Any]:
    return {
        "nodes": [
            {"name": n, "lon": s.lon, "lat": s.lat} | ({"domain": s.domain} if s.domain else {})
            for n, s in plan.sites.items()
        ],
        "links": [
            {"a": link.a, "b": link.b, "km": link.km, "name": link.name}
            | ({"wavelengths": link.wavelengths} if link.wavelengths != lab.wavelengths else {})
            | ({"srlgs": link.srlgs} if link.srlgs else {})
            | ({"gsnr": link.gsnr} if link.gsnr else {})
            for link in plan.links
        ],
        "warnings": plan.warnings,
    }


def _print(name: str, plan: "Plan") -> None:
    from rich.console import Console
    from rich.table import Table

    from gmpls_emu.reading.text import printable

    table = Table(box=None, pad_edge=False)
    for heading in ("link", "a", "b"):
        table.add_column(heading, overflow="fold")
    table.add_column("km", justify="right", no_wrap=True)
    for heading in ("GSNR from a", "from b") if plan.physical else ():
        table.add_column(heading, justify="right", no_wrap=True)
    for link in plan.links:
        gsnrs = (f"{gsnr:.2f} dB" for gsnr in link.gsnr or ())
        table.add_row(link.name, link.a, link.b, f"{link.km:.1f}", *gsnrs)
    Console(markup=False, emoji=False, highlight=False).print(table)
    total = sum(link.km for link in plan.links)
    print(
        f"\n{printable(name)}: {len(plan.sites)} nodes, {len(plan.links)} links, {total:,.0f} km",
        flush=True,
    )
    for warning in plan.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
