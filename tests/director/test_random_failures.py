"""The `failures` section."""

from collections import Counter
from statistics import fmean

import pytest

from gmpls_emu.director.random_failures import failures
from gmpls_emu.errors import InputError
from gmpls_emu.lab.build import build_plan
from gmpls_emu.runtime.run import run
from tests.node.recovery.make_before_break.labs import MBB, RED, Played, chain

RATE = {"mtbf": 100, "mttr": 5}
DUCT = {f"topology__links__{n}__srlgs": ["duct"] for n in (2, 5)}  # C-D and C-X


def drawn(lab, seed=1):
    return list(failures(lab, build_plan(lab, seed), seed))


def faults(played):
    events = (e for kind in ("cut", "repair", "crash", "restart") for e in played.events(kind))
    return sorted((round(e.time, 6), e.kind, e.node or e.data["link"]) for e in events)


def test_rates_follow_length_and_the_means():
    section = {"links": RATE | {"per_km": 100}, "nodes": {"mtbf": 400, "mttr": 100}}
    found = drawn(chain(failures=section, until=200_000))
    counts = Counter(each.name for each in found)
    assert counts["A-B"] == pytest.approx(200_000 / 105, rel=0.08)
    assert counts["C-Y"] == pytest.approx(200_000 / 55, rel=0.08)  # twice as long
    assert counts["A"] == pytest.approx(200_000 / 500, rel=0.15)
    assert fmean(f.end - f.start for f in found if f.kind == "link") == pytest.approx(5, rel=0.03)
    assert found == sorted(found)


def test_each_element_has_its_own_stream():
    links = drawn(chain(failures={"links": RATE}, until=1000))
    both = drawn(chain(failures={"links": RATE, "nodes": RATE}, until=1000))
    assert links == [each for each in both if each.kind == "link"]
    assert links != drawn(chain(failures={"links": RATE}, until=1000), seed=2)


def test_all_schemes_and_modes_meet_the_same_failures_within_the_counted_traffic():
    keys = {
        "failures": {"links": {"mtbf": 8, "mttr": 0.3}, "nodes": {"mtbf": 20, "mttr": 0.3}},
        "traffic": {"erlang": 4, "holding": 1, "requests": 30, "warmup": 20},
    }
    runs = [
        Played(chain(restoration__scheme=scheme, **keys), mode)
        for scheme, mode in ((MBB, "virtual"), (MBB, "fast"), ("none", "fast"))
    ]
    assert faults(runs[0]) == faults(runs[1]) == faults(runs[2])
    kinds = Counter(kind for _, kind, _ in faults(runs[0]))
    assert kinds["cut"] == kinds["repair"] > 0 and kinds["crash"] == kinds["restart"] > 0
    requests = [event.time for event in runs[0].events("connect")]
    struck = [time for time, kind, _ in faults(runs[0]) if kind in ("cut", "crash")]
    assert requests[20] <= struck[0] and struck[-1] <= requests[-1]


def test_a_group_fails_together():
    played = Played(chain(RED, failures={"srlgs": RATE, "count": 1}, **DUCT), "fast")
    (cut, _, first), (again, _, second), *repairs = faults(played)
    assert (cut, first, second, len(repairs)) == (again, "C-D", "C-X", 2)
    assert played.route("red") == "ABCYDEF"


def test_a_link_is_down_while_any_cause_lasts():
    often = {"mtbf": 10, "mttr": 10}
    lab = chain(failures={"links": often, "srlgs": often, "count": 300}, **DUCT)
    spans = [(f.start, f.end) for f in drawn(lab) if f.name in ("C-D", "duct")]
    changes = [(time, kind) for time, kind, name in faults(Played(lab, "fast")) if name == "C-D"]
    assert 0 < len(changes) < 2 * len(spans)
    for time, kind in changes:
        assert any(start < time + 1e-5 < end for start, end in spans) == (kind == "cut")


def test_a_random_repair_leaves_a_scripted_cut_alone():
    lab = chain(
        {"at": 0, "cut": ["C", "D"]},
        {**RED, "at": 10_000},
        failures={"srlgs": RATE, "count": 1},
        **DUCT,
    )
    assert Played(lab, "fast").route("red") == "ABCXDEF"


def test_they_strike_a_live_lab():
    links = {"AB": 100, "AC": 100, "CB": 100}
    section = {"links": {"mtbf": 1, "mttr": 0.2}, "nodes": {"mtbf": 1, "mttr": 0.2}, "count": 3}
    lab, log = chain(links=links, failures=section), []
    assert run(lab, mode="live", log=log.append).ok
    expected = [(each.kind, each.name) for each in drawn(lab)]
    assert {kind for kind, _ in expected} == {"link", "node"}
    struck = [e for e in log if e.kind in ("cut", "crash")]
    assert [("node", e.node) if e.node else ("link", e.data["link"]) for e in struck] == expected


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"links": RATE}, "would never end"),
        ({"count": 1}, "say what fails"),
        ({"srlgs": RATE, "count": 1}, "no link is in a group"),
        ({"links": {"mtbf": 0, "mttr": 1}, "count": 1}, "failures.links.mtbf"),
        ({"nodes": {"mtbf": 1}, "count": 1}, "mttr"),
    ],
)
def test_mistakes_are_named(section, message):
    with pytest.raises(InputError, match=message):
        chain(failures=section)
