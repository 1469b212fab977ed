"""Studies and chaos on Dask workers that each have a network namespace, with kills on the way."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from gmpls_emu import Reroute
from tests.needs import ROOT
from tests.runtime.containers.namespaces import COMMAND, Namespace, run, until
from tests.study import toys

ADDRESS = "tcp://10.99.1.1:8786"
GATED, FATAL = 4, 8  # seeds


def _obey(seed):
    """On a worker, wait for the test's gate, and die once in the middle of a job."""
    if folder := os.environ.get("WORKERS_FOLDER"):
        for _ in range(1200):
            if seed < GATED or Path(folder, "gate").exists():
                break
            time.sleep(0.1)
        if seed == FATAL and Path(folder, "fuse").exists():
            Path(folder, "fuse").unlink()
            os.kill(os.getpid(), signal.SIGKILL)


def coins(lab, seed, options: toys.Options):
    _obey(seed)
    return toys.coins(lab, seed, options)


class Obedient(Reroute):
    def __init__(self, failures):
        super().__init__(failures)
        _obey(self.ctx.config.seed)


class Cluster:
    """The scheduler and the clients share a namespace, with a link to each worker's."""

    def __init__(self, stack, folder, size):
        self.folder, self.hub = folder, Namespace(stack)
        spokes = {number: Namespace(stack) for number in range(1, size + 1)}
        for number, spoke in spokes.items():
            ends = f"10.99.{number}.1/24", f"10.99.{number}.2/24"
            self.hub.join(f"worker{number}", spoke, "hub", ends)
            spoke.ip(f"route add 10.99.0.0/16 via 10.99.{number}.1")
        self.scheduler = self._start(self.hub, "dask_scheduler", "--host", "10.99.1.1")
        plain = ADDRESS, "--nthreads", 1, "--no-nanny"
        self.workers = [
            self._start(spoke, "dask_worker", *plain, "--host", f"10.99.{number}.2")
            for number, spoke in spokes.items()
        ]
        until(lambda: self._log().count("Registered to") == size, 120)

    def _start(self, namespace, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", "--no-dashboard", *arguments]
        environment = os.environ | {"WORKERS_FOLDER": str(self.folder)}
        with (self.folder / "log").open("a") as log:
            return namespace.start(*command, cwd=self.folder, env=environment, stderr=log)

    def _log(self):
        return (self.folder / "log").read_text()

    def client(self, *arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        options = "--scheduler", ADDRESS, "--jobs", 3
        return self.hub.start(*COMMAND, *arguments, *options, cwd=ROOT, **pipes)


def seeds_in(record):
    lines = record.read_text().split("\n")[1:-1] if record.exists() else []
    return sorted(json.loads(line)["seed"] for line in lines)


def test_a_killed_client_resumes_and_a_killed_worker_loses_nothing(tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text(
        json.dumps(toys.study(kind="tests.study.test_cluster:coins", sweep={}, trials=FATAL))
    )
    commands = {
        "trials": ("study", study, "--json"),
        "seeds": (
            "chaos",
            "--runs",
            FATAL,
            "--scheme",
            "tests.study.test_cluster:Obedient",
            "--json",
        ),
    }
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path, 3)
        for killed, (what, command) in enumerate(commands.items(), 1):
            record = tmp_path / what / f"{what}.jsonl"
            with cluster.client(*command, "--out", record.parent) as client:
                try:
                    until(lambda record=record: seeds_in(record) == [1, 2, 3], 120)
                finally:
                    client.kill()
            for name in ("fuse", "gate"):
                (tmp_path / name).touch()
            client = cluster.client(*command, "--out", record.parent)
            found, errors = client.communicate(timeout=240)
            assert client.returncode == 0 and f"3 {what} resumed" in errors, errors
            assert sum(worker.poll() is not None for worker in cluster.workers) == killed
            assert seeds_in(record) == list(range(1, FATAL + 1))
            alone = run(*COMMAND, *command, "--jobs", 1, "--out", tmp_path / "alone", cwd=ROOT)
            assert found == alone.stdout
            (tmp_path / "gate").unlink()

        # A client that has lost its scheduler ends, and does not wait for ever.
        record = tmp_path / "orphan" / "seeds.jsonl"
        client = cluster.client(*commands["seeds"], "--seed", 3, "--out", record.parent)
        until(lambda: seeds_in(record) == [3], 120)
        cluster.scheduler.kill()
        errors = client.communicate(timeout=120)[1]
        (tmp_path / "gate").touch()
        assert client.returncode == 1 and "Traceback" not in errors, errors
        assert "lost the Dask scheduler" in errors
