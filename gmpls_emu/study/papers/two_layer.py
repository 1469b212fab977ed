"""Ghimire et al.: concurrent restoration in two layers."""

import math
from collections.abc import Sequence

from gmpls_emu.study.claims import Claim, above, greater, near
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Estimate, Sample, jackknife

OPTICAL, CONCURRENT, SEQUENTIAL = "optical only", "concurrent", "sequential"

# The paper's words, made numbers. These were fixed before any run.
SHARE = 0.05  # "about": this much of the affected traffic either way
TIME = 0.25  # of a time, either way
SPEED_UP = 0.10
# The paper times both schemes to the 93% at which its curves level off. Ours need not end there,
# so we time them to this part of the lower of their two final shares.
PLATEAU = 0.99


def claims(studies: Studies) -> list[Claim]:
    results = studies["two-layer"]
    of_the_paper = [_setting(results), *_final(results), *_on_the_way(results), *_speed(results)]
    return of_the_paper + _idealised(results)


def _setting(results: Results) -> Claim:
    def state(measure: str) -> Sample:
        return results.sample(measure, variant=CONCURRENT)

    return Claim.of(
        "0. The state before the cut (our load was chosen for the first figure)",
        "0.25 free; 11 a lightpath (taken as ± 0.02 and ± 1)",
        near("free wavelengths", state("free_wavelengths"), 0.25, tolerance=0.02),
        near("packet LSPs a lightpath", state("lsps_per_lightpath"), 11, tolerance=1),
        basis="calibration",
    )


def _final(results: Results) -> list[Claim]:
    final = {v: results.sample("recovered", variant=v) for v in (OPTICAL, CONCURRENT, SEQUENTIAL)}
    both = (CONCURRENT, SEQUENTIAL)
    return [
        Claim.of(
            "1a. The optical layer alone recovers about 65% of the traffic",
            f"0.65 (± {SHARE})",
            near(OPTICAL, final[OPTICAL], 0.65, tolerance=SHARE),
        ),
        Claim.of(
            "1b. Either two-layer scheme recovers about 93%",
            f"0.93 (± {SHARE})",
            *(near(v, final[v], 0.93, tolerance=SHARE) for v in both),
        ),
        Claim.of(
            "1c. Two layers recover more than one",
            "0.28 more (taken as above 0)",
            *(greater(f"{v} − {OPTICAL}", final[v], final[OPTICAL]) for v in both),
        ),
    ]


def _on_the_way(results: Results) -> list[Claim]:
    found = []
    for numbers, ms, rival, theirs, ours in (
        (("2a", "2b"), 42, OPTICAL, 0.60, 0.70),
        (("2c", "2d"), 105, SEQUENTIAL, 0.78, 0.90),
    ):
        behind, ahead = (_curve(results, variant)[ms] for variant in (rival, CONCURRENT))
        found += [
            Claim.of(
                f"{numbers[0]}. At {ms} ms: {rival} {theirs:.0%}, {CONCURRENT} {ours:.0%}",
                f"{theirs:.2f} and {ours:.2f} (± {SHARE})",
                near(rival, behind, theirs, tolerance=SHARE),
                near(CONCURRENT, ahead, ours, tolerance=SHARE),
            ),
            Claim.of(
                f"{numbers[1]}. At {ms} ms, {CONCURRENT} is ahead of {rival}",
                f"by {ours - theirs:.2f} (taken as above 0)",
                greater("by", ahead, behind),
            ),
        ]
    return found


def _speed(results: Results) -> list[Claim]:
    quick, slow, speed_up = race(results, CONCURRENT, SEQUENTIAL)
    return [
        Claim.of(
            "3a. Concurrent levels off in 137 ms, sequential in 245 ms",
            f"137 and 245 ms (± {TIME:.0%})",
            near(CONCURRENT, quick, 137, tolerance=137 * TIME),
            near(SEQUENTIAL, slow, 245, tolerance=245 * TIME),
        ),
        Claim.of(
            "3b. Concurrent gets there sooner",
            "speed-up above 0",
            above("speed-up", speed_up),
        ),
        Claim.of(
            "3c. It does so 44% sooner",
            f"0.44 (± {SPEED_UP})",
            near("speed-up", speed_up, 0.44, tolerance=SPEED_UP),
        ),
        Claim.own(
            "Ours: it is also sooner than a 100 ms hold-off timer",
            "not measured",
            above("speed-up", race(results, CONCURRENT, "hold-off")[2]),
        ),
        Claim.own(
            "Ours: with no reconfiguration time, it is no sooner than the token",
            f"not measured (taken as 0 ± {SPEED_UP})",
            near(
                "speed-up",
                race(results, "instant concurrent", "instant sequential")[2],
                0,
                tolerance=SPEED_UP,
            ),
        ),
    ]


def _idealised(results: Results) -> list[Claim]:
    """These variants were added after the first trial. They change no verdict above."""
    optical, both = (
        results.sample("recovered", variant=f"idealised {v}") for v in ("optical", CONCURRENT)
    )
    found = [
        Claim.own(
            "Idealised, as 1a and 1b",
            f"0.65 and 0.93 (± {SHARE})",
            near(OPTICAL, optical, 0.65, tolerance=SHARE),
            near(CONCURRENT, both, 0.93, tolerance=SHARE),
        )
    ]
    for case in ("idealised", "unqueued"):
        quick, slow, speed_up = race(results, f"{case} {CONCURRENT}", f"{case} {SEQUENTIAL}")
        check = near(f"speed-up, {quick} against {slow} ms", speed_up, 0.44, tolerance=SPEED_UP)
        found.append(Claim.own(f"{case.capitalize()}, as 3c", f"0.44 (± {SPEED_UP})", check))
    return found


def _curve(results: Results, variant: str) -> dict[float, Sample]:
    return results.curve("recovered_by_ms", variant=variant)


def race(results: Results, first: str, second: str) -> tuple[Estimate, Estimate, Estimate]:
    """When each of two schemes levels off, and the share of the second's time that the first
    saves. The intervals are jackknifed over the seeds that both ran."""
    a, b = _curve(results, first), _curve(results, second)
    times, samples = list(a), [*a.values(), *b.values()]

    def reached(*shares: float) -> tuple[float, float]:
        one, other = shares[: len(times)], shares[len(times) :]
        level = PLATEAU * min(one[-1], other[-1])
        return time_to(level, times, one), time_to(level, times, other)

    def saved(*shares: float) -> float:
        quick, slow = reached(*shares)
        return 1 - quick / slow

    return (
        jackknife(lambda *shares: reached(*shares)[0], *samples),
        jackknife(lambda *shares: reached(*shares)[1], *samples),
        jackknife(saved, *samples),
    )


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
    studies=("two-layer",),
    claims=claims,
)
