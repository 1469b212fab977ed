"""Xu et al.: restoration across domains; and the disclosure scenarios of the span paper."""

from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.claims import Claim, above, greater, near, times_greater, within
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import difference, jackknife, ratio

E2E, IM = WITH = ("E2E", "IM")
WITHOUT = ("E2E, no crankback", "IM, no crankback")
SINGLE_EXIT = "E2E, no crankback, K = 1"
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
OURS = "none: our own result"


def claims(studies: Studies) -> list[Claim]:
    results = studies["multi-domain-restoration"]
    loads = results.values("erlang")
    low = [load for load in loads if load <= MEDIUM_LOAD]
    high = [load for load in loads if load > MEDIUM_LOAD]
    return [
        *_levels(results),
        *_crankback(results),
        *_success(results, low, high),
        *_economy(results, low),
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


def _crankback(results: Results) -> list[Claim]:
    cases = [(letter, measure, f"of {of}", WITH, WITHOUT) for letter, measure, of in COUNTS]
    literal = "of all failed lightpaths, for E2E against no crankback and K = 1"
    found = []
    for letter, measure, which, better, worse in [
        *cases,
        ("c", "recovered", literal, (E2E,), (SINGLE_EXIT,)),
    ]:
        gains = {
            fs: difference(
                results.pooled(measure, variant=better, scenario=fs),
                results.pooled(measure, variant=worse, scenario=fs),
            )
            for fs in RECOVERED
        }
        found.append(
            Claim.of(
                f"2{letter}. Crankback adds 20 to 35 points, {which}",
                "0.20 to 0.35",
                *(within(fs, gain, *GAIN) for fs, gain in gains.items()),
            )
        )
    return found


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


def _economy(results: Results, low: list[float]) -> list[Claim]:
    ratios = {
        f"{label}, E2E / IM": ratio(*(results.pooled(measure, variant=s, erlang=low) for s in WITH))
        for label, measure in (("hops", "restored_hops"), ("delay", "restored_setup_ms"))
    }
    return [
        Claim.of(
            "4a. At low and medium load, end-to-end has fewer hops and less delay",
            "ratios below 1",
            *(within(label, found, high=1 - 1e-12) for label, found in ratios.items()),
        ),
        Claim.of(
            "4b. Both by 15 to 20%",
            "ratios of 0.80 to 0.85",
            *(within(label, found, *SAVING) for label, found in ratios.items()),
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
                OURS,
                times_greater(f"converters per lightpath, {less} / {more}", *used),
            ),
            Claim.own(
                f"D{number}b. {what} recovers more", OURS, greater(f"{more} − {less}", *back)
            ),
        ]
    return found


def charts(studies: Studies) -> list[Chart]:
    results = studies["multi-domain-disclosure"]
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
    return [Chart("disclosure-domains", title, "Domain", "Converters in use", series)]


PAPER = Paper(
    title="Multi-domain: restoration after regional failures, with joint crankback",
    citation="F. Xu, M. Peng, A. Rayes, N. Ghani and A. Gumaste, Multi-Failure Post-Fault "
    "Restoration in Multidomain DWDM Networks.",
    about="Restoring lightpaths across domains after several nodes fail at once",
    studies=("multi-domain-restoration", "multi-domain-disclosure"),
    claims=claims,
    charts=charts,
)
