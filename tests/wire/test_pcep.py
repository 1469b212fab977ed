"""PCEP's bytes: what we write, what we refuse, and what tshark and `decode` make of them."""

import io
import random

import pytest

from gmpls_emu.capture.packets import read_packets
from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.wire import rsvp, tcp
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import ObjectClass as C
from gmpls_emu.wire.pcep.decoding import decode
from gmpls_emu.wire.pcep.encoding import encode
from gmpls_emu.wire.pcep.packet import PROCESS, Framer, Object, Packet, encode_packet
from tests import needs, tshark
from tests.wire.pcep_samples import MESSAGES, MISREAD, A, B

FRAMES = [encode(message) for message in MESSAGES.values()]
STREAM = b"".join(FRAMES)


@pytest.mark.parametrize("grid", [rsvp.DEFAULT_CHANNELS, rsvp.Slots()], ids=["fixed", "flexible"])
@pytest.mark.parametrize("name", MESSAGES)
def test_a_pcep_message_is_read_as_it_was_written(name, grid):
    assert decode(encode(MESSAGES[name], grid), grid) == [MESSAGES[name]]


def test_a_stream_may_be_split_or_joined_at_any_byte():
    for at in range(len(STREAM) + 1):
        framer = Framer()
        assert [*framer.feed(STREAM[:at]), *framer.feed(STREAM[at:])] == FRAMES
    framer = Framer()
    assert [frame for byte in STREAM for frame in framer.feed(bytes([byte]))] == FRAMES


@pytest.mark.parametrize("header", ["40020004", "20020003", "2003000c02100004", "2003000802100006"])
def test_bad_framing_is_an_error(header):
    with pytest.raises(DecodeError):
        for frame in Framer().feed(bytes.fromhex(header).ljust(12, b"\0")):
            decode(frame)


RP = Object(C.RP, (0, 9), (), 1, PROCESS)
ENDS = Object(C.END_POINTS, (A, B), b"", 1, PROCESS)


@pytest.mark.parametrize(
    ("kind", "objects", "error"),
    [
        ("PCReq", [ENDS], (6, 1)),
        ("PCReq", [RP], (6, 3)),
        ("PCReq", [RP._replace(flags=0), ENDS], (10, 1)),
        ("PCReq", [RP, ENDS, Object(99, (), b"", 1, PROCESS)], (3, 1)),
        ("PCReq", [RP, ENDS, Object(C.METRIC, (), b"", 9, PROCESS)], (3, 2)),
        ("PCReq", [RP, Object(C.END_POINTS, (bytes(16), bytes(16)), b"", 2, PROCESS)], (4, 2)),
        ("PCReq", [RP._replace(values=(8, 9)), ENDS, Object(C.BANDWIDTH, (1.0,), b"")], (6, 2)),
        ("PCRpt", [Object(C.ERO)], (6, 8)),
        ("PCRpt", [Object(C.LSP, (5 << 12,))], (6, 9)),
        ("PCUpd", [Object(C.LSP, (5 << 12,)), Object(C.ERO)], (6, 10)),
    ],
)
def test_a_message_that_lacks_something_gets_the_rfcs_error(kind, objects, error):
    (refused,) = decode(encode_packet(Packet(codes.MessageType[kind], tuple(objects))))
    assert refused.answer.code == error


def test_an_optional_object_that_we_do_not_know_is_ignored():
    packet = Packet(codes.MessageType.PCReq, (RP, ENDS, Object(99, (), b"abcd")))
    assert decode(encode_packet(packet)) == [p.Requests((p.Request(9, A, B),))]


def capture(pieces, first=0):
    """Each piece is an offset in the stream, and its bytes."""
    stream = io.BytesIO()
    writer = CaptureWriter(stream, ["pce"])
    segments = [tcp.Segment(50000, 4189, (first - 1) % tcp.SEQUENCES, 0, tcp.SYN)]
    for offset, data in pieces:
        segments.append(
            tcp.Segment(50000, 4189, (first + offset) % tcp.SEQUENCES, 0, tcp.PSH, data)
        )
    for number, segment in enumerate(segments):
        writer.write(0, number, tcp.encode_segment(A, B, segment))
    return stream.getvalue()


def described(data):
    return list(read_packets(io.BufferedReader(io.BytesIO(data)), "capture", pytest.fail))


def test_decode_follows_a_stream_that_is_out_of_order_repeated_and_wraps():
    draw = random.Random(1)
    pieces = [(at, STREAM[at : at + draw.randint(60, 90)]) for at in range(0, len(STREAM), 60)]
    pieces += draw.sample(pieces, 5)
    draw.shuffle(pieces)
    found = described(capture(pieces, first=tcp.SEQUENCES - 100))
    assert [(each["type_code"], each["length"]) for each in found] == [
        (frame[1], len(frame)) for frame in FRAMES
    ]
    assert not any(each["problems"] for each in found)


def test_decode_reads_on_after_a_gap():
    found = described(capture((8 + 4 * n, encode(p.Keepalive())) for n in range(40)))
    assert len(found) == 40
    assert found[0]["problems"] == ["8 bytes before this are not in the capture"]


def test_tshark_reads_what_we_meant_in_pcep(tmp_path):
    names = [name for name in MESSAGES if name not in (*MISREAD, "report-down")]
    frames = [encode(MESSAGES[name]) for name in names]
    path = tmp_path / "pcep.pcapng"
    path.write_bytes(capture((sum(map(len, frames[:n])), f) for n, f in enumerate(frames)))
    assert tshark.check_capture(path) == len(names) + 1
    expected = {
        "open": {"obj.open.keepalive": "30", "obj.open.deadtime": "120"},
        "request": {"rp.flags.b": "1", "obj.end_point.destination_ipv4_address": "10.0.0.3"},
        "request-after-failure": {"xro.flags.f": "1"},
        "request-pair": {"svec.flags.l": "1", "obj.svec.request_id_number": "1,2"},
        "reply": {"subobj.label_control.label": "24000003,24000003"},
        "no-path": {"no_path_tlvs.unk_dest": "1"},
        "report": {"obj.lsp.flags.delegate": "1", "tlv.ipv4-lsp-id.lsp-id": "2"},
        "initiate": {"tlv.symbolic-path-name": "blue", "obj.srp.id-number": "6"},
        "remove": {"obj.srp.flags.remove": "1", "obj.lsp.plsp-id": "5"},
        "error": {"error.type": "19", "error.value": "1"},
    }
    keys = list(dict.fromkeys(key for each in expected.values() for key in each))
    rows = dict(zip(names, tshark.fields(path, "pcep", *(f"pcep.{k}" for k in keys)), strict=True))
    found = {name: {k: rows[name][keys.index(k)] for k in each} for name, each in expected.items()}
    assert found == expected


@pytest.mark.parametrize("name", ["frr-pathd-pcep.pcap", "freertr-pcep.pcap"])
def test_decode_agrees_with_tshark_on_other_routers_pcep(name):
    path = needs.shared("peers") / name
    found = described(path.read_bytes())
    theirs = tshark.fields(path, "pcep", "pcep.msg", "pcep.object")
    kinds, classes = ([int(n) for row in theirs for n in row[i].split(",") if n] for i in (0, 1))
    assert [each["type_code"] for each in found] == kinds
    assert [item["class"] for each in found for item in each["objects"]] == classes
    assert len(found) > 10 and not any(each["problems"] for each in found)
