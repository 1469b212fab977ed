"""A shared backup carries no light, so only advertisements tell of its quality."""

import pytest

from gmpls_emu import load_lab, run

RING = [("A", "B"), ("B", "C"), ("C", "D"), ("D", "E"), ("E", "A")]


def gold(mode, *events, **keys):
    request = {"name": "gold", "from": "A", "to": "B", "protection": "shared"}
    lab = {
        "topology": {"links": [{"a": a, "b": b, "km": 100, "gsnr": 30} for a, b in RING]},
        "transceiver": [{"name": "only", "rate": "100Gb/s", "gsnr": 18}],
        "events": [{"at": 0, "connect": request}, *events],
    }
    result = run(load_lab(lab | keys), mode=mode)
    assert result.violations == []
    return result.lightpaths[0]


@pytest.mark.parametrize("mode", ["fast", "virtual"])
@pytest.mark.parametrize(("db", "kept"), [(1, True), (15, False)])
def test_a_backup_is_given_up_when_a_distant_link_of_it_gets_too_poor(mode, db, kept):
    found = gold(mode, {"at": 10, "degrade": {"a": "C", "b": "D", "db": db}})
    assert found.state == "up"
    assert bool(found.protecting_route) == kept


@pytest.mark.parametrize("mode", ["fast", "virtual"])
def test_no_backup_crosses_a_node_that_advertises_no_quality(mode):
    found = gold(mode, nodes={"D": {"signalling": {"plain": True}}})
    assert (found.state, found.cause) == ("blocked", "protection")
