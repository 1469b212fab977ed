"""`exec` in a host's container. `docker exec` passes on all but signals, so this adds those."""

import os
import secrets
import signal
import subprocess
import time
from collections.abc import Sequence

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.containers.docker import Engine

_PASSED_ON = ("HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "ALRM")
_SHELL = ("sh", "-c", "command -v bash >/dev/null && exec bash; exec sh")
# The command and its children are known by a mark in their environment. It fails if there is none.
_KILL = (
    'found=1; for p in /proc/[0-9]*; do grep -qs "$0" $p/environ && '
    "kill -$1 ${p#/proc/} && found=0; done; exit $found"
)


def execute(docker: Engine, container: str, command: Sequence[str]) -> int:
    """Returns the command's exit status."""
    mark = f"GMPLS_EMU_EXEC={secrets.token_hex(8)}"
    terminal = os.isatty(0) and os.isatty(1)
    caught: list[str] = []
    for name in _PASSED_ON:
        number = signal.Signals[f"SIG{name}"]
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, lambda got, _: caught.append(signal.Signals(got).name[3:]))
    options = ["--interactive", f"--env={mark}", *(["--tty"] if terminal else [])]
    client = subprocess.Popen(
        [docker.program, "exec", *options, container, *(command or _SHELL)],
        env=docker.environment,
        start_new_session=not terminal,  # Ctrl-C would end the client, and leave the command
    )
    tries = 0
    while (status := client.poll()) is None:
        time.sleep(0.02)
        if caught:
            try:
                docker("exec", container, "sh", "-c", _KILL, mark, caught[0])
                del caught[0]
                tries = 0
            except GmplsError:  # the command has yet to start, or the image has no shell
                if (tries := tries + 1) == 20:
                    client.kill()
    return status if status >= 0 else 128 - status
