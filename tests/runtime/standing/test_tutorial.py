"""The tutorial, typed by a user who is not root."""

import contextlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from tests import needs, tshark
from tests.runtime.live import tutorial
from tests.runtime.live.processes import Shell, eventually

NOBODY = 65534


def python_for(user, shell):
    """Ours, or if that is in root's home, the system's with our packages."""
    shell.env["PYTHONPATH"] = f"{needs.ROOT}:{sysconfig.get_path('platlib')}"
    for python in (sys.executable, "/usr/bin/python3"):
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            check = [python, "-c", "import gmpls_emu, uvloop"]
            subprocess.run(check, env=shell.env, cwd="/", capture_output=True, check=True, **user)
            return python
    needs.missing("a Python and a checkout that an ordinary user may read")


def test_the_tutorial_as_an_ordinary_user():
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as name, contextlib.closing(Shell(Path(name))) as shell:
        home = shell.folder
        if user:
            shutil.chown(home, NOBODY, NOBODY)
        programs = {
            "gmpls-emu": f'exec {python_for(user, shell)} -m gmpls_emu "$@"',
            "wireshark": f"exec {needs.program('tshark')} -r - -w seen.pcapng",
        }
        for program, line in programs.items():
            (home / program).write_text(f"#!/bin/sh\n{line}\n")
            (home / program).chmod(0o755)
        shell.env = {key: value for key, value in shell.env.items() if not key.startswith("XDG_")}
        shell.env |= {"HOME": name, "PATH": f"{name}:{shell.env['PATH']}"}
        tutorial.follow(shell, "docs/standing-labs.md", **user)
        eventually(lambda: not shell.processes())
        assert (home / "state").stat().st_uid != 0
        assert tshark.check_capture(home / "seen.pcapng")
        assert ("10.0.0.2", "10.0.0.1") in tshark.fields(
            home / "seen.pcapng", "rsvp.notify", "ip.src", "ip.dst"
        )
