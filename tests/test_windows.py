"""With all that Windows lacks hidden from the package (`like_windows.py`). Not Windows itself."""

import contextlib
import json
import os
import shutil
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import gmpls_emu
from gmpls_emu.study.checkpoint import Checkpoint
from tests.needs import ROOT
from tests.runtime.live.processes import Shell

A, B, C = "Łódź", 'a:b*"c"?', "東京"
TRIANGLE = {"links": [{"a": a, "b": b, "km": 100} for a, b in ((A, B), (B, C), (C, A))]}
LAB = {
    "name": "<one|two>",
    "topology": TRIANGLE,
    "events": [
        {"at": "0s", "connect": {"name": "żółty", "from": A, "to": C}},
        {"at": "1s", "cut": [A, C]},
    ],
}
PYTHON = [sys.executable, "-c"]


@pytest.fixture
def windows(tmp_path):
    (tmp_path / "site").mkdir()
    shutil.copy(ROOT / "tests" / "like_windows.py", tmp_path / "site" / "sitecustomize.py")
    (tmp_path / "lab.yaml").write_text(json.dumps(LAB, ensure_ascii=False), encoding="utf-8")
    shutil.copy(ROOT / "nodes" / "example.yaml", tmp_path / "node.yaml")
    with contextlib.closing(Shell(tmp_path)) as shell:
        shell.env |= {
            "PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), str(ROOT)]),
            "PYTHONWARNDEFAULTENCODING": "1",
            "PYTHONIOENCODING": "cp1252",  # that of a pipe there
            "APPDATA": str(tmp_path / "roaming"),
        }
        shell.env.pop("WIRESHARK_CONFIG_DIR", None)
        yield lambda *words, **options: shell(*words, encoding="cp1252", **options)


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import fcntl", "ModuleNotFoundError"),
        ("import signal; signal.SIGHUP", "AttributeError"),
        ("from os import fork", "ImportError"),
        ("open('x', 'w')", "EncodingWarning"),
        ("open('a:b', 'wb')", "OSError"),
        ("import os; held = open('x', 'wb'); os.replace('x', 'y')", "PermissionError"),
    ],
)
def test_the_disguise_holds(windows, code, error):
    script = f"try: exec({code!r}, {{'__name__': 'gmpls_emu.x'}})\nexcept {error}: print('refused')"
    assert windows(script, command=PYTHON).stdout == "refused\n"


def test_uvloop_is_not_asked_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {each.name: each.marker for each in map(Requirement, project["dependencies"])}
    assert not needed["uvloop"].evaluate({"sys_platform": "win32"})
    assert needed["uvloop"].evaluate({"sys_platform": "darwin"})


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_a_lab_runs_and_is_saved(windows, tmp_path, mode):
    assert "The audit is clean" in windows("run", "lab.yaml", "--mode", mode, "--out", "o").stdout
    saved = gmpls_emu.Result.model_validate_json((tmp_path / "o" / "result.json").read_bytes())
    assert saved == gmpls_emu.run(tmp_path / "lab.yaml", mode=mode)
    assert saved.lightpath("żółty").route == [A, B, C]
    assert len(list((tmp_path / "o").iterdir())) == 4


def test_saved_runs_and_other_files_are_read(windows, tmp_path):
    gmpls_emu.run(tmp_path / "lab.yaml", mode="virtual", out=tmp_path / "o")
    assert "Restored in" in windows("explain", "żółty", "o").stdout
    assert "Notify" in windows("decode", "o/capture.pcapng").stdout
    assert "report.html" in windows("view", "o").stdout
    assert "14 nodes" in windows("topology", "nsfnet").stdout
    assert json.loads(windows("node", "node.yaml", "--check").stdout)["name"] == "A"
    windows("wireshark", "install")
    assert (tmp_path / "roaming/Wireshark/plugins/gmpls_emu.lua").exists()
    assert (tmp_path / "roaming/Wireshark/profiles/gmpls-emu").is_dir()


def test_a_study_runs_in_workers_resumes_and_keeps_others_out(windows, tmp_path):
    lab = {"topology": TRIANGLE, "wavelengths": 1, "traffic": {"erlang": 4, "requests": 50}}
    study = {"lab": lab, "variants": {A: {}, B: {"wavelengths": 2}}, "trials": 2}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    command = ("study", "study.yaml", "--out", "o", "--jobs", 2, "--json")
    first = windows(*command)
    assert {row["variant"] for row in json.loads(first.stdout)["rows"]} == {A, B}
    again = windows(*command)
    assert again.stdout == first.stdout and "4 trials resumed" in again.stderr
    assert A in (tmp_path / "o" / "results.csv").read_text(encoding="utf-8")
    with Checkpoint(tmp_path / "o" / "trials.jsonl"):
        assert "another study is writing" in windows(*command, status=2).stderr


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("span-failures", {"restoration": {"scheme": "span"}}),
        ("two-layer", {"traffic": {"erlang": 30, "requests": 12, "bandwidth": "1Gb/s"}}),
    ],
)
def test_kinds_that_fork_give_the_same_numbers_without(windows, kind, keys):
    study = {"lab": {"topology": TRIANGLE, "wavelengths": 4} | keys, "kind": kind, "trials": 2}
    script = f"import gmpls_emu as g; print(ascii(list(g.run_study({study!a}, jobs=1).rows())))"
    forked = gmpls_emu.run_study(study, jobs=1)
    assert forked.sample("recovered").numerator > 0
    assert windows(script, command=PYTHON).stdout.strip() == ascii(list(forked.rows()))


def test_chaos_runs(windows):
    assert "No violation" in windows("chaos", "--runs", 2, "--jobs", 2).stdout


def test_the_fixture_works_in_virtual_mode_alone(windows, tmp_path):
    (tmp_path / "test_it.py").write_text(
        "async def test_it(start_lab):\n"
        "    assert (await (await start_lab('square')).finish()).ok\n"
    )
    pytest_there = {"command": [sys.executable, "-m", "pytest", "-q", "--tb=line"]}
    assert "1 passed" in windows(**pytest_there).stdout
    refused = windows("--gmpls-mode=live", status=1, **pytest_there)
    assert "live mode cannot run on Windows" in refused.stdout


@pytest.mark.parametrize(
    "words",
    [
        "run square --out o",
        "demo",
        "up square",
        "down",
        "labs",
        "show nodes",
        "connect A B",
        "capture -w x.pcapng",
        "view",
        "explain red",
        "node node.yaml",
    ],
    ids=lambda words: words.split()[0],
)
def test_what_needs_real_time_says_that_it_cannot(windows, words):
    (line,) = windows(*words.split(), status=1).stderr.splitlines()
    assert line.startswith("error: ") and "cannot run on Windows" in line
