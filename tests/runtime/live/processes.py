"""Runs the real command, and finds every process that it started, however it was started."""

import contextlib
import os
import subprocess
import sys
import time
import uuid
from pathlib import Path

from tests import needs

COMMAND = [sys.executable, "-m", "gmpls_emu"]


def eventually(condition, seconds=60):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "the condition did not come true"
        time.sleep(0.02)
    return value


class Shell:
    """Its processes inherit a mark in their environment. It keeps standing labs to itself."""

    def __init__(self, folder):
        if sys.platform != "linux":
            needs.missing("/proc")
        self.folder = folder
        self._mark = uuid.uuid4().hex
        self.env = os.environ | {
            "GMPLS_EMU_TEST": self._mark,
            "GMPLS_EMU_STATE": str(folder / "state"),
            "GMPLS_EMU_DOCKER": str(folder / "no-docker"),  # `down --all` would take compose labs
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        }
        self.env.pop("GMPLS_EMU_LAB", None)

    def start(self, *arguments, command=COMMAND, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(
            [*command, *map(str, arguments)], env=self.env, cwd=self.folder, **pipes | options
        )

    def __call__(self, *arguments, status=0, **options):
        with self.start(*arguments, **options) as process:
            try:
                out, err = process.communicate(timeout=200)
            finally:
                process.kill()
        assert process.returncode == status, f"{out}\n{err}"
        assert "Traceback" not in err, err
        return subprocess.CompletedProcess(arguments, status, out, err)

    def processes(self):
        """The name of each, by id. A zombie has no environment, and does not count."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if self._mark.encode() in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "comm").read_text().strip()
        return found

    def nodes(self):
        return {name[6:]: pid for pid, name in self.processes().items() if name[:6] == "roadm "}

    def close(self):
        for pid in self.processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, 9)
