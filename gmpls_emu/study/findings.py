"""A reproduction's headline figures and claims, as the tables that every output shows."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpls_emu.study.claims import Claim, Headline, Verdict

MEASURED = "Measured [95% interval]"
_WORDS: dict[Verdict, tuple[str, str]] = {
    "holds": ("holds", "hold"),
    "differs": ("differs", "differ"),
    "inconclusive": ("stays open", "stay open"),
}


class Table(NamedTuple):
    name: str  # also its marker on the paper's page
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def tables(claims: Sequence[Claim], headlines: Sequence[Headline] = ()) -> list[Table]:
    """Those that have any rows. A last column named Verdict begins with one."""
    found = [
        Table("headlines", "Headline figures", ("", "Paper", "Ours [95% interval]"), headlines),
        Table(
            "claims",
            "The paper's claims",
            ("Claim", "Paper", MEASURED, "Verdict"),
            [_row(claim) for claim in claims if not claim.ours],
        ),
        Table(
            "ours",
            "Our own claims",
            ("Claim", "Expected", MEASURED, "Verdict"),
            [_row(claim) for claim in claims if claim.ours],
        ),
        Table(
            "parts",
            "The parts of the claims",
            ("Claim", "Part", "Needs", MEASURED, "Verdict"),
            [
                (claim.number, part.label, part.needs, part.measured, part.verdict)
                for claim in claims
                if len(claim.parts) > 1
                for part in claim.parts
            ],
        ),
    ]
    return [table for table in found if table.rows]


def _row(claim: Claim) -> tuple[str, ...]:
    figure = claim.figure or claim.measured
    if len(claim.parts) > 1:
        figure += f" (weakest of {len(claim.parts)})"
    verdict = claim.verdict if claim.basis == "size" else f"{claim.verdict} ({claim.basis})"
    return claim.claim, claim.paper, figure, verdict


def tally(claims: Sequence[Claim]) -> dict[str, int]:
    """The paper's claims by verdict, and how many of those that hold do so in direction only."""
    counted = [claim for claim in claims if claim.counts]
    found: dict[str, int] = {v: sum(claim.verdict == v for claim in counted) for v in _WORDS}
    signs = sum(c.verdict == "holds" and c.basis == "direction only" for c in counted)
    return found | {"direction_only": signs}


def conclusion(claims: Sequence[Claim]) -> str:
    counts = tally(claims)
    holds, differs, left = (f"{counts[v]} {words[counts[v] != 1]}" for v, words in _WORDS.items())
    if counts["direction_only"]:
        holds += f" ({counts['direction_only']} in direction only)"
    total = sum(claim.counts for claim in claims)
    text = f"Of the paper's {total} claim{'s' * (total != 1)}, {holds}, {differs} and {left}."
    if aside := [claim.number for claim in claims if not claim.ours and not claim.counts]:
        text += f" Not counted, as a calibration or an identity: {', '.join(aside)}."
    return text


def markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(map(_cell, cells))} |\n"

    return line(table.header) + "|---" * len(table.header) + "|\n" + "".join(map(line, table.rows))


def document(claims: Sequence[Claim], headlines: Sequence[Headline]) -> str:
    """claims.md."""
    sections = (f"## {table.title}\n\n{markdown(table)}" for table in tables(claims, headlines))
    return "\n".join([f"{conclusion(claims)}\n", *sections])


def _cell(text: str) -> str:
    return re.sub(r"([\\|`*_]|<(?! )|\](?=\())", r"\\\1", " ".join(text.split()))
