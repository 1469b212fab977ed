"""The kinds that compare protection with restoration, on networks small enough to work out."""

import pytest

from gmpls_emu import InputError, load_lab
from gmpls_emu.study.kinds.survival import Options, Search, dimensioning, trial
from tests.node.networks import lab

TRIANGLE = "A-B-C-A"  # each lightpath takes one link, and its other route the other two


def values(found):
    assert not found.violations
    return {name: top / bottom for name, (top, bottom) in found.measures.items() if bottom}


@pytest.mark.parametrize(("protection", "capacity"), [(None, 1), ("1+1", 3)])
def test_capacity_and_losses_in_a_triangle(protection, capacity):
    options = Options(requests=6, protection=protection)
    found = values(trial(load_lab(lab(TRIANGLE)), 1, options))
    assert (found["blocking"], found["capacity"]) == (0, capacity)
    assert (found["lost_single"], found["lost_double"]) == (0, 1)
    assert (found["outage_single_ms"] == pytest.approx(5)) == bool(protection)


def test_backups_of_different_links_share():
    options = Options(requests=20, protection="shared")
    assert 1 < values(trial(load_lab(lab(TRIANGLE)), 1, options))["capacity"] < 3


def test_availability_is_the_chance_that_either_route_is_whole():
    failures = {"links": {"mtbf": "9h", "mttr": "1h"}}
    keys = lab(TRIANGLE, failures=failures, until="3000h", restoration={"retries": 2})
    found = values(trial(load_lab(keys), 1, Options(requests=1, protection="1+1")))
    assert 1 - found["availability"] == pytest.approx(0.1 * (1 - 0.9**2), rel=0.25)


@pytest.mark.parametrize("keys", [{}, {"grid": {"slots": 8}}])
def test_two_parallel_links_each_need_room_for_all(keys):
    links = {"links": [{"name": name, "a": "A", "b": "B", "km": 100} for name in "xy"]}
    spread = load_lab({"topology": links, "restoration": {"attempts": 20}, **keys})
    found = values(dimensioning(spread, 1, Search(requests=6, bidirectional=True)))
    assert found == {"to_carry": 3, "to_survive": 6}


def test_wide_lightpaths_need_that_many_slots():
    keys = load_lab(lab(TRIANGLE, grid={"slots": 8}))
    assert values(dimensioning(keys, 1, Search(requests=1, slots=3)))["to_survive"] == 3


@pytest.mark.parametrize(
    ("kind", "keys", "words"),
    [
        (trial, lab(TRIANGLE, traffic={"erlang": 1, "requests": 9}), "makes its own requests"),
        (trial, lab(TRIANGLE, until="1h"), "both failures and until"),
        (dimensioning, lab("A-B-C"), "3 wavelengths do not survive every cut"),
        (dimensioning, lab(TRIANGLE, links=[{"a": "A", "b": "B", "wavelengths": 9}]), "its own"),
    ],
)
def test_a_lab_that_does_not_suit_is_refused(kind, keys, words):
    options = Options(requests=2) if kind is trial else Search(requests=2, most=3)
    with pytest.raises(InputError, match=words):
        kind(load_lab(keys), 1, options)
