"""Xu et al.: restoration across domains; and the disclosure scenarios of the span paper."""

from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.claims import (
    Claim,
    Headline,
    above,
    greater,
    near,
    ordered,
    times_greater,
    within,
)
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Estimate, Sample, difference, jackknife, ratio

E2E, IM = WITH = ("E2E", "IM")
WITHOUT = ("E2E, no crankback", "IM, no crankback")
CURRENT, LATE, FIXED, SEARCHED, REORDERED = TABLES = (
    "current",  # the paper's
    "late",
    "fixed",
    "fixed, all searched",
    "fixed, all searched, reordered",
)
ROUTING, NOTHING, VECTOR = DISCLOSURES = ("routing and vector", "nothing", "vector alone")
# The paper does not say whether lightpaths that begin or end at a failed node count.
COUNTS = (
    ("a", "recovered", "all failed lightpaths"),
    ("b", "recovered_of_recoverable", "those whose ends survive"),
)

# The paper's words, made numbers. These were fixed before any run.
RECOVERED = {"FS1": 0.80, "FS2": 0.65}
ABOUT = 0.05
GAIN = (0.20, 0.35)
SAVING = (0.80, 0.85)  # E2E / IM
MEDIUM_LOAD = 150  # Erlang; above it the load is high


def claims(studies: Studies) -> list[Claim]:
    results = studies["multi-domain-restoration"]
    loads = results.values("erlang")
    low = [load for load in loads if load <= MEDIUM_LOAD]
    high = [load for load in loads if load > MEDIUM_LOAD]
    return [
        *_levels(results),
        *_crankback(results),
        *_success(results, low, high),
        *_economy(results),
        *_tables(studies),
        *_disclosure(studies["multi-domain-disclosure"]),
    ]


def _levels(results: Results) -> list[Claim]:
    return [
        Claim.of(
            f"1{letter}. About 80% recover under FS1 and 65% under FS2, of {counted}",
            f"0.80 and 0.65 (taken as ± {ABOUT}, over all loads)",
            *(
                near(fs, results.pooled(measure, variant=WITH, scenario=fs), share, tolerance=ABOUT)
                for fs, share in RECOVERED.items()
            ),
        )
        for letter, measure, counted in COUNTS
    ]


def _gain(results: Results, measure: str, scenario: str) -> Estimate:
    return difference(
        *(results.pooled(measure, variant=each, scenario=scenario) for each in (WITH, WITHOUT))
    )


def _crankback(results: Results) -> list[Claim]:
    return [
        Claim.of(
            f"2{letter}. Crankback adds 20 to 35 points, of {counted}",
            "0.20 to 0.35",
            *(within(fs, _gain(results, measure, fs), *GAIN) for fs in RECOVERED),
        )
        for letter, measure, counted in COUNTS
    ]


def _success(results: Results, low: list[float], high: list[float]) -> list[Claim]:
    overall = (results.pooled("recovered", variant=scheme) for scheme in WITH)
    by_load = (
        results.pooled("recovered", variant=scheme, erlang=loads)
        for loads in (high, low)
        for scheme in WITH
    )
    growth = jackknife(lambda a, b, c, d: (a - b) - (c - d), *by_load)
    return [
        Claim.of(
            "3a. End-to-end restoration recovers more than intermediate",
            "difference above 0",
            greater("E2E − IM", *overall),
        ),
        Claim.of(
            "3b. Its lead is greatest at high load",
            "difference above 0",
            above(f"lead above {MEDIUM_LOAD} Erlang − lead up to it", growth),
        ),
    ]


def _costs(results: Results) -> dict[str, list[Sample]]:
    """Those of E2E and of IM, at low and medium load."""
    low = [load for load in results.values("erlang") if load <= MEDIUM_LOAD]
    return {
        label: [results.pooled(measure, variant=scheme, erlang=low) for scheme in WITH]
        for label, measure in (("hops", "restored_hops"), ("delay", "restored_setup_ms"))
    }


def _economy(results: Results) -> list[Claim]:
    costs = _costs(results).items()
    return [
        Claim.of(
            "4a. At low and medium load, end-to-end has fewer hops and less delay",
            "ratios above 1",
            *(times_greater(f"{label}, IM / E2E", im, e2e) for label, (e2e, im) in costs),
        ),
        Claim.of(
            "4b. It saves 15 to 20% of both",
            "ratios of 0.80 to 0.85",
            *(within(f"{label}, E2E / IM", ratio(*both), *SAVING) for label, both in costs),
        ),
    ]


def _by_tables(studies: Studies, crankback: str) -> dict[str, Sample]:
    """What E2E restores under FS1 at medium load, `with` or `without` crankback."""
    scheme = E2E if crankback == "with" else WITHOUT[0]
    paper, ours = studies["multi-domain-restoration"], studies["multi-domain-tables"]
    found = {CURRENT: paper.sample("recovered", variant=scheme, scenario="FS1", erlang=MEDIUM_LOAD)}
    return found | {v: ours.sample("recovered", variant=v, crankback=crankback) for v in TABLES[1:]}


def _tables(studies: Studies) -> list[Claim]:
    """What we expected, written down before the first run."""
    helped, alone = _by_tables(studies, "with"), _by_tables(studies, "without")
    return [
        Claim.own(
            "O1. Without crankback, our ordering of exits restores more",
            "difference above 0",
            greater("reordered − not", alone[REORDERED], alone[SEARCHED]),
        ),
        Claim.own(
            "O2. With crankback, our ordering of exits restores more",
            "difference above 0",
            greater("reordered − not", helped[REORDERED], helped[SEARCHED]),
        ),
        Claim.own(
            "O3. Without crankback, searching the whole table restores more",
            "difference above 0",
            greater("all searched − bounded", alone[SEARCHED], alone[FIXED]),
        ),
        Claim.own(
            "O4. Without crankback, the sooner the tables follow a failure, the more is restored",
            "differences above 0",
            ordered({name: alone[name] for name in (CURRENT, LATE, FIXED)}),
        ),
        Claim.own(
            "O5. With crankback, current tables restore more than fixed ones",
            "difference above 0",
            greater("current − fixed", helped[CURRENT], helped[FIXED]),
        ),
    ]


def _disclosure(results: Results) -> list[Claim]:
    """What we expected, written down before the first run."""
    found = []
    for number, more, less, what in (
        (1, VECTOR, NOTHING, "Disclosing the vector"),
        (2, ROUTING, VECTOR, "Disclosing routing as well"),
    ):
        used = (results.pooled("converters_per_lightpath", variant=v) for v in (less, more))
        back = (results.pooled("recovered_of_recoverable", variant=v) for v in (more, less))
        found += [
            Claim.own(
                f"D{number}a. {what} saves converters",
                "ratio above 1",
                times_greater(f"converters per lightpath, {less} / {more}", *used),
            ),
            Claim.own(
                f"D{number}b. {what} recovers more",
                "difference above 0",
                greater(f"{more} − {less}", *back),
            ),
        ]
    return found


def headlines(studies: Studies) -> list[Headline]:
    results = studies["multi-domain-restoration"]
    found = []
    for fs, share in RECOVERED.items():
        restored = results.pooled("recovered", variant=WITH, scenario=fs)
        found.append(Headline.of(f"Restored under {fs}", f"about {share:.0%}", restored, "%"))
    for fs in RECOVERED:
        gain = _gain(results, "recovered", fs).scaled(100)
        what = f"What crankback adds under {fs}"
        found.append(Headline.of(what, "20 to 35 points", gain, "points"))
    for label, both in _costs(results).items():
        what = f"E2E's {label} as a share of IM's, at low and medium load"
        found.append(Headline.of(what, "80 to 85%", ratio(*both), "%"))
    return found


def charts(studies: Studies) -> list[Chart]:
    return [_tables_chart(studies), _domains_chart(studies["multi-domain-disclosure"])]


def _tables_chart(studies: Studies) -> Chart:
    names = [name.replace(", ", ",\n") for name in TABLES]
    series = [
        Series(
            f"{crankback} crankback",
            "",
            names,
            [sample.estimate for sample in _by_tables(studies, crankback).values()],
        )
        for crankback in ("with", "without")
    ]
    title = f"Our own result: E2E after FS1 at {MEDIUM_LOAD} Erlang, by the tables of exits"
    return Chart("tables", title, "Tables of exits", "Share restored, of all failed", series)


def _domains_chart(results: Results) -> Chart:
    pool, prefix = max(results.values("converters")), "converters_in_"
    measures = [name for name in results.outcomes[0].measures if name.startswith(prefix)]
    series = [
        Series(
            variant,
            "",
            [name.removeprefix(prefix) for name in measures],
            [results.estimate(name, variant=variant, converters=pool) for name in measures],
        )
        for variant in DISCLOSURES
    ]
    title = f"Our own result: converters in use in each domain, with {pool} at each node"
    return Chart("disclosure-domains", title, "Domain", "Converters in use", series)


PAPER = Paper(
    title="Multi-domain: restoration after regional failures, with joint crankback",
    citation="F. Xu, M. Peng, A. Rayes, N. Ghani and A. Gumaste, Multi-Failure Post-Fault "
    "Restoration in Multidomain DWDM Networks.",
    about="Restoring lightpaths across domains after several nodes fail at once",
    studies=("multi-domain-restoration", "multi-domain-tables", "multi-domain-disclosure"),
    claims=claims,
    headlines=headlines,
    charts=charts,
)
