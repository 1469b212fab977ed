"""Giorgetti et al.: the Suggested Vector scheme, with crankback.

Every run allows two attempts. As in the paper's figures, `first_*` counts how the first attempt
of each request ended, and the other measures how its last one did.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from gmpls_emu.study.claims import (
    Check,
    Claim,
    Headline,
    alike_by_factor,
    near_by_factor,
    ordered,
    times_greater,
    within,
)
from gmpls_emu.study.papers import Paper, Studies
from gmpls_emu.study.statistics import Estimate, Sample, ratio

FF, RD, CWL, SV_RD, SV_LF = SCHEMES = ("RSVP-FF", "RSVP-RD", "CWL", "SV-FF/RD", "SV-FF/LF")
SCATTERING, VECTORS, PACKING = (RD, CWL), (SV_RD, SV_LF), (FF, SV_RD, SV_LF)
FAMILIES = {FF: (FF,), f"{RD} and {CWL}": SCATTERING, "the SV schemes": VECTORS}
BACKWARD, FORWARD = "first_backward_blocking", "first_forward_blocking"
BACKWARD_2, FORWARD_2 = "backward_blocking", "forward_blocking"

# The paper's words, made numbers. These were fixed before the run.
LOW_LOAD = 250  # Erlang, and below
HIGH_LOAD = 450  # and above
ALIKE = 1.5  # a factor
CONSIDERABLY = 2  # a factor; also "significantly"
RAPIDLY = 10  # a factor, over all the inter-arrival times
NEGLIGIBLE = 5e-5  # half of the least blocking that the paper quotes
NEGLIGIBLE_PART = 0.1  # of all blocking
FLOOR, AROUND = 1e-4, 3  # "around 1e-4", and the factor allowed
DYNAMIC = 0.1  # seconds between requests; below it they are "extremely dynamic"
FEW_SECONDS = (1, 10)


class _Data:
    """Blocking, pooled over schemes and points.

    Schemes differ in their numbers of trials, and points in their requests a trial. The points
    that a comparison pools therefore weigh the same on both of its sides.
    """

    def __init__(self, studies: Studies) -> None:
        self._loads, self._paces = studies["contention-load"], studies["contention-interarrival"]
        loads, paces = self._loads.values("erlang"), self._paces.values("interarrival")
        self.lowest = min(loads)
        self.low = [load for load in loads if load <= LOW_LOAD]
        self.high = [load for load in loads if load >= HIGH_LOAD]
        self.paces = paces
        self.fast = [pace for pace in paces if pace < DYNAMIC]
        self.moderate = [pace for pace in paces if DYNAMIC < pace <= FEW_SECONDS[0]]
        self.settled = [pace for pace in paces if pace >= FEW_SECONDS[0]]
        self.slow = [pace for pace in paces if pace > FEW_SECONDS[0]]

    def by_load(self, measure: str, schemes: Any = SCHEMES, loads: Any = None) -> Sample:
        where = {"variant": schemes, "erlang": loads or self._loads.values("erlang")}
        return _joined([self._loads.samples(o, measure)[None] for o in self._loads.select(where)])

    def by_pace(self, measure: str, schemes: Any = SCHEMES, paces: Any = None) -> Sample:
        where = {"variant": schemes, "interarrival": paces or self.paces}
        return _joined([self._paces.samples(o, measure)[None] for o in self._paces.select(where)])

    def unhurried(self, scheme: str) -> Sample:
        """Backward blocking above 0.1 s. Figure 3's point at 250 Erlang has 0.24 s."""
        parts = [self.by_pace(BACKWARD, scheme, self.moderate), self.by_load(BACKWARD, scheme, 250)]
        return _joined(parts)

    def crossover(self) -> Estimate:
        """Where backward blocking, which goes as 1 / the inter-arrival time, meets the floor of
        forward blocking. Only the schemes that scatter have such a floor."""
        at_one_second = []
        for pace in self.moderate + self.slow:
            sample = self.by_pace(BACKWARD, SCATTERING, pace)
            scaled = tuple(requests / pace for requests in sample.denominators)
            at_one_second.append(replace(sample, denominators=scaled))
        return ratio(_joined(at_one_second), self.by_pace(FORWARD, SCATTERING, self.settled))


def _joined(samples: Sequence[Sample]) -> Sample:
    """Unlike `pool`, this keeps the seeds that only some of the points ran."""
    return Sample(
        tuple(map(math.fsum, zip_longest(*(s.numerators for s in samples), fillvalue=0))),
        tuple(map(math.fsum, zip_longest(*(s.denominators for s in samples), fillvalue=0))),
        burstiness=max(s.burstiness for s in samples),
    )


def claims(studies: Studies) -> list[Claim]:
    data = _Data(studies)
    return [
        *_first_attempt(data),
        *_second_attempt(data),
        *_backward_by_pace(data),
        *_dominance_by_pace(data),
        *_forward_by_pace(data),
        _routing(data),
        *_ours(studies),
    ]


def _negligible(label: str, measured: Sample) -> Check:
    return within(label, measured, high=NEGLIGIBLE)


def _packing_wins(forward: dict[str, Sample]) -> list[Check]:
    return [
        times_greater(f"{worse} / {better}", forward[worse], forward[better])
        for worse in SCATTERING
        for better in PACKING
    ]


def _first_attempt(data: _Data) -> list[Claim]:
    """Figure 3(a)."""
    forward = {s: data.by_load(FORWARD, s, data.high) for s in SCHEMES}
    return [
        Claim.of(
            "1. At low load, backward blocking dominates",
            "backward above forward",
            (
                times_greater(
                    f"{label}, backward / forward at {data.lowest} Erlang",
                    data.by_load(BACKWARD, schemes, data.lowest),
                    data.by_load(FORWARD, schemes, data.lowest),
                )
                for label, schemes in FAMILIES.items()
            ),
        ),
        Claim.of(
            f"2. Backward blocking falls in the order {', '.join(SCHEMES)}",
            "that order",
            ordered({s: data.by_load(BACKWARD, s) for s in SCHEMES}, as_ratios=True),
        ),
        Claim.of(
            f"3a. {FF} and both SV schemes have similar forward blocking",
            f"similar (within a factor of {ALIKE})",
            (alike_by_factor(f"{s} / {FF}", forward[s], forward[FF], ALIKE) for s in VECTORS),
        ),
        Claim.of(
            f"3b. Those three have less forward blocking than {RD} and {CWL}",
            "less",
            _packing_wins(forward),
        ),
        Claim.of(
            f"3c. {CWL} has as much forward blocking as {RD}",
            f"as high (within a factor of {ALIKE})",
            alike_by_factor(f"{CWL} / {RD}", forward[CWL], forward[RD], ALIKE),
        ),
    ]


def _second_attempt(data: _Data) -> list[Claim]:
    """Figure 3(b)."""
    return [
        Claim.of(
            f"4a. At low load, a second attempt cuts {FF}'s backward blocking a hundredfold",
            "more than 100 times",
            times_greater(
                "first / second attempt",
                *(data.by_load(measure, FF, data.low) for measure in (BACKWARD, BACKWARD_2)),
                factor=100,
            ),
        ),
        Claim.of(
            "4b. A second attempt also cuts forward blocking significantly",
            f"significantly (more than {CONSIDERABLY} times)",
            (
                times_greater(
                    f"{s}, first / second attempt",
                    *(data.by_load(measure, s, data.high) for measure in (FORWARD, FORWARD_2)),
                    factor=CONSIDERABLY,
                )
                for s in SCHEMES
            ),
        ),
        Claim.of(
            "4c. At low load, it leaves the other four with negligible backward blocking",
            "negligible (below 5e-5)",
            (
                _negligible(label, data.by_load(BACKWARD_2, schemes, data.low))
                for label, schemes in FAMILIES.items()
                if label != FF
            ),
        ),
    ]


def _backward_by_pace(data: _Data) -> list[Claim]:
    """Figure 4(a)."""

    def least(best: str, backward: dict[str, Sample]) -> list[Check]:
        others = (s for s in SCHEMES if s != best)
        return [times_greater(f"{s} / {best}", backward[s], backward[best]) for s in others]

    retried = {
        **{s: data.by_pace(BACKWARD_2, s, data.fast) for s in (FF, RD, CWL)},
        "the SV schemes": data.by_pace(BACKWARD_2, VECTORS, data.fast),
    }
    return [
        Claim.of(
            f"5a. With requests over {DYNAMIC} s apart, {SV_LF} has the least backward blocking",
            "the least",
            least(SV_LF, {s: data.unhurried(s) for s in SCHEMES}),
        ),
        Claim.of(
            f"5b. With requests under {DYNAMIC} s apart, {SV_RD} has the least",
            "the least",
            least(SV_RD, {s: data.by_pace(BACKWARD, s, data.fast) for s in SCHEMES}),
        ),
        Claim.of(
            "5c. The schemes keep their ranking after a second attempt",
            "the same order",
            ordered(retried, as_ratios=True),
        ),
        Claim.of(
            "5d. With requests over 1 s apart, a second attempt all but ends backward blocking",
            "almost nullified (below 5e-5)",
            _negligible("all five", data.by_pace(BACKWARD_2, SCHEMES, data.slow)),
        ),
    ]


def _dominance_by_pace(data: _Data) -> list[Claim]:
    """Figure 4(a) against 4(b)."""
    return [
        Claim.of(
            "6a. With requests less than a few seconds apart, backward blocking dominates",
            "backward above forward (up to 1 s)",
            (
                times_greater(
                    f"{label}, backward / forward at {pace} s",
                    data.by_pace(BACKWARD, schemes, pace),
                    data.by_pace(FORWARD, schemes, pace),
                )
                for label, schemes in FAMILIES.items()
                for pace in data.paces
                if pace <= FEW_SECONDS[0]
            ),
        ),
        Claim.of(
            "6b. Forward blocking takes over when requests are a few seconds apart",
            "a few seconds ({} to {})".format(*FEW_SECONDS),
            within(f"{RD} and {CWL}, seconds", data.crossover(), *FEW_SECONDS),
        ),
    ]


def _forward_by_pace(data: _Data) -> list[Claim]:
    """Figure 4(b)."""
    busy, fastest = [pace for pace in data.paces if pace <= DYNAMIC], min(data.paces)
    return [
        Claim.of(
            f"7a. With requests up to {DYNAMIC} s apart too, {RD} and {CWL} have the most "
            "forward blocking",
            "the most",
            _packing_wins({s: data.by_pace(FORWARD, s, busy) for s in SCHEMES}),
        ),
        Claim.of(
            "7b. Forward blocking falls rapidly as requests grow further apart",
            f"rapidly (more than {RAPIDLY} times)",
            (
                times_greater(
                    f"{label}, at {fastest} s / from 1 s on",
                    data.by_pace(FORWARD, schemes, fastest),
                    data.by_pace(FORWARD, schemes, data.settled),
                    factor=RAPIDLY,
                )
                for label, schemes in FAMILIES.items()
            ),
        ),
        Claim.of(
            f"7c. For {FF} and the SV schemes it becomes negligible",
            "negligible (below 5e-5)",
            _negligible("from 1 s on", data.by_pace(FORWARD, PACKING, data.settled)),
        ),
        Claim.of(
            f"7d. For {RD} and {CWL} it levels off around 1e-4",
            f"1e-4 (within a factor of {AROUND})",
            near_by_factor(
                "above 1 s", data.by_pace(FORWARD, SCATTERING, data.slow), FLOOR, AROUND
            ),
        ),
        Claim.of(
            "7e. With highly dynamic requests, a second attempt does little for forward blocking",
            f"not considerably (less than {CONSIDERABLY} times)",
            (
                within(
                    f"{label}, first / second attempt at {fastest} s",
                    ratio(*(data.by_pace(m, schemes, fastest) for m in (FORWARD, FORWARD_2))),
                    high=CONSIDERABLY,
                )
                for label, schemes in FAMILIES.items()
            ),
        ),
    ]


def _routing(data: _Data) -> Claim:
    return Claim.of(
        "8. Routing blocking is negligible",
        f"negligible (below {NEGLIGIBLE_PART} of all blocking)",
        (
            within(
                f"routing / all, in figure {figure}",
                ratio(pooled("first_routing_blocking"), pooled("first_blocking")),
                high=NEGLIGIBLE_PART,
            )
            for figure, pooled in ((3, data.by_load), (4, data.by_pace))
        ),
    )


def _ours(studies: Studies) -> list[Claim]:
    def sample(measure: str, variant: str) -> Sample:
        return studies["contention-causes"].sample(measure, variant=variant)

    return [
        Claim.own(
            "O1. A second attempt that avoids the blocked link is blocked less than the paper's",
            "less",
            times_greater(
                "forward blocking, another candidate / avoiding the link",
                *(sample(FORWARD_2, v) for v in ("another candidate", "avoiding the link")),
            ),
        ),
        Claim.own(
            "O2. With a hold-down of 1 s, backward blocking dominates among dynamic requests",
            "backward above forward",
            times_greater(
                "backward / forward", *(sample(m, "1 s hold-down") for m in (BACKWARD, FORWARD))
            ),
        ),
    ]


def headlines(studies: Studies) -> list[Headline]:
    data = _Data(studies)
    return [
        Headline.of(
            f"Backward blocking of {FF} over that of {SV_LF}, all loads",
            "above 1",
            ratio(*(data.by_load(BACKWARD, s) for s in (FF, SV_LF))),
        ),
        Headline.of(
            f"Backward blocking of {SV_RD} over that of {SV_LF}, all loads",
            "significantly above 1",
            ratio(*(data.by_load(BACKWARD, s) for s in VECTORS)),
        ),
        Headline.of(
            f"Times that a second attempt cuts {FF}'s backward blocking, at low load",
            "more than 100",
            ratio(*(data.by_load(m, FF, data.low) for m in (BACKWARD, BACKWARD_2))),
        ),
        Headline.of(
            f"Floor of forward blocking for {RD} and {CWL}",
            "around 1e-4",
            data.by_pace(FORWARD, SCATTERING, data.slow),
        ),
        Headline.of(
            "Inter-arrival time at which forward blocking takes over",
            "a few seconds",
            data.crossover(),
            "s",
        ),
    ]


PAPER = Paper(
    title="Contention: the Suggested Vector scheme with crankback",
    citation="A. Giorgetti, N. Sambo, I. Cerutti, N. Andriolli and P. Castoldi, Suggested Vector "
    "Scheme with Crankback Mechanism in GMPLS-controlled Optical Networks.",
    about="Steering simultaneous set-ups away from each other's wavelengths",
    studies=("contention-load", "contention-interarrival", "contention-causes"),
    claims=claims,
    headlines=headlines,
)
