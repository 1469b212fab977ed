"""Stub-aware label assignment in span restoration. Differences are in points of recovery."""

from typing import Any

from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.claims import Check, Claim, Headline, above, alike, alike_by_factor, greater
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Sample, jackknife

# The variants, by the short names that the claims use.
VARIANTS = {
    "LS": "Label Set",
    "aware LS": "Stub-aware Label Set",
    "SV": "Suggested Vector",
    "aware SV": "Stub-aware Suggested Vector",
}
UNAWARE = ("LS", "SV")
LOAD, CONVERTERS = 0.5, 5  # what each figure holds fixed
AGREED, SELFISH, SCARCITY = "agreed price", "selfish middle", "price by scarcity"

# The paper's words, made numbers. These were fixed before the run.
EQUAL = 1.0  # points
CONVERGED = 5.0
FEW = 5  # converters, and fewer
MEDIUM = (0.4, 0.6)  # the middle three of the seven loads
AT_MEDIUM = "highest at medium load ({} to {})".format(*MEDIUM)
CHEAP = 1.1  # a factor, for a claim of ours


def claims(studies: Studies) -> list[Claim]:
    results = studies["span"]
    return [
        *_no_converters(results),
        *_with_converters(results),
        *_where_it_helps(results, studies["span-convergence"]),
        *_trends(results),
        *_savings(results),
        *_fairness(studies["span-fairness"]),
    ]


def _recovery(results: Results, variant: str, **where: Any) -> Sample:
    where = {"converters": CONVERTERS, "load": LOAD} | where
    return results.pooled("recovery_percent", variant=VARIANTS[variant], **where)


def _gain(results: Results, better: str, worse: str, **where: Any) -> Sample:
    """Seed by seed."""
    a, b = (_recovery(results, variant, **where) for variant in (better, worse))
    rows = zip(a.numerators, a.denominators, b.numerators, b.denominators, strict=False)
    gains = tuple(top / of - other / other_of for top, of, other, other_of in rows)
    return Sample(gains, (1,) * len(gains), is_share=False)


def _no_converters(results: Results) -> list[Claim]:
    none = {variant: _recovery(results, variant, converters=0) for variant in VARIANTS}
    return [
        Claim.of(
            "1a. With no converters, Label Set (LS) equals Suggested Vector (SV)",
            f"the same (within {EQUAL:g} point)",
            alike("SV − LS", none["SV"], none["LS"], tolerance=EQUAL),
            alike("aware SV − aware LS", none["aware SV"], none["aware LS"], tolerance=EQUAL),
            basis="identity",  # with no converter, every vector is all zeros
        ),
        Claim.of(
            "1b. With no converters, stub-awareness beats both",
            "higher recovery",
            *(greater(f"aware {s} − {s}", none[f"aware {s}"], none[s]) for s in UNAWARE),
        ),
    ]


def _with_converters(results: Results) -> list[Claim]:
    def beats(*pairs: tuple[str, str]) -> list[Check]:
        return [
            above(f"{better} − {worse}, with {n}", _gain(results, better, worse, converters=n))
            for better, worse in pairs
            for n in results.values("converters")
            if n
        ]

    return [
        Claim.of(
            "2a. With any number of converters, SV beats LS",
            "higher recovery",
            beats(("SV", "LS"), ("aware SV", "aware LS")),
        ),
        Claim.of(
            "2b. With any number of converters, stub-awareness helps each",
            "higher recovery",
            beats(("aware LS", "LS"), ("aware SV", "SV")),
        ),
    ]


def _peaks_at_medium_load(results: Results, better: str, worse: str) -> list[Check]:
    """The greatest gain at a medium load exceeds the gain at each other load."""
    gains = {load: _gain(results, better, worse, load=load) for load in results.values("load")}
    medium = [gain for load, gain in gains.items() if MEDIUM[0] <= load <= MEDIUM[1]]
    return [
        above(
            f"{better} − {worse}, at its medium-load peak − at {load}",
            jackknife(lambda other, *inside: max(inside) - other, gain, *medium),
        )
        for load, gain in gains.items()
        if not MEDIUM[0] <= load <= MEDIUM[1]
    ]


def _where_it_helps(results: Results, more_seeds: Results) -> list[Claim]:
    counts = results.values("converters")
    few, many = [n for n in counts if n <= FEW], [n for n in counts if n > FEW]
    most = max(counts)

    def help_to(scheme: str, **where: Any) -> Sample:
        return _gain(results, f"aware {scheme}", scheme, **where)

    def with_most(variant: str) -> Sample:
        a = _recovery(results, variant, converters=most)
        b = more_seeds.sample("recovery_percent", variant=VARIANTS[variant])
        return Sample(a.numerators + b.numerators, a.denominators + b.denominators, is_share=False)

    return [
        Claim.of(
            f"3a. Stub-awareness helps most with {FEW} converters or fewer",
            "especially predominant",
            *(
                greater(
                    f"{s}, help with few − with more",
                    help_to(s, converters=few),
                    help_to(s, converters=many),
                )
                for s in UNAWARE
            ),
        ),
        Claim.of(
            "3b. Stub-awareness helps most at medium load",
            AT_MEDIUM,
            *(_peaks_at_medium_load(results, f"aware {s}", s) for s in UNAWARE),
        ),
        Claim.of(
            f"3c. With {most} converters the four converge",
            f"the difference diminishes (to within {CONVERGED:g} points)",
            *(
                alike(
                    f"aware SV − {s}",
                    with_most("aware SV"),
                    with_most(s),
                    tolerance=CONVERGED,
                )
                for s in VARIANTS
                if s != "aware SV"
            ),
        ),
        Claim.of(
            "3d. SV gains most over LS at medium load",
            AT_MEDIUM,
            _peaks_at_medium_load(results, "SV", "LS"),
            _peaks_at_medium_load(results, "aware SV", "aware LS"),
        ),
    ]


def _trends(results: Results) -> list[Claim]:
    counts, loads = results.values("converters"), results.values("load")
    trends = (
        ("4a. Recovery rises with converters", "converters", max(counts), CONVERTERS, min(counts)),
        ("4b. Recovery falls with load", "load", min(loads), LOAD, max(loads)),
    )
    return [
        Claim.of(
            claim,
            "that trend",
            *(
                greater(
                    f"{s}, {better} − {worse}",
                    _recovery(results, s, **{axis: better}),
                    _recovery(results, s, **{axis: worse}),
                )
                for s in VARIANTS
                for better, worse in ((best, middle), (middle, worst))
            ),
        )
        for claim, axis, best, middle, worst in trends
    ]


def _savings(results: Results) -> list[Claim]:
    """What sections I and II say of converters. With the most, pools seldom hide the demand."""
    most = max(results.values("converters"))

    def used(measure: str, variant: str) -> Sample:
        return results.sample(measure, variant=VARIANTS[variant], converters=most, load=LOAD)

    return [
        Claim.of(
            "5a. SV sets lightpaths up with fewer converters than LS",
            "fewer",
            greater("in use at a node, LS − SV", *(used("filled_converters", s) for s in UNAWARE)),
        ),
        Claim.of(
            "5b. Stub-aware SV restores with fewer converters than SV",
            "fewer",
            greater(
                "added by a restoration, SV − aware SV",
                *(used("added_converters", s) for s in ("SV", "aware SV")),
            ),
        ),
    ]


def _fairness(results: Results) -> list[Claim]:
    """Section V's worry, and one of the remedies that it names. It runs neither."""

    def more(label: str, measure: str, *variants: str) -> Check:
        return greater(label, *(results.sample(measure, variant=v) for v in variants))

    return [
        Claim.own(
            "O1. A domain that overstates its price shifts conversions onto its neighbours",
            "fewer there, more elsewhere",
            more("middle, converters saved a node", "converters_in_middle", AGREED, SELFISH),
            *(
                more(f"{name}, converters added a node", f"converters_in_{name}", SELFISH, AGREED)
                for name in ("west", "east")
            ),
        ),
        Claim.own(
            "O2. A price that rises with scarcity spreads conversions more evenly over domains",
            "a higher index",
            more("Jain's index, by scarcity − agreed", "fairness", SCARCITY, AGREED),
        ),
        Claim.own(
            "O3. That price costs few converters in all",
            f"within a factor of {CHEAP}",
            alike_by_factor(
                "by scarcity / agreed",
                results.sample("converters", variant=SCARCITY),
                results.sample("converters", variant=AGREED),
                CHEAP,
            ),
        ),
    ]


def headlines(studies: Studies) -> list[Headline]:
    results = studies["span"]
    most = max(results.values("converters"))
    return [
        Headline.of(what, paper, _gain(results, better, worse, converters=converters), "points")
        for what, paper, better, worse, converters in (
            ("Gain from stub-awareness, with no converters", "a gain", "aware SV", "SV", 0),
            (f"Gain of SV over LS, with {CONVERTERS}", "a gain", "SV", "LS", CONVERTERS),
            (f"Gain of SV from stub-awareness, with {FEW}", "a large gain", "aware SV", "SV", FEW),
            (f"The same with {most}", "a smaller gain", "aware SV", "SV", most),
        )
    ]


def charts(studies: Studies) -> list[Chart]:
    results, fairness = studies["span"], studies["span-fairness"]
    loads, domains = results.values("load"), ("west", "middle", "east")
    pairs = (("aware LS", "LS"), ("aware SV", "SV"), ("SV", "LS"), ("aware SV", "aware LS"))
    gains = [
        Series(f"{a} − {b}", "", loads, [_gain(results, a, b, load=x).estimate for x in loads])
        for a, b in pairs
    ]
    used = [
        Series(
            v, "", domains, [fairness.estimate(f"converters_in_{d}", variant=v) for d in domains]
        )
        for v in (AGREED, SELFISH, SCARCITY)
    ]
    return [
        Chart("gains", "The gains in figure 6", "Mean span load", "Points of recovery", gains),
        Chart(
            "fairness", "Our own result: who converts", "Domain", "Converters in use a node", used
        ),
    ]


PAPER = Paper(
    title="Span restoration: stub-aware label assignment",
    citation="A study of stub-aware Label Set and Suggested Vector wavelength assignment in GMPLS "
    "span restoration with few converters. Our copy has neither title nor authors.",
    about="Choosing wavelengths round a cut span so that few converters are needed",
    studies=("span", "span-convergence", "span-fairness"),
    claims=claims,
    headlines=headlines,
    charts=charts,
)
