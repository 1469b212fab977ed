"""Priorities and pre-emption."""

import pytest

from gmpls_emu import load_lab
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab, square
from tests.node.protection.test_pairs import BOTH, KINDS, WAYS, cut, legs, played


def high(**keys):
    return connect(1, "high", "A", "C", **({"priority": 0} | keys))


def held(name, ends, wavelength=0, **keys):
    return connect(0, name, ends[0], ends[-1], wavelength=wavelength, route=list(ends), **keys)


def victims(log):
    return {
        event.lightpath
        for event in log
        if event.kind == "pre-empted" and event.data["by"] == "high"
    }


@BOTH
@WAYS
@pytest.mark.parametrize("low_both_ways", [False, True])
@pytest.mark.parametrize("lsa_interval", [0, 5])
def test_a_higher_lightpath_takes_a_lower_one_s_place(mode, both_ways, low_both_ways, lsa_interval):
    low = held("low", "CBA" if low_both_ways else "ABC", bidirectional=low_both_ways)
    keys = {"wavelengths": 1, "routing": {"lsa_interval": lsa_interval}}
    result, _ = played(lab("A-B-C", events=[low, high(bidirectional=both_ways)], **keys), mode)
    assert [(e.state, e.cause) for e in result.lightpaths] == [("lost", "pre-empted"), ("up", None)]
    assert result.lightpath("high").attempts == 1


@BOTH
def test_it_takes_nothing_from_an_equal_nor_while_there_is_room_elsewhere(mode):
    events = [held("equal", "BC", priority={"setup": 7, "holding": 2}), high(priority=2)]
    result, log = played(lab("A-B-C", events=events, wavelengths=1), mode)
    assert (result.lightpath("high").state, victims(log)) == ("blocked", set())
    result, log = played(square(events=[held("low", "BC"), high()], wavelengths=1), mode)
    assert (result.lightpath("high").route, victims(log)) == (list("ADC"), set())


@BOTH
def test_the_fewest_victims_come_first_and_then_the_lowest(mode):
    events = [
        held("ab", "AB", 0),
        held("bc", "BC", 0),
        held("middling", "ABC", 1, priority=4),
        held("lower", "ABC", 2, priority=6),
        high(),
    ]
    result, log = played(lab("A-B-C", events=events, wavelengths=3), mode)
    assert (result.lightpath("high").wavelengths, victims(log)) == ([2, 2], {"lower"})


def test_routes_are_compared_too():
    events = [held("ab", "AB"), held("bc", "BC"), held("dc", "DC"), high()]
    result, log = played(square(events=events, wavelengths=1))
    assert (result.lightpath("high").route, victims(log)) == (list("ADC"), {"dc"})


@BOTH
def test_on_a_flexible_grid_it_takes_the_run_with_fewest_victims(mode):
    events = [
        *(held(f"thin{n}", "ABC", n, slots=1) for n in (1, 2, 3)),
        held("wide", "BC", 4, slots=3),
        held("firm", "AB", 8, slots=1, priority=0),
        high(slots=4),
    ]
    result, log = played(lab("A-B-C", events=events, grid={"slots": 9}), mode)
    assert (result.lightpath("high").wavelengths, victims(log)) == ([4, 4], {"wide"})


@BOTH
def test_a_victim_is_restored_if_it_can_be(mode):
    events = [held("low", "ABC"), high(route=list("ABC"))]
    found = played(square(events=events, wavelengths=1), mode)[0].lightpath("low")
    assert (found.state, found.route) == ("up", list("ADC"))


@pytest.mark.parametrize("plain", "ABC")
def test_a_node_without_our_objects_picks_its_own_victims(plain):
    events = [held("low", "ABC", 0, priority=6), held("lowest", "ABC", 1), high()]
    nodes = {plain: {"signalling": {"private_objects": False}}}
    result, log = played(lab("A-B-C", events=events, wavelengths=2, nodes=nodes))
    assert (result.lightpath("high").state, len(victims(log))) == ("up", 1)


@BOTH
def test_after_a_cut_the_higher_is_restored_first_and_keeps_what_there_is(mode):
    events = [held("low", "ABC", 0), held("high", "ABC", 1, priority=0), cut(1, "B", "C")]
    result, log = played(square(events=events), mode)
    assert [e.lightpath for e in log if e.kind == "light-on"] == ["high", "low"]
    events[0] = held("low", "DABC", 0)  # its ingress is the nearer to the one spare wavelength
    result, _ = played(square(events=events, links=[{"a": "D", "b": "C", "wavelengths": 1}]), mode)
    assert [each.state for each in result.lightpaths] == ["lost", "up"]


@KINDS
def test_a_protected_lightpath_pre_empts_too_and_a_leg_may_be_a_victim(kind):
    events = [held("low", "BC"), high(protection=kind)]
    result, log = played(square(events=events, wavelengths=1))
    assert (set(legs(result.lightpath("high"))), victims(log)) == ({"ABC", "ADC"}, {"low"})
    events = [connect(0, "low", "A", "C", protection=kind), high(route=list("ABC"))]
    result, _ = played(square(events=events, wavelengths=1))
    assert (legs(result.lightpath("low")), result.lightpath("high").state) == (("ADC", ""), "up")


@pytest.mark.parametrize("labels", [False, True])
def test_ospf_says_what_each_priority_could_have(labels):
    events = [held("four", "BC", 0, priority=4), held("seven", "BC", 1)]
    routing = {"lsa_interval": 0, "available_labels": labels}
    simulation = Simulation(load_lab(lab("A-B-C", events=events, wavelengths=3, routing=routing)))
    simulation.run()
    (link,) = [e for e in simulation.network.inventories()["A"].te_links if e.by_priority]
    expected = [0b111] * 4 + [0b110] * 3 + [0b100]
    assert link.by_priority == tuple(each if labels else each.bit_count() for each in expected)
