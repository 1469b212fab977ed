"""Jamhour and Penna: make-before-break recovery with crankback, and our additions to it."""

from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.claims import (
    Check,
    Claim,
    Headline,
    above,
    greater,
    near_by_factor,
    ordered,
    times_greater,
    within,
)
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Sample, difference, jackknife, ratio

LOAD, CONVERGENCE, CONVERTERS, RESV = STUDIES = tuple(
    f"make-before-break-{name}" for name in ("load", "convergence", "converters", "resv")
)
RSVP, MBB, CRANKBACK = METHODS = ("RSVP-TE", "MBBSCP", "MBBSCP & crankback")
BASIC, *OTHERS = NETWORKS = ("cost266-basic", "cost266-large", "nsfnet")
LOW, MEDIUM, HIGH = LOADS = (150, 200, 250)  # Erlang

# The paper's words, made numbers. These were fixed before any run.
NEAR = 1.5  # a factor, for a quoted figure
NEGLIGIBLE = 0.005  # "insignificant", "almost zero"
SLIGHTLY = 1.2  # a factor
GOAL = 4  # the factor by which our additions are to cut Resv errors

ROUTE_ERRORS, RESV_ERRORS, BY_CRANKBACK = 0.068, 0.028, 0.042  # the paper's, at 250 Erlang
_ROUGHLY = f"(taken as within a factor of {NEAR})"
_OURS = "not in the paper"


def claims(studies: Studies) -> list[Claim]:
    by_load = studies[LOAD]
    return [
        _recoveries(by_load),
        *_order(by_load),
        *_crankback_use(by_load),
        *_causes(by_load),
        _slower(by_load),
        *_convergence(studies[CONVERGENCE]),
        *_stronger_baselines(by_load, studies[RESV]),
        *_resv_errors(studies[RESV], studies[CONVERTERS]),
        *_retries(studies[RESV]),
    ]


def _full_scheme(results: Results, measure: str, erlang: int = HIGH) -> Sample:
    return results.sample(measure, variant=CRANKBACK, network=BASIC, erlang=erlang)


def _blocking(
    results: Results, method: str, network: str = BASIC, erlang: int | tuple[int, ...] = LOADS
) -> Sample:
    return results.pooled("recovery_blocking", variant=method, network=network, erlang=erlang)


def _recoveries(results: Results) -> Claim:
    requests = _full_scheme(results, "blocking")
    scale = 2000 * len(requests) / requests.denominator
    found = results.pooled("recoveries", variant=CRANKBACK, network=BASIC, erlang=LOADS)
    return Claim.of(
        "0. A run of 2,000 requests has 2,000 to 3,000 recoveries",
        "2,248 to 2,914",
        within("recoveries", found.estimate.scaled(scale), 2000, 3000),
        basis="calibration",
    )


def _order(results: Results) -> list[Claim]:
    def gap(network: str, erlang: int | tuple[int, ...] = LOADS) -> list[Sample]:
        return [_blocking(results, method, network, erlang) for method in (RSVP, CRANKBACK)]

    def wider(label: str, one: list[Sample], other: list[Sample]) -> Check:
        return above(label, jackknife(lambda a, b, c, d: (a - b) - (c - d), *one, *other))

    orders, steps = [], []
    for network in NETWORKS:
        samples = {method: _blocking(results, method, network) for method in METHODS}
        orders += ordered(samples, as_ratios=True, prefix=f"{network}, ")
        step = jackknife(lambda a, b, c: (a - b) - (b - c), *samples.values())
        steps.append(above(network, step))
    rises = [
        greater(f"{n}, {method}", *(_blocking(results, method, n, e) for e in (HIGH, LOW)))
        for n in OTHERS
        for method in METHODS
    ]
    return [
        Claim.of(f"1a. Recovery blocking: {' > '.join(METHODS)}", "each ratio above 1", orders),
        Claim.of("1b. The first step is the larger", "first − second above 0", steps),
        Claim.of(
            f"1c. The gap between {RSVP} and the full scheme grows with load",
            f"gap at {HIGH} − gap at {LOW} above 0",
            [wider(network, gap(network, HIGH), gap(network, LOW)) for network in NETWORKS],
        ),
        Claim.of(
            f"1d. That gap is wider on the other two networks than on {BASIC}",
            '"more visible": the difference of the gaps above 0',
            [wider(network, gap(network), gap(BASIC)) for network in OTHERS],
        ),
        Claim.of(
            "1e. On those two, recovery blocking rises with load",
            f"at {HIGH} − at {LOW} above 0",
            rises,
        ),
    ]


def _quoted(claim: str, measured: Sample, figure: float) -> Claim:
    check = near_by_factor("share", measured, figure, NEAR)
    return Claim.of(claim, f"{figure:g} {_ROUGHLY}", check)


def _crankback_use(results: Results) -> list[Claim]:
    used = {e: _full_scheme(results, "recovered_by_crankback", e) for e in LOADS}
    first = _full_scheme(results, "set_up_by_crankback")
    return [
        Claim.of(
            f"2a. On {BASIC}, crankback completes hardly any recovery at {LOW} Erlang, "
            f"and more at {HIGH}",
            f"about 0 (taken as below {NEGLIGIBLE}), then rising",
            within(f"share at {LOW}", used[LOW], high=NEGLIGIBLE),
            greater(f"at {HIGH} − at {LOW}", used[HIGH], used[LOW]),
        ),
        _quoted(f"2b. It completes 3.5% of them at {MEDIUM} Erlang", used[MEDIUM], 0.035),
        _quoted(f"2c. It completes 4.2% of them at {HIGH} Erlang", used[HIGH], BY_CRANKBACK),
        _quoted(f"2d. It completes 1.65% of first set-ups at {HIGH} Erlang", first, 0.0165),
    ]


def _causes(results: Results) -> list[Claim]:
    routes, resvs = (_full_scheme(results, m) for m in ("route_errors_with_ends", "resv_errors"))
    return [
        Claim.of(
            f"3a. At {HIGH} Erlang, a PathErr blocks almost no recovery of the full scheme",
            f"about 0 (taken as below {NEGLIGIBLE})",
            within("share", _full_scheme(results, "path_errors"), high=NEGLIGIBLE),
        ),
        _quoted("3b. Route errors, failed ends included, block 6.8%", routes, ROUTE_ERRORS),
        _quoted("3c. Resv errors block 2.8%", resvs, RESV_ERRORS),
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


def _pair(results: Results, convergence: str) -> tuple[Sample, Sample]:
    rsvp, mbb = (
        results.sample("recovery_blocking", variant=method, convergence=convergence)
        for method in (RSVP, MBB)
    )
    return rsvp, mbb


def _convergence(results: Results) -> list[Claim]:
    times = results.values("convergence")
    at_once, slow = _pair(results, times[0]), _pair(results, times[-1])
    growth = jackknife(lambda a, b, c, d: (a - b) - (c - d), *slow, *at_once)
    return [
        Claim.own(
            f"O1. The lead of {MBB} over {RSVP} grows with the IGP's convergence time",
            _OURS,
            above(f"lead at {times[-1]} − lead at {times[0]}", growth),
        ),
        Claim.own(
            f"O2. {MBB} leads even if the IGP converges at once",
            _OURS,
            greater(f"{RSVP} − {MBB}", *at_once),
        ),
    ]


def _stronger_baselines(by_load: Results, at_high: Results) -> list[Claim]:
    by_lsas = _blocking(by_load, "ours: explicit reroute by LSAs")
    reroute, full = (
        at_high.sample("recovery_blocking", variant=v) for v in ("explicit reroute", CRANKBACK)
    )
    return [
        Claim.own(
            f"O3. {MBB} blocks less than an explicit reroute by LSAs",
            _OURS,
            times_greater(f"by LSAs / {MBB}", by_lsas, _blocking(by_load, MBB)),
        ),
        Claim.own(
            f"O4. At {HIGH} Erlang, the full scheme blocks less than an explicit reroute that "
            "counts the wavelengths which it frees",
            _OURS,
            times_greater("reroute / full scheme", reroute, full),
        ),
    ]


def _resv_errors(results: Results, ample: Results) -> list[Claim]:
    def errors(variant: str) -> Sample:
        return results.sample("resv_errors", variant=variant)

    def cuts(claim: str, remedied: Sample, factor: float = 1) -> Claim:
        check = times_greater("without / with", errors(CRANKBACK), remedied, factor=factor)
        return Claim.own(claim, _OURS, check)

    kinds = (results.sample(m, variant=CRANKBACK) for m in ("lost_labels", "lacking_converters"))
    with_64 = {method: ample.sample("recovery_blocking", variant=method) for method in METHODS}
    return [
        Claim.own(
            "O5. More Resv errors are lost labels than lacking converters",
            _OURS,
            times_greater("labels / converters", *kinds),
        ),
        cuts("O6. Displacing suggested cross-connects cuts Resv errors", errors("displacing")),
        cuts("O7. Converting sparingly cuts them", errors("sparing")),
        Claim.own(
            "O8. With both, they block the paper's 2.8%",
            f"{RESV_ERRORS} {_ROUGHLY}",
            near_by_factor("share", errors("displacing and sparing"), RESV_ERRORS, NEAR),
        ),
        cuts(f"O9. Selection by SV-FF/RD cuts them {GOAL} times", errors("SV-FF/RD"), GOAL),
        cuts(
            f"O10. 64 converters a node cut them {GOAL} times",
            ample.sample("resv_errors", variant=CRANKBACK),
            GOAL,
        ),
        Claim.own(
            f"O11. With 64 converters, {' > '.join(METHODS)}",
            "each ratio above 1",
            ordered(with_64, as_ratios=True),
        ),
    ]


def _retries(results: Results) -> list[Claim]:
    def beats(claim: str, variant: str) -> Claim:
        pair = (results.sample("recovery_blocking", variant=v) for v in (variant, "Resv crankback"))
        return Claim.own(claim, _OURS, times_greater(f"{variant} / ours", *pair))

    return [
        beats("O12. With Resv crankback, the full scheme blocks less than without", CRANKBACK),
        beats(f"O13. It then blocks less than an {RSVP} that retries", f"{RSVP} with retries"),
        beats(
            "O14. It then blocks less than an explicit reroute that retries",
            "explicit reroute with retries",
        ),
        Claim.own(
            f"O15. At 400 Erlang, crankback completes at least the paper's share for {HIGH}",
            f"above {BY_CRANKBACK}",
            above(
                "share",
                results.sample("recovered_by_crankback", variant="400 Erlang"),
                BY_CRANKBACK,
            ),
        ),
    ]


def headlines(studies: Studies) -> list[Headline]:
    results = studies[LOAD]
    lead = ratio(*(_blocking(results, method) for method in (RSVP, CRANKBACK)))
    at_high = (
        ("Recoveries that crankback completes", "4.2%", "recovered_by_crankback"),
        ("Blocked by a PathErr", "almost 0", "path_errors"),
        ("Blocked by a route error, failed ends included", "6.8%", "route_errors_with_ends"),
        ("The same, without failed ends", "not given", "route_errors"),
        ("Blocked by a Resv error", "2.8%", "resv_errors"),
    )
    return [
        Headline.of(f"Recovery blocking, {RSVP} / {CRANKBACK}", "above 1", lead),
        *(Headline.of(what, paper, _full_scheme(results, m), "%") for what, paper, m in at_high),
    ]


def charts(studies: Studies) -> list[Chart]:
    results = studies[CONVERGENCE]
    times = results.values("convergence")
    lead = [difference(*_pair(results, time)).scaled(100) for time in times]
    title = f"Ours: the lead of {MBB} over {RSVP}, at {HIGH} Erlang"
    series = [Series(f"{RSVP} − {MBB}", "", times, lead)]
    return [Chart("lead", title, "IGP convergence time", "Points of recovery blocking", series)]


PAPER = Paper(
    title="Make-before-break recovery with crankback",
    citation="E. Jamhour and M. C. Penna, Improving Recovery in GMPLS-based WSON Through "
    "Crank-back Re-routing.",
    about="Restoring a lightpath before releasing its old route, with crankback",
    studies=STUDIES,
    claims=claims,
    headlines=headlines,
    charts=charts,
)
