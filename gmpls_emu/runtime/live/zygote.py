"""A fresh process that loads the node's code once, and forks a child for each ROADM.

The children share its memory. It has no threads and no event loop, so forking it is safe whatever
the program that started the lab is doing. When that program goes, it kills them all.
"""

import asyncio
import contextlib
import gc
import importlib
import os
import pickle
import signal
import socket
import sys
import traceback
from typing import NoReturn

import uvloop

from gmpls_emu.lab.plan import Plan
from gmpls_emu.node.context import Port
from gmpls_emu.node.optics.monitors import Monitors
from gmpls_emu.node.optics.wavelengths import every
from gmpls_emu.node.routing.advertiser import te_link
from gmpls_emu.node.routing.ospf.te_lsa import body_of, links_in
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.node.settings.plugins import POLICIES, SCHEMES, SELECTIONS
from gmpls_emu.runtime.live.agent import Agent
from gmpls_emu.runtime.live.spawn import RECEIVED, REQUEST
from gmpls_emu.runtime.live.udp import Tunnel, UdpTransport
from gmpls_emu.wire.ospf.te import TeLsa, encode_te, te_key

MAX_SOCKETS = 250  # in one request: the kernel's limit


def main(control: socket.socket) -> None:
    plan: Plan
    tunnels: dict[str, dict[int, Tunnel]]
    try:
        plan, tunnels = pickle.load(sys.stdin.buffer)  # from our own parent
    except (EOFError, pickle.UnpicklingError):
        return  # which has given up
    names = list(plan.sites)
    _load(plan)
    children: dict[int, int] = {}
    try:
        while True:
            try:
                request, fds, _, _ = socket.recv_fds(control, REQUEST.size, MAX_SOCKETS)
            except ConnectionError:  # our parent has gone with an answer unread
                return
            if not request:
                return
            start, index = REQUEST.unpack(request)
            if index in children:
                _end([children.pop(index)])
            if start:
                with contextlib.suppress(ConnectionError):
                    control.send(RECEIVED)
                try:
                    pid = os.fork()
                except OSError as error:
                    with contextlib.suppress(OSError):
                        os.write(fds[0], f'[0,"failed","cannot fork: {error.strerror}"]\n'.encode())
                else:
                    if pid == 0:
                        control.close()
                        _child(plan, names[index], tunnels[names[index]], fds)
                    children[index] = pid
            for fd in fds:
                os.close(fd)
    finally:
        _end(list(children.values()))


def _load(plan: Plan) -> None:
    """Do here, once, what every child would otherwise do in memory of its own."""
    for site in plan.sites.values():
        POLICIES.load(site.config.routing.policy)
        SELECTIONS.load(site.config.signalling.selection)
        SCHEMES.load(site.config.restoration.scheme)
        _decode_first_lsas(site.config)
    if plan.pce is not None:
        for module in ("node.pce.ingress", "runtime.live.pce"):
            importlib.import_module(f"gmpls_emu.{module}")
    _ = plan.ports
    gc.freeze()  # a collection would write to every object's header, and unshare its page
    gc.enable()


def _decode_first_lsas(config: NodeConfig) -> None:
    """The decoder remembers what these bytes mean. A node learns of them only from its packets."""
    router, labels = int(config.router_id), config.label_space
    links_in(te_key(router, 0), encode_te(TeLsa(router_address=router)), labels)
    for port in config.ports:
        link = te_link(config, Port(router, port), every(port.wavelengths), Monitors())
        links_in(te_key(router, port.id), body_of(link, labels), labels)


def _end(pids: list[int]) -> None:
    """A child is waited for only here, so until now its id cannot have gone to another process."""
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    for pid in pids:
        os.waitpid(pid, 0)


def _child(plan: Plan, name: str, tunnels: dict[int, Tunnel], fds: list[int]) -> NoReturn:
    async def serve() -> None:
        management, *sockets = (socket.socket(fileno=fd) for fd in fds)
        transport = UdpTransport(sockets, tunnels)
        await Agent(plan.sites[name].config, plan.ports[name], transport, management).run()

    status = 1
    try:
        with contextlib.suppress(OSError), open("/proc/self/comm", "w") as comm:
            comm.write(f"roadm {name}".encode("ascii", "replace").decode()[:15])
        loop = uvloop.new_event_loop()
        asyncio.set_event_loop(loop)
        loop.run_until_complete(serve())
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)
