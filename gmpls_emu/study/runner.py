"""Decides which trial runs next, and when a point has had enough.

A point keeps the shortest run of seeds, from the first, that meets its target. Trials that
finish early or were started in vain never count, so the order of finishing changes nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gmpls_emu.study.checkpoint import Checkpoint
from gmpls_emu.study.measures import Trial
from gmpls_emu.study.points import Point
from gmpls_emu.study.results import Outcome
from gmpls_emu.study.workers import Workers, open_workers


class Progress(NamedTuple):
    trials: int
    at_most: int  # falls as points reach their targets
    points_done: int
    points: int
    resumed: int


@dataclass(eq=False)
class _Track:
    point: Point
    checkpoint: Checkpoint
    kept: list[Trial] = field(default_factory=list)
    cursor: int = 0  # every trial before this one has been started
    done: bool = False

    def stored(self, index: int) -> Trial | None:
        return self.checkpoint.trials.get((self.point.fingerprint, self.point.seed + index))

    def advance(self) -> None:
        limits = self.point.trials
        while not self.done and (trial := self.stored(len(self.kept))) is not None:
            self.kept.append(trial)
            outcome = Outcome(self.point, self.kept)
            if len(self.kept) == 1:
                outcome.check_names()
            enough = len(self.kept) >= limits.min and outcome.meets_target()
            self.done = enough or len(self.kept) == limits.max
        while self.cursor < limits.max and self.stored(self.cursor) is not None:
            self.cursor += 1

    @property
    def urgency(self) -> tuple[bool, int]:
        """Trials that are sure to count go first; among them, all points grow evenly."""
        limits = self.point.trials
        sure = not limits.precision or self.cursor < limits.min or self.cursor == len(self.kept)
        return not sure, self.cursor if sure else self.cursor - len(self.kept)


def run_points(
    points: Sequence[tuple[Point, Checkpoint]],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> list[Outcome]:
    tracks = [_Track(point, checkpoint) for point, checkpoint in points]
    for track in tracks:
        track.advance()
    resumed = sum(len(track.kept) for track in tracks)

    def report() -> None:
        at_most = sum(len(t.kept) if t.done else t.point.trials.max for t in tracks)
        trials, done = sum(len(t.kept) for t in tracks), sum(t.done for t in tracks)
        if progress:
            progress(Progress(trials, at_most, done, len(tracks), resumed))

    report()
    if not all(track.done for track in tracks):
        with open_workers(jobs, scheduler) as workers:
            while not all(track.done for track in tracks):
                _fill(workers, tracks)
                _collect(workers)
                report()
    return [Outcome(track.point, track.kept) for track in tracks]


def _fill(workers: Workers, tracks: Sequence[_Track]) -> None:
    for _ in range(workers.capacity() - workers.busy):
        waiting = [t for t in tracks if not t.done and t.cursor < t.point.trials.max]
        if not waiting:
            return
        track = min(waiting, key=lambda t: t.urgency)
        seed = track.point.seed + track.cursor
        workers.submit((track, seed), track.point.job, seed)
        track.cursor += 1
        track.advance()


def _collect(workers: Workers) -> None:
    if not workers.busy:
        return
    (track, seed), trial = workers.next_done(
        lambda key: f"the trial at {key[0].point}, seed {key[1]},"
    )
    track.checkpoint.add(track.point.fingerprint, seed, trial)
    track.advance()
