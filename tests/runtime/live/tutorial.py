"""The examples in the docs, for tests to run."""

import re

from tests.needs import ROOT


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def follow(shell, page, **options):
    """Run a page's `$` lines in one shell. They must print what it shows, but for the numbers."""
    lines = "".join(blocks(page, "console")).splitlines()
    script = "\n".join([*(line[2:] for line in lines if line.startswith("$ ")), "wait"])
    printed = shell("-e", "-o", "pipefail", "-c", script, command=["bash"], **options).stdout
    remaining = map(_wording, printed.splitlines())
    for line in lines:
        if not line.startswith(("$ ", "...")):
            assert _wording(line) in remaining, f"{line!r} is not in turn in:\n{printed}"
    return printed


def _wording(line):
    return re.sub(r"\d[\d.:]+", "N", line).split()
