"""An ingress's own fibre is repaired before its withdrawal was due, so no LSA tells of either."""

import pytest

from gmpls_emu import run
from tests.node.networks import connect, square

pytestmark = pytest.mark.parametrize("mode", ["virtual", "fast"])


def played(mode, request, **keys):
    events = [request, {"at": 1, "cut": ["A", "B"]}, {"at": 3, "repair": ["A", "B"]}]
    result = run(square(events=events, routing={"convergence": 5}, until=20, **keys), mode=mode)
    assert result.ok
    return result.lightpath("red")


def test_a_pair_is_made_whole_again(mode):
    red = played(mode, connect(0, "red", "A", "C", protection="1+1"))
    assert sorted([red.route, red.protecting_route]) == [list("ABC"), list("ADC")]


def test_a_restored_lightpath_reverts(mode):
    request = connect(0, "red", "A", "C", route=list("ABC"))
    red = played(mode, request, restoration={"revert": True, "wait_to_restore": 0.1})
    assert red.route == list("ABC")
