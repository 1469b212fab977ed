"""Prints lightpaths and other rows for people. Every cell is text, never markup."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def table(header: Sequence[str], rows: Iterable[Sequence[object]], roomy: bool = False) -> None:
    """In a pipe a row is one line, unless it is `roomy`: wrapped, with a gap after it."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from gmpls_emu.reading.text import printable

    body = [list(row) for row in rows]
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
    def wavelengths(numbers: list[int]) -> str:
        return " ".join(map(str, numbers if len(set(numbers)) > 1 else numbers[:1]))

    def note(path: Mapping[str, Any]) -> str:
        notes = [cause(path) or path["restored_by"]]
        if retries := path.get("retries"):
            notes.append("tried again" if retries == 1 else f"tried again {retries} times")
        if path.get("bandwidth"):
            over = f" over {', '.join(path['over'])}" if path["over"] else ""
            notes.insert(0, rate(path["bandwidth"]) + over)
        return "; ".join(filter(None, notes))

    table(
        ("lightpath", "state", "route", "wavelength", "set-up ms", "restore ms", "note"),
        (
            (
                path["name"],
                path["state"],
                route(path["route"]),
                wavelengths(path["wavelengths"]),
                path["setup_ms"],
                path["restore_ms"],
                note(path),
            )
            for path in paths
        ),
    )


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def warn(warnings: Iterable[str]) -> None:
    from gmpls_emu.reading.text import printable

    sys.stdout.flush()
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
