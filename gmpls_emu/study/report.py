"""One HTML file with a study's plots, claims and numbers. It has no script and loads nothing."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from gmpls_emu.study.charts import Chart
from gmpls_emu.study.findings import Table
from gmpls_emu.study.results import Results, count_failures

_MOST_VIOLATIONS = 50
_SIGNS = {"holds": "✓", "differs": "✗", "inconclusive": "?"}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CSS = """
:root { color-scheme: light dark; --paper: #fff; --ink: #1b1f24; --rule: #d5d9de;
  --holds: #0a6b45; --differs: #b3301a; --inconclusive: #7a5a00 }
@media (prefers-color-scheme: dark) {
  :root { --paper: #141414; --ink: #e4e6e9; --rule: #3a3f45;
    --holds: #5fd3a0; --differs: #ff9580; --inconclusive: #e6c35c }
  img { filter: invert(0.922) hue-rotate(180deg) }
}
body { background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif;
  max-width: 76rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100%; width: 37rem } img.wide { width: 100% }
.scroll { overflow-x: auto } table { border-collapse: collapse; margin: 0.5rem 0 }
th, td { border-bottom: 1px solid var(--rule); padding: 0.35rem 0.7rem; text-align: left;
  vertical-align: top; font-variant-numeric: tabular-nums }
td { white-space: pre-line } .numbers td, .verdict { white-space: nowrap }
.verdict { font-weight: 600 } .holds { color: var(--holds) } .differs { color: var(--differs) }
.inconclusive { color: var(--inconclusive) } summary { cursor: pointer; margin: 0.5rem 0 }
pre { overflow-x: auto }
"""


def page(
    title: str,
    studies: Sequence[tuple[Results, str]],
    figures: Sequence[tuple[Chart, Mapping[str, bytes]]],
    findings: Sequence[Table] = (),
    notes: Sequence[str] = (),
) -> str:
    """`studies` pairs each study's results with the settings that repeat it."""
    body = [f"<h1>{escape(title)}</h1>", *(f"<p>{escape(note)}</p>" for note in notes)]
    if violations := [text for results, _ in studies for text in results.violations]:
        body.append(f'<h2 class="differs">Failed: {count_failures(violations)}</h2><ul>')
        body += [*(f"<li>{escape(text)}</li>" for text in violations[:_MOST_VIOLATIONS]), "</ul>"]
    body += [_findings(table) for table in findings if table.name != "parts"]
    if figures:
        body += ["<h2>Plots</h2>", *(_image(chart, files["svg"]) for chart, files in figures)]
    body += [_findings(table) for table in findings if table.name == "parts"]
    for results, settings in studies:
        body += [
            f"<h2>Study: {escape(results.design.name)}</h2>",
            f'<details class="numbers"><summary>Estimates, with 95% intervals</summary>'
            f"{_numbers(results)}</details>",
            f"<details><summary>Settings that repeat it</summary><pre>{escape(settings)}</pre>"
            "</details>",
        ]
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{_CSS}</style></head><body>\n"
        + "\n".join(body)
        + "\n</body></html>\n"
    )


def _findings(table: Table) -> str:
    rows = map(_judged if table.header[-1] == "Verdict" else _cells, table.rows)
    return f"<h2>{escape(table.title)}</h2>\n{_table(table.header, rows)}"


def _judged(row: Sequence[str]) -> str:
    verdict, _, basis = row[-1].partition(" ")
    text = f"{_SIGNS[verdict]} {verdict}" + (f"<br><small>{escape(basis)}</small>" if basis else "")
    return f'{_cells(row[:-1])}<td class="verdict {verdict}">{text}</td>'


def _image(chart: Chart, svg: bytes) -> str:
    size = "wide" if len({series.panel for series in chart.series}) > 1 else ""
    text = escape(f"{chart.title}: {chart.y_label} against {chart.x_label}")
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<img class="{size}" alt="{text}" src="{source}">'


def _numbers(results: Results) -> str:
    measures = list(dict.fromkeys(name for o in results.outcomes for name in o.measures))
    rows = (
        _cells([*o.point.labels.values(), len(o.trials), *(results.final(o, m) for m in measures)])
        for o in results.outcomes
    )
    return _table([*results.design.study.axes, "trials", *measures], rows)


def _cells(values: Iterable[object]) -> str:
    return "".join(f"<td>{escape(str(value))}</td>" for value in values)


def _table(header: Iterable[str], rows: Iterable[str]) -> str:
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in header)
    lines = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scroll" tabindex="0"><table><tr>{head}</tr>\n{lines}</table></div>'
