"""Algorithms 1 and 2, step by step, and what reuse saves."""

import itertools
import random
from itertools import pairwise

import pytest

from gmpls_emu.lab.loader import load_lab
from gmpls_emu.node.routing import paths
from gmpls_emu.node.routing.candidates import k_fewest_hops
from gmpls_emu.node.routing.ted import TeView
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.wire import messages as m
from gmpls_emu.wire.rsvp.extensions.make_before_break import IMPOSSIBLE, LIKELY
from tests.node.recovery.make_before_break.labs import (
    BBM,
    CHAIN,
    CUT,
    MBB,
    RED,
    Played,
    chain,
    connect,
)

ONE_DETOUR = CHAIN | {"CX": 100, "XD": 100}
FRESH = {"routing__lsa_interval": 0.1}


@pytest.mark.parametrize("mode", ["virtual", "fast"])
@pytest.mark.parametrize("early", [False, True])
def test_reuse_switches_less_and_is_faster(mode, early):
    made, broken = (
        Played(chain(RED, CUT, restoration__scheme=s, signalling__early_cross_connect=early), mode)
        for s in (MBB, "reroute")
    )
    assert made.route("red") == broken.route("red") == "ABCXDEF"
    assert (made["red"].restored_by, broken["red"].restored_by) == (MBB, BBM)
    assert (made.switched(), broken.switched()) == ("CDX", "ABCDEFX")
    # Tearing down the old LSP touches none of the shared cross-connects.
    assert {event.node for event in made.events("cross-connect-off")} == {"C", "D"}
    # Switches that start as the Path passes work side by side, which leaves little to save.
    assert made["red"].restore_ms < broken["red"].restore_ms - (0 if early else 35)
    if mode == "virtual":  # the figures in docs/restoration.md
        times = made["red"].restore_ms, broken["red"].restore_ms
        assert times == pytest.approx((37.5, 44.5) if early else (66, 104.5), abs=0.2)


def test_the_recovery_path_names_its_labels_and_the_lsp_that_it_replaces():
    first, second = Played(chain(RED, CUT)).sent(m.Path, "A")
    assert second.spec.association == (m.RECOVERY, first.lsp.lsp_id, first.lsp.sender)
    assert second.suggested == 2
    # Each label follows the interface by which its link leaves a node (RFC 3473 5.1.1).
    labelled = [(before, hop) for before, hop in pairwise(second.ero) if hop.label is not None]
    assert [hop.label for _, hop in labelled] == [2, 2, 2]
    assert all(before.router == hop.router for before, hop in labelled)


def test_a_sound_lightpath_in_the_way_makes_a_link_impossible():
    played = Played(chain(RED, connect("blue", "CX", 2), CUT))
    (notify,) = played.sent(m.Notify, "C")
    assert {played.names[e.router]: e.mark for e in notify.extras} == {"X": IMPOSSIBLE, "Y": LIKELY}
    assert (played.route("red"), played["red"].restored_by) == ("ABCYDEF", MBB)


def test_with_only_a_doubtful_route_the_lightpath_is_broken_at_once():
    played = Played(chain(RED, connect("blue", "CX", 2), CUT, links=ONE_DETOUR))
    assert (played["red"].restored_by, played["red"].wavelengths) == (BBM, [0] * 6)
    assert not played.events("back-off")


def test_a_doubtful_route_over_an_mbb_only_link_waits_out_the_back_off():
    lab = chain(
        *(connect("red", "ABCDEF", 0), connect("blue", "CX", 0), connect("green", "DE", 1), CUT),
        links=ONE_DETOUR,
        wavelengths=2,
        nodes={"D": {"converters": 1}},
        **FRESH,
    )
    played = Played(lab)
    (waited,) = played.events("back-off")
    assert 0.05 <= waited.data["seconds"] <= 0.1
    assert (played["red"].restored_by, played["red"].wavelengths) == (BBM, [1, 1, 1, 1, 0, 0])


def test_a_full_link_is_open_to_its_own_lightpath_but_not_in_the_papers_baseline():
    def fate(scheme):
        keys = {"wavelengths": 1, "signalling__crankback": "none", **FRESH}
        return Played(chain(connect("red", "ABCDEF"), CUT, restoration__scheme=scheme, **keys))[
            "red"
        ]

    assert fate(MBB).restored_by == MBB
    assert fate("reroute").restored_by == BBM
    assert fate("gmpls_emu.node.recovery.reroute:IgpReroute").cause == "routing"


@pytest.mark.parametrize(
    ("keys", "route", "method"),
    [
        ({"restoration__mbbfactor": 0.5}, "ABCXDEF", MBB),  # 4 × 0.5 + 2 against 5
        ({"restoration__mbbfactor": 1}, "AGHIJF", BBM),
        ({"restoration__candidates": 1}, "AGHIJF", BBM),
        ({"routing__bfactor": 4}, "AGHIJF", BBM),  # + 4 × 4 × 1/4
    ],
)
def test_equation_1_weighs_reuse_against_hops_and_load(keys, route, method):
    links = ONE_DETOUR | dict.fromkeys(["AG", "GH", "HI", "IJ", "JF"], 100)
    keys = {"routing__bfactor": 0, **FRESH, **keys}
    played = Played(chain(connect("red", "ABCDEF"), CUT, links=links, **keys))
    assert (played.route("red"), played["red"].restored_by) == (route, method)


def test_converters_beside_the_cut_leave_both_stubs_as_they_are():
    taken = [connect("blue", "CXD", 2), CUT]
    played = Played(chain(RED, *taken, links=ONE_DETOUR, converters=1))
    assert played["red"].wavelengths == [2, 2, 0, 0, 2, 2]
    assert played.switched() == "CDX"


def test_an_explicit_label_that_cannot_be_kept_gives_way():
    links = CHAIN | {"CX": 100, "XY": 100, "YD": 100}
    played = Played(chain(RED, connect("blue", "XY", 2), CUT, links=links))
    assert (played["red"].restored_by, played["red"].wavelengths) == (MBB, [0] * 7)
    assert not played.events("crankback")


def test_the_ingress_waits_for_the_second_notify():
    far = CHAIN | {"CX": 2000, "XD": 2000}
    played = Played(chain(RED, CUT, links=far))
    (down,) = played.events("down")
    assert down.time < 1.005
    assert played.events("cross-connect", after=1)[0].time > 1.02 + 0.02  # the Notify, the Path


def test_an_early_cross_connect_is_made_again_if_the_resv_names_another_label():
    events = [
        connect("blue", "CD", 0),
        {"at": 1, "connect": {"name": "red", "from": "A", "to": "D"}},
    ]
    played = Played(chain(*events, signalling__early_cross_connect=True))
    at_b = [
        e.data["out_wavelength"] for e in played.events("cross-connect", "red") if e.node == "B"
    ]
    assert (at_b, played["red"].wavelengths) == ([0, 1], [1, 1, 1])


@pytest.mark.parametrize("resv_crankback", [False, True])
def test_a_label_lost_in_the_resv_phase(resv_crankback):
    """Two lightpaths share no link until both are sent over X-Y, on the same wavelength."""
    links = dict.fromkeys(["AB", "CD", "AX", "CX", "XY", "YB", "YD"], 100)
    lab = chain(
        *(connect("red", "AB"), connect("blue", "CD")),
        *({"at": 1, "cut": list(ends)} for ends in ("AB", "CD")),
        links=links,
        signalling={"crankback": "segment", "resv_crankback": resv_crankback},
    )
    played = Played(lab)
    restoration = played.result.restoration
    assert restoration.lost == ({} if resv_crankback else {"backward": 1})
    repairs = [(e.node, e.data["scope"], e.data["cause"]) for e in played.events("crankback")]
    assert repairs == [("Y", "segment", "backward")] * resv_crankback


def test_contention_aware_selection_avoids_that_race():
    links = dict.fromkeys(["AB", "CD", "AX", "CX", "XY", "YB", "YD"], 100)
    lab = chain(
        *(connect("red", "AB"), connect("blue", "CD")),
        *({"at": 1, "cut": list(ends)} for ends in ("AB", "CD")),
        links=links,
        signalling={"crankback": "none", "selection": "sv-ff-lf"},
    )
    assert Played(lab).result.restoration.recovered == 2


@pytest.mark.parametrize("topology", ["nsfnet", "cost266-large", "dead-ends"])
def test_the_quick_search_agrees_with_yens(topology):
    if topology == "dead-ends":  # one way out, and a clique in which to get lost
        pairs = ["AZ", *itertools.combinations("ABCDEFGHIJKLM", 2)]
        topology = {"links": [{"a": a, "b": b, "km": 100} for a, b in pairs]}
    simulation = Simulation(load_lab({"topology": topology}), "fast")
    ted = next(iter(simulation.network.hosts.values())).roadm.ted
    ted.catch_up()
    stream = random.Random(1)
    for router in sorted(ted.graph)[1:]:
        view = TeView(ted, stream.sample(sorted(ted.links), 3))
        quick = k_fewest_hops(view, router, 5)
        yens = paths.k_cheapest(view.links_from, view.source, router, lambda _: 1, 5)
        lengths = [
            [(len(p), sum(link.metric for link in p)) for p in each] for each in (quick, yens)
        ]
        assert lengths[0] == lengths[1]
        assert len(set(map(tuple, quick))) == len(quick)
