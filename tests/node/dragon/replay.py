"""Plays DRAGON's side of a recording to one of our nodes, in simulated time.

A recording holds the RSVP packets of a trial between network namespaces, without our Hellos:
WEST - US - EAST, or the half of it that the role needs. docs/peering.md describes the trials.
"""

import struct
from ipaddress import IPv4Address
from typing import NamedTuple

from scapy.utils import RawPcapReader

from gmpls_emu.node.context import Context
from gmpls_emu.node.node import Node
from gmpls_emu.node.routing.ospf import Ospf
from gmpls_emu.node.settings.node import NodeConfig
from gmpls_emu.runtime.agenda import Agenda
from gmpls_emu.runtime.containers.config import Standalone
from gmpls_emu.testing.packets import Packet
from gmpls_emu.wire import ip

US, WEST, EAST = "10.0.0.1", "10.0.0.2", "10.0.0.3"
ROUTERS = {1: WEST, 2: EAST}  # by our port
DRAGON_INTERFACE = 7
REFRESH = 2
_DRAGON_AT = {"192.0.2.2": 1, "192.0.2.6": 2}
_ROUTING = {"hello_interval": 1, "dead_interval": 4}
_START = 12  # routing has converged
_SESSION, _RSVP_HOP = 1, 3


class Recorded(NamedTuple):
    time: float
    port: int | None  # None: we sent it
    packet: Packet


def read(path):
    with RawPcapReader(str(path)) as reader:
        frames = [(meta.sec + meta.usec / 1e6, data) for data, meta in reader]
    return [
        Recorded(_START + time, _DRAGON_AT.get(str(IPv4Address(data[12:16]))), _packet(time, data))
        for time, data in frames
    ]


def _packet(time, datagram):
    return Packet(time, "", "", "", datagram)


def _port(number, numbered):
    first = 4 * number - 3
    port = {"id": number, "interface": str(number), "neighbor": ROUTERS[number]}
    port["address"] = f"192.0.2.{first}/30"
    if not numbered:
        return port | {"neighbor_port": DRAGON_INTERFACE}
    near, far = f"198.51.100.{first}", f"198.51.100.{first + 1}"
    return port | {"local_address": near, "remote_address": far}


class _Routing:
    """The OSPF beside DRAGON. Like FRR in the trials, it advertises no wavelengths."""

    def __init__(self, replay, port):
        self._replay, self._port = replay, port
        ports = [{"id": 1, "neighbor": US, "neighbor_port": port}]
        config = NodeConfig(name="peer", router_id=ROUTERS[port], ports=ports, routing=_ROUTING)
        self._ctx = Context(config, self)
        self._ospf = Ospf(self._ctx, self, lambda port, up: None)
        self._ospf.start()

    def receive(self, now, datagram, _):
        self._ctx.now = now
        self._ospf.receive(self._ctx.ports[1], ip.decode_datagram(datagram))

    def transmit(self, at, port, datagram):
        self._replay.agenda.add(at + 0.001, self._replay.node.receive, self._port, datagram)

    def call_at(self, when, callback, argument):
        self._replay.agenda.add(when, self._wake, callback, argument)

    def _wake(self, now, callback, argument):
        self._ctx.now = now
        callback(argument)

    def install(self, link): ...

    def remove(self, local): ...


class Replay:
    """Our node, configured as in the trials, and its host."""

    def __init__(self, ports, numbered):
        config = Standalone(
            name="N",
            router_id=US,
            ports=[_port(number, numbered) for number in ports],
            routing=_ROUTING,
            signalling={"refresh": REFRESH},
        )
        self.agenda = Agenda()
        self.events = []
        self._sent = {number: [] for number in ports}
        self.node = Node(config.with_standard_timers(), self, self)
        self._peers = {number: _Routing(self, number) for number in ports}
        self.node.start(0.0)

    def play(self, recorded):
        for time, port, packet in recorded:
            self.agenda.run_until(time)
            if port is not None:
                self.node.receive(time, port, self._as_an_answer(port, packet))

    def command(self, time, command):
        self.agenda.run_until(time)
        self.node.command(time, command)

    def wait(self, seconds):
        self.agenda.run_until(self.agenda.now + seconds)

    def sent(self, port, *types):
        return [packet for packet in self._sent[port] if packet.type in types]

    def _as_an_answer(self, port, answer):
        """DRAGON returns our tunnel id and handle, and these differ from one run to the next."""
        paths, datagram = self.sent(port, "Path"), answer.datagram
        if not paths or answer.type not in ("Resv", "ResvTear"):
            return datagram
        packet, ours = ip.decode_datagram(datagram), ip.decode_datagram(paths[0].datagram).payload
        message = bytearray(packet.payload)
        for class_num, start, end in ((_SESSION, 10, 12), (_RSVP_HOP, 8, 12)):
            to, source = _find(message, class_num), _find(ours, class_num)
            message[to + start : to + end] = ours[source + start : source + end]
        message[2:4] = bytes(2)
        message[2:4] = ip.checksum(message).to_bytes(2)
        return ip.encode_datagram(packet._replace(payload=bytes(message)))

    def transmit(self, at, port, datagram):
        if datagram[9] == ip.OSPF:
            self.agenda.add(at + 0.001, self._peers[port].receive, datagram, None)
        else:
            self._sent[port].append(_packet(at, datagram))

    def call_at(self, when, callback, argument):
        self.agenda.add(when, self.node.wake, callback, argument)

    def emit(self, event):
        self.events.append(event.kind)

    def connected(self, connection): ...

    def darkened(self, now, in_port, in_channel): ...


def _find(message, class_num):
    at = 8
    while message[at + 2] != class_num:
        at += struct.unpack_from("!H", message, at)[0]
    return at
