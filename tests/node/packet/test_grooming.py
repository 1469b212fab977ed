import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from tests.node.packet.labs import MODES, SQUARE, adjacency, lab, of_kind, packets, play

both_modes = pytest.mark.parametrize("mode", MODES)


@both_modes
def test_packet_lsps_fill_a_lightpath_before_another_is_set_up(mode):
    requests = [packets(0, f"p{n}", "AC") for n in range(5)]
    result, _, _ = play(lab("AB BC", *requests), mode)
    assert [path.over for path in result.lightpaths] == [["A/fa1"]] * 4 + [["A/fa2"]]
    assert [(a.reserved, a.packet_lsps) for a in result.packet.adjacencies] == [
        (10e9, 4),
        (2.5e9, 1),
    ]
    assert result.lightpath("p4").route == ["A", "B", "C"]


@both_modes
def test_set_up_time_is_the_sum_of_its_parts(mode):
    result, _, _ = play(lab("AB BC", packets(0, "first", "AC"), packets(1, "next", "AC")), mode)
    over_the_lightpath = 0.5 + 2 + 1 + 2 + 2  # route, 400 km, Path, 400 km, Resv
    assert result.lightpath("next").setup_ms == pytest.approx(over_the_lightpath, abs=0.11)
    # In virtual mode the new lightpath's LSA is processed first, at B and at C.
    waits = {"fast": 0, "virtual": 2}[mode]
    assert 0 <= result.lightpath("first").setup_ms - (41 + over_the_lightpath) <= waits + 0.11


@both_modes
def test_a_lightpath_goes_with_its_last_packet_lsp_unless_an_operator_made_it(mode):
    requests = packets(1, "p", "AC"), packets(1, "q", "AC"), packets(1, "r", "AB")
    releases = [{"at": at, "disconnect": name} for at, name in enumerate("pqr", 2)]
    result, events, _ = play(lab("AB BC", adjacency("kept", "AB"), *requests, *releases), mode)
    assert of_kind(events, "released", "A/fa1")[0].time == pytest.approx(3)
    assert [(a.name, a.packet_lsps) for a in result.packet.adjacencies] == [("kept", 0)]


@both_modes
@pytest.mark.parametrize(("policy", "over"), [("multi-hop", ["ab", "bc"]), ("direct", ["A/fa1"])])
def test_grooming_policies(mode, policy, over):
    events = adjacency("ab", "AB"), adjacency("bc", "BC"), packets(1, "p", "AC")
    result, log, _ = play(lab("AB BC", *events, routing={"grooming": policy}), mode)
    assert result.lightpath("p").over == over
    (up,) = of_kind(log, "packet-up")
    assert (up.data["over"], up.data["route"]) == (over, ["A", "B", "C"])
    assert up.data["routers"] == (["A", "B", "C"] if policy == "multi-hop" else ["A", "C"])


@both_modes
def test_a_pinned_route_binds_the_lightpath_beneath(mode):
    pinned = [packets(at, f"p{at}", "AC", route=list("ADC"), wavelength=3) for at in (1, 2)]
    result, _, _ = play(lab(SQUARE, adjacency("other", "ABC"), *pinned), mode)
    for name in ("p1", "p2"):
        path = result.lightpath(name)
        assert (path.over, path.route, path.wavelengths) == (["A/fa1"], list("ADC"), [3, 3])


@both_modes
@pytest.mark.parametrize(
    ("limit", "cause"), [({"wavelengths": 1}, "routing"), ({"add_drop_ports": 1}, "ports")]
)
def test_a_packet_lsp_is_blocked_with_its_lightpath(mode, limit, cause):
    requests = packets(0, "p", "AB", "6G"), packets(1, "q", "AB", "6G")
    result, _, _ = play(lab("AB", *requests, **limit), mode)
    assert [(p.state, p.cause) for p in result.lightpaths] == [("up", None), ("blocked", cause)]


@both_modes
def test_rates_that_a_float_cannot_hold_still_fill_a_lightpath(mode):
    requests = [packets(1, f"p{n}", "AC", 10e9 / 3) for n in range(3)]
    result, _, _ = play(lab("AB BC", adjacency("ab", "AB"), adjacency("bc", "BC"), *requests), mode)
    assert {tuple(path.over) for path in result.lightpaths[2:]} == {("ab", "bc")}


@both_modes
def test_ospf_advertises_a_lightpaths_unreserved_bandwidth_after_the_hold_down(mode):
    links = [
        {"a": "A", "b": "B", "km": 200, "srlgs": [7]},
        {"a": "B", "b": "C", "km": 300, "srlgs": [9]},
        {"a": "C", "b": "D", "km": 100},
    ]
    events = packets(0, "p", "AC"), packets(1, "q", "AC", "1G")
    leaving = [{"at": 8, "disconnect": name} for name in "pq"]
    simulation = Simulation(
        load_lab({"topology": {"links": links}, "events": [*events, *leaving]}), mode
    )

    def seen_at_d(time):
        simulation.run_until(time)
        links = simulation.network.inventories()["D"].te_links
        return [(round(k.unreserved * 8, -4), k.metric, k.srlgs) for k in links if k.capacity]

    assert seen_at_d(4) == [(7.5e9, 499, (7, 9))]
    assert seen_at_d(6) == [(6.5e9, 499, (7, 9))]
    assert seen_at_d(8.1) == []


@both_modes
def test_two_ingresses_race_for_the_last_bandwidth_at_set_up(mode):
    lightpaths = adjacency("ax", "AX"), adjacency("bx", "BX"), adjacency("xz", "XZ")
    requests = packets(1, "p", "AZ", "6G"), packets(1, "q", "BZ", "6G")
    result, events, _ = play(lab("AX BX XZ", *lightpaths, *requests), mode)
    winner, loser = sorted(result.lightpaths[3:], key=lambda path: path.attempts)
    assert (winner.attempts, winner.over[-1]) == (1, "xz")
    assert (loser.attempts, loser.state, loser.over) == (2, "up", [f"{loser.source}/fa1"])
    assert [e.data["node"] for e in of_kind(events, "packet-attempt-failed")] == ["X"]


def test_packet_traffic_on_one_fibre_is_blocked_as_erlang_b_says():
    traffic = {"erlang": 12, "holding": 600, "requests": 8000, "bandwidth": "2.5G"}
    result = Simulation(lab("AB", wavelengths=2, traffic=traffic), "fast").run()
    expected = 1.0
    for servers in range(1, 9):  # each way: 6 Erlang on two lightpaths of four
        expected = 6 * expected / (servers + 6 * expected)
    blocking = sum(result.traffic.blocked.values()) / result.traffic.requests
    assert blocking == pytest.approx(expected, abs=0.02)
    assert result.ok


@both_modes
def test_only_the_ends_of_a_forwarding_adjacency_build_the_packet_layer(mode):
    def built(*events):
        result, _, simulation = play(lab("AB BC", *events), mode)
        held = simulation.network.inventories()
        return [node for node in held if held[node].extra], result.packet is not None

    assert built({"at": 0, "connect": {"from": "A", "to": "C"}}) == ([], False)
    assert built(packets(0, "p", "AC")) == (["A", "C"], True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bandwidth": "11G"}, "more than a lightpath's 10Gb/s"),
        ({"bidirectional": True}, "go one way"),
        ({"adjacency": True}, "keep one"),
        ({"name": "A/fa1"}, "choose another"),
    ],
)
def test_impossible_requests_are_refused(keys, message):
    event = packets(0, "p", "AB")
    event["connect"] |= keys
    with pytest.raises(InputError, match=message):
        lab("AB", event)


def test_packet_lsps_stay_inside_a_closed_domain():
    domains = {"west": ["A", "B"], "east": ["C"]}
    assert play(lab("AB BC", packets(0, "p", "AB"), domains=domains), "virtual")[0].packet.lsps == 1
    with pytest.raises(InputError, match="inside one domain"):
        lab("AB BC", packets(0, "p", "AC"), domains=domains)
    with pytest.raises(InputError, match="inside one domain"):
        lab("AB BC", traffic={"erlang": 1, "requests": 1, "bandwidth": "1G"}, domains=domains)
