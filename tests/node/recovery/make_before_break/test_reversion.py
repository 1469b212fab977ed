"""Reversion, and lightpaths with light both ways."""

import pytest

from gmpls_emu.runtime.run import run
from gmpls_emu.wire import messages as m
from tests import tshark
from tests.node.recovery.make_before_break.labs import BBM, CUT, MBB, RED, Played, chain, connect

REPAIR = {"at": 2, "repair": ["C", "D"]}
BOTH_WAYS = connect("red", "ABCDEF", bidirectional=True)


def reverting(*events, red=RED, **keys):
    return chain(red, CUT, *events, restoration__revert=True, **keys)


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize(("scheme", "method"), [("reroute", BBM), (MBB, MBB)])
def test_a_lightpath_returns_to_its_route(mode, scheme, method):
    played = Played(reverting(REPAIR, restoration__scheme=scheme), mode)
    (reverted,) = played.events("reverted")
    assert 3 < reverted.time < 3.2
    assert played.route("red") == "ABCDEF"
    assert played["red"].restored_by == method  # still tells of the cut
    assert played.result.restoration.affected == 1
    if scheme == MBB:
        assert (played["red"].wavelengths, played.switched(after=2)) == ([2] * 5, "CD")
    (hit,) = played.events("light-on", after=2)
    assert hit.data["took"] == pytest.approx(0.024, abs=0.001)  # from the merge to the branch


def test_it_stays_unless_asked_to_revert():
    assert Played(chain(RED, CUT, REPAIR)).route("red") == "ABCXDEF"


@pytest.mark.parametrize("mode", ["virtual", "fast"])
def test_a_link_that_flaps_restarts_the_wait(mode):
    flap = [{**CUT, "at": 2.5}, {**REPAIR, "at": 2.7}]
    (reverted,) = Played(reverting(REPAIR, *flap), mode).events("reverted")
    assert 3.7 < reverted.time < 3.9


def test_home_is_the_first_route_not_the_last():
    played = Played(reverting({"at": 1.5, "cut": ["X", "D"]}, REPAIR))
    assert ["".join(e.data["route"]) for e in played.events("up")] == [
        *("ABCDEF", "ABCXDEF", "ABCYDEF", "ABCDEF")
    ]


def test_a_blocked_reversion_leaves_the_light_on_and_gives_up():
    rivals = [connect(f"rival {n}", "CD", at=2.5) for n in range(4)]
    played = Played(reverting(REPAIR, *rivals, signalling__crankback="segment"))
    assert played.route("red") == "ABCXDEF"
    assert len(played.events("attempt-failed", "red")) == 3
    assert not played.events("light-off", after=2)


@pytest.mark.parametrize("scheme", ["reroute", MBB])
@pytest.mark.parametrize(
    "mishap", [{"cut": ["C", "D"]}, {"cut": ["X", "D"]}, {"disconnect": "red"}], ids=str
)
def test_a_mishap_during_the_reversion(scheme, mishap):
    for ms in range(0, 100, 5):
        lab = reverting(REPAIR, {"at": 3 + ms / 1000, **mishap}, restoration__scheme=scheme)
        played = Played(lab, "fast")
        if "cut" in mishap:
            assert (played.route("red") == "ABCDEF") == ("X" in mishap["cut"]), ms
        assert played["red"].state == ("up" if "cut" in mishap else "released")


@pytest.mark.parametrize("scheme", ["reroute", MBB])
@pytest.mark.parametrize(
    "cut",
    [["C", "D"], *({"a": a, "b": b, "direction": "one-way"} for a, b in ("CD", "DC"))],
    ids=str,
)
def test_a_bidirectional_lightpath_is_restored_whichever_way_is_cut(scheme, cut):
    played = Played(chain(BOTH_WAYS, {"at": 1, "cut": cut}, restoration__scheme=scheme))
    assert (played.route("red"), played["red"].restored_by) == ("ABCXDEF", BBM)
    assert played.switched() == "AABBCCDDEEFFXX"
    assert all(path.upstream_label is not None for path in played.sent(m.Path, "A"))


def test_its_upstream_label_is_negotiated_on_the_new_route():
    lab = chain(BOTH_WAYS, connect("blue", "DX", 0), CUT, restoration__scheme="reroute")
    played = Played(lab)
    assert played.route("red") == "ABCXDEF"
    assert [path.upstream_label for path in played.sent(m.Path, "A")] == [0, 0, 1]


@pytest.mark.parametrize(("scheme", "mode"), [("reroute", "live"), (MBB, "virtual")])
def test_it_reverts_and_the_capture_is_sound(scheme, mode, tmp_path):
    lab = reverting(REPAIR, red=BOTH_WAYS, restoration__scheme=scheme)
    result = run(lab, mode=mode, out=tmp_path)
    assert result.ok and result.lightpath("red").route == list("ABCDEF")
    tshark.check_capture(tmp_path / "capture.pcapng")
    kinds = tshark.fields(tmp_path / "capture.pcapng", "rsvp.association", "rsvp.association.type")
    assert set(kinds) == {("1",), ("2",)}  # each LSP names itself, but the one that reverts
