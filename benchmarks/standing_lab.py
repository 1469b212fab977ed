"""For the benchmarks: a standing lab, brought up as a user would."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from procfs import parent_of

from gmpls_emu.runtime import labs
from gmpls_emu.runtime.standing import lifecycle
from gmpls_emu.runtime.standing.client import Client


@contextlib.contextmanager
def standing(lab: dict) -> Iterator[tuple[Client, float]]:
    """Its client, and the seconds that `gmpls-emu up` took."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GMPLS_EMU_STATE"] = folder
        os.environ["GMPLS_EMU_DOCKER"] = f"{folder}/no-docker"
        file = Path(folder, "bench.yaml")
        file.write_text(json.dumps(lab))
        started = time.monotonic()
        command = [sys.executable, "-m", "gmpls_emu", "up", file, "--json"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        try:
            took = time.monotonic() - started
            yield labs.client("bench"), took
        finally:
            lifecycle.down("bench")


def processes(client: Client) -> tuple[list[int], int]:
    """The running nodes with the process that forks them; and the lab's own process."""
    nodes = [row["pid"] for row in client.get("nodes") if row["pid"]]
    return [*nodes, parent_of(nodes[0])], client.entry.pid
