"""The processes that give a compose lab its hosts: `relay`, and a `host` for each.

The relay listens on a volume of its own. The keeper calls it there, and so does each host, which
hands over a netlink socket so that the relay can make its interfaces.
"""

import asyncio
import contextlib
import os
import signal
import socket
import sys
import time
from pathlib import Path
from typing import Any

from gmpls_emu.errors import GmplsError
from gmpls_emu.runtime.containers import layout
from gmpls_emu.runtime.live.hosts import init, netlink
from gmpls_emu.runtime.live.hosts.relay import Relay, line, read_briefing


def _call() -> socket.socket:
    """Waits until the relay is there, however long that takes."""
    while True:
        sock = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        with contextlib.suppress(OSError):
            sock.connect(layout.HOSTS_SOCKET)
            return sock
        sock.close()
        time.sleep(0.1)


def _listen(path: str, kind: int) -> socket.socket:
    Path(path).unlink(missing_ok=True)
    sock = socket.socket(socket.AF_UNIX, kind)
    sock.bind(path)
    sock.listen(256)
    return sock


def host() -> None:
    """Healthy while it has its interfaces."""
    name, started = os.environ[layout.HOST_NAME], False

    def ended(status: int) -> None:
        print(f"The command of {name} has ended with status {status}.", flush=True)

    while True:
        with _call() as relay, contextlib.suppress(OSError):
            with netlink.open_socket() as sock:
                socket.send_fds(relay, [name.encode()], [sock.fileno()])
            if not relay.recv(1):
                continue
            if not started:
                init.tend(os.environ.get(layout.HOST_COMMAND), ended)
                started = True
            Path(layout.HEARTBEAT).touch()
            relay.recv(1)
        Path(layout.HEARTBEAT).unlink(missing_ok=True)
        time.sleep(0.1)


def relay() -> None:
    """It serves one keeper, and ends with it."""
    hosts = _listen(layout.HOSTS_SOCKET, socket.SOCK_SEQPACKET)
    with _listen(layout.RELAY_SOCKET, socket.SOCK_STREAM) as listener:
        lab = listener.accept()[0]
    try:
        asyncio.run(_serve(lab.dup(), read_briefing(lab), hosts))
    except EOFError:
        pass
    except GmplsError as error:
        lab.sendall(line("failed", str(error)))
        sys.exit(f"error: {error}")


async def _serve(lab: socket.socket, briefing: dict[str, Any], listener: socket.socket) -> None:
    loop = asyncio.get_running_loop()
    orders, reports = await asyncio.open_connection(sock=lab)
    relay = Relay(briefing, reports)
    names, calls = briefing["commands"].keys(), dict[str, socket.socket]()
    listener.setblocking(False)

    async def answer() -> None:
        """For ever, as a host's container may start again."""
        while True:
            sock = (await loop.sock_accept(listener))[0]
            sock.settimeout(5)
            with contextlib.suppress(OSError, IndexError):
                text, fds, _, _ = await asyncio.to_thread(socket.recv_fds, sock, 1024, 1)
                its_netlink = socket.socket(fileno=fds[0])
                if (name := text.decode(errors="replace")) in names:
                    await relay.attach(name, its_netlink)
                    sock.send(b"!")
                    first, calls[name] = name not in calls, sock
                    if first and len(calls) == len(names):
                        relay.report("ready", {each: {} for each in names})
                        Path(layout.HEARTBEAT).touch()

    tasks = [asyncio.create_task(work) for work in (answer(), relay.obey(orders))]
    done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    done.pop().result()


if __name__ == "__main__":
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: os._exit(0))  # process 1 has no default action
    {"host": host, "relay": relay}[sys.argv[1]]()
