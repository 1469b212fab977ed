"""Slots, modes, quality and soft failures."""

import random

import pytest

from gmpls_emu import InputError, RoutingPolicy, WavelengthSelection, load_lab, run
from gmpls_emu.node.optics.wavelengths import members, overlapping, starts
from gmpls_emu.node.optics.wavelengths import run as slots_from
from gmpls_emu.node.settings.plugins import SELECTIONS
from gmpls_emu.runtime.simulation import Simulation
from tests.node.networks import connect, lab

BOTH = pytest.mark.parametrize("mode", ["virtual", "fast"])
BY_REACH = [
    {"name": "16QAM", "rate_per_slot": "50Gb/s", "reach_km": 625},
    {"name": "QPSK", "rate_per_slot": "25Gb/s", "reach_km": 2500},
]
BY_GSNR = [
    {"name": "dense", "rate": "200Gb/s", "slots": 3, "gsnr": 20},
    {"name": "robust", "rate": "200Gb/s", "slots": 6, "gsnr": 14},
]
GRID = {"slots": 20, "guard": 1}
QUIET_ENDS = {"transmitter_osnr": None, "add_drop_osnr": None}
P = connect(0, "p", "A", "C", rate="200Gb/s")


def played(keys, mode="virtual"):
    events = []
    result = Simulation(load_lab(keys), mode, log=events.append).run()
    assert result.ok, (result.violations, result.unmet)
    return result, events


def by_reach(*events, detour=1000, **keys):
    keys = {"grid": GRID, "transceiver": BY_REACH} | keys
    return lab("A-B-C", f"A-D-C:{detour}", events=list(events), **keys)


def by_gsnr(*events, fibres=("A-B-C", "A-D-C:300"), **keys):
    """Two links of 25 dB make 21.97."""
    keys = {"grid": GRID, "transceiver": BY_GSNR, "physical": {"gsnr": 25} | QUIET_ENDS} | keys
    return lab(*fibres, events=list(events), **keys)


def degrade(at, a, b, db):
    return {"at": at, "degrade": {"a": a, "b": b, "db": db}}


def test_masks_of_runs_agree_with_counting():
    draw = random.Random(1)
    for _ in range(200):
        mask, width, theirs = draw.getrandbits(24), draw.randint(1, 7), draw.randint(1, 5)
        whole = [s for s in range(24) if not slots_from(s, width) & ~mask]
        assert members(starts(mask, width)) == whole
        taken = [slots_from(first, theirs) for first in members(mask)]
        met = [s for s in range(40) if any(slots_from(s, width) & each for each in taken)]
        assert members(overlapping(mask, theirs, width)) == met


@BOTH
def test_slots_are_contiguous_continuous_and_guarded(mode):
    events = [
        connect(0, "ab", "A", "B", slots=2, wavelength=3),
        connect(0, "bc", "B", "C", slots=3, wavelength=7),
        connect(1, "narrow", "A", "C", rate="100Gb/s"),
        connect(2, "wide", "A", "C", rate="151Gb/s"),
        connect(3, "lowest", "A", "C"),
        connect(4, "too wide", "A", "C", rate="250Gb/s"),
    ]
    result, _ = played(lab("A-B-C", events=events, grid=GRID, transceiver=BY_REACH), mode)
    assert [(p.state, p.wavelengths, p.slots, p.mode) for p in result.lightpaths[2:]] == [
        ("up", [0, 0], 3, "16QAM"),
        ("up", [10, 10], 5, "16QAM"),
        ("up", [5, 5], 2, "QPSK"),
        ("blocked", [], None, None),
    ]


@BOTH
def test_a_converter_shifts_a_run_of_slots(mode):
    events = [
        connect(0, "ab", "A", "B", slots=4, wavelength=0),
        connect(0, "bc", "B", "C", slots=4, wavelength=4),
        connect(1, "p", "A", "C", slots=4, route=["A", "B", "C"]),
    ]
    keys = lab("A-B-C", events=events, grid={"slots": 8})
    assert played(keys, mode)[0].lightpath("p").state == "blocked"
    assert played(keys | {"converters": 1}, mode)[0].lightpath("p").wavelengths == [4, 0]


@pytest.mark.parametrize("selection", SELECTIONS.built_in)
def test_every_selection_serves_mixed_widths(selection):
    traffic = {"erlang": 12, "holding": 0.2, "requests": 60, "warmup": 0, "slots": [2, 3, 5]}
    keys = by_reach(traffic=traffic, transceiver=[], signalling={"selection": selection})
    found = played(keys, "fast")[0].traffic
    assert 30 < found.established <= 60
    assert 0 <= found.bandwidth_blocking < 0.6


@pytest.mark.parametrize("selection", ["cwl", "sv-ff-lf", "sv-ff-rd"])
def test_the_contention_schemes_keep_whole_runs_apart(selection):
    events = [connect(0, "p", "A", "D", slots=4), connect(0.0001, "q", "A", "C", slots=3)]
    keys = lab("A-B-C-D", events=events, grid={"slots": 12})
    plain, _ = played(keys | {"signalling": {"crankback": "none"}})
    assert [p.cause for p in plain.lightpaths].count("backward") == 1
    for seed in range(4):
        signalling = {"crankback": "none", "selection": selection}
        steered, _ = played(keys | {"signalling": signalling, "seed": seed}, "fast")
        assert [p.state for p in steered.lightpaths] == ["up", "up"]


def test_most_used_counts_every_slot_of_a_run():
    events = [
        connect(0, "one", "C", "D", slots=1, wavelength=0),
        connect(0, "three", "D", "C", slots=3, wavelength=5),
        connect(1, "p", "A", "B", slots=3),
    ]
    keys = {"signalling": {"selection": "most-used"}, "routing": {"lsa_interval": 0}}
    result, _ = played(lab("A-B-C-D", events=events, grid={"slots": 10}, **keys))
    assert result.lightpath("p").wavelengths == [5]


@BOTH
@pytest.mark.parametrize("scheme", ["reroute", "make-before-break", "span", "two-layer-optical"])
def test_a_restoration_onto_a_longer_route_gets_a_wider_slot(scheme, mode):
    cut = {"at": 1, "cut": ["B", "C"]}
    found = played(by_reach(P, cut, restoration={"scheme": scheme}), mode)[0].lightpath("p")
    assert (found.state, found.route, found.mode, found.slots) == ("up", list("ADC"), "QPSK", 9)
    found = played(by_reach(P, cut, restoration={"scheme": scheme}, detour=1300), mode)[0]
    assert (found.lightpath("p").state, found.lightpath("p").cause) == ("lost", "quality")


@BOTH
def test_a_transit_node_s_detour_is_refused_by_the_egress_and_sent_wider(mode):
    events = [connect(0, "full", "B", "C", slots=20), P | {"at": 0.1}]
    keys = {"grid": GRID, "transceiver": BY_REACH, "signalling": {"crankback": "segment"}}
    found = played(lab("A-B-C", "B-D-C:400", events=events, **keys), mode)[0].lightpath("p")
    assert (found.route, found.mode, found.slots, found.attempts) == (list("ABDC"), "QPSK", 9, 1)


@BOTH
def test_the_clearest_route_stands_in_for_one_on_which_no_mode_works(mode):
    keys = lab("A-C:3000", "A-B-D-C", events=[P], grid=GRID, transceiver=BY_REACH)
    assert played(keys, mode)[0].lightpath("p").route == list("ABDC")


def test_k_shortest_takes_the_first_route_with_room_for_its_own_width():
    events = [
        connect(0, "x", "B", "C", slots=16),
        connect(0, "y", "D", "C", slots=12),
        connect(0, "z", "A", "E", slots=11),
        P | {"at": 1},
    ]
    routing = {"policy": "k-shortest", "lsa_interval": 0}
    fibres = "A-B-C", "A-D-C:400", "A-F-G-H-C:250", "A-E-C:500"  # the last two are equally long
    keys = lab(*fibres, events=events, grid=GRID, transceiver=BY_REACH, routing=routing)
    found = played(keys)[0].lightpath("p")
    assert (found.route, found.wavelengths, found.attempts) == (list("AEC"), [11, 11], 1)
    found = played(keys | {"routing": routing | {"alternates": 2}})[0].lightpath("p")
    assert (found.state, found.cause) == ("blocked", "routing")


SEEN = []


class Watching(RoutingPolicy):
    def route(self, view, destination):
        links = super().route(view, destination)
        SEEN.append((view.width, view.width_on(links), view.available(links[0])))
        return links


class Widths(WavelengthSelection):
    def choose(self, wavelengths):
        SEEN.append((self.width, wavelengths[-1]))
        return wavelengths[-1]


def test_plug_ins_see_widths_and_free_slots():
    SEEN.clear()
    keys = {"routing": {"policy": f"{__name__}:Watching"}}
    keys["signalling"] = {"selection": f"{__name__}:Widths"}
    played(lab("A-B-C:500", events=[P], grid=GRID, transceiver=BY_REACH, **keys))
    assert SEEN == [(5, 9, 2**20 - 1), (9, 11)]


@BOTH
def test_gsnr_adds_up_and_the_margin_is_kept(mode):
    found = played(by_gsnr(P), mode)[0].lightpath("p")
    assert (found.mode, found.slots, found.gsnr_db, found.margin_db) == ("dense", 4, 21.97, 1.97)
    physical = {"gsnr": 25, "margin": 2} | QUIET_ENDS
    assert played(by_gsnr(P, physical=physical), mode)[0].lightpath("p").mode == "robust"
    found = played(by_gsnr(P, physical=physical | {"margin": 9}), mode)[0].lightpath("p")
    assert (found.state, found.cause) == ("blocked", "quality")


def test_a_two_way_lightpath_is_judged_by_its_worse_direction():
    links = [{"a": "A", "b": "B", "gsnr": [25, 18]}]
    events = [P, connect(0, "both", "A", "C", rate="200Gb/s", bidirectional=True)]
    result, _ = played(by_gsnr(*events, fibres=["A-B-C"], links=links))
    assert [p.mode for p in result.lightpaths] == ["dense", "robust"]


@BOTH
def test_reach_works_on_the_fixed_grid(mode):
    modes = [{"name": "short", "reach_km": 500}]
    events = [connect(0, "near", "A", "C"), connect(0, "far", "A", "D")]
    result, _ = played(lab("A-B-C-D", events=events, transceiver=modes), mode)
    assert [(p.mode, p.slots, p.cause) for p in result.lightpaths] == [
        ("short", None, None),
        (None, None, "quality"),
    ]


@BOTH
@pytest.mark.parametrize("both_ways", [False, True])
def test_a_degraded_lightpath_moves_make_before_break(mode, both_ways):
    request = connect(0, "p", "A", "C", rate="200Gb/s", bidirectional=both_ways)
    result, events = played(by_gsnr(request, degrade(1, "B", "C", 15)), mode)
    found = result.lightpath("p")
    assert (found.route, found.restored_by) == (list("ADC"), "make-before-break")
    assert 30 < found.restore_ms < 120
    up = next(e.time for e in events if e.kind == "up" and e.time > 1)
    old = (e for e in events if e.kind == "cross-connect-off" and e.data["out_link"] == "B-C")
    assert next(old).time > up


@BOTH
def test_it_stays_while_its_margin_lasts_and_widens_when_that_is_gone(mode):
    result, events = played(by_gsnr(P, degrade(1, "B", "C", 2), fibres=["A-B-C"]), mode)
    assert (result.lightpath("p").margin_db, result.restoration) == (0.85, None)
    assert "signal-degraded" not in [event.kind for event in events]
    found = played(by_gsnr(P, degrade(1, "B", "C", 6), fibres=["A-B-C"]), mode)[0].lightpath("p")
    assert (found.state, found.mode, found.slots) == ("up", "robust", 7)


@BOTH
def test_with_no_room_for_both_it_breaks_first_and_with_no_mode_it_is_lost(mode):
    keys = by_gsnr(P, degrade(1, "B", "C", 6), fibres=["A-B-C"], grid={"slots": 8, "guard": 1})
    found = played(keys, mode)[0].lightpath("p")
    assert (found.mode, found.restored_by) == ("robust", "break-before-make")
    again = [degrade(2, "B", "C", 0), {"at": 3, "retry": "p"}]
    keys = by_gsnr(P, degrade(1, "B", "C", 15), *again, fibres=["A-B-C"])
    result, _ = played(keys, mode)
    assert (result.restoration.lost, result.lightpath("p").mode) == ({"quality": 1}, "dense")


def test_an_alarm_outlasts_a_restart_of_either_end_and_a_degraded_fibre_a_crash():
    for node in "AC":
        restart = {"at": 0.9, "restart_control": {"node": node, "down": 0.5}}
        result, _ = played(by_gsnr(P, restart, degrade(1, "B", "C", 15)))
        assert result.lightpath("p").route == list("ADC")
    events = [degrade(0, "B", "C", 15), {"at": 1, "restart": "B"}, P | {"at": 9}]
    assert played(by_gsnr(*events))[0].lightpath("p").route == list("ADC")


def test_behind_a_plain_node_the_receiver_s_alarm_finds_the_mode():
    nodes = {"B": {"signalling": {"private_objects": False}}}
    links = [{"a": "B", "b": "C", "gsnr": 18}]
    result, events = played(by_gsnr(P, fibres=["A-B-C"], nodes=nodes, links=links))
    assert [e.data["mode"] for e in events if e.kind == "up"] == ["dense", "robust"]
    assert result.lightpath("p").state == "up"


def test_a_degraded_lightpath_moves_in_live_mode():
    events = [P, degrade(0.4, "B", "C", 15)]
    result = run(by_gsnr(*events), mode="live")
    assert result.ok, result.violations
    assert (result.lightpath("p").route, result.lightpath("p").slots) == (list("ADC"), 4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (by_reach(wavelengths=8), "use grid.slots"),
        (by_reach(grid=None), "counts slots, which a fixed grid has not"),
        (by_reach(P, transceiver=[]), "a rate needs the modes"),
        (by_reach(connect(0, "p", "A", "C", rate=200)), "give its unit, like 200Gb/s"),
        (by_reach(connect(0, "p", "A", "C", slots=1)), "includes the guard"),
        (by_reach(connect(0, "p", "A", "C", slots=21)), "the grid has 20"),
        (by_reach(connect(0, "p", "A", "C", slots=4, wavelength=17)), "do not fit"),
        (by_reach(connect(0, "p", "A", "C", slots=4, rate="1G")), "not both"),
        (by_reach(degrade(0, "A", "B", 1)), "no link has a GSNR"),
        (by_reach(transceiver=BY_GSNR), "no link has a GSNR"),
        (by_reach(transceiver=BY_REACH[:1] * 2), "two modes are called"),
        (by_gsnr(connect(0, "p", "A", "C", rate="400G")), "no mode of the transceiver carries"),
        (by_gsnr(traffic={"erlang": 1, "requests": 1, "rate": ["1G", "1T"]}), "carries 1000Gb/s"),
        (by_gsnr(traffic={"erlang": 1, "requests": 1, "rate": {"min": "9G", "max": "2G"}}), "rate"),
        (lab("A-B", events=[connect(0, "p", "A", "B", slots=2)]), "add `grid`"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(keys, words):
    with pytest.raises(InputError, match=words):
        load_lab(keys)
