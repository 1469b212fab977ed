"""Writes the tables of docs/events.md from gmpls_emu/director/catalogue.py."""

import re
from pathlib import Path

from gmpls_emu.director.catalogue import COUNTERS, EVENTS

PAGE = Path(__file__).parent.parent / "docs" / "events.md"
# The catalogue is in groups, and each of these kinds begins one.
GROUPS = {
    "start": "What the lab does",
    "cross-connect": "What the light does",
    "up": "Set-up and release",
    "loss-of-light": "Failures",
    "down": "Restoration",
    "pce-crash": "The PCE",
    "protected": "Protection and priorities",
    "adjacency-wanted": "The packet layer",
}


def kinds() -> list[str]:
    lines = []
    for name, kind in EVENTS.items():
        if name in GROUPS:
            lines += ["", f"### {GROUPS[name]}", "", "| Kind | Meaning | Fields |", "|---|---|---|"]
        fields = ", ".join(f"`{field}`" for field in dict.fromkeys(kind.fields))
        lines.append(f"| `{name}` | {kind.meaning[:-1]} | {fields} |")
    return lines


def counters() -> list[str]:
    rows = [f"| `{name}` | {meaning[:-1]} |" for name, meaning in sorted(COUNTERS.items())]
    return ["| Counter | It counts |", "|---|---|", *rows]


def updated(page: str) -> str:
    for marker, lines in (("kinds", kinds()), ("counters", counters())):
        before, _, after = re.split(f"<!-- /?{marker} -->", page)
        page = "\n".join([f"{before}<!-- {marker} -->", *lines, f"<!-- /{marker} -->{after}"])
    return page


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
