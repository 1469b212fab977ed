import csv
import json
import re
import xml.etree.ElementTree as ET
from importlib import metadata

import pytest

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.study import plots
from gmpls_emu.study.checkpoint import Checkpoint
from gmpls_emu.study.points import load_study
from gmpls_emu.study.run import run_study
from tests.study.toys import study

TARGET = {"min": 3, "max": 40, "precision": 0.1, "measures": "heads"}


def run(source, **options):
    return run_study(source, **{"jobs": 1} | options)


def logged(path):
    lines = path.read_text().splitlines() if path.exists() else []
    path.unlink(missing_ok=True)
    return sorted((float(chance), int(seed)) for _, chance, seed in map(str.split, lines))


def test_variants_and_sweeps_cross_and_share_their_seeds():
    variants = {"narrow": {"wavelengths": 4}, "wide": {"wavelengths": 64, "trials.max": 6}}
    results = run(study(variants=variants, skip=[{"variant": "wide", "chance": 0.3}]))
    assert [tuple(o.point.labels.values()) for o in results.outcomes] == [
        ("narrow", 0.1),
        ("narrow", 0.3),
        ("wide", 0.1),
    ]
    assert results.estimate("wavelengths", variant="wide").value == 64
    narrow, wide = (results.sample("heads", variant=v, chance=0.1) for v in variants)
    assert len(wide) == 6
    assert wide.numerators[:4] == narrow.numerators
    assert len(set(narrow.numerators)) > 1
    half = results.curve("by_time", variant="wide")[0.5].estimate
    assert half.low < 0.5 < half.high


def test_a_point_stops_at_its_target_or_its_limit():
    results = run(study(sweep={"options.chance": [0, 0.1, 0.5]}, trials=TARGET))
    never, rare, common = (results.sample("heads", chance=c) for c in (0, 0.1, 0.5))
    assert 3 <= len(common) < len(rare) < len(never) == 40
    assert rare.is_precise(0.1)
    shorter = run(study(trials=len(rare) - 1)).sample("heads", chance=0.1)
    assert not shorter.is_precise(0.1)
    row = next(results.rows())
    assert (row["value"], row["note"]) == (0, "no event: high is an upper bound")
    assert row["high"] > 3 / 20_000


def test_the_order_of_finishing_changes_nothing():
    source = study(trials=TARGET, options={"shuffle": True})
    assert list(run(source, jobs=3).rows()) == list(run(source).rows())


def test_quick_and_overrides_change_the_study():
    source = study(quick={"trials": 2, "sweep": {"options.chance": [0.2]}})
    (point,) = load_study(source, ["wavelengths=8", "seed=7"], quick=True).points
    assert (point.trials.max, point.seed, point.lab.wavelengths) == (2, 7, 8)
    assert load_study(source, ["trials.max=9"]).points[0].trials.max == 9
    two = source | {"variants": {"a": {}, "b": {}}}
    (point,) = load_study(two, ["options.chance=0.7", "variant=b"]).points
    assert (point.labels["variant"], point.options.chance) == ("b", 0.7)


def test_the_files_repeat_the_study_and_hold_names_as_text(tmp_path):
    names = ["=1+1", "<img src=x onerror=alert(1)>", r"_$\bad{$"]
    source = study(
        title="</title><script>",
        variants={name: {} for name in names},
        sweep={"load": {0.5: {"options.chance": 0}, 2: {"options.chance": 0.3}}},
        plots=[{"name": "heads", "x": "load", "y": "heads", "log_y": True, "log_x": True}],
    )
    first = run(source, out=tmp_path)
    with (tmp_path / "results.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(dict.fromkeys(row["variant"] for row in rows)) == ["'=1+1", *names[1:]]
    assert float(rows[0]["high"]) > float(rows[0]["value"]) == 0
    assert (tmp_path / "heads.png").read_bytes().startswith(b"\x89PNG")
    assert ET.parse(tmp_path / "heads.svg").getroot().tag.endswith("svg")
    page = (tmp_path / "report.html").read_text()
    assert "&lt;img src=x onerror=alert(1)&gt;" in page
    assert "<script" not in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', page))
    again = run(tmp_path / "repeat.yaml")
    assert list(again.rows()) == list(first.rows())
    assert [p.fingerprint for p in again.design.points] == [
        p.fingerprint for p in first.design.points
    ]


def test_a_checkout_that_is_not_installed_still_writes_its_report(tmp_path, monkeypatch):
    def unknown(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", unknown)
    run(study(), out=tmp_path)
    assert "a checkout that is not installed" in (tmp_path / "repeat.yaml").read_text()
    assert (tmp_path / "report.html").exists()


def test_a_plot_of_other_variants_than_the_one_asked_for_is_left_out():
    design = load_study("two-layer-causes", ["variant=spare optical only"])
    assert len(design.points) == 1 and not design.study.plots and not design.warnings


def test_a_plot_whose_points_were_overridden_away_is_left_out():
    drawn = [{"name": f"at {p}", "y": "heads", "where": {"chance": p}} for p in (0.1, 0.3)]
    results = run(study(plots=drawn), overrides=["options.chance=0.3"])
    assert [chart.name for chart in plots.charts(results)] == ["at 0.3"]


def test_quoted_numbers_and_empty_sections_are_read():
    design = load_study(study(format="1", seed="3", title=None, plots=None, set=None))
    assert [point.seed for point in design.points] == [3, 3]


def test_plots_place_durations_curves_and_panels():
    source = study(
        sweep={"timing.path": ["1s", "10ms"], "wavelengths": [4, 8]},
        plots=[
            {"name": "a", "x": "path", "y": ["heads", "wavelengths"]},
            {"name": "b", "y": "by_time", "panels": "wavelengths"},
        ],
    )
    swept, curves = plots.charts(run(source))
    assert (swept.x_label, swept.series[0].x) == ("timing.path (s)", [0.01, 1])
    assert [(s.group, s.style) for s in swept.series][:2] == [
        ("wavelengths = 4", "heads"),
        ("wavelengths = 4", "wavelengths"),
    ]
    assert curves.series[0].x == [0.25, 0.5, 1]
    assert {s.panel for s in curves.series} == {"wavelengths = 4", "wavelengths = 8"}


def test_resuming_runs_only_what_is_missing_torn_or_changed(tmp_path):
    log, out = tmp_path / "log", tmp_path / "out"
    source = study(options={"log": str(log)}, trials=2)
    whole = list(run(source, out=out).rows())
    assert logged(log) == [(0.1, 1), (0.1, 2), (0.3, 1), (0.3, 2)]

    torn = (out / "trials.jsonl").read_bytes()[:-30]
    (out / "trials.jsonl").write_bytes(torn)
    assert list(run(source, out=out).rows()) == whole
    assert logged(log) == [(0.3, 2)]
    assert (out / "trials.jsonl").read_bytes().startswith(torn)

    run(source | {"sweep": {"options.chance": [0.3, 0.5]}, "trials": 3}, out=out)
    assert logged(log) == [(0.3, 3), (0.5, 1), (0.5, 2), (0.5, 3)]
    changed = run(source, overrides={"wavelengths": 5}, out=out)
    assert len(logged(log)) == 4
    assert changed.estimate("wavelengths", chance=0.1).value == 5


def test_a_foreign_or_busy_checkpoint_is_left_alone(tmp_path):
    path = tmp_path / "trials.jsonl"
    with Checkpoint(path), pytest.raises(InputError, match="another study is writing"):
        run(study(), out=tmp_path)
    path.write_text('{"format": 2}\n')
    with pytest.raises(InputError, match="not a checkpoint of format 1"):
        run(study(), out=tmp_path)
    assert path.read_text() == '{"format": 2}\n'


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_crash_names_its_trial(jobs):
    with pytest.raises(GmplsError, match=r"chance = 0\.\d, seed 3, failed: coins raised ZeroDiv"):
        run(study(options={"crash": 3}), jobs=jobs)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "upgrade gmpls-emu"),
        ({"sweeps": {}}, "did you mean 'sweep'"),
        ({"sweep": {"wavelenghts": [4]}}, "did you mean 'wavelengths'"),
        ({"sweep": {"wavelengths": [4, 0]}}, "at wavelengths = 0"),
        ({"sweep": {"wavelengths": [4, 4]}}, "listed twice"),
        ({"sweep": {"wavelengths": []}}, "give a list"),
        ({"sweep": {"seed": [1, 2]}}, "gives each trial its seed"),
        ({"sweep": {"wavelengths": [*range(200)], "converters": [*range(200)]}}, "limit"),
        ({"variants": ["a"]}, "needs a name"),
        ({"options": {"chanse": 1}}, "options: chanse: unknown key"),
        ({"kind": "walk"}, "unknown study kind"),
        ({"kind": "json:loads"}, "cannot load"),
        ({"lab": "nowhere.yaml"}, "no lab file"),
        ({"trials": {"min": 5, "max": 2}}, "above max"),
        ({"trials": {"precision": 0.1}}, "needs the measures"),
        ({"trials": TARGET | {"measures": "tails"}}, "no measure 'tails'"),
        ({"plots": [{"name": "../up", "y": "heads"}]}, "plots.0.name"),
        ({"plots": [{"name": "p", "y": "heads", "x": "load"}]}, "axis 'load'"),
        ({"plots": [{"name": "p", "y": "heads", "where": {"chance": 9}}]}, "no point"),
        ({"plots": [{"name": "p", "y": "tails"}]}, "no measure 'tails'"),
        ({"skip": [{}]}, "no point to run"),
    ],
)
def test_bad_studies_name_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        run(study(**changes))


def test_files_are_found_beside_the_study_and_errors_name_their_line(tmp_path):
    (tmp_path / "lab.yaml").write_text(json.dumps(study()["lab"] | {"wavelengths": 9}))
    (tmp_path / "a.yaml").write_text(json.dumps(study(lab="lab.yaml")))
    assert load_study(tmp_path / "a.yaml").points[0].lab.wavelengths == 9
    (tmp_path / "b.yaml").write_text(
        "kind: tests.study.toys:coins\nlab:\n  topology: nsfnet\n  wavelengths: many\n"
    )
    with pytest.raises(InputError, match=r"b\.yaml, line 4: wavelengths"):
        load_study(tmp_path / "b.yaml")
