"""Messages that the RFCs allow, and that none of our own nodes sends."""

import json
from ipaddress import IPv4Address

import pytest

from gmpls_emu.wire import messages as m
from gmpls_emu.wire import rsvp
from gmpls_emu.wire.messages import Hop, HopDetail
from gmpls_emu.wire.rsvp.extensions.hierarchy import LspTunnelInterfaceId
from gmpls_emu.wire.rsvp.parts import OtherSubobject
from tests.node.signalling.stranger import (
    DETOUR,
    LINE,
    LSP,
    A,
    B,
    C,
    D,
    Stranger,
    network,
    path,
    resv,
    switching,
)

SPAN = {"restoration": {"scheme": "span"}}
NEXT = LSP._replace(lsp_id=2)
AROUND = Hop(B, 1), Hop(D, 1), Hop(C, 2)
SRLGS = HopDetail(unread=(OtherSubobject(34, bytes(6)),), flags=1)


async def stranger_a(start_lab, source=LINE):
    lab = await start_lab(source, audit=False)
    return lab, Stranger(lab, "A", "B")


async def between_strangers(start_lab):
    lab, a = await stranger_a(start_lab)
    c = Stranger(lab, "C", "B")
    await a.send(path())
    await c.send(resv(c.got(m.Path)[0]))
    return lab, a, c


async def asked_of_b(start_lab, **keys):
    lab = await start_lab(network("AB", "BC", "AD", "DC", **keys), audit=False)
    b = Stranger(lab, "B", "A")
    await lab.connect("A", "C", name="east", wait=False)
    await lab.run_for(0.05)
    return lab, b, b.got(m.Path)[0]


async def holds_nothing(lab, *nodes):
    await lab.run_for(6)
    counts = [switching(lab, node) for node in nodes]
    return all(each.count("cross-connect") <= each.count("cross-connect-off") for each in counts)


# The RRO


async def test_a_complaint_about_the_rro_leaves_the_lsp_up(start_lab):
    lab, a = await stranger_a(start_lab)
    await a.send(path())
    await a.send(m.ResvErr(LSP, 1, 7, m.Error(A, m.RRO_TOO_LARGE)), 6)
    assert a.errors() == [m.RRO_NOTIFICATION]
    assert switching(lab, "C") == ["cross-connect"]


@pytest.mark.parametrize("problem", [m.RRO_TOO_LARGE, m.RRO_NOTIFICATION])
async def test_an_ingress_drops_an_rro_that_is_too_large(start_lab, problem):
    lab, b, asked = await asked_of_b(start_lab)
    await b.send(resv(asked))
    await b.send(m.PathErr(asked.lsp, m.Error(B, problem)))
    assert asked.rro and not b.got(m.Path)[-1].rro and not lab.events("down")


async def test_a_route_keeps_nothing_else_that_its_rro_recorded(start_lab):
    lab, b, asked = await asked_of_b(start_lab, restoration={"revert": True, "wait_to_restore": 1})
    await b.send(resv(asked, rro=(Hop(B, 1, 0, detail=SRLGS), Hop(C, 1, 0, detail=SRLGS))))
    await b.send(m.Notify(asked.lsp, m.Error(B, m.LSP_LOCALLY_FAILED, m.Interface(B, 2))), 2)
    back = [each for each in b.got(m.Path) if each.lsp != asked.lsp]
    assert back and not any(hop.detail for hop in back[0].ero)
    json.dumps([event.data for event in lab.events("up")])


async def test_a_message_that_outgrows_a_datagram_is_counted(start_lab):
    lab, a = await stranger_a(start_lab)
    room = 65_512 - len(rsvp.encode(m.Envelope(path(), A, 30_000))) - 4
    await a.send(path(extras=(rsvp.Opaque(222, 1, bytes(room)),)))
    assert (await lab.counters("B"))["oversize"] == 1


# Paths


async def test_with_no_label_set_a_wavelength_in_use_is_not_offered_onward(start_lab):
    _, a = await stranger_a(start_lab, DETOUR)
    await a.send(path())
    await a.send(path(*AROUND, lsp=LSP._replace(tunnel_id=10)), 0.3)
    assert {each.label for each in a.got(m.Resv)} == {0, 1}


async def test_a_path_in_our_own_name_is_a_loop(start_lab):
    lab, a = await stranger_a(start_lab)
    await a.send(path(lsp=m.LspId(C, 1, B, B, 1)))
    assert a.errors() == [m.ROUTING_LOOP] and not switching(lab, "B")


@pytest.mark.parametrize(
    ("excluded", "problem"), [((B, 0), m.NODE_IN_XRO), ((B, 2), m.BLOCKED_BY_XRO)]
)
async def test_an_xro_that_comes_later_binds_too(start_lab, excluded, problem):
    _, a = await stranger_a(start_lab)
    await a.send(path())
    await a.send(path(xro=(m.Interface(*excluded),)))
    assert a.errors() == [problem]


async def test_an_association_of_another_kind_takes_nothing_from_the_lsp_of_that_id(start_lab):
    lab, a = await stranger_a(start_lab, DETOUR)
    await a.send(path(spec={"session_flags": 0}))
    paired = {"session_flags": 0, "association": m.Association(4, LSP.lsp_id, A)}  # RFC 7551
    await a.send(path(*AROUND, lsp=NEXT, spec=paired), 0.3)
    assert switching(lab, "C") == ["cross-connect", "cross-connect"]
    assert {each.label for each in a.got(m.Resv)} == {0, 1}


async def test_a_lightpath_that_is_renamed_as_a_link_leaves_no_tail_behind(start_lab):
    _, a = await stranger_a(start_lab)
    for number in (5, 6, 5):
        await a.send(path(extras=(LspTunnelInterfaceId(A, number),)))
    assert len({each.extras for each in a.got(m.Resv)}) == 3  # the first name was given up


# Resvs and errors


async def test_an_unknown_object_that_comes_later_in_a_resv_is_passed_on(start_lab):
    _, a, c = await between_strangers(start_lab)
    alarm = rsvp.Opaque(198, 3, b"dark")  # ALARM_SPEC (RFC 4783)
    await c.send(resv(c.got(m.Path)[0], extras=(alarm,)))
    assert a.got(m.Resv)[-1].extras == (alarm,)


async def test_one_resv_tear_ends_each_lsp_that_it_lists(start_lab):
    _, a, c = await between_strangers(start_lab)
    await a.send(path(lsp=NEXT))
    second = next(each for each in c.got(m.Path) if each.lsp == NEXT)
    await c.send(resv(second))
    await c.send(m.ResvTear(LSP, second.interface, second.handle))
    assert {tear.lsp for tear in c.got(m.PathTear)} == {LSP}


@pytest.mark.parametrize(
    "message",
    [
        m.PathTear(LSP, 1, 7),
        m.PathTear(LSP._replace(sender=m.NO_SENDER, lsp_id=0), 1, 7),
        m.ResvTear(LSP, 1, 7),
        m.PathErr(LSP, m.Error(A, m.NO_ROUTE)),
        m.ResvErr(LSP, 1, 7, m.Error(A, m.NO_ROUTE)),
    ],
)
async def test_a_tear_or_an_error_for_no_state_is_counted(start_lab, message):
    lab, a = await stranger_a(start_lab)
    await a.send(message)
    assert (await lab.counters("B"))["no-state"] == 1


async def test_a_notify_reaches_a_node_that_is_named_by_an_interface(start_lab):
    source = network({"a": "A", "b": "B", "addresses": ["192.0.2.1", "192.0.2.2"]}, "BC")
    lab, a = await stranger_a(start_lab, source)
    near = int(IPv4Address("192.0.2.1"))
    await a.send(path(spec={"notify": near}))
    await lab.cut("B", "C", wait=False)
    await lab.run_for(0.1)
    assert a.got(m.Notify)


# Another router's make-before-break, across nodes that run span restoration


async def test_span_leaves_lsps_that_share_a_cross_connect_to_their_ingress(start_lab):
    lab, a = await stranger_a(start_lab, DETOUR | SPAN)
    for lsp in (LSP, NEXT):
        await a.send(path(lsp=lsp, spec={"notify": A}))
    await lab.cut("B", "C", wait=False)
    await lab.run_for(1)
    assert a.got(m.Notify)
    for lsp in (LSP, NEXT):
        await a.send(m.PathTear(lsp, 1, 7))
    assert await holds_nothing(lab, "B", "C", "D")


@pytest.mark.parametrize("cut_first", [False, True])
async def test_span_repairs_no_lsp_whose_cross_connect_has_moved(start_lab, cut_first):
    lab, a = await stranger_a(start_lab, DETOUR | SPAN)
    await a.send(path())
    if cut_first:
        lab.drop(
            "rsvp",
            sender="B",
            times=2,
            where=lambda p: p.type == "Path" and p.message.lsp.sender == B,
        )
        await lab.cut("B", "C", wait=False)
    await a.send(path(*AROUND, lsp=NEXT), 0.3)
    if not cut_first:
        await lab.cut("B", "C", wait=False)
    await lab.run_for(2)
    assert NEXT in {each.lsp for each in a.got(m.Resv)}
    assert NEXT not in {each.lsp for each in a.got(m.PathErr)}
    assert not lab.events("restored")


async def test_span_takes_no_recovery_lsp_for_a_bypass(start_lab):
    _, a = await stranger_a(start_lab, LINE | SPAN)
    recovery = {"association": m.Association(m.RECOVERY, LSP.lsp_id, A)}
    await a.send(path(Hop(B, 1), Hop(C, 1), Hop(C), lsp=NEXT, spec=recovery))
    assert a.got(m.Resv) and not a.errors()
