"""The few requests of rtnetlink(7) that make an interface.

A netlink socket acts on the namespace in which it was opened, whoever holds it. So a host hands
one to the relay, which needs neither to enter the host nor to find `ip` there.
"""

import contextlib
import fcntl
import os
import socket
from ipaddress import ip_interface
from struct import Struct, pack

# linux/netlink.h, rtnetlink.h, if_link.h, if_addr.h, veth.h, if.h and sockios.h
_NEW_LINK, _DELETE_LINK, _GET_LINK, _NEW_ADDRESS = 16, 17, 18, 20
_REQUEST, _ACK, _CREATE, _ERROR = 1, 4, 0x400, 2
_MAC, _NAME, _MTU, _LINK_INFO, _FAMILIES, _NAMESPACE = 1, 3, 4, 18, 26, 28
_KIND, _DATA, _PEER = 1, 2, 1
_MAKE_ADDRESSES, _NONE = 8, b"\x01"
_ADDRESS, _LOCAL, _BROADCAST, _NO_DAD = 1, 2, 4, 2
_UP, _NO_ARP = 1, 0x80
_GET_NAMESPACE = 0x894C

_HEADER, _LINK = Struct("=IHHII"), Struct("=4xiII")


def open_socket() -> socket.socket:
    return socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE)


def _attribute(kind: int, *parts: bytes) -> bytes:
    value = b"".join(parts)
    return pack("=HH", len(value) + 4, kind) + value + bytes(-len(value) % 4)


def _link(name: str, index: int = 0, flags: int = 0, changed: int = 0) -> bytes:
    return _LINK.pack(index, flags, changed) + _attribute(_NAME, name.encode(), b"\0")


class Netlink:
    """Each method raises OSError if the kernel refuses."""

    def __init__(self, sock: socket.socket) -> None:
        self._socket = sock
        sock.setblocking(True)

    def add_veth(self, name: str, index: int, far: "Netlink", far_name: str, mac: bytes) -> None:
        """Our end has no address, answers nothing, and passes frames of any size."""
        namespace = fcntl.ioctl(far._socket, _GET_NAMESPACE)
        try:
            there = _attribute(_NAMESPACE, pack("=I", namespace))
            peer = _attribute(_PEER, _link(far_name), there, _attribute(_MAC, mac))
            kind = _attribute(_LINK_INFO, _attribute(_KIND, b"veth"), _attribute(_DATA, peer))
            ours = _link(name, index, _NO_ARP, _NO_ARP) + _attribute(_MTU, pack("=I", 65535))
            self._ask(_NEW_LINK, _CREATE | _ACK, ours + kind)
        finally:
            os.close(namespace)
        with contextlib.suppress(OSError):  # a kernel without IPv6
            silent = _attribute(socket.AF_INET6, _attribute(_MAKE_ADDRESSES, _NONE))
            self._ask(_NEW_LINK, _ACK, _link(name) + _attribute(_FAMILIES, silent))

    def remove(self, name: str) -> None:
        """If it is there."""
        with contextlib.suppress(OSError):
            self._ask(_DELETE_LINK, _ACK, _link(name))

    def set_up(self, name: str, up: bool = True) -> None:
        self._ask(_NEW_LINK, _ACK, _link(name, 0, _UP * up, _UP))

    def add_address(self, name: str, text: str) -> None:
        index = _LINK.unpack_from(self._ask(_GET_LINK, 0, _link(name)))[0]
        address = ip_interface(text)
        network, own = address.network, address.ip.packed
        family = socket.AF_INET if address.version == 4 else socket.AF_INET6
        body = pack("=BBBxI", family, network.prefixlen, _NO_DAD, index)
        body += _attribute(_LOCAL, own) + _attribute(_ADDRESS, own)
        if address.version == 4 and network.num_addresses > 2:
            body += _attribute(_BROADCAST, network.broadcast_address.packed)
        self._ask(_NEW_ADDRESS, _CREATE | _ACK, body)

    def _ask(self, kind: int, flags: int, body: bytes) -> bytes:
        header = _HEADER.pack(_HEADER.size + len(body), kind, _REQUEST | flags, 0, 0)
        self._socket.send(header + body)
        answer = self._socket.recv(1 << 16)
        body = answer[_HEADER.size :]
        if _HEADER.unpack_from(answer)[1] == _ERROR and (code := -Struct("=i").unpack(body[:4])[0]):
            raise OSError(code, os.strerror(code))
        return body
