"""Brings docs/papers/NAME.md and NAME's row of the README up to date from a full reproduction:

    gmpls-emu reproduce NAME && python scripts/paper_docs.py NAME [FOLDER]

Each table replaces whatever stands between its markers on the page, as in `<!-- claims -->` and
`<!-- /claims -->`. They are `headlines`, `claims`, `ours` and `parts`; `plots` shows the plots,
which are copied beside the page. The prose is yours: read it again if a verdict has changed.
"""

import argparse
import json
import re
import sys
from pathlib import Path

from gmpls_emu.study.findings import Table, markdown

ROOT = Path(__file__).resolve().parent.parent
SECTIONS = ("headlines", "claims", "ours", "parts", "plots")


def sections(run):
    found = dict.fromkeys(SECTIONS, "")
    found |= {table["name"]: markdown(Table(**table)) for table in run["tables"]}
    found["headlines"] += f"\n**{run['conclusion']}**"
    size = f"From {run['trials']:,} trials at {run['points']:,} points, with a clean audit."
    found["claims"] += f"\n{size}"
    shown = (f"![{title}]({run['name']}-{plot}.svg)" for plot, title in run["plots"].items())
    return found | {"plots": "\n\n".join(shown)}


def with_sections(path, run):
    page = path.read_text()
    for marker, content in sections(run).items():
        opening, closing = f"<!-- {marker} -->", f"<!-- /{marker} -->"
        before, _, rest = page.partition(opening)
        _, found, after = rest.partition(closing)
        if found:
            page = f"{before}{opening}\n{content.strip()}\n{closing}{after}"
        elif content:
            raise ValueError(f"{path} needs the lines {opening} and {closing}")
    return page


def with_row(readme, run):
    name, tally = run["name"], run["tally"]
    link = f"[`{name}`](docs/papers/{name}.md)"
    holds = str(tally["holds"])
    if tally["direction_only"]:
        holds += f" ({tally['direction_only']} in direction only)"
    row = f"| {link} | {run['about']} | {holds} | {tally['differs']} | {tally['inconclusive']} |"
    text, count = re.subn(rf"(?m)^\| {re.escape(link)} \|.*$", lambda _: row, readme.read_text())
    if not count:
        raise ValueError(f"{readme} needs a table row that begins with {link}")
    return text


def update(name, folder, pages=ROOT / "docs/papers", readme=ROOT / "README.md"):
    run = json.loads((folder / "claims.json").read_text())
    if run["name"] != name or run["quick"]:
        raise ValueError(f"{folder} does not hold a full run of {name}")
    if run["violations"]:
        raise ValueError(f"the audit of the run in {folder} failed")
    if "tables" not in run:
        raise ValueError(f"{folder} was written by an earlier version; reproduce {name} again")
    page = pages / f"{name}.md"
    files = {page: with_sections(page, run).encode(), readme: with_row(readme, run).encode()}
    for plot in run["plots"]:
        files[pages / f"{name}-{plot}.svg"] = (folder / f"{plot}.svg").read_bytes()
    for stale in set(pages.glob(f"{name}-*.svg")) - set(files):
        if stale.name.encode() not in files[page]:
            stale.unlink()
    for path, content in files.items():
        path.write_bytes(content)
    return list(files)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("folder", metavar="FOLDER", nargs="?", type=Path, help="default: out/NAME")
    arguments = parser.parse_args()
    try:
        written = update(arguments.name, arguments.folder or Path("out", arguments.name))
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    print(*(f"wrote {path}" for path in written), sep="\n")


if __name__ == "__main__":
    main()
