"""Our ingress, as another make of PCE meets it."""

import pytest

from gmpls_emu.lab.events import LabEvent
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import Operational
from gmpls_emu.wire.pcep.packet import PROCESS, Object, Packet, encode_packet
from tests.node.networks import connect
from tests.node.pce.peers import A, B, C, D, bench, server
from tests.node.pce.test_server import mutants

BY_D = (m.Hop(D), m.Hop(C))


def asked(lab, peer):
    lab.director.apply(LabEvent(**connect(0, "red", "A", "C")))
    (message,) = peer.say(wait=0.01)
    return message.requests[0]


def chain_broken(number):
    no_path = Object(codes.ObjectClass.NO_PATH, (codes.CHAIN_BROKEN, 0, 0))
    rp = Object(codes.ObjectClass.RP, (0, number), flags=PROCESS)
    return encode_packet(Packet(codes.MessageType.PCRep, (rp, no_path)))


def delegated():
    """Red is up by way of B. Returns how an update names it, too."""
    lab = bench(pce={"delegate": True})
    peer = server(lab)
    reports = peer.say(p.Reply(asked(lab, peer).id, (m.Hop(B), m.Hop(C))))
    return lab, peer, p.Lsp(reports[-1].lsp.plsp_id, delegated=True)


def state(lab):
    (path,) = lab.director.lightpaths()
    return path.state, "".join(path.route), path.wavelengths


@pytest.mark.parametrize(
    ("ero", "wavelength"),
    [
        (BY_D, 0),
        ((m.Hop(A), *BY_D), 0),
        ((m.Hop(D), m.Hop(C, loose=True)), 0),
        ((m.Hop(A, 2, 3), m.Hop(D, 2, 3), m.Hop(C)), 3),
    ],
)
def test_an_ingress_signals_the_route_that_it_is_given(ero, wavelength):
    lab = bench()
    peer = server(lab, greeting=p.Open(30, 120))
    request = asked(lab, peer)
    assert (request.source, request.destination, request.lsp) == (A, C, None)
    assert peer.say(p.Reply(request.id, ero)) == []
    assert state(lab) == ("up", "ADC", [wavelength] * 2)


@pytest.mark.parametrize(
    ("answer", "why"),
    [
        (lambda number: p.PcepError(codes.UNKNOWN_CLASS, (number,)), "refused"),
        (lambda number: p.Reply(number, ()), "refused"),
        (lambda number: p.Reply(number, None, codes.UNAVAILABLE), "overloaded"),
        (lambda number: p.Notification(codes.OVERLOADED, (number,)), "overloaded"),
        (chain_broken, "overloaded"),
        (lambda number: p.Close(1), "no-session"),
        (lambda number: p.Keepalive(), "timeout"),
    ],
)
def test_without_an_answer_it_computes_the_route_itself(answer, why):
    lab = bench()
    peer = server(lab)
    peer.say(answer(asked(lab, peer).id), wait=0.6)
    assert state(lab) == ("up", "ABC", [0, 0])
    assert [event.data["why"] for event in lab.events("pce-fallback")] == [why]


def test_no_path_is_an_answer():
    lab = bench()
    peer = server(lab)
    peer.say(p.Reply(asked(lab, peer).id, None))
    assert state(lab)[0] == "blocked" and not lab.events("pce-fallback")


@pytest.mark.parametrize("delegate", [True, False])
def test_an_update_moves_a_lightpath_only_if_it_is_delegated(delegate):
    lab = bench(pce={"delegate": delegate})
    peer = server(lab)
    reports = peer.say(p.Reply(asked(lab, peer).id, (m.Hop(B), m.Hop(C))))
    assert [each.lsp.operational for each in reports] == [Operational.GOING_UP, Operational.UP]
    lsp = reports[-1].lsp
    heard = peer.say(p.Update(8, p.Lsp(lsp.plsp_id, delegated=True), BY_D), wait=0.2)
    if delegate:
        assert heard[0].srp == 8 and state(lab)[:2] == ("up", "ADC")
    else:
        assert heard == [p.PcepError(codes.NOT_DELEGATED, srps=(8,), plsp_id=lsp.plsp_id)]
        assert state(lab)[:2] == ("up", "ABC")
    assert lab.run().ok


def test_a_reply_that_comes_twice_is_ignored_but_one_never_asked_for_is_not():
    lab = bench()
    peer = server(lab, greeting=p.Open(30, 120))
    reply = p.Reply(asked(lab, peer).id, BY_D)
    assert peer.say(*[reply] * 7) == []
    assert peer.say(p.Reply(99, BY_D)) == [p.PcepError(codes.UNKNOWN_REQUEST, (99,))]


def test_an_update_waits_for_the_one_before_it_and_the_last_one_counts():
    lab, peer, red = delegated()
    on = [(m.Hop(A, 1, label), m.Hop(B, 2, label), m.Hop(C)) for label in (2, 3)]
    heard = peer.say(*(p.Update(n, red, ero) for n, ero in enumerate((BY_D, *on), 1)), wait=0.3)
    assert [each.srp for each in heard if each.srp] == [1, 3]
    assert state(lab) == ("up", "ABC", [3, 3]) and lab.run().ok


def test_an_update_that_cannot_be_done_is_reported_with_its_reason():
    lab, peer, red = delegated()
    (report,) = peer.say(p.Update(1, red, BY_D, p.Attributes(bandwidth=m.LAMBDA_RATE * 2)))
    assert (report.srp, report.lsp.error_code) == (1, codes.UNACCEPTABLE_PARAMETERS)
    last = peer.say(p.Update(2, red, (m.Hop(D), m.Hop(B), m.Hop(C))))[-1].lsp
    assert last.removed and last.error_code == codes.SIGNALLING_ERROR
    assert state(lab)[:2] == ("up", "ABC")


def test_only_an_orphan_can_be_taken_over():
    _, peer, red = delegated()
    gold = peer.say(p.Initiate(1, p.Lsp(0, "gold"), BY_D))[-1].lsp
    orders = [p.Initiate(2, p.Lsp(number)) for number in (99, red.plsp_id, gold.plsp_id)]
    faults = [codes.UNKNOWN_PLSP_ID, codes.NOT_INITIATED, codes.NONZERO_PLSP_ID]
    assert [each.code for each in peer.say(*orders)] == faults
    heard = peer.say(p.Update(3, p.Lsp(gold.plsp_id)), orders[-1])
    assert [each.lsp.delegated for each in heard] == [False, True]


def test_a_pce_creates_and_removes_a_lightpath():
    lab = bench()
    peer, held = server(lab), lab.roadm("A").ingress.lightpaths
    create = p.Initiate(5, p.Lsp(0, "gold"), BY_D, A, C)
    report = peer.say(create)[-1]
    assert (report.srp, report.lsp.operational, report.lsp.created) == (5, Operational.UP, True)
    assert report.lsp.delegated and [hop.router for hop in held["gold"].route] == [D, C]
    assert peer.say(create) == [p.PcepError(codes.NAME_IN_USE, srps=(5,))]
    (gone,) = peer.say(p.Initiate(6, p.Lsp(report.lsp.plsp_id), remove=True))
    assert (gone.srp, gone.lsp.removed) == (6, True) and not held
    assert not lab.fabric("D").connections


def test_an_ingress_outlives_damaged_messages():
    lab = bench(pce={"retry": "1ms", "delegate": True})
    peer = server(lab)
    for frame in mutants(1500):
        if peer.closed:
            lab.roadm("A").pcc._back_off = 1
            peer = server(lab)
        peer.say(frame, wait=0.002)
    assert lab.roadm("A").pcc.session is not None
    assert lab.events("pce-initiated")
