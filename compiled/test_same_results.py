"""The compiled build gives what plain Python gives. `.ci/compiled` runs this with both at hand."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PLAIN, COMPILED = os.environ["GMPLS_TEST_PLAIN"], Path(__file__).parent.parent

# Every event and the result, as text, so that 1 and 1.0 differ.
PLAY = """
import hashlib, json, sys
from gmpls_emu import InputError, load_lab
from gmpls_emu.chaos.labs import random_lab
from gmpls_emu.node.settings.plugins import SCHEMES
from gmpls_emu.node.signalling import rsvp
from gmpls_emu.runtime.simulation import Simulation

print(rsvp.__file__.rpartition(".")[2])
mode, schemes = sys.argv[1], list(SCHEMES.built_in)
for seed in range(int(sys.argv[2])):
    lab, events = random_lab(seed, schemes[seed % len(schemes)], 0.1), []
    if mode == "fast":
        lab["events"] = [e for e in lab["events"] if not {"restart_control", "impair"} & {*e}]
    result = Simulation(load_lab(lab), mode, log=events.append).run()
    story = json.dumps([(e.time, e.node, e.kind, e.lightpath, e.data) for e in events])
    print(seed, hashlib.sha256((story + result.model_dump_json()).encode()).hexdigest())
"""


@pytest.mark.parametrize(("mode", "labs"), [("fast", 150), ("virtual", 20)])
def test_random_labs_play_alike(mode, labs):
    def play(tree):
        command = [sys.executable, "-c", PLAY, mode, str(labs)]
        env = os.environ | {"PYTHONPATH": str(tree)}
        done = subprocess.run(command, cwd=tree, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    plain, compiled = play(PLAIN), play(COMPILED)
    assert (plain[0], compiled[0]) == ("py", "so")
    assert len(plain) == labs + 1
    assert compiled[1:] == plain[1:]


def test_a_live_lab_restores_a_cut():
    command = [sys.executable, "-m", "gmpls_emu", "run", "square", "--mode", "live"]
    done = subprocess.run(command, cwd=COMPILED, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
