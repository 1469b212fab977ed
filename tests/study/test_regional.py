"""The `regional` kind, and the reproduction's claims on a few short trials."""

from pathlib import Path

import pytest
from ruamel.yaml import YAML

from gmpls_emu.errors import InputError
from gmpls_emu.lab.loader import load_lab
from gmpls_emu.study.kinds.regional import Options, trial
from gmpls_emu.study.papers import load_paper
from gmpls_emu.study.run import run_study
from tests.node.signalling.domains.labs import lab

STUDIES = Path(__file__).parents[2] / "labs/studies"
TRAFFIC = {"erlang": 3, "holding": "100s", "requests": 1}


def test_a_trial_counts_both_ways_and_leaves_the_back_off_out_of_the_delay():
    ring = lab("A0-B0-C0-D0-E0-A0:64", traffic=TRAFFIC)
    source = load_lab(ring, {"restoration": {"scheme": "domain-end-to-end", "backoff": "0.5s"}})
    done = trial(source, 1, Options(failures=20))
    found = done.measures
    assert not done.violations
    assert 0 < found["recovered"].events < found["recovered"].chances
    assert found["recovered_of_recoverable"] == (found["recovered"].events,) * 2
    assert 2 < found["restored_hops"].total / found["restored_hops"].items <= 3  # round the ring
    delay, outage = (found[name] for name in ("restored_setup_ms", "restore_ms"))
    assert delay.total / delay.items < 100 and outage.total / outage.items > 500


def test_only_a_failure_beyond_the_second_domain_is_far():
    options = Options(failures=20, gap=10)  # so that no lightpath is struck again on its detour

    def far(source, target):
        traffic = TRAFFIC | {"matrix": [{"from": source, "to": target}]}
        ring = lab("A0-B0-C0-D0-E0-F0-G0-A0:64", traffic=traffic)
        ring["restoration"] = {"scheme": "domain-intermediate"}
        found = trial(load_lab(ring), 1, options).measures
        return found["restored_far"], found["restored_far_hops"]

    share, _ = far("A0", "C0")  # only B0 lies between
    assert 0 == share.events < share.chances
    share, hops = far("A0", "D0")  # B0 is near, and C0 far
    assert 0 < share.events < share.chances and hops.total == 4 * hops.items


def test_a_lab_that_the_kind_cannot_run_is_refused():
    with pytest.raises(InputError, match="needs a lab with traffic"):
        trial(load_lab("three-domains"), 1, Options())
    with pytest.raises(InputError, match="outlasts the gap"):
        trial(load_lab(lab("A0-B0", traffic=TRAFFIC)), 1, Options(outage=100))


def test_the_claims_and_charts_can_be_drawn_from_the_shipped_studies():
    paper = load_paper("multi-domain")
    small = lab("A0-A1-A2-A0", "B0-B1-B2-B0", "A0-B0")["topology"]
    short = {"topology": small, "traffic.warmup": 5, "options.failures": 1, "trials": 2}
    loads = [[150, 200], 150, 10]
    studies = {
        name: run_study(name, short | {"traffic.erlang": load}, jobs=1)
        for name, load in zip(paper.studies, loads, strict=True)
    }
    assert not any(results.violations for results in studies.values())
    numbers = [claim.number for claim in paper.claims(studies)]
    assert " ".join(numbers) == "1a 1b 2a 2b 3a 3b 4a 4b O1 O2 O3 O4 O5 D1a D1b D2a D2b"
    assert len(paper.headlines(studies)) == 6
    tables, domains = paper.charts(studies)
    assert [len(series.x) for series in tables.series] == [5, 5]
    assert [series.x for series in domains.series] == [["A", "B"]] * 3


def test_the_study_of_the_tables_can_be_paired_with_the_papers():
    paper, ours = (
        YAML(typ="safe").load(STUDIES / f"multi-domain-{name}.yaml")
        for name in ("restoration", "tables")
    )
    assert all(paper[key] == ours[key] for key in ("lab", "seed", "trials"))
    assert paper["options"] | {"scenario": "FS1"} == ours["options"]
