"""Our PCE, as another make of client meets it."""

import random

import pytest

from gmpls_emu.wire import messages as m
from gmpls_emu.wire.pcep import codes
from gmpls_emu.wire.pcep import messages as p
from gmpls_emu.wire.pcep.codes import CloseReason, Granularity, Operational
from gmpls_emu.wire.pcep.encoding import encode
from tests.node import networks
from tests.node.pce.peers import OPEN, A, B, C, D, bench, client
from tests.wire.pcep_samples import MESSAGES


def ask(*requests, sets=()):
    return p.Requests(requests, sets)


def nodes(reply):
    return reply.ero and [hop.router for hop in reply.ero]


def test_a_session_keeps_its_timers():
    peer = client(bench(), p.Open(10, 40))
    assert peer.say(wait=39) == [p.Keepalive()]
    assert peer.say(p.Keepalive(), wait=39.9) == [p.Keepalive()]
    assert peer.say(wait=0.2) == [p.Close(CloseReason.DEAD_TIMER_EXPIRED)] and peer.closed


@pytest.mark.parametrize(
    ("said", "wait", "error"),
    [([], 61, codes.NO_OPEN), ([OPEN], 61, codes.NO_KEEPALIVE), ([p.Keepalive()], 0, (1, 1))],
)
def test_a_session_that_does_not_open_is_ended(said, wait, error):
    peer = client(bench(), None)
    assert peer.say(*said, wait=wait)[-1] == p.PcepError(error) and peer.closed


def test_a_second_session_is_refused_and_the_first_stays():
    lab = bench()
    second = client(lab, None, router=A)
    assert second.say() == [p.PcepError(codes.SECOND_SESSION)] and second.closed
    assert lab.roadm("A").pcc.up and A in lab.network.pcep.pce.clients


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        ("2003000802100006", CloseReason.MALFORMED_MESSAGE),
        ("20630004" * 5, CloseReason.TOO_MANY_UNKNOWN_MESSAGES),
    ],
)
def test_nonsense_closes_the_session(data, reason):
    peer = client(bench())
    assert peer.say(bytes.fromhex(data))[-1] == p.Close(reason) and peer.closed


@pytest.mark.parametrize(
    ("keys", "route", "label"),
    [
        ({}, [A, B, C], 0),
        ({"granularity": Granularity.LINK}, [A, B, C], None),
        ({"granularity": Granularity.NODE}, [B, C], None),
        ({"xro": (m.Interface(B, 2),)}, [A, D, C], 0),
        ({"exclusions": (m.Exclusion(m.Excludes.NODE, B),)}, [A, D, C], 0),
        ({"include": (m.Hop(D),)}, [A, D, C], 0),
        ({"labels": 0b1100}, [A, B, C], 2),
        ({"barred": (p.LabelsOn(m.Hop(B, 2), 0b1),)}, [A, B, C], 1),
        ({"attributes": p.Attributes(metrics=(p.Metric(2, 399, codes.BOUND),))}, None, None),
        ({"xro": (m.Interface(A, 1), m.Interface(A, 2))}, None, None),
    ],
)
def test_a_request_gets_a_route_within_its_constraints(keys, route, label):
    (reply,) = client(bench()).say(ask(p.Request(7, A, C, **keys)))
    assert (reply.id, nodes(reply), reply.ero and reply.ero[0].label) == (7, route, label)


def test_an_unknown_destination_is_named_as_the_reason():
    (reply,) = client(bench()).say(ask(p.Request(7, A, 99)))
    assert (reply.ero, reply.reasons) == (None, codes.UNKNOWN_DESTINATION)


def test_a_synchronised_set_gets_diverse_routes_or_none():
    peer = client(bench())
    pair = [p.Request(number, A, C) for number in (1, 2)]
    assert peer.say(ask(pair[0], sets=(p.Synchronised((1, 2), codes.LINK_DIVERSE),))) == []
    assert [nodes(reply) for reply in peer.say(ask(pair[1]))] == [[A, B, C], [A, D, C]]
    three = [p.Request(number, A, C) for number in (3, 4, 5)]
    replies = peer.say(ask(*three, sets=(p.Synchronised((3, 4, 5), codes.LINK_DIVERSE),)))
    assert [reply.ero for reply in replies] == [None] * 3


def test_a_diverse_pair_escapes_the_trap_of_the_shortest_route():
    trap = ("A-B:10", "B-C:300", "C-D:10", "B-D:10", "A-D:400")
    peer = client(bench(network=lambda **keys: networks.lab(*trap, **keys)))
    pair = [p.Request(number, A, C) for number in (1, 2)]
    replies = peer.say(ask(*pair, sets=(p.Synchronised((1, 2), codes.NODE_DIVERSE),)))
    assert [nodes(reply) for reply in replies] == [[A, B, C], [A, D, C]]


def test_a_node_diverse_route_keeps_off_the_ends_of_another():
    links = ("A-B:10", "B-C:10", "A-D-C:100", "B-E")
    peer = client(bench(network=lambda **keys: networks.lab(*links, **keys)))
    pair = p.Request(1, B, 0x0A000005), p.Request(2, A, C)
    replies = peer.say(ask(*pair, sets=(p.Synchronised((1, 2), codes.NODE_DIVERSE),)))
    assert nodes(replies[1]) == [A, D, C]


DELAY = p.Attributes(metrics=(p.Metric(12, 5.0, codes.BOUND),))


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"attributes": DELAY}, codes.UNSUPPORTED_TYPE),
        ({"include": (m.Hop(0, detail=m.HopDetail(as_number=65000)),)}, codes.UNSUPPORTED_TYPE),
        ({"exclusions": (m.Exclusion(m.Excludes.NODE, B),) * 257}, codes.NOT_SUPPORTED),
    ],
)
def test_a_constraint_that_cannot_be_met_is_refused_and_ends_its_set(keys, error):
    requests = p.Request(1, A, C, **keys), p.Request(2, A, C)
    assert client(bench()).say(ask(*requests, sets=(p.Synchronised((1, 2)),))) == [
        p.PcepError(error, (1,)),
        p.PcepError(codes.SYNCHRONISED_REQUEST_MISSING, (2,), missing=(1,)),
    ]


def report(lsp_id, operational, **keys):
    ids = m.LspId(C, 1, A, A, lsp_id)
    lsp = p.Lsp(1, "red", ids, operational, delegated=True)._replace(**keys)
    return p.Report(lsp, (m.Hop(B), m.Hop(C)) if operational else ())


@pytest.mark.parametrize(
    ("keys", "updates"),
    [
        ({}, 1),
        ({"error_code": 7}, 1),
        ({"error_code": codes.TAKEN_DOWN}, 0),
        ({"wanted": False}, 0),
    ],
)
def test_a_delegated_lsp_that_goes_down_gets_a_route_unless_that_was_meant(keys, updates):
    heard = client(bench()).say(report(1, Operational.UP), report(1, Operational.DOWN, **keys))
    assert [nodes(each) for each in heard] == [[A, B, C]] * updates


def test_an_lsp_that_was_first_reported_unsignalled_is_forgotten_when_it_goes():
    lab = bench()
    gone = report(1, Operational.DOWN, removed=True)
    client(lab).say(report(0, Operational.DOWN), report(1, Operational.UP), gone)
    assert lab.network.pcep.pce.sessions()[-1]["lightpaths"] == []


def test_another_path_setup_type_is_refused_and_the_session_stays():
    peer = client(bench())
    refusal = p.PcepError(codes.UNSUPPORTED_SETUP_TYPE, (7,))
    assert peer.say(ask(p.Request(7, A, C, setup_type=1)))[-1] == refusal and not peer.closed


def test_a_full_queue_turns_requests_away_until_it_has_drained():
    peer = client(bench(pce={"queue": 2, "computation": "10ms"}))
    heard = peer.say(*(ask(p.Request(number, A, C)) for number in range(1, 6)))
    assert heard[0] == p.Notification(codes.OVERLOADED)
    assert p.Notification(codes.NO_LONGER_OVERLOADED) in heard
    replies = {each.id: each.reasons for each in heard if isinstance(each, p.Reply)}
    assert replies == {1: 0, 2: 0, 3: 0, 4: codes.UNAVAILABLE, 5: codes.UNAVAILABLE}


def test_a_cancelled_request_is_not_answered():
    peer = client(bench())
    requests = [ask(p.Request(number, A, C)) for number in (1, 2)]
    assert [r.id for r in peer.say(*requests, p.Notification(codes.PCC_CANCELS, (2,)))] == [1]


def test_a_client_may_report_only_so_many_lsps():
    lab = bench()
    lab.network.pcep.pce.config.__dict__["lsps"] = 2
    peer, report = client(lab), MESSAGES["report"]
    assert peer.say(*(p.Report(report.lsp._replace(plsp_id=n)) for n in (1, 2))) == []
    heard = peer.say(p.Report(report.lsp._replace(plsp_id=3)))
    assert heard[0] == p.Notification(codes.RESOURCE_LIMIT) and peer.closed


def test_a_report_needs_a_stateful_session():
    peer = client(bench(), p.Open(30, 120))
    assert peer.say(MESSAGES["report"])[0] == p.PcepError(codes.REPORT_NOT_ADVERTISED)
    assert peer.closed


def mutants(count, seed=1):
    draw, frames = random.Random(seed), list(map(encode, MESSAGES.values()))
    for _ in range(count):
        frame = bytearray(draw.choice(frames))
        for _ in range(draw.randint(0, 3) * (len(frame) > 4)):
            frame[draw.randrange(4, len(frame))] = draw.choice((0, 1, 2, 3, draw.randrange(256)))
        yield bytes(frame)


def test_the_pce_outlives_damaged_messages():
    lab = bench()
    peer = client(lab)
    for frame in mutants(3000):
        peer = client(lab) if peer.closed else peer
        peer.say(frame, wait=0.0005)
    peer.session.close()
    lab.run_until(lab.time + 10)
    assert nodes(client(lab).say(ask(p.Request(7, A, C)))[0]) == [A, B, C]
