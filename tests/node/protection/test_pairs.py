"""1+1 and shared-mesh protection."""

import random
from itertools import combinations

import networkx
import pytest

from gmpls_emu import InputError, load_lab, run
from gmpls_emu.node.settings.plugins import SCHEMES
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import ip, rsvp
from gmpls_emu.wire import messages as m
from tests.node.networks import connect, lab, square

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])
KINDS = pytest.mark.parametrize("kind", ["1+1", "shared"])
WAYS = pytest.mark.parametrize("both_ways", [False, True])
THREE = "A-B-C", "A-D-C:300", "A-E-C:400"
# RFC 4872 section 9
MESH = "A-B-C-D:100", "A-E-F-G-D", "H-I-J-K:100", "H-E", "G-K"


def played(keys, mode="virtual"):
    events = []
    result = Simulation(load_lab(keys), mode, log=events.append).run()
    assert result.ok, (result.violations, result.unmet)
    return result, events


def cut(at, a, b):
    return {"at": at, "cut": [a, b]}


def p(kind, **keys):
    return connect(0, "p", "A", "C", protection=kind, **keys)


def legs(found):
    return "".join(found.route), "".join(found.protecting_route)


@BOTH
@WAYS
@pytest.mark.parametrize(("link", "light_ms"), [("AB", 1.0), ("BC", 0.0)])
def test_the_outage_is_the_selector_s_time_plus_the_light_s(mode, both_ways, link, light_ms):
    events = [p("1+1", bidirectional=both_ways), cut(1, *link)]
    result, log = played(square(events=events, timing={"selector": "7ms"}), mode)
    found = result.lightpath("p")
    assert (legs(found), found.restored_by) == (("ADC", ""), "protection")
    (took,) = [e.data["took"] for e in log if e.kind == "light-on"]
    assert took == pytest.approx(0.007 + (0.001 if both_ways else light_ms / 1000), abs=1e-9)


def test_a_selector_needs_no_control_plane():
    restart = [{"at": 0.5, "restart_control": {"node": node, "down": 3}} for node in "AC"]
    result, log = played(square(events=[p("1+1"), *restart, cut(1, "A", "B")]))
    assert next(e.data["took"] for e in log if e.kind == "light-on") == pytest.approx(0.006)
    assert (result.lightpath("p").state, result.lightpath("p").downtime_ms) == ("up", 6.0)


@KINDS
@pytest.mark.parametrize("node", "ABCD")
def test_a_restart_of_a_control_plane_leaves_it_lit_and_protected(kind, node):
    found = played(square(events=[p(kind), {"at": 1, "restart_control": node}]))[0].lightpath("p")
    assert (legs(found), found.downtime_ms) == (("ABC", "ADC"), 0)


@BOTH
@KINDS
@WAYS
@pytest.mark.parametrize("grid", [None, {"slots": 8}])
def test_after_a_cut_it_is_protected_again(mode, kind, both_ways, grid):
    request = p(kind, bidirectional=both_ways, **({"slots": 3} if grid else {}))
    before = {"name": "p", "route": list("ABC"), "protecting_route": list("ADC")}
    events = [request, {"at": 0.9, "expect": before}, cut(1, "B", "C")]
    found = played(lab(*THREE, events=events, grid=grid, add_drop_ports=1), mode)[0].lightpath("p")
    assert (legs(found), found.restored_by) == (("ADC", "AEC"), "protection")
    events += [cut(2, "A", "D"), {"at": 3, "repair": ["B", "C"]}]
    found = played(lab(*THREE, events=events, grid=grid, add_drop_ports=1), mode)[0].lightpath("p")
    assert (legs(found), found.restored_by) == (("AEC", "ABC"), "protection")


@KINDS
def test_the_loss_of_the_standby_leg_costs_no_light(kind):
    result, _ = played(lab(*THREE, events=[p(kind), cut(1, "D", "C")]))
    assert (legs(result.lightpath("p")), result.restoration) == (("ABC", "AEC"), None)


@KINDS
@pytest.mark.parametrize("scheme", [s for s in SCHEMES.built_in if not s.startswith("domain")])
def test_when_both_legs_fail_the_scheme_takes_over(kind, scheme):
    events = [p(kind), cut(1, "B", "C"), cut(1, "D", "C")]
    found = played(lab(*THREE, events=events, restoration={"scheme": scheme}))[0].lightpath("p")
    if scheme == "none":
        assert (found.state, found.cause) == ("lost", "unprotected")
    else:
        assert (legs(found), found.restored_by) == (("AEC", ""), "break-before-make")


@BOTH
@KINDS
def test_what_cannot_be_protected_is_blocked(mode, kind):
    found = played(lab("A-B-C", events=[p(kind)]), mode)[0].lightpath("p")
    assert (found.state, found.cause) == ("blocked", "protection")
    events = [connect(0, "in the way", "D", "C"), p(kind) | {"at": 0.5}]  # and not yet advertised
    found = played(square(events=events, wavelengths=1), mode)[0].lightpath("p")
    assert (found.state, found.cause) == ("blocked", "protection")


@KINDS
def test_a_trap_does_not_defeat_it(kind):
    fibres = "A-X-Y-C:100", "A-P-Y:300", "X-Q-C:300"
    found = played(lab(*fibres, events=[p(kind)], routing={"policy": "shortest"}))[0]
    assert set(legs(found.lightpath("p"))) == {"AXQC", "APYC"}


def test_legs_share_no_srlg_and_a_node_only_if_they_must():
    links = [{"a": a, "b": "C", "srlgs": ["duct"]} for a in "BD"]
    assert legs(played(lab(*THREE, events=[p("1+1")], links=links))[0].lightpath("p")) == (
        "ABC",
        "AEC",
    )
    bow_tie = "A-M-C", "A-B-M-D-C"
    assert all(
        "M" in leg for leg in legs(played(lab(*bow_tie, events=[p("1+1")]))[0].lightpath("p"))
    )
    wide = played(lab(*bow_tie, "A-V-W-X-Y-Z-C", events=[p("1+1")]))[0].lightpath("p")
    assert legs(wide) == ("AMC", "AVWXYZC")


@pytest.mark.parametrize("seed", range(12))
def test_the_pair_is_the_best_that_a_search_of_all_pairs_finds(seed):
    draw = random.Random(seed)
    graph = networkx.gnm_random_graph(8, 12, seed)
    links = [
        {
            "a": str(a),
            "b": str(b),
            "km": draw.randint(1, 50),
            "srlgs": draw.choice(([], [], [1], [2])),
        }
        for a, b in graph.edges
    ]
    by_ends = {frozenset((each["a"], each["b"])): each for each in links}

    def merit(one, other):
        hops = [
            [frozenset(map(str, hop)) for hop in networkx.utils.pairwise(r)] for r in (one, other)
        ]
        risks = [{*leg, *(g for hop in leg for g in by_ends[hop]["srlgs"])} for leg in hops]
        km = sum(by_ends[hop]["km"] for leg in hops for hop in leg)
        return None if risks[0] & risks[1] else (len(set(one) & set(other)), km)

    source, target = sorted(max(networkx.connected_components(graph), key=len))[:2]
    pairs = combinations(networkx.all_simple_paths(graph, source, target), 2)
    best = min(filter(None, (merit(*pair) for pair in pairs)), default=None)
    events = [connect(0, "p", str(source), str(target), protection="1+1")]
    keys = {"topology": {"links": links}, "events": events, "routing": {"policy": "shortest"}}
    found = played(keys, "fast")[0].lightpath("p")
    assert (merit(found.route, found.protecting_route) if found.route else None) == best


@BOTH
def test_backups_share_a_wavelength_and_those_that_lose_it_are_told(mode):
    events = [
        connect(0, "ad", "A", "D", protection="shared"),
        connect(0.5, "hk", "H", "K", protection="shared"),
    ]
    result, log = played(lab(*MESH, events=events, wavelengths=1), mode)
    assert [legs(each) for each in result.lightpaths] == [("ABCD", "AEFGD"), ("HIJK", "HEFGK")]
    assert not [e for e in log if e.kind == "cross-connect" and e.node in "EFG"]
    result, log = played(lab(*MESH, events=[*events, cut(1, "B", "C")], wavelengths=1), mode)
    assert [legs(each) for each in result.lightpaths] == [("AEFGD", ""), ("HIJK", "")]
    assert "H" in [e.node for e in log if e.kind == "unprotected"]


def test_backups_whose_working_routes_can_fail_together_do_not_share():
    events = [
        connect(0, "ad", "A", "D", protection="shared"),
        connect(0.5, "hk", "H", "K", protection="shared"),
    ]
    links = [{"a": a, "b": b, "srlgs": ["duct"]} for a, b in ("BC", "IJ")]
    result, _ = played(lab(*MESH, events=events, wavelengths=1, links=links))
    assert result.lightpath("hk").cause == "protection"
    events.append({"at": 1, "cut": {"srlg": "duct"}})
    result, _ = played(lab(*MESH, events=events, wavelengths=2, links=links))
    assert [each.restored_by for each in result.lightpaths] == ["protection"] * 2


@KINDS
@WAYS
def test_reversion_is_optional(kind, both_ways):
    events = [p(kind, bidirectional=both_ways), cut(1, "B", "C"), {"at": 2, "repair": ["B", "C"]}]
    assert legs(played(lab(*THREE, events=events))[0].lightpath("p")) == ("ADC", "AEC")
    result, log = played(lab(*THREE, events=events, restoration={"revert": True}))
    assert legs(result.lightpath("p")) == ("ABC", "ADC")
    assert next(e.time for e in log if e.kind == "reverted") > 3


@pytest.mark.parametrize(("wait", "tries"), [("1s", 1), ("8s", 0)])
def test_it_keeps_a_second_leg_if_its_first_route_has_been_taken(wait, tries):
    """After the longer wait, an LSA has told the ingress so."""
    events = [p("1+1"), cut(10, "B", "C"), {"at": 11, "repair": ["B", "C"]}]
    events += [connect(11.1, "squatter", "B", "C")]
    restoration = {"revert": True, "wait_to_restore": wait}
    result, log = played(lab(*THREE, events=events, wavelengths=1, restoration=restoration))
    assert legs(result.lightpath("p")) == ("ADC", "AEC")
    assert sum(e.kind == "unprotected" and e.time > 11 for e in log) == tries


def test_a_degraded_leg_is_left_and_replaced():
    keys = {"transceiver": [{"name": "m", "gsnr": 18}], "physical": {"gsnr": 25}}
    events = [p("1+1"), {"at": 1, "degrade": {"a": "A", "b": "B", "db": 9}}]
    found = played(lab(*THREE, events=events, **keys))[0].lightpath("p")
    assert (legs(found), found.restore_ms) == (("ADC", "AEC"), 5.0)


def test_one_mode_serves_both_legs():
    modes = [
        {"name": "near", "rate_per_slot": "50G", "reach_km": 500},
        {"name": "far", "rate_per_slot": "25G", "reach_km": 700},
    ]
    keys = square(events=[p("1+1", rate="100G")], grid={"slots": 8}, transceiver=modes)
    assert played(keys)[0].lightpath("p").mode == "far"


@pytest.mark.parametrize(
    ("kind", "both_ways", "lsp_flags", "bits"),
    [
        ("1+1", False, 0x08, [0x20, 0x60, 0x70]),
        ("1+1", True, 0x10, [0x20, 0x60, 0x70]),
        ("shared", False, 0x02, [0x00, 0xC0, 0x40]),
    ],
)
def test_the_objects_are_those_of_rfc_4872(kind, both_ways, lsp_flags, bits):
    sent = []
    keys = square(events=[p(kind, bidirectional=both_ways), cut(1, "B", "C")])
    Simulation(load_lab(keys), on_packet=sent.append).run()
    packets = (ip.decode_datagram(each.datagram) for each in sent if each.sender == "A")
    messages = (rsvp.decode(each.payload).message for each in packets if each.protocol == ip.RSVP)
    working, protecting, switched = paths = [each for each in messages if type(each) is m.Path]
    assert {each.spec.protection for each in paths} == {lsp_flags}
    assert [(each.spec.protection_detail or [0])[0] for each in paths] == bits
    assert working.lsp[:4] == protecting.lsp[:4] and switched.lsp == protecting.lsp
    assert working.spec.association == (m.RECOVERY, protecting.lsp.lsp_id, working.lsp.sender)
    assert protecting.spec.association.id == working.lsp.lsp_id
    assert [len(each.extras) for each in paths] == [0, kind == "shared", 0]  # the PPRO


@KINDS
def test_no_single_cut_of_nsfnet_loses_one(kind):
    plan = Simulation(load_lab({"topology": "nsfnet"}), "fast").plan
    draw = random.Random(1)
    requests = [
        connect(n / 5, f"p{n}", *draw.sample(list(plan.sites), 2), protection=kind)
        for n in range(30)
    ]
    affected = 0
    for link in plan.links:
        events = [*requests, {"at": 10, "cut": {"link": link.name}}]
        keys = {"topology": "nsfnet", "events": events, "restoration": {"scheme": "none"}}
        result = run(keys, mode="fast")
        assert result.ok
        assert {each.state for each in result.lightpaths} == {"up"}
        affected += result.restoration.affected if result.restoration else 0
    assert affected > 50


def test_availability_is_that_of_two_independent_routes():
    """Each link is down a tenth of the time; a route has two."""
    keys = square(
        events=[p("1+1")],
        failures={"links": {"mtbf": "9h", "mttr": "1h"}},
        restoration={"retries": 2},
        until="4000h",
    )
    result = run(keys, mode="fast")
    assert result.ok
    unavailable = result.lightpath("p").downtime_ms / 1000 / result.duration
    assert unavailable == pytest.approx((1 - 0.9**2) ** 2, rel=0.15)


@KINDS
def test_it_works_in_live_mode(kind):
    result = run(square(events=[p(kind), cut(0.5, "A", "B")]), mode="live")
    assert result.ok, result.violations
    assert (result.lightpath("p").route, result.lightpath("p").restored_by) == (
        list("ADC"),
        "protection",
    )


def test_traffic_mixes_classes():
    classes = [{"protection": "1+1"}, {"name": "rest", "weight": 3}]
    keys = {
        "topology": "nsfnet",
        "traffic": {"erlang": 20, "requests": 600, "classes": classes},
        "failures": {"links": {"mtbf": "1h", "mttr": "30s"}},
        "restoration": {"scheme": "none"},
    }
    found = played(keys, "fast")[0].traffic.classes
    assert found["1+1"].requests + found["rest"].requests == 600
    assert 110 < found["1+1"].requests < 190
    assert found["rest"].availability < 0.995 < found["1+1"].availability < 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"protection": "1:1"}, "no 1:1 protection"),
        ({"protection": "dedicated"}, r"1\+1"),
        ({"protection": "1+1", "bandwidth": "1G"}, "not for packet LSPs"),
        ({"priority": 8}, "7"),
        ({"priority": {"setup": 1, "holding": 4}}, "pre-empt each other"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(keys, words):
    with pytest.raises(InputError, match=words):
        load_lab(square(events=[connect(0, "p", "A", "C", **keys)]))
