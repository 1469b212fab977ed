"""What a conforming peer may send, built with the Scapy layers, which share no code with ours."""

from dataclasses import replace

import pytest

from gmpls_emu.testing.scapy_layers import rsvp as r
from gmpls_emu.wire import messages as m
from gmpls_emu.wire import rsvp
from gmpls_emu.wire.errors import DecodeError

A, B, C = "10.0.0.1", "10.0.0.2", "10.0.0.3"
a, b, c = range(0x0A000001, 0x0A000004)
W = r.wavelength
SESSION = r.Session(egress=C, tunnel_id=9, extended_id=A)
HOP = r.IfIdRsvpHop(address=A, handle=7, tlvs=[r.IfIndex(router=A, interface=1)])
SENDER = r.SenderTemplate(sender=A, lsp_id=1)
FAILED = r.ErrorSpec(node=B, error_code=25, error_value=11)
ASKS = r.MessageId(id_flags=1, epoch=5, id=6)
VENDOR = r.Object(class_num=240, c_type=1, body=b"abcd")
BUCKET = {"rate": 1e8, "bucket": 1000, "peak": 12.5e9, "min_unit": 20, "max_packet": 9000}


def packet(kind, *objects, **header):
    return bytes(r.RSVP(type=kind, objects=list(objects), **header))


def path(*more, request=None, tspec=None, hop=HOP):
    fixed = SESSION, hop, r.TimeValues(), request or r.LabelRequest()
    return packet("Path", *fixed, *more, SENDER, tspec or r.SenderTspec())


def resv(*flows, style=0x12, first=()):
    return packet("Resv", *first, SESSION, HOP, r.TimeValues(), r.Style(style=style), *flows)


def flow(lsp_id, label):
    return r.FilterSpec(sender=A, lsp_id=lsp_id), r.Label(label=label)


def node(address, **fields):
    return r.Ipv4Hop(address=address, **fields)


def objects_of(data):
    return sorted(bytes(item) for item in rsvp.decode_packet(data).objects)


def passed_on(data):
    """The message, after a check that a node sends every object of it on unchanged."""
    (envelope,) = rsvp.decode_all(data)
    assert objects_of(rsvp.encode(envelope)) == objects_of(data)
    return envelope.message


def rejection(data):
    with pytest.raises(rsvp.Rejected) as caught:
        rsvp.decode_all(data)
    return caught.value


def test_end_to_end_objects_are_read_and_passed_on():
    attribute = r.AffinitySessionAttribute(
        include_any=6,
        setup_priority=3,
        holding_priority=0,
        session_flags=1,
        session_name=b"x\0\0\0",
    )
    request = r.LabelRequest(switching=151, gpid=37)
    protection = r.LinkProtection(protection_flags=0x80, link_flags=2)
    spec = passed_on(
        path(attribute, protection, request=request, tspec=r.SenderTspec(**BUCKET))
    ).spec
    assert (spec.name, spec.setup_priority, spec.holding_priority) == ("x", 3, 0)
    assert (spec.affinities, spec.shared_explicit) == ((0, 6, 0), False)
    assert (spec.switching, spec.gpid) == (m.Switching.LAMBDA, 37)
    assert spec.bandwidth == pytest.approx(12.5e9)
    assert (spec.protection, spec.protection_detail) == (None, (0x80, 2, 0, 1))


@pytest.mark.parametrize(
    "more",
    [
        [],
        [r.Protection(protection_flags=0x40, lsp_flags=8, link_flags=4, segment_flags=1)],
        [r.AdminStatus(status=0x80000004), r.NotifyRequest(address=A), r.NotifyRequest(address=B)],
        [r.Object(class_num=14, c_type=1, body=bytes(8))],
        [r.Object(class_num=13, c_type=2, body=bytes(4))],
        [
            r.LspRequiredAttributes(attribute_flags=1 << 31),
            r.LspAttributes(attribute_flags=1 << 29),
        ],
        [r.LspAttributes(attribute_flags=1 << 31), r.LspAttributes(attribute_flags=1)],
        [r.Association(type=1, source=A), r.Association(type=2, source=A), VENDOR],
    ],
    ids=["bare", "protection", "status", "policy", "adspec", "required", "attributes", "several"],
)
def test_a_path_goes_on_as_it_came(more):
    assert not passed_on(path(*more)).spec.shared_explicit


def test_a_packet_lsp_may_use_either_label_request():
    assert passed_on(path(request=r.MplsLabelRequest(l3pid=0x86DD))).spec.gpid == 0x86DD
    request = r.LabelRequest(encoding=1, switching=1, gpid=0x0800)
    got = passed_on(path(r.UpstreamLabel(label=5000), request=request))
    assert (got.spec.switching, got.spec.generalized) == (m.Switching.PACKET, True)
    assert got.upstream_label == 5000
    answer = passed_on(resv(r.Flowspec(), *flow(1, 5000)))
    assert (answer.label, answer.mpls, answer.generalized) == (5000, True, True)


def test_what_holds_for_one_hop_or_repeats_in_vain_is_dropped():
    ero, name = r.ExplicitRoute(subobjects=[node(B)]), r.SessionAttribute(session_name="one")
    again = r.ExplicitRoute(subobjects=[node(C)]), r.SessionAttribute(session_name="two")
    integrity, scope = (r.Object(class_num=n, c_type=1, body=bytes(32)) for n in (4, 7))
    long_hint = r.Object(class_num=129, c_type=2, body=bytes(8))
    got = rsvp.decode(path(integrity, ero, name, *again, scope, long_hint))
    assert got == rsvp.decode(path(ero, name))


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (path(tspec=r.Object(class_num=12, c_type=4, body=bytes(16))), (21, 2)),
        (path(tspec=r.Object(class_num=12, c_type=99, body=bytes(4))), (14, 12 << 8 | 99)),
        (path(tspec=r.SenderTspec(peak=-1)), (21, 4)),
        (path(request=r.LabelRequest(encoding=5)), (24, 14)),
        (path(r.UpstreamLabel(label=7), request=r.LabelRequest(switching=100)), (24, 12)),
        (path(r.LspRequiredAttributes(attribute_flags=1 << 26)), (30, 5)),
        (path(r.LspRequiredAttributes(tlv_type=9)), (29, 9)),
        (path(r.ExplicitRoute()), (24, 1)),
        (path(r.ExplicitRoute(subobjects=[r.LabelHop()])), (24, 2)),
        (path(r.Object(class_num=35, c_type=2, body=bytes(8))), (24, 6)),
        (resv(r.Flowspec(), style=0x11), (6, 0)),
        (resv(r.Flowspec(parameter=1), *flow(1, W(0))), (21, 3)),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else "{}/{}".format(*value),
)
def test_what_we_cannot_serve_draws_its_error(data, problem):
    answer = rejection(data).answer(b)
    assert (answer.error.node, answer.error.problem, answer.lsp.tunnel_id) == (b, problem, 9)
    echoed = [item for item in objects_of(data) if item[2] in (8, 9, 12)]  # style and traffic
    assert set(echoed) <= set(objects_of(rsvp.encode(m.Envelope(answer))))


def test_a_rejection_says_whom_to_answer_and_what_to_acknowledge():
    got = rejection(path(ASKS, r.MessageIdAck(epoch=1, id=2), r.Object(class_num=99, c_type=1)))
    assert (got.envelope.sender, got.envelope.link, got.interface, got.handle) == (a, (a, 1), 1, 7)
    assert (got.envelope.message_id, got.envelope.acks) == ((5, 6, True), ((1, 2, False),))


def test_the_flowspec_follows_the_tspec():
    got = passed_on(path(tspec=r.SenderTspec(**BUCKET)))
    answer = m.Resv(got.lsp, 1, 7, 0, (), bandwidth=got.spec.bandwidth, traffic=got.spec.traffic)
    assert bytes(r.Flowspec(**BUCKET)) in rsvp.encode(m.Envelope(answer))


@pytest.mark.parametrize(
    ("hop", "link", "interface"),
    [
        (r.RsvpHop(address=A), None, 0),
        (r.IfIdRsvpHop(address=A, tlvs=[r.IfAddress(address=B)]), (b, m.NUMBERED), m.NUMBERED),
        (r.IfIdRsvpHop(address=A, tlvs=[r.IfIndex(router=B, interface=4)]), (b, 4), 4),
    ],
    ids=["plain", "numbered", "unnumbered"],
)
def test_each_form_of_the_hop(hop, link, interface):
    assert passed_on(path(hop=hop)).interface == interface
    assert rsvp.decode(path(hop=hop)).link == link


def test_an_ero_may_hold_what_only_a_later_node_understands():
    subobjects = [
        node(B),
        r.LabelHop(label=W(4), label_flags=0x80),
        r.LabelHop(label=W(3)),
        node(C),
        r.LabelHop(label=W(-7)),
        node("10.1.0.0", prefix=16, loose=1),
        r.AsHop(number=64500, loose=1),
        r.Subobject(type=64, value=bytes(6)),
    ]
    ero = passed_on(path(r.ExplicitRoute(subobjects=subobjects))).ero
    assert [hop.router for hop in ero] == [b, c, 0x0A010000, 0, 0]
    assert (ero[0].label, ero[0].detail.upstream_label) == (3, 4)
    assert ero[1].label is None and ero[1].detail.unread
    assert (ero[2].detail.prefix, ero[3].detail.as_number) == (16, 64500)
    assert ero[4].detail.unknown is not None


def test_an_rro_keeps_its_flags_and_unknown_subobjects_in_place():
    subobjects = [
        r.Subobject(type=2, value=bytes(18)),
        node(B, attribute=0x21),
        r.LabelHop(label=W(3), label_flags=1),
        r.LabelHop(label=W(4), label_flags=0x81),
        r.Subobject(type=5, value=bytes(6)),
        r.UnnumberedHop(router=C, interface=2, hop_flags=2),
    ]
    rro = passed_on(resv(r.Flowspec(), *flow(1, W(3)), r.RecordRoute(subobjects=subobjects))).rro
    assert [hop[:3] for hop in rro] == [(0, 0, None), (b, 0, 3), (c, 2, None)]


def test_an_xro_is_read_whole_and_passed_on():
    subobjects = [
        node(A, attribute=1),
        node(B),
        r.UnnumberedHop(router=B, interface=2),
        r.UnnumberedHop(router=C, interface=2, attribute=1),
        r.UnnumberedHop(router=C, interface=3, attribute=2),
        node("10.1.0.0", prefix=16, attribute=1),
        node(C, attribute=1, loose=1),
        r.SrlgHop(srlg=99),
        r.AsHop(number=7),
        r.Subobject(type=2, value=bytes(18)),
    ]
    got = passed_on(path(r.ExcludeRoute(subobjects=subobjects)))
    assert got.xro == ((a, 0), (b, m.NUMBERED), (b, 2), (c, 0))
    kinds = "NODE SRLGS_OF NODE NODE SRLG AS UNKNOWN"
    assert " ".join(each.kind.name for each in got.exclusions) == kinds
    assert (got.exclusions[2].prefix, got.exclusions[4].number) == (16, 99)
    assert [each.router for each in got.exclusions if each.avoid] == [c]


def test_each_filter_of_a_resv_is_an_envelope():
    rro = r.RecordRoute(subobjects=[node(C)])
    first = r.MessageIdAck(epoch=1, id=2), ASKS
    flows = r.Flowspec(), *flow(1, W(0)), *flow(2, W(1)), rro, r.Flowspec(peak=8), *flow(3, W(2))
    got = rsvp.decode_all(resv(*flows, VENDOR, style=0x0A, first=first))
    resvs = [each.message for each in got]
    assert [(x.lsp.lsp_id, x.label, len(x.rro), x.bandwidth) for x in resvs] == [
        (1, 0, 0, m.LAMBDA_RATE),
        (2, 1, 1, m.LAMBDA_RATE),
        (3, 2, 0, 8),
    ]
    assert {(x.style, len(x.extras)) for x in resvs} == {(m.FIXED_FILTER, 1)}
    assert [(x.continued, len(x.acks)) for x in got] == [(False, 1), (True, 0), (True, 0)]
    assert {each.message_id for each in got} == {(5, 6, True)}
    together = replace(resvs[0], others=tuple(resvs[1:]))
    assert [each.message for each in rsvp.decode_all(rsvp.encode(m.Envelope(together)))] == resvs


def test_one_bad_filter_does_not_lose_the_others():
    faults = []
    data = resv(r.Flowspec(), *flow(1, W(-5)), *flow(2, W(1)), first=[ASKS])
    (good,) = rsvp.decode_all(data, refused=faults.append)
    assert (good.message.lsp.lsp_id, good.continued) == (2, False)
    assert [(x.lsp.lsp_id, x.problem, x.envelope.continued) for x in faults] == [(1, (24, 6), True)]


def test_a_notify_may_list_sessions_in_both_directions():
    other = r.Session(egress=C, tunnel_id=10, extended_id=A)
    upstream = SESSION, r.AdminStatus(status=1), SENDER, r.SenderTspec()
    downstream = other, r.Flowspec(), *flow(1, W(0)), *flow(2, W(1))
    got = [x.message for x in rsvp.decode_all(packet("Notify", FAILED, *upstream, *downstream))]
    assert [(x.lsp.tunnel_id, x.lsp.lsp_id, x.downstream, x.admin_status) for x in got] == [
        (9, 1, False, 1),
        (10, 1, True, None),
        (10, 2, True, None),
    ]
    assert {each.error.problem for each in got} == {m.LSP_LOCALLY_FAILED}


def test_a_bundle_gives_its_sound_messages():
    tear = r.RSVP(type="PathTear", objects=[SESSION, HOP])
    broken = r.RSVP(type="PathTear", chksum=1, objects=[SESSION, HOP])
    lists = r.MessageIdList(epoch=5, ids=[1, 2]), r.MessageIdList(epoch=6, ids=[3])
    refresh = r.RSVP(type="Srefresh", header_flags=1, objects=[r.MessageIdNack(id=4), *lists])
    data = packet("Bundle", r.Object(class_num=4, c_type=1, body=bytes(32)), tear, broken, refresh)
    faults = []
    first, last = rsvp.decode_all(data, refused=faults.append)
    assert [str(fault) for fault in faults] == ["wrong RSVP checksum"]
    assert (type(first.message), first.refresh_reduction) == (m.PathTear, False)
    assert [each[:2] for each in last.message.ids] == [(5, 1), (5, 2), (6, 3)]
    assert (last.nacks, last.refresh_reduction, last.continued) == (((0, 4, False),), True, False)
    assert rsvp.encode(last) == bytes(refresh)
    with pytest.raises(DecodeError, match="empty Bundle"):
        rsvp.decode_all(packet("Bundle"))


@pytest.mark.parametrize(
    "objects",
    [
        ("PathTear", SESSION, HOP, VENDOR),
        ("PathErr", SESSION, FAILED, VENDOR),
        ("Notify", FAILED, SESSION, r.Flowspec()),
        ("ResvTear", SESSION, HOP, r.Style(style=0x0A), VENDOR),
        ("ResvErr", SESSION, HOP, FAILED, r.Style(), r.Flowspec(**BUCKET), VENDOR),
    ],
    ids=lambda objects: objects[0],
)
def test_a_tear_or_an_error_need_name_no_sender(objects):
    assert passed_on(packet(*objects)).lsp == (c, 9, a, m.NO_SENDER, 0)


def test_a_teardown_is_not_lost_over_its_traffic():
    sonet = r.Object(class_num=12, c_type=4, body=bytes(16))
    assert passed_on(packet("PathTear", SESSION, HOP, SENDER, sonet)).lsp.lsp_id == 1
    filters = [r.FilterSpec(sender=A, lsp_id=n) for n in (1, 2)]
    got = rsvp.decode_all(packet("ResvTear", SESSION, HOP, r.Style(), *filters))
    assert [each.message.lsp.lsp_id for each in got] == [1, 2]


def test_an_error_keeps_what_we_do_not_read_even_when_we_add_to_it():
    area, label = r.Tlv(type=9, value=bytes(4)), r.DownstreamLabel(label=W(-3))
    tlvs = [area, r.IncomingAddress(address=C), r.PreviousHop(address=A), r.IfAddress(address=B)]
    tlvs += [label, r.LinkExclusions(tlvs=[r.IfAddress(address=C), r.Tlv(type=2, value=bytes(16))])]
    spec = r.IfIdErrorSpec(node=B, error_flags=6, error_code=1, error_value=2, tlvs=tlvs)
    report = passed_on(packet("PathErr", SESSION, spec, SENDER, r.SenderTspec(**BUCKET)))
    error = report.error
    assert (error.link, error.incoming) == ((b, m.NUMBERED), (c, m.NUMBERED))
    assert (error.previous_hop, error.excluded) == (a, ((c, m.NUMBERED),))
    assert (error.state_removed, error.flags, error.label) == (True, m.NOT_GUILTY, None)
    sent = rsvp.encode(m.Envelope(replace(report, error=error._replace(reporter=a))))
    assert bytes(area) in sent and bytes(label) in sent and bytes([0, 2, 0, 20]) in sent
    assert rsvp.decode(sent).message.error[:-1] == error._replace(reporter=a)[:-1]


@pytest.mark.parametrize(
    ("flags", "bits"), [(2, (True, False)), (4, (False, True)), (6, (True,) * 2)]
)
def test_a_hello_may_want_recovery_paths_and_not_send_them(flags, bits):
    hello = passed_on(packet("Hello", r.HelloRequest(), r.Capability(flags=flags)))
    assert (hello.recovery_path, hello.sends_recovery_path) == bits
