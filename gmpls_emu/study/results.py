"""The trials of a study, and the samples and estimates that they give."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from gmpls_emu.errors import GmplsError, InputError
from gmpls_emu.study.measures import UNMET, Curve, Mean, Trial
from gmpls_emu.study.points import Design, Point
from gmpls_emu.study.schema import Label
from gmpls_emu.study.statistics import UNKNOWN, Estimate, Sample, pool


@dataclass(frozen=True)
class Outcome:
    """A point and the trials that count for it, in the order of their seeds."""

    point: Point
    trials: Sequence[Trial]

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(name for trial in self.trials for name in trial.measures))

    def check_names(self) -> None:
        """Finds a misspelt measure after one trial, and not after the last."""
        for name in (*self.point.trials.measures, *self.point.plotted):
            if name not in self.measures:
                raise InputError(
                    f"there is no measure {name!r} at {self.point}; "
                    f"choose from {', '.join(self.measures)}"
                )

    def samples(self, name: str) -> dict[float | None, Sample]:
        """A curve's samples by time. Any other measure has one, under None."""
        found = [trial.measures.get(name) for trial in self.trials]
        first = next((measure for measure in found if measure is not None), None)
        if first is None:
            return {}
        if any(m is not None and type(m) is not type(first) for m in found):
            raise GmplsError(f"the measure {name!r} changes its type between trials")
        if not isinstance(first, Curve):
            pairs: list[Any] = [measure or (0, 0) for measure in found]
            tops, bottoms = zip(*pairs, strict=True)
            return {None: Sample(tops, bottoms, is_share=not isinstance(first, Mean))}
        empty = Curve(first.times, [0] * len(first.times), 0)
        curves = [measure if isinstance(measure, Curve) else empty for measure in found]
        if any(curve.times != first.times for curve in curves):
            raise GmplsError(f"the curve {name!r} changes its times between trials")
        chances = tuple(curve.chances for curve in curves)
        return {
            time: Sample(tuple(curve.events[i] for curve in curves), chances)
            for i, time in enumerate(first.times)
        }

    def meets_target(self) -> bool:
        limits = self.point.trials
        return limits.precision is not None and all(
            list(self.samples(name).values())[-1].is_precise(limits.precision)
            for name in limits.measures
        )


@dataclass(frozen=True)
class Results:
    """Pick points by axis: `variant="CWL"`, or `erlang=250` for `traffic.erlang`.

    A list picks any of its values.
    """

    design: Design
    outcomes: Sequence[Outcome]

    @property
    def violations(self) -> list[str]:
        return [
            f"{outcome.point}, seed {outcome.point.seed + index}: {violation}"
            for outcome in self.outcomes
            for index, trial in enumerate(outcome.trials)
            for violation in trial.violations
        ]

    def values(self, axis: str, /, **where: Any) -> list[Any]:
        """The values that an axis takes."""
        name = self.design.axis(axis)
        return list(dict.fromkeys(o.point.labels[name] for o in self.select(where)))

    def select(self, where: Mapping[str, Any]) -> list[Outcome]:
        wanted = self.design.selector(where)
        return [outcome for outcome in self.outcomes if outcome.point.matches(wanted)]

    def sample(self, measure: str, /, **where: Any) -> Sample:
        return self._single(self._only(where), measure)

    def estimate(self, measure: str, /, **where: Any) -> Estimate:
        return self.sample(measure, **where).estimate

    def pooled(self, measure: str, /, **where: Any) -> Sample:
        """All the points that match, as one sample."""
        if not (outcomes := self.select(where)):
            raise InputError(f"no point matches {where}")
        return pool([self._single(outcome, measure) for outcome in outcomes])

    def curve(self, measure: str, /, **where: Any) -> dict[float, Sample]:
        samples = self.samples(self._only(where), measure)
        return {time: sample for time, sample in samples.items() if time is not None}

    def samples(self, outcome: Outcome, measure: str) -> dict[float | None, Sample]:
        burstiness = self._burstiness.get(measure, 1.0)
        samples = outcome.samples(measure)
        return {time: replace(sample, burstiness=burstiness) for time, sample in samples.items()}

    def final(self, outcome: Outcome, measure: str) -> Estimate:
        """A measure's estimate; for a curve, that of its end."""
        samples = list(self.samples(outcome, measure).values())
        return samples[-1].estimate if samples else UNKNOWN

    def rows(self) -> Iterator[dict[str, Label]]:
        """The tidy table: a row for each point and measure. It suits `pandas.DataFrame`."""
        for outcome in self.outcomes:
            for measure in outcome.measures:
                for time, sample in self.samples(outcome, measure).items():
                    value, low, high = sample.estimate
                    yield outcome.point.labels | {
                        "measure": measure,
                        "time": time,
                        "value": value,
                        "low": low,
                        "high": high,
                        "numerator": sample.numerator,
                        "denominator": sample.denominator,
                        "trials": len(sample),
                        "note": _note(outcome, measure, sample),
                    }

    @cached_property
    def _burstiness(self) -> dict[str, float]:
        """Each measure's median design effect, over the points where it could be measured."""
        effects: dict[str, list[float]] = {}
        for outcome in self.outcomes:
            for measure in outcome.measures:
                for sample in outcome.samples(measure).values():
                    if (effect := sample.design_effect) is not None:
                        effects.setdefault(measure, []).append(effect)
        return {measure: statistics.median(found) for measure, found in effects.items()}

    def _only(self, where: Mapping[str, Any]) -> Outcome:
        outcomes = self.select(where)
        if len(outcomes) != 1:
            raise InputError(f"{len(outcomes)} points match {dict(where)}, and one is needed")
        return outcomes[0]

    def _single(self, outcome: Outcome, measure: str) -> Sample:
        if (sample := self.samples(outcome, measure).get(None)) is None:
            known = ", ".join(outcome.measures)
            raise InputError(f"{measure!r} is a curve or no measure; the measures: {known}")
        return sample


def count_failures(violations: Sequence[str]) -> str:
    unmet = sum(UNMET in text for text in violations)
    audit = len(violations) - unmet
    parts = [f"the audit found {audit} violations"] if audit else []
    return " and ".join(parts + ([f"{unmet} expectations failed"] if unmet else []))


def _note(outcome: Outcome, measure: str, sample: Sample) -> str:
    limits = outcome.point.trials
    if found := [text for trial in outcome.trials for text in trial.violations]:
        return "expectation failed" if all(UNMET in text for text in found) else "audit failed"
    if not sample.denominator:
        return "nothing to measure"
    if sample.is_share and not sample.numerator:
        return "no event: high is an upper bound"
    if limits.precision and measure in limits.measures and not sample.is_precise(limits.precision):
        return "trial limit reached first"
    return ""
