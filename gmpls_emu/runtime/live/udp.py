"""GRE-in-UDP (RFC 8086) between the nodes of a lab, on loopback.

A node listens on port 4754 of its own address. It sends from that socket too, except on a second
or later link to the same neighbour: those have source ports of their own, which tell them apart.
"""

import asyncio
import contextlib
import errno
import random
import socket
from collections import Counter
from collections.abc import Callable, Sequence
from ipaddress import IPv4Address
from typing import NamedTuple

from gmpls_emu.lab.plan import Plan
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import GRE_PORT, decapsulate, encapsulate

Address = tuple[str, int]

_BLOCK = 4096  # addresses for one lab, taken from 127.16.0.0 to 127.254.255.255
_FIRST_BLOCK = int(IPv4Address("127.16.0.0"))
_BLOCKS = (int(IPv4Address("127.255.0.0")) - _FIRST_BLOCK) // _BLOCK
_RECEIVE_BUFFER = 4 << 20  # the kernel grants what it allows


class Tunnel(NamedTuple):
    """One link, as seen from one end."""

    lane: int  # the socket to send from
    destination: Address
    source: Address  # of the neighbour's packets


class Addresses:
    """Every socket of a lab. They outlive a crash, so that no other lab takes the address."""

    def __init__(self, plan: Plan) -> None:
        self.sockets: dict[str, list[socket.socket]] = {}
        self.warnings: list[str] = []
        self.tunnels: dict[str, dict[int, Tunnel]] = {name: {} for name in plan.sites}
        try:
            self._bind(list(plan.sites))
            self._join(plan)
        except BaseException:
            self.close()
            raise

    def of(self, node: str, lane: int = 0) -> Address:
        address: Address = self.sockets[node][lane].getsockname()
        return address

    def pcep_ends(self, pce: str) -> dict[str, tuple[str, str, int]]:
        """Where nodes share an address, the PCE tells them apart by a port for each."""
        from gmpls_emu.wire.pcep.codes import PORT

        own = {name: self.of(name)[0] for name in self.sockets}
        with contextlib.ExitStack() as held:

            def free(port: int) -> int:
                listener = held.enter_context(socket.create_server((own[pce], port)))
                return int(listener.getsockname()[1])

            if len(set(own.values())) < len(own):
                return {name: (address, own[pce], free(0)) for name, address in own.items()}
            try:
                port = free(PORT)
            except OSError:  # a PCE of the user's may listen on every address
                port = free(0)
        return {name: (address, own[pce], port) for name, address in own.items()}

    def close(self) -> None:
        for sockets in self.sockets.values():
            for sock in sockets:
                sock.close()
        self.sockets.clear()

    def _bind(self, names: list[str]) -> None:
        for block in random.SystemRandom().sample(range(_BLOCKS - len(names) // _BLOCK), 20):
            first = IPv4Address(_FIRST_BLOCK + block * _BLOCK + 1)
            try:
                for index, name in enumerate(names):
                    self.sockets[name] = [_bound((str(first + index), GRE_PORT))]
            except OSError as error:
                self.close()
                if error.errno == errno.EADDRNOTAVAIL:
                    cause = "this machine has no loopback address but 127.0.0.1"
                    break
                if error.errno != errno.EADDRINUSE:
                    raise
            else:
                return
        else:
            cause = f"another program has taken UDP port {GRE_PORT}"
        self.warnings.append(
            f"{cause}, so the nodes use other ports of 127.0.0.1; "
            "only a capture of the loopback interface itself is affected"
        )
        for name in names:
            self.sockets[name] = [_bound(("127.0.0.1", 0))]

    def _join(self, plan: Plan) -> None:
        parallel: Counter[frozenset[str]] = Counter()
        for link in plan.links:
            pair = frozenset((link.a, link.b))
            lane = parallel[pair]
            parallel[pair] += 1
            for name in pair:
                if len(self.sockets[name]) == lane:
                    self.sockets[name].append(_bound((self.of(name)[0], 0)))
            for name in pair:
                far = link.far_end(name)[0]
                tunnel = Tunnel(lane, self.of(far), self.of(far, lane))
                self.tunnels[name][link.port_at(name)] = tunnel


def _bound(address: Address) -> socket.socket:
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.bind(address)
    except OSError:
        sock.close()
        raise
    with contextlib.suppress(OSError):
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
    sock.setblocking(False)
    return sock


def discard_waiting(sock: socket.socket) -> None:
    """Forget the packets that came while the node was down."""
    with contextlib.suppress(OSError):
        for _ in range(100_000):
            sock.recv(1)


class UdpTransport:
    def __init__(self, sockets: Sequence[socket.socket], tunnels: dict[int, Tunnel]) -> None:
        self.counters: Counter[str] = Counter()
        self._sockets = sockets
        self._tunnels = tunnels
        self._ports: dict[object, int] = {tunnel.source: port for port, tunnel in tunnels.items()}

    def send(self, port: int, datagram: bytes) -> None:
        lane, destination, _ = self._tunnels[port]
        try:
            self._sockets[lane].sendto(encapsulate(datagram), destination)
        except OSError:
            self.counters["tunnel-send-failed"] += 1

    async def listen(self, receive: Callable[[int, bytes], None]) -> None:
        """Each packet is handled as it is read, with no task to wake."""
        loop, sock = asyncio.get_running_loop(), self._sockets[0]
        loop.add_reader(sock.fileno(), self._read, sock, receive)
        try:
            await loop.create_future()
        finally:
            loop.remove_reader(sock.fileno())

    def _read(self, sock: socket.socket, receive: Callable[[int, bytes], None]) -> None:
        try:
            payload, source = sock.recvfrom(0xFFFF)
            datagram = decapsulate(payload)
        except BlockingIOError:
            return
        except (DecodeError, OSError):
            self.counters["tunnel-malformed"] += 1
            return
        if (port := self._ports.get(source)) is None:
            self.counters["tunnel-stranger"] += 1
        else:
            receive(port, datagram)
