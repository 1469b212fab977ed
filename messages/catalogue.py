"""Writes the catalogue's files from the examples below: `python messages/catalogue.py`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from gmpls_emu.wire import ip, ospf, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.describe import describe_datagram
from gmpls_emu.wire.describe.values import one_line
from gmpls_emu.wire.ospf.packet import ALL_SPF_ROUTERS
from gmpls_emu.wire.ospf.router import encode_router
from gmpls_emu.wire.ospf.te import encode_te, te_key
from gmpls_emu.wire.quality import Quality, noise_of
from gmpls_emu.wire.rsvp.extensions.domains import CongestedExit, CrankbackCounters, HoldingTime
from gmpls_emu.wire.rsvp.extensions.hierarchy import LspTunnelInterfaceId
from gmpls_emu.wire.rsvp.extensions.make_before_break import UNLIKELY, LinkMark
from gmpls_emu.wire.rsvp.extensions.preemption import CHEAPEST, SURVEY, PreemptionCost
from gmpls_emu.wire.rsvp.extensions.protection import ppro_of
from gmpls_emu.wire.rsvp.extensions.quality import SignalQuality

FOLDER = Path(__file__).parent
A, B, C, D = range(0x0A000001, 0x0A000005)
LINK = 0xC0000201  # A's end of a numbered link
RED = m.LspId(C, 7, A, A, 1)
FIRST = m.MessageId(0xABCDEF, 41, True)
SLOTS = rsvp.Slots.at(193_000)  # for the examples whose names end in "-flexi"
WIDTH = m.SlotWidth(4)


def grid_of(name: str) -> rsvp.Channels:
    return SLOTS if name.removesuffix(".txt").endswith("-flexi") else rsvp.DEFAULT_CHANNELS


def _path(note: str, path: m.Path) -> tuple[str, int, int, m.Envelope]:
    return note, A, B, m.Envelope(path, A, 30_000, FIRST)


# The file's name: what it shows, the source, the destination and the message.
RSVP = {
    "path": _path(
        "A asks B for the lightpath 'red' to C (RFC 3473 10.1). The ERO names each link by its far "
        "end. Two LABEL_SET objects offer wavelengths 0 to 7, 9 and 12, and A suggests 3. Any node "
        "may repair a blocked set-up, but not through D nor over C's interface 4. A wants a Notify "
        "if the light fails.",
        m.Path(
            RED,
            m.LspSpec("red", A, m.Rerouting.SEGMENT, m.FULL_REROUTING, m.Association(1, 1, A)),
            interface=1,
            handle=11,
            ero=(m.Hop(B, 2), m.Hop(C, 3, 3)),
            rro=(m.Hop(A, 1),),
            labels=0b1_0010_1111_1111,
            xro=(m.Interface(D), m.Interface(C, 4)),
            suggested=3,
        ),
    ),
    "path-contention": _path(
        "A Path with our private objects, each opening with enterprise number 32473. The Suggested "
        "Vector weighs wavelengths 1, 2 and 5 of the Label Set as 0, 3 and 1. Contention Detection "
        "says that another set-up is under way on this route.",
        m.Path(
            RED,
            m.LspSpec("red"),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, loose=True)),
            (m.Hop(A, 1),),
            labels=0b100110,
            vector={2: 3, 5: 1},
            contention=True,
        ),
    ),
    "path-boundary": _path(
        "A Path toward another domain (RFC 5151): strict hops to C, the next domain's entry, which "
        "expands the loose hop to D. Boundary nodes may repair it. Two crankbacks are left inside "
        "domains and three across them, and the lightpath will last ten minutes.",
        m.Path(
            RED._replace(egress=D),
            m.LspSpec("red", A, m.Rerouting.BOUNDARY),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3), m.Hop(D, loose=True)),
            (m.Hop(A, 1),),
            labels=0b1111,
            extras=(CrankbackCounters(2, 3), HoldingTime(600_000)),
        ),
    ),
    "path-err-boundary": (
        "The border node B refuses that Path: its exit is full, and the first lightpath on it will "
        "end in 42 s. The counters go back with the error.",
        B,
        A,
        m.Envelope(
            m.PathErr(
                RED._replace(egress=D),
                m.Error(B, m.EMPTY_LABEL_SET, m.Interface(B, 5), state_removed=True),
                extras=(CongestedExit(B, 5, 42_000), CrankbackCounters(2, 3)),
            )
        ),
    ),
    "path-restart": _path(
        "B has restarted with the light on, and A reminds it that 'red' arrives on wavelength 3 "
        "(RFC 3473 9.5). The lightpath runs both ways, and is a link of the layer above.",
        m.Path(
            RED,
            m.LspSpec("red"),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3)),
            (m.Hop(A, 1),),
            extras=(LspTunnelInterfaceId(A, 100),),
            upstream_label=4,
            recovery_label=3,
        ),
    ),
    "path-foreign": (
        "What another make may send, and a node passes on. The data link is numbered. The ERO has "
        "a label for each direction after B's outgoing link, then a loose /24 and an AS. The XRO "
        "excludes a numbered interface and SRLG 99, and would avoid D. SESSION_ATTRIBUTE has "
        "affinities, PROTECTION has C-Type 1, and ADMIN_STATUS announces a deletion.",
        A,
        B,
        m.Envelope(
            m.Path(
                RED,
                m.LspSpec(
                    "blue",
                    setup_priority=3,
                    holding_priority=0,
                    session_flags=0,
                    affinities=m.Affinities(exclude_any=4),
                    gpid=37,
                    wson=True,
                    protection_detail=m.ProtectionDetail(link_flags=2, c_type=1),
                ),
                m.NUMBERED,
                11,
                (
                    m.Hop(B, 5, 3, detail=m.HopDetail(upstream_label=4)),
                    m.Hop(0x0A000100, loose=True, detail=m.HopDetail(prefix=24)),
                    m.Hop(0, loose=True, detail=m.HopDetail(as_number=64500)),
                ),
                (m.Hop(LINK, detail=m.HopDetail(flags=1)),),
                xro=(m.Interface(LINK + 4, m.NUMBERED),),
                admin_status=m.ADMIN_REFLECT | m.ADMIN_DELETE,
                exclusions=(
                    m.Exclusion(m.Excludes.SRLG, number=99),
                    m.Exclusion(m.Excludes.NODE, D, avoid=True),
                ),
            ),
            A,
            30_000,
            link=m.Interface(LINK, m.NUMBERED),
        ),
    ),
    "path-flexi": _path(
        "A asks for 4 slots, or 50 GHz, each way on the flexible grid (RFC 7792). Slot 0 begins at "
        "193.0 THz, so the first labels have a negative n (RFC 7699). The lightpath may begin at "
        "slots 0 to 19, 30 or 40. Its 16QAM signal has a GSNR of 24 dB after 200 km.",
        m.Path(
            RED,
            m.LspSpec("red", traffic=WIDTH, slots=4),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3, 2)),
            (m.Hop(A, 1),),
            labels=(1 << 20) - 1 | 1 << 30 | 1 << 40,
            extras=(SignalQuality(200_000, noise_of(24), "16QAM"),),
            upstream_label=8,
            suggested=2,
        ),
    ),
    "resv-flexi": (
        "B gives A slots 2 to 5: the 50 GHz around 193.05 THz, with n = -8 and m = 4.",
        B,
        A,
        m.Envelope(
            m.Resv(RED, 1, 11, 2, (m.Hop(B, 2, 2), m.Hop(C, 3, 2)), traffic=WIDTH), B, 30_000
        ),
    ),
    "path-err-flexi": (
        "The 4 slots from number 8 are not free on B's interface 2, where those from 20 or 21 are.",
        B,
        A,
        m.Envelope(
            m.PathErr(
                RED,
                m.Error(B, m.UNACCEPTABLE_LABEL, m.Interface(B, 2), label=8, state_removed=True),
                acceptable=0b11 << 20,
                traffic=WIDTH,
            )
        ),
    ),
    "path-err-quality": (
        "The egress C refuses a signal that is too poor for its mode, and says how it arrived.",
        C,
        B,
        m.Envelope(
            m.PathErr(
                RED,
                m.Error(C, m.POOR_QUALITY, state_removed=True),
                extras=(SignalQuality(1_450_500, noise_of(15.5), "16QAM"),),
            )
        ),
    ),
    "path-secondary": _path(
        "A reserves a secondary LSP for shared protection (RFC 4872 9). PROTECTION has the S and P "
        "bits, ASSOCIATION names the working LSP, and PRIMARY_PATH_ROUTE gives its route by D.",
        m.Path(
            RED._replace(lsp_id=2),
            m.LspSpec(
                "red",
                protection=0x02,
                association=m.Association(m.RECOVERY, 1, A),
                protection_detail=m.ProtectionDetail(0xC0),
            ),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3)),
            (m.Hop(A, 1),),
            extras=(ppro_of([m.Hop(D, 1), m.Hop(C, 4)]),),
        ),
    ),
    "path-protecting": _path(
        "A says that the protecting leg of a 1+1 pair now carries the traffic (RFC 4872 5.1). "
        "PROTECTION has the P, N and O bits, and ASSOCIATION names the other leg.",
        m.Path(
            RED._replace(lsp_id=2),
            m.LspSpec(
                "red",
                protection=m.ONE_PLUS_ONE,
                association=m.Association(m.RECOVERY, 1, A),
                protection_detail=m.ProtectionDetail(0x70),
            ),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3)),
            (m.Hop(A, 1),),
        ),
    ),
    "path-survey": _path(
        "A asks what a lightpath of priority 2 would have to pre-empt. So far, wavelength 0 costs "
        "one victim of priority 5, and wavelength 1 one of priority 7.",
        m.Path(
            RED,
            m.LspSpec("red"),
            1,
            11,
            (m.Hop(B, 2), m.Hop(C, 3)),
            (m.Hop(A, 1),),
            labels=0b11,
            extras=(PreemptionCost(SURVEY, 2, ((0, 1, 2), (1, 1, 0))),),
        ),
    ),
    "path-err-survey": (
        "The egress C ends a survey, and names the cheapest wavelength.",
        C,
        B,
        m.Envelope(
            m.PathErr(
                RED,
                m.Error(C, m.NO_BANDWIDTH, state_removed=True),
                extras=(PreemptionCost(CHEAPEST, 0, ((1, 1, 0),)),),
            )
        ),
    ),
    "recovery-path": (
        "A has restarted with the light on, and B returns the Path that it holds (RFC 5063 4.5.1).",
        B,
        A,
        m.Envelope(
            m.RecoveryPath(
                RED,
                m.LspSpec("red"),
                1,
                11,
                (m.Hop(B, 2), m.Hop(C, 3)),
                (m.Hop(A, 1),),
                recovery_label=3,
            ),
            B,
            30_000,
        ),
    ),
    "path-mpls": _path(
        "A packet LSP of 1 Gb/s asks for an MPLS label (RFC 3209 4.2.1).",
        m.Path(
            m.LspId(B, 8, A, A, 1),
            m.LspSpec("flow", switching=m.Switching.PACKET, bandwidth=1.25e8),
            100,
            100,
            (m.Hop(B, 100),),
            (m.Hop(A, 100),),
        ),
    ),
    "resv": (
        "B has made its cross-connect and gives A wavelength 3, which is 193.25 THz (RFC 6205). "
        "RSVP_HOP returns the Path's handle and interface. The Path's acknowledgement rides along.",
        B,
        A,
        m.Envelope(
            m.Resv(RED, 1, 11, 3, (m.Hop(B, 2, 3), m.Hop(C, 3, 3))),
            B,
            30_000,
            m.MessageId(0x123456, 9, True),
            (m.MessageId(0xABCDEF, 41),),
        ),
    ),
    "resv-fixed": (
        "A Resv in the Fixed Filter style with a plain RSVP_HOP. C asks for a ResvConf, and for a "
        "Notify if the light fails.",
        B,
        A,
        m.Envelope(
            m.Resv(RED, 0, 11, 3, (), style=m.FIXED_FILTER, notify=C, confirm=C),
            B,
            30_000,
            plain_hop=True,
        ),
    ),
    "resv-shared": (
        "During make-before-break, one Shared Explicit Resv lists both LSPs of the session, each "
        "with its label and its RRO (RFC 3209 4.6.4).",
        B,
        A,
        m.Envelope(
            m.Resv(
                *(RED, 1, 11, 3, (m.Hop(B, 2, 3),)),
                others=(m.Resv(RED._replace(lsp_id=2), 1, 11, 4, (m.Hop(B, 2, 4),)),),
            ),
            B,
            30_000,
        ),
    ),
    "resv-conf": (
        "A confirms the reservation to C, which asked (RFC 2205 3.1.9).",
        A,
        C,
        m.Envelope(m.ResvConf(RED, A, C, style=m.FIXED_FILTER)),
    ),
    "resv-mpls": (
        "B answers the packet LSP with MPLS label 5000 (RFC 3209 4.1).",
        B,
        A,
        m.Envelope(m.Resv(m.LspId(B, 8, A, A, 1), 100, 100, 5000, (), (), 1.25e8, True), B, 30_000),
    ),
    "path-err": (
        "Crankback (RFC 4920 6.2): wavelength 3 is taken on B's interface 5, where 20 and 21 would "
        "do. B has removed its state, and passes on the node and the link that it tried in vain.",
        B,
        A,
        m.Envelope(
            m.PathErr(
                RED,
                m.Error(
                    B,
                    m.UNACCEPTABLE_LABEL,
                    m.Interface(B, 5),
                    label=3,
                    state_removed=True,
                    excluded=(m.Interface(D), m.Interface(C, 3)),
                    reporter=B,
                ),
                acceptable=0b11 << 20,
            )
        ),
    ),
    "resv-err": (
        "Backward blocking: another lightpath took wavelength 3 while this Resv was on its way.",
        A,
        B,
        m.Envelope(
            m.ResvErr(RED, 1, 11, m.Error(A, m.LABEL_ALLOCATION_FAILURE, m.Interface(A, 1), 3)), A
        ),
    ),
    "path-tear": (
        "A releases the lightpath (RFC 2205 3.1.5).",
        A,
        B,
        m.Envelope(m.PathTear(RED, 1, 11), A),
    ),
    "resv-tear": (
        "B withdraws its reservation, and the path state stays (RFC 2205 3.1.6).",
        B,
        A,
        m.Envelope(m.ResvTear(RED, 1, 11), B),
    ),
    "notify": (
        "C has lost the light on interface 3, and tells the ingress directly (RFC 3473 4.3). "
        "ERROR_SPEC comes before SESSION.",
        C,
        A,
        m.Envelope(
            m.Notify(RED, m.Error(C, m.LSP_LOCALLY_FAILED, m.Interface(C, 3)), m.ADMIN_DELETE),
            message_id=m.MessageId(0x777777, 2, True),
        ),
    ),
    "notify-marks": (
        "B can no longer send to C. Under make-before-break it adds a mark for its link to D: the "
        "wavelength is held there by another lightpath that the failure broke.",
        B,
        A,
        m.Envelope(
            m.Notify(
                RED,
                m.Error(B, m.LSP_LOCALLY_FAILED, m.Interface(B, 5), excluded=(m.Interface(C, 3),)),
                extras=(LinkMark(D, 2, UNLIKELY),),
            )
        ),
    ),
    "notify-downstream": (
        "B tells the egress, whose Resv asked for it, so there is a flow descriptor. The failed "
        "link is numbered, and further TLVs say where the Path came in (RFC 4920 6.2).",
        B,
        C,
        m.Envelope(
            m.Notify(
                RED,
                m.Error(
                    B,
                    m.LSP_LOCALLY_FAILED,
                    m.Interface(LINK + 4, m.NUMBERED),
                    previous_hop=A,
                    incoming=m.Interface(B, 2),
                ),
                downstream=True,
            )
        ),
    ),
    "srefresh": (
        "A refreshes the state that its messages 41 and 44 made, and says that it does not know "
        "B's message 9 (RFC 2961 5). The header's flag says that it takes Srefresh and Bundle.",
        A,
        B,
        m.Envelope(
            m.Srefresh((m.MessageId(0xABCDEF, 41), m.MessageId(0xABCDEF, 44))),
            nacks=(m.MessageId(0x123456, 9),),
            refresh_reduction=True,
        ),
    ),
    "ack": (
        "A acknowledges the Notify, having no other message for C to put it in (RFC 2961 4.4).",
        A,
        C,
        m.Envelope(m.Ack(), acks=(m.MessageId(0x777777, 2),)),
    ),
    "hello": (
        "A checks that B is alive (RFC 3209 5). It can restart within 5 s with the light on, and "
        "then needs 20 s to recover its state (RFC 3473 9.1).",
        A,
        B,
        m.Envelope(m.Hello(True, 0x1111, 0x2222, (5000, 20_000), recovery_path=True)),
    ),
}
BUNDLED = ("path-tear", "srefresh")

_FREE = ospf.AvailableLabels(0x24000000, 32, 0xFFFFFFF7)
_LINK = ospf.LinkTlv(
    link_type=1,
    link_id=B,
    metric=200,
    max_bandwidth=32 * m.LAMBDA_RATE,
    max_reservable=32 * m.LAMBDA_RATE,
    unreserved=(31 * m.LAMBDA_RATE,) * 8,
    identifiers=(1, 2),
    iscds=(ospf.Iscd(151, 8, (m.LAMBDA_RATE,) * 8, available=_FREE),),
)


def _flexi_link(port: int, free: tuple[int, ...], *bitmaps: ospf.FrequencyBitmap) -> bytes:
    link = _LINK._replace(
        max_bandwidth=16 * m.LAMBDA_RATE,
        max_reservable=16 * m.LAMBDA_RATE,
        unreserved=tuple(slots * m.LAMBDA_RATE for slots in free),
        identifiers=(port, port + 1),
        iscds=(ospf.Iscd(152, 8, (0.0,) * 8, frequencies=bitmaps),),
        quality=Quality(200_000, noise_of(24)),
    )
    return encode_te(ospf.TeLsa(links=(link,)))


# Of 16 slots, 2 to 5 are taken. There is a bit for each 6.25 GHz.
_TAKEN = ospf.FrequencyBitmap(-15, 31, 0x7FFFF007, 0x80, (10,))
_FLEXI_LINKS = {
    1: _flexi_link(1, (12,) * 8, _TAKEN),
    2: _flexi_link(
        2,
        (16,) * 7 + (12,),
        _TAKEN._replace(priorities=0xFF, max_widths=(16,) * 7 + (10,)),
        _TAKEN._replace(mask=0x7FFFFFFF, priorities=0xFE, max_widths=(16,) * 7),
    ),
}
_SEQUENCE = -0x7FFFFFFF
_ROUTER = ospf.RouterLsa((ospf.RouterLink(B, 1, 1, 200),))
_LSAS = (
    ospf.make_lsa((1, A, A), _SEQUENCE, encode_router(_ROUTER)),
    ospf.make_lsa(te_key(A, 0), _SEQUENCE, encode_te(ospf.TeLsa(A))),
    ospf.make_lsa(te_key(A, 1), _SEQUENCE, encode_te(ospf.TeLsa(links=(_LINK,)))),
)
_FLEXI_LSAS = tuple(
    ospf.make_lsa(te_key(A, n), _SEQUENCE, body) for n, body in _FLEXI_LINKS.items()
)
_HEADERS = tuple(lsa.header for lsa in _LSAS)

OSPF = {
    "hello": (
        "A lists B as a neighbour that it hears (RFC 2328 A.3.2).",
        ospf.Packet(A, ospf.Hello(0, 10, 0x02, 1, 40, neighbors=(B,))),
    ),
    "database-description": (
        "A, the slave, lists the headers of its LSAs (RFC 2328 A.3.3). Option 0x40 says that it "
        "takes opaque LSAs (RFC 5250 3.1).",
        ospf.Packet(A, ospf.DatabaseDescription(1500, 0x42, 0, 1001, _HEADERS)),
    ),
    "ls-request": (
        "B asks for the LSAs that it lacks (RFC 2328 A.3.4).",
        ospf.Packet(B, ospf.LsRequest(tuple(header.key for header in _HEADERS))),
    ),
    "ls-update": (
        "A's router LSA, then TE LSAs for its address and for its fibre to B (RFC 3630, RFC 4203). "
        "Of 32 wavelengths, all but number 3 are free (RFC 7688 3.1).",
        ospf.Packet(A, ospf.LsUpdate(_LSAS)),
    ),
    "ls-update-flexi": (
        "Two fibres from A to B on the flexible grid (RFC 8363). Of 16 slots from 193.0 THz, 2 to "
        "5 are taken. On the second fibre priority 7 holds them, so a further bitmap offers them "
        "to priorities 0 to 6. Our own sub-TLV gives each fibre's length and GSNR.",
        ospf.Packet(A, ospf.LsUpdate(_FLEXI_LSAS)),
    ),
    "ls-ack": (
        "B acknowledges the three LSAs (RFC 2328 A.3.6).",
        ospf.Packet(B, ospf.LsAck(_HEADERS)),
    ),
}


def examples() -> Iterator[tuple[str, str, bytes]]:
    """Each file's name, its note and its datagram."""
    for name, (note, source, destination, envelope) in RSVP.items():
        payload = rsvp.encode(envelope, destination, grid_of(name))
        datagram = ip.Datagram(source, destination, ip.RSVP, payload)
        yield f"rsvp/{name}.txt", note, ip.encode_datagram(datagram)
    payload = rsvp.bundle(rsvp.encode(RSVP[name][3], B) for name in BUNDLED)
    note = "A releases the lightpath and refreshes others in one Bundle (RFC 2961 3)."
    yield "rsvp/bundle.txt", note, ip.encode_datagram(ip.Datagram(A, B, ip.RSVP, payload))
    for name, (note, packet) in OSPF.items():
        payload = ospf.encode_packet(packet)
        datagram = ip.Datagram(packet.router, ALL_SPF_ROUTERS, ip.OSPF, payload, 1)
        yield f"ospf/{name}.txt", note, ip.encode_datagram(datagram)


def _parts(data: bytes, grid: rsvp.Channels) -> Iterator[tuple[int, str]]:
    """The length and the meaning of each part of a datagram."""
    found = describe_datagram(data, grid)
    assert found is not None
    yield 20, f"IPv4 from {found['source']} to {found['destination']}, protocol {data[9]}"
    if found["protocol"] == "rsvp":
        outer = rsvp.decode_packet(data[20:])
        described = (found, *found.get("messages", ()))
        for packet, each in zip((outer, *outer.bundled), described, strict=True):
            yield 8, f"RSVP header: {each['type']} ({each['type_code']})"
            for item, fields in zip(packet.objects, each["objects"], strict=True):
                yield len(bytes(item)), one_line(fields)
        return
    header = f"OSPF header: {found['type']} ({found['type_code']})"
    yield 24, f"{header}, router {found['router']}, area {found['area']}"
    lsas = found.get("lsas", [])
    sizes = [{"LSU": lsa.get("length"), "LSR": 12}.get(found["type"], 20) for lsa in lsas]
    if fixed := len(data) - 44 - sum(sizes):
        keys = list(found)
        body = {key: found[key] for key in keys[keys.index("auth_type") + 1 : -1] if key != "lsas"}
        yield fixed, one_line(body or {"count": len(lsas)})
    yield from zip(sizes, ("LSA " + one_line(lsa) for lsa in lsas), strict=True)


def render(name: str, note: str, data: bytes) -> str:
    """A hex dump that text2pcap reads."""
    lines = textwrap.wrap(note, 100, initial_indent="# ", subsequent_indent="# ")
    start = 0
    for size, meaning in _parts(data, grid_of(name)):
        lines += ["", *textwrap.wrap(meaning, 100, initial_indent="# ", subsequent_indent="#   ")]
        for at in range(start, start + size, 16):
            lines.append(f"{at:04x}  {data[at : min(at + 16, start + size)].hex(' ')}")
        start += size
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for name, note, data in examples():
        (FOLDER / name).parent.mkdir(exist_ok=True)
        (FOLDER / name).write_text(render(name, note, data))
