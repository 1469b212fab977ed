"""Starts a lab's `zygote`. This imports little, so that both can load at the same time."""

import os
import signal
import socket
import struct
import subprocess
import sys

REQUEST = struct.Struct("!?I")  # start or kill; the node's index
RECEIVED = b"r"  # the answer to a start: the zygote now holds the sockets that came with it

# The parent's module path comes along, so that a user's own scheme is found there too.
# Loading code makes little garbage, so the collector is off until that is done.
_PROGRAM = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[2:]; import socket; "
    "from gmpls_emu.runtime.live.zygote import main; main(socket.socket(fileno=int(sys.argv[1])))"
)


class Zygote:
    """It reads the lab from `plan`, and then requests from `control`."""

    def __init__(self) -> None:
        self.control, theirs = socket.socketpair()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(theirs.fileno()), *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C reaches only us, and we end the nodes in order
            )
        except OSError:
            self.control.close()
            raise
        finally:
            theirs.close()
        assert self._process.stdin is not None
        self.plan = self._process.stdin

    def close(self) -> None:
        """Returns when it and all its nodes have ended."""
        self.control.close()
        self.plan.close()
        try:
            self._process.wait(10)
        except subprocess.TimeoutExpired:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
