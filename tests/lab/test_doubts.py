"""Slips that are accepted, with a warning."""

import pytest

from gmpls_emu.lab.build import build_plan
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime import requests
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.topology.builtin import BUILT_IN
from tests import needs


def network(*pairs):
    return {"links": [{"a": a, "b": b, "km": 10} for a, b in pairs]}


RING = network("AB", "BC", "CA", "AB")


def warnings(**keys):
    return list(build_plan(load_lab({"topology": RING} | keys), 1).warnings)


def script(*events):
    return [{"at": at, **event} for at, event in enumerate(events)]


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("Oslo", "Olso"),
        ("Oslo", "oslo"),
        ("Tromsø", "Tromso"),
        ("Malmö", "Malmo"),
        ("Tallinn", "Tallin"),
        ("New York", "NewYork"),
        ("N1", "N01"),
        ("2", "2.0"),
        ("Bergen 2", "Bergne 2"),
    ],
)
def test_a_name_misspelt_in_one_link(right, wrong):
    (warning,) = warnings(topology=network((right, "X"), ("X", "Y"), ("Y", wrong)))
    assert warning == (
        f"topology.links.2: {wrong!r} and {right!r} are two nodes; is one of them misspelt?"
    )


@pytest.mark.parametrize(
    "leaves",
    [
        ["N1", "N2"],
        ["N1", "N11"],
        ["Node12", "Node21"],
        ["SiteA", "SiteB"],
        ["sitea", "siteb"],
        ["Oslo-N", "Oslo-S"],
        ["Oslo", "Oslo-2"],
        ["LAX", "LAS"],
        ["East", "West"],
        ["1.1", "1.10", "11"],
        ["1-11", "11-1"],
        ["nodex", "nodey", "nodew"],
    ],
)
def test_a_series_of_names_is_no_slip(leaves):
    assert warnings(topology=network(*(("hub", leaf) for leaf in leaves))) == []


def test_listing_the_nodes_says_that_both_are_meant():
    topology = network(("Gent", "X"), ("X", "Genf"))
    assert warnings(topology=topology)
    assert warnings(topology=topology | {"nodes": ["Gent", "Genf"]}) == []


def test_a_misspelt_risk_group():
    groups = zip(RING["links"], ["duct-7", "duct-7", "duct7", "duct-8"], strict=True)
    (warning,) = warnings(topology={"links": [link | {"srlgs": g} for link, g in groups]})
    assert "'duct7' and 'duct-7' are two SRLGs" in warning


def test_a_bare_number_keeps_its_meaning_and_is_found_by_line(write):
    path = write("lab.yaml", "topology: nsfnet\ntiming:\n  cross_connect: 10\n")
    lab = load_lab(path)
    assert lab.timing.cross_connect == 10
    assert lab.warnings == [
        f"{path}, line 3: timing.cross_connect: 10 has no unit, so it is 10 seconds; "
        "write 10ms or 10s"
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"timing": {"per_km": 5}}, "write 5us or 5s"),
        ({"timing": {"path": "1"}}, "write 1ms or 1s"),
        ({"link_delay": 5}, "link_delay: 5 has no unit"),
        ({"signalling": {"retransmit": 200}}, "write 200ms"),
        ({"routing": {"hello_interval": 600, "dead_interval": 9}}, "600 is 10 minutes"),
        ({"restoration": {"hold_off": 50}}, "write 50ms"),
        ({"nodes": {"B": {"timing": {"release": 5}}}}, "nodes.B.timing.release: 5"),
        ({"links": [{"a": "B", "b": "C", "control": {"jitter": 2}}]}, "links.0.control.jitter"),
        ({"control": {"rate": 100}}, "did you mean 100Mb/s?"),
        ({"control": {"rate": "1MBps"}}, "bits, not bytes"),
        ({"traffic": {"erlang": 1, "requests": 1, "bandwidth": 2.5}}, "did you mean 2.5Gb/s?"),
        ({"events": script({"impair": {"a": "A", "b": "B", "delay": 20}})}, "impair.delay: 20"),
        ({"failures": {"count": 1, "links": {"mtbf": "9h", "mttr": 12}}}, "write 12h or 12s"),
        ({"topology": {"links": [{"a": "A", "b": "B", "km": 140000}]}}, "A-B (140,000)"),
    ],
)
def test_implausible_bare_numbers(keys, words):
    (warning,) = warnings(**keys)
    assert words in warning


def test_plausible_numbers_and_stated_units_pass():
    assert not warnings(
        timing={"cross_connect": "10s", "release": 0.02},
        signalling={"refresh": 90},
        control={"rate": 64000},
        until=600,
    )


def test_a_lab_that_is_stored_and_loaded_again_gains_no_warning():
    timing, events = {"cross_connect": "10s", "release": 5}, script({"repair": ["B", "C"]})
    lab = load_lab({"topology": RING, "timing": timing, "events": events})
    stored = lab.model_dump(mode="json", by_alias=True, exclude_unset=True)
    assert len(lab.warnings) == 2
    assert load_lab(stored).warnings == load_lab(lab).warnings == lab.warnings
    assert "override: timing.path: 3 has" in load_lab(lab, ["timing.path=3"]).warnings[2]


CUT, REPAIR = {"cut": ["B", "C"]}, {"repair": ["C", "B"]}
CONNECT = {"connect": {"name": "p", "from": "A", "to": "B"}}
IDLE = [
    ([CUT, REPAIR, REPAIR], "B-C is not cut"),
    ([CUT, CUT], "B-C is already cut"),
    ([{"cut": ["A", "B"]}] * 2, "A-B is already cut; name the link to pick A-B#2"),
    ([{"crash": "B"}, REPAIR], "B-C is not cut; B has crashed and needs a restart"),
    ([{"crash": "B"}] * 2, "B has already crashed"),
    ([{"fail": "B"}, {"restart": "B"}, {"mend": "B"}], "the region is sound"),
    ([{"crash": "B"}, {"fail": "B"}], "all of the region is down already"),
    ([CONNECT, {"disconnect": "p"}, {"disconnect": "p"}], "p is already released"),
    (
        [
            {"cut": {"a": "B", "b": "C", "direction": "one-way"}},
            {"repair": {"a": "C", "b": "B", "direction": "one-way"}},
        ],
        "the fibre from C to B is not cut",
    ),
]


@pytest.mark.parametrize(("events", "why"), IDLE)
def test_an_event_that_changes_nothing(events, why):
    (warning,) = warnings(events=script(*events))
    assert warning.startswith(f"events.{len(events) - 1}.") and warning.endswith(why)


@pytest.mark.parametrize(("events", "why"), IDLE)
def test_a_command_that_changes_nothing(events, why):
    simulation, said = Simulation(load_lab({"topology": RING}), "fast", 1), []
    for fields in events:
        event = requests.prepare(simulation.director, fields)
        said.append(requests.no_effect(simulation.director, event))
        simulation.director.apply(event)
        simulation.settle()
    assert said == [None] * (len(events) - 1) + [why]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([REPAIR, CUT], "B-C is not cut; it comes before the failure at 1 s"),
        ([{"mend": "B"}, {"fail": "B"}], "it comes before the failure at 1 s"),
        ([{"restart": "B"}, {"crash": "B"}], "it then crashes at 1 s and stays down"),
    ],
)
def test_a_cure_before_its_failure(events, words):
    (warning,) = warnings(events=script(*events))
    assert warning.startswith("events.0.") and warning.endswith(words)


def test_an_event_after_the_end():
    assert warnings(events=script(CUT, REPAIR), until=0.5) == [
        "events.1.repair: at 1 s is after `until`, so it never happens"
    ]


def test_failures_and_cures_in_order_pass_whatever_the_order_of_the_list():
    events = [CUT, REPAIR, CUT, {"restart": "A"}, {"crash": "A"}, {"restart": "A"}]
    assert warnings(events=script(*events)[::-1]) == []


def test_nothing_that_we_ship_is_doubtful():
    labs = [*needs.shipped_labs(), *({"topology": name} for name in (*BUILT_IN, "nsfnet-domains"))]
    assert [warning for lab in labs for warning in load_lab(lab).warnings] == []
