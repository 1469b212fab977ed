"""End-to-end and intermediate restoration, and the shipped lab."""

import pytest

from gmpls_emu.chaos.labs import random_lab
from gmpls_emu.chaos.verdict import judge
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from tests import tshark
from tests.node.signalling.domains.labs import Played, connect, lab, occupy, play, simulated

E2E, IM = SCHEMES = ("domain-end-to-end", "domain-intermediate")
RED = connect(0.5, "red", "A0", "Z0")


def bypassed(scheme, *events):
    """The way is through B, C and D. Domain X leads round D from C, and E, F, G, H from A."""
    chains = ("A0-B0-B1-C0-C1-D0-D1-Z0", "C1-X0-Z0:1", "A0-E0-F0-G0-H0-Z0")
    events = [*events, RED, {"at": 1, "crash": "D1"}]
    return lab(*chains, restoration={"scheme": scheme}, events=events)


@simulated
def test_end_to_end_leaves_by_another_domain(mode):
    played = play(bypassed(E2E), mode)
    assert played.path("red").route == ["A0", "E0", "F0", "G0", "H0", "Z0"]
    assert not played.events("crankback")


@simulated
def test_intermediate_keeps_the_route_into_the_domain_before_the_failure(mode):
    played = play(bypassed(IM), mode)
    assert played.path("red").route == ["A0", "B0", "B1", "C0", "C1", "X0", "Z0"]
    assert not played.events("crankback")


@simulated
def test_intermediate_cranks_back_out_of_the_part_that_it_kept(mode):
    played = play(bypassed(IM, occupy("X0", "Z0")), mode, {"signalling.h2": 5})
    assert played.path("red").route[1] == "E0"
    assert played.crankbacks("red")[-1] == ("A0", "inter-domain")


@simulated
@pytest.mark.parametrize("scheme", [*SCHEMES, "reroute", "make-before-break"])
@pytest.mark.parametrize("cut", [["A0", "A1"], ["A1", "B0"], ["B0", "B1"], ["Z1", "Z0"]])
def test_a_cut_anywhere_is_restored(mode, scheme, cut):
    chains = ("A0-A1-B0-B1-Z1-Z0", "A0-A2-C0-C1-C2-Z2-Z0")
    events = [RED, {"at": 1, "cut": cut}]
    played = play(lab(*chains, restoration={"scheme": scheme}, events=events), mode)
    assert played.path("red").route == ["A0", "A2", "C0", "C1", "C2", "Z2", "Z0"]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_lightpaths_that_fail_together_wait_for_different_times(scheme):
    events = [*(connect(n / 10, f"p{n}", "A0", "Z0") for n in range(4)), {"at": 1, "crash": "B0"}]
    source = lab("A0-B0-Z0", "A0-C0-Z0", restoration={"scheme": scheme}, events=events)
    played = play(source, "fast", {"restoration.backoff": "1s"})
    waits = {event.lightpath: event.data["seconds"] for event in played.events("back-off")}
    assert len(set(waits.values())) == 4
    for name, wait in waits.items():
        assert 1 <= wait <= 2
        assert 0 < played.path(name).restore_ms - wait * 1000 < 100


@simulated
def test_a_lightpath_whose_egress_dies_is_lost_and_leaves_nothing(mode):
    played = Played(bypassed(IM, {"at": 1, "crash": "Z0"}), mode).finish()
    assert played.result.restoration.lost == {"endpoint": 1}


def test_a_node_that_crashes_with_its_neighbours_does_nothing_more():
    source = {
        "topology": "nsfnet-domains",
        "signalling": {"crankback": "boundary"},
        "restoration": {"scheme": E2E},
        "traffic": {"erlang": 200, "holding": 20, "requests": 200, "warmup": 0},
        "events": [{"at": 15, "fail": {"around": "I1", "radius_km": 300}}],
    }
    played = play(source, "fast")
    dead = {event.node for event in played.events("crash")}
    assert len(dead) > 2
    late = [event for event in played.log if event.node in dead and event.time > 15]
    refused = {event.lightpath for event in late if event.kind == "connect"}  # by the lab itself
    assert [event.kind for event in late] == ["connect", "blocked"] * len(refused)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(1, 7))
def test_random_faults_and_packet_loss_leave_a_clean_audit(scheme, seed):
    assert judge(load_lab(random_lab(seed, scheme, 0.1))).failure is None


@simulated
def test_the_shipped_lab_cranks_back_inside_a_domain_and_across_one(mode):
    played = play("three-domains", mode)
    assert played.crankbacks("red") == [("W1", "intra-domain"), ("W1", "inter-domain")]
    assert {node["domain"] for node in played.log[0].data["nodes"]} == {"west", "north", "east"}


def test_live_the_capture_shows_both_crankbacks_and_the_recovery(tmp_path):
    # Without the lab's own expectations, whose times a busy machine could miss.
    red, blue, *_ = load_lab("three-domains").events
    events = [red, blue, {"at": 3, "crash": "E2"}]
    result = run(load_lab("three-domains", {"events": events}), mode="live", out=tmp_path)
    assert result.ok and result.quiet
    assert result.lightpath("red").route == ["W1", "W4", "N1", "N3", "E3", "E1"]

    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    at_w1 = "(ip.src == 10.1.0.1 || ip.dst == 10.1.0.1) && rsvp.msg <= 3 && rsvp.sender.lsp_id > 1"
    names = ("rsvp.msg", "frame.interface_name", "rsvp.error.error_node_ipv4", "rsvp.private.data")
    rows = dict.fromkeys(tshark.fields(capture, at_w1, *names))  # less any retransmission
    # The last private object holds the counters, h1 and h2.
    assert [(*row[:3], row[3].split(",")[-1]) for row in rows] == [
        ("1", "W1-W3", "", "00030003"),
        ("3", "W1-W3", "10.1.0.3", "00030003"),  # from W3, in the same domain
        ("1", "W1-W2", "", "00020003"),
        ("3", "W1-W2", "10.3.0.4", "00020003"),  # from E4, across the border
        ("1", "W1-W4", "", "00020002"),
        ("2", "W1-W4", "", "00020002"),
    ]


@pytest.mark.parametrize("mode", ["virtual", "live"])
def test_with_current_tables_the_first_exit_serves_and_tshark_reads_it(mode, tmp_path):
    """B0's link fails, and only the new table can tell A0 to leave by C0."""
    source = lab(
        "A0-B0-Z0",
        "A0-C0-D0-Z0",
        borders={"search": "bounded", "reorder": False, "update_delay": "10ms"},
        signalling={"crankback": "boundary", "h1": 0, "h2": 0},
        restoration={"scheme": E2E, "backoff": "0.5s"},
        events=[connect(0, "red", "A0", "Z0"), {"at": 2, "cut": {"a": "B0", "b": "Z0"}}],
    )
    result = run(load_lab(source), mode=mode, out=tmp_path)
    assert result.ok and result.quiet
    assert result.lightpath("red").route == ["A0", "C0", "D0", "Z0"]
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    rows = tshark.fields(capture, "rsvp.msg == 1 && rsvp.sender.lsp_id > 1", "frame.interface_name")
    assert list(dict.fromkeys(row[0] for row in rows)) == ["A0-C0", "C0-D0", "D0-Z0"]
