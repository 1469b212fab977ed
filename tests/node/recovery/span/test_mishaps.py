"""Trouble during a restoration. `Played` insists on a clean audit at rest."""

import pytest

from gmpls_emu.runtime.run import run
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import messages as m
from tests.node.recovery.span.labs import DETOUR, TWO_DETOURS, Played, connect, cut, lab
from tests.node.recovery.span.storms import storm

RED = connect("ABCD", 2)
MOMENTS = [1 + ms / 1000 for ms in range(0, 52, 3)]  # the restoration takes 45 ms


def release(at):
    return {"at": at, "disconnect": "red"}


def last_switched_off(played):
    return played.events("cross-connect-off")[-1].time


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("second", ["BE", "EC", "AB", "CD"])
def test_a_second_cut_at_any_moment_is_restored_too(second, mode):
    links = TWO_DETOURS + " AH HB CI ID"
    for moment in MOMENTS:
        route = Played(lab(links, RED, cut("BC"), cut(second, moment)), mode).restored()
        assert "BC" not in route and second not in route, moment


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_a_release_at_any_moment_frees_both_stubs_at_once(mode):
    for moment in MOMENTS:
        played = Played(lab(DETOUR, RED, cut("BC"), release(moment)), mode)
        assert played.red.state == "released"
        assert last_switched_off(played) < 1.1, moment


def test_a_cut_at_any_moment_of_the_set_up():
    for moment in range(0, 66, 3):
        request = {"at": 0, "connect": {"name": "red", "from": "A", "to": "D"}}
        played = Played(lab(DETOUR, request, cut("BC", moment / 1000)))
        assert (played.red.state, played.route) == ("up", "ABECD"), moment


def lose_notify(message, sender):
    return None if isinstance(message, m.Notify) else 0


def test_a_lost_notify_of_success_costs_nothing():
    played = Played(lab(DETOUR, RED, cut("BC"), release(10)), delay=lose_notify)
    assert len(played.events("light-off")) == len(played.events("light-on")) == 1
    assert last_switched_off(played) < 10.05


@pytest.mark.parametrize("trouble", [release(1.02), release(2), connect("EC", 2, "other")])
def test_without_a_notify_the_far_stub_goes_when_its_hold_ends(trouble):
    played = Played(lab(DETOUR, RED, cut("BC"), trouble), delay=lose_notify)
    assert played.red.state in ("released", "lost")
    assert last_switched_off(played) == pytest.approx(1 + 5, abs=0.01)


def test_a_path_tear_may_overtake_the_notify():
    def slow(message, sender):
        return 0.1 if isinstance(message, m.Notify) and sender == "B" else 0

    played = Played(lab(DETOUR, RED, cut("BC"), release(1.06)), delay=slow)
    assert 1.13 < last_switched_off(played) < 1.15


def test_a_bypass_that_is_never_answered_is_given_up():
    def mute(message, sender):
        return None if isinstance(message, m.Resv) and sender == "E" else 0

    played = Played(lab(DETOUR, RED, cut("BC")), delay=mute)
    assert (played.red.state, played.red.cause) == ("lost", "no-bypass")


@pytest.mark.parametrize("trouble", [cut("EC", 1.02), release(1.02)])
def test_live(trouble):
    result = run(lab(TWO_DETOURS, RED, cut("BC"), trouble), mode="live")
    assert result.ok and result.quiet, result.violations
    assert result.lightpath("red").state == ("up" if "cut" in trouble else "released")


@pytest.mark.parametrize(("mode", "loss", "seeds"), [("fast", 0, 300), ("virtual", 0.1, 40)])
def test_random_storms(mode, loss, seeds):
    restored = 0
    for seed in range(seeds):
        result = Simulation(storm(seed, loss), mode).run()
        assert not result.violations, (seed, result.violations)
        restored += result.restoration.restored_by.get("span", 0) if result.restoration else 0
    assert restored > seeds


def test_a_lightpath_whose_state_times_out_is_signalled_anew():
    def deaf(message, sender):
        first_lsp = isinstance(message, m.Path) and message.lsp.lsp_id == 1
        seen.extend([sender] * first_lsp)
        return None if first_lsp and sender == "B" and seen.count("B") > 1 else 0

    seen = []
    later = {"at": 5, "expect": {"name": "red", "state": "up"}}
    played = Played(lab(DETOUR, RED, later, signalling__refresh=0.5), delay=deaf)
    assert played.red.state == "up" and len(played.events("up")) == 2
