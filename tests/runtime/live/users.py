"""A shell whose user is not root."""

import contextlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from tests import needs
from tests.runtime.live.processes import Shell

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


@contextlib.contextmanager
def ordinary_user(**programs):
    """The shell, and the options that run a command as its user. `programs` are lines of script."""
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as name, contextlib.closing(Shell(Path(name))) as shell:
        home, shell.python = shell.folder, python_for(user, shell)
        if user:
            shutil.chown(home, NOBODY, NOBODY)
        programs["gmpls-emu"] = f'exec {shell.python} -m gmpls_emu "$@"'
        for program, line in programs.items():
            (home / program).write_text(f"#!/bin/sh\n{line}\n")
            (home / program).chmod(0o755)
        shell.env = {key: value for key, value in shell.env.items() if not key.startswith("XDG_")}
        shell.env |= {"HOME": name, "PATH": f"{name}:{shell.env['PATH']}"}
        yield shell, user
