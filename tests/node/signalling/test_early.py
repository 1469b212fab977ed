"""Cross-connects on the Suggested Label, and when a node converts."""

import pytest

from gmpls_emu.wire import messages as m
from tests.node.recovery.make_before_break.labs import Played, chain, connect

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])
EARLY = {"signalling__early_cross_connect": True, "signalling__crankback": "none"}


def suggestions(played, name, nodes):
    paths = (path for node in nodes for path in played.sent(m.Path, node))
    return [path.suggested for path in paths if path.spec.name == name]


@pytest.mark.parametrize(("converters", "suggested"), [(0, [0, None, None]), (1, [0, 1, 1])])
def test_a_node_suggests_only_what_it_holds(converters, suggested):
    events = connect("there", "BC", 0), connect("red", "ABCD", at=1)
    played = Played(chain(*events, converters=converters, **EARLY))
    assert suggestions(played, "red", "ABC") == suggested
    assert played["red"].state == "up"


@BOTH
@pytest.mark.parametrize(("sparingly", "wavelengths"), [(False, [0, 1, 1]), (True, [1, 1, 1])])
def test_a_sparing_node_does_not_convert_for_a_suggestion(mode, sparingly, wavelengths):
    events = connect("there", "BC", 0), connect("red", "ABCD", at=1)
    lab = chain(*events, converters=1, signalling__convert_sparingly=sparingly, **EARLY)
    assert Played(lab, mode)["red"].wavelengths == wavelengths


@BOTH
@pytest.mark.parametrize(("taken", "wavelengths"), [([0], [1, 1]), ([0, 1], [1, 2])])
def test_a_sparing_node_widens_the_label_set_only_if_it_must(mode, taken, wavelengths):
    """Only wavelength 1 is free on A-B."""
    events = [connect(f"in{n}", "AB", n) for n in (0, 2)]
    events += [connect(f"out{n}", "BC", n) for n in taken]
    keys = {"wavelengths": 3, "converters": 1, "signalling__selection": "last-fit"}
    lab = chain(*events, connect("red", "ABC", at=1), signalling__convert_sparingly=True, **keys)
    assert Played(lab, mode)["red"].wavelengths == wavelengths


@BOTH
@pytest.mark.parametrize("displace", [False, True])
def test_a_resv_displaces_a_suggested_cross_connect(mode, displace):
    """Red holds nothing on B-C, and the egress picks 1. Blue has since suggested 1 there."""
    events = (
        connect("there", "BC", 0),
        connect("red", "ABC", at=1),
        connect("blue", "BCDEF", at=1.005),
    )
    played = Played(chain(*events, signalling__displace_suggested=displace, **EARLY), mode)
    assert played["red"].state == ("up" if displace else "blocked")
    assert played["blue"].state == ("blocked" if displace else "up")


@BOTH
def test_a_resv_never_displaces_a_reservation(mode):
    events = connect("there", "BC", 0), connect("red", "ABCDEF", at=1)
    events += (connect("blue", "BC", 1, at=1.02),)
    played = Played(chain(*events, signalling__displace_suggested=True, **EARLY), mode)
    assert (played["red"].state, played["blue"].state) == ("blocked", "up")
    assert [event.data["wavelength"] for event in played.events("attempt-failed")] == [1]


@BOTH
def test_the_error_for_a_lacking_converter_names_no_wavelength(mode):
    """Both must convert at C, which has one converter; blue's Resv is back first."""
    events = connect("x", "CD", 0), connect("y", "CX", 0)
    events += connect("p", "BC", 1), connect("q", "YC", 1)
    events += connect("red", "BCDEF", at=1), connect("blue", "YCX", at=1)
    lab = chain(*events, wavelengths=2, converters=1, signalling__crankback="none")
    (failed,) = Played(lab, mode).events("attempt-failed")
    assert failed.lightpath == "red"
    assert (failed.data["cause"], failed.data["wavelength"]) == ("backward", None)
