"""`gmpls-emu run`: its outputs and statuses, and what it does when things go wrong."""

import json
import os
import re
import resource
import signal
import subprocess
import sys

import pytest

from gmpls_emu.capture import rotation
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from tests import tshark
from tests.runtime.live import tutorial
from tests.runtime.live.processes import eventually

LINE = "topology: {links: [{a: A, b: B, km: 200}, {a: B, b: C, km: 200}]}\n"
RED = "events:\n- {at: 0s, connect: {name: red, from: A, to: C}}\n"

BROKEN_POLICY = """
from gmpls_emu.node.routing.policies import RoutingPolicy

class AtStart(RoutingPolicy):
    def __init__(self, ctx):
        super().__init__(ctx)
        assert ctx.name != "B", "B will not start"

class AtWork(RoutingPolicy):
    def cost(self, link, free):
        return 1 / 0
"""


@pytest.fixture
def shell(shell):
    (shell.folder / "line.yaml").write_text(LINE + RED)
    (shell.folder / "broken.py").write_text(BROKEN_POLICY)
    return shell


def limit(what, value):
    return lambda: resource.setrlimit(what, (value, value))


@pytest.mark.parametrize("mode", ["live", "virtual", "fast"])
def test_every_mode_prints_json_alone_and_saves_the_same(shell, mode):
    arguments = ["--mode", mode, "--seed", 7, "--set", "signalling.selection=last-fit"]
    result = json.loads(shell("run", "line.yaml", *arguments, "--out", "out", "--json").stdout)
    assert result == json.loads((shell.folder / "out/result.json").read_text())
    (red,) = result["lightpaths"]
    assert (result["mode"], result["seed"], red["wavelengths"]) == (mode, 7, [31, 31])
    assert red["setup_ms"] >= 41 if mode == "live" else red["setup_ms"] == 41
    assert {"capture.pcapng", "events.jsonl"} < set(os.listdir(shell.folder / "out"))
    assert not shell.processes()


def test_an_unmet_expectation_is_status_1_and_warnings_are_printed(shell):
    lab = "topology: {links: [{a: A, b: C}]}\n" + RED
    (shell.folder / "a.yaml").write_text(lab + "- {at: 1s, expect: {name: red, state: lost}}")
    done = shell("run", "a.yaml", "--mode", "fast", status=1)
    assert "Expectations that failed" in done.stdout
    assert done.stderr.startswith("warning: ")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sqare"], "did you mean 'square'"),
        (["square", "--set", "wavelenghts=3"], "did you mean 'wavelengths'"),
        (["square", "--out", "line.yaml"], "cannot write to line.yaml"),
    ],
)
def test_bad_input_is_status_2(shell, arguments, message):
    done = shell("run", *arguments, "--json", status=2)
    assert message in done.stderr and not done.stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_command(shell, number):
    options = {"start_new_session": True}  # as a terminal's foreground job, which Ctrl-C reaches
    with shell.start("run", "line.yaml", "--set", "until=1h", "--out", "out", **options) as command:
        eventually(lambda: len(shell.nodes()) == 3)
        os.killpg(command.pid, number)
        assert "Traceback" not in command.communicate(timeout=60)[1]
    if number == signal.SIGKILL:
        eventually(lambda: not shell.processes())
    else:
        assert command.returncode == 130
        assert not shell.processes() and not os.listdir(shell.folder / "out")


def test_a_failed_start_names_the_node_and_leaves_nothing(shell):
    done = shell("run", "line.yaml", "--set", "routing.policy=broken:AtStart", status=1)
    assert "did not start: the node 'B' failed: AtStart.__init__ raised" in done.stderr
    assert "AssertionError: B will not start (broken.py, line " in done.stderr
    assert not shell.processes()


def test_a_node_that_raises_fails_the_run(shell):
    done = shell("run", "line.yaml", "--set", "routing.policy=broken:AtWork", "--json", status=1)
    (violation,) = json.loads(done.stdout)["violations"]
    assert violation["node"] == "A" and "\n" not in violation["detail"]
    assert violation["time"] >= 0
    assert re.search(r"AtWork\.\w+ raised ZeroDivisionError.*broken.py, line", violation["detail"])


def test_the_file_limit_is_explained(shell):
    done = shell("run", "demo", status=1, preexec_fn=limit(resource.RLIMIT_NOFILE, 36))
    assert "too many open files" in done.stderr and "ulimit -n" in done.stderr
    assert not shell.processes()


@pytest.mark.parametrize("mode", ["live", "virtual"])
def test_a_write_that_fails_keeps_the_earlier_results(shell, mode):
    out = shell.folder / "out"
    run("square", mode="virtual", out=out)
    before = {path: path.read_bytes() for path in out.iterdir()}
    full = limit(resource.RLIMIT_FSIZE, 2000)
    done = shell("run", "line.yaml", "--mode", mode, "--out", "out", status=1, preexec_fn=full)
    assert "cannot write to out: File too large" in done.stderr
    assert {path: path.read_bytes() for path in out.iterdir()} == before
    assert not shell.processes()


def test_a_full_disk_under_standard_output(shell):
    with open("/dev/full", "w") as full:
        done = shell("run", "line.yaml", "--mode", "fast", status=1, stdout=full)
    assert done.stderr == "error: No space left on device\n"


def test_a_long_capture_rotates_and_a_later_run_clears_its_parts(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rotation, "LIMIT", 5000)
        patch.setattr(rotation, "KEEP", 2)
        result = run(load_lab("square", {"until": 10}), mode="virtual", out=tmp_path)
    (older,) = tmp_path.glob("capture.*.pcapng")
    assert int(older.suffixes[0][1:]) > 2 and "the capture filled" in result.warnings[0]
    assert 5000 <= older.stat().st_size < 6500 and tshark.check_capture(older)
    run("square", mode="virtual", out=tmp_path)
    assert not older.exists()


def test_an_interrupt_in_a_notebook_ends_the_nodes(shell):
    cell = """
import asyncio, gmpls_emu
async def cell():
    try:
        gmpls_emu.run(gmpls_emu.load_lab("line.yaml", {"until": "1h"}))
    except KeyboardInterrupt:
        print("interrupted", flush=True)
        input()
asyncio.new_event_loop().run_until_complete(cell())
"""
    with shell.start("-c", cell, command=[sys.executable], stdin=subprocess.PIPE) as kernel:
        eventually(lambda: len(shell.nodes()) == 3)
        kernel.send_signal(signal.SIGINT)
        assert kernel.stdout.readline() == "interrupted\n"
        assert list(shell.processes()) == [kernel.pid]
        assert kernel.communicate("\n", timeout=60) == ("", "")


def test_the_examples_in_the_manual(shell):
    printed = tutorial.follow(shell, "docs/running.md")
    assert json.loads(printed.splitlines()[-1])["lightpaths"][0]["setup_ms"] == 86
    assert (shell.folder / "out/report.html").exists()
