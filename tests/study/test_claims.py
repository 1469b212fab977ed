import pytest

from gmpls_emu.study import claims, findings
from gmpls_emu.study.claims import Check, Claim, Headline
from gmpls_emu.study.statistics import UNKNOWN, Estimate, Sample


def shares(*events):
    return Sample(events, (1000,) * len(events))


HIGH, MIDDLE, LOW = shares(300, 310, 305, 295), shares(200, 207, 204, 196), shares(1, 0, 2, 0)


@pytest.mark.parametrize(
    ("estimate", "verdict"),
    [
        (Estimate(80, 77, 83), "holds"),
        (Estimate(80, 70, 90), "inconclusive"),
        (Estimate(87, 84, 90), "inconclusive"),
        (Estimate(90, 86, 94), "differs"),
        (Estimate(70, 66, 74), "differs"),
        (UNKNOWN, "inconclusive"),
    ],
)
def test_the_whole_interval_decides(estimate, verdict):
    assert claims.near("x", estimate, 80, tolerance=5).verdict == verdict


@pytest.mark.parametrize("as_ratios", [False, True])
def test_ordering(as_ratios):
    def verdict(*samples):
        checks = claims.ordered(dict(zip("abc", samples, strict=False)), as_ratios=as_ratios)
        return Claim.of("c", "p", checks).verdict

    assert verdict(HIGH, MIDDLE, LOW) == "holds"
    assert verdict(MIDDLE, HIGH, LOW) == "differs"
    assert verdict(HIGH, LOW, shares(0, 0, 0, 0)) == "inconclusive"


def test_equal_samples_are_alike_and_neither_is_greater():
    assert claims.alike("x", HIGH, HIGH, tolerance=0).verdict == "holds"
    assert claims.greater("x", HIGH, HIGH).verdict == "differs"


def test_too_few_events_are_not_alike():
    assert claims.alike_by_factor("x", LOW, LOW, 1.5).verdict == "inconclusive"
    assert claims.alike_by_factor("x", HIGH, MIDDLE, 2).verdict == "holds"
    assert claims.alike_by_factor("x", HIGH, MIDDLE, 1.2).verdict == "differs"


def test_a_claim_names_the_parts_that_do_not_hold():
    claim = Claim.of("c", "p", Check("holds", "one"), Check("inconclusive", "two"))
    assert (claim.verdict, claim.measured) == ("inconclusive", "one; two (inconclusive)")
    assert Claim.of("c", "p").verdict == "inconclusive"


def test_markdown_keeps_text_in_its_cell():
    (table,) = findings.tables([Claim("a|b\n<i>", "p", "< 1", "holds")])
    row = findings.markdown(table).splitlines()[2]
    assert row == r"| a\|b \<i> | p | < 1 | holds |"


@pytest.mark.parametrize(
    ("estimates", "figure"),
    [
        ([(3, 2.9, 3.1), (9, 1, 17)], "b: 9 [1, 17]"),  # the larger, but the less certain
        ([(1, 0.5, 1.5), (5, -1, 11)], "b: 5 [-1, 11]"),
        ([(-1, -3, 1), (-2, -3, -1), (-9, -10, -8)], "c: -9 [-10, -8]"),
    ],
)
def test_the_figure_of_a_claim_is_its_weakest_part(estimates, figure):
    checks = (claims.above(name, Estimate(*e)) for name, e in zip("abc", estimates, strict=False))
    assert Claim.of("c", "p", checks).figure == figure


def test_a_test_of_sign_alone_is_marked():
    signs = [
        claims.greater("x", HIGH, LOW),
        claims.times_greater("x", HIGH, LOW),
        claims.within("x", HIGH, low=0),
    ]
    assert Claim.of("c", "p", signs).basis == "direction only"
    for size in (
        claims.greater("x", HIGH, LOW, margin=1),
        claims.times_greater("x", HIGH, LOW, factor=2),
        claims.within("x", LOW, high=0.005),
        claims.within("x", LOW, 0, 0.005),
    ):
        assert Claim.of("c", "p", signs, size).basis == "size"


def test_only_evidence_on_the_paper_is_counted():
    sign, miss = claims.greater("x", HIGH, LOW), claims.near("y", HIGH, 0.9, tolerance=0.1)
    judged = [
        Claim.of("1. Sign", "p", sign),
        Claim.of("2a. Both", "p", sign, miss),
        Claim.of("2b. Arranged", "p", sign, basis="calibration"),
        Claim.own("O1. Ours", "e", miss),
    ]
    assert findings.conclusion(judged) == (
        "Of the paper's 2 claims, 1 holds (1 in direction only), 1 differs and 0 stay open. "
        "Not counted, as a calibration or an identity: 2b."
    )
    headline = Headline.of("Share", "30%", Estimate(0.3, 0.25, 0.35), "%")
    rows = {table.name: table.rows for table in findings.tables(judged, [headline])}
    assert rows["headlines"] == [("Share", "30%", "30 [25, 35] %")]
    verdicts = ["holds (direction only)", "differs", "holds (calibration)"]
    assert [row[-1] for row in rows["claims"]] == verdicts
    assert [row[0] for row in rows["ours"]] == ["O1. Ours"]
    assert [row[:3] for row in rows["parts"]] == [("2a", "x", "above 0"), ("2a", "y", "0.8 to 1")]
