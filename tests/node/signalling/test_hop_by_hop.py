"""Signalling with no explicit route, and an IGP that is slow to converge."""

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.run import run
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import messages as m
from tests import tshark
from tests.node.recovery.make_before_break.labs import BBM, Played, chain, connect

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])
RED = {"at": 0, "connect": {"name": "red", "from": "A", "to": "D"}}
CUT = {"at": 1, "cut": ["C", "D"]}
PLAIN = {
    "restoration__scheme": "reroute",
    "routing__policy": "fewest-hops",
    "signalling__hop_by_hop": "always",
    "signalling__crankback": "none",
}


def failures(played):
    return [
        (event.data["cause"], event.data["blocked_at"]["node"])
        for event in played.events("attempt-failed")
    ]


@BOTH
@pytest.mark.parametrize(("convergence", "failed"), [(0, []), (0.5, [("routing", "C")])])
def test_a_path_follows_the_old_route_until_the_igp_has_converged(mode, convergence, failed):
    keys = {"routing.convergence": convergence, "timing.lsa": 0}  # no Notify outruns the LSA
    played = Played(load_lab("hop-by-hop", keys), mode)
    assert failures(played) == failed
    assert (played["east"].restore_ms > 700) == bool(failed)


@BOTH
@pytest.mark.parametrize(
    "keys", [{"signalling.crankback": "end-to-end"}, {"signalling.hop_by_hop": "never"}]
)
def test_an_ingress_that_acts_on_the_notify_need_not_wait(mode, keys):
    assert failures(Played(load_lab("hop-by-hop", keys), mode)) == []


@pytest.mark.parametrize("mode", ["virtual", "live"])
def test_no_path_has_an_ero_and_the_link_is_withdrawn_late(mode, tmp_path):
    assert run(load_lab("hop-by-hop"), mode=mode, out=tmp_path).ok
    capture = tmp_path / "capture.pcapng"
    tshark.check_capture(capture)
    paths = tshark.fields(capture, "rsvp.msg == 1", "rsvp.explicit_route", "rsvp.record_route")
    assert len(paths) >= 7 and set(paths) == {("", "1")}
    notified, flushed = (
        float(tshark.fields(capture, shown, "frame.time_relative")[0][0])
        for shown in ("rsvp.msg == 21", "ospf.msg == 4 && ospf.lsa.age == 3600")
    )
    assert mode == "live" or flushed - notified == pytest.approx(0.5, abs=0.01)


@BOTH
@pytest.mark.parametrize("hop_by_hop", ["always", "never"])
def test_a_node_knows_at_once_that_its_own_link_has_failed(mode, hop_by_hop):
    blue = {"at": 1.1, "connect": {"name": "blue", "from": "C", "to": "D"}}
    keys = PLAIN | {"signalling__hop_by_hop": hop_by_hop, "routing__convergence": 2}
    played = Played(chain(RED, CUT, blue, **keys), mode)
    assert (played.route("red"), played.route("blue"), failures(played)) == ("ABCXD", "CXD", [])


@BOTH
def test_a_link_that_is_back_in_time_is_never_withdrawn(mode):
    repair, again = {"at": 1.5, "repair": ["C", "D"]}, CUT | {"at": 2.5}
    simulation = Simulation(chain(CUT, repair, again, routing__convergence=2), mode)

    def links_known_to_a(time):
        simulation.run_until(time)
        return len(simulation.network.inventories()["A"].te_links)

    assert [links_known_to_a(time) for time in (0.9, 3.2, 4.4, 4.6)] == [18, 18, 18, 16]


@BOTH
def test_news_of_a_full_link_waits_as_well(mode):
    fill = connect("fill", "CD")
    keys = PLAIN | {"wavelengths": 1, "signalling__hop_by_hop": "never", "routing__lsa_interval": 0}
    for at, route in ((0.5, ""), (1.5, "ABCXD")):
        played = Played(chain(fill, RED | {"at": at}, routing__convergence=1, **keys), mode)
        assert played.route("red") == route


@BOTH
@pytest.mark.parametrize("recorded", [True, False])
def test_a_loop_under_stale_routes_ends_cleanly(mode, recorded):
    """C turns toward Y, which still believes in B-C-D. Only an RRO tells it that B lies behind."""
    links = dict.fromkeys(("AB", "BC", "CD", "CX", "XY", "YB", "YP", "PQ", "QR", "RD"), 100)
    keys = PLAIN | {"routing__convergence": 2, "signalling__record_route": recorded}
    played = Played(chain(RED, CUT, links=links, **keys), mode)
    if recorded:
        assert played.route("red") == "ABCXYPQRD"
        return
    assert played["red"].state == "lost"
    assert not any(each.state_blocks for each in played.simulation.network.inventories().values())
    if mode == "virtual":
        assert {each.error.problem for each in played.sent(m.PathErr, "B")} == {m.ROUTING_LOOP}


def test_step_8_of_algorithm_1_has_no_explicit_route():
    played = Played(load_lab("make-before-break", {"signalling.hop_by_hop": "after-back-off"}))
    backed_off = {event.lightpath for event in played.events("back-off")}
    assert backed_off == {"B", "C"} and played["B"].restored_by == BBM
    paths = [path for node in played.names.values() for path in played.sent(m.Path, node)]
    assert {path.spec.name for path in paths if not path.ero} == backed_off


def test_a_pinned_route_stays_explicit():
    assert Played(chain(connect("red", "ABCYD"), **PLAIN)).route("red") == "ABCYD"


def test_domains_are_refused():
    with pytest.raises(InputError, match="need explicit routes"):
        load_lab("three-domains", {"signalling.hop_by_hop": "always"})
