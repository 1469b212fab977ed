import json
import subprocess
import sys
from pathlib import Path

import pytest

from gmpls_emu import Reroute, load_lab
from gmpls_emu.chaos.campaign import campaign
from gmpls_emu.chaos.verdict import judge
from gmpls_emu.node.settings.plugins import SCHEMES
from tests.needs import ROOT

FOUND = sorted((Path(__file__).parent / "labs").glob("*.yaml"))


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.stem)
def test_a_lab_that_once_failed(path):
    assert judge(load_lab(path)).failure is None


@pytest.mark.parametrize("scheme", SCHEMES.built_in)
def test_a_share_of_the_random_labs(scheme):
    first = 100 * list(SCHEMES.built_in).index(scheme)
    runs = list(campaign(range(first, first + 15), [scheme], max_loss=0.1, jobs=1))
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
    assert (done.returncode, list(tmp_path.iterdir())) == (1, [])
