"""Where bypasses go, and the life of a lightpath after one."""

import pytest

from gmpls_emu.wire import messages as m
from tests.node.recovery.span.labs import DETOUR, TWO_DETOURS, Played, connect, cut, lab

RED = connect("ABCD", 2)
SHAPES = {
    "in the middle": (DETOUR, [RED, cut("BC")], "ABECD"),
    "next to the ingress": (DETOUR, [connect("BCD", 2), cut("BC")], "BECD"),
    "next to the egress": (DETOUR, [connect("ABC", 2), cut("BC")], "ABEC"),
    "of the only hop": (DETOUR, [connect("BC", 2), cut("BC")], "BEC"),
    "through both stubs": ("AB BC CD DA", [RED, cut("BC")], "ABADCD"),
    "cut at its start": (TWO_DETOURS, [RED, cut("BC"), cut("BE", 2)], "ABFGCECD"),
    "cut at its end": (TWO_DETOURS, [RED, cut("BC"), cut("EC", 2)], "ABEBFGCD"),
    "of two spans in a row": (DETOUR + " CF FD", [RED, cut("BC"), cut("CD")], "ABECFD"),
    "of a dead node": (DETOUR + " ED", [RED, {"at": 1, "crash": "C"}], "ABED"),
    "of a node that has lost its state": ("AB BC CD", [RED, {"at": 1, "restart": "C"}], "ABCD"),
    "of a dead merge node": (DETOUR + " ED", [RED, cut("BC"), {"at": 2, "crash": "C"}], "ABED"),
    "of a dead node on a bypass": (
        TWO_DETOURS,
        [RED, cut("BC"), {"at": 2, "crash": "E"}],
        "ABFGCD",
    ),
    "that turns back at a node that dies": (
        "AB BC CD BE ED",
        [RED, cut("CD"), {"at": 2, "crash": "C"}],
        "ABED",
    ),
}


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_bypass(shape, mode):
    links, events, route = SHAPES[shape]
    assert Played(lab(links, *events), mode).restored() == route


@pytest.mark.parametrize("shape", SHAPES)
def test_afterwards_it_is_refreshed_and_can_be_released(shape):
    links, events, route = SHAPES[shape]
    still_up = {"at": 9, "expect": {"name": "red", "state": "up", "route": list(route)}}
    release = {"at": 9, "disconnect": "red"}
    played = Played(lab(links, *events, still_up, release, signalling__refresh=0.5))
    assert played.red.state == "released"
    assert "timeouts" not in played.result.counters
    assert played.events("cross-connect-off")[-1].time < 9.05  # by PathTear, not by a timer


@pytest.mark.parametrize("node", "ABCD")
@pytest.mark.parametrize("shape", ["in the middle", "through both stubs", "of the only hop"])
def test_it_outlives_the_restart_of_a_control_plane(shape, node):
    links, events, route = SHAPES[shape]
    played = Played(lab(links, *events, {"at": 7, "restart_control": node}))
    assert played.restored() == route
    assert len(played.events("light-off")) == 1


def test_the_restoration_time_by_hand():
    """Route 0.5, two hops of Path 2 each, selection 0.5, three switches 10 each, two hops of Resv
    3 each, and the light's way from B to D, 3. Only B, E and C switch."""
    played = Played(lab(DETOUR, RED, cut("BC"), timing__lsa=0))
    assert played.red.restore_ms == 44
    assert [event.node for event in played.events("cross-connect") if event.time > 1] == list("CEB")


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_the_next_try_backs_off_and_avoids_the_span_that_blocked(mode):
    played = Played(lab(TWO_DETOURS, RED, connect("EC", 2, "other"), cut("BC")), mode)
    assert played.bypasses() == ["BEC", "BFGC"]
    (blocked,) = played.events("attempt-failed")
    assert blocked.data["blocked_at"]["node"] == "E"
    assert 0.05 <= played.events("bypass")[1].time - blocked.time <= 0.101
    assert played.restored() == "ABFGCD"


def test_two_bypasses_that_race_for_a_label_both_get_through():
    events = connect("BC", 0), connect("BD", 0, "blue"), cut("BC"), cut("BD")
    played = Played(lab("BC BD BE EC ED", *events))
    assert [event.data["cause"] for event in played.events("attempt-failed", "blue")] == [
        "backward"
    ]
    assert [path.wavelengths for path in played.result.lightpaths] == [[0, 0], [1, 1]]


def test_the_stub_outlives_a_bypass_that_the_branch_node_cannot_join():
    """C joins wavelength 0 with its converter; B has none. The second try finds only 2 free."""
    busy = [connect("FG", w, f"x{w}") for w in (0, 1, 3)]
    settings = {"restoration__stub_aware": False, "nodes__C__converters": 1}
    played = Played(lab(TWO_DETOURS, RED, *busy, cut("BC"), **settings))
    assert [event.data["cause"] for event in played.events("attempt-failed")] == ["backward"]
    assert (played.restored(), played.converters()) == ("ABFGCD", {})
    assert not played.sent(m.PathTear, "C") and not played.sent(m.ResvErr, "C")


@pytest.mark.parametrize("attempts", [1, 4])
def test_with_no_bypass_both_stubs_go_once_the_attempts_are_spent(attempts):
    events = RED, connect("EC", 2, "other"), cut("BC")
    played = Played(lab(DETOUR, *events, restoration__attempts=attempts))
    assert (played.red.state, played.red.cause) == ("lost", "no-bypass")
    assert played.bypasses() == ["BEC"] * attempts
    assert played.events("cross-connect-off")[-1].time < 1.4


@pytest.mark.parametrize("node", "AD")
def test_a_dead_end_leaves_nothing_behind(node):
    played = Played(lab(DETOUR, RED, {"at": 1, "crash": node}))
    assert played.result.restoration.lost == {"endpoint": 1}


def test_a_span_that_is_repaired_in_time_is_its_own_bypass():
    played = Played(lab("AB BC CD", RED, cut("BC"), {"at": 1.02, "repair": ["B", "C"]}))
    assert (played.restored(), played.red.wavelengths) == ("ABCD", [2, 2, 2])


def test_a_bidirectional_lightpath_is_rerouted_by_its_ingress():
    played = Played(lab(DETOUR, connect("ABCD", 2, bidirectional=True), cut("BC")))
    assert (played.route, played.red.restored_by) == ("ABECD", "break-before-make")


@pytest.mark.parametrize("node", "BC")
def test_a_neighbour_of_the_cut_that_runs_another_scheme_misconnects_nothing(node):
    settings = {f"nodes__{node}__restoration__scheme": "reroute"}
    played = Played(lab(DETOUR + " AF FG GH HD", RED, cut("BC"), **settings))
    assert (played.red.state, played.red.restored_by) == ("up", "break-before-make")
