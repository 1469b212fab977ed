import math

import pytest
from ruamel.yaml import YAML

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.lab.events import LinkChoice
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.cuts import in_a_copy
from gmpls_emu.study.kinds.two_layer import Options, trial
from gmpls_emu.study.papers.two_layer import PAPER, time_to
from gmpls_emu.study.run import run_study
from tests.needs import ROOT
from tests.node.packet.labs import SQUARE, lab

TRAFFIC = {"erlang": 40, "requests": 20, "bandwidth": "2G"}


def test_each_cut_of_a_trial_is_as_if_it_were_the_only_one():
    restoration = {"scheme": "two-layer-concurrent"}
    made = lab(SQUARE, wavelengths=3, traffic=TRAFFIC, restoration=restoration)
    affected = optical = packet = 0
    shares = []
    for link in SQUARE.split():
        simulation = Simulation(made, "fast", 4)
        simulation.run()
        simulation.director.cut(LinkChoice(a=link[0], b=link[1]))
        struck = simulation.run().packet.restoration
        affected += struck.affected
        shares.append(struck.recovered["optical"] / struck.affected)
        optical += struck.recovered["optical"]
        packet += struck.recovered["packet"]
    found = trial(made, 4, Options())
    assert not found.violations and packet
    assert found.measures["optical"] == (optical, affected)
    assert found.measures["packet"] == (packet, affected)
    mean = sum(shares) / len(shares)
    assert mean != pytest.approx(optical / affected)
    assert found.measures["mean_optical"] == pytest.approx((sum(shares), len(shares)))
    curve = found.measures["mean_optical_by_ms"]
    assert curve.events[-1] / curve.chances == pytest.approx(mean)


@pytest.mark.parametrize("mode", ["fast", "virtual"])
def test_traffic_goes_on_during_a_cut(mode):
    """It arrives at 20 a second, and each of four cuts is followed for a second."""
    traffic = TRAFFIC | {"holding": 2, "warmup": 60}
    restoration = {"scheme": "two-layer-concurrent", "notify_timer": 0.5}
    made = lab(SQUARE, wavelengths=3, traffic=traffic, restoration=restoration)
    still, moving = (trial(made, 4, Options(mode=mode, during_ms=ms)) for ms in (0, 1000))
    assert not moving.violations and "blocking_during" not in still.measures
    blocked, requests = moving.measures["blocking_during"]
    assert 0 < blocked < requests and 55 < requests < 105
    assert moving.measures["recovered"].chances < still.measures["recovered"].chances


def test_spare_wavelengths_are_free_at_the_cut():
    made = lab(SQUARE, wavelengths=3, traffic=TRAFFIC)
    assert trial(made, 1, Options()).measures["full_fibres"].total > 0
    assert trial(made, 1, Options(spare=1)).measures["full_fibres"].total == 0


def test_a_failure_in_a_copy_is_reported():
    with pytest.raises(GmplsError, match="ZeroDivisionError"):
        in_a_copy(lambda: 1 / 0)


def test_a_lab_without_packet_traffic_is_refused():
    with pytest.raises(InputError, match="bandwidth"):
        trial(lab(SQUARE), 1, Options())


def test_time_to_a_level():
    assert time_to(0.5, [0, 10, 20], [0, 0.2, 0.8]) == pytest.approx(15)
    assert math.isnan(time_to(0.9, [0, 10, 20], [0, 0.2, 0.8]))


def test_the_claims_can_be_drawn_from_the_shipped_study():
    tiny = {
        "topology": {"links": [{"a": a, "b": b, "km": 1} for a, b in ("AB", "BC", "CA")]},
        "wavelengths": 5,
        "traffic": TRAFFIC,
        "traffic.warmup": 100,
        "options.horizon_ms": 201,
    }
    studies = {name: run_study(name, tiny, quick=True, jobs=1) for name in PAPER.studies}
    assert not any(results.violations for results in studies.values())
    claims = {claim.number: claim for claim in PAPER.claims(studies)}
    assert claims["0b"].verdict == "differs" and not claims["0a"].counts
    assert {claims[number].basis for number in ("1c", "2b", "2d")} == {"size"}
    assert PAPER.headlines(studies) and PAPER.charts(studies)


def test_both_studies_have_one_lab_and_the_same_seeds():
    files = (ROOT / f"labs/studies/{name}.yaml" for name in PAPER.studies)
    first, second = (YAML(typ="safe").load(file) for file in files)
    for key in ("lab", "options", "seed"):
        assert first[key] == second[key]
