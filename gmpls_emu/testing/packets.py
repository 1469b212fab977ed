"""The packets that a test sees, and the rules by which it drops or delays them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from gmpls_emu.capture.streams import PcepStreams
from gmpls_emu.errors import InputError
from gmpls_emu.reading.text import suggest
from gmpls_emu.wire import ip, ospf, rsvp, tcp
from gmpls_emu.wire.describe import Description, describe_datagram
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.messages import Path
from gmpls_emu.wire.pcep import codes as pcep
from gmpls_emu.wire.pcep.decoding import decode
from gmpls_emu.wire.pcep.packet import Framer
from gmpls_emu.wire.rsvp.codes import MessageType

_PROTOCOLS = {ip.RSVP: "rsvp", ip.OSPF: "ospf", tcp.TCP: "pcep"}
_OSPF_TYPES = ("OspfHello", "DatabaseDescription", "LsRequest", "LsUpdate", "LsAck")
_TYPES = {
    **{(ip.RSVP, int(kind)): kind.name for kind in MessageType},
    **{(ip.OSPF, code): name for code, name in enumerate(_OSPF_TYPES, 1)},
    **{(tcp.TCP, int(kind)): kind.name for kind in pcep.MessageType},
}


@dataclass
class Packet:
    """A control packet on one link."""

    time: float  # seconds since routing converged
    link: str
    sender: str
    receiver: str
    datagram: bytes = field(repr=False)  # from the IP header on
    channels: rsvp.Channels = field(default=rsvp.DEFAULT_CHANNELS, repr=False)
    type: str = field(init=False)  # such as "Path" or "LsUpdate"
    protocol: str = field(init=False, repr=False)  # "rsvp", "ospf" or "pcep"
    lightpath: str | None = field(init=False, default=None)
    lightpaths: tuple[str, ...] = field(init=False, default=(), repr=False)  # it may be about more

    def __post_init__(self) -> None:
        try:
            _, _, number, self._payload, *_ = ip.decode_datagram(self.datagram)
        except DecodeError:
            number, self._payload = 0, b""
        if number == tcp.TCP:
            self._payload = self._payload[20:]
        self.protocol = _PROTOCOLS.get(number, "unknown")
        self.type = _TYPES.get((number, int.from_bytes(self._payload[1:2])), "unknown")

    @cached_property
    def messages(self) -> list[Any]:
        """As a node reads them: one for each LSP of each message in it that is sound."""
        if self.protocol == "rsvp":
            found = rsvp.decode_all(self._payload, self.channels, refused=lambda fault: None)
            return [envelope.message for envelope in found]
        try:
            if self.protocol == "pcep":  # those that the segment holds whole
                frames = Framer().feed(self._payload)
                return [each for frame in frames for each in decode(frame, self.channels)]
            return [ospf.decode_packet(self._payload).body] if self.protocol == "ospf" else []
        except DecodeError:
            return []

    @property
    def message(self) -> Any:
        """The first, such as a `wire.messages.Path`; None if it is malformed."""
        return self.messages[0] if self.messages else None

    @cached_property
    def fields(self) -> Description:
        """Every object and field, as `gmpls-emu decode --json` gives them."""
        if self.protocol == "pcep":
            return next(PcepStreams(self.channels).add(self.datagram), {})
        return describe_datagram(self.datagram, self.channels) or {}


def datagram_of(packet: bytes, source: int, destination: int) -> bytes:
    """The first byte tells the versions apart: IP 4, RSVP 1 (both in its high half), OSPF 2."""
    if packet[:1] and packet[0] >> 4 == 4:
        return packet
    protocol = ip.OSPF if packet[:1] == b"\x02" else ip.RSVP
    return ip.encode_datagram(ip.Datagram(source, destination, protocol, packet))


class Sessions:
    """Only a Path carries its lightpath's name; other messages share its session."""

    def __init__(self) -> None:
        self._names: dict[tuple[int, ...], str] = {}

    def label(self, packet: Packet) -> Packet:
        if packet.protocol == "rsvp" and packet.type not in ("Hello", "Ack"):
            for message in packet.messages:
                if isinstance(message, Path):
                    self._names[message.lsp[:3]] = message.spec.name
            sessions = [each.lsp[:3] for each in packet.messages if hasattr(each, "lsp")]
            names = [self._names[session] for session in sessions if session in self._names]
            packet.lightpaths = tuple(dict.fromkeys(names))
            packet.lightpath = names[0] if names else None
        elif packet.protocol == "pcep" and (name := packet.fields.get("name")):
            packet.lightpath, packet.lightpaths = name, (name,)
        return packet


@dataclass(frozen=True)
class Match:
    """What is None matches anything. `type` may also be "rsvp", "ospf" or "pcep"."""

    type: str | None = None
    sender: str | None = None
    receiver: str | None = None
    lightpath: str | None = None
    where: Callable[[Packet], object] | None = None

    def __post_init__(self) -> None:
        known = [*_TYPES.values(), *_PROTOCOLS.values()]
        if self.type is not None and self.type not in known:
            raise InputError(f"there is no packet type {self.type!r}{suggest(self.type, known)}")

    @property
    def wants_pcep(self) -> bool:
        return self.type == "pcep" or self.type in pcep.MessageType.__members__

    def __call__(self, packet: Packet) -> bool:
        return (
            self.type in (None, packet.type, packet.protocol)
            and self.sender in (None, packet.sender)
            and self.receiver in (None, packet.receiver)
            and self.lightpath in (None, *packet.lightpaths)
            and (self.where is None or bool(self.where(packet)))
        )


@dataclass
class Rule:
    """Made by `RunningLab.drop` or `delay`. `hits` lists the packets that it took."""

    match: Match
    delay: float | None  # None drops
    times: int | None
    hits: list[Packet] = field(default_factory=list)

    @property
    def active(self) -> bool:
        return self.times is None or len(self.hits) < self.times

    def cancel(self) -> None:
        self.times = 0
