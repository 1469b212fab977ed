"""Feeds forged packets to the nodes of running labs. The fuzzer and a seeded test share it.

An input is a byte for the lab, a byte for the link and its direction, and an RSVP or OSPF packet.
A forged packet may well break a lightpath, so the audit is ignored; no node may raise or hang.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from gmpls_emu import load_lab
from gmpls_emu.lab.plan import Link
from gmpls_emu.node.packet.layer import is_packet
from gmpls_emu.runtime.channel import Sent
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, ospf, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ospf.lsa import make_lsa

_BUSY = [
    {"at": 0.1, "connect": {"from": "A", "to": "C", "bidirectional": True}},
    {"at": 0.1, "connect": {"from": "B", "to": "C", "route": ["B", "C"]}},
    {"at": 0.2, "connect": {"from": "A", "to": "C"}},
    {"at": 0.3, "restart_control": {"node": "B", "down": 0.1}},
    {"at": 1.2, "cut": ["B", "C"]},
]
_CONTENTION = {"selection": "sv-ff-lf", "crankback": "segment", "early_cross_connect": True}
_GROOMED = [
    {"at": 0.1, "connect": {"from": "A", "to": "B", "adjacency": True}},
    {"at": 0.1, "connect": {"from": "B", "to": "C", "adjacency": True}},
    {"at": 0.2, "connect": {"name": "brief", "from": "A", "to": "C"}},
    {"at": 0.5, "connect": {"from": "A", "to": "C", "bandwidth": "1G"}},
    {"at": 0.9, "disconnect": "brief"},
    {"at": 1.2, "cut": ["B", "C"]},
]
_STANDARD = {"summary_refresh": True, "graceful_deletion": True, "refresh": 1}
LABS = [
    load_lab("square", {"events": _BUSY, "wavelengths": 2, "signalling": _CONTENTION}),
    *map(load_lab, ("make-before-break", "span", "three-domains", "two-layer")),
    load_lab("square", {"events": _GROOMED, "numbered": True, "signalling": _STANDARD}),
]
STEP = 0.004  # seconds of the lab's time after each packet
LIFE = 400  # packets, which take a lab through its set-ups and its cut


class Victim:
    def __init__(self) -> None:
        self._running: dict[int, Simulation] = {}
        self.history: dict[int, list[bytes]] = {}  # since each lab started, to replay a finding
        self.last: list[bytes] = []

    def feed(self, data: bytes) -> None:
        if len(data) < 10:
            return
        number = data[0] % len(LABS)
        if number not in self._running:
            self._running[number], self.history[number] = Simulation(LABS[number]), []
        lab = self._running[number]
        self.last = self.history[number]
        self.last.append(data)
        link, sender = _ways(lab)[data[1] % (2 * len(lab.plan.links))]
        source, target = (lab.plan.routers[end] for end in (sender, link.far_end(sender)[0]))
        protocol, payload = _mended(data[2:])
        datagram = ip.encode_datagram(ip.Datagram(source, target, protocol, payload))
        lab.network.inject(link, sender, datagram)
        lab.run_until(lab.time + STEP)
        if len(self.last) >= LIFE:
            del self._running[number]
            lab.run_until(lab.time + 6)  # holds and back-offs run out
            lab.result(quiet=True)


def _ways(lab: Simulation) -> list[tuple[Link, str]]:
    return [(link, end) for link in lab.plan.links for end in (link.a, link.b)]


def _mended(packet: bytes) -> tuple[int, bytes]:
    """With right lengths and checksums, which would stop nearly every mutation at the door."""
    if packet[0] != 2:
        packet = packet[: len(packet) & ~3]
        return ip.RSVP, packet[:2] + b"\0\0" + packet[4:6] + len(packet).to_bytes(2) + packet[8:]
    with contextlib.suppress(DecodeError):
        decoded = ospf.decode_packet(packet[:2] + len(packet).to_bytes(2) + packet[4:])
        body = decoded.body
        if isinstance(body, ospf.LsUpdate):
            lsas = []
            for header, content in body.lsas:
                right = make_lsa(header.key, header.sequence, content, header.options)
                lsas.append(right._replace(header=right.header._replace(age=header.age)))
            body = replace(body, lsas=tuple(lsas))
        packet = ospf.encode_packet(ospf.Packet(decoded.router, body))
    return ip.OSPF, packet


@cache
def seeds() -> list[bytes]:
    """What those labs send of themselves, without the Message IDs that would mark a duplicate, and
    what a router of another make might send in its place."""
    found: dict[bytes, None] = {}
    varied: set[tuple[object, ...]] = set()
    for number, lab in enumerate(LABS):
        sent: list[Sent] = []
        simulation = Simulation(lab, on_packet=sent.append)
        simulation.run_until(STEP * LIFE)
        ways = _ways(simulation)
        for index, packet in enumerate(sent):
            datagram = ip.decode_datagram(packet.datagram)
            payloads = [] if index % 20 else [datagram.payload]
            if datagram.protocol == ip.RSVP:
                envelope = replace(rsvp.decode(datagram.payload), message_id=None, acks=())
                payloads = [rsvp.encode(envelope)]
                kind = (number, packet.link, packet.sender, *_kind(envelope.message))
                if kind not in varied:
                    varied.add(kind)
                    payloads += _foreign(envelope)
            way = bytes((number, ways.index((packet.link, packet.sender))))
            found.update(dict.fromkeys(way + payload for payload in payloads))
    return list(found)


def _kind(message: m.Message) -> tuple[type, bool]:
    return type(message), isinstance(message, m.LspMessage) and is_packet(message)


def _foreign(envelope: m.Envelope) -> Iterator[bytes]:
    message = envelope.message
    if type(message) is m.Path:
        others = _instead_of_path(message, envelope.sender)
    elif type(message) is m.Resv:
        others = _instead_of_resv(message, envelope.sender)
    else:
        return
    for other in others:
        yield rsvp.encode(replace(envelope, message=other))
    number = m.MessageId(1, 1)
    numbered = replace(envelope, message_id=number, refresh_reduction=True)
    summary = m.Envelope(m.Srefresh((number, m.MessageId(1, 2))), nacks=(number,))
    packets = [rsvp.encode(each) for each in (numbered, summary)]
    yield from packets
    yield rsvp.bundle(each[:2] + b"\0\0" + each[4:] for each in packets)  # no checksums to spoil


def _instead_of_path(path: m.Path, sender: int) -> Iterator[m.Message]:
    lsp, spec, hop = path.lsp, path.spec, (path.interface, path.handle)
    group = m.Hop(lsp.egress & ~0xFF, detail=m.HopDetail(prefix=24))
    loose = m.Hop(lsp.egress, loose=True)
    exclusions = (
        m.Exclusion(m.Excludes.SRLG, number=1),
        m.Exclusion(m.Excludes.NODE, lsp.egress + 1, prefix=31, avoid=True),
        m.Exclusion(m.Excludes.SRLGS_OF, sender, 1),
    )
    shared = replace(spec, session_flags=m.SE_STYLE_DESIRED | m.LABEL_RECORDING_DESIRED)
    for name in (lsp, lsp._replace(lsp_id=lsp.lsp_id + 1)):  # a change, then make-before-break
        each = replace(path, lsp=name, spec=shared)
        yield each
        yield replace(each, ero=(group, loose), rro=(), labels=None)
        yield replace(each, ero=(), xro=(m.Interface(lsp.egress + 2),), exclusions=exclusions)
    yield replace(path, handle=path.handle + 1, admin_status=m.ADMIN_REFLECT | m.ADMIN_DELETE)
    yield replace(path, spec=replace(spec, bandwidth=spec.bandwidth / 2), upstream_label=16)
    yield m.PathTear(lsp._replace(sender=m.NO_SENDER, lsp_id=0), *hop)
    yield m.ResvErr(lsp, *hop, m.Error(sender, m.RRO_TOO_LARGE))


def _instead_of_resv(resv: m.Resv, sender: int) -> Iterator[m.Message]:
    lsp, flagged = resv.lsp, m.HopDetail(flags=1, upstream_label=1)
    yield replace(resv, admin_status=m.ADMIN_REFLECT | m.ADMIN_DELETE)
    yield replace(resv, rro=(), notify=sender, confirm=sender)
    yield replace(resv, rro=tuple(hop._replace(detail=flagged) for hop in resv.rro))
    second = replace(resv, lsp=lsp._replace(lsp_id=lsp.lsp_id + 1))
    yield replace(resv, style=m.SHARED_EXPLICIT, others=(second,))
    yield m.ResvTear(lsp, resv.interface, resv.handle)
    yield m.PathErr(lsp, m.Error(sender, m.LSP_LOCALLY_FAILED, plain=True))
    yield m.PathErr(lsp, m.Error(sender, m.UNACCEPTABLE_LABEL), acceptable=2)
    yield m.Notify(lsp, m.Error(sender, m.Problem(0, 0)), m.ADMIN_DELETE)
