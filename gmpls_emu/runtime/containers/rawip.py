"""IP protocols 46 and 89 on Ethernet interfaces, with no privilege but NET_RAW.

RSVP runs between router ids. An IP socket would need those as addresses and routes in the kernel,
and so NET_ADMIN; a packet socket needs neither, and sends the node's datagrams as they are.
Where the host does own an address, an idle IP socket keeps its kernel from refusing our protocols.
"""

import asyncio
import contextlib
import ctypes
import os
import socket
import struct
import sys
import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from gmpls_emu.errors import GmplsError
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.runtime.containers import interfaces
from gmpls_emu.runtime.containers.fragments import Reassembly, fragment
from gmpls_emu.wire.ip import OSPF, RSVP

_IPV4 = 0x0800
_SOL_PACKET, _ADD_MEMBERSHIP, _SO_ATTACH_FILTER = 263, 1, 26
_IP_ROUTER_ALERT = 5
_ALL_SPF_ROUTERS = bytes.fromhex("01005e000005")  # 224.0.0.5 (RFC 1112 6.4)
_BROADCAST = b"\xff" * 6
_BURST = 64  # packets at a time, so that a flood does not starve the timers
_DROP = (0x06, 0, 0, 0)
_FILTER = (  # classic BPF: code, skip if true, skip if false, constant
    (0x30, 0, 0, 9),  # load the IP protocol
    (0x15, 1, 0, RSVP),
    (0x15, 0, 1, OSPF),
    (0x06, 0, 0, 0xFFFF),  # accept
    _DROP,
)


@dataclass
class _Wire:
    port: int
    interface: str
    neighbor: bytes  # its router id
    mac: bytes = _BROADCAST  # the neighbour's, once it has been heard
    mtu: int = 1500
    reassembly: Reassembly = field(default_factory=Reassembly)
    claims: list[socket.socket] = field(default_factory=lambda: [_claim(RSVP), _claim(OSPF)])


class RawTransport:
    """A `Transport` over the interface that `names` gives for each port."""

    def __init__(self, config: NodeConfig, names: Mapping[int, str]) -> None:
        self.counters: Counter[str] = Counter()
        self._socket = _packet_socket()
        self._ports = {p.id: _Wire(p.id, names[p.id], p.neighbor.packed) for p in config.ports}
        self._wires = {wire.interface: wire for wire in self._ports.values()}
        self._identification = 0
        self.refresh()

    def refresh(self) -> None:
        """Call when an interface has changed."""
        for wire in self._wires.values():
            wire.mtu = interfaces.mtu(wire.interface)
            with contextlib.suppress(OSError):  # it may be gone for now
                index = socket.if_nametoindex(wire.interface)
                group = struct.pack("iHH8s", index, 0, 6, _ALL_SPF_ROUTERS)
                self._socket.setsockopt(_SOL_PACKET, _ADD_MEMBERSHIP, group)
                name = os.fsencode(wire.interface)
                for claim in wire.claims:
                    claim.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, name)

    def send(self, port: int, datagram: bytes) -> None:
        wire = self._ports[port]
        mac = _ALL_SPF_ROUTERS if datagram[16:20] == b"\xe0\0\0\5" else wire.mac
        self._identification = self._identification % 0xFFFF + 1
        try:
            for piece in fragment(datagram, wire.mtu, self._identification):
                self._socket.sendto(piece, (wire.interface, _IPV4, 0, 0, mac))
        except OSError:
            self.counters["send-failed"] += 1

    async def listen(self, receive: Callable[[int, bytes], None]) -> None:
        loop = asyncio.get_running_loop()
        readable = asyncio.Event()
        loop.add_reader(self._socket.fileno(), readable.set)
        try:
            while True:
                await readable.wait()
                readable.clear()
                self._read(receive)
        finally:
            loop.remove_reader(self._socket.fileno())

    def close(self) -> None:
        self._socket.close()
        for wire in self._wires.values():
            for claim in wire.claims:
                claim.close()

    def _read(self, receive: Callable[[int, bytes], None]) -> None:
        for _ in range(_BURST):
            try:
                packet, (interface, _, kind, _, mac) = self._socket.recvfrom(0xFFFF)
            except OSError:
                return
            wire = self._wires.get(interface)
            if wire is None or kind >= socket.PACKET_OTHERHOST:
                continue
            if (datagram := wire.reassembly.take(time.monotonic(), packet)) is None:
                continue
            # A router id has no ARP, so the neighbour's address is taken from its OSPF packets.
            ospf = (datagram[0] & 15) * 4
            if datagram[9] == OSPF and datagram[ospf + 4 : ospf + 8] == wire.neighbor:
                wire.mac = mac
            receive(wire.port, datagram)


def require_linux() -> None:
    if sys.platform != "linux":
        raise GmplsError("a node on raw IP needs Linux; run it in a container")


def _packet_socket() -> socket.socket:
    try:
        sock = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(_IPV4))
    except PermissionError:
        raise GmplsError(
            "raw IP needs the capability NET_RAW: run as root, or give a container "
            "`--cap-add NET_RAW`; `gmpls-emu up` runs a lab with no privilege"
        ) from None
    _attach(sock, _FILTER)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    sock.setblocking(False)
    with contextlib.suppress(OSError):  # what came before the filter
        for _ in range(100_000):
            sock.recv(1)
    return sock


def _claim(protocol: int) -> socket.socket:
    """Tells the kernel that the protocol is spoken here, and reads nothing."""
    sock = socket.socket(socket.AF_INET, socket.SOCK_RAW, protocol)
    _attach(sock, (_DROP,))
    if protocol == RSVP:  # a host that forwards must not also pass on a Path that we act on
        sock.setsockopt(socket.IPPROTO_IP, _IP_ROUTER_ALERT, 1)
    return sock


def _attach(sock: socket.socket, steps: tuple[tuple[int, int, int, int], ...]) -> None:
    program = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *op) for op in steps))
    pointer = struct.pack("HP", len(steps), ctypes.addressof(program))
    sock.setsockopt(socket.SOL_SOCKET, _SO_ATTACH_FILTER, pointer)
