"""Jamhour and Penna: make-before-break recovery with crankback, and our additions to it."""

from gmpls_emu.study.claims import Check, Claim, near_by_factor, ordered, times_greater, within
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Sample, jackknife, ratio

RSVP, MBB, CRANKBACK = METHODS = ("RSVP-TE", "MBBSCP", "MBBSCP & crankback")
BASIC = "cost266-basic"
LOW, MEDIUM, HIGH = LOADS = (150, 200, 250)  # Erlang

# The paper's words, made numbers. These were fixed before any run.
NEAR = 1.5  # a factor, for a quoted figure
NEGLIGIBLE = 0.005  # "insignificant", "almost zero"
SLIGHTLY = 1.2  # a factor
GOAL = 4  # the factor by which our additions are to cut Resv errors


def claims(studies: Studies) -> list[Claim]:
    by_load, additions = studies["make-before-break-load"], studies["make-before-break-resv"]
    return [
        *_order(by_load),
        *_crankback_use(by_load),
        *_causes(by_load),
        _slower(by_load),
        _against_reroute(by_load),
        *_ample_converters(by_load, studies["make-before-break-converters"]),
        *_additions(additions),
    ]


def _order(results: Results) -> list[Claim]:
    def blocking(method: str, network: str, erlang: int | tuple[int, ...] = LOADS) -> Sample:
        return results.pooled("recovery_blocking", variant=method, network=network, erlang=erlang)

    orders, steps, gaps = [], [], []
    for network in results.values("network"):
        samples = {method: blocking(method, network) for method in METHODS}
        orders += ordered(samples, as_ratios=True, prefix=f"{network}, ")
        step = jackknife(lambda a, b, c: (a - b) - (b - c), *samples.values())
        steps.append(within(network, step, low=0))
        ends = (blocking(m, network, erlang=e) for e in (HIGH, LOW) for m in (RSVP, CRANKBACK))
        gaps.append(within(network, jackknife(lambda a, b, c, d: (a - b) - (c - d), *ends), low=0))
    return [
        Claim.of(f"1a. Recovery blocking: {' > '.join(METHODS)}", "each ratio above 1", *orders),
        Claim.of("1b. The first step is the larger", "first − second above 0", *steps),
        Claim.of("1c. The gap grows with load", f"gap at {HIGH} − gap at {LOW} above 0", *gaps),
    ]


def _full_scheme(results: Results, measure: str, erlang: int = HIGH) -> Sample:
    return results.sample(measure, variant=CRANKBACK, network=BASIC, erlang=erlang)


def _quoted(claim: str, measured: Sample, figure: float) -> Claim:
    paper = f"{figure:g} (taken as within a factor of {NEAR})"
    return Claim.of(claim, paper, near_by_factor("share", measured, figure, NEAR))


def _negligible(claim: str, measured: Sample) -> Claim:
    paper = f"about 0 (taken as below {NEGLIGIBLE})"
    return Claim.of(claim, paper, within("share", measured, high=NEGLIGIBLE))


def _crankback_use(results: Results) -> list[Claim]:
    text = f"On {BASIC}, recoveries that crankback completes at"
    used = {e: _full_scheme(results, "recovered_by_crankback", e) for e in (LOW, MEDIUM, HIGH)}
    first = _full_scheme(results, "set_up_by_crankback")
    return [
        _negligible(f"2a. {text} {LOW} Erlang", used[LOW]),
        _quoted(f"2b. The same at {MEDIUM} Erlang", used[MEDIUM], 0.035),
        _quoted(f"2c. The same at {HIGH} Erlang", used[HIGH], 0.042),
        _quoted(f"2d. First set-ups that it completes at {HIGH} Erlang", first, 0.0165),
    ]


def _causes(results: Results) -> list[Claim]:
    text = f"At {HIGH} Erlang, recoveries blocked by"
    return [
        _negligible(f"3a. {text} a PathErr", _full_scheme(results, "path_errors")),
        _quoted("3b. By a route error", _full_scheme(results, "route_errors"), 0.068),
        _quoted("3c. By a Resv error", _full_scheme(results, "resv_errors"), 0.028),
    ]


def _slower(results: Results) -> Claim:
    with_it, without = (
        results.pooled("prompt_restore_ms", variant=method, network=BASIC, erlang=LOADS)
        for method in (CRANKBACK, MBB)
    )
    return Claim.of(
        "4. Crankback makes recovery slightly slower",
        f"ratio above 1 (taken as below {SLIGHTLY})",
        within(f"{CRANKBACK} / {MBB}", ratio(with_it, without), 1, SLIGHTLY),
    )


def _against_reroute(results: Results) -> Claim:
    samples = (
        results.pooled("recovery_blocking", variant=variant, network=BASIC, erlang=LOADS)
        for variant in ("reroute", MBB)
    )
    return Claim.own(
        f"Ours: {MBB} blocks less than reroute, which counts the wavelengths that it frees",
        "not in the paper",
        times_greater(f"reroute / {MBB}", *samples),
    )


def _ample_converters(few: Results, ample: Results) -> list[Claim]:
    """This study was added after the first results. It changes no verdict above."""
    with_64 = ample.sample("resv_errors", variant=CRANKBACK, erlang=HIGH)
    blocking = {method: ample.pooled("recovery_blocking", variant=method) for method in METHODS}
    return [
        Claim.own(
            f"Ours: at {HIGH} Erlang, 64 converters a node cut Resv errors {GOAL} times",
            "not in the paper",
            times_greater("8 / 64", _full_scheme(few, "resv_errors"), with_64, factor=GOAL),
        ),
        Claim.own(
            "Ours: with 64 converters, as 1a",
            "each ratio above 1",
            ordered(blocking, as_ratios=True),
        ),
    ]


def _additions(results: Results) -> list[Claim]:
    def cuts(measure: str, variant: str, factor: float) -> list[Check]:
        return [
            times_greater(
                f"{case}: theirs / ours",
                results.sample(measure, variant=CRANKBACK, case=case),
                results.sample(measure, variant=variant, case=case),
                factor=factor,
            )
            for case in results.values("case")
        ]

    found = [
        Claim.own(
            f"Ours: {variant}, Resv errors block {GOAL} times fewer recoveries",
            "not in the paper",
            *cuts("resv_errors", variant, GOAL),
        )
        for variant in results.values("variant")[1:]
    ]
    overall = "Ours: with both, fewer recoveries are blocked in all"
    return [
        *found,
        Claim.own(overall, "not in the paper", *cuts("recovery_blocking", "with both", 1)),
    ]


PAPER = Paper(
    title="Make-before-break recovery with crankback",
    citation="E. Jamhour and M. C. Penna, Improving Recovery in GMPLS-based WSON Through "
    "Crank-back Re-routing.",
    about="Restoring a lightpath before releasing its old route, with crankback",
    studies=("make-before-break-load", "make-before-break-converters", "make-before-break-resv"),
    claims=claims,
)
