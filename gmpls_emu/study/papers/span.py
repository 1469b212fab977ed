"""Stub-aware label assignment in span restoration. Differences are in points of recovery."""

from typing import Any

from gmpls_emu.study.claims import Claim, alike, greater
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Sample

# The variants, by the short names that the claims use.
VARIANTS = {
    "LS": "Label Set",
    "aware LS": "Stub-aware Label Set",
    "SV": "Suggested Vector",
    "aware SV": "Stub-aware Suggested Vector",
}
UNAWARE = ("LS", "SV")
LOAD, CONVERTERS = 0.5, 5  # what each figure holds fixed

# The paper's words, made numbers. These were fixed before any run.
EQUAL = 1.0  # points
CONVERGED = 5.0
FEW = 5  # converters, and fewer


def claims(studies: Studies) -> list[Claim]:
    results = studies["span"]
    return [
        *_no_converters(results),
        *_with_converters(results),
        *_where_it_helps(results),
        *_trends(results),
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
            f"the same (taken as within {EQUAL:g} point)",
            alike("SV − LS", none["SV"], none["LS"], tolerance=EQUAL),
            alike("aware SV − aware LS", none["aware SV"], none["aware LS"], tolerance=EQUAL),
        ),
        Claim.of(
            "1b. With no converters, stub-awareness beats both",
            "each difference above 0",
            *(greater(f"aware {s} − {s}", none[f"aware {s}"], none[s]) for s in UNAWARE),
        ),
    ]


def _with_converters(results: Results) -> list[Claim]:
    counts = [count for count in results.values("converters") if count]
    some = {variant: _recovery(results, variant, converters=counts) for variant in VARIANTS}
    return [
        Claim.of(
            "2a. With converters, SV beats LS",
            "each difference above 0",
            greater("SV − LS", some["SV"], some["LS"]),
            greater("aware SV − aware LS", some["aware SV"], some["aware LS"]),
        ),
        Claim.of(
            "2b. With converters, stub-awareness helps each",
            "each difference above 0",
            *(greater(f"aware {s} − {s}", some[f"aware {s}"], some[s]) for s in UNAWARE),
        ),
    ]


def _where_it_helps(results: Results) -> list[Claim]:
    counts, loads = results.values("converters"), results.values("load")
    few, many = [n for n in counts if n <= FEW], [n for n in counts if n > FEW]
    most = max(counts)

    def help_to(scheme: str, **where: Any) -> Sample:
        return _gain(results, f"aware {scheme}", scheme, **where)

    best = _recovery(results, "aware SV", converters=most)
    return [
        Claim.of(
            f"3a. Stub-awareness helps most with {FEW} converters or fewer",
            "each difference above 0",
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
            "each difference above 0",
            *(
                greater(f"{s}, help at {LOAD} − at {load}", help_to(s), help_to(s, load=load))
                for s in UNAWARE
                for load in (min(loads), max(loads))
            ),
        ),
        Claim.of(
            f"3c. With {most} converters the four converge",
            f"the difference diminishes (taken as to within {CONVERGED:g} points)",
            *(
                alike(
                    f"aware SV − {s}",
                    best,
                    _recovery(results, s, converters=most),
                    tolerance=CONVERGED,
                )
                for s in VARIANTS
                if s != "aware SV"
            ),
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
            "each difference above 0",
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


PAPER = Paper(
    title="Span restoration: stub-aware label assignment",
    citation="A study of stub-aware Label Set and Suggested Vector wavelength assignment in GMPLS "
    "span restoration with few converters. Our copy has neither title nor authors.",
    about="Choosing wavelengths round a cut span so that few converters are needed",
    studies=("span",),
    claims=claims,
)
