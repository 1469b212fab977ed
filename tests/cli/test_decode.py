"""`gmpls-emu decode`, on captures that Scapy writes for each quirk."""

import gzip
import json
import random
import re
import struct
import subprocess
import sys

import pytest
from scapy.layers.inet import IP, UDP, fragment
from scapy.layers.l2 import GRE
from scapy.utils import RawPcapWriter

from gmpls_emu.cli.decode import decode
from gmpls_emu.errors import InputError
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from messages.catalogue import RED
from tests import needs, tshark
from tests.wire.samples import SAMPLES

PATH, RESV = SAMPLES["rsvp/path"], SAMPLES["rsvp/resv"]
MACS = "02" * 12
OUTER = IP(src="127.0.0.2", dst="127.0.0.3")
# The link type, and what comes before the datagram.
LINKS = {
    "ethernet": (1, MACS + "0800"),
    "vlan": (1, MACS + "8100 0005 0800"),
    "two vlans": (1, MACS + "88a8 0005 8100 0006 0800"),
    "mpls stack": (1, MACS + "8847 000100ff 000111ff"),
    "snap": (1, MACS + "0200 aaaa03 000000 0800"),
    "pppoe": (1, MACS + f"8864 1100 0001 {len(PATH) + 2:04x} 0021"),
    "cooked": (113, "0000 0001 0006 0202020202020000 0800"),
    "cooked 2": (276, "0800 0000 00000001 0001 00 06 0202020202020000"),
    "raw": (101, ""),
    "ipv4": (228, ""),
    "null": (0, "02000000"),
    "null, big-endian": (0, "00000002"),
    "loop": (108, "00000002"),
    "ppp": (9, "ff03 0021"),
    "ppp, compressed": (9, "21"),
    "ppp with mpls": (50, "ff03 0281 000111ff"),
    "hdlc": (104, "0f00 0800"),
    "hdlc as ppp": (50, "0f00 0800"),
    "frame relay": (107, "1841 03cc"),
    "frame relay, snap": (107, "1841 0300 80 000000 0800"),
    "frame relay, cisco": (107, "1841 0800"),
}


@pytest.fixture
def pcap(tmp_path):
    def write(frames, link_type=101, name="in.pcap", **options):
        with RawPcapWriter(str(tmp_path / name), linktype=link_type, **options) as writer:
            writer.linktype = link_type  # the constructor takes 0, BSD loopback, for no value
            writer.write_header(None)
            for frame in frames:
                writer.write_packet(bytes(frame), sec=5, usec=250)
        return tmp_path / name

    return write


@pytest.fixture
def run(capsys):
    def call(path, as_json=True, **options):
        decode(str(path), as_json, **options)
        out, call.warnings = capsys.readouterr()
        return [json.loads(line) if as_json else line for line in out.splitlines()]

    return call


def outline(packets):
    return [(packet["frame"], packet["type"], packet["problems"]) for packet in packets]


def test_every_link_type_is_read_as_tshark_reads_it(pcap, run, tmp_path):
    paths = []
    for name, (link_type, header) in LINKS.items():
        paths.append(pcap([bytes.fromhex(header) + PATH + b"fcs!", b"\1"], link_type, name))
        assert outline(run(paths[-1])) == [(1, "Path", [])], name
    merged = tmp_path / "merged.pcapng"
    subprocess.run([needs.program("mergecap"), "-a", "-w", merged, *paths], check=True)
    ours = [(str(packet["frame"]),) for packet in run(merged)]
    assert ours == tshark.fields(merged, "rsvp.path", "frame.number")
    assert len(ours) == len(LINKS)


def test_tunnels_are_opened_and_other_traffic_is_skipped(pcap, run):
    frames = [
        OUTER / UDP(sport=4754, dport=4754) / ip.encapsulate(PATH),
        OUTER / UDP(sport=40001, dport=40002) / ip.encapsulate(SAMPLES["ospf/hello"]),
        OUTER / UDP(sport=53, dport=53) / b"other",
        OUTER / GRE(key_present=1, proto=0x0800) / RESV,
        OUTER / UDP(sport=1698, dport=1699) / PATH[20:],
    ]
    packets = run(pcap(frames))
    assert outline(packets) == [(1, "Path", []), (2, "Hello", []), (4, "Resv", []), (5, "Path", [])]
    assert (packets[0]["source"], packets[1]["protocol"]) == ("10.0.0.1", "ospf")


def test_byte_orders_resolutions_and_gzip(pcap, run):
    assert run(pcap([PATH], endianness=">"))[0]["time"] == 5.00025
    path = pcap([PATH], nano=True)
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert run(path)[0]["time"] == 5.00000025


def test_pcapng_sections_may_differ_in_byte_order(capture, run):
    def block(kind, body):
        return struct.pack(">II", kind, len(body) + 12) + body + struct.pack(">I", len(body) + 12)

    path = capture([PATH])
    second = block(0x0A0D0D0A, struct.pack(">IHHq", 0x1A2B3C4D, 1, 0, -1))
    second += block(1, struct.pack(">HHI", 0, 0, 0)) + block(4, bytes(4))
    second += block(3, struct.pack(">II", len(RESV) + 4, 2) + RESV)
    path.write_bytes(path.read_bytes() + second)
    packets = run(path)
    assert outline(packets) == [(1, "Path", []), (2, "Resv", [])]
    assert [packet.get("interface") for packet in packets] == ["A-B", None]


def test_fragments_are_put_together(pcap, run):
    first, second, third = fragment(IP(PATH[:20]) / PATH[20:], 128)
    assert outline(run(pcap([third, first, RESV, second]))) == [(3, "Resv", []), (4, "Path", [])]
    assert run(pcap([first, third])) == []
    assert "frame 1 is a fragment" in run.warnings


@pytest.mark.parametrize(
    ("name", "at", "problem"),
    [
        ("rsvp/path", 10, "wrong IP header checksum"),
        ("rsvp/path", 22, "wrong RSVP checksum"),
        ("ospf/ls-update", 32, "wrong OSPF checksum"),
        ("ospf/ls-update", 0x40, "wrong checksum in LSA 10.0.0.1 of 10.0.0.1"),
    ],
)
def test_a_wrong_checksum_is_reported_and_the_packet_still_shown(pcap, run, name, at, problem):
    data = bytearray(SAMPLES[name])
    data[at] ^= 1
    good, bad = run(pcap([SAMPLES[name], data]))
    assert problem in bad["problems"]
    assert bad["summary"] == good["summary"] != ""
    assert f"! {problem}" in run(pcap([data]), False)[0]


def test_a_packet_cut_by_the_snapshot_length_is_still_listed(pcap, run):
    (packet,) = run(pcap([PATH[:96]]))
    assert packet["type"] == "Path"
    assert packet["problems"][0] == f"only 96 of {len(PATH)} bytes were captured"


def test_a_truncated_file_gives_what_it_has(pcap, capture, run):
    for path in (pcap([PATH, RESV]), capture([PATH, RESV])):
        whole = path.read_bytes()
        for cut in (1, 30, len(RESV) + 10):
            path.write_bytes(whole[:-cut])
            assert outline(run(path)) == [(1, "Path", [])]
            assert "truncated after frame 1" in run.warnings


def test_a_damaged_file_never_crashes(capture, run):
    path = capture(SAMPLES.values())
    whole, chance, warned = path.read_bytes(), random.Random(1), 0
    for _ in range(100):
        data = bytearray(whole)
        for _ in range(8):
            data[chance.randrange(100, len(data))] = chance.randrange(256)
        path.write_bytes(data)
        run(path, False, verbose=True)
        warned += "damaged after frame" in run.warnings
    assert warned


def test_bad_input_is_named(pcap, run, tmp_path):
    (tmp_path / "empty").touch()
    for path, cause in [
        (tmp_path / "absent", "No such file"),
        (tmp_path, "Is a directory"),
        (tmp_path / "empty", "is empty"),
        (__file__, "not a pcap or pcapng file"),
        (pcap([PATH], 105), "link type 105"),
    ]:
        with pytest.raises(InputError, match=cause):
            run(path)


def test_a_lightpath_is_drawn_as_a_ladder(capture, run):
    names = ("path", "path-mpls", "resv", "hello", "notify")
    path = capture(SAMPLES[f"rsvp/{name}"] for name in names)
    assert run(path, False, lightpath="red") == [
        " frame          ms   10.0.0.1   10.0.0.2   10.0.0.3",
        '     1       0.000      |---Path-->|          |     "red", LSP 1, 2 excluded, '
        "wavelengths 0-7 9 12 [A-B]",
        "     3       2.000      |<---Resv--|          |     LSP 1, wavelength 3 [A-B]",
        "     5       4.000      |<-------Notify-------|     LSP 1, LSP locally failed (25/11) "
        "at 10.0.0.3 [A-B]",
    ]
    assert [packet["frame"] for packet in run(path, lightpath="8")] == [2]
    with pytest.raises(InputError, match="has 'red', 'flow'"):
        run(path, lightpath="blue")


def test_the_command_reads_a_pipe_and_keeps_names_as_text(capture):
    path = m.Path(RED, m.LspSpec("\x1b[31m"), 1, 1, (), ())
    data = ip.encode_datagram(ip.Datagram(1, 2, ip.RSVP, rsvp.encode(m.Envelope(path))))
    command = [sys.executable, "-m", "gmpls_emu", "decode", "-v", "-"]
    done = subprocess.run(command, input=capture([data]).read_bytes(), capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"\x1b" not in done.stdout
    assert rb"SESSION_ATTRIBUTE class=207" in done.stdout
    assert rb"name=\x1b[31m" in done.stdout


def test_a_labs_own_capture_is_read_with_its_node_names(lab_capture, run):
    packets = run(lab_capture)
    assert len(packets) == tshark.check_capture(lab_capture)
    assert not any(packet["problems"] for packet in packets)
    paths = [(p["source_name"], p["destination_name"]) for p in packets if p["type"] == "Path"]
    assert [b for _, b in paths] == ["Bern", "Roma", "São Paulo", "Roma"]
    names, _, *rows = run(lab_capture, False, lightpath="red")
    assert re.split(r"\s\s+", names.strip()) == ["Oslo", "Bern", "Roma", "São Paulo"]
    kinds = [re.search(r"-(\w+)-", row)[1] for row in rows]
    assert kinds[:5] == ["Path", "Path", "Resv", "Resv", "Notify"]
    assert kinds[-2:] == ["Resv", "Resv"]


def test_wavelengths_are_numbered_by_the_channels_given(capture, run):
    path = capture([SAMPLES["rsvp/resv"]])  # at 193.25 THz
    assert run(path, channels="191.35THz/50GHz")[0]["summary"].endswith("wavelength 38")
    with pytest.raises(InputError, match=r"--channels: 191\.35 THz is not on the 100 GHz grid"):
        run(path, channels="191.35/100")


def test_slots_quality_and_protection_are_spelt_out(capture, run):
    names = ("path-flexi", "resv-flexi", "path-err-quality", "path-secondary")
    path = capture([*(SAMPLES[f"rsvp/{name}"] for name in names), SAMPLES["ospf/ls-update-flexi"]])
    *messages, update = run(path, channels="193THz/6.25GHz")
    assert [message["summary"].partition("LSP ")[2][3:] for message in messages] == [
        "16QAM 200 km at 24.0 dB, 4 slots wide, first slots 0-19 30 40",
        "slots 2-5",
        "the signal is too poor (1/32769) at 10.0.0.3, 16QAM 1450.5 km at 15.5 dB",
        "secondary protecting",
    ]
    (link,) = update["lsas"][1]["body"]["links"]
    assert [each["free_slots"] for each in link["iscds"][0]["frequencies"]] == ["0-1 6-15", "0-15"]
    assert link["quality"]["gsnr_db"] == 24
    assert run(path)[1]["summary"].endswith("50 GHz at 193.05 THz")  # below the default slot 0
