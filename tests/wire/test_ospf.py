"""The OSPF codec against itself, arbitrary bytes, other routers' packets and scapy's checksum."""

import csv
import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmpls_emu.node.routing.ospf.te_lsa import body_of, links_of
from gmpls_emu.node.routing.telink import OTHER_SWITCHING, TeLink
from gmpls_emu.wire import ospf
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ip import decode_datagram
from gmpls_emu.wire.messages import MAX_WAVELENGTHS, Interface, Switching
from gmpls_emu.wire.ospf.router import decode_router, encode_router
from gmpls_emu.wire.ospf.te import WSON_LSC, decode_te, encode_te
from tests import needs, tshark

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)

u8, u16, u32 = (st.integers(0, (1 << bits) - 1) for bits in (8, 16, 32))
i32 = st.integers(-(1 << 31), (1 << 31) - 1)
f32 = st.floats(width=32, allow_nan=False)


def record(make, *fields):
    return st.tuples(*fields).map(lambda values: make(*values))


def many(items, most=4):
    return st.lists(items, max_size=most).map(tuple)


headers = record(ospf.LsaHeader, u16, u8, u8, u32, u32, i32, u16, u16)
lsas = record(ospf.make_lsa, st.tuples(u8, u32, u32), i32, st.binary(max_size=600), u8)
bodies = st.one_of(
    record(ospf.Hello, u32, u16, u8, u8, u32, u32, u32, many(u32)),
    record(ospf.DatabaseDescription, u16, u8, u8, u32, many(headers)),
    record(ospf.LsRequest, many(st.tuples(u32, u32, u32))),
    record(ospf.LsUpdate, many(lsas)),
    record(ospf.LsAck, many(headers)),
)
auth = st.binary(min_size=8, max_size=8)
packets = record(ospf.Packet, u32, bodies, u32, st.integers(0, 2), auth, st.binary(max_size=20))

eight = st.tuples(*[f32] * 8)
bitmaps = st.integers(1, MAX_WAVELENGTHS).flatmap(
    lambda n: record(ospf.AvailableLabels, u32, st.just(n), st.integers(0, (1 << n) - 1), u8)
)
iscds = record(ospf.Iscd, st.integers(0, 150), u8, eight, st.binary(max_size=8)) | record(
    ospf.Iscd, st.just(WSON_LSC), u8, eight, st.just(b""), bitmaps
)
unknown = many(record(ospf.Tlv, st.integers(17, 65535), st.binary(max_size=9)))
link_tlvs = record(
    ospf.LinkTlv,
    *(st.none() | u8, st.none() | u32, many(u32), many(u32), st.none() | u32),
    *(st.none() | f32, st.none() | f32, st.just(()) | eight, st.none() | u32),
    *(st.just(()) | st.tuples(u32, u32), st.none() | u8, many(u32), many(iscds, 2), unknown),
)
te_lsas = record(ospf.TeLsa, st.none() | u32, many(link_tlvs, 2), unknown)
router_links = record(ospf.RouterLink, u32, u32, u8, u16, st.sampled_from([b"", b"\2\0\0\7"]))


@st.composite
def te_links(draw):
    ends = record(Interface, u32, st.integers(1, (1 << 24) - 1))
    local = draw(ends)
    remote = draw(ends.filter(lambda end: end.router != local.router))
    address = st.integers(1 << 24, (1 << 32) - 1)
    link = TeLink(local, remote, draw(st.integers(1, 10**6)), 0, 0, draw(many(u32)))
    link = link._replace(addresses=draw(st.none() | st.tuples(address, address)))
    if draw(st.booleans()):
        left = draw(st.integers(0, 10)) * 1.25e8 // 1024 * 1024  # exact in single precision
        return link._replace(switching=Switching.PACKET, capacity=1.25e9, unreserved=left)
    total = draw(st.integers(1, MAX_WAVELENGTHS))
    mask = draw(st.integers(0, (1 << total) - 1))
    available = draw(st.sampled_from([None, mask]))
    return link._replace(wavelengths=total, free=mask.bit_count(), available=available)


def damaged(valid):
    def overwrite(data, at, patch, cut):
        at %= len(data) + 1
        return (data[:at] + patch + data[at + len(patch) :])[: max(len(data) - cut, 0)]

    return st.binary() | record(overwrite, valid, u16, st.binary(max_size=2), st.integers(0, 2))


@seeded
@given(packets)
def test_packets_survive_a_round_trip(packet):
    assert ospf.decode_packet(ospf.encode_packet(packet)) == packet


@seeded
@given(te_lsas, record(ospf.RouterLsa, many(router_links), u8))
def test_lsa_bodies_survive_a_round_trip(te, router):
    assert decode_te(encode_te(te)) == te
    assert decode_router(encode_router(router)) == router


@seeded
@given(te_links())
def test_te_links_survive_a_round_trip(link):
    assert links_of(link.local.router, body_of(link)) == (link,)


@seeded
@given(damaged(packets.map(ospf.encode_packet)))
def test_any_bytes_are_refused_or_encode_back_to_themselves(data):
    try:
        packet = ospf.decode_packet(data)
    except DecodeError:
        return
    assert ospf.encode_packet(packet) == data


@seeded
@given(damaged(te_lsas.map(encode_te) | te_links().map(body_of)))
def test_any_lsa_body_raises_only_the_codecs_error(body):
    for link in links_of(1, body):
        assert 0 <= link.free <= link.wavelengths <= MAX_WAVELENGTHS
    for decode, kind in ((decode_te, ospf.TeLsa), (decode_router, ospf.RouterLsa)):
        try:
            decoded = decode(body)
        except DecodeError:
            continue
        assert isinstance(decoded, kind)


@seeded
@given(lsas)
def test_the_lsa_checksum_is_the_one_that_scapy_calculates(lsa):
    from scapy.utils import fletcher16_checkbytes

    raw = ospf.LsUpdate((lsa,)).encode()[4:]
    assert fletcher16_checkbytes(raw[2:], 14) == lsa.header.checksum.to_bytes(2)
    assert lsa.checksum_ok
    assert not lsa._replace(header=lsa.header._replace(id=lsa.header.id ^ 1)).checksum_ok


def test_a_wrong_checksum_is_reported_and_kept():
    data = bytearray(ospf.encode_packet(ospf.Packet(1, ospf.Hello(0, 1, 2, 1, 8))))
    data[13] ^= 1
    packet = ospf.decode_packet(bytes(data))
    assert not packet.checksum_ok
    assert packet.body.dead_interval == 8
    assert ospf.encode_packet(packet) == data


def test_the_bitmap_starts_with_the_lowest_wavelength():
    link = TeLink(Interface(1, 1), Interface(2, 1), 1, 40, 3, available=1 | 1 << 9 | 1 << 39)
    assert body_of(link).endswith(bytes.fromhex("ff000000 40280010 24000000 80400000 01000000"))


def test_an_update_must_hold_the_lsas_that_it_announces():
    data = bytearray(ospf.encode_packet(ospf.Packet(1, ospf.LsUpdate(()))))
    data[-1] = 1
    with pytest.raises(DecodeError, match="announces 1 LSAs and holds 0"):
        ospf.decode_packet(bytes(data))


def test_other_routers_packets_decode_and_encode_to_the_same_bytes():
    folder = needs.shared("captures")
    names = {1: "Hello", 2: "DBD", 3: "LSR", 4: "LSU", 5: "LSAck"}
    with (folder / "index.tsv").open(encoding="utf-8") as index:
        rows = [row for row in csv.DictReader(index, delimiter="\t") if row["ospf_by_type"] != "-"]
    assert rows
    for row in rows:
        seen = Counter()
        for datagram in _datagrams(folder / row["file"]):
            data = decode_datagram(datagram).payload
            packet = ospf.decode_packet(data)
            seen[names[packet.body.TYPE]] += 1
            assert ospf.encode_packet(packet) == data
            assert packet.checksum_ok == ("checksum shown incorrect" not in row["tshark_findings"])
            for lsa in getattr(packet.body, "lsas", ()):
                assert lsa.checksum_ok or not packet.checksum_ok
                contents = ospf.decode_contents(lsa)
                if isinstance(contents, ospf.RouterLsa):
                    assert encode_router(contents) == lsa.body
                if isinstance(contents, ospf.TeLsa) and row["file"].startswith("frr"):
                    (link,) = links_of(1, lsa.body)  # numbered, and not switched by GMPLS
                    assert link.switching == OTHER_SWITCHING and all(link.addresses)
        assert {f"{name}={n}" for name, n in seen.items()} == set(row["ospf_by_type"].split())


def _datagrams(path):
    """The IP datagrams that hold OSPF, where tshark finds them."""
    for frame in json.loads(tshark.run(path, "-Y", "ospf", "-T", "jsonraw")):
        layers = frame["_source"]["layers"]
        yield bytes.fromhex(layers["frame_raw"][0])[layers["ip_raw"][1] :]
