"""Giorgetti et al.: the Suggested Vector scheme, with crankback.

Every run allows two attempts. As in the paper's figures, `first_*` counts how the first attempt
of each request ended, and the other measures how its last one did.
"""

from gmpls_emu.study.claims import Claim, alike_by_factor, ordered, times_greater
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.results import Results
from gmpls_emu.study.statistics import Sample

FF, RD, CWL, SV_RD, SV_LF = SCHEMES = ("RSVP-FF", "RSVP-RD", "CWL", "SV-FF/RD", "SV-FF/LF")

# The paper's words, made numbers. These were fixed before any run.
LOW_LOAD = 250  # Erlang, and below
HIGH_LOAD = 450  # and above
ALIKE = 1.5  # a factor
CROSSOVER = 0.1  # seconds between requests


def claims(studies: Studies) -> list[Claim]:
    by_load, by_pace = studies["contention-load"], studies["contention-interarrival"]
    return [
        _backward_dominates(by_load),
        _backward_order(by_load),
        *_forward_order(by_load),
        *_second_attempt(by_load),
        *_crossover(by_pace),
    ]


def _backward_dominates(results: Results) -> Claim:
    lowest = min(results.values("erlang"))
    checks = (
        times_greater(
            f"{label}, backward / forward at {lowest} Erlang",
            results.pooled("first_backward_blocking", variant=schemes, erlang=lowest),
            results.pooled("first_forward_blocking", variant=schemes, erlang=lowest),
        )
        for label, schemes in ((FF, FF), ("the other four", SCHEMES[1:]))
    )
    return Claim.of("1. At low load, backward blocking dominates", "ratio above 1", *checks)


def _backward_order(results: Results) -> Claim:
    samples = {s: results.pooled("first_backward_blocking", variant=s) for s in SCHEMES}
    return Claim.of(
        f"2. Backward blocking: {' > '.join(SCHEMES)}",
        "each ratio above 1",
        ordered(samples, as_ratios=True),
    )


def _forward_order(results: Results) -> list[Claim]:
    high = [load for load in results.values("erlang") if load >= HIGH_LOAD]
    forward = {s: results.pooled("first_forward_blocking", variant=s, erlang=high) for s in SCHEMES}
    return [
        Claim.of(
            f"3a. Forward blocking: {FF} and both SV schemes are alike",
            f"similar (taken as within a factor of {ALIKE})",
            *(alike_by_factor(f"{s} / {FF}", forward[s], forward[FF], ALIKE) for s in SCHEMES[3:]),
        ),
        Claim.of(
            f"3b. Forward blocking: those three are below {RD} and {CWL}",
            "each ratio above 1",
            *(
                times_greater(f"{worse} / {better}", forward[worse], forward[better])
                for worse in (RD, CWL)
                for better in (FF, SV_RD, SV_LF)
            ),
        ),
    ]


def _second_attempt(results: Results) -> list[Claim]:
    loads = results.values("erlang")
    low = [load for load in loads if load <= LOW_LOAD]
    high = [load for load in loads if load >= HIGH_LOAD]

    def attempts(cause: str, scheme: str, erlang: list[float]) -> tuple[Sample, Sample]:
        first = results.pooled(f"first_{cause}_blocking", variant=scheme, erlang=erlang)
        return first, results.pooled(f"{cause}_blocking", variant=scheme, erlang=erlang)

    return [
        Claim.of(
            f"4a. At low load, a second attempt cuts {FF}'s backward blocking a hundredfold",
            "ratio above 100",
            times_greater("first / second attempt", *attempts("backward", FF, low), factor=100),
        ),
        Claim.of(
            "4b. A second attempt also cuts forward blocking",
            "ratio above 1",
            *(
                times_greater(f"{s}, first / second attempt", *attempts("forward", s, high))
                for s in SCHEMES
            ),
        ),
    ]


def _crossover(results: Results) -> list[Claim]:
    paces = results.values("interarrival")
    sides = (
        ("5a", "above", SV_LF, [pace for pace in paces if pace > CROSSOVER]),
        ("5b", "below", SV_RD, [pace for pace in paces if pace < CROSSOVER]),
    )
    found = []
    for number, side, best, chosen in sides:
        backward = {
            s: results.pooled("first_backward_blocking", variant=s, interarrival=chosen)
            for s in SCHEMES
        }
        found.append(
            Claim.of(
                f"{number}. At 250 Erlang and inter-arrival times {side} {CROSSOVER} s, "
                f"{best} has the least backward blocking",
                "each ratio above 1",
                *(
                    times_greater(f"{s} / {best}", backward[s], backward[best])
                    for s in SCHEMES
                    if s != best
                ),
            )
        )
    return found


PAPER = Paper(
    title="Contention: the Suggested Vector scheme with crankback",
    citation="A. Giorgetti, N. Sambo, I. Cerutti, N. Andriolli and P. Castoldi, Suggested Vector "
    "Scheme with Crankback Mechanism in GMPLS-controlled Optical Networks.",
    about="Steering simultaneous set-ups away from each other's wavelengths",
    studies=("contention-load", "contention-interarrival"),
    claims=claims,
)
