"""Other people's packets: we agree with tshark on them, and re-encode them exactly."""

import csv
from collections import Counter

import pytest

from gmpls_emu.capture.packets import read_datagrams, read_packets
from gmpls_emu.wire import ip, ospf, rsvp
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.describe.datagram import unwrap
from tests import needs, tshark


def of_objects(name, field):
    return lambda packet: [o[field] for o in packet.get("objects", ()) if o["object"] == name]


def of_lsas(field):
    return lambda packet: [lsa[field] for lsa in packet.get("lsas", ()) if field in lsa]


def hops(packet):
    routes = [item.get("subobjects", ()) for item in packet.get("objects", ())]
    return [hop["address"] for route in routes for hop in route if hop["type"] == "ipv4"]


def te_links(packet):
    bodies = [body for body in of_lsas("body")(packet) if isinstance(body, dict)]
    return [
        link["link_id"] for body in bodies for link in body.get("links", ()) if "link_id" in link
    ]


# A field of tshark's, and how to find its values in our description.
FIELDS = {
    "frame.number": lambda packet: [packet["frame"]],
    "ip.src": lambda packet: [packet["source"]],
    "ip.dst": lambda packet: [packet["destination"]],
    "rsvp.msg": lambda packet: [packet["type_code"]] * (packet["protocol"] == "rsvp"),
    "ospf.msg": lambda packet: [packet["type_code"]] * (packet["protocol"] == "ospf"),
    "rsvp.object": lambda packet: [item["class"] for item in packet.get("objects", ())],
    "rsvp.hop.neighbor_address_ipv4": of_objects("RSVP_HOP", "address"),
    "rsvp.refresh_interval": of_objects("TIME_VALUES", "refresh_ms"),
    "rsvp.session_attribute.name": of_objects("SESSION_ATTRIBUTE", "name"),
    "rsvp.label.label": of_objects("LABEL", "label"),
    "rsvp.ero_rro_subobjects.ipv4_hop": hops,
    "ospf.advrouter": of_lsas("router"),
    "ospf.lsa.seqnum": lambda packet: [f"{n:#010x}" for n in of_lsas("sequence")(packet)],
    "ospf.mpls.linkid": te_links,
}


@pytest.fixture(scope="module")
def captures():
    folder = needs.shared("captures")
    with (folder / "index.tsv").open() as stream:
        rows = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [(folder / row["file"], row) for row in rows]


def read(reader, path):
    with path.open("rb") as stream:
        return list(reader(stream, path.name, pytest.fail))


def test_counts_and_checksums_are_those_of_the_index(captures):
    for path, row in captures:
        packets = read(read_packets, path)
        for protocol in ("rsvp", "ospf"):
            counts = Counter(packet["type"] for packet in packets if packet["protocol"] == protocol)
            listed = set(row[f"{protocol}_by_type"].split()) - {"-"}
            assert {f"{kind}={count}" for kind, count in counts.items()} == listed, path.name
        problems = [problem for packet in packets for problem in packet["problems"]]
        assert all("checksum" in problem for problem in problems), path.name
        assert bool(problems) == ("incorrect" in row["tshark_findings"]), path.name


def test_fields_agree_with_tshark(captures):
    for path, _ in captures:
        ours = [
            tuple(",".join(map(str, values(packet))) for values in FIELDS.values())
            for packet in read(read_packets, path)
        ]
        assert ours == tshark.fields(path, "rsvp || ospf", *FIELDS), path.name


def test_every_packet_re_encodes_to_the_same_bytes(captures):
    seen = Counter()
    for path, _ in captures:
        for _, data in read(read_datagrams, path):
            if datagram := unwrap(data, []):
                seen[datagram.protocol] += 1
                if datagram.protocol == ip.RSVP:
                    again = rsvp.encode_packet(rsvp.decode_packet(datagram.payload, verify=False))
                else:
                    again = ospf.encode_packet(ospf.decode_packet(datagram.payload))
                assert again == datagram.payload, path.name
    assert seen[ip.RSVP] and seen[ip.OSPF]


def test_a_node_passes_real_routers_messages_on_unchanged(captures):
    passed = Counter()
    for path, _ in captures:
        for _, data in read(read_datagrams, path):
            datagram = unwrap(data, [])
            if datagram is None or datagram.protocol != ip.RSVP:
                continue
            envelopes = rsvp.decode_all(datagram.payload, refused=lambda fault: None)
            if len(envelopes) == 1 and type(envelopes[0].message) in (m.Path, m.Resv, m.PathErr):
                theirs, ours = (
                    {bytes(item) for item in rsvp.decode_packet(payload).objects}
                    for payload in (datagram.payload, rsvp.encode(envelopes[0]))
                )
                # INTEGRITY, and unknown classes of the form 10bbbbbb, are for one hop.
                assert ours == {x for x in theirs if x[2] != 4 and x[2] >> 6 != 2}, path.name
                passed[type(envelopes[0].message)] += 1
    assert passed[m.Path] and passed[m.Resv]
