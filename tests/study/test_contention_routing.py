import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run

PAPERS_RULE = "gmpls_emu.study.papers.contention_routing:AnotherCandidate"
LINKS = ("SA", "AB", "BT", "BC", "CT", "SD", "DE", "EF", "FT")


def red(policy, held):
    """Of four wavelengths, S-D has one free. `held` says which are in use on other links."""
    events = [
        {"at": "0s", "connect": {"from": a, "to": b, "route": [a, b], "wavelength": wavelength}}
        for (a, b), wavelengths in (held | {"SD": (0, 1, 2)}).items()
        for wavelength in wavelengths
    ]
    lab = {
        "topology": {"links": [{"a": a, "b": b, "km": 1} for a, b in LINKS]},
        "wavelengths": 4,
        "routing": {"policy": policy, "lsa_interval": "0s"},
        "signalling": {"attempts": 2},
        "events": [*events, {"at": "2s", "connect": {"name": "red", "from": "S", "to": "T"}}],
    }
    result = run(load_lab(lab), mode="fast")
    assert not result.violations
    return result.lightpaths[-1]


@pytest.mark.parametrize(("policy", "route"), [("least-congested", "SDEFT"), (PAPERS_RULE, "")])
def test_the_papers_second_attempt_may_cross_the_blocked_link_again(policy, route):
    found = red(policy, {"SA": (0, 1), "AB": (2, 3)})
    assert ("".join(found.route), found.attempts) == (route, 2)


def test_it_never_repeats_the_blocked_route_while_there_is_another():
    found = red(PAPERS_RULE, {"SA": (0, 1), "BT": (2, 3), "BC": (0, 1, 2, 3)})
    assert ("".join(found.route), found.attempts) == ("SDEFT", 2)
