"""Starts and ends the processes of a lab on this machine."""

import asyncio
import contextlib
import errno
import pickle
import socket
from collections.abc import Iterator

from gmpls_emu.errors import GmplsError
from gmpls_emu.lab.plan import Plan
from gmpls_emu.runtime.live.spawn import RECEIVED, REQUEST, Zygote
from gmpls_emu.runtime.live.udp import Addresses, discard_waiting

FORK_TIME = 45.0  # for the zygote to load and answer; within the supervisor's patience


class Processes:
    """A `Fleet` of forked processes."""

    slack = 0.0

    def __init__(self, plan: Plan, zygote: Zygote | None = None) -> None:
        self.warnings: list[str] = []
        self.addresses: Addresses
        self._plan = plan
        self._zygote = zygote
        self._index = {name: index for index, name in enumerate(plan.sites)}
        self._resources = contextlib.ExitStack()
        self._control: socket.socket
        self._turn = asyncio.Lock()
        self._served = False  # the present zygote has started a node
        self._unanswered = 0

    async def open(self) -> None:
        _raise_file_limit()
        with self._explained():
            zygote = self._zygote or Zygote()
            self._resources.callback(zygote.close)
            self.addresses = Addresses(self._plan)
            self._resources.callback(self.addresses.close)
            self.warnings += self.addresses.warnings
            self._brief(zygote)

    def _brief(self, zygote: Zygote) -> None:
        self._control, self._served, self._unanswered = zygote.control, False, 0
        self._control.setblocking(False)
        with zygote.plan:
            pickle.dump((self._plan, self.addresses.tunnels), zygote.plan)

    async def launch(self, node: str) -> socket.socket:
        async with self._turn:
            with self._explained():
                try:
                    return await self._fork(node)
                except ConnectionError:
                    if not self._served:
                        raise
                zygote = Zygote()  # the last has been killed; its nodes run on without it
                self._resources.callback(zygote.close)
                self._brief(zygote)
                return await self._fork(node)

    async def _fork(self, node: str) -> socket.socket:
        sockets = self.addresses.sockets[node]
        discard_waiting(sockets[0])
        ours, theirs = socket.socketpair()
        with theirs, contextlib.ExitStack() as on_error:
            on_error.enter_context(ours)
            theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 20)
            fds = [sock.fileno() for sock in (theirs, *sockets)]
            socket.send_fds(self._control, [REQUEST.pack(True, self._index[node])], fds)
            # macOS may lose a socket that is closed while it is on its way (CPython's bpo-14669).
            await self._received()
            on_error.pop_all()
        return ours

    async def _received(self) -> None:
        self._unanswered += 1
        try:
            async with asyncio.timeout(FORK_TIME):
                while self._unanswered:  # more than one, after a request that timed out
                    if await asyncio.get_running_loop().sock_recv(self._control, 1) != RECEIVED:
                        raise ConnectionResetError
                    self._unanswered -= 1
        except TimeoutError:
            raise GmplsError("the process that starts this lab's nodes has hung") from None
        self._served = True

    def kill(self, node: str) -> None:
        with contextlib.suppress(OSError):  # without its parent, a node still ends when we hang up
            self._control.send(REQUEST.pack(False, self._index[node]))

    def describe(self, node: str) -> str:
        return "{}:{}".format(*self.addresses.of(node))

    def pcep_ends(self) -> dict[str, tuple[str, str, int]]:
        assert self._plan.pce is not None
        with self._explained():
            return self.addresses.pcep_ends(self._plan.pce.node)

    async def close(self) -> None:
        self._resources.close()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            nodes = len(self._index)
            if error.errno in (errno.EMFILE, errno.ENFILE, errno.ETOOMANYREFS):
                import resource

                limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
                raise GmplsError(
                    f"too many open files: a live lab of {nodes} nodes needs about "
                    f"{2 * nodes + 40}, and the limit is {limit}; raise it with `ulimit -n`"
                ) from error
            if isinstance(error, ConnectionError):
                raise GmplsError("the process that starts this lab's nodes has ended") from error
            raise GmplsError(f"cannot start the lab's nodes: {error.strerror}") from error


def _raise_file_limit() -> None:
    import resource  # Windows has none, and a test's virtual lab imports this module

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 10240 if hard == resource.RLIM_INFINITY else min(hard, 65536)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
