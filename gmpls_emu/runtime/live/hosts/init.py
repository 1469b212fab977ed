"""Process 1 of a host: it starts the host's command, and reaps orphans."""

import contextlib
import os
import signal
from collections.abc import Callable


def tend(command: str | None, ended: Callable[[int], None]) -> None:
    """Returns at once. `ended` is given the command's exit status, from a signal handler."""
    child = None

    def reap(*_: object) -> None:
        with contextlib.suppress(ChildProcessError):
            while (done := os.waitpid(-1, os.WNOHANG))[0]:
                if done[0] == child:
                    ended(as_a_shell_would(done[1]))

    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
    signal.signal(signal.SIGCHLD, reap)
    if command:
        child = os.posix_spawn(
            "/bin/sh",
            ["sh", "-c", command],
            os.environ,
            file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)],  # all its output goes to the lab's log
            setsigmask=(),
            setsigdef=(signal.SIGPIPE, signal.SIGXFSZ),  # which Python ignores
        )
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGCHLD])


def as_a_shell_would(wait_status: int) -> int:
    code = os.waitstatus_to_exitcode(wait_status)
    return code if code >= 0 else 128 - code
