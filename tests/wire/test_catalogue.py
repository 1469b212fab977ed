"""The catalogue is current and complete, and tshark reads in it what we meant."""

import io
import subprocess
import typing

import pytest
from scapy.layers.inet import IP, UDP

from gmpls_emu.capture.writer import CaptureWriter
from gmpls_emu.wire import ip, ospf, rsvp
from gmpls_emu.wire import messages as m
from messages import catalogue
from tests import needs, tshark
from tests.wire.samples import SAMPLES

A, B, C, D = (f"10.0.0.{n}" for n in range(1, 5))


def label(*numbers):
    return ",".join(str(0x24000000 + n) for n in numbers)


# What the examples say, in tshark's names.
EXPECTED = {
    "rsvp/path": {
        "rsvp.msg": "1",
        "rsvp.object": "23,1,3,5,20,19,37,36,36,207,197,232,195,199,11,12,21,129",
        "rsvp.message_id.flags": "1",
        "rsvp.message_id.epoch": str(0xABCDEF),
        "rsvp.message_id.message_id": "41",
        "rsvp.session.ip": C,
        "rsvp.session.tunnel_id": "7",
        "rsvp.session.ext_tunnel_id": str(0x0A000001),
        "rsvp.hop.neighbor_address_ipv4": A,
        "rsvp.hop.logical_interface": "11",
        "rsvp.ifid_tlv.interface_id": "1",
        "rsvp.refresh_interval": "30000",
        "rsvp.ero_rro_subobjects.router_id": f"{B},{C},{C},{A}",
        "rsvp.ero_rro_subobjects.interface_id": "2,3,4,1",
        "rsvp.ero_rro_subobjects.label": label(3),
        "rsvp.label_request.lsp_encoding_type": "8",
        "rsvp.label_request.switching_type": "150",
        "rsvp.pi_lsp.flags.full_rerouting": "1",
        "rsvp.label_set.action": "2,0",
        "rsvp.label_set.subchannel": label(0, 7, 9, 12),
        "rsvp.session_attribute.name": "red",
        "rsvp.sa.flags.se_style": "1",
        "rsvp.lsp_attr.e2e": "0",
        "rsvp.lsp_attr.segment": "1",
        "rsvp.xro.sobj.ipv4.addr": D,
        "rsvp.xro.sobj.ipv4.attr": "1",
        "rsvp.notify_request.notify_node_address_ipv4": A,
        "rsvp.association.type": "1",
        "rsvp.association.source_ipv4": A,
        "rsvp.sender.ip": A,
        "rsvp.sender.lsp_id": "1",
        "rsvp.tspec.peak_data_rate": "1.25e+09",
        "rsvp.label.generalized_label": label(3),
    },
    "rsvp/path-contention": {
        "rsvp.obj_private.enterprise": "32473,32473",
        "rsvp.private.data": "000000000000000300000001,00000001",
        "rsvp.loose_hop": "0,1",
    },
    "rsvp/path-restart": {
        "rsvp.label.generalized_label": label(3, 4),
        "rsvp.lsp_tunnel_if_id.router_id": A,
        "rsvp.lsp_tunnel_if_id.interface_id": "100",
    },
    "rsvp/path-foreign": {
        "rsvp.ifid_tlv.ipv4_address": "192.0.2.1",
        "rsvp.ero_rro_subobjects.label": label(3, 4),
        "rsvp.ero_rro_subobjects.prefix_length": "24,32",
        "rsvp.ero_rro_subobjects.autonomous_system": "64500",
        "rsvp.label_request.switching_type": "151",
        "rsvp.label_request.g_pid": "0x0025",
        "rsvp.pi_link.flags.unprotected": "1",
        "rsvp.session_attribute.exclude_any": "0x00000004",
        "rsvp.session_attribute.setup_priority": "3",
        "rsvp.session_attribute.name": "blue",
        "rsvp.xro.sobj.ipv4.addr": f"192.0.2.5,{D}",
        "rsvp.xro.sobj.ipv4.attr": "0,1",
        "rsvp.xro.sobj.srlg.id": "99",
        "rsvp.xro.sobj.lbit": "0,0,1",
        "rsvp.admin_status.reflect": "1",
    },
    "rsvp/path-flexi": {
        "rsvp.object": "23,1,3,5,20,19,36,36,36,207,253,11,12,21,129,35",
        "rsvp.label_request.switching_type": "152",
        "rsvp.flowspec.m": "4",
        "rsvp.private.data": "00030d40000f78ec313651414d000000",
    },
    "rsvp/resv-flexi": {"rsvp.flowspec.m": "4"},
    "rsvp/path-err-flexi": {"rsvp.object": "1,6,130,11,12"},
    "rsvp/path-err-quality": {"rsvp.error.error_code": "1", "rsvp.error_value": "32769"},
    "rsvp/path-secondary": {
        "rsvp.object": "23,1,3,5,20,19,37,207,199,38,11,12,21",
        "rsvp.rfc4872.secondary": "1",
        "rsvp.rfc4872.protecting": "1",
        "rsvp.pi_lsp.flags.rerouting_extra": "1",
    },
    "ospf/ls-update-flexi": {"ospf.mpls.switching_type": "152,152"},
    "rsvp/resv-fixed": {
        "rsvp.object": "1,3,5,15,195,8,9,10,16",
        "rsvp.style.style": "0x00000a",
        "rsvp.confirm.receiver_address_ipv4": C,
    },
    "rsvp/resv-shared": {
        "rsvp.object": "1,3,5,8,9,10,16,21,10,16,21",
        "rsvp.sender.lsp_id": "1,2",
        "rsvp.label.generalized_label": label(3, 4),
    },
    "rsvp/resv-conf": {"rsvp.msg": "7", "rsvp.object": "1,6,15,8,9,10"},
    "rsvp/notify-downstream": {
        "rsvp.object": "6,1,9,10",
        "rsvp.ifid_tlv.ipv4_address": f"192.0.2.5,{A},{B}",
    },
    "rsvp/srefresh": {
        "rsvp.msg": "15",
        "rsvp.flags": "0x01",
        "rsvp.message_id_list.message_id": "41,44",
        "rsvp.message_id_ack.message_id": "9",
    },
    "rsvp/bundle": {"rsvp.msg": "12,5,15"},
    "rsvp/recovery-path": {"rsvp.msg": "30", "rsvp.label.generalized_label": label(3)},
    "rsvp/path-mpls": {
        "rsvp.label_request.l3pid": "0x0800",
        "rsvp.tspec.peak_data_rate": "1.25e+08",
    },
    "rsvp/resv": {
        "rsvp.msg": "2",
        "rsvp.message_id_ack.message_id": "41",
        "rsvp.hop.neighbor_address_ipv4": B,
        "rsvp.ifid_tlv.ipv4_address": A,
        "rsvp.style.style": "0x000012",
        "rsvp.flowspec.peak_data_rate": "1.25e+09",
        "rsvp.label.generalized_label": label(3),
        "rsvp.ero_rro_subobjects.label": label(3, 3),
    },
    "rsvp/resv-mpls": {"rsvp.label.label": "5000"},
    "rsvp/path-err": {
        "rsvp.msg": "3",
        "rsvp.error.error_node_ipv4": B,
        "rsvp.error.error_code": "24",
        "rsvp.error_value": "6",
        "rsvp.error_flags.path_state_removed": "1",
        "rsvp.ifid_tlv.ipv4_address": f"{B},{C}",
        "rsvp.ifid_tlv.interface_id": "5,3",
        "rsvp.ifid_tlv.label": label(3),
        "rsvp.ifid_tlv.node_id": f"{B},{D}",
    },
    "rsvp/resv-err": {"rsvp.msg": "4", "rsvp.error_value": "9"},
    "rsvp/path-tear": {"rsvp.msg": "5", "rsvp.object": "1,3,11,12"},
    "rsvp/resv-tear": {"rsvp.msg": "6", "rsvp.object": "1,3,8,10"},
    "rsvp/notify": {
        "rsvp.msg": "21",
        "rsvp.object": "23,6,1,196,11,12",
        "rsvp.error.error_code": "25",
        "rsvp.error_value": "11",
        "rsvp.admin_status.delete": "1",
    },
    "rsvp/notify-marks": {"rsvp.private.data": "0a0000040000000200000002"},
    "rsvp/ack": {"rsvp.msg": "13", "rsvp.message_id_ack.epoch": str(0x777777)},
    "rsvp/hello": {
        "rsvp.msg": "20",
        "rsvp.hello.source_instance": "0x00001111",
        "rsvp.hello.destination_instance": "0x00002222",
        "rsvp.restart_cap.restart_time": "5000",
        "rsvp.restart_cap.recovery_time": "20000",
    },
    "ospf/hello": {"ospf.msg": "1", "ospf.hello.active_neighbor": B},
    "ospf/database-description": {"ospf.msg": "2", "ospf.db.dd_sequence": "1001"},
    "ospf/ls-request": {"ospf.msg": "3", "ospf.advrouter": f"{A},{A},{A}"},
    "ospf/ls-update": {"ospf.msg": "4", "ospf.mpls.linkid": B, "ospf.mpls.te_metric": "200"},
    "ospf/ls-ack": {"ospf.msg": "5", "ospf.lsa": "1,10,10"},
}


def test_the_files_are_current():
    files = {
        path.relative_to(catalogue.FOLDER).as_posix(): path.read_text()
        for path in catalogue.FOLDER.glob("*/*.txt")
    }
    wanted = {example[0]: catalogue.render(*example) for example in catalogue.examples()}
    assert files == wanted, "run: python messages/catalogue.py"


def test_every_message_has_an_example_that_decodes_to_itself():
    for name, (*_, envelope) in catalogue.RSVP.items():
        first, *more = rsvp.decode_all(SAMPLES[f"rsvp/{name}"][20:], catalogue.grid_of(name))
        if more:
            first.message.others = tuple(each.message for each in more)
        assert first == envelope
    for name, (_, packet) in catalogue.OSPF.items():
        assert ospf.decode_packet(SAMPLES[f"ospf/{name}"][20:]) == packet
    kinds = {type(envelope.message) for *_, envelope in catalogue.RSVP.values()}
    assert kinds == set(typing.get_args(m.Message))
    assert {packet.body.TYPE for _, packet in catalogue.OSPF.values()} == {1, 2, 3, 4, 5}


def test_tshark_reads_the_fields_that_we_sent(tmp_path):
    text = "".join((catalogue.FOLDER / f"{name}.txt").read_text() for name in EXPECTED)
    path = tmp_path / "catalogue.pcapng"
    command = [needs.program("text2pcap"), "-q", "-l", "101", "-", path]
    subprocess.run(command, input=text.encode(), check=True, capture_output=True)
    assert tshark.check_capture(path) == len(EXPECTED)
    names = sorted({name for expected in EXPECTED.values() for name in expected})
    for expected, row in zip(EXPECTED.values(), tshark.fields(path, "ip", *names), strict=True):
        assert {name: row[names.index(name)] for name in expected} == expected


def test_tshark_reads_flexi_grid_labels_and_frequencies(capture):
    path = capture([SAMPLES["rsvp/resv-flexi"], SAMPLES["ospf/ls-update-flexi"]])
    option = "-orsvp.generalized_label_options:Wavelength Label (fixed or flexi grid)"
    names = [f"rsvp.wavelength.{name}" for name in ("grid", "n", "m")]
    names += [f"ospf.mpls.{name}" for name in ("cs", "starting", "effective", "bitmap")]
    table = tshark.run(path, option, "-Tfields", "-Eoccurrence=f", *(f"-e{n}" for n in names))
    # It takes n as unsigned, and gives m in GHz.
    assert table.split() == ["3", str(2**16 - 8), "50", "5", str(2**16 - 15), "31", "0xe00ffffe"]


def test_unusual_messages_and_the_tunnel_pass_the_check(capture):
    lsp = catalogue.RED
    unusual = [
        m.Path(lsp, m.LspSpec(""), 1, 1, (), (), labels=0, vector={}),
        m.Path(lsp, m.LspSpec("São Paulo"), 1, 1, (), (), labels=2**1024 // 3),
        m.PathErr(lsp, m.Error(1, m.NO_ROUTE), acceptable=0),
    ]
    packets = [rsvp.encode(m.Envelope(message)) for message in unusual]
    datagrams = [ip.encode_datagram(ip.Datagram(1, 2, ip.RSVP, packet)) for packet in packets]
    outer = IP(src="127.0.0.2", dst="127.0.0.3") / UDP(sport=ip.GRE_PORT, dport=ip.GRE_PORT)
    datagrams += [outer / ip.encapsulate(data) for data in SAMPLES.values()]
    assert tshark.check_capture(capture(datagrams)) == len(datagrams)


def damaged(name, at, value):
    return SAMPLES[name][:at] + bytes([value]) + SAMPLES[name][at + 1 :]


@pytest.mark.parametrize(
    ("datagram", "complaint"),
    [
        (damaged("rsvp/path", 23, 0), "Frame 2: .*incorrect"),
        (damaged("ospf/hello", 33, 0), "Frame 2: .*incorrect"),
        (damaged("rsvp/path", 29, 0), "frame 2 is malformed"),
        (damaged("ospf/ls-update", 0x74, 6), "frame 2 has a warning"),
        (IP(src=A, dst=B) / UDP(sport=9, dport=9), "frame 2 is raw:ip:udp"),
    ],
    ids=["rsvp-sum", "ospf-sum", "malformed", "warning", "foreign"],
)
def test_the_check_fails_on_a_bad_capture(capture, datagram, complaint):
    with pytest.raises(AssertionError, match=complaint):
        tshark.check_capture(capture([SAMPLES["rsvp/ack"], datagram]))


def test_a_capture_has_named_links_and_nanoseconds(tmp_path):
    stream = io.BytesIO()
    writer = CaptureWriter(stream, ["A-B", "São Paulo-B"])
    assert writer.write(1, 0.000000001, SAMPLES["rsvp/ack"] + b"x") == 1
    assert writer.write(0, 1_700_000_000.5, SAMPLES["ospf/hello"]) == 2
    path = tmp_path / "links.pcapng"
    path.write_bytes(stream.getvalue())
    assert tshark.fields(path, "ip", "frame.interface_name", "frame.time_epoch") == [
        ("São Paulo-B", "0.000000001"),
        ("A-B", "1700000000.500000000"),
    ]
