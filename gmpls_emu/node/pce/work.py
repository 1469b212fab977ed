"""The PCE's queue. It does one computation at a time, on the database as it is when that begins."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gmpls_emu.node.context import Context
from gmpls_emu.node.pce.database import Database
from gmpls_emu.node.pce.demands import Need
from gmpls_emu.node.pce.planner import Plan, Planner
from gmpls_emu.node.settings.pce import PceConfig
from gmpls_emu.wire.messages import PROTECTING

HAND_OUT_TIME = 5.0  # seconds for which a route is kept for an ingress that does not report on it


@dataclass(eq=False)
class Job:
    need: Need
    answer: Callable[["Job"], None]
    lightpath: str | None = None
    about: dict[str, Any] = field(default_factory=dict)  # for its event
    arrived: float = 0.0
    plan: Plan = None
    cancelled: bool = False
    forget: Callable[["Job"], None] = lambda job: None  # when its plan is no longer kept


@dataclass
class _Batch:
    jobs: list[Job]
    diverse: int = 0


class Work:
    def __init__(
        self,
        ctx: Context,
        config: PceConfig,
        database: Database,
        planner: Planner,
        on_done: Callable[[], None],
    ) -> None:
        self._ctx = ctx
        self._config = config
        self._database = database
        self._planner = planner
        self._restorations: deque[_Batch] = deque()  # they go first
        self._others: deque[_Batch] = deque()
        self._gathered: list[Job] = []
        self._handed_out: deque[tuple[float, Job]] = deque()
        self.computing = False
        self.waiting = 0  # jobs
        self._on_done = on_done

    def add(self, jobs: list[Job], diverse: int = 0, urgent: bool = False) -> None:
        """They are computed together."""
        self._count_in(jobs)
        (self._restorations if urgent else self._others).append(_Batch(jobs, diverse))
        self._next()

    def gather(self, job: Job) -> None:
        """Keep it back, to be planned with the other lightpaths of the same failure."""
        self._count_in([job])
        if not self._gathered:
            self._ctx.after(self._config.gather, self._waited_enough, self._gathered)
        self._gathered.append(job)

    @property
    def gathering(self) -> bool:
        return bool(self._gathered)

    def stop_gathering(self) -> None:
        if self._gathered:
            self._restorations.append(_Batch(self._gathered))
            self._gathered = []
            self._next()

    def drop(self, job: Job) -> None:
        """It is no longer wanted, or a report has told what became of it."""
        job.cancelled = True
        self._database.release(job.need)
        job.forget(job)

    def _count_in(self, jobs: list[Job]) -> None:
        self.waiting += len(jobs)
        for job in jobs:
            job.arrived = self._ctx.now

    def _waited_enough(self, gathered: list[Job]) -> None:
        if gathered is self._gathered:
            self.stop_gathering()

    def _next(self) -> None:
        ctx, planner = self._ctx, self._planner
        while self._handed_out and self._handed_out[0][0] <= ctx.now:
            self.drop(self._handed_out.popleft()[1])
        while not self.computing and (queue := self._restorations or self._others):
            batch = queue.popleft()
            self.waiting -= len(batch.jobs)
            if jobs := [job for job in batch.jobs if not job.cancelled]:
                self.computing, before = True, planner.searches
                plans = planner.together([job.need for job in jobs], batch.diverse)
                for job, plan in zip(jobs, plans, strict=True):
                    job.plan = plan
                    if not self._config.stateful:
                        self._database.release(job.need)
                took = max(1, planner.searches - before) * self._config.computation
                ctx.after(took, self._done, (jobs, ctx.now))

    def _done(self, computed: tuple[list[Job], float]) -> None:
        (jobs, began), ctx = computed, self._ctx
        self.computing = False
        lightpaths = sum(not job.need.attributes.role & PROTECTING for job in jobs) or 1
        for job in jobs:
            if not job.cancelled:
                times = {"waited": round(began - job.arrived, 9), "took": round(ctx.now - began, 9)}
                more = {"together": lightpaths, "found": job.plan is not None}
                ctx.emit("pce-computed", job.lightpath, **job.about, **times, **more)
                job.answer(job)
                self._handed_out.append((ctx.now + HAND_OUT_TIME, job))
        self._next()
        self._on_done()
