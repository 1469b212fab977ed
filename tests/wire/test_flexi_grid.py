"""The flexible grid, signal quality and the primary path route, against the RFCs' own figures."""

import contextlib
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gmpls_emu.node.routing.ospf.te_lsa import body_of, links_of
from gmpls_emu.node.routing.telink import OTHER_SWITCHING, TeLink
from gmpls_emu.wire import messages as m
from gmpls_emu.wire import ospf, rsvp
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.ospf.te import decode_te, encode_te
from gmpls_emu.wire.quality import MAX_NOISE, Quality, gsnr_of, noise_of
from gmpls_emu.wire.rsvp import objects, parts
from gmpls_emu.wire.rsvp.encoding import to_packet
from gmpls_emu.wire.rsvp.extensions.protection import PrimaryPathRoute, hops_of, ppro_of
from gmpls_emu.wire.rsvp.extensions.quality import SignalQuality
from gmpls_emu.wire.rsvp.labels import label_mask, label_sets, terahertz
from tests.wire.strategies import bits, envelopes, maybe, seeded, word
from tests.wire.test_round_trip import framed

SLOTS = rsvp.Slots.at()
LSP = m.LspId(3, 7, 1, 1, 1)
grids = st.integers(-2100, 100).map(lambda n: rsvp.Slots.at(193_100 + n * 6.25))
LABELLED = (m.Path, m.RecoveryPath, m.Resv, m.PathErr, m.ResvErr, m.PathTear, m.Notify)


def path(width=4, **fields):
    spec = m.LspSpec("p", traffic=m.SlotWidth(width), slots=width)
    return m.Path(LSP, spec, 1, 1, (), (), **fields)


def changed(message, old, *new):
    """The message's packet, with `new` in place of its objects of the class `old`."""
    packet = to_packet(m.Envelope(message), channels=SLOTS)
    packet.objects = [item for item in packet.objects if type(item) is not old] + list(new)
    return rsvp.encode_packet(packet)


def refusal(data, channels=SLOTS):
    with pytest.raises(rsvp.Rejected) as caught:
        rsvp.decode(data, channels)
    return caught.value


@st.composite
def flexible(draw, kind):
    def is_light(envelope):
        message = envelope.message
        if isinstance(message, m.Path):
            return message.spec.switching == m.Switching.LAMBDA
        return not getattr(message, "mpls", False)

    envelope, width = draw(envelopes(kind).filter(is_light)), draw(st.integers(1, 40))
    holder = getattr(envelope.message, "spec", envelope.message)
    holder.traffic, holder.bandwidth = m.SlotWidth(width), m.LAMBDA_RATE
    if isinstance(holder, m.LspSpec):
        holder.slots = width
    return envelope


@pytest.mark.parametrize("kind", LABELLED)
@seeded(12)
@given(data=st.data(), slots=grids, random=st.randoms(use_true_random=True))
def test_messages_survive_a_round_trip_and_damage(kind, data, slots, random):
    envelope = data.draw(flexible(kind))
    good = rsvp.encode(envelope, channels=slots)
    assert rsvp.decode(good, slots) == envelope
    for _ in range(30):
        bad = bytearray(good)
        bad[random.randrange(len(bad))] = random.choice([0, 1, 8, 12, 0x6A, random.randrange(256)])
        packet = framed(bytes(bad))
        with contextlib.suppress(DecodeError):
            assert rsvp.encode_packet(rsvp.decode_packet(packet, verify=False)) == packet
            rsvp.encode(rsvp.decode(packet, slots), channels=slots)


def test_the_label_of_rfc_7699_appendix_a():
    """50 GHz around 193.05 THz: n is -8 and m is 4."""
    slots = rsvp.Slots.at(193_000).of(m.SlotWidth(4))
    assert slots.word(2) == 0x6A00_FFF8_0004_0000
    assert terahertz(slots.word(2)) == 193.05
    assert slots.label(0x6A07_FFF8_0004_FFFF) == 2  # the laser and the reserved bits say nothing


@pytest.mark.parametrize(
    "label", [0x6A00_0005_0004_0000, 0x6A00_0005_0003_0000, 0x6A00_0002_0004_0000, 0x2400_0004]
)
def test_a_label_off_the_raster_or_of_another_width_is_not_ours(label):
    data = changed(path(upstream_label=0), objects.UpstreamLabel, objects.UpstreamLabel(label))
    rejected = refusal(data)
    assert rejected.problem == m.UNACCEPTABLE_LABEL
    assert rejected.answer(2).traffic == m.SlotWidth(4)


def test_label_sets_use_ranges_that_do_not_cross_the_anchor():
    slots = rsvp.Slots.at(193_000).of(m.SlotWidth(3))
    mask = (1 << 40) - 1 | 1 << 50 | 1 << 60
    sets = label_sets(mask, slots, objects.LabelSet)
    assert [(item.action, [high & 0xFFFF for high in item.labels[::2]]) for item in sets] == [
        (2, [-13 & 0xFFFF, -1 & 0xFFFF]),
        (2, [1, 65]),
        (0, [87, 107]),
    ]
    assert label_mask(sets, slots) == mask
    assert label_mask(sets, slots.of(m.SlotWidth(5))) == 0


def test_a_peers_range_may_be_open_or_end_between_our_slots():
    slots = SLOTS.of(m.SlotWidth(2))
    up_to_n_7 = objects.LabelSet(2, 2, (0, 0, 0x6A00_0007, 0x0002_0000))
    not_n_3_to_5 = objects.LabelSet(3, 2, (0x6A00_0003, 0x0002_0000, 0x6A00_0005, 0x0002_0000))
    assert label_mask([up_to_n_7], slots) == 0b111
    assert label_mask([up_to_n_7, not_n_3_to_5], slots) == 0b101


@pytest.mark.parametrize("switching", [150, 151, 152])
def test_each_switching_type_is_accepted_and_passed_on(switching):
    request = objects.LabelRequest(8, switching, 0)
    got = rsvp.decode(changed(path(), objects.LabelRequest, request), SLOTS)
    assert (got.message.spec.switching, got.message.spec.slots) == (m.Switching.LAMBDA, 4)
    assert request in to_packet(got, channels=SLOTS).objects
    assert (request in to_packet(m.Envelope(path()), channels=SLOTS).objects) == (switching == 152)


def test_each_grid_refuses_what_it_cannot_serve():
    data = rsvp.encode(m.Envelope(path(labels=0xFFF, upstream_label=1)), channels=SLOTS)
    assert refusal(data, rsvp.DEFAULT_CHANNELS).problem == m.SERVICE_UNSUPPORTED
    assert refusal(changed(path(), objects.SsonTspec, objects.SsonTspec(0))).problem == m.BAD_TSPEC
    too_long = rsvp.Opaque(12, 8, bytes(8))
    assert refusal(changed(path(), objects.SsonTspec, too_long)).problem == m.BAD_TSPEC
    compound = rsvp.Opaque(35, 2, bytes.fromhex("6a000004 00040000 6a00000c 00040000"))
    assert refusal(changed(path(), None, compound)).problem == m.UNACCEPTABLE_LABEL


def test_a_flexible_node_reads_a_fixed_grid_path_so_that_it_can_refuse_it():
    envelope = m.Envelope(m.Path(LSP, m.LspSpec("p"), 1, 1, (), (), 0xFFF, upstream_label=1))
    assert rsvp.decode(rsvp.encode(envelope), SLOTS) == envelope


def test_senders_of_two_widths_share_the_wider_flowspec():
    narrow = m.Resv(LSP, 1, 1, 5, (m.Hop(2, 1, 5),), traffic=m.SlotWidth(2))
    wide = m.Resv(LSP._replace(lsp_id=2), 1, 1, 5, (), traffic=m.SlotWidth(3))
    data = rsvp.encode(m.Envelope(replace(narrow, others=(wide,))), channels=SLOTS)
    assert objects.SsonFlowspec(3) in rsvp.decode_packet(data).objects
    assert [each.message for each in rsvp.decode_all(data, SLOTS)] == [narrow, wide]


def test_a_grid_is_rebuilt_from_its_frequencies():
    for grid in (rsvp.Slots.at(191_306.25), rsvp.Channels.at(192_000, 12.5)):
        assert rsvp.Channels.from_gigahertz(*grid.gigahertz) == grid
    with pytest.raises(ValueError, match=r"the nearest edge is 193\.10625 THz"):
        rsvp.Slots.at(193_105)


def test_quality_and_primary_routes_travel_as_extras():
    hops = (m.Hop(1, 2, 5), m.Hop(3))
    extras = (ppro_of(hops), ppro_of(hops[:1]), SignalQuality(407_000, 12345, "16QAM-é"))
    envelope = m.Envelope(path(extras=extras))
    assert rsvp.decode(rsvp.encode(envelope, channels=SLOTS), SLOTS) == envelope
    assert hops_of(extras[0]) == (m.Hop(1, 2), m.Hop(3))
    labelled = PrimaryPathRoute((parts.Unnumbered(1, 2), parts.HopLabel(5, 1), parts.Ipv4Prefix(3)))
    assert hops_of(labelled) == (m.Hop(1, 2), m.Hop(3))


@pytest.mark.parametrize("name", [b"\xff\0\0\0", b"QPSK\0\0\0\0"])
def test_a_quality_object_that_we_would_not_write_is_passed_on_as_it_came(name):
    item = rsvp.Opaque(253, 1, (32473).to_bytes(4) + bytes(8) + name)
    assert rsvp.decode(changed(path(), None, item), SLOTS).message.extras == (item,)


def test_noises_add_up_as_the_product_rule_says():
    def linear(db):
        return 10 ** (db / 10) * 12.5 / 32

    links = (25.0, 18.5, 12.0)
    product = math.prod(1 + 1 / linear(db) for db in links)
    assert linear(gsnr_of(sum(map(noise_of, links)))) == pytest.approx(1 / (product - 1), rel=1e-6)
    assert (noise_of(math.inf), gsnr_of(0)) == (0, math.inf)
    assert noise_of(-math.inf) == noise_of(-1e308) == noise_of(math.nan) == MAX_NOISE
    assert -math.inf < gsnr_of(10**400) < gsnr_of(1000 * MAX_NOISE) < gsnr_of(MAX_NOISE)


@st.composite
def links(draw):
    total = draw(st.sampled_from([1, 2, 17, 320, m.MAX_WAVELENGTHS]))
    masks = [draw(bits(total))]
    for _ in range(7):
        masks.insert(0, masks[0] | draw(st.just(0) | bits(total)))
    return TeLink(
        *(m.Interface(1, 1), m.Interface(2, 1), 100, total, masks[7].bit_count(), (), masks[7]),
        quality=draw(maybe(st.builds(Quality, word, word))),
        by_priority=draw(st.sampled_from([None, tuple(masks)])) if masks[0] != masks[7] else None,
    )


@seeded(80)
@given(links(), grids)
def test_links_survive_a_round_trip_on_their_own_grid_only(link, slots):
    counts = link.by_priority and tuple(mask.bit_count() for mask in link.by_priority)
    for each in (link, link._replace(available=None, by_priority=counts)):
        assert links_of(1, body_of(each)) == (each,)
        assert links_of(1, body_of(each), slots) == ()
    assert links_of(1, body_of(link, slots), slots) == (link,)
    assert links_of(1, body_of(link, slots)) == ()
    (numbered,) = links_of(1, body_of(link._replace(addresses=(9, 10)), slots))
    assert numbered.switching == OTHER_SWITCHING


def advertised(scsi, slots):
    iscd = ospf.Iscd(152, 8, (0.0,) * 8, bytes.fromhex(scsi))
    tlv = ospf.LinkTlv(1, 2, identifiers=(1, 1), iscds=(iscd,))
    (link,) = links_of(1, encode_te(ospf.TeLsa(links=(tlv,))), slots)
    return link


@pytest.mark.parametrize(
    ("bitmap", "slots", "available"),
    [
        ("5fff7015 00ff8000", 11, 0b00111110000),
        ("5ffff009 ff800000", 9, 0b111110000),
        ("5ffff009 3f800000", 9, 0b111100000),
    ],
)
def test_the_bitmaps_of_rfc_8363(bitmap, slots, available):
    """Section 4.1.2, at priority 0 alone. Our slot 0 is around n = -9."""
    link = advertised(f"000b0010 80000000 00050000 {bitmap}", rsvp.Slots.at(193_037.5))
    assert (link.wavelengths, link.available, link.by_priority) == (slots, available, None)


def test_we_write_the_bitmap_of_rfc_8363():
    link = TeLink(m.Interface(1, 1), m.Interface(2, 1), 1, 11, 5, (), 0b00111110000)
    body = body_of(link, rsvp.Slots.at(193_037.5))
    assert body.endswith(bytes.fromhex("000b0010 80000000 00050000 5fff7015 00ff8000"))
    assert decode_te(body).links[0].iscds[0].max_lsp_bandwidth == (0.0,) * 8


def test_a_peers_bitmaps_may_each_hold_a_part_of_what_a_priority_has():
    """As in RFC 7579 A.5. This peer has priorities 0 and 3 only."""
    both = "000b0010 90000000 00010001 50001005 80000000"
    highest = "000b0010 80000000 00010000 50001005 08000000"
    assert advertised(both + highest, SLOTS).by_priority == (0b101,) + (0b001,) * 7


def test_anothers_experiment_is_not_a_quality():
    tlv = ospf.LinkTlv(unknown=(ospf.Tlv(32768, bytes(12)),))
    assert decode_te(encode_te(ospf.TeLsa(links=(tlv,)))).links == (tlv,)


@pytest.mark.parametrize("kind", [m.PathErr, m.Notify])
def test_a_width_without_its_sender_is_not_read(kind):
    error = m.Error(2, m.UNACCEPTABLE_LABEL, m.Interface(2, 1), label=8)
    packet = to_packet(m.Envelope(kind(LSP, error, traffic=m.SlotWidth(4))), None, SLOTS)
    rest = [each for each in packet.objects if not isinstance(each, objects.SenderTemplate)]
    envelope = rsvp.decode(rsvp.encode_packet(replace(packet, objects=rest)), SLOTS)
    assert envelope.message.traffic is None
    assert rsvp.decode(rsvp.encode(envelope, None, SLOTS), SLOTS).message == envelope.message
