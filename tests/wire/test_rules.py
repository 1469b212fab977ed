"""What a node makes of objects that it did not write itself."""

from dataclasses import replace

import pytest

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.errors import DecodeError
from gmpls_emu.wire.rsvp import (
    Object,
    Opaque,
    Packet,
    Rejected,
    control,
    decode,
    decode_packet,
    encode,
    encode_packet,
    labels,
    objects,
    registry,
    rsvp_object,
)
from gmpls_emu.wire.rsvp.extensions.contention import SuggestedVector
from gmpls_emu.wire.rsvp.parts import Tlv

LSP = m.LspId(3, 7, 1, 1, 2)
PATH = m.Path(LSP, m.LspSpec("red"), 1, 1, (), ())
N = 0x24000000


def with_objects(*items, message=PATH):
    packet = decode_packet(encode(m.Envelope(message)))
    packet.objects += items
    return encode_packet(packet)


def read(*items):
    return decode(with_objects(*items)).message


def refusal(*items):
    with pytest.raises(Rejected) as caught:
        read(*items)
    assert (caught.value.lsp, caught.value.is_path) == (LSP, True)
    return caught.value.problem


def test_unknown_class_below_128_is_rejected():
    assert refusal(Opaque(99, 2, bytes(4))) == (13, 99 << 8 | 2)


def test_unknown_c_type_is_rejected():
    assert refusal(Opaque(20, 9, bytes(4))) == (14, 20 << 8 | 9)


def test_a_rejected_resv_names_its_lsp():
    with pytest.raises(Rejected) as caught:
        decode(with_objects(Opaque(99, 1, b""), message=m.Resv(LSP, 1, 1, 0, ())))
    assert (caught.value.lsp, caught.value.is_path, caught.value.is_resv) == (LSP, False, True)


@pytest.mark.parametrize("class_num", [0, 128, 191])
def test_null_and_unknown_classes_from_128_are_dropped(class_num):
    assert read(Opaque(class_num, 1, b"abcd")) == PATH


@pytest.mark.parametrize("class_num", [192, 255])
def test_unknown_classes_from_192_are_passed_on_intact(class_num):
    path = read(Opaque(class_num, 5, b"abcd"))
    assert bytes([0, 8, class_num, 5]) + b"abcd" in encode(m.Envelope(path))


def test_another_vendors_object_in_our_private_class_is_dropped():
    assert read(Opaque(189, 1, bytes([0, 0, 0, 9, 0, 0, 0, 1]))).contention is None


def test_a_new_private_object_is_one_class(monkeypatch):
    for table in (registry.CLASSES, registry.READERS):
        monkeypatch.setitem(table, 0xFF63, None)  # so that it is gone after the test
        del table[0xFF63]

    @rsvp_object(255, 99, "HH")
    class Budget(Object):
        hops: int
        km: int

    data = encode(m.Envelope(replace(PATH, extras=(Budget(3, 512),))))
    assert bytes.fromhex("000c ff63 00007ed9 0003 0200") in data
    assert decode(data).message.extras == (Budget(3, 512),)
    with pytest.raises(ValueError, match="255/99 is Budget"):
        rsvp_object(255, 99)(Budget)


def test_flags_that_no_field_holds_are_passed_on():
    theirs = [control.Protection(0x40, 1), control.LspAttributes((Tlv(1, b"\x28\0\0\0"),))]
    path = read(*theirs)
    assert (path.spec.protection, path.spec.rerouting) == (1, m.Rerouting.SEGMENT)
    sent = decode_packet(encode(m.Envelope(path))).objects
    assert [item for item in sent if type(item) in map(type, theirs)] == theirs


def test_labels_are_those_of_rfc_6205_appendix_a():
    assert labels.DEFAULT_CHANNELS.word(5) == 0x24000005
    assert labels.terahertz(0x24000005) == 193.35
    assert labels.terahertz(0x2200FFF5) == 192.0


def test_a_label_off_our_grid_is_refused_unless_it_is_a_suggestion():
    assert refusal(objects.UpstreamLabel(0x2200FFF5)) == m.UNACCEPTABLE_LABEL
    assert read(objects.SuggestedLabel(0x2200FFF5)) == PATH


def test_an_mpls_label_is_not_taken_for_a_wavelength():
    assert refusal(objects.MplsUpstreamLabel(3)) == m.UNACCEPTABLE_LABEL
    assert refusal(objects.MplsRecoveryLabel(2561)) == m.UNACCEPTABLE_LABEL
    assert read(objects.MplsSuggestedLabel(3)) == PATH


@pytest.mark.parametrize(
    ("mask", "expected"),
    [
        (0, [(0, ())]),
        (0b101, [(0, (N, N + 2))]),
        (0b111, [(2, (N, N + 2))]),
        (0b1011111, [(2, (N, N + 4)), (0, (N + 6,))]),
        (2**320 - 1, [(2, (N, N + 319))]),
    ],
)
def test_label_sets_use_ranges_where_they_are_shorter(mask, expected):
    sets = labels.label_sets(mask, labels.DEFAULT_CHANNELS, objects.LabelSet)
    assert [(item.action, item.labels) for item in sets] == expected


def test_label_sets_with_exclusions_and_open_ranges():
    def mask(*sets):
        return read(*(objects.LabelSet(action, 2, words) for action, words in sets)).labels

    assert mask((2, (0, N + 3)), (1, (N + 1,))) == 0b1101
    assert mask((3, (N + 2, 0))) == 0b11
    assert mask((2, (N + 0xFFF0, N + 1)), (0, (0x26000005,))) == 0b11
    assert refusal(objects.LabelSet(2, 2, (N,))) == m.EMPTY_LABEL_SET


def test_a_vector_that_does_not_fit_the_label_set_is_ignored():
    assert read(objects.LabelSet(0, 2, (N,)), SuggestedVector((1, 2))).vector is None


def test_a_long_name_is_cut_between_characters():
    path = replace(PATH, spec=m.LspSpec("é" * 200))
    assert decode(encode(m.Envelope(path))).message.spec.name == "é" * 127


def test_a_resv_names_the_link_by_the_upstream_router():
    data = encode(m.Envelope(m.Resv(LSP, 4, 1, 0, ()), sender=2), neighbour=1)
    assert decode_packet(data).objects[1].tlvs == (Tlv(3, bytes([0, 0, 0, 1, 0, 0, 0, 4])),)


def test_a_wrong_checksum_is_an_error_and_an_absent_one_is_not():
    data = encode(m.Envelope(PATH))
    assert decode(data[:2] + b"\0\0" + data[4:]).message == PATH
    with pytest.raises(DecodeError, match="checksum"):
        decode(data[:-1] + b"\1")


def test_missing_and_repeated_objects_are_errors():
    with pytest.raises(DecodeError, match="more than one SESSION"):
        read(objects.Session(1, 0, 1, 1))
    with pytest.raises(DecodeError, match="no HELLO"):
        decode(encode_packet(Packet(20, [])))


def test_a_bundle_gives_its_messages():
    inner = decode_packet(encode(m.Envelope(PATH)))
    bundle = Packet(12, [Opaque(4, 1, bytes(32))], bundled=(inner, inner))
    assert decode_packet(encode_packet(bundle)) == bundle
    with pytest.raises(DecodeError, match="inside a Bundle"):
        decode_packet(encode_packet(Packet(12, [], bundled=(bundle,))))


def test_a_notify_with_parts_of_both_descriptors_can_be_passed_on():
    notify = m.Notify(LSP, m.Error(1, m.NO_ROUTE))
    packet = decode_packet(encode(m.Envelope(notify)))
    packet.objects = [
        objects.FilterSpec(LSP.sender, 0, LSP.lsp_id)
        if type(item) is objects.SenderTemplate
        else item
        for item in packet.objects
    ]
    assert decode(encode_packet(packet)).message == replace(notify, downstream=True)
