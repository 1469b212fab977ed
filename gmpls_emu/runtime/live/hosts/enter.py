"""Runs a command in a host on this machine, and stands in for it: signals in, exit status out.

The kernel lets only the lab's owner, and root, open a host's namespaces.
"""

import contextlib
import os
import signal
import sys
from typing import NoReturn

from gmpls_emu.runtime.live.hosts import linux
from gmpls_emu.runtime.live.hosts.init import as_a_shell_would

_KINDS = {
    "user": linux.USER,  # first, as it gives the right to enter the others
    "net": linux.NET,
    "uts": linux.UTS,
    "pid": linux.PID,
    "mnt": linux.MOUNT,
}
_PASSED_ON = ("HUP", "INT", "QUIT", "TERM", "USR1", "USR2", "ALRM", "WINCH")
_FROM_THE_KERNEL = 0x80  # si_code: as from a terminal, which signals the whole process group


def main(pid: str, namespace: str, *command: str) -> NoReturn:
    try:
        _enter(int(pid), int(namespace))
    except PermissionError:
        sys.exit("error: only the owner of a lab can run commands in its hosts")
    except (FileNotFoundError, ProcessLookupError):
        sys.exit("error: the host has ended; take its lab down, and bring it up again")
    watched = {signal.SIGCHLD, *(signal.Signals[f"SIG{name}"] for name in _PASSED_ON)}
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {*watched, signal.SIGTTOU})
    # A shell needs a process group that it can see, and ours is outside its PID namespace.
    terminal = os.isatty(1) and _in_the_foreground(os.getpgrp())
    try:
        child = os.fork()
    except OSError as error:
        sys.exit(f"error: cannot start a process in the host: {error.strerror}")
    if not child:
        _become(command, terminal, mask)
    status = _wait(child, watched, terminal)
    if os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGINT:  # a script must stop too
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        os.kill(0 if terminal else os.getpid(), signal.SIGINT)
    os._exit(as_a_shell_would(status))


def _enter(pid: int, namespace: int) -> None:
    process = os.open(f"/proc/{pid}", os.O_RDONLY | os.O_DIRECTORY)
    fds = {name: os.open(f"ns/{name}", os.O_RDONLY, dir_fd=process) for name in _KINDS}
    if os.fstat(fds["net"]).st_ino != namespace:  # the id has gone to another process
        raise ProcessLookupError
    if os.path.samestat(os.fstat(fds["user"]), os.stat("/proc/self/ns/user")):
        del fds["user"]
    folder, path = os.open(".", os.O_PATH), None
    with contextlib.suppress(OSError):
        path = os.getcwd()
    for name, fd in fds.items():
        linux.setns(fd, _KINDS[name])
    try:
        os.chdir(path or "")
    except OSError:  # under /run, say, where a host sees its own files
        with contextlib.suppress(OSError):
            os.fchdir(folder)


def _become(command: tuple[str, ...], terminal: bool, mask: set[int | signal.Signals]) -> NoReturn:
    try:
        linux.prctl(linux.PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if terminal:
            os.setpgid(0, 0)
            os.tcsetpgrp(0, os.getpid())
        for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these
            signal.signal(number, signal.SIG_DFL)
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        os.execvp(command[0], command)
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", error)
        print(f"error: cannot run {command[0]!r}: {why}", file=sys.stderr, flush=True)
        os._exit(127 if isinstance(error, FileNotFoundError) else 126)


def _wait(child: int, watched: set[signal.Signals], terminal: bool) -> int:
    while True:
        caught = signal.sigwaitinfo(watched)
        if caught.si_signo != signal.SIGCHLD:
            leader = os.getsid(0) == os.getpid()  # who alone hears that the terminal has gone
            hung_up = leader and caught.si_signo == signal.SIGHUP
            if terminal or hung_up or caught.si_code != _FROM_THE_KERNEL:
                os.kill(child, caught.si_signo)
            continue
        changed, status = os.waitpid(child, os.WNOHANG | (os.WUNTRACED if terminal else 0))
        if changed and terminal:
            _pass_terminal(child, os.getpgrp())
        if changed and not os.WIFSTOPPED(status):
            return status
        if changed:  # Ctrl-Z: our own job stops, and the command goes on when that does
            os.kill(0, signal.SIGTSTP)
            _pass_terminal(os.getpgrp(), child)
            os.killpg(child, signal.SIGCONT)


def _in_the_foreground(group: int) -> bool:
    try:
        return os.tcgetpgrp(0) == group
    except OSError:
        return False


def _pass_terminal(holder: int, heir: int) -> None:
    if _in_the_foreground(holder):
        with contextlib.suppress(OSError):
            os.tcsetpgrp(0, heir)
