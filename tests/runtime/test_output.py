"""What a killed run leaves in its folder, and a run that has too little memory."""

import os
import subprocess
import sys

from gmpls_emu.errors import OUT_OF_MEMORY
from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.output import RunOutput
from gmpls_emu.runtime.run import run
from tests import needs

KILLED = """
import os, sys
from gmpls_emu.runtime.run import run
run("square", mode="fast", out=sys.argv[1], log=lambda event: os._exit(9))
"""
STARVED = """
import resource, sys
import gmpls_emu.api
from gmpls_emu.cli import main
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (60 << 20),) * 2)
main()
"""
GREEDY = """
from gmpls_emu import WavelengthSelection

class Greedy(WavelengthSelection):
    def choose(self, wavelengths):
        self.hoard = [bytes(1 << 16) for _ in range(1 << 16)]
"""


def drafts(folder):
    return {path.name for path in folder.glob(".unfinished-*")}


def test_the_next_run_removes_the_drafts_of_a_killed_one_and_no_others(tmp_path):
    with RunOutput(tmp_path, build_plan(load_lab("square"), 1)) as running:
        assert subprocess.run([sys.executable, "-c", KILLED, tmp_path]).returncode == 9
        assert len(drafts(tmp_path)) == 2
        # Without a lock, only age tells; and a file that no run writes is somebody's own.
        files = {"old": "events.jsonl", "new": "events.jsonl", "own": "notes.txt"}
        for name, file in files.items():
            path = tmp_path / f".unfinished-{name}" / file
            path.parent.mkdir()
            path.touch()
            for each in (path, path.parent) if name != "new" else ():
                os.utime(each, (0, 0))
        assert run("square", mode="fast", out=tmp_path).ok
        assert drafts(tmp_path) == {running.drafts.name, ".unfinished-new", ".unfinished-own"}
    assert not (tmp_path / ".owner").exists()


def test_running_out_of_memory_is_one_line(tmp_path):
    if sys.platform != "linux":
        needs.missing("/proc")
    (tmp_path / "greedy.py").write_text(GREEDY)
    arguments = ["run", "square", "--mode=fast", "--set=signalling.selection=greedy:Greedy"]
    done = subprocess.run(
        [sys.executable, "-c", STARVED, *arguments, "--out=out"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, f"error: {OUT_OF_MEMORY}\n")
    assert not drafts(tmp_path / "out")
