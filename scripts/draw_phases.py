"""Draws the state diagrams of docs/architecture.md from the tables in signalling/phases.py."""

import re
from pathlib import Path

from gmpls_emu.node.signalling import phases

PAGE = Path(__file__).resolve().parent.parent / "docs" / "architecture.md"
TABLES = {"An LSP at one node": phases.LSP, "A lightpath at its ingress": phases.LIGHTPATH}


def diagram(title: str, table: phases.Transitions) -> str:
    def name(phase: str) -> str:
        return phase.replace(" ", "_")

    lines = ["```mermaid", "stateDiagram-v2", f"    %% {title}"]
    lines += [f'    state "{phase}" as {name(phase)}' for phase in table if " " in phase]
    lines.append(f"    [*] --> {name(next(iter(table)))}")
    for phase, events in table.items():
        for event, to in events.items():
            if to == phase:  # Mermaid would print a loop's label over another
                lines += [f"    {name(phase)}: {phase}", f"    {name(phase)}: stays if {event}"]
            else:
                lines.append(f"    {name(phase)} --> {name(to)}: {event}")
    return "\n".join([*lines, "```"])


def redrawn(text: str) -> str:
    for title, table in TABLES.items():
        drawn = rf"```mermaid\nstateDiagram-v2\n    %% {title}\n.*?```"
        text, found = re.subn(drawn, diagram(title, table), text, flags=re.DOTALL)
        if found != 1:
            raise SystemExit(f"{PAGE.name} has {found} diagrams called {title!r}")
    return text


if __name__ == "__main__":
    PAGE.write_text(redrawn(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
