"""The relay's end of a host's interface: a packet socket on the far end of a veth pair.

Not a TAP device, as an ordinary user cannot always open /dev/net/tun. Each frame comes behind a
virtio_net_hdr, so that 64 KB of a stream pass in one piece and their checksums are never computed.
"""

import contextlib
import errno
import socket
import time
from collections.abc import Iterator
from struct import Struct

from gmpls_emu.runtime.live.hosts.line import Frame

# linux/if_packet.h, if_ether.h, virtio_net.h and asm-generic/socket.h
_SOL_PACKET, _STATISTICS, _AUXDATA, _VNET_HDR = 263, 6, 8, 15
_TIMESTAMPNS, _RCVBUFFORCE = 35, 33
_ALL_PROTOCOLS = 3
_VLAN_VALID = 0x10
_NEEDS_CHECKSUM, _UDP_BATCH = 1, 5

VIRTIO = Struct("=BBHHHH")  # flags, kind of batch, header length, segment size, checksum's place
_AUX, _STAMP, _COUNTS = Struct("=I12xHH"), Struct("@ll"), Struct("=II")
_LARGEST = VIRTIO.size + 65536 + 32
_BUFFER = 4 << 20


class Transponder:
    def __init__(self, device: str) -> None:
        self.socket = sock = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        self._unread = 0
        for option in (_VNET_HDR, _AUXDATA):
            sock.setsockopt(_SOL_PACKET, option, 1)
        sock.setsockopt(socket.SOL_SOCKET, _TIMESTAMPNS, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)
        with contextlib.suppress(PermissionError):  # only root may pass net.core.rmem_max
            sock.setsockopt(socket.SOL_SOCKET, _RCVBUFFORCE, _BUFFER)
        sock.setblocking(False)
        sock.bind((device, _ALL_PROTOCOLS))

    def read(self, most: int) -> Iterator[tuple[float, Frame]]:
        """What the host has sent, each with how long ago it did."""
        for _ in range(most):
            try:
                data, extras, flags, address = self.socket.recvmsg(_LARGEST, 128)
            except BlockingIOError:
                return
            except OSError as error:
                self._unread += error.errno != errno.ENETDOWN  # which only says "no carrier"
                continue
            if flags & socket.MSG_TRUNC:
                self._unread += 1
            elif address[2] != socket.PACKET_OUTGOING:
                age = 0.0
                for level, _, value in extras:
                    if level == _SOL_PACKET:
                        data = _with_vlan_tag(data, *_AUX.unpack_from(value))
                    else:
                        seconds, nanoseconds = _STAMP.unpack_from(value)
                        age = time.time() - seconds - nanoseconds / 1e9
                yield age if 0 < age < 1 else 0.0, _measured(data)  # the date may have been set

    def write(self, frame: Frame) -> bool:
        try:
            self.socket.send(frame.data)
        except OSError:  # either end is down, or the frame is beyond the host's MTU
            return False
        return True

    def missed(self) -> int:
        """How many were lost before they were read, since this was last asked."""
        counts = self.socket.getsockopt(_SOL_PACKET, _STATISTICS, _COUNTS.size)
        unread, self._unread = self._unread, 0
        return unread + int(_COUNTS.unpack(counts)[1])


def _with_vlan_tag(data: bytes, status: int, tag: int, protocol: int) -> bytes:
    """The kernel takes the outer tag out of a frame, and reports it apart."""
    if not status & _VLAN_VALID:
        return data
    flags, kind, length, segment, start, offset = VIRTIO.unpack_from(data)
    start += 4 * (flags & _NEEDS_CHECKSUM)
    header = VIRTIO.pack(flags, kind, length and length + 4, segment, start, offset)
    split = VIRTIO.size + 12
    tagged = (protocol or 0x8100).to_bytes(2) + tag.to_bytes(2)
    return b"".join((header, data[VIRTIO.size : split], tagged, data[split:]))


def _measured(data: bytes) -> Frame:
    size = len(data) - VIRTIO.size
    _, kind, _, segment, transport, _ = VIRTIO.unpack_from(data)
    if not (kind and segment and transport + 20 < size):
        return Frame(data, 1, size)
    tcp_header = 4 * (data[VIRTIO.size + transport + 12] >> 4)
    headers = transport + (8 if kind == _UDP_BATCH else tcp_header)
    frames = max(1, -(-(size - headers) // segment))
    return Frame(data, frames, size + (frames - 1) * headers)
