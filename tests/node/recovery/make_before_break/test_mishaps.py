"""Things that go wrong during a restoration. `Played` insists on a clean audit."""

import pytest

from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import messages as m
from tests.node.recovery.make_before_break.labs import (
    BBM,
    CHAIN,
    CUT,
    DETOURS,
    MBB,
    RED,
    Played,
    chain,
    connect,
)
from tests.node.recovery.make_before_break.storms import storm

MOMENTS = [1 + ms / 1000 for ms in range(0, 90, 4)]  # from the cut until after the recovery
MODES = ["virtual", "fast"]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("second", "route"), [("XD", "ABCYDEF"), ("EF", "ABCXDEZF")])
def test_a_second_cut(mode, second, route):
    links = CHAIN | DETOURS | {"EZ": 100, "ZF": 100}
    for at in MOMENTS:
        played = Played(chain(RED, CUT, {"at": at, "cut": list(second)}, links=links), mode)
        assert (played["red"].state, played.route("red")) == ("up", route), at


@pytest.mark.parametrize("mode", MODES)
def test_a_release(mode):
    for at in MOMENTS:
        played = Played(chain(RED, CUT, {"at": at, "disconnect": "red"}), mode)
        assert played["red"].state == "released"
        # The downstream stub is released on request, not left to its hold timer.
        assert played.events("cross-connect-off")[-1].time < 1.2


@pytest.mark.parametrize("silent", ["C", "D"])
def test_one_notify_is_lost_for_good(silent):
    lab = chain(RED, CUT, signalling__retransmit_limit=3)
    usual = Played(lab)["red"].restore_ms
    played = Played(lab, drop=lambda node, message: node == silent and type(message) is m.Notify)
    assert (played["red"].restored_by, played.switched()) == (MBB, "CDX")
    assert played["red"].restore_ms == pytest.approx(usual + 50, abs=5)  # the time-out


def test_a_lost_notify_is_sent_again():
    lost = []

    def first_from_d(node, message):
        if node == "D" and type(message) is m.Notify and not lost:
            lost.append(message)
            return True

    played = Played(chain(RED, CUT, restoration__notify_timeout=1), drop=first_from_d)
    assert played["red"].restored_by == MBB
    assert 200 < played["red"].restore_ms < 300


def test_with_every_notify_lost_the_hold_timer_tells_the_ingress():
    lab = chain(RED, CUT, restoration__hold=0.5, signalling__retransmit_limit=3)
    played = Played(lab, drop=lambda _, message: type(message) is m.Notify)
    assert played["red"].restored_by == BBM
    assert 500 < played["red"].restore_ms < 700


def test_a_node_fails_and_its_neighbours_both_report():
    links = CHAIN | {"BX": 100, "XD": 200}
    played = Played(chain(connect("red", "ABCDEF"), {"at": 1, "crash": "C"}, links=links))
    assert (played.route("red"), played["red"].restored_by) == ("ABXDEF", MBB)
    assert played.switched() == "BDX"


@pytest.mark.parametrize("end", ["A", "F"])
def test_an_end_fails_during_the_restoration(end):
    for at in MOMENTS[:12:3]:
        assert Played(
            chain(RED, CUT, {"at": at, "crash": end}), "fast"
        ).result.restoration.lost == {"endpoint": 1}


def test_a_path_that_overtakes_the_release_of_the_far_stub_takes_over_its_receiver():
    links = {"AB": 100, "BC": 2000, "AC": 100}
    lab = chain(connect("red", "ABC"), {"at": 1, "cut": ["A", "B"]}, links=links, add_drop_ports=1)
    played = Played(lab)
    assert not played.events("attempt-failed")
    assert played.route("red") == "AC"


def test_a_shared_risk_group_cuts_the_route_twice():
    lab = chain(
        connect("red", "ABCDEF"),
        {"at": 1, "cut": {"srlg": "duct"}},
        links=CHAIN | dict.fromkeys(["BX", "XC", "DY", "YE"], 100),
        **{f"topology__links__{n}__srlgs": ["duct"] for n in (1, 3)},
    )
    played = Played(lab)
    assert (played.route("red"), played["red"].restored_by) == ("ABXCDYEF", MBB)


@pytest.mark.parametrize(("mode", "seeds"), [("fast", range(40)), ("virtual", range(6))])
def test_storms(mode, seeds):
    kept = 0
    for seed in seeds:
        result = Simulation(storm(seed, mode), mode).run()
        assert result.quiet and not result.violations, seed
        kept += result.restoration.restored_by.get(MBB, 0)
    assert kept > len(seeds)
