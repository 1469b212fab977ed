"""Verdicts on a paper's claims, computed from intervals.

A check holds when its whole interval agrees with the claim, differs when none of it does, and is
otherwise inconclusive. Tolerances are arguments: choose them before looking at results.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from gmpls_emu.study.statistics import Estimate, Sample, difference, number, ratio

Verdict = Literal["holds", "differs", "inconclusive"]
# What a verdict rests on. A calibration was arranged to hold, and an identity cannot but hold.
Basis = Literal["size", "direction only", "calibration", "identity"]


@dataclass(frozen=True)
class Check:
    """One part of a claim: an estimate, and the bounds that it must lie between."""

    verdict: Verdict
    label: str
    measured: str = ""
    needs: str = ""
    direction_only: bool = False
    clearance: float = 0.0  # from the estimate to the nearer bound, in half-widths; < 0 outside

    def __str__(self) -> str:
        return f"{self.label} {self.measured}".strip()


Checks = Check | Iterable[Check]


@dataclass(frozen=True)
class Claim:
    """Public. One sentence, one `figure` and one verdict. `measured` spells out all the `parts`."""

    claim: str
    paper: str
    measured: str
    verdict: Verdict
    figure: str = ""
    basis: Basis = "size"
    ours: bool = False
    parts: tuple[Check, ...] = ()

    @classmethod
    def of(cls, claim: str, paper: str, *checks: Checks, basis: Basis | None = None) -> "Claim":
        """A paper's claim, which needs every one of these checks. Its figure is the weakest's."""
        parts = tuple(c for each in checks for c in ([each] if isinstance(each, Check) else each))
        if not parts:
            return cls(claim, paper, "", "inconclusive", basis=basis or "size")
        weakest = min(parts, key=lambda part: (_WORST_FIRST.index(part.verdict), part.clearance))
        mixed = len({part.verdict for part in parts}) > 1
        measured = "; ".join(
            f"{part} ({part.verdict})" if mixed and part.verdict != "holds" else str(part)
            for part in parts
        )
        if basis is None:
            basis = "direction only" if all(part.direction_only for part in parts) else "size"
        figure = ": ".join(filter(None, (weakest.label, weakest.measured)))
        return cls(claim, paper, measured, weakest.verdict, figure, basis, parts=parts)

    @classmethod
    def own(cls, claim: str, expected: str, *checks: Checks, basis: Basis | None = None) -> "Claim":
        """A claim that the paper does not make, or one of its claims under a setting of ours."""
        return replace(cls.of(claim, expected, *checks, basis=basis), ours=True)

    @property
    def number(self) -> str:
        """The `2a` of "2a. With converters, …", or else the whole sentence."""
        found = re.match(r"(\w*\d\w*)\. ", self.claim)
        return found[1] if found else self.claim

    @property
    def counts(self) -> bool:
        """Whether the verdict is evidence on the paper."""
        return not self.ours and self.basis not in ("calibration", "identity")

    def record(self) -> dict[str, Any]:
        """As JSON."""
        shown = ("label", "needs", "measured", "verdict")
        parts = [{key: getattr(part, key) for key in shown} for part in self.parts]
        return asdict(self) | {"parts": parts}


_WORST_FIRST: Sequence[Verdict] = ("differs", "inconclusive", "holds")


class Headline(NamedTuple):
    """A figure that the paper leads with, beside ours in the same unit."""

    what: str
    paper: str
    ours: str

    @classmethod
    def of(cls, what: str, paper: str, ours: Sample | Estimate, unit: str = "") -> "Headline":
        """With the unit `%`, a share is shown as a percentage."""
        estimate = _estimate(ours).scaled(100 if unit == "%" else 1)
        return cls(what, paper, f"{estimate} {unit}".strip())


def within(
    label: str, measured: Sample | Estimate, low: float = -math.inf, high: float = math.inf
) -> Check:
    """The measure lies between two bounds."""
    estimate = _estimate(measured)
    verdict: Verdict = "inconclusive"
    if not math.isnan(estimate.value):
        if low <= estimate.low and estimate.high <= high:
            verdict = "holds"
        elif estimate.high < low or high < estimate.low:
            verdict = "differs"
    bounds = [bound for bound in (low, high) if math.isfinite(bound)]
    needs = " to ".join(map(number, bounds))
    if len(bounds) == 1:
        needs = f"{'above' if math.isfinite(low) else 'below'} {needs}"
    clearance = _clearance(estimate, low, high)
    return Check(verdict, label, str(estimate), needs, bounds == [0], clearance)


def above(label: str, measured: Sample | Estimate, bound: float = 0.0) -> Check:
    """The measure exceeds `bound`. Above 0 is a test of direction only."""
    check = within(label, measured, low=math.nextafter(bound, math.inf))
    return replace(check, needs=f"above {number(bound)}", direction_only=bound == 0)


def near(label: str, measured: Sample | Estimate, paper: float, *, tolerance: float) -> Check:
    """The measure is the paper's value, give or take `tolerance` in the same unit."""
    return within(label, measured, paper - tolerance, paper + tolerance)


def near_by_factor(label: str, measured: Sample | Estimate, paper: float, factor: float) -> Check:
    return within(label, measured, paper / factor, paper * factor)


def greater(label: str, a: Sample, b: Sample, *, margin: float = 0.0) -> Check:
    """a exceeds b by more than `margin`. Shows a − b."""
    return above(label, difference(a, b), margin)


def times_greater(label: str, a: Sample, b: Sample, *, factor: float = 1.0) -> Check:
    """a exceeds `factor` times b. Shows a / b, which suits probabilities on a log axis."""
    return replace(above(label, ratio(a, b), factor), direction_only=factor == 1)


def alike(label: str, a: Sample, b: Sample, *, tolerance: float) -> Check:
    """a and b are at most `tolerance` apart. Overlapping intervals do not show that."""
    return within(label, difference(a, b), -tolerance, tolerance)


def alike_by_factor(label: str, a: Sample, b: Sample, factor: float) -> Check:
    return within(label, ratio(a, b), 1 / factor, factor)


def ordered(
    samples: Mapping[str, Sample], *, as_ratios: bool = False, prefix: str = ""
) -> list[Check]:
    """Each sample is greater than the next. `prefix` opens every label."""
    return [
        times_greater(f"{prefix}{first} / {second}", a, b)
        if as_ratios
        else greater(f"{prefix}{first} − {second}", a, b)
        for (first, a), (second, b) in pairwise(samples.items())
    ]


def _estimate(measured: Sample | Estimate) -> Estimate:
    return measured.estimate if isinstance(measured, Sample) else measured


def _clearance(estimate: Estimate, low: float, high: float) -> float:
    """Each side has its own half-width, since the intervals of shares and ratios are lopsided."""
    value = estimate.value
    if math.isnan(value):
        return 0.0
    found = [math.inf]
    for bound, sign in ((low, 1), (high, -1)):
        if math.isfinite(bound) and math.isfinite(value):
            width = value - estimate.low if bound < value else estimate.high - value
            found.append(sign * (value - bound) / max(width, 1e-12))
    return min(found)
