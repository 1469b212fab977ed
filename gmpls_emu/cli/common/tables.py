"""Prints lightpaths and other rows for people. Every cell is text, never markup."""

import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    roomy: bool = False,
    optional: Collection[str] = (),
) -> None:
    """In a pipe a row is one line, unless it is `roomy`: wrapped, with a gap after it.

    An `optional` column is left out if it is empty.
    """
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from gmpls_emu.reading.text import printable

    body = [list(row) for row in rows]
    kept = [
        i
        for i, name in enumerate(header)
        if name not in optional or any(row[i] not in (None, "") for row in body)
    ]
    header, body = [header[i] for i in kept], [[row[i] for i in kept] for row in body]
    shown = Table(box=None, pad_edge=False, header_style="bold")
    for index, name in enumerate(header):
        numeric = any(isinstance(row[index], int | float) for row in body)
        shown.add_column(name, justify="right" if numeric else "left", overflow="fold")
    for row in body:
        if roomy:
            shown.add_row()
        shown.add_row(*(Text(printable(_cell(value))) for value in row))
    console = Console(width=None if sys.stdout.isatty() else 100 if roomy else 10_000)
    with console.capture() as captured:
        console.print(shown)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def _cell(value: object) -> str:
    if value is None or value == "":
        return "-"
    return f"{value:.1f}" if isinstance(value, float) else str(value)


def route(nodes: Iterable[str]) -> str:
    return " > ".join(nodes)


def channel(first: int | None, slots: int | None) -> int | str | None:
    """A wavelength; or on a flexible grid, the run of slots that begins there."""
    if first is None or slots is None:
        return first
    return str(first) if slots == 1 else f"{first}-{first + slots - 1}"


def rate(bits: float) -> str:
    return f"{bits / 1e9:g} Gb/s"


def heading(text: str) -> None:
    from gmpls_emu.reading.text import printable

    print(printable(text))


def cause(path: Mapping[str, Any]) -> str:
    """Why it is blocked or lost, if it is."""
    from gmpls_emu.director.causes import in_words

    return in_words(path["cause"], bool(path.get("bandwidth"))) if path.get("cause") else ""


def lightpaths(paths: Iterable[Mapping[str, Any]]) -> None:
    def channels(path: Mapping[str, Any], key: str = "wavelengths") -> str:
        numbers = path[key]
        firsts = numbers if len(set(numbers)) > 1 else numbers[:1]
        return " ".join(str(channel(first, path.get("slots"))) for first in firsts)

    def second_leg(path: Mapping[str, Any]) -> str | None:
        if nodes := path.get("protecting_route"):
            return f"{route(nodes)} on {channels(path, 'protecting_wavelengths')}"
        return "none now" if path.get("protection") and path["state"] == "up" else None

    def note(path: Mapping[str, Any]) -> str:
        notes = [cause(path) or path["restored_by"]]
        if retries := path.get("retries"):
            notes.append("tried again" if retries == 1 else f"tried again {retries} times")
        if path.get("bandwidth"):
            over = f" over {', '.join(path['over'])}" if path["over"] else ""
            notes.insert(0, rate(path["bandwidth"]) + over)
        return "; ".join(filter(None, notes))

    paths = list(paths)
    unit = "slots" if any(path.get("slots") for path in paths) else "wavelength"
    signal = {"mode": "mode", "GSNR dB": "gsnr_db", "margin dB": "margin_db"}
    service = ("protection", "second leg", "priority")
    table(
        ("lightpath", "state", "route", unit, *signal, *service, "set-up ms", "restore ms", "note"),
        (
            (
                path["name"],
                path["state"],
                route(path["route"]),
                channels(path),
                *(path.get(key) for key in signal.values()),
                *(path.get("protection"), second_leg(path), path.get("priority")),
                path["setup_ms"],
                path["restore_ms"],
                note(path),
            )
            for path in paths
        ),
        optional=(*signal, *service),
    )


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def warn(warnings: Iterable[str]) -> None:
    from gmpls_emu.reading.text import printable

    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
