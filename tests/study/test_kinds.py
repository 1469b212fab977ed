"""A slip in a user's study kind is one line, with its place."""

import pytest

from gmpls_emu import GmplsError, InputError, RoutingPolicy, run_study
from gmpls_emu.study.measures import Curve, Mean, Share, Trial
from gmpls_emu.study.points import load_study
from tests.study.toys import study

ANSWERS = {
    "returned None.*`return` missing": lambda: None,
    "raised ValueError.*not between 0 and 1": lambda: Trial({"x": Share(3, 2)}),
    "returned 'x' as Mean.total=None": lambda: Trial({"x": Mean(None, 1)}),
    "returned 'x' as Mean.*items=-1": lambda: Trial({"x": Mean(1, -1)}),
    "returned the curve 'x' with 2 times and 1": lambda: Trial({"x": Curve([1, 2], [1], 2)}),
    "returned one text as its violations": lambda: Trial({"x": Mean(1, 1)}, "dark"),
}


def answering(lab, seed, options):
    return seed and ANSWERS[options["case"]]()


def short(lab, seed):
    pass


def unseeded(lab, seed, options):
    return Trial({"x": Mean(1, 1)})


@pytest.mark.parametrize("case", ANSWERS)
def test_a_bad_answer(case):
    source = study(kind=f"{__name__}:answering", sweep={}, options={"case": case})
    with pytest.raises(GmplsError, match=rf"failed: answering {case}.*test_kinds.py, line \d+\)$"):
        run_study(source, jobs=1)


def test_a_wrong_signature():
    with pytest.raises(InputError, match=r"of \(lab, seed, options\) .*test_kinds.py, line"):
        run_study(study(kind=f"{__name__}:short"))


def test_a_kind_that_ignores_its_seed_and_a_doubtful_class_are_warned_of(caplog):
    idle = {"routing.policy": "tests.study.test_kinds:Idle"}
    run_study(study(kind=f"{__name__}:unseeded", set=idle), jobs=1)
    warnings = caplog.text
    caplog.clear()
    assert warnings.count("unseeded never uses its seed") == warnings.count("Idle overrides") == 1
    run_study(study(), jobs=1)
    assert not caplog.text


class Idle(RoutingPolicy):
    pass


def test_a_change_to_a_class_with_an_entry_point_is_seen(tmp_path, monkeypatch):
    (tmp_path / "own-1.dist-info").mkdir()
    (tmp_path / "own-1.dist-info/METADATA").write_text("Name: own\nVersion: 1\n")
    points = "[gmpls_emu.policies]\nown = own_policy:Own\n"
    (tmp_path / "own-1.dist-info/entry_points.txt").write_text(points)
    monkeypatch.syspath_prepend(tmp_path)
    fingerprints = set()
    for cost in (1, 2):
        (tmp_path / "own_policy.py").write_text(
            f"import gmpls_emu\nclass Own(gmpls_emu.RoutingPolicy):\n cost = lambda *_: {cost}"
        )
        fingerprints.add(load_study(study(set={"routing.policy": "own"})).points[0].fingerprint)
    assert len(fingerprints) == 2


class Negative(RoutingPolicy):
    def cost(self, link, free):
        return -1


def test_a_class_keeps_its_file_name_on_the_way_to_a_worker():
    source = {"lab": "square", "set": {"routing.policy": f"{__name__}:Negative"}, "trials": 1}
    with pytest.raises(GmplsError, match=r"failed: Negative.cost returned -1.*test_kinds.py, line"):
        run_study(source, jobs=1)
