"""The relay's process on this machine, which first makes a set of namespaces for each host.

No namespace has a name, so each ends with its last process. When a host's process 1 ends, the
kernel kills all the others there; and it ends as soon as this process does, however that happens.
"""

import asyncio
import contextlib
import errno
import json
import os
import resource
import signal
import socket
import traceback
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.live.hosts import init, linux, netlink
from gmpls_emu.runtime.live.hosts.relay import Relay, line, read_briefing

_OTHERWISE = "run as root, use `gmpls-emu compose`, or do without frames in virtual mode"
# Settings that forbid user namespaces: the value that does, and one that allows them.
_SWITCHES = (
    ("user.max_user_namespaces", "0", "10000"),
    ("kernel.unprivileged_userns_clone", "0", "1"),
    ("kernel.apparmor_restrict_unprivileged_userns", "1", "0"),
)


class _Host(NamedTuple):
    pid: int
    namespace: int  # the inode of its network namespace
    netlink: socket.socket
    lifeline: socket.socket


def main(lab: socket.socket) -> None:
    hosts: dict[str, _Host] = {}
    try:
        briefing = read_briefing(lab)
        _isolate()
        linux.prctl(linux.SET_NAME, b"relay")
        linux.prctl(linux.CHILD_SUBREAPER, 1)
        for name, command in briefing["commands"].items():
            hosts[name] = _make(name, command)
        asyncio.run(_serve(lab.dup(), briefing, hosts))
    except EOFError:
        pass
    except (GmplsError, OSError) as error:
        with contextlib.suppress(OSError):
            lab.sendall(line("failed", str(error)))
    finally:
        for host in hosts.values():  # our children, and waited for only here
            os.kill(host.pid, signal.SIGKILL)
        for host in hosts.values():
            os.waitpid(host.pid, 0)


async def _serve(lab: socket.socket, briefing: dict[str, Any], hosts: dict[str, _Host]) -> None:
    loop = asyncio.get_running_loop()
    orders, reports = await asyncio.open_connection(sock=lab)
    relay = Relay(briefing, reports)

    def hear(name: str, lifeline: socket.socket) -> None:
        loop.remove_reader(lifeline)
        with contextlib.suppress(OSError, IndexError):
            relay.report("ended", name, lifeline.recv(1)[0])

    for name, host in hosts.items():
        await relay.attach(name, host.netlink)
    for name, host in hosts.items():
        host.lifeline.send(b"!")
        loop.add_reader(host.lifeline, hear, name, host.lifeline)
    doors = {name: {"pid": host.pid, "namespace": host.namespace} for name, host in hosts.items()}
    relay.report("ready", doors)
    await relay.obey(orders)


def _isolate() -> None:
    """Leave the machine's network. Only a process without the right to needs a user namespace."""
    with contextlib.suppress(OSError, ValueError):
        hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 65536), hard))
    user, group = os.geteuid(), os.getegid()
    try:
        try:
            linux.unshare(linux.NET | linux.MOUNT)
            linux.mount("", "/", linux.ALL_SLAVES)
        except PermissionError:
            linux.unshare(linux.USER | linux.NET | linux.MOUNT)
            Path("/proc/self/setgroups").write_text("deny")
            Path("/proc/self/uid_map").write_text(f"0 {user} 1")
            Path("/proc/self/gid_map").write_text(f"0 {group} 1")
            linux.mount("", "/", linux.ALL_SLAVES)
    except OSError as error:
        raise GmplsError(_refusal(error)) from error


def _refusal(error: OSError) -> str:
    for key, forbids, allows in _SWITCHES:
        with contextlib.suppress(OSError):
            if Path("/proc/sys", *key.split(".")).read_text().strip() == forbids:
                return (
                    f"hosts need user namespaces, which {key}={forbids} forbids here; "
                    f"allow them with `sudo sysctl {key}={allows}`, {_OTHERWISE}"
                )
    if error.errno == errno.ENOSPC:
        return "hosts need more namespaces than are left; raise the limits in /proc/sys/user"
    return (
        f"hosts need namespaces, which this system refuses ({error.strerror}), as containers "
        f"often do; on a machine that allows them, {_OTHERWISE}"
    )


def _make(name: str, command: str | None) -> _Host:
    lifeline, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with theirs:
        if not (middle := os.fork()):
            _child(name, command, theirs)
    os.waitpid(middle, 0)  # its child is ours from now on
    text, fds, _, _ = socket.recv_fds(lifeline, 4096, 1)
    if not fds:
        raise GmplsError(f"cannot start the host {name!r}: {text.decode() or 'its process ended'}")
    pid, namespace = json.loads(text)
    return _Host(pid, namespace, socket.socket(fileno=fds[0]), lifeline)


def _child(name: str, command: str | None, lifeline: socket.socket) -> NoReturn:
    try:
        os.closerange(3, lifeline.fileno())  # or others would not see the relay end
        os.closerange(lifeline.fileno() + 1, resource.getrlimit(resource.RLIMIT_NOFILE)[0])
        linux.unshare(linux.NET | linux.MOUNT | linux.UTS | linux.PID)
        if not os.fork():  # only a child is in the new PID namespace
            _live(name, command, lifeline)
    except OSError as error:
        with contextlib.suppress(OSError):
            why = _refusal(error) if error.errno == errno.ENOSPC else str(error)
            lifeline.send(why.encode())
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def _live(name: str, command: str | None, lifeline: socket.socket) -> None:
    pid = int(os.readlink("/proc/self"))  # as those outside know it
    namespace = os.stat("/proc/self/ns/net").st_ino
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # which for process 1 is to ignore it
    linux.prctl(linux.SET_NAME, f"host {name}".encode("ascii", "replace"))
    socket.sethostname(name.encode("ascii", "replace")[:63].decode())
    _mount()
    with netlink.open_socket() as sock:
        socket.send_fds(lifeline, [json.dumps([pid, namespace]).encode()], [sock.fileno()])

    def ended(status: int) -> None:
        lifeline.send(bytes([status]))

    if lifeline.recv(1):  # the interfaces are there
        init.tend(command, ended)
        lifeline.recv(1)


def _mount() -> None:
    """The host's own processes and devices, and an empty /run for its daemons' sockets. Inside a
    container the first two may be refused, and the host works without them."""
    for kind, target in (("proc", "/proc"), ("sysfs", "/sys")):
        with contextlib.suppress(OSError):
            linux.mount(kind, target, linux.NO_PROGRAMS)
    with contextlib.suppress(OSError):
        links = {path: path.readlink() for path in Path("/run").iterdir() if path.is_symlink()}
        linux.mount("tmpfs", "/run", 0, "mode=755")
        for path, destination in links.items():  # some systems find their programs through these
            path.symlink_to(destination)
