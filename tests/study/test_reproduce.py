import json
import re
import sys
from dataclasses import replace

import pytest

from gmpls_emu.cli import app
from gmpls_emu.reading.shipped import shipped_folder, shipped_names
from gmpls_emu.study import run
from gmpls_emu.study.measures import Share, Trial
from gmpls_emu.study.papers import PAPERS, contention, load_paper
from gmpls_emu.study.points import SHIPPED, load_study
from gmpls_emu.study.results import Outcome, Results
from scripts import paper_docs
from tests.needs import ROOT

MANUAL = ROOT / "docs/studies.md"


@pytest.mark.parametrize("name", shipped_names(SHIPPED))
def test_every_shipped_study_loads(name):
    assert load_study(name, quick=True).points


@pytest.mark.parametrize("name", PAPERS)
def test_every_paper_has_its_studies(name):
    assert set(load_paper(name).studies) <= set(shipped_names(SHIPPED))


def test_reproduce_prints_claims_and_draws_the_figures(tmp_path, monkeypatch, capsys):
    def tiny(file, quick):
        design = load_study(file, quick=quick)
        for index, point in enumerate(design.points):
            traffic = point.lab.traffic.model_copy(update={"requests": 20, "warmup": 0})
            design.points[index] = replace(
                point,
                lab=point.lab.model_copy(update={"traffic": traffic}),
                trials=point.trials.model_copy(update={"min": 2, "max": 2}),
            )
        return design

    monkeypatch.setattr(run, "load_study", tiny)
    arguments = ["reproduce", "contention", "--quick", "--json", "--jobs", "1", "--out"]
    monkeypatch.setattr(sys, "argv", ["gmpls-emu", *arguments, str(tmp_path)])
    with pytest.raises(SystemExit, match="0"):
        app.run()
    claims = json.loads(capsys.readouterr().out)["claims"]
    assert {claim["claim"][0] for claim in claims} == set("12345678O")
    assert {tuple(claim)[:4] for claim in claims} == {("claim", "paper", "measured", "verdict")}
    assert {claim["verdict"] for claim in claims} == {"inconclusive"}  # too few samples
    figures = {
        f"figure-{n}.{suffix}" for n in ("3a", "3b", "4a", "4b") for suffix in ("png", "svg")
    }
    assert figures | {"claims.md", "report.html"} <= {path.name for path in tmp_path.iterdir()}

    pages, readme = tmp_path / "papers", tmp_path / "README.md"
    pages.mkdir()
    page, stale = pages / "contention.md", pages / "contention-stale.svg"
    stale.touch()
    page.write_text("Prose\n<!-- claims -->\nstale\n<!-- /claims -->\n")
    readme.write_text("Above\n| [`contention`](docs/papers/contention.md) | stale |\nBelow")
    with pytest.raises(ValueError, match="does not hold a full run"):
        paper_docs.update("contention", tmp_path, pages, readme)
    record = tmp_path / "claims.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"quick": False}))
    with pytest.raises(ValueError, match="needs the lines <!-- headlines -->"):
        paper_docs.update("contention", tmp_path, pages, readme)
    markers = (f"<!-- {name} -->stale<!-- /{name} -->" for name in paper_docs.SECTIONS)
    page.write_text("\n".join(["Prose", *markers]))
    paper_docs.update("contention", tmp_path, pages, readme)
    text = page.read_text()
    assert text.startswith("Prose\n") and "stale" not in text and not stale.exists()
    assert all(f"| {claim['claim']} |" in text for claim in claims)
    assert [(pages / file).is_file() for file in re.findall(r"\]\((.*svg)\)", text)] == [True] * 4
    row = f"| {contention.PAPER.about} | 0 | 0 | {sum(not c['ours'] for c in claims)} |\nBelow"
    assert readme.read_text().endswith(row)


@pytest.mark.parametrize(("as_published", "verdict"), [(True, "holds"), (False, "differs")])
def test_the_contention_verdicts_follow_the_data(as_published, verdict):
    def invent(point):
        scheme, pace = point.labels["variant"], point.labels.get("interarrival", 0.24)
        ranks = dict(zip(contention.SCHEMES, (9, 5, 4, 3, 2), strict=True))
        ranks["SV-FF/RD"] = 1 if pace < 0.1 else 3
        backward = ranks.get(scheme, 9) * 1e-4 / pace
        scatters = scheme in contention.SCATTERING
        forward = (2e-5 if scatters else 1e-5) / pace + (1e-4 if scatters else 0)
        if point.labels.get("erlang") == 450 or scheme == "another candidate":
            forward *= 100
        cut = 1.5 if pace < 0.1 else 5
        shares = {"first_backward": backward, "backward": backward / 500, "first_routing": 1e-8}
        shares |= {"first_forward": forward, "forward": forward / cut, "first": forward + backward}
        if not as_published:
            shares = {name: min(1e-6 / share, 0.9) for name, share in shares.items()}
            shares["backward"] *= 0.5 / ranks.get(scheme, 1)
            shares["first_forward"] *= {"RSVP-FF": 3, "CWL": 0.5}.get(scheme, 1)
            shares["forward"] *= 0.01 if pace < 0.1 else 1
            shares["first_backward"] *= 0.01
        trial = Trial({f"{name}_blocking": Share(p * 1e9, 1e9) for name, p in shares.items()})
        return Outcome(point, [trial] * point.trials.max)

    designs = {name: load_study(name) for name in contention.PAPER.studies}
    studies = {name: Results(d, [*map(invent, d.points)]) for name, d in designs.items()}
    assert [c for c in contention.claims(studies) if c.verdict != verdict] == []


def test_the_manuals_examples_run(tmp_path, capsys):
    shown, *_ = re.findall(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    assert shown == (shipped_folder(SHIPPED) / "example.yaml").read_text()
    notebook, kind = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    exec(notebook, {})
    assert capsys.readouterr().out.count("[") == 2

    (tmp_path / "manual_kind.py").write_text(kind)
    lab = {
        "topology": {"links": [{"a": "A", "b": "B", "km": 200}, {"a": "B", "b": "C", "km": 200}]},
        "events": [{"at": "0s", "connect": {"name": "red", "from": "A", "to": "C"}}],
    }
    source = {"lab": lab, "kind": "manual_kind:setup_times", "trials": 2}
    (tmp_path / "study.yaml").write_text(json.dumps(source))
    results = run.run_study(tmp_path / "study.yaml", jobs=1)
    assert results.estimate("setup_ms").value == pytest.approx(41, abs=0.1)
    assert [results.curve("up_by_ms")[ms].value for ms in (40, 45)] == [0, 1]
