"""The study kind, and the reproduction's wiring."""

from itertools import pairwise

import pytest

from gmpls_emu.errors import InputError
from gmpls_emu.lab.events import LinkChoice
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.runtime.simulation import Simulation
from gmpls_emu.study.kinds.span_failures import Options, fill, trial
from gmpls_emu.study.papers.span import PAPER
from gmpls_emu.study.run import run_study
from tests.node.recovery.span.labs import connect, lab

MESH = "AB BC CD DA AC BE EC"


def values(outcome):
    assert not outcome.violations
    return {name: top / bottom for name, (top, bottom) in outcome.measures.items() if bottom}


def test_it_equals_separate_runs_that_each_cut_one_span():
    mesh, options = lab(MESH, converters=1), Options(load=0.5)
    ratios, hit, hops = [], 0, None
    for link in MESH.split():
        simulation = Simulation(mesh, "fast", 3)
        load = fill(simulation, 3, options)
        before = simulation.director.lightpaths()
        hops = sum(len(path.wavelengths) for path in before)
        assert load == hops / (7 * 2 * 4) and 0.5 <= load < 0.57
        crossing = [p for p in before if {link, link[::-1]} & pairs(p.route)]
        simulation.director.cut(LinkChoice(a=link[0], b=link[1]))
        after = simulation.run()
        if crossing:
            ratios.append(
                sum(after.lightpath(p.name).state == "up" for p in crossing) / len(crossing)
            )
            hit += len(crossing)
    outcome = trial(mesh, 3, options)
    assert outcome.measures["recovered"].chances == hit == hops
    assert values(outcome)["recovery_percent"] == pytest.approx(100 * sum(ratios) / len(ratios))
    assert 0 < sum(ratios) < len(ratios)


def pairs(route):
    return {a + b for a, b in pairwise(route)}


def test_virtual_mode_agrees_with_fast():
    mesh = lab("AB BC CA", converters=1, routing__lsa_interval=0)
    fast, virtual = (values(trial(mesh, 1, Options(load=0.4, mode=m))) for m in ("fast", "virtual"))
    # Only virtual mode has the nodes spend time on the LSAs of the cut.
    assert 0 <= virtual.pop("restore_ms") - fast.pop("restore_ms") < 5
    assert virtual == fast


def test_a_load_that_cannot_be_reached_is_reported_as_it_is():
    outcome = trial(lab(MESH, add_drop_ports=1), 1, Options(load=0.9, refusals=50))
    assert values(outcome)["filled_load"] < 0.3


def test_a_lab_with_a_script_is_refused():
    with pytest.raises(InputError, match="makes its own requests"):
        trial(lab(MESH, connect("AB", 0)), 1, Options())


def test_the_claims_are_judged_from_the_study():
    small = {"topology": load_lab("span").topology.model_dump(exclude_defaults=True)}
    changes = {
        "wavelengths": 4,
        "trials": 2,
        "converters": [0, 5, 15],
        "options.load": [0.2, 0.5, 0.8],
    }
    studies = {
        "span": run_study("span", small | changes, jobs=1),
        "span-convergence": run_study(
            "span-convergence", small | {"wavelengths": 4, "trials": 2}, jobs=1
        ),
        "span-fairness": run_study("span-fairness", {"trials": 2, "wavelengths": 4}, jobs=1),
    }
    claims = PAPER.claims(studies)
    assert len(PAPER.headlines(studies)) == 4 and len(PAPER.charts(studies)) == 2
    verdicts = {claim.claim[:2]: claim.verdict for claim in claims}
    assert " ".join(verdicts) == "1a 1b 2a 2b 3a 3b 3c 3d 4a 4b 5a 5b O1 O2 O3"
    assert verdicts["1a"] == "holds"  # with no converter, every vector is all zeros
