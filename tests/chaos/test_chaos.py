import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gmpls_emu import Reroute, load_lab
from gmpls_emu.chaos.campaign import Campaign
from gmpls_emu.chaos.checkpoint import Verdicts
from gmpls_emu.chaos.verdict import judge
from gmpls_emu.errors import InputError
from gmpls_emu.node.settings.plugins import SCHEMES
from gmpls_emu.study import code
from tests.needs import ROOT

FOUND = sorted((Path(__file__).parent / "labs").glob("*.yaml"))


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.stem)
def test_a_lab_that_once_failed(path):
    assert judge(load_lab(path)).failure is None


@pytest.mark.parametrize("scheme", SCHEMES.built_in)
def test_a_share_of_the_random_labs(scheme):
    first = 100 * list(SCHEMES.built_in).index(scheme)
    runs = list(Campaign(range(first, first + 15), [scheme], max_loss=0.1).runs(jobs=1))
    assert [(run.seed, run.failure) for run in runs if run.failure] == []
    assert sum(run.exercised["light-off"] for run in runs) > 5


class Leaky(Reroute):
    """Forgets to remove the stub beyond a failure, and its time-out too."""

    def input_failed(self, state, port):
        state.broken_in = False


def test_a_failure_is_shrunk_and_saved_as_a_lab_that_replays_it(tmp_path):
    def chaos(*arguments):
        command = [sys.executable, "-m", "gmpls_emu", "chaos", "--json", *map(str, arguments)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=280)
        assert done.returncode == 1, done.stderr
        return json.loads(done.stdout)["failures"][0]

    scheme = "tests.chaos.test_chaos:Leaky"
    failure = chaos("--scheme", scheme, "--runs", 1, "--seed", 3, "--jobs", 1, "--out", tmp_path)
    assert len(load_lab(failure["lab"]).events) <= 3
    assert chaos(failure["lab"])["kind"] == failure["kind"]


def test_a_campaign_goes_on_past_failures_and_can_skip_shrinking(tmp_path):
    command = [sys.executable, "-m", "gmpls_emu", "chaos", "--json", "--jobs", "1", "--seed", "3"]
    command += ["--runs", "4", "--shrink", "0", "--out", str(tmp_path)]
    command += ["--scheme", "tests.chaos.test_chaos:Leaky"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=280)
    failures = json.loads(done.stdout)["failures"]
    assert len(failures) > 1
    assert all(f"seed {each['seed']} failed" in done.stderr for each in failures)
    assert (done.returncode, list(tmp_path.glob("*.yaml"))) == (1, [])
    again = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=280)
    assert (again.returncode, again.stdout) == (1, done.stdout)
    assert "4 seeds resumed" in again.stderr


def test_only_seeds_of_the_same_code_and_options_are_resumed(tmp_path, monkeypatch, request):
    def resumed(seeds=range(1, 4), schemes=("mine:Mine",), loss=0.0, always=()):
        code.engine_digest.cache_clear()
        with Verdicts(path) as verdicts:
            return Campaign(seeds, schemes, loss, always, verdicts).resumed

    path, mine, chaos = (
        tmp_path / "seeds.jsonl",
        tmp_path / "mine.py",
        tmp_path / "a/gmpls_emu/chaos",
    )
    mine.write_text("import gmpls_emu\nclass Mine(gmpls_emu.Reroute): pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    request.addfinalizer(lambda: sys.modules.pop("mine"))
    shutil.copytree(code._PACKAGE / "chaos", chaos)
    monkeypatch.setattr(code, "_PACKAGE", chaos.parent)
    request.addfinalizer(code.engine_digest.cache_clear)
    code.engine_digest.cache_clear()
    with Verdicts(path) as verdicts:
        list(Campaign(range(1, 3), ["mine:Mine"], 0.0, (), verdicts).runs(jobs=1))
    with path.open("a") as file:
        file.write('{"of":"torn by a cra')
    assert (resumed(), resumed(seeds=range(2, 9))) == (2, 1)
    assert resumed(loss=0.1) == resumed(always=["pce"]) == resumed(schemes=["reroute"]) == 0
    for edited in (mine, chaos / "verdict.py"):
        before = edited.read_bytes()
        edited.write_bytes(before + b"# changed\n")
        assert resumed() == 0
        edited.write_bytes(before)
    assert resumed() == 2
    path.write_text('{"format": 2, "content": "gmpls-emu chaos seeds"}\n')
    with pytest.raises(InputError, match="not a checkpoint of format 1"):
        resumed()


def test_a_second_campaign_in_one_folder_runs_and_says_that_it_cannot_resume(tmp_path):
    command = [sys.executable, "-m", "gmpls_emu", "chaos", "--runs", "1", "--jobs", "1"]
    with Verdicts(tmp_path / "seeds.jsonl"):
        done = subprocess.run(
            [*command, "--out", tmp_path], cwd=ROOT, capture_output=True, text=True, timeout=120
        )
    assert done.returncode == 0 and "another campaign is writing" in done.stderr
