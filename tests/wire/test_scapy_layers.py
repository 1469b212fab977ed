import re

import pytest
from scapy.contrib.ospf import OSPF_Hdr, OSPF_LSUpd
from scapy.layers.inet import IP
from scapy.packet import Packet, Raw
from scapy.utils import rdpcap

from gmpls_emu.testing.scapy_layers import ospf as te
from gmpls_emu.testing.scapy_layers import rsvp as r
from gmpls_emu.wire import messages as m
from gmpls_emu.wire import ospf, rsvp
from gmpls_emu.wire.rsvp import codes, registry
from tests import needs, tshark
from tests.wire.samples import SAMPLES

A, B = "10.0.0.1", "10.0.0.2"
COMPUTED = ("length", "chksum", "name_length", "set_length")
MANUAL = needs.ROOT / "docs/wire.md"


def rebuilt(layer):
    """From its fields alone, with lengths and checksums worked out again."""
    assert type(layer) not in (Raw, r.Object, r.Subobject, r.Tlv, te.Tlv)
    values = {name: value for name, value in layer.fields.items() if name not in COMPUTED}
    for name, value in values.items():
        if isinstance(value, list):
            values[name] = [rebuilt(item) if isinstance(item, Packet) else item for item in value]
    return type(layer)(**values)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.startswith("rsvp")])
def test_every_object_is_understood_and_builds_the_same_bytes(name):
    assert bytes(rebuilt(IP(SAMPLES[name])[r.RSVP])) == SAMPLES[name][20:]


def test_te_lsas_are_understood_and_build_the_same_bytes():
    data = SAMPLES["ospf/ls-update"]
    packet = IP(data)
    assert packet[te.Metric].metric == 200
    assert packet[te.AvailableLabels].bitmap == b"\xef\xff\xff\xff"
    assert data.endswith(b"".join(bytes(rebuilt(lsa)) for lsa in packet[OSPF_LSUpd].lsalist[1:]))


def test_flexi_grid_lsas_are_understood_and_build_the_same_bytes():
    data = SAMPLES["ospf/ls-update-flexi"]
    packet = IP(data)
    assert (packet[te.FrequencyBitmap].size, packet[te.LinkQuality].metres) == (31, 200_000)
    assert data.endswith(b"".join(bytes(rebuilt(lsa)) for lsa in packet[OSPF_LSUpd].lsalist))


def test_a_slot_can_be_changed_in_a_captured_packet():
    packet = IP(SAMPLES["rsvp/resv-flexi"])
    packet[r.Label].label = r.slot(-3, 4)
    del packet[r.RSVP].chksum
    assert rsvp.decode(bytes(packet)[20:], rsvp.Slots.at(193_000)).message.label == 5


def test_a_field_can_be_changed_in_a_captured_packet():
    packet = IP(SAMPLES["rsvp/resv"])
    packet[r.Label].label = r.wavelength(9)
    del packet[r.RSVP].chksum
    assert rsvp.decode(bytes(packet)[20:]).message.label == 9


def test_crafted_packets_reach_a_node_as_meant(capture):
    path = r.RSVP(
        type="Path",
        objects=[
            r.Session(egress=B, tunnel_id=9, extended_id=A),
            r.IfIdRsvpHop(address=A, tlvs=[r.IfIndex(router=A, interface=1)]),
            r.TimeValues(),
            r.ExplicitRoute(subobjects=[r.UnnumberedHop(router=B, interface=2)]),
            r.LabelRequest(),
            r.LabelSet(action="range", labels=[r.wavelength(2), r.wavelength(3)]),
            r.SuggestedVector(weights=[0, 5]),
            r.SessionAttribute(session_name="blue!"),
            r.SenderTemplate(sender=A, lsp_id=1),
            r.SenderTspec(),
        ],
    )
    got = rsvp.decode(bytes(path)).message
    assert (got.spec.name, got.labels, got.vector) == ("blue!", 0b1100, {3: 5})
    assert got.ero == (m.Hop(0x0A000002, 2),)

    iscd = te.Iscd(tlvs=[te.AvailableLabels(bitmap=b"\xc0\0\0\0")])
    lsa = te.TeLsa(adrouter=A, tlvs=[te.Link(tlvs=[te.LinkType(), te.LinkId(address=B), iscd])])
    update = OSPF_Hdr(src=A) / OSPF_LSUpd(lsalist=[lsa])
    (got,) = ospf.decode_packet(bytes(update)).body.lsas
    assert got.checksum_ok
    assert ospf.decode_contents(got).links[0].iscds[0].available.mask == 0b11

    assert tshark.check_capture(capture(IP(src=A, dst=B) / p for p in (path, update))) == 2


def test_the_manuals_example_builds_a_path():
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    exec(example, names := {})
    assert rsvp.decode(bytes(names["packet"])[20:]).message.spec.name == "crafted"


def test_the_manual_lists_every_private_object():
    private = [divmod(code, 256) for code in registry.CLASSES if codes.is_private(code >> 8)]
    assert [code for code in private if "| {}/{} |".format(*code) not in MANUAL.read_text()] == []
    assert [code for code in private if bytes(code) not in r.OBJECTS] == []


def test_scapy_dissects_a_labs_capture(lab_capture):
    names = [
        p[r.SessionAttribute].session_name
        for p in rdpcap(str(lab_capture))
        if r.SessionAttribute in p
    ]
    assert names == [b"red"] * 4
