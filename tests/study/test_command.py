"""`gmpls-emu study` as a process: interrupted, killed, and on a Dask cluster."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

from gmpls_emu.study.run import run_study
from tests.needs import ROOT
from tests.study.toys import study

COMMAND = [sys.executable, "-m", "gmpls_emu", "study"]


def command(tmp_path, source, *arguments, out="out"):
    (tmp_path / "study.yaml").write_text(json.dumps(source))
    return [*COMMAND, tmp_path / "study.yaml", "--out", tmp_path / out, *arguments]


def run(arguments):
    return subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True, timeout=240)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def lines(path):
    return path.read_text().splitlines() if path.exists() else []


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_study_leaves_no_worker_and_resumes(tmp_path, stop):
    log, gate = tmp_path / "log", tmp_path / "gate"
    source = study(options={"log": str(log), "gate": str(gate)}, trials=5)
    arguments = command(tmp_path, source, "--jobs", "2", "--json")
    with subprocess.Popen(
        arguments,
        cwd=ROOT,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: len(lines(tmp_path / "out/trials.jsonl")) == 1 + 6)
            children = psutil.Process(process.pid).children(recursive=True)
        finally:
            # A terminal sends Ctrl-C to the whole group; a kill takes the parent alone.
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        errors = process.communicate(timeout=120)[1]
    wait_until(lambda: all(map(has_ended, children)))
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert "resumes" in errors
        assert "Traceback" not in errors

    log.unlink()
    gate.touch()
    resumed = run(command(tmp_path, source, "--jobs", "1", "--json"))
    assert "6 trials resumed" in resumed.stderr
    assert sorted(line.split()[2] for line in lines(log)) == ["4", "4", "5", "5"]
    assert json.loads(resumed.stdout)["rows"] == list(run_study(source, jobs=1).rows())


def test_a_violation_is_reported_and_fails_the_study(tmp_path):
    source = study(options={"violate": 2}, variants={"[red]\x1b[2J": {}})
    done = run(command(tmp_path, source, "--jobs", "1"))
    assert done.returncode == 1
    assert "options.chance = 0.1, seed 2: light at the wrong receiver" in done.stderr
    assert "[red]" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    assert "audit failed" in (tmp_path / "out/results.csv").read_text()
    assert "light at the wrong receiver" in (tmp_path / "out/report.html").read_text()


def test_bad_input_exits_with_two_and_writes_nothing(tmp_path):
    done = run(command(tmp_path, study(sweep={"wavelengths": [0]})))
    assert (done.returncode, done.stdout) == (2, "")
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, started where the study's own modules cannot be imported."""
    home = tmp_path / "cluster"
    home.mkdir()
    with ExitStack() as stack:

        def start(program, *arguments):
            quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *quiet], cwd=home
            )
            stack.callback(process.wait)
            stack.callback(process.kill)

        contact = home / "scheduler.json"
        start("dask_scheduler", "--port", "0", "--scheduler-file", contact)
        for _ in range(2):
            start("dask_worker", "--scheduler-file", contact, "--nthreads", "1", "--no-nanny")
        wait_until(lambda: lines(contact)[-1:] == ["}"])
        address = json.loads(contact.read_text())["address"]
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


def test_a_dask_cluster_gives_the_same_results(tmp_path, cluster):
    log = tmp_path / "log"
    trials = {"min": 3, "max": 40, "precision": 0.07, "measures": "heads"}
    source = study(options={"log": str(log), "shuffle": True}, trials=trials)
    remote = run_study(source, scheduler=cluster)
    workers = {int(line.split()[0]) for line in lines(log)}
    assert len(workers - {os.getpid()}) == 2
    assert list(remote.rows()) == list(run_study(source, jobs=1).rows())


PLUG_IN = """
from gmpls_emu.node.signalling.wavelengths.selection import WavelengthSelection

class Mine(WavelengthSelection):
    def choose(self, wavelengths):
        print("chatter")
        return {}
"""


def test_a_plug_in_beside_the_study_runs_in_workers_and_its_edits_count(tmp_path, cluster):
    traffic = {"erlang": 30, "requests": 100}
    source = {
        "lab": {"topology": "nsfnet", "wavelengths": 4, "traffic": traffic},
        "sweep": {"signalling.selection": ["mine:Mine", "first-fit", "random"]},
        "trials": 2,
    }
    for choice, twin, workers in (
        ("wavelengths[0]", "first-fit", ("--scheduler", cluster)),
        ("self.random.choice(wavelengths)", "random", ("--scheduler", cluster)),
        ("min(wavelengths)", "first-fit", ("--jobs", "2")),
    ):
        (tmp_path / "mine.py").write_text(PLUG_IN.format(choice))
        done = run(command(tmp_path, source, "--json", *workers))
        assert done.returncode == 0, done.stderr
        values = {}
        for row in json.loads(done.stdout)["rows"]:
            values.setdefault(row["signalling.selection"], []).append(row["value"])
        assert values["mine:Mine"] == values[twin]
        assert values["first-fit"] != values["random"]
