"""Ghimire et al.: concurrent restoration in two layers."""

import math
from collections.abc import Callable, Sequence

from gmpls_emu.study.charts import Chart, Series
from gmpls_emu.study.claims import Claim, Headline, above, alike, near
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Estimate, Sample, difference, jackknife

OPTICAL, CONCURRENT, SEQUENTIAL, EARLY = "optical only", "concurrent", "sequential", "early token"
DELAYS = (0, 50, 100)  # of the token, in milliseconds

# The paper's words, made numbers. These were fixed before any run.
SHARE = 0.05  # "about": this much of the affected traffic either way
TIME = 0.25  # of a time, either way
SPEED_UP = 0.10
# The paper times both schemes to the 93% at which its curves level off. Ours need not end there,
# so we time them to this part of the lower of their two final shares.
PLATEAU = 0.99


class Runs:
    """The variants of both studies, which share their lab and their seeds."""

    def __init__(self, studies: Studies) -> None:
        self._results: dict[str, Results] = {
            variant: results
            for results in studies.values()
            for variant in results.values("variant")
        }

    def sample(self, variant: str, measure: str = "mean_recovered") -> Sample:
        return self._results[variant].sample(measure, variant=variant)

    def curve(self, variant: str) -> dict[float, Sample]:
        return self._results[variant].curve("mean_recovered_by_ms", variant=variant)

    def of_races(self, statistic: Callable[..., float], *pairs: tuple[str, str]) -> Estimate:
        """A function of the times at which the two schemes of each pair level off. The interval
        is jackknifed over the seeds that all ran."""
        curves = [self.curve(variant) for pair in pairs for variant in pair]
        times = list(curves[0])

        def of_shares(*shares: float) -> float:
            rows = [shares[at : at + len(times)] for at in range(0, len(shares), len(times))]
            found = []
            for one, other in zip(rows[::2], rows[1::2], strict=True):
                level = PLATEAU * min(one[-1], other[-1])
                found += [time_to(level, times, one), time_to(level, times, other)]
            return statistic(*found)

        return jackknife(of_shares, *(sample for curve in curves for sample in curve.values()))

    def levels_off(self, variant: str, against: str) -> Estimate:
        return self.of_races(lambda own, _: own, (variant, against))

    def speed_up(self, slow: str, quick: str = CONCURRENT) -> Estimate:
        """The share of the slow scheme's time that the quick one saves."""
        return self.of_races(lambda a, b: 1 - a / b, (quick, slow))

    def more_speed_up(self, greater: tuple[str, str], less: tuple[str, str]) -> Estimate:
        return self.of_races(lambda a, b, c, d: c / d - a / b, greater, less)


def claims(studies: Studies) -> list[Claim]:
    runs = Runs(studies)
    return [*_state(runs), *_final(runs), *_on_the_way(runs), *_speed(runs), *_ours(runs)]


def _state(runs: Runs) -> list[Claim]:
    free, riders = (runs.sample(CONCURRENT, m) for m in ("free_wavelengths", "lsps_per_lightpath"))
    return [
        Claim.of(
            "0a. Before the cut, a quarter of the wavelengths are free",
            "0.25 (± 0.02)",
            near("free", free, 0.25, tolerance=0.02),
            basis="calibration",
        ),
        Claim.of(
            "0b. At that load, a lightpath carries 11 packet LSPs",
            "11 (± 1)",
            near("packet LSPs", riders, 11, tolerance=1),
        ),
    ]


def _final(runs: Runs) -> list[Claim]:
    optical, both = runs.sample(OPTICAL), (CONCURRENT, SEQUENTIAL)
    return [
        Claim.of(
            "1a. The optical layer alone recovers about 65% of the traffic",
            f"0.65 (± {SHARE})",
            near(OPTICAL, optical, 0.65, tolerance=SHARE),
        ),
        Claim.of(
            "1b. Either two-layer scheme recovers about 93%",
            f"0.93 (± {SHARE})",
            *(near(v, runs.sample(v), 0.93, tolerance=SHARE) for v in both),
        ),
        Claim.of(
            "1c. The second layer adds 28 points",
            f"0.28 (± {SHARE})",
            near("gain", difference(runs.sample(CONCURRENT), optical), 0.28, tolerance=SHARE),
        ),
    ]


def _on_the_way(runs: Runs) -> list[Claim]:
    found = []
    for numbers, ms, rival, theirs, ours in (
        (("2a", "2b"), 42, OPTICAL, 0.60, 0.70),
        (("2c", "2d"), 105, SEQUENTIAL, 0.78, 0.90),
    ):
        behind, ahead, lead = runs.curve(rival)[ms], runs.curve(CONCURRENT)[ms], ours - theirs
        found += [
            Claim.of(
                f"{numbers[0]}. At {ms} ms, {rival} has {theirs:.0%} and {CONCURRENT} {ours:.0%}",
                f"{theirs:.2f} and {ours:.2f} (± {SHARE})",
                near(rival, behind, theirs, tolerance=SHARE),
                near(CONCURRENT, ahead, ours, tolerance=SHARE),
            ),
            Claim.of(
                f"{numbers[1]}. At {ms} ms, {CONCURRENT} leads {rival} by {lead * 100:.0f} points",
                f"{lead:.2f} (± {SHARE})",
                near("lead", difference(ahead, behind), lead, tolerance=SHARE),
            ),
        ]
    return found


def _speed(runs: Runs) -> list[Claim]:
    speed_up = runs.speed_up(SEQUENTIAL)
    return [
        Claim.of(
            "3a. Concurrent levels off in 137 ms, sequential in 245 ms",
            f"137 and 245 ms (± {TIME:.0%})",
            near(CONCURRENT, runs.levels_off(CONCURRENT, SEQUENTIAL), 137, tolerance=137 * TIME),
            near(SEQUENTIAL, runs.levels_off(SEQUENTIAL, CONCURRENT), 245, tolerance=245 * TIME),
        ),
        Claim.of("3b. Concurrent gets there sooner", "above 0", above("speed-up", speed_up)),
        Claim.of(
            "3c. It does so 44% sooner, against a baseline with our counter and back-off",
            f"0.44 (± {SPEED_UP})",
            near("speed-up", speed_up, 0.44, tolerance=SPEED_UP),
        ),
    ]


def _ours(runs: Runs) -> list[Claim]:
    def as_3c(sentence: str, slow: str, quick: str = CONCURRENT) -> Claim:
        check = near("speed-up", runs.speed_up(slow, quick), 0.44, tolerance=SPEED_UP)
        return Claim.own(sentence, f"0.44 (± {SPEED_UP})", check)

    def share(sentence: str, sample: Sample, paper: float) -> Claim:
        check = near("share", sample, paper, tolerance=SHARE)
        return Claim.own(sentence, f"{paper:.2f} (± {SHARE})", check)

    usual, hasty = (CONCURRENT, SEQUENTIAL), (f"hasty {CONCURRENT}", f"hasty {SEQUENTIAL}")
    spare, still = f"spare {OPTICAL}", runs.sample(f"still {CONCURRENT}")
    return [
        as_3c("O1. Against the early token, concurrent is also 44% sooner", EARLY),
        Claim.own(
            "O2. Under either rule, a token that takes 100 ms raises the speed-up",
            "above 0",
            (
                above(rule, runs.more_speed_up((CONCURRENT, _late(rule, 100)), (CONCURRENT, rule)))
                for rule in (SEQUENTIAL, EARLY)
            ),
        ),
        Claim.own(
            "O3. A back-off of 2 ms, in place of 10 ms, lowers the speed-up",
            "above 0",
            above("by", runs.more_speed_up(usual, hasty)),
        ),
        Claim.own(
            "O4. Concurrent is sooner than a 100 ms hold-off timer",
            "above 0",
            above("speed-up", runs.speed_up("hold-off")),
        ),
        as_3c(
            "O5. With queues, concurrent is still 44% sooner",
            f"queued {SEQUENTIAL}",
            f"queued {CONCURRENT}",
        ),
        share(
            "O6. Pooled over all cuts, the optical layer alone recovers 65%",
            runs.sample(OPTICAL, "recovered"),
            0.65,
        ),
        share(
            "O7. Pooled over all cuts, concurrent recovers 93%",
            runs.sample(CONCURRENT, "recovered"),
            0.93,
        ),
        share(
            "O8. With a spare wavelength on every fibre, the optical layer alone recovers 65%",
            runs.sample(spare),
            0.65,
        ),
        share("O9. With that spare, it has 60% at 42 ms", runs.curve(spare)[42], 0.60),
        Claim.own(
            "O10. Traffic during the cut does not change what concurrent recovers",
            "0 (± 0.02)",
            alike("with − without", runs.sample(CONCURRENT), still, tolerance=0.02),
        ),
    ]


def _late(rule: str, delay: int) -> str:
    return f"{rule} + {delay} ms" if delay else rule


def headlines(studies: Studies) -> list[Headline]:
    runs = Runs(studies)
    return [
        Headline.of("Recovered by the optical layer alone", "65%", runs.sample(OPTICAL), "%"),
        Headline.of("Recovered by both layers", "93%", runs.sample(CONCURRENT), "%"),
        Headline.of(
            "Concurrent levels off in", "137 ms", runs.levels_off(CONCURRENT, SEQUENTIAL), "ms"
        ),
        Headline.of(
            "Sequential levels off in", "245 ms", runs.levels_off(SEQUENTIAL, CONCURRENT), "ms"
        ),
        Headline.of("Speed-up", "44%", runs.speed_up(SEQUENTIAL), "%"),
        Headline.of("Speed-up against our early token", "not measured", runs.speed_up(EARLY), "%"),
    ]


def charts(studies: Studies) -> list[Chart]:
    runs = Runs(studies)
    series = [
        Series(legend, "", DELAYS, [runs.speed_up(_late(rule, delay)) for delay in DELAYS])
        for rule, legend in ((SEQUENTIAL, "once retries are spent"), (EARLY, "at once (early)"))
    ]
    title = "The speed-up depends on when the token passes; the paper has 0.44"
    y_label = "Share of the sequential time saved"
    return [Chart("token-delay", title, "Delay of the token (ms)", y_label, series)]


def time_to(level: float, times: Sequence[float], shares: Sequence[float]) -> float:
    """Where a rising curve crosses `level`, between two of its points. NaN if it never does."""
    for index in range(1, len(times)):
        low, high = shares[index - 1], shares[index]
        if low < level <= high:
            return times[index] - (times[index] - times[index - 1]) * (high - level) / (high - low)
    return math.nan


PAPER = Paper(
    title="Two layers: concurrent against sequential restoration",
    citation="R. Ghimire, S. Mohan, M. Leary and T. Tidwell, A concurrent two-layer restoration "
    "scheme for GMPLS WDM networks, Optical Switching and Networking.",
    about="Restoring the optical and packet layers at once, rather than in turn",
    studies=("two-layer", "two-layer-causes"),
    claims=claims,
    headlines=headlines,
    charts=charts,
)
